"""The ids that algorithms have on a page."""

import hashlib
import unicodedata
from collections.abc import Container

from docutils import nodes

from .records import normalise_name


def slug(name: str) -> str:
    """Return an ASCII id for a name in any script."""
    plain = nodes.make_id(name.replace("–", "-").replace("—", "-"))
    lost = any(char.isalpha() and not char.isascii() and not nodes.make_id(char) for char in name)
    if lost or not plain:
        text = unicodedata.normalize("NFC", normalise_name(name))
        return f"{plain or 'algorithm'}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
    # The LaTeX writer drops targets with these prefixes.
    return f"algorithm-{plain}" if plain.startswith(("index-", "equation-")) else plain


def unused(wish: str, taken: Container[str]) -> str:
    """Return this id, with a number after it if it is taken."""
    anchor, count = wish, 1
    while anchor in taken:
        count += 1
        anchor = f"{wish}-{count}"
    return anchor
