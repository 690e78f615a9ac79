"""What the words and formulas around an unmarked update say about it. In doubt, they add nothing."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from ..notation.text.lexer import LEXEME
from ..pages.project.records import Passage
from ..pages.text.pieces import plain
from ..results.near import Allowed

_CUE = re.compile(
    r"\b(?:algorithm|method|iterat|scheme|descent|splitting|solver|update rule"
    r"|(?:sub)?gradient|optimi[sz]er|momentum|newton|f?ista\b|admm|ada(?:m|grad|delta)|rmsprop"
    r"|méthode|verfahren|método|метод)"
    "|算法|迭代|アルゴリズム",
    re.IGNORECASE,
)
_INTEGRATES = re.compile(
    r"Euler|Runge|Heun|Verlet|\bODEs?\b|[Dd]ifferential [Ee]quation|[Ii]nitial.[Vv]alue [Pp]roblem"
)
_CONNECTS = re.compile(r"\W*(?:(?:and|where|with|then|followed by)\W*)*")
_EXPLAINS = re.compile(r"\W*(?:where|with|here|in which|où|wobei|donde|其中)", re.IGNORECASE)
_HEDGE = re.compile(
    r"\b(?:for (?:example|instance)|such as|typical|usual|often|can be|may|e\.g|say\b|if\b"
    r"|rather than|instead of|in place of|unlike|not(?= \$))"
)
_PROOF = re.compile(
    r"\W*(?:proof|preuve|démonstration|beweis|证明|証明)(?: of [^.:]{0,60})?[*_]*(?:[.:：]|$)", re.IGNORECASE
)
_PROOF_END = re.compile(r"[□∎■◻]|q\.?e\.?d|\\(?:black)?square|\\Box", re.IGNORECASE)
_STATEMENT = re.compile(r"\W*(?:Theorem|Lemma|Proposition|Corollary|Example|Remark|Algorithm|Definition)\b")
_ROW_BREAK = re.compile(r"\\\\|\n\s*\n|\\q?quad|\\(?:begin|end|label)\{[^{}]*\}")
_DEFINES = re.compile(r"=|\\(?:in|gets|leftarrow|colon?eqq?|triangleq|equiv)\b")
_MAPS = re.compile(
    r"non-?expansive|cocoercive|contractive|(?:monotone|averaged)\W+(?:operator|map)", re.IGNORECASE
)
_INLINE = re.compile(r"(?::math:|\{math\})`([^`]+)`|\$([^$]+)\$|\\\((.{1,400}?)\\\)|\.\s|。")
_LEFT = re.compile(r"[^=]{1,40}?(?=:?=|\\(?:gets|leftarrow)\b|\\in\s*\\(?:arg|operatorname|math\w+\{arg))")
_INEXACT = re.compile(
    r"quasi|bfgs|approximat|estimat|replac|instead|surrogate|modif|precondition|fixed|constant|bound"
    r"|diagonal|regulari|gauss|\b(?:add(?:s|ing)?|not?|without|unlike|free|avoid\w*)\b",
    re.IGNORECASE,
)
_SENTENCE_END = re.compile(r"(?<=[.!?。])(?<!e\.g\.)(?<!i\.e\.)\s+")
_WORD = re.compile(r"(\\(?:text|mathrm|operatorname)\{\w\w+\})")
_STYLE = re.compile(r"\\(?:math[a-z]+|bm|boldsymbol|left|right|[,;:! ])")
_ASSIGNS = re.compile(r" (?:(?:: )?=|←|\\(?:gets|(?:long)?leftarrow|colon?eqq?)) ")
_DERIVED = re.compile(r"(?:\\nabla|\\partial|∇)(?: _ \S+)? (\S+)")
_PROX = re.compile(r"prox|\bJ_|arg\W*min.*\+")
_CONFINES = re.compile(r"pro[xj]|min|max|clip|soft|\\Pi|\b[PS]\}?_|\\\|", re.IGNORECASE)
_SEQUEL = re.compile(
    r"\b(?:then|next|finally|lastly|second|after\w*|followed by|subsequently)\b", re.IGNORECASE
)
_CORRECTS = re.compile(
    r"\b(?:project(?:ion|ed|s)?\b.*\b(?:on|in)?to\b|projection|clip|clamp|truncat|threshold|rescal|(?:re)?normali[sz])"
)
#: Words that lead to another method, or to another form of the same one.
_CONTRAST = re.compile(
    r"\b(?:instead|alternativ|whereas|unlike|contrast|versus|or\b|variant|equivalent|(?:re)?writ|becomes|reduces"
    r"|(?:method|algorithm|descent) (?:is|reads)\W*$)",
    re.IGNORECASE,
)
#: The most displays that lie between two steps of one iteration.
_GAP = 2
#: An index on a left side, or on a matrix that selects from the gradient.
_SUBSCRIPT = re.compile(
    r"[_^\[][{(]*(?:[ktn][ +1]*, ?)?((?![ktn])[A-Za-z]|\\ell)(?![a-z]|\s*[+-])"
    r"(?:(?:\{[^{}]*\}|[^=$\s{]){0,12}[\s&]*(?::?=|←|\\gets|\\leftarrow|\\colon?eq)|(?:_k)?\}?\s*\\nabla)"
)
_COORDINATES = re.compile(
    r"coordinate(?:.?wise)?\W+(?:gradient )?(?:descent|ascent|minimi|method|search|step|update)"
    r"|Gauss\W+S[eo]|\b(?:pick|choose|select)s? (?:one|a single) (?:coordinate|index)",
    re.IGNORECASE,
)
_ALL_AT_ONCE = re.compile(
    r"simultaneous|in parallel|at once|\b(?:all|every|each) (?:the )?(?:\$|[ij]\b|coord|comp|ind|entr)",
    re.IGNORECASE,
)
_SINGLES_OUT = (
    r"\b(?:pick|cho[os]|select|draw|sampl|one\b|single|only|random)\w*(?: \w+){0,2} "
    r"(?:coordinate|index|block|component|entry|one\b|\$?(?:\S+_\{?)?%s(?![a-z]))"
    r"|\b%s\b[^.,]{0,30}\b(?:picked|chosen|selected|drawn|sampled|random)"
    r"|\b(?:at a time|in turn|one by one|cycl|sequentially)"
    r"|\b(?:other|remaining|rest)\b[^.]{0,40}(?:fixed|unchanged|constant)"
)


def announces(text: str) -> bool:
    """Tell whether a heading or a lead-in speaks of an algorithm that is no integrator."""
    return bool(_CUE.search(text)) and not _INTEGRATES.search(text)


def speaks_of_maps(text: str) -> bool:
    return bool(_MAPS.search(text))


def connects(text: str) -> bool:
    """Tell whether the words between two displays leave them one statement."""
    if len(text) < 300 and _EXPLAINS.match(text):
        return not re.search(r"[.。](?:\s|$)", text) and not _HEDGE.search(text)
    return len(text) < 40 and bool(_CONNECTS.fullmatch(text))


def where_rows(text: str) -> tuple[str, ...]:
    """Return the formulas of a sentence such as "where …", if the text after a display starts with one."""
    found = []
    for piece in _INLINE.finditer(_HEDGE.split(text)[0]) if _EXPLAINS.match(text) else ():
        if not piece.lastindex:
            break
        found.append(piece[piece.lastindex])
        if found[-1].rstrip().endswith("."):
            break
    return tuple(found)


def lists_steps(text: str) -> bool:
    """Tell whether a numbered list may be one iteration. In a list of methods, several items set one name."""
    lefts = ["".join(found[0].split()) for tex in _formulas(text) if (found := _LEFT.match(tex))]
    return len(lefts) == len(set(lefts)) > 1 and "$$" not in text


def in_proof(paragraph: str, already: bool = False) -> bool:
    """Tell whether what follows a paragraph is in a proof, which lasts to its end mark or a heading."""
    ends = not paragraph or bool(_PROOF_END.search(paragraph[-30:]) or _STATEMENT.match(paragraph))
    return (already or bool(_PROOF.match(paragraph))) and not ends


def definitions(tex: str) -> list[str]:
    """Return the rows of a formula that may define a symbol."""
    rows = (" ".join(row.replace("&", " ").split()).strip(",.; ") for row in _ROW_BREAK.split(tex))
    return [row for row in rows if len(row) < 400 and _DEFINES.search(row)]


def speaks_of_coordinates(text: str) -> bool:
    return bool(_COORDINATES.search(text))


def in_dollars(text: str) -> str:
    """Return a paragraph on one line, with each of its formulas between dollar signs."""
    return " ".join(_INLINE.sub(lambda m: f"${m[m.lastindex]}$" if m.lastindex else m[0], text).split())


def _formulas(text: str) -> list[str]:
    return [piece[piece.lastindex] for piece in _INLINE.finditer(text) if piece.lastindex]


def _normalise(tex: str) -> str:
    """Return a formula's tokens with a space between, and without braces or fonts."""
    tokens = []
    for number, piece in enumerate(_WORD.split(tex)):
        tokens += [piece] if number % 2 else [text for _, text in LEXEME.findall(piece)]
    return " ".join(token for token in tokens if token not in ("{", "}") and not _STYLE.fullmatch(token))


