"""A witness carried out: the target as a scheme, after each step."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..algebra.scheme import Scheme
from ..relations.form import Form, function_names
from ..relations.witness import Witness
from ..results.comparison import StepKind
from ..results.links import Link
from ..systems import transform
from .naming import Naming


def stages(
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
        cones = [orbit for orbit, port in zip(source.orbits, source.ports, strict=True) if port.cone]
        factors = zip(cones, map(naming.scalar, witness.settings.factors), strict=True)
        yield (
            "rename",
            transform.rescale(
                scheme, {scheme.calls[n].subgradient: f for orbit, f in factors for n, _ in orbit}
            ),
        )


def matched(
    source: Form, target: Form, witness: Witness, naming: Naming, link: Link
) -> tuple[Scheme, Scheme]:
    """The source, and the target after all steps but the shift. Their calls correspond by position."""
    after = [scheme for _, scheme in stages(source, target, witness, naming, link, shifting=False)]
    mine, theirs = source.scheme, after[-1] if after else target.scheme
    if squares := source.roots.eliminated:
        # With L written as sqrt(L)² on both sides, equal coefficients are equal as they stand.
        return transform.substitute(mine, squares, {}), transform.substitute(theirs, squares, {})
    return mine, theirs
