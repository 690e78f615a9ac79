"""One source, read: plain facts that a cache keeps, and forms that are made again when needed."""

from __future__ import annotations

from functools import cached_property
from itertools import islice
from typing import NamedTuple

from ..algebra.scheme import Scheme
from ..notation.reader import read
from ..relations.form import form_of
from ..relations.graph import Vertex, node_of
from ..relations.repetition import repeated_forms
from ..relations.search import Subject
from ..results.analysis import Analysis
from ..results.source import Problem, Refusal, Source
from ..systems.composition import splits
from ..systems.prepare import prepare
from .analysis import analyse
from .cache import digest

#: The most ways to cut an iteration in two that are looked up.
_SPLITS = 4


class Facts(NamedTuple):
    node: Vertex
    repeated: tuple[Vertex, ...]
    #: Only for an algorithm with a card: its analysis, and the two halves of each way to cut it.
    analysis: Analysis | None = None
    halves: tuple[tuple[Vertex, Vertex], ...] = ()


class Reading:
    """The properties raise Refusal where the source cannot be read."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.digest = digest(source)

    @cached_property
    def _prepared(self) -> Scheme:
        return prepare(read(self.source))

    @cached_property
    def whole(self) -> Subject:
        return Subject(form_of(self._prepared))

    @property
    def scheme(self) -> Scheme:
        return self.whole.form.scheme

    @cached_property
    def repeated(self) -> list[Subject]:
        return (
            [Subject(form) for form in repeated_forms(self.whole.form)] if not self.whole.form.varies else []
        )

    @cached_property
    def halves(self) -> list[tuple[Subject, Subject]]:
        cuts = (
            islice(splits(self._prepared), _SPLITS)
            if len(self.scheme.calls) > 1 and not self.scheme.exact
            else ()
        )
        return [(Subject(form_of(first)), Subject(form_of(second))) for first, second in cuts]

    def facts(self, documented: bool) -> Facts | Problem:
        try:
            repeated = tuple(map(node_of, self.repeated))
            facts = Facts(node_of(self.whole), repeated)
            if not documented:
                return facts
            halves = tuple((node_of(first), node_of(second)) for first, second in self.halves)
            return facts._replace(analysis=analyse(self._prepared), halves=halves)
        except Refusal as refusal:
            return refusal.problem
        finally:
            # With it go the eliminations behind the analysis, which are most of a reading's memory.
            vars(self).pop("_prepared", None)


class Portion(NamedTuple):
    """An algorithm, what it repeats (`where` is an index), or a half of it (a cut and a side)."""

    reading: Reading
    node: Vertex
    where: tuple[int, ...] = ()

    def subject(self) -> Subject:
        match self.where:
            case (index,):
                return self.reading.repeated[index]
            case (cut, side):
                return self.reading.halves[cut][side]
        return self.reading.whole
