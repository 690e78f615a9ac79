"""The handle on one algorithm, and the forms by which it is compared."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from itertools import islice
from typing import Literal

from ..algebra.scheme import Scheme
from ..notation.edits.text import Text
from ..notation.reader import read
from ..relations.fingerprint import Fingerprint, fingerprint_of
from ..relations.graph import Graph
from ..relations.repetition import repeated_systems
from ..relations.rewrites import RewritingKind, rewritings
from ..relations.system import System, system_of
from ..results.analysis import Analysis
from ..results.source import AlgorithmError, Source
from ..systems.composition import splits
from ..systems.outputs import drop_outputs, find_outputs, observe
from ..systems.prepare import prepare, with_an_oracle
from .store import digest

#: The most ways to cut an iteration in two that are looked up.
_SPLITS = 4

#: What a form is to its algorithm: all of it, what it repeats, half an iteration, or a rewriting.
FormKind = Literal["whole", "repeated", "half", RewritingKind]
Systems = list[tuple[FormKind, System]]


def reaching_oracles(scheme: Scheme, observed: str | None = None) -> Scheme:
    """Keep the rows that reach an oracle. The others matter only where an output is observed."""
    scheme = find_outputs(scheme)
    if scheme.outputs:
        scheme = with_an_oracle(scheme)
        scheme = drop_outputs(observe(scheme, observed) if observed else scheme)
    return scheme


@lru_cache(maxsize=4)
def read_and_prepare(source: Source) -> Scheme:
    """Read a source. The last few are kept, since one is often checked first and asked about next."""
    return prepare(reaching_oracles(read(source), source.observed))


@dataclass(frozen=True, eq=False)
class Form:
    algorithm: Algorithm
    #: The digest of the algorithm's source, the group of forms that this is made with, and its place in it.
    id: tuple[str, str, int]
    kind: str
    fingerprint: Fingerprint

    @property
    def key(self) -> str:
        return self.fingerprint.key

    @property
    def system(self) -> System:
        return self.algorithm.systems(self.id[1])[self.id[2]][1]

    @property
    def is_rewriting(self) -> bool:
        return self.id[1] == "rewritings"


class Algorithm:
    """A source under a label. It is read only when the graph does not know what is asked.

    The properties raise AlgorithmError where it cannot be read. Algorithms with one source share `systems`.
    A text that was `edited` takes the place of its source's.
    """

    def __init__(
        self,
        label: str,
        source: Source,
        graph: Graph,
        systems: dict[str, Systems],
        edited: Text | None = None,
    ) -> None:
        self.label, self.source = label, source
        self._graph, self._systems, self._edited = graph, systems, edited
        #: Only an algorithm that has a card is analysed.
        self.analysis: Analysis | None = None

    @cached_property
    def digest(self) -> str:
        return digest((self.source, self._edited.body()) if self._edited else self.source)

    @cached_property
    def whole(self) -> Form:
        return self.forms("whole")[0]

    @property
    def key(self) -> str:
        return self.whole.key

    @cached_property
    def repeated(self) -> list[Form]:
        return self.forms("repeated")

    @cached_property
    def rewritings(self) -> list[Form]:
        return self.forms("rewritings")

    @cached_property
    def halves(self) -> list[tuple[Form, Form]]:
        forms = self.forms("halves")
        return list(zip(forms[::2], forms[1::2], strict=True))

    @cached_property
    def observed(self) -> dict[str, Algorithm]:
        """For each of its vectors, the outputs first: the algorithm with a call that looks at that one."""
        scheme = self.whole.system.scheme
        return {
            name: Algorithm(self.label, replace(self.source, observed=name), self._graph, {}, self._edited)
            for name in (*scheme.outputs, *scheme.vectors)
        }

    def forms(self, group: str) -> list[Form]:
        graph, key = self._graph, (self.digest, group)
        found = graph.given.forms.get(key, graph.known.forms.get(key))
        if found is None:
            found = tuple((kind, fingerprint_of(system)) for kind, system in self.systems(group))
        graph.known.forms[key] = found
        forms = [Form(self, (*key, position), *each) for position, each in enumerate(found)]
        for form in forms:
            graph.add(form.fingerprint, partial(getattr, form, "system"))
        return forms

    def systems(self, group: str) -> Systems:
        if group not in self._systems:
            self._systems[group] = list(self._make(group))
        return self._systems[group]

    def _typed(self) -> Scheme:
        return reaching_oracles(
            self._edited.scheme if self._edited else read(self.source), self.source.observed
        )

    def _make(self, group: str) -> Iterator[tuple[FormKind, System]]:
        if group == "whole":
            scheme = prepare(self._typed()) if self._edited else read_and_prepare(self.source)
            yield "whole", system_of(scheme)
            return
        [(_, whole)] = self.systems("whole")
        if group == "repeated":
            yield from (("repeated", system) for system in repeated_systems(whole))
        elif group == "rewritings":
            yield from _rewritings(self._typed() if whole.maps else whole.frozen, whole)
        elif whole.is_plain and len(whole.ports) > 1:
            cuts = islice(splits(read_and_prepare(self.source)), _SPLITS)
            yield from (("half", system_of(half)) for cut in cuts for half in cut)


def _rewritings(typed: Scheme, whole: System) -> Systems:
    """Return each rewriting once, unless it is the system itself."""
    found: dict[str, tuple[FormKind, System]] = {}
    for kind, scheme in rewritings(typed, whole.scheme):
        with suppress(AlgorithmError):
            system = system_of(scheme)
            found.setdefault(system.key, (kind, system))
    return [each for key, each in found.items() if key != whole.key]


def by_key(algorithms: Iterable[Algorithm]) -> dict[str, list[Algorithm]]:
    """Group the algorithms that differ only in names."""
    groups: dict[str, list[Algorithm]] = {}
    for algorithm in algorithms:
        groups.setdefault(algorithm.key, []).append(algorithm)
    return groups
