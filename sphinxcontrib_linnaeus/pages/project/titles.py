"""Telling a title from equations, since the argument of `math` is an equation and ours is a title."""

import re

_RELATION = re.compile(r"=|<-|←|∈|\\(?:gets|leftarrow|in)(?![A-Za-z])")
_GROUP = re.compile(r"\{[^{}]*\}|\[[^\[\]]*\]|\([^()]*\)")
_OPENING = re.compile(r"\s*(?:\$\$|&|%|\\\[|\(\\forall|\\(?:begin|left|forall)(?![A-Za-z]))")
_INLINE_MATH = re.compile(r"`[^`]*`|(?<!\$)\$[^$]+\$(?!\$)")
_WORD = re.compile(r"(?<![\\\w])[^\W\d_]{2,}(?![\w\[(^])")
_INDEXED = re.compile(r"[_^\[]|<-|←|\\")
#: No title, and no left side, is longer than this.
_LOOKED_AT = 300

#: Each line with its number.
Lines = list[tuple[int, str]]


def _left_side(line: str) -> str | None:
    """Return what stands before the first relation, with each bracketed group as `_`."""
    line = _INLINE_MATH.sub(" formula ", line[:_LOOKED_AT])
    match = _RELATION.search(line)
    if match is None:
        return None
    left, count = line[: match.start()], 1
    while count:
        left, count = _GROUP.subn("_", left)
    return left.rstrip(" &:")


def is_equation(line: str, *, strictly: bool) -> bool:
    """Tell whether a line is a row of equations. With `strictly`, "β = 0" is not: it could be a title."""
    if _OPENING.match(line):
        return True
    left = _left_side(line)
    if left is None:
        return line.lstrip().startswith("\\") and not (strictly or _WORD.search(line))
    if len(left.split()) > 1 and _WORD.search(left):
        return False
    return not strictly or bool(_INDEXED.search(left) or re.search(r"<-|←|\\gets|\\leftarrow", line))


def is_left_side(title: str, row: str) -> bool:
    """Tell whether the title's place holds the start of an equation that `row` carries on."""
    return bool(re.match(r"[\s&]*:?=", row)) and not _WORD.search(re.sub(r"\{[^{}]*\}", "", title))


def _equation_start(line: str) -> int | None:
    """Return where an equation starts in a line that opens with words."""
    if not _INDEXED.search(_INLINE_MATH.sub("", line)):
        return None
    starts = (match.end() for match in re.finditer(r"\s+", line[:_LOOKED_AT]))
    with_left_side = (start for start in starts if _left_side(line[start:]))
    return next((start for start in with_left_side if is_equation(line[start:], strictly=True)), None)


def split_heading(lines: Lines, below: bool, has_body: bool) -> tuple[str, Lines]:
    """Return the title, and the equations that were typed in its place or directly after it."""
    words: list[str] = []
    for position, (number, line) in enumerate(lines):
        if is_equation(line, strictly=has_body):
            return " ".join(words), lines[position:]
        if not (has_body or below) and (start := _equation_start(line)) is not None:
            return " ".join([*words, line[:start].strip()]), [(number, line[start:]), *lines[position + 1 :]]
        words.append(line.strip())
    # With nothing on the first line and nothing after, this is how a `math` block is often typed.
    return ("", lines) if below and not has_body else (" ".join(words), [])