def allowed_assumptions(passage: Passage) -> Allowed:
    """Choose among assumptions by the words beside a formula. They are never themselves taken for a row."""
    words = f"{plain(passage.title)} {passage.before} {passage.after[:200]}"
    hessian = re.search("hessian|newton", words, re.IGNORECASE) and not _INEXACT.search(words)
    return Allowed(bool(re.search("sub-?gradient", words, re.IGNORECASE)), bool(hessian), any_letter=False)


class _Row(NamedTuple):
    #: The left side without its scripts.
    name: str
    left: str
    right: str

    @property
    def overwrites(self) -> bool:
        """Whether it replaces a value by a function of that same value, as w ← (1 - λ) w does."""
        if re.search(r"\*|\\star|\\ast", self.left):
            return False
        # As in w ← P(w⁺), which maps the next value.
        mapped = self.left == self.name and f"( {self.name} ^ +" in self.right
        return mapped or bool(re.search(rf"(?<!\S){re.escape(self.left)}(?!\S| [_^'])", self.right))

    @property
    def adds_direction(self) -> bool:
        """Whether it adds another vector to its own value, as w ← w - t g does."""
        adds = self.right.startswith((f"{self.left} +", f"{self.left} -"))
        return adds and not self.right.endswith(self.left)

    @property
    def moves(self) -> bool:
        """Whether it gives a vector's next value from its last. A norm or an inner product gives a number."""
        recurs = self.overwrites or re.search(rf"(?<!\S){re.escape(self.name)} [_^\[]", self.right)
        return bool(recurs) and not re.search(r"\\(?:\||langle|lVert|norm)", self.right)

    def reads(self, other: _Row) -> bool:
        """Tell whether the right side has the name that another row sets, other than as a function."""
        return bool(re.search(rf"(?<!\S){re.escape(other.name)}(?!\S| \()", self.right))


