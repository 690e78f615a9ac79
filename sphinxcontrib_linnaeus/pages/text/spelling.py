"""A formula in plain characters, for where nothing is typeset: an index, a search hit or a drawing."""

import re
import unicodedata
from collections.abc import Iterator

from ...notation.names import GREEK
from ...notation.text.lexer import LEXEME
from ...results.source import Formula
from .pieces import Sentence, plain


def _greek(name: str) -> str:
    case = "CAPITAL" if name.istitle() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")


#: pdflatex knows each of these characters, through Sphinx or sphinxlinnaeus.sty.
SYMBOLS = {
    **{name: _greek(name.removeprefix("var")) for name in sorted(GREEK - {"ell"})},
    "varsigma": "ς",
    **{"epsilon": "ϵ", "phi": "ϕ", "vartheta": "ϑ", "varpi": "ϖ", "varrho": "ϱ", "varkappa": "ϰ"},
    **{"nabla": "∇", "partial": "∂", "ell": "ℓ", "infty": "∞", "sum": "∑", "top": "ᵀ", "sqrt": "√"},
    **{"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "ne": "≠", "neq": "≠", "approx": "≈", "in": "∈"},
    **{"circ": "∘", "cdot": "·", "times": "×", "pm": "±", "to": "→", "rightarrow": "→", "odot": "⊙"},
    **{"otimes": "⊗", "langle": "⟨", "rangle": "⟩", "|": "‖", "Vert": "‖", "lVert": "‖", "rVert": "‖"},
    **{"vert": "|", "lvert": "|", "rvert": "|", "mid": "|", "ast": "*", "star": "*", "prime": "'"},
    **dict.fromkeys(("dots", "ldots", "cdots"), "…"),
    **dict.fromkeys((",", ";", ":", " ", "\\", "quad", "qquad"), " "),
}
#: Sizes, fonts and accents, which leave their argument as it is.
_SILENT = re.compile(
    r"!|left|right|[bB]igg?[lr]?|(math|text)[a-z]*|operatorname|bm|boldsymbol|rm|bf|it|cal|displaystyle"
    r"|(wide)?(hat|tilde)|bar|overline|vec"
)
_SCRIPTS = {"^": str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"), "_": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")}
#: A title has no more of a formula spelled out than this, which also bounds the nesting.
_TOKENS = 200


def spell_out(sentence: Sentence) -> str:
    """Return a sentence in plain characters, such as "ℓ₁ descent in O(1/k²)"."""
    pieces = (_formula(piece.tex) if isinstance(piece, Formula) else piece for piece in sentence)
    return " ".join(plain(tuple(pieces)).split())


def _formula(tex: str) -> str:
    found = [piece for space, text in LEXEME.findall(tex) for piece in (*space, text)]
    tokens = iter(found[:_TOKENS])
    return "".join(_atom(token, tokens) for token in tokens) + "…" * (len(found) > _TOKENS)


def _atom(token: str, tokens: Iterator[str]) -> str:
    """Spell out a token, with the arguments that it takes from `tokens`."""
    if token == "{":
        return "".join([_atom(inner, tokens) for inner in iter(lambda: next(tokens, "}"), "}")])
    if token in _SCRIPTS:
        script = _argument(tokens)
        if script.isdigit() or script in ("ᵀ", "*", "'"):
            return script.translate(_SCRIPTS[token])
        return token + _bracket(script)
    if not token.startswith("\\"):
        return {"}": "", "~": " "}.get(token, token)
    name = token[1:]
    if name in ("frac", "tfrac", "dfrac"):
        return f"{_bracket(_argument(tokens))}/{_bracket(_argument(tokens))}"
    if name == "sqrt":
        return SYMBOLS[name] + _bracket(_argument(tokens))
    return "" if _SILENT.fullmatch(name) else SYMBOLS.get(name, name)


def _argument(tokens: Iterator[str]) -> str:
    atoms = (_atom(token, tokens).strip() for token in tokens)
    return next(filter(None, atoms), "")


def _bracket(text: str) -> str:
    return text if re.fullmatch(r"√?[^\W_]*", text) else f"({text})"
