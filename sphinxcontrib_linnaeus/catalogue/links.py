"""From a witness to a link in the names of two authors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..algebra.coefficient import Coefficient
from ..algebra.scheme import Scheme, Signal
from ..algebra.sequences import COUNTER, Element, K
from ..notation.names import tex_of
from ..relations.form import Form, function_names
from ..relations.graph import Graph
from ..relations.matching.shifts import Alignment
from ..relations.search import Kinship, Pair, Subject
from ..relations.witness import Witness
from ..results.links import Caveat, Kind, Link, Pairing, Renaming, Scope, Setting, Vanishing, indicator
from ..results.source import Formula, Refusal
from ..systems.likeness import same_states
from ..systems.schedules import element_tex
from .instances import with_functions
from .naming import Naming, symbol, vanished
from .provisos import with_provisos
from .reading import Portion
from .schedules import Scheduled
from .stages import matched


class Finding(NamedTuple):
    alignment: Alignment
    witness: Witness
    scope: Scope
    needs_inverse: bool


def _shared(mine: Sequence[str], theirs: Sequence[str]) -> frozenset[tuple[int, int]]:
    return frozenset((i, theirs.index(name)) for i, name in enumerate(mine) if name in theirs)


def _kinship(mine: Scheme, theirs: Scheme) -> Kinship:
    return Kinship(
        _shared(function_names(mine), function_names(theirs)), _shared(mine.operators, theirs.operators)
    )


class Linker:
    """Algorithms with the same forms and the same names in common share one finding."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._findings: dict[tuple[str, str, Kinship, bool], Finding | None] = {}
        self._frozen: dict[tuple[str, str, Kinship], Witness | None] = {}

    def finding(self, source: Portion, target: Portion) -> Finding | None:
        mine, theirs = source.subject().form.scheme, target.subject().form.scheme
        key = source.node.key, target.node.key, _kinship(mine, theirs), bool(source.way or target.way)
        if key not in self._findings:
            self._findings[key] = self._find(source, target, key[2])
        return self._findings[key]

    def _find(self, source: Portion, target: Portion, kinship: Kinship) -> Finding | None:
        graph, a, b = self._graph, source.node.key, target.node.key
        verdict = graph.verdict(a, b)
        if verdict in ("unrelated", "undecided"):
            return None
        pair = graph.pair(a, b)
        best = pair.best(kinship, verdict)
        if best is None:
            return None
        scope: Scope = "special-case"
        alignment, witness = best
        if witness.squared is not None:
            scope = "conditional"
        elif (
            verdict != "varied"
            and not (source.way or target.way)
            and source.node.signature == target.node.signature
            and graph.true(b, a)
        ):
            scope = "equivalent"
            if not witness.formality and not graph.holds(b, a):
                witness = witness._replace(formality="range")
        return Finding(alignment, witness, scope, pair.needs_inverse(witness))

    def same_states(self, source: Portion, target: Portion, link: Link) -> dict[Signal, Signal] | None:
        """Each state of the source as one of the target, where the two differ only in names and settings."""
        finding = self.finding(source, target)
        if (
            finding is None
            or finding.witness.timing
            or link.kinds != ("oracle",)
            or link.vanishing
            or link.reflected
            or link.assumes
        ):
            return None
        mine, theirs = source.subject().form, target.subject().form
        naming = Naming(mine, theirs, finding.witness.settings.scalars)
        try:
            return same_states(*matched(mine, theirs, finding.witness, naming, link))
        except Refusal:
            return None

    def link(self, source: Portion, target: Portion) -> Link | None:
        """Without its two labels."""
        link = self._between(source, target)
        if link is None or not (source.way or target.way or source.subject().form.scheme.meanings):
            return link
        return with_functions(
            link,
            source.subject().form.scheme,
            target.subject().form.scheme,
            source.node.size < target.node.size,
        )

    def _between(self, source: Portion, target: Portion) -> Link | None:
        finding = self.finding(source, target)
        if finding is None:
            return None
        first, second = source.subject(), target.subject()
        link = _link(first, second, finding)
        if finding.witness.timing:
            if not (first.form.varies or second.form.varies):
                return link
            return link._replace(held=self._held(source, target, link))
        if not second.form.varies:
            return link
        settings = (_as_sequence(setting, second.form.scheme) for setting in link.settings)
        return link._replace(settings=tuple(settings), held=link.settings)

    def _held(self, source: Portion, target: Portion, link: Link) -> tuple[Setting, ...]:
        """The settings with every coefficient held constant, if the same steps then serve."""
        first, second = source.subject(), target.subject()
        key = source.node.key, target.node.key, _kinship(first.form.scheme, second.form.scheme)
        if key not in self._frozen:
            pair = Pair(first, second)
            verdict = pair.verdict()
            best = pair.best(key[2], verdict) if verdict in ("holds", "formal") else None
            self._frozen[key] = best and best[1]
        witness = self._frozen[key]
        if witness is None or (_kinds(first.form, witness), _vanishing(second.form, witness)) != (
            link.kinds,
            link.vanishing,
        ):
            return ()
        scalars = witness.settings.scalars
        naming = Naming(first.form, second.form, scalars)
        settings = naming.settings(second.form, scalars, witness.operator_values(first.form))
        return _without_counter(settings, first.form.scheme, second.form.scheme)


