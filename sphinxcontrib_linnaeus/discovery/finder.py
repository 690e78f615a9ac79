"""The algorithms among a page's ordinary formulas, for `linnaeus_auto` and for a scan."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from ..pages.project.anchors import slug
from ..pages.project.options import Options
from ..pages.project.records import Declaration, Passage
from ..pages.text.pieces import plain
from ..results.near import NearMatch, assumed_rows
from ..results.source import Diagnostic, Position, Source
from . import prose
from .judge import Judge, Judgement

#: A class, a comment in a formula, or a page's metadata.
OPT_OUT = "no-linnaeus"
#: As (t_i)_{i ≤ k} = argmin … is.
_FAMILY = re.compile(r"(?:\\left)?(?:\(|\\\{)[^=]*(?:=|\\in\b).{0,20}arg")
_ANEW = Diagnostic(
    "the weights of this sum are chosen anew in each iteration", "Write a recursion.", Position()
)
_FUNCTION = re.compile(r"[^=]*\)\s*:?=")
_GRADIENT = re.compile(r"(?:=|\\in)\s*\\(?:nabla|partial)")
_APPLIED = re.compile(r"(?<![\\\w^{])([A-Z]) *[a-z][_^]")
#: As x_{k+1} = x_k - t g_k does.
_DESCENDS = re.compile(
    r"(\\?[A-Za-z]+)\}?[_^][^=]{0,12}=[\s&]*(?:\\\w+\{)?\1\}?[_^][^=+]{0,12}?[\w}) ]-(?!1|.*\1[_^])"
)
#: The most displays that are tried as one algorithm.
_RUN = 6
#: The most displays that lie between a definition and its use.
_REACH = 12


class Discovery(NamedTuple):
    #: The passages that it is made of, by position.
    first: int
    last: int
    written: Declaration
    #: None for an algorithm. A near miss has the shape of an update, but cannot be read.
    problem: Diagnostic | None = None


class _Candidate(NamedTuple):
    first: int
    last: int
    source: Source
    judgement: Judgement
    assumed: NearMatch | None = None


class Finder:
    def __init__(self, options: Options, judge: Judge) -> None:
        self._options, self._judge = options, judge
        self._stems: Counter[str] = Counter()

    def page(self, passages: Sequence[Passage], cards: Sequence[Source] = ()) -> list[Discovery]:
        """Return a page's algorithms in order, without one that a card or an earlier passage already has."""
        typed = (trial for run in _runs(passages) for trial in self._candidates(passages, run))
        trials = [self._assume(trial, passages) for trial in typed]
        carded = {self._judge(self._options.completed(card)).identity for card in cards if trials}
        seen, kept = set(), []
        for trial in trials:
            identity = trial.judgement.identity or " ".join(trial.source.body.split()).rstrip(",.")
            if identity not in carded and (key := (passages[trial.first].scope, identity)) not in seen:
                seen.add(key)
                kept.append(trial)
        headings = Counter(passages[t.first].heading for t in kept if t.judgement.identity)
        return [
            Discovery(t.first, t.last, self._describe(t, passages, headings), t.judgement.problem)
            for t in kept
        ]

    def _judged(self, source: Source) -> Judgement:
        return self._judge(self._options.with_macros(source))

    def _candidates(self, passages: Sequence[Passage], run: range) -> Iterator[_Candidate]:
        """Yield the displays of a run as one algorithm, unless each is whole by itself.

        A step of a longer iteration is left out where the whole cannot be read.
        """
        alone = [self._candidate(passages, number, number) for number in run]
        # What is no algorithm by itself may say what the symbols of the one before it are.
        for number, trial in enumerate(alone[:-1]):
            idle = list(takewhile(lambda other: not other.judgement.updates, alone[number + 1 :]))
            if idle and trial.judgement.identity:
                alone[number] = self._candidate(passages, trial.first, trial.last, idle[-1].last)
        found = [trial for trial in alone if trial.judgement.identity]
        whole = [
            trial
            for trial in found
            if not prose.is_part(passages, trial.first, trial.last)
            and not any(_completes(other.judgement, trial.judgement) for other in alone if other is not trial)
        ]
        if not whole and 1 < len(run) <= _RUN and all(t.judgement.problem != _ANEW for t in alone):
            joined = self._candidate(passages, run[0], run[-1])
            if joined.judgement.updates:
                if joined.judgement.problem or not prose.is_part(passages, joined.first, joined.last):
                    yield joined
                return
        yield from (t for t in alone if t in whole or t.judgement.updates and t.judgement.problem)

    def _candidate(self, passages: Sequence[Passage], first: int, last: int, end: int = 0) -> _Candidate:
        """Judge some displays as one algorithm. Those after `last`, up to `end`, explain it."""
        body = "\n\n".join(passage.body for passage in passages[first : last + 1])
        source = Source(body, macros=passages[last].macros)
        judgement = self._judged(source)
        explained = passages[first : max(last, end) + 1]
        after = [row for passage in explained for row in prose.where_rows(passage.after)]
        after += [row for passage in passages[last + 1 : end + 1] for row in prose.definitions(passage.body)]
        if judgement.updates and (self._options.where or judgement.problem):
            nearer = [*after, *self._earlier_definitions(passages, first)] if judgement.problem else []
            given = self._options.completed(source, nearer)
            # A fault in a row from elsewhere is not this formula's.
            if not (nearer and (problem := self._judge(given).problem) and problem.place.line < 0):
                source, judgement = given, self._judge(given)
        if judgement.identity and r"\sum" in body and any(map(_FAMILY.match, after)):
            judgement = judgement._replace(identity="", problem=_ANEW)
        if judgement.identity and after:
            typed = replace(source, macros=passages[last].macros)
            source, judgement = self._add_schedules(typed, after, judgement)
        return self._weigh(_Candidate(first, last, source, judgement), passages[first])

    def _weigh(self, candidate: _Candidate, passage: Passage) -> _Candidate:
        """Decide a doubtful candidate by what the text around its first passage says."""
        first, last, source, judgement, _ = candidate
        body = source.body
        unsure = judgement.doubtful or not judgement.identity
        letters = set(_APPLIED.findall(body)) if passage.of_maps and unsure else set()
        if len(letters) == 1:
            # What holds of any map A holds of a matrix too, so this reading is true in either case.
            mapped = replace(source, oracles=letters.pop())
            if (as_map := self._judged(mapped)).identity:
                return _Candidate(first, last, mapped, as_map)
        # Without a gradient or a prox, what cannot be read may be any recurrence, unless it descends.
        unread = judgement.problem and not (_DESCENDS.search(body) or self._assumption(candidate, passage))
        partial = judgement.updates and prose.moves_one_coordinate(passage, plain(passage.title))
        # A step needs no announcement where it documents an object. If stateless, it counts only there.
        welcome = passage.scope and judgement.is_step or passage.announced and not judgement.stateless
        if partial or judgement.doubtful and (unread or not welcome):
            judgement = Judgement(defined=judgement.defined)
        return _Candidate(first, last, source, judgement)

    def _assumption(self, candidate: _Candidate, passage: Passage) -> NearMatch | None:
        allowed, options = prose.allowed_assumptions(passage), self._options
        if not (candidate.judgement.updates and (candidate.judgement.problem or allowed.hessian)):
            return None
        return self._judge.assumption(options.with_macros(candidate.source), allowed, options.known_sources)

    def _assume(self, candidate: _Candidate, passages: Sequence[Passage]) -> _Candidate:
        """Add the rows that a candidate leaves open, unless it is a part or its section has others."""
        first, last, source, *_ = candidate
        near = self._assumption(candidate, passages[last])
        if near is None or prose.is_part(passages, first, last):
            return candidate
        section = (each for each in passages if each.heading == passages[first].heading)
        if prose.sets(section, (edit.old.tex for edit in near.edits if edit.kind == "assumption")):
            return candidate
        source = replace(source, where=(*source.where, *assumed_rows(near.edits)))
        judgement = self._judged(source)
        return _Candidate(first, last, source, judgement, near) if judgement.identity else candidate

    def _earlier_definitions(self, passages: Sequence[Passage], number: int) -> Iterator[str]:
        """Yield, nearest first, the gradients that this section defines, and the functions that any does."""
        own = passages[number]
        redefined = prose.inexact_symbols(own.after)
        for passage in reversed(passages[max(number - _REACH, 0) : number]):
            rows, lefts = prose.definitions(passage.body), prose.left_sides(passage.body)
            if passage.scope == own.scope and len(rows) == 1 and not lefts & redefined:
                gradient = passage.heading == own.heading and _GRADIENT.search(rows[0])
                yield from rows if gradient or _FUNCTION.match(rows[0]) else ()
            redefined |= lefts

    def _add_schedules(
        self, source: Source, offered: Sequence[str], free: Judgement
    ) -> tuple[Source, Judgement]:
        """Add the rows that give the sequences of a source, if those can be read."""
        from ..notation.contents import add_needed_rows

        given = add_needed_rows(self._options.with_macros(source, *offered), offered, schedules=True)
        if given.where != source.where and (judgement := self._judged(given)).identity:
            return given, judgement
        return source, free

    def _describe(
        self, trial: _Candidate, passages: Sequence[Passage], headings: Counter[int]
    ) -> Declaration:
        passage = passages[trial.first]
        # A heading over several algorithms is the title of none.
        pieces = passage.title if headings[passage.heading] == 1 or passage.scope else ()
        label = next(filter(None, (each.label for each in passages[trial.first : trial.last + 1])), "")
        stem = label or slug(plain(passage.title) or "algorithm")
        self._stems[slug(stem)] += not trial.judgement.problem
        count = self._stems[slug(stem)]
        return Declaration(
            replace(trial.source, macros=passages[trial.last].macros),
            title=" ".join(plain(pieces).split()),
            title_pieces=pieces,
            stem=stem,
            anchor=f"linnaeus{count if count > 1 else ''}-found-{slug(stem)}",
            group=passage.group,
            found=True,
            heading=plain(passage.title),
            assumed=trial.assumed,
        )


def _completes(other: Judgement, own: Judgement) -> bool:
    """Tell whether a display defines what another takes for constant, or may take the step of that."""
    return bool(own.constants & other.defined) or own.is_step and other.updates


def _runs(passages: Sequence[Passage]) -> Iterator[range]:
    starts = [number for number, passage in enumerate(passages) if not (number and passage.joins)]
    return map(range, starts, [*starts[1:], len(passages)])
