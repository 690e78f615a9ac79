"""Occurrences of one oracle are one call where their arguments are the same signal, up to a delay."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from ..algebra.coefficient import IDENTITY
from ..algebra.elimination import Budget, add
from ..algebra.scheme import Scheme, Signal
from .iteration import Iteration
from .signals import Combination, mapped, owners, signals_of


def black_boxes(scheme: Scheme) -> list[Hashable]:
    """For each call, a key that is equal where the same argument gives the same value."""
    inner: list[list[Hashable]] = [[] for _ in scheme.calls]
    for equation, number in zip(scheme.equations, owners(scheme), strict=True):
        if number is None:
            continue
        call = scheme.calls[number]
        own = signals_of(call)
        if any(s.name in own and s.name not in (call.argument, call.value) for s in equation.terms):
            # An iterate besides the argument, as in an argmin of g(x - w), makes the box one of its kind.
            inner[number].append(
                frozenset(
                    (own.index(name) if name in own else name if name in scheme.constants else (number,), c)
                    for (name, _), c in equation.terms.items()
                )
            )
    return [
        (call.function, call.conjugate, call.oracle, frozenset(keys))
        for call, keys in zip(scheme.calls, inner, strict=True)
    ]


def _traced(iteration: Iteration, output: Signal, budget: Budget) -> tuple[int, Combination]:
    """How many iterations back an argument first depends on an oracle value, and its form there."""
    form = first = iteration.value(output)
    for age in range(len(iteration.states) + 1):
        if not form.keys().isdisjoint(iteration.inputs):
            return age, form
        form = iteration.following(form, budget)
    return 0, first


def _same(iteration: Iteration, a: Combination, b: Combination, budget: Budget) -> bool:
    """Whether the difference dies out from every starting point, whatever the oracles return."""
    difference = dict(a)
    add(difference, -IDENTITY, b, budget)
    for _ in iteration.states:
        if not difference or not difference.keys().isdisjoint(iteration.inputs):
            break
        difference = iteration.following(difference, budget)
    return not difference


def merged(scheme: Scheme, iteration: Iteration, budget: Budget) -> Scheme:
    """One round of merging, which keeps the newest occurrence. Gives the scheme itself if nothing merges."""
    names = [call.function for call in scheme.calls]
    if len(set(names)) == len(names):
        return scheme
    boxes = black_boxes(scheme)
    traces = {
        n: _traced(iteration, iteration.outputs[n], budget)
        for n in iteration.order
        if boxes.count(boxes[n]) > 1
    }
    kept: dict[Hashable, list[int]] = {}
    dropped: set[int] = set()
    images: dict[str, Signal] = {}
    for number in sorted(traces, key=lambda n: traces[n][0]):
        age, form = traces[number]
        rivals = kept.setdefault((boxes[number], frozenset(form.keys() & iteration.inputs)), [])
        twin = next((n for n in rivals if _same(iteration, traces[n][1], form, budget)), None)
        if twin is None:
            rivals.append(number)
        else:
            dropped.add(number)
            images[scheme.calls[number].value] = Signal(scheme.calls[twin].value, traces[twin][0] - age)
    if not dropped:
        return scheme

    def image(signal: Signal) -> Signal:
        name, delay = images.get(signal.name, (signal.name, 0))
        return Signal(name, signal.offset + delay)

    equations = zip(scheme.equations, owners(scheme), strict=True)
    return replace(
        scheme,
        equations=tuple(mapped(equation, image) for equation, owner in equations if owner not in dropped),
        calls=tuple(call for number, call in enumerate(scheme.calls) if number not in dropped),
    )
