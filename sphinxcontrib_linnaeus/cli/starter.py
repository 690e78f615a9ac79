"""The command init."""

import os
import re
import shlex
import sys
from contextlib import suppress
from pathlib import Path

from .inputs import Failure

_BOOK = Path(__file__).parent / "book"


def _argument(path: Path) -> str:
    """Quote an argument: in double quotes, since cmd knows no others, unless a POSIX shell misreads them."""
    text = os.path.join(os.curdir, path) if str(path).startswith("-") else str(path)
    if sys.platform != "win32" and re.search(r'[$`"\\!]', text):
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w./\\:-]+", text) else f'"{text}"'


def write_book(directory: str) -> str:
    """Copy the book, unless that would replace a file. Returns what to do next."""
    # A path such as new/../docs leads nowhere while `new` is absent, so its files would seem absent too.
    target = Path(directory if os.pardir not in Path(directory).parts else os.path.realpath(directory))
    files = {target / file.name: file for file in sorted([*_BOOK.glob("*.md"), _BOOK / "conf.py"])}
    if taken := [str(path) for path in files if os.path.lexists(path)]:
        raise Failure(f"linnaeus: nothing was written, to keep {', '.join(taken)}; name a new directory")
    created = []
    try:
        target.mkdir(parents=True, exist_ok=True)
        for path, file in files.items():
            path.touch(exist_ok=False)
            created.append(path)
            path.write_bytes(file.read_bytes())
    except OSError as error:
        # Half a book would stand in the way of the next attempt.
        for path in created:
            with suppress(OSError):
                path.unlink()
        raise Failure(f"linnaeus: cannot write to {directory}: {error.strerror}") from None
    html = target / "_build" / "html"
    return (
        f"Wrote a book to {target}. Build it with\n\n"
        f"    sphinx-build {_argument(target)} {_argument(html)}\n\n"
        f"and open {html / 'index.html'} in a browser."
    )
