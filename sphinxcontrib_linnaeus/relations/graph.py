"""The verdicts among many forms, each reached once and kept as plain data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from .matching.filters import Silhouette, Sketch, plausible
from .search import Pair, Subject, Verdict
from .varying.pair import VaryingPair, needs_schedules


class Vertex(NamedTuple):
    """A form's key, with the two facts that order the search."""

    key: str
    signature: tuple[int, ...]
    #: A special case has no more calls, operators or dimensions than what contains it.
    size: tuple[int, int, int]
    #: Whether a coefficient varies with the iteration, or a factor that does may pass through a fixed map.
    varies: bool = False
    #: Whether its transfer function then does too.
    drifts: bool = False
    maps: tuple[str, ...] = ()
    #: Equal for forms that differ at most in the ranges of their parameters.
    shape: str = ""

    def resembles(self, other: Vertex) -> bool:
        """Whether the two may be equivalent. The size says little where a coefficient varies."""
        return (self.signature, self.drifts, self.maps) == (other.signature, other.drifts, other.maps) and (
            self.varies or other.varies or self.size == other.size
        )

    def is_as_large_as(self, other: Vertex) -> bool:
        """Whether it has a counterpart for each function and each operator of the other."""
        return self.signature == other.signature and self.size[1] >= other.size[1]

    def freezes_like(self, target: Vertex) -> bool:
        """Whether it can be the target only if it is so with all coefficients held constant."""
        if self.maps or (self.varies and target.varies):
            return False
        return self.drifts if self.varies else target.drifts or not target.varies

    def may_contain(self, other: Vertex) -> bool:
        if self.maps != other.maps:
            return False
        return self.size[0] >= other.size[0] if self.varies or other.varies else self.size >= other.size


def node_of(subject: Subject) -> Vertex:
    probe = subject.probe
    return Vertex(
        subject.form.key,
        subject.form.signature,
        (len(probe.samples), len(probe.operators), probe.dimension),
        subject.form.varies or bool(subject.form.maps),
        subject.form.varies and subject.form.motion.drifts,
        subject.form.maps,
        subject.form.shape,
    )


@dataclass
class Verdicts:
    """What a cache keeps. Most pairs are unrelated, so a row records only whom it was compared with."""

    compared: dict[str, frozenset[str]] = field(default_factory=dict)
    found: dict[str, dict[str, Verdict]] = field(default_factory=dict)
    #: What the cheap tests need, so that a form is not made again only to be ruled out.
    sketches: dict[str, Sketch] = field(default_factory=dict)
    silhouettes: dict[tuple[str, tuple[int, ...]], tuple[Silhouette, ...] | None] = field(
        default_factory=dict
    )

    def restrict(self, keys: frozenset[str]) -> None:
        narrowed = {targets: targets & keys for targets in set(self.compared.values())}
        self.compared = {key: narrowed[targets] for key, targets in self.compared.items() if key in keys}
        self.found = {
            key: {target: verdict for target, verdict in row.items() if target in keys}
            for key, row in self.found.items()
            if key in keys
        }
        self.sketches = {key: sketch for key, sketch in self.sketches.items() if key in keys}
        self.silhouettes = {
            pair: silhouettes for pair, silhouettes in self.silhouettes.items() if pair[0] in keys
        }


@dataclass(frozen=True)
class Ready:
    """The verdicts among some forms, reached beforehand."""

    #: The shape of each form.
    shapes: Mapping[str, str] = field(default_factory=dict)
    #: By source and target. A pair is listed as unrelated only if other ranges might relate it.
    found: Mapping[str, Mapping[str, Verdict]] = field(default_factory=dict)
    #: By signature, for each shape that all were compared with. One without a view is left out.
    silhouettes: Mapping[str, Mapping[tuple[int, ...], tuple[Silhouette, ...] | None]] = field(
        default_factory=dict
    )
    #: By the digest of a source: its form, and those that it repeats.
    vertices: Mapping[str, tuple[Vertex, ...]] = field(default_factory=dict)
    #: Likewise its rewritings, each with its kind.
    rewritten: Mapping[str, tuple[tuple[Any, Vertex], ...]] = field(default_factory=dict)

    @cached_property
    def _by_shape(self) -> dict[str, dict[str, Verdict]]:
        rows: dict[str, dict[str, Verdict]] = {shape: {} for shape in self.shapes.values()}
        for key, row in self.found.items():
            rows[self.shapes[key]].update((self.shapes[other], verdict) for other, verdict in row.items())
        return rows

    def verdict(self, source: Vertex, target: Vertex) -> Verdict | None:
        """Other ranges can make a link formal or natural, but cannot solve what has no solution."""
        row = self._by_shape.get(source.shape)
        if row is None or target.shape not in self.silhouettes:
            return None
        if (verdict := row.get(target.shape)) in (None, "undecided"):
            return verdict or "unrelated"
        return self.found.get(source.key, {}).get(target.key)


