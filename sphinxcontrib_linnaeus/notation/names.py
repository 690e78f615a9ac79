"""The ASCII names of symbols, and their LaTeX."""

import re
from functools import lru_cache


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


GREEK = words(
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega varepsilon vartheta varkappa varpi varrho varsigma varphi ell "
    "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
#: Accents, which an ASCII name carries as a suffix: xbar.
ACCENTS = ("bar", "hat", "tilde", "ddot", "dot", "check", "breve", "acute", "grave", "underline")
#: Suffixes that are written above the line.
MARKS = {"star": "*", "prime": r"\prime", "plus": "+", "minus": "-"}
_ALIASES = {"lam": "lambda", "lmbda": "lambda", "lamda": "lambda", "eps": "epsilon"}


def _letter(word: str) -> str | None:
    """Return the LaTeX of one letter with its accents, or None for a word."""
    word = _ALIASES.get(word, word)
    if word in GREEK:
        return "\\" + word
    if len(word) == 1:
        return word
    for suffix in (*ACCENTS, *MARKS):
        if word.endswith(suffix) and len(word) < 40 and (inner := _letter(word.removesuffix(suffix))):
            return f"{{{inner}^{{{MARKS[suffix]}}}}}" if suffix in MARKS else f"\\{suffix}{{{inner}}}"
    return None


def _word(word: str) -> str:
    return word if word.isdigit() else _letter(word) or rf"\mathrm{{{word}}}"


@lru_cache(maxsize=4096)
def tex_of(name: str) -> str:
    """Return the LaTeX of a name such as beta_1, q1 or xbar, in a form that takes a superscript."""
    base, *labels = re.findall(r"[A-Za-z0-9]+", name) or ["?"]
    if numbered := re.fullmatch(r"([A-Za-z]+)([0-9]+)", base):
        base, labels = numbered[1], [numbered[2], *labels]
    if labels and labels[0] in ACCENTS and _letter(base):
        base += labels.pop(0)
    if labels and not _letter(base) and not labels[0].isdigit():
        return r"\mathrm{" + r"\_".join([base, *labels]) + "}"
    label = ",".join(map(_word, labels))
    return _word(base) + ("" if not label else f"_{label}" if len(label) == 1 else f"_{{{label}}}")


@lru_cache(maxsize=4096)
def ascii_name(text: str) -> str:
    """Make a name of a word. Blanks become underscores, and letters of other scripts code points."""
    words = re.findall(r"[^\W_]+", text)
    return "_".join("".join(c if c.isascii() else f"u{ord(c):x}" for c in word) for word in words)


def is_capital(name: str) -> bool:
    """Tell whether a name is one Latin capital, whatever its accents and labels."""
    return name[0].isupper() and len(stem(name)) == 1


def is_greek(name: str) -> bool:
    return _ALIASES.get(stem(name), stem(name)) in GREEK


@lru_cache(maxsize=4096)
def stem(name: str) -> str:
    """Return a name without its accents and labels."""
    word = name.partition("_")[0].rstrip("0123456789") or name
    while suffix := next((s for s in (*ACCENTS, *MARKS) if word.endswith(s) and word != s), None):
        word = word.removesuffix(suffix)
    return word


def below(tex: str, label: str) -> str:
    """Add to the subscript of a name."""
    found = re.fullmatch(r"((?:[^_]|\\_)*)(?<!\\)_(?:\{(.*)\}|(.))", tex)
    if found and found[1].count("{") == found[1].count("}"):
        return f"{found[1]}_{{{found[2] or found[3]},{label}}}"
    return f"{tex}_{{{label}}}"
