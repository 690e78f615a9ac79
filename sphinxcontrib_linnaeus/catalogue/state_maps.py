"""The map between the states of two equivalent algorithms, as formulas."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from ..algebra.coefficient import Coefficient
from ..algebra.laws import Laws
from ..algebra.scheme import Scheme, Signal
from ..formulas.labels import Labels
from ..formulas.matrices import matrix
from ..results.comparison import StateMap
from ..results.links import Setting
from ..results.source import Refusal
from ..systems.signals import origin
from ..systems.state_maps import starts


def _labels(scheme: Scheme, states: Iterable[Signal]) -> Labels:
    return Labels(scheme, start=-max((origin(state).offset for state in states), default=0))


def state_map(
    a: Scheme,
    b: Scheme,
    delays: Sequence[int],
    assumes: Mapping[str, Coefficient] | None = None,
    laws: Laws | None = None,
    origin_of_b: int = 0,
) -> StateMap | None:
    """How to start `b` so that it makes the calls of `a`, where H_a = diag(z^d) H_b diag(z^-d).

    `assumes` gives the scalars that stand for operators in a conditional relation. States that no call
    reads are left out. None if there is no such map, or if it is too large to compute. With the `laws`
    of their schedules, the map is that of iteration k.
    """
    try:
        found = starts(a, b, delays, assumes or {}, laws)
    except Refusal:
        return None
    if found is None or not found.forms:
        return None
    source, target = _labels(a, found.sources), _labels(b, found.forms)
    late = 0
    if laws is not None:
        source, target, late = Labels(a), Labels(b), found.late + origin_of_b
    settings = tuple(
        Setting(target.signal(Signal(name, offset + late)), source.form(form))
        for (name, offset), form in found.forms.items()
    )
    if not all(form.keys() <= set(found.sources) for form in found.forms.values()):
        return StateMap(settings, None, invertible=False)
    entries = [[form.get(state, Coefficient()) for state in found.sources] for form in found.forms.values()]
    return StateMap(settings, matrix(entries, a.tex, brackets=True), found.invertible)
