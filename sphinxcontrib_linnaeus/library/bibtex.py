"""Citations as BibTeX. Their text stays text, so that no sign in it is a command."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from .citations import VENUES, Citation

#: BibTeX counts braces even after a backslash, so they are spelled out.
_SIGNS = {c: f"\\{c}" for c in "#$%&_"} | {
    "\\": r"\textbackslash{}",
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "²": r"\textsuperscript{2}",
    "–": "--",
    "—": "---",
}
#: TeX's accent for each combining mark. BibTeX sorts and abbreviates only letters that are written so.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def _letter(char: str) -> str:
    base, *marks = list(unicodedata.normalize("NFD", char))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"{{\\{_ACCENTS[marks[0]]}{{{base}}}}}"
    return _SIGNS.get(char, char)


def _tex(text: str) -> str:
    return "".join(map(_letter, unicodedata.normalize("NFC", text)))


def _author(name: str) -> str:
    """Write a name surname first. All that follows the initials is the surname, as in B. Van Scoy."""
    if re.search(r" and |,.*,.*,", name, re.I):
        return f"{{{_tex(name)}}}"
    match = re.fullmatch(r"((?:\S+\. )+)([^,]+)", name)
    return _tex(f"{match[2]}, {match[1].strip()}" if match else name)


def _title(title: str) -> str:
    """Put braces round the capitals that a style would lower."""
    return "".join(
        f"{{{_tex(word)}}}" if any(map(str.isupper, word if position else word[1:])) else _tex(word)
        for position, word in enumerate(re.split(r"(\W+)", title))
    )


@lru_cache(maxsize=1024)
def _record(work: Citation) -> str:
    fields = {
        "author": " and ".join(map(_author, work.authors)),
        "title": _title(work.title),
        VENUES[work.type]: _tex(work.venue or ("" if work.arxiv is None else f"arXiv:{work.arxiv}")),
        "year": work.year,
        "doi": work.doi,
        "eprint": work.arxiv,
        "archiveprefix": work.arxiv and "arXiv",
    }
    rows = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
    return f"@{work.type}{{{work.key},\n{rows}}}"


def bibtex(works: Iterable[Citation]) -> str:
    """Write one record for each work, however often it is given."""
    return "\n\n".join(map(_record, dict.fromkeys(works)))
