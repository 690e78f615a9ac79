"""From steps to the rows of one iteration."""

import re
from itertools import islice

from ...results.source import Position
from .. import conventions as c
from .. import limits
from ..body.asides import Draws, without_draws
from ..body.indexing import Mention, Script, infer_indexing
from ..body.loops import inner_loop
from ..body.rows import Pieces, conditions_in, pieces_of
from ..limits import refuse
from ..text.brackets import split
from ..text.cases import holds_later, last_early
from ..text.latex import prose
from ..text.tokens import HARD, NAME, NUMBER, Token, is_name, name_texts
from ..text.writing import label_of, tex_of_tokens
from . import keywords as k
from .equations import equations_of, is_increment, is_parallel
from .outline import Outline, outline
from .roles import MOST_PASSES, Statement, is_draw
from .starts import starting_rows
from .unrolling import at_iteration, indexed_names, number_elements, rewrite_names, unroll
from .wording import Wording


def iteration(statements: list[Statement]) -> tuple[Pieces, Draws, list[list[Token]]]:
    """Return the rows with their starting values, what is drawn, and the equations of the prose."""
    found = outline(statements)
    return *_Reduction(found).pieces(), found.spare


def _range(letter: Token) -> list[Token]:
    return [letter, Token("=", letter.place), Token("...", letter.place)]