def _counters(scheme: Scheme) -> set[str]:
    """Return the parameters that stand for the iteration's number where coefficients are held constant."""
    schedules = scheme.exact.schedules if scheme.exact else {}
    return {
        name for name, schedule in schedules.items() if schedule.value == K and name == scheme.tex[COUNTER]
    }


def _without_counter(settings: Sequence[Setting], source: Scheme, target: Scheme) -> tuple[Setting, ...]:
    """Leave the target's counter out. Nobody can choose it, so settings that need a value for it are none."""
    others = tuple(setting for setting in settings if setting.name.text not in _counters(target))
    for counter in (setting for setting in settings if setting not in others):
        unused = counter.free and not any(counter.alias in setting.uses for setting in others)
        if not (unused or counter.alias in _counters(source)):
            return ()
    return others


def assumed(source: Form, witness: Witness) -> Coefficient:
    """The operator that a conditional witness takes to be a multiple of the identity."""
    k = Coefficient.operator(source.symbols[witness.squared or 0])
    return k.transpose() * k if witness.tall else k * k.transpose()


def _kinds(source: Form, witness: Witness) -> tuple[Kind, ...]:
    kinds: dict[Kind, object] = {
        "shift": witness.shifted,
        "conjugate": witness.conjugated,
        "repetition": source.repeats > 1,
    }
    return tuple(kind for kind, used in kinds.items() if used) or ("oracle",)


def _vanishing(target: Form, witness: Witness) -> tuple[Vanishing, ...]:
    return tuple(vanished(target.scheme, function_names(target.scheme)[f]) for f in witness.vanishing)


def _as_sequence(setting: Setting, scheme: Scheme) -> Setting:
    """A free sequence of the target that is set to a constant."""
    name = setting.name.text
    if Element(name) not in scheme.tex:
        return setting
    return setting._replace(
        name=Formula(element_tex(Element(name), scheme.tex), name), indexed=True, alias=None
    )


def _link(first: Subject, second: Subject, finding: Finding) -> Link:
    source, target, witness = first.form, second.form, finding.witness
    functions = [symbol(target.scheme, name) for name in function_names(target.scheme)]
    caveats: dict[Caveat, object] = {"invertible": finding.needs_inverse, "formal": witness.formality}
    link = Link(
        "",
        "",
        finding.scope,
        _kinds(source, witness),
        source.repeats,
        vanishing=_vanishing(target, witness),
        caveats=tuple(caveat for caveat, applies in caveats.items() if applies),
        conjugated=tuple(functions[f] for f in witness.conjugated),
        reflected=() if source.maps else tuple(functions[f] for f in witness.reflected),
        pairings=tuple(Pairing(c.target_call, c.target_copy, c.delay) for c in witness.couplings),
        formality=witness.formality,
    )
    if witness.timing:
        link = Scheduled(source, second, witness).completed(link)
        return link._replace(renamed=_renamed(source.scheme, target.scheme, witness, link.settings))
    naming = Naming(source, target, witness.settings.scalars)
    settings = naming.settings(target, witness.settings.scalars, witness.operator_values(source))
    delta = Formula(tex_of(naming.delta), naming.delta)
    link = link._replace(
        settings=settings,
        assumes=() if witness.squared is None else (naming.setting(delta, assumed(source, witness)),),
        renamed=_renamed(source.scheme, target.scheme, witness, settings),
        excluded=naming.conditions(witness.settings.excluded),
    )
    return with_provisos(link, first, second, witness, naming)


def _renamed(
    mine: Scheme, theirs: Scheme, witness: Witness, settings: Sequence[Setting]
) -> tuple[Renaming, ...]:
    """The target's functions that change their names, each with what it is in the source."""
    names = function_names(theirs)
    renamed = {}
    for coupling in witness.couplings:
        own, other = mine.calls[coupling.source_call], theirs.calls[coupling.target_call]
        if own.slot and not own.slot.traits.derived:
            continue
        name, value = symbol(theirs, other.function), symbol(mine, own.function)
        starred = own.conjugate != (other.conjugate != (names.index(other.function) in witness.conjugated))
        if of_set := own.permits.of_set and not other.permits.of_set:
            value = indicator(value)
        plain = value
        if starred:
            value = Formula(f"{{{value.tex}}}^*", f"{value.text}^*")
        # Where t is set to 2t, the target's S_t is not the source's, unless its label has a name to spare.
        moved = [setting.idle for setting in settings if setting.name.text in other.labels]
        relabelled = len(moved) == len(other.labels) and not all(moved)
        if other.function != own.function or starred or of_set or relabelled:
            renamed[other.function] = Renaming(name, value, own.function, starred, of_set, plain)
    return tuple(renamed.values())
