"""The full account of one pair: each step of the witness, every solution, and the map between states."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ..algebra.coefficient import IDENTITY, Coefficient
from ..algebra.scalar import Scalar
from ..algebra.scheme import Equation, Scheme
from ..formulas.values import transfer_matrix
from ..relations.form import Form, function_names
from ..relations.matching.equations import Equations
from ..relations.matching.parameters import complete
from ..relations.overlap import meetings
from ..relations.solving.budget import Allowance, Exhausted
from ..relations.verify import Trial
from ..relations.witness import Witness
from ..results.comparison import Account, Explanation, Overlap, Solution, Step, StepKind
from ..results.links import Link
from ..results.source import Refusal
from ..systems import transform
from .difference import difference
from .links import Finding, assumed
from .naming import Naming, vanished
from .reading import Portion
from .state_maps import state_map
from .workspace import Specimen, Workspace


def comparison(workspace: Workspace, first: Specimen, second: Specimen) -> Account:
    ways = [(a, b, part) for a, b in ((first, second), (second, first)) for part in (a.whole, *a.repeated)]
    found: dict[int, Explanation] = {}
    for source, target, part in ways:
        side = 0 if source is first else 1
        if side not in found and (link := workspace.link(source, target, part)):
            found[side] = _explanation(workspace, part, target.whole, link)
    if found:
        explanations = sorted(found.values(), key=lambda explanation: explanation.link.scope == "conditional")
        return Account(first.label, second.label, tuple(explanations))
    if any(workspace.graph.verdict(part.node.key, b.whole.node.key) == "undecided" for _, b, part in ways):
        return Account(first.label, second.label, undecided=True)
    return Account(
        first.label, second.label, (), tuple(_overlaps(first, second)), difference(workspace, first, second)
    )


def _explanation(workspace: Workspace, source: Portion, target: Portion, link: Link) -> Explanation:
    finding = workspace.linker.finding(source, target)
    assert finding is not None
    mine, theirs, witness = source.subject().form, target.subject().form, finding.witness
    naming = Naming(mine, theirs, witness.settings.scalars)
    stages = list(_stages(mine, theirs, witness, naming, link))
    steps, states = [], None
    # A step whose formula is too large to write is left out; the witness was verified without it.
    for kind, scheme in stages:
        with suppress(Refusal):
            final = kind == stages[-1][0]
            steps.append(Step(kind, transfer_matrix(mine.scheme if final else scheme)))
    with suppress(Refusal):
        unshifted = list(_stages(mine, theirs, witness, naming, link, shifting=False))
        assumes = {} if witness.squared is None else {naming.delta: assumed(mine, witness)}
        delays = [coupling.delay for coupling in witness.couplings]
        # With L written as sqrt(L)² on both sides, equal coefficients are equal as they stand.
        schemes = mine.scheme, unshifted[-1][1] if unshifted else theirs.scheme
        a, b = (
            transform.substitute(s, mine.roots.eliminated, {}) if mine.roots.eliminated else s
            for s in schemes
        )
        states = state_map(a, b, delays, assumes)
    return Explanation(link, tuple(steps), tuple(dict.fromkeys(_solutions(mine, theirs, finding))), states)


def _stages(
    source: Form, target: Form, witness: Witness, naming: Naming, link: Link, shifting: bool = True
) -> Iterator[tuple[StepKind, Scheme]]:
    """The target after each step that does something."""
    scheme, names = target.scheme, function_names(target.scheme)
    if source.repeats > 1:
        scheme = transform.repeat(scheme, source.repeats)
        yield "repeat", scheme
    gone = [names[f] for f in witness.vanishing]
    staying = [i for i, call in enumerate(scheme.calls) if call.function not in gone]
    order = [
        staying.index(c.target_copy * len(target.scheme.calls) + c.target_call) for c in witness.couplings
    ]
    if gone:
        scheme = transform.vanish(scheme, gone)
        yield "vanish", scheme
    if link.assumes or not all(setting.idle for setting in link.settings):
        operators = dict(zip(scheme.operators, witness.operator_values(source), strict=True))
        scheme = transform.substitute(scheme, naming.values(target, witness.settings.scalars), operators)
        symbols = {name: source.scheme.tex[name] for name in source.symbols if name in source.scheme.tex}
        scheme = replace(
            scheme, tex={**source.scheme.tex, **scheme.tex, **symbols}, roots=source.scheme.roots
        )
        yield "set", scheme
    if witness.conjugated:
        scheme = transform.conjugate(scheme, [names[f] for f in witness.conjugated])
        yield "conjugate", scheme
    if witness.shifted and shifting:
        delays = dict(zip(order, (coupling.delay for coupling in witness.couplings), strict=True))
        scheme = transform.shift(scheme, [delays[i] for i in range(len(order))])
        yield "shift", scheme
    if link.renamed or witness.reflected or order != sorted(order) or witness.settings.factors:
        scheme = transform.reorder(transform.reflect(scheme, [names[f] for f in witness.reflected]), order)
        yield (
            "rename",
            _rescaled(scheme, source, [naming.scalar(factor) for factor in witness.settings.factors]),
        )


def _rescaled(scheme: Scheme, source: Form, factors: list[Scalar]) -> Scheme:
    """A normal cone absorbs a positive factor: write the scheme in the source's own normal vectors."""
    cones = [orbit for orbit, port in zip(source.orbits, source.ports, strict=True) if port.cone]
    scales = {
        scheme.calls[call].subgradient: Coefficient.of(1 / factor)
        for orbit, factor in zip(cones, factors, strict=True)
        for call, _ in orbit
    }

    def scaled(equation: Equation) -> Equation:
        return replace(equation, terms={s: c * scales.get(s.name, 1) for s, c in equation.terms.items()})

    return replace(scheme, equations=tuple(map(scaled, scheme.equations)))


def _solutions(source: Form, target: Form, finding: Finding) -> Iterator[Solution]:
    """Every branch of the witness's alignment."""
    witness = finding.witness
    try:
        every = complete(Equations(source, finding.alignment, Allowance(), witness.squared))
    except Exhausted:
        every = []
    confirmed = [
        s
        for s in every
        if not source.operators or Trial(source, target, witness._replace(settings=s)).holds("square")
    ]
    for settings in confirmed or [witness.settings]:
        naming = Naming(source, target, settings.scalars)
        values = naming.settings(target, settings.scalars, witness.operator_values(source))
        yield Solution(values, naming.conditions(settings.excluded))


def _overlaps(first: Specimen, second: Specimen) -> Iterator[Overlap]:
    a, b = first.whole.subject(), second.whole.subject()
    swapped = a.form.operators > b.form.operators
    source, target = (b, a) if swapped else (a, b)
    for form, gone, scalars, witness in meetings(source.form, target.target):
        naming = Naming(form, target.form, (*scalars, *witness.settings.scalars))
        operators = [
            Coefficient.operator(n) if form.operators else IDENTITY for n in source.form.scheme.operators
        ]
        own = naming.settings(source.form, scalars, operators)
        theirs, names = target.form.scheme, function_names(target.form.scheme)
        sides = [
            (
                tuple(s._replace(free=s.free or s.idle) for s in own),
                tuple(vanished(form.scheme, name) for name in gone),
            ),
            (
                naming.settings(target.form, witness.settings.scalars, witness.operator_values(form)),
                tuple(vanished(theirs, names[f]) for f in witness.vanishing),
            ),
        ]
        (one, one_gone), (two, two_gone) = sides[::-1] if swapped else sides
        yield Overlap(
            one, two, naming.conditions(witness.settings.excluded), one_gone, two_gone, witness.shifted
        )