class _Reduction:
    def __init__(self, found: Outline) -> None:
        self.outline = found
        self.wording = Wording(found.body)
        #: What steps pick anew in each iteration, the sequences of inner loops, and the ranges of nodes.
        self.picked = {found.counter.letter} if found.counter.draws else set()
        self.inner: set[tuple[str, str]] = set()
        self.ranges: list[list[Token]] = []
        #: The rows of each branch for a first step, with its iteration.
        self.early: list[tuple[int, list[list[Token]]]] = []

    def pieces(self) -> tuple[Pieces, Draws]:
        tokens = self._tokens(self.outline.body)
        tokens, draws = without_draws(number_elements(tokens, self.inner) if self.inner else tokens)
        pieces = pieces_of(tokens)
        chosen = sorted(self.picked & c.ENTRIES & infer_indexing(pieces.equations).labels)
        pieces.conditions += self.ranges + [_range(Token(NAME, Position(), name, name)) for name in chosen]
        # A counter that no other row uses is only bookkeeping.
        used = name_texts(*(row for row in pieces.equations if not is_increment(row)))
        pieces.equations = [row for row in pieces.equations if not is_increment(row) or row[0].text in used]
        # So is a square such as λ² = …, which only the stopping test uses.
        squares = [row for row in pieces.equations if label_of(row[1:2]) == "2" and row[1].kind == "^"]
        others = name_texts(*(row[row in squares :] for row in pieces.equations))
        pieces.equations = [row for row in pieces.equations if row not in squares or row[0].text in others]
        free = self.picked | {self.outline.counter.letter}
        starts = starting_rows(equations_of(self.outline.before), pieces.equations, free)
        self._count(pieces, used)
        starts += [row for number, rows in self.early for row in at_iteration(rows, number, pieces.equations)]
        pieces.equations[:0] = starts
        given = (part for each in self.outline.before for inner in each.walk() for part in inner.parts)
        pieces.inputs += (
            piece for part in given if part.use == "mention" for piece in conditions_in(part.tokens)
        )
        pieces.results = [part.tokens for each in self.outline.results for part in each.parts if part.tokens]
        return pieces, draws

    def _count(self, pieces: Pieces, used: set[str]) -> None:
        """Make the loop's counter the iteration index, and give it to what is picked in each iteration."""
        counter, place = self.outline.counter, self.outline.place or Position()
        counters = [row[0].text for row in pieces.equations if is_increment(row) and row[0].text in c.INDICES]
        letter = "" if counter.draws else counter.letter or next(iter(counters), "")
        indexing = infer_indexing(pieces.equations)
        foreign = letter and letter not in (indexing.letter, indexing.node)
        if foreign and indexing.positions and (letter in used or counter.is_short):
            raise inner_loop(letter, place)
        unused = (name for name in c.INDICES if name not in used)
        index = (
            letter if letter in c.INDICES and not indexing.positions else indexing.letter or next(unused, "")
        )
        if not index:
            return
        token = Token(NAME, place, index, indexing.tex if index == indexing.letter else index)

        def rewrite(name: Token, parts: list[Script]) -> Mention | None:
            if name.text == letter and letter not in (index, indexing.node):
                return name._replace(text=index), parts
            if name.text in self.picked - c.ENTRIES and not parts:
                return name, [Script("_", [token._replace(place=name.place)])]
            return None

        pieces.equations = [rewrite_names(row, rewrite) for row in pieces.equations]
        if counter.first is not None and letter in used and (letter == index or not indexing.positions):
            pieces.inputs.append([token, Token("=", place), Token(NUMBER, place, str(counter.first))])
        if not indexing.positions and used & {letter, *self.picked}:
            pieces.conditions.append(_range(token))

    def _tokens(self, statements: list[Statement]) -> list[Token]:
        out: list[Token] = []
        for last, each, following in zip(
            [None, *statements], statements, [*statements[1:], None], strict=False
        ):
            if each.purpose == "loop" and each.updates:
                out += self._inner(each)
            elif each.purpose == "branch" and (later := self._holds_later(each, last)) is not None:
                out += self._rows(each) + self._tokens(each.children) if later else []
                tests = (
                    p.span.text for s in (each, last) if s and not later for p in s.parts if p.use == "test"
                )
                self.early += [(last_early(test) or 0, equations_of([each])) for test in islice(tests, 1)]
            elif each.purpose == "branch":
                goes_on = self.wording.goes_on(each, last)
                out += self._rows(each) + self._tokens(each.children if goes_on else [])
            elif each.rows or each.purpose not in ("end", "output"):
                leads = following and following.displays and not re.search(r"[.。] *$", each.step.words)
                name = "" if each.rows or leads else self.wording.picks(each)
                draws = self._draws(each)
                if name and self.outline.place and not any(token.kind == r"\sim" for token in draws):
                    self.picked.add(name)
                out += draws + self._rows(each) + self._tokens(each.children)
            if len(out) > limits.EXPANSION:
                raise refuse(
                    "the steps are too long when written out", "Keep one iteration.", each.step.place
                )
        return out

    def _holds_later(self, branch: Statement, last: Statement | None) -> bool | None:
        """Tell whether a branch that only sets the first steps apart holds after them."""
        words, tests = branch.step.words, [part.span.text for part in branch.parts if part.use == "test"]
        if k.OTHERWISE.match(words) and not tests and len(k.IF.findall(words)) == 1:
            before = self._holds_later(last, None) if last and last.purpose == "branch" else None
            return None if before is None else not before
        if len(tests) != 1 or not re.fullmatch(r"if \$\W*(then|set)?\W*", words):
            return None
        return holds_later(tests[0], " ".join(map(tex_of_tokens, equations_of(self.outline.body))))

    def _draws(self, each: Statement) -> list[Token]:
        """Return a step's statements such as ξ ~ P, or else the word for a draw, as tokens."""
        end = Token(HARD, each.step.place)
        mentioned = (part.tokens for part in each.parts if part.use == "mention")
        found = [token for tokens in mentioned if is_draw(tokens) for token in (*tokens, end)]
        said = not found and not each.rows and k.DRAWING.search(each.step.words)
        name, *whence = (
            split(each.parts[0].tokens, (r"\in", r"\subset", r"\subseteq")) if each.parts else [[]]
        )
        if said and whence and is_name(name) and name[1:] and name[1].kind in ("^", "'"):
            return [name[0], Token(r"\sim", end.place), *whence[0], end]
        return [prose("draw", each.step.place), end] if said else found

    def _inner(self, loop: Statement) -> list[Token]:
        letter, values, *_ = loop.counter
        tokens, place = self._rows(loop) + self._tokens(loop.children), loop.step.place
        if is_parallel(loop):
            self.ranges.append(_range(Token(NAME, place, letter, letter)))
            return tokens
        if not values or not tokens:
            raise inner_loop(letter or "this step", place)
        if not loop.counter.is_short or len(values) * len(tokens) > limits.CHARACTERS:
            hint = f"Keep to {MOST_PASSES} passes, or add :no-classify:."
            raise refuse("this inner loop is too long to write out", hint, place)
        self.inner |= indexed_names(tokens, letter)
        return unroll(tokens, letter, values)

    def _rows(self, each: Statement) -> list[Token]:
        out: list[Token] = []
        if each.rows:
            self.wording.check_beside_rows(each)
        for part in each.rows:
            if part.refusal:
                raise part.refusal
            end, lead = Token(HARD, part.span.place), part.lead.strip(",， ")
            # A row after "where" comes before the one that it explains.
            if lead == "and" or k.WHERE.fullmatch(lead) and (out or each is not self.outline.body[0]):
                out += [prose("and" if lead == "and" else "where", part.span.place), end]
            out += [*part.tokens, end]
        return out
