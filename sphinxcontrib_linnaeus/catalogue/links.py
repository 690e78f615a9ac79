"""From a witness to a link in the names of two authors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..algebra.coefficient import Coefficient
from ..algebra.scheme import Scheme
from ..notation.names import tex_of
from ..relations.form import Form, function_names
from ..relations.graph import Graph
from ..relations.matching.shifts import Alignment
from ..relations.search import Kinship
from ..relations.witness import Witness
from ..results.links import Caveat, Kind, Link, Pairing, Renaming, Scope, indicator
from ..results.source import Formula
from .naming import Naming, symbol, vanished
from .reading import Portion


class Finding(NamedTuple):
    alignment: Alignment
    witness: Witness
    scope: Scope
    needs_inverse: bool


def _shared(mine: Sequence[str], theirs: Sequence[str]) -> frozenset[tuple[int, int]]:
    return frozenset((i, theirs.index(name)) for i, name in enumerate(mine) if name in theirs)


class Linker:
    """Algorithms with the same forms and the same names in common share one finding."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._findings: dict[tuple[str, str, Kinship], Finding | None] = {}

    def finding(self, source: Portion, target: Portion) -> Finding | None:
        mine, theirs = source.subject().form.scheme, target.subject().form.scheme
        functions = _shared(function_names(mine), function_names(theirs))
        key = source.node.key, target.node.key, Kinship(functions, _shared(mine.operators, theirs.operators))
        if key not in self._findings:
            self._findings[key] = self._find(source, target, key[2])
        return self._findings[key]

    def _find(self, source: Portion, target: Portion, kinship: Kinship) -> Finding | None:
        graph, a, b = self._graph, source.node.key, target.node.key
        verdict = graph.verdict(a, b)
        if verdict not in ("holds", "conditional"):
            return None
        pair = graph.pair(a, b)
        best = pair.best(kinship, verdict == "conditional")
        if best is None:
            return None
        scope: Scope = "special-case"
        if verdict == "conditional":
            scope = "conditional"
        elif source.node.signature == target.node.signature and graph.holds(b, a):
            scope = "equivalent"
        return Finding(*best, scope, pair.needs_inverse(best[1]))

    def link(self, source: Portion, target: Portion) -> Link | None:
        """Without its two labels."""
        finding = self.finding(source, target)
        return finding and _link(source.subject().form, target.subject().form, finding)


def assumed(source: Form, witness: Witness) -> Coefficient:
    """The operator that a conditional witness takes to be a multiple of the identity."""
    k = Coefficient.operator(source.symbols[witness.squared or 0])
    return k.transpose() * k if witness.tall else k * k.transpose()


def _link(source: Form, target: Form, finding: Finding) -> Link:
    witness, mine, theirs = finding.witness, source.scheme, target.scheme
    naming = Naming(source, target, witness.settings.scalars)
    functions = [symbol(theirs, name) for name in function_names(theirs)]
    kinds: dict[Kind, object] = {
        "shift": witness.shifted,
        "conjugate": witness.conjugated,
        "repetition": source.repeats > 1,
    }
    caveats: dict[Caveat, object] = {
        "frozen": mine.frozen or theirs.frozen,
        "constants": mine.constants or theirs.constants,
        "invertible": finding.needs_inverse,
    }
    assumes = []
    if witness.squared is not None:
        assumes.append(naming.setting(Formula(tex_of(naming.delta), naming.delta), assumed(source, witness)))
    return Link(
        "",
        "",
        finding.scope,
        tuple(kind for kind, used in kinds.items() if used) or ("oracle",),
        source.repeats,
        naming.settings(target, witness.settings.scalars, witness.operator_values(source)),
        tuple(vanished(theirs, functions[f].text) for f in witness.vanishing),
        tuple(assumes),
        tuple(caveat for caveat, applies in caveats.items() if applies),
        tuple(functions[f] for f in witness.conjugated),
        tuple(functions[f] for f in witness.reflected),
        _renamed(mine, theirs, witness),
        pairings=tuple(Pairing(c.target_call, c.target_copy, c.delay) for c in witness.couplings),
        excluded=naming.conditions(witness.settings.excluded),
    )


def _renamed(mine: Scheme, theirs: Scheme, witness: Witness) -> tuple[Renaming, ...]:
    """The target's functions that change their names, each with what it is in the source."""
    names = function_names(theirs)
    renamed = {}
    for coupling in witness.couplings:
        own, other = mine.calls[coupling.source_call], theirs.calls[coupling.target_call]
        name, value = symbol(theirs, other.function), symbol(mine, own.function)
        starred = own.conjugate != (other.conjugate != (names.index(other.function) in witness.conjugated))
        if of_set := own.permits.of_set and not other.permits.of_set:
            value = indicator(value)
        if starred:
            value = Formula(f"{{{value.tex}}}^*", f"{value.text}^*")
        if other.function != own.function or starred or of_set:
            renamed[other.function] = Renaming(name, value, own.function, starred, of_set)
    return tuple(renamed.values())
