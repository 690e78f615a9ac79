"""What other tools add to a formula, and only they understand: labels, and colours in a model."""

import re

from .lexer import NEWLINE, Lexeme

#: Each lexeme stands as one character here: these as given, any other command as a backslash.
_CODES = {r"\color": "©", r"\textcolor": "©", r"\colorbox": "®", r"\fcolorbox": "¶", r"\bbox": "§"}
_CODES |= {r"\#": "#", r"\_": "_", NEWLINE: " "}
_DECORATION = re.compile(
    r"\(#(?!\d)[\w:./-]+\)"  # bookdown's label, and not a macro's (#1)
    r"|(?<=\$\$)(?:\([\w:./-]+\)|\{#[\w:./-]+\})(?= |\\|$)"  # MyST's and Quarto's
    r"|©\[\w+\]\{[^{}]*\}|(?:®|¶\{[^{}]*\})(?:\[\w+\])?\{[^{}]*\}|§(?:\[[^\]]*\])?"
)


def without_decoration(lexemes: list[Lexeme]) -> list[Lexeme]:
    codes = "".join(_CODES.get(x.text, x.text if len(x.text) == 1 else "\\") for x in lexemes)
    dropped: set[int] = set()
    for found in _DECORATION.finditer(codes):
        # After the $$ that opens a display, a bracket is mathematics.
        opens = codes.endswith("$$", 0, found.start()) and codes.count("$$", 0, found.start()) % 2
        if opens and found[0][1] != "#":
            continue
        dropped.update(range(*found.span()))
        if found[0][0] in "®¶" and (boxed := re.match(r"\{\$[^$]*\$\}", codes[found.end() :])):
            dropped.update((found.end() + 1, found.end() + boxed.end() - 2))
    return [lexeme for number, lexeme in enumerate(lexemes) if number not in dropped] if dropped else lexemes
