"""Whether two schemes with one transfer function also have the same runs, from every start."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ..algebra.elimination import Budget
from ..algebra.laws import Laws
from ..algebra.scheme import Scheme
from ..algebra.skew import Relationship, SkewRing
from .motion import relationships


def _runs(
    ring: SkewRing, scheme: Scheme, delays: Sequence[int], constants: bool, shared: Collection[str]
) -> list[Relationship]:
    """The equations that its points and subgradients meet, together with the constants that are `shared`."""
    ports = {name: (f"{n}", 0) for n, name in enumerate(sorted(shared))}
    for n, (call, delay) in enumerate(zip(scheme.calls, delays, strict=True)):
        ports |= {call.point: (f"{n}y", delay), call.subgradient: (f"{n}u", delay)}
    rows = relationships(scheme, constants)
    _, left = ring.eliminated(rows, {name: None for row in rows for name in row if name not in ports})
    return [
        {
            ports[name][0]: {power - ports[name][1]: w for power, w in value.items()}
            for name, value in row.items()
        }
        for row in left
    ]


def extra_runs(
    source: Scheme, target: Scheme, delays: Sequence[int], laws: Laws, *, constants: bool
) -> list[bool]:
    """Whether the source, and whether the target, has runs that the other lacks. Raises Refusal.

    Calls correspond by position, and operators count as scalars. Without `constants`, those are zero.
    """
    ring, shared = SkewRing(laws, Budget()), set(source.constants) & set(target.constants)
    a = _runs(ring, source, [0] * len(delays), constants, shared)
    b = _runs(ring, target, delays, constants, shared)
    return [not ring.implies(a, b), not ring.implies(b, a)]
