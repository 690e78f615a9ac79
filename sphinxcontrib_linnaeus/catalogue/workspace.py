"""The readings, verdicts and links of one run, each computed at most once."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..algebra.scheme import Signal
from ..relations.graph import Graph, Verdicts, Vertex, node_of
from ..results.comparison import Account
from ..results.links import Link
from ..results.source import Problem, Source
from .links import Linker
from .reading import Facts, Portion, Reading, Way, Where
from .ready import shipped
from .work import Workers

LinkKey = tuple[str, Where, str, Where]


class Names(NamedTuple):
    """What a library says of an algorithm."""

    links: tuple[Link, ...] = ()
    #: The comparison with the entry that its author chose, where that gives no name.
    rejected: Account | None = None
    #: Where it has no name: the entries whose comparison with it reached no verdict.
    undecided: tuple[str, ...] = ()


@dataclass
class Memory:
    """All that one run can hand to the next. It is plain data, keyed by content."""

    facts: dict[tuple[str, bool], Facts | Problem] = field(default_factory=dict)
    rewritten: dict[str, tuple[tuple[Way, Vertex], ...]] = field(default_factory=dict)
    verdicts: Verdicts = field(default_factory=Verdicts)
    links: dict[LinkKey, Link | None] = field(default_factory=dict)
    states: dict[LinkKey, dict[Signal, Signal] | None] = field(default_factory=dict)
    names: dict[Hashable, Names] = field(default_factory=dict)


class Specimen(NamedTuple):
    label: str
    facts: Facts
    whole: Portion
    repeated: tuple[Portion, ...]
    halves: tuple[tuple[Portion, Portion], ...]


class Workspace:
    def __init__(self, memory: Memory, workers: Workers, readings: Iterable[Reading] = ()) -> None:
        self._earlier = memory
        self._memory = Memory(verdicts=memory.verdicts)
        self._workers = workers
        self._readings = {reading.source: reading for reading in readings}
        self.graph = Graph(memory.verdicts, shipped())
        self.linker = Linker(self.graph)

    def memory(self) -> Memory:
        """What this run used, and nothing older."""
        self._memory.verdicts.restrict(self.graph.keys())
        return self._memory

    def read(
        self, sources: Mapping[str, Source], documented: bool
    ) -> tuple[dict[str, Specimen], dict[str, Problem]]:
        readings = {
            label: self._readings.setdefault(source, Reading(source)) for label, source in sources.items()
        }
        known = self._memory.facts
        new: dict[str, Reading] = {}
        for reading in readings.values():
            key = reading.digest, documented
            if key in self._earlier.facts:
                known[key] = self._earlier.facts[key]
            elif not documented and (nodes := self.graph.ready.vertices.get(reading.digest)):
                known[key] = Facts(nodes[0], nodes[1:])
            elif key not in known:
                new[reading.digest] = reading
        # Not in workers: the forms that a reading leaves behind are needed here, and cost as much again.
        results = replace(self._workers, count=1).map(
            lambda r: r.facts(documented), list(new.values()), "reading algorithms... "
        )
        known.update(((digest, documented), result) for digest, result in zip(new, results, strict=True))
        algorithms, problems = {}, {}
        for label, reading in readings.items():
            facts = known[reading.digest, documented]
            if isinstance(facts, Problem):
                problems[label] = facts
            else:
                algorithms[label] = self._algorithm(label, reading, facts)
        return algorithms, problems

    def _algorithm(self, label: str, reading: Reading, facts: Facts) -> Specimen:
        def part(node: Vertex, *where: int) -> Portion:
            made = Portion(reading, node, where)
            self.graph.add(node, made.subject)
            return made

        repeated = tuple(part(node, index) for index, node in enumerate(facts.repeated))
        halves = tuple(
            (part(first, cut, 0), part(second, cut, 1)) for cut, (first, second) in enumerate(facts.halves)
        )
        return Specimen(label, facts, part(facts.node), repeated, halves)

    def rewritten(self, algorithm: Specimen) -> list[Portion]:
        """What its instances are found by."""
        reading, known = algorithm.whole.reading, self._memory.rewritten
        if reading.digest not in known:
            earlier = self._earlier.rewritten.get(
                reading.digest, self.graph.ready.rewritten.get(reading.digest)
            )
            fresh = (
                ((way, node_of(subject)) for way, subject in reading.rewritten)
                if earlier is None
                else earlier
            )
            known[reading.digest] = tuple(fresh)
        parts = [Portion(reading, node, (way, n)) for n, (way, node) in enumerate(known[reading.digest])]
        for part in parts:
            self.graph.add(part.node, part.subject)
        return parts

    def compare(self, sources: Iterable[Vertex], targets: frozenset[str]) -> None:
        """Fill the graph's rows."""
        jobs = self.graph.missing(dict.fromkeys(sources), targets)
        rows = self._workers.map(lambda job: self.graph.search(*job), jobs, "comparing algorithms... ")
        for (source, _), row in zip(jobs, rows, strict=True):
            self.graph.record(source, targets, row)

    def prepare(self, pairs: Iterable[tuple[Portion, Portion]]) -> None:
        """Compute these links together, which lets workers share them."""
        keyed = {_key(source, target): (source, target) for source, target in pairs}
        new = [key for key in keyed if key not in self._memory.links and key not in self._earlier.links]
        new.sort(key=lambda key: [part.node.key for part in keyed[key]])
        links = self._workers.map(lambda key: self.linker.link(*keyed[key]), new, "linking algorithms... ")
        self._memory.links.update(zip(new, links, strict=True))

    def link(
        self, source: Specimen, target: Specimen, part: Portion | None = None, of: Portion | None = None
    ) -> Link | None:
        """From `source`, or that part of it, to `target`, or `of` it; None where there is no witness."""
        part, of = part or source.whole, of or target.whole
        key, links = _key(part, of), self._memory.links
        if key not in links:
            links[key] = (
                self._earlier.links[key] if key in self._earlier.links else self.linker.link(part, of)
            )
        link = links[key]
        return link and Link(source.label, target.label, *link[2:])

    def names(self, key: Hashable, find: Callable[[], Names]) -> Names:
        if key not in self._memory.names:
            self._memory.names[key] = self._earlier.names.get(key) or find()
        return self._memory.names[key]

    def same_states(self, source: Portion, target: Specimen, link: Link) -> dict[Signal, Signal] | None:
        key, earlier, states = _key(source, target.whole), self._earlier.states, self._memory.states
        if key not in states:
            states[key] = (
                earlier[key] if key in earlier else self.linker.same_states(source, target.whole, link)
            )
        return states[key]


def _key(source: Portion, target: Portion) -> LinkKey:
    return source.reading.digest, source.where, target.reading.digest, target.where


def by_form(algorithms: Iterable[Specimen]) -> dict[str, Sequence[Specimen]]:
    groups: dict[str, list[Specimen]] = {}
    for algorithm in algorithms:
        groups.setdefault(algorithm.whole.node.key, []).append(algorithm)
    return dict(groups)