def _rows(tex: str) -> list[_Row]:
    spelled_out = (
        re.sub(r"^([^=]+) ([-+*/]) = ", r"\1 = \1 \2 ", _normalise(row)) for row in definitions(tex)
    )
    sides = (_ASSIGNS.split(row, maxsplit=1) for row in spelled_out)
    return [_Row(re.split(r" [_^\[']", pair[0])[0], *pair) for pair in sides if len(pair) == 2]


def left_sides(tex: str) -> set[str]:
    return {row.left for row in _rows(tex)}


def sets(passages: Iterable[Passage], symbols: Iterable[str]) -> bool:
    """Tell whether one of some formulas has one of these symbols on a left side."""
    lefts = (left_sides(passage.body) for passage in passages)
    return not set(map(_normalise, symbols)).isdisjoint(chain.from_iterable(lefts))


def inexact_symbols(text: str) -> set[str]:
    """Return the symbols of a sentence such as "where g is a noisy estimate", spelled as left sides are."""
    sentence = _SENTENCE_END.split(text)[0]
    inexact = _EXPLAINS.match(sentence) and re.search("estimat|approximat|stochastic|nois|inexact", sentence)
    return set(map(_normalise, _formulas(sentence))) if inexact else set()


def _in_sequence(own: str, other: str, words: str, joined: bool) -> bool:
    """Tell whether two formulas that set one name are steps of one iteration, and not two methods."""
    names = {row.name for row in _rows(own)} & {row.name for row in _rows(other)}
    rows = [row for row in (*_rows(own), *_rows(other)) if row.name in names and row.overwrites]
    derived, also_derived = (set(_DERIVED.findall(_normalise(tex))) for tex in (own, other))
    if not rows or derived & also_derived or _CONTRAST.search(words):
        return False
    maps = [row for row in rows if not _DERIVED.search(row.right)]
    # A prox, or a step in some direction, may be a method by itself. A projection or a scaling is not.
    corrects = any(
        not (_PROX.search(row.right.replace(" ", "")) or row.adds_direction and announces(words))
        for row in maps
    )
    return corrects or bool(joined and maps) or bool(_SEQUEL.search(words))


