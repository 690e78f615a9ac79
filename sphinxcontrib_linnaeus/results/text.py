"""An author's text, made fit for any output."""

import codecs
import re

_ESCAPES = {"\a": r"\a", "\b": r"\b", "\f": r"\f", "\r": r"\r", "\v": r"\v"}
#: Control characters but for tab and line feed, and the two more that XML forbids.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")


def decode(data: bytes) -> str:
    """Return the text of a file, which is in UTF-8 unless it starts with the mark of UTF-16."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig")


def escape_controls(text: str) -> str:
    """Write control characters as the escapes that most likely made them."""
    return _CONTROL.sub(lambda match: _ESCAPES.get(match[0], ascii(match[0])[1:-1]), text)


def one_line(text: str) -> str:
    """Return a name or a sentence with no line break and no control character."""
    return " ".join(escape_controls(text.replace("\r\n", "\n")).split())
