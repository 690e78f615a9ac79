"""In: a prepared scheme. Out: the same method, written as a plainer one applied to other functions.

Each rewriting is an exact change of the pairs (y, u), and records what the new functions are. The usual
search then compares the result with a target, and what it finds is an instance.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ...algebra.scheme import Scheme
from ...results.source import Refusal
from ...systems.editing import as_inclusions, inlined, is_fixed, meaning_of, meant, trimmed
from ...systems.prepare import prepare, with_an_oracle
from ...systems.products import without_unit
from ...systems.quadratics import opened, whole_step
from ...systems.schedules import freeze
from .composing import composed, tilted
from .forgetting import forgotten, one_step_forgotten, unsigned
from .narrowing import lumped, narrowings
from .proxes import envelopes, projected, with_proxes
from .stacking import stacked
from .sums import summed, weighted, with_ridge


class Opening(NamedTuple):
    scheme: Scheme
    #: Whether it is on the dual, on an envelope or on the whole step. That is seldom a method's name.
    remote: bool = False


def _after(scheme: Scheme, *steps: Callable[[Scheme], Scheme | None]) -> Scheme:
    """Each step gives None where it does not apply."""
    for step in steps:
        scheme = step(scheme) or scheme
    return scheme


def _quadratic(scheme: Scheme) -> Scheme | None:
    found = None if all(c.permits.within or is_fixed(c) for c in scheme.calls) else opened(scheme)
    return found and replace(
        found, calls=tuple(replace(c, oracle="gradient") if c.permits.within else c for c in found.calls)
    )


def _rewritings(prepared: Scheme, typed: Scheme, linear: Scheme | None) -> Iterator[tuple[Scheme, bool]]:
    """The least rewritten first."""
    start = without_unit(prepared)
    yield start, False
    if prepared.calls[-1].slot:
        yield from ((each, False) for each in one_step_forgotten(typed))
    for base in (_after(start, stacked), *([without_unit(linear)] if linear else [])):
        yield base, False
        yield (plain := _after(base, with_proxes, projected, _quadratic, with_proxes)), False
        flat = inlined(as_inclusions(plain))
        primal = _after(flat, composed, summed, with_ridge, tilted)
        on_dual = sum(c.conjugate for c in primal.calls) < sum(c.conjugate for c in flat.calls)
        yield _after(plain if primal is flat else primal, lumped), on_dual
        if dual := composed(flat, dual=True):
            yield dual, True
        yield from ((_after(inlined(each), summed), True) for each in envelopes(base))
    if step := whole_step(start):
        yield step, True


def _unsampled(scheme: Scheme) -> Scheme:
    for call in scheme.calls:
        if call.sample is not None and not is_fixed(call):
            scheme = meant(
                scheme, call.function, tuple(s._replace(draw=call.draw) for s in meaning_of(scheme, call))
            )
    noise = [call.slot and call.slot.head == "noise" for call in scheme.calls]
    calls = (
        c if own else replace(c, sample=None, draw="") for c, own in zip(scheme.calls, noise, strict=True)
    )
    return replace(scheme, calls=tuple(calls))


def _widened(scheme: Scheme) -> Scheme:
    return replace(scheme, calls=tuple(replace(c, oracle=c.permits.within or c.oracle) for c in scheme.calls))


def openings(typed: Scheme, prepared: Scheme) -> Iterator[Opening]:
    seen: list[Scheme] = []
    with suppress(Refusal, ZeroDivisionError):
        # A step is forgotten as it was typed, so that its formula is the author's.
        linear = (found := forgotten(typed := with_an_oracle(typed))) and prepare(found)
        guide = linear or (found := unsigned(without_unit(prepared))) and prepare(found)
        for scheme, remote in _rewritings(prepared, typed, linear):
            if any(scheme is other for other in seen):
                continue
            seen.append(scheme)
            with suppress(Refusal, ZeroDivisionError):
                ready = prepared if len(seen) == 1 else prepare(trimmed(scheme))
                if scaled := weighted(freeze(ready), without_unit(ready), guide and freeze(guide)):
                    ready = prepare(trimmed(scaled))
                yield from [Opening(ready, remote)] * (ready is not prepared)
                while any(call.permits.within for call in ready.calls):
                    yield Opening(ready := _widened(ready), remote)
                if any(call.sample is not None and not is_fixed(call) for call in ready.calls):
                    # No preparing may follow, since calls would then merge that are two.
                    yield Opening(_unsampled(ready), remote)


def closings(prepared: Scheme) -> Iterator[Scheme]:
    """The method with one of its functions set to a known one, so that its call is gone."""
    for scheme in narrowings(without_unit(prepared)):
        with suppress(Refusal, ZeroDivisionError):
            yield prepare(trimmed(scheme))