def _continued_nearby(passages: Sequence[Passage], first: int, last: int, step: int) -> bool:
    """Tell whether a display before (`step` is -1) or after (1) the given ones has a further step."""
    body = "\n\n".join(passage.body for passage in passages[first : last + 1])
    own, words, joined = _rows(body), "", True
    start = last + 1 if step > 0 else first - 1
    for number in range(start, start + step * (_GAP + 1), step):
        if not 0 <= number < len(passages) or passages[number].heading != passages[first].heading:
            break
        earlier, later = (passages[n] for n in sorted((number, number - step)))
        if earlier.after not in ("", later.before) and not _SEQUEL.search(later.before):
            break
        words, joined = f"{words} {_SENTENCE_END.split(later.before)[-1]}", joined and later.joins
        rows = _rows(passages[number].body)
        if {row.name for row in rows} & {row.name for row in own}:
            return _in_sequence(body, passages[number].body, words, joined)
        if any(row.moves and row.reads(mine) and mine.reads(row) for row in rows for mine in own):
            return True
    return False


def _texts_beside(first: Passage, last: Passage) -> list[str]:
    """Return the sentences and list items that may hold the steps before and after some passages."""
    before, after = _SENTENCE_END.split(first.before)[-2:], _SENTENCE_END.split(last.after)[:2]
    # A word such as "then" ties a sentence to the one before it.
    return [
        " ".join(before) if _SEQUEL.search(before[-1]) else before[-1],
        " ".join(after) if _SEQUEL.search(after[-1]) else after[0],
        first.previous_item,
        last.next_item,
    ]


def _has_step(text: str, body: str) -> bool:
    """Tell whether some text has, inline, a further step of the iteration in `body`."""
    return any(
        _normalise(tex) not in _normalise(body) and _in_sequence(body, tex, text, False)
        for tex in _formulas(text)
        if any(row.overwrites for row in _rows(tex))
    )


def is_part(passages: Sequence[Passage], first: int, last: int) -> bool:
    """Tell whether the iteration has more steps than those of the passages from `first` to `last`."""
    body = "\n\n".join(passage.body for passage in passages[first : last + 1])
    following = passages[last].next_item
    after = _SENTENCE_END.split(passages[last].after)[0]
    if any(_has_step(text, body) for text in _texts_beside(passages[first], passages[last])):
        return True
    if _CORRECTS.match(following.lower()) and not (announces(following) or _CONFINES.search(body)):
        return True
    leads_on = last + 1 < len(passages) and passages[last + 1].before == after
    continues = _SEQUEL.search(after) or re.match(r"\W*(?:and|The result|The new)\b", after)
    corrected = continues and _CORRECTS.search(after) and not _CONFINES.search(body)
    if not leads_on and (corrected or re.match(r"\W*followed by", after)):
        return True
    return any(_continued_nearby(passages, first, last, step) for step in (-1, 1))


def moves_one_coordinate(passage: Passage, title: str) -> bool:
    """Tell whether a step that is written for a coordinate j is taken in that one, and not in all."""
    text = f"{passage.before} {passage.after} {passage.body}"
    for letter in map(re.escape, _SUBSCRIPT.findall(passage.body)):
        # The index of a function, or one that counts up, is that of a node, a sample or an iteration.
        if re.search(rf"\b[fFgh]_\{{?{letter}\}}?\s*(?:\\left)?\(|[{{(\[]{letter} ?[+-] ?1", passage.body):
            continue
        if re.search(_SINGLES_OUT % (letter, letter), text, re.IGNORECASE):
            return True
        hinted = re.search(rf"\b(?:a|the) coordinate\b|For \$?{letter} ?= ?\d", passage.before)
        hinted_above = passage.of_coordinates or "coordinate" in title.lower()
        if (hinted or hinted_above) and not _ALL_AT_ONCE.search(text):
            return True
    return False