class Graph:
    """Forms are made only when a verdict that is not known needs them."""

    def __init__(self, verdicts: Verdicts, ready: Ready) -> None:
        self.verdicts, self.ready = verdicts, ready
        self._makers: dict[str, Callable[[], Subject]] = {}
        self._subjects: dict[str, Subject] = {}
        self._pairs: dict[tuple[str, str], Pair] = {}
        self._views: dict[tuple[frozenset[str], Vertex], dict[Silhouette | None, list[str]]] = {}
        self._nodes: dict[str, Vertex] = {}
        #: By shape, the shapes that it is unrelated to whatever the ranges are.
        self._hopeless: dict[str, set[str]] = {}

    def add(self, node: Vertex, make: Callable[[], Subject]) -> None:
        self._makers.setdefault(node.key, make)
        self._nodes.setdefault(node.key, node)

    def keys(self) -> frozenset[str]:
        return frozenset(self._makers)

    def subject(self, key: str) -> Subject:
        if key not in self._subjects:
            self._subjects[key] = self._makers[key]()
        return self._subjects[key]

    def pair(self, source: str, target: str) -> Pair:
        if (source, target) not in self._pairs:
            subjects = self.subject(source), self.subject(target)
            self._pairs[source, target] = (VaryingPair if needs_schedules(*subjects) else Pair)(*subjects)
        return self._pairs[source, target]

    def _decide(self, source: str, target: str) -> Verdict:
        if source == target:
            return "holds"
        mine, theirs = self._nodes[source], self._nodes[target]
        if ready := self.ready.verdict(mine, theirs):
            return ready
        hopeless = self._hopeless.setdefault(mine.shape, set())
        if theirs.shape in hopeless:
            return "unrelated"
        verdict = self.pair(source, target).verdict()
        if verdict == "unrelated" and self._pairs.pop((source, target)).hopeless:
            hopeless.add(theirs.shape)
        return verdict

    def verdict(self, source: str, target: str) -> Verdict:
        row = self.verdicts.found.setdefault(source, {})
        if target not in row:
            if target in self.verdicts.compared.get(source, ()):
                return "unrelated"
            nodes = self._nodes[source], self._nodes[target]
            possible = source == target or self.ready.verdict(*nodes) or self._passes(*nodes)
            row[target] = self._decide(source, target) if possible else "unrelated"
        return row[target]

    def _known(self, source: Vertex, target: Vertex) -> Verdict | None:
        """If it takes no work."""
        return self.verdicts.found.get(source.key, {}).get(target.key) or self.ready.verdict(source, target)

    def holds(self, source: str, target: str) -> bool:
        return self.verdict(source, target) == "holds"

    def true(self, source: str, target: str) -> bool:
        """Whether it holds with no condition, if only formally."""
        return self.verdict(source, target) in ("holds", "formal")

    def _tests(self, source: Vertex, target: Vertex) -> Sequence[Silhouette | None]:
        """The source must pass one of these. None lets it pass."""
        if source.maps != target.maps:
            return ()
        if (shipped := self.ready.silhouettes.get(target.shape)) is not None:
            silhouettes = shipped.get(source.signature, ())
        else:
            known, key = self.verdicts.silhouettes, (target.key, source.signature)
            if key not in known:
                known[key] = self.subject(target.key).target.silhouettes(source.signature)
            silhouettes = known[key]
        return (
            (None,)
            if silhouettes is None or (silhouettes and not source.freezes_like(target))
            else silhouettes
        )

    def _sketch(self, source: Vertex) -> Sketch:
        if source.key not in self.verdicts.sketches:
            self.verdicts.sketches[source.key] = self.subject(source.key).probe.sketch
        return self.verdicts.sketches[source.key]

    def _passes(self, source: Vertex, target: Vertex) -> bool:
        tests = self._tests(source, target)
        return any(test is None or plausible(self._sketch(source), test) for test in tests)

    def candidates(self, source: Vertex, targets: frozenset[str]) -> list[str]:
        """The targets that the cheap tests leave, sorted."""
        kind = source._replace(key="", size=(0, 0, 0), shape="")
        if (targets, kind) not in self._views:
            listed = self._views[targets, kind] = {}
            for key in targets:
                for test in self._tests(source, self._nodes[key]):
                    listed.setdefault(test, []).append(key)
        sketch, tests = self._sketch(source), self._views[targets, kind].items()
        return sorted(
            {key for test, keys in tests if test is None or plausible(sketch, test) for key in keys}
        )

    def search(self, source: Vertex, targets: frozenset[str]) -> dict[str, Verdict]:
        """The verdicts other than `unrelated` among the targets, none of which was compared before."""
        known = {key: self._known(source, self._nodes[key]) for key in targets}
        keys = sorted(known) if all(known.values()) else self.candidates(source, targets)
        decided = ((key, known.get(key) or self._decide(source.key, key)) for key in keys)
        return {key: verdict for key, verdict in decided if verdict != "unrelated"}

    def missing(
        self, sources: Iterable[Vertex], targets: frozenset[str]
    ) -> list[tuple[Vertex, frozenset[str]]]:
        """For each source, the targets that it has not been compared with."""
        left: dict[frozenset[str], frozenset[str]] = {}
        jobs = []
        for source in sources:
            done = self.verdicts.compared.get(source.key, frozenset())
            if done not in left:
                left[done] = targets - done
            if left[done]:
                jobs.append((source, left[done]))
        return jobs

    def record(self, source: Vertex, targets: frozenset[str], found: Mapping[str, Verdict]) -> None:
        """Note that all of `targets` have now been compared with `source`."""
        self.verdicts.found.setdefault(source.key, {}).update(found)
        earlier = self.verdicts.compared.get(source.key, frozenset())
        self.verdicts.compared[source.key] = targets if earlier <= targets else earlier | targets

    def row(self, source: str, wanted: Verdict, targets: Mapping[str, object]) -> list[str]:
        """Those of `targets` that have this verdict, once they have been compared."""
        found = self.verdicts.found.get(source, {})
        return [key for key, verdict in found.items() if verdict == wanted and key in targets]

    def nearby(self, source: Vertex, targets: frozenset[str]) -> list[str]:
        """Return the targets that are related to the source, but for those known to lie beyond another."""
        found, wider = [], list[Vertex]()
        for target in sorted(
            map(self._nodes.__getitem__, self.candidates(source, targets)), key=lambda n: n.size
        ):
            if any(
                self._known(n, target) == "holds" and self._known(target, n) == "unrelated" for n in wider
            ):
                continue
            if (verdict := self.verdict(source.key, target.key)) != "unrelated":
                found.append(target.key)
            if verdict == "holds" and not (target.resembles(source) and self.true(target.key, source.key)):
                wider.append(target)
        return found

    def narrowest(
        self,
        source: Vertex,
        targets: Sequence[Vertex],
        wanted: Verdict = "holds",
        accept: Callable[[Vertex], object] = bool,
    ) -> list[Vertex]:
        """The accepted targets with that verdict which contain no other one, and equal no earlier one.

        A target that is known to contain one already kept is never compared with the source.
        """
        kept: list[Vertex] = []
        for target in sorted(targets, key=lambda node: node.size):
            if any(self._known(node, target) == "holds" for node in kept):
                continue
            if self.verdict(source.key, target.key) != wanted or not accept(target):
                continue
            if not any(self.holds(node.key, target.key) for node in kept):
                kept = [
                    node for node in kept if node.size < target.size or not self.holds(target.key, node.key)
                ]
                kept.append(target)
        return kept
