"""Occurrences of one oracle are one call where their arguments are the same signal, up to a delay."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

from ..algebra.coefficient import IDENTITY
from ..algebra.elimination import Budget, add
from ..algebra.scheme import Equation, Scheme, Signal
from ..algebra.sequences import postponed
from .iteration import Iteration
from .signals import Combination, mapped, owners, signals_of


def _black_box(scheme: Scheme, number: int, equations: Sequence[Equation], age: int) -> Hashable:
    """A key that is equal where, `age` iterations later, the same argument gives the same value."""
    call = scheme.calls[number]
    own = signals_of(call)
    # An iterate besides the argument, as in an argmin of g(x - w), makes the box one of its kind.
    inner = frozenset(
        frozenset(
            (
                own.index(name) if name in own else name if name in scheme.constants else (number,),
                postponed(c, age),
            )
            for (name, _), c in equation.terms.items()
        )
        for equation in equations
        if any(s.name in own and s.name not in (call.argument, call.value) for s in equation.terms)
    )
    return (
        call.function,
        call.conjugate,
        call.oracle,
        None if call.sample is None else call.sample + age,
        inner,
    )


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
    owned = list(zip(scheme.equations, owners(scheme), strict=True))
    traces = {
        n: _traced(iteration, iteration.outputs[n], budget)
        for n in iteration.order
        if names.count(names[n]) > 1
    }
    kept: dict[Hashable, list[int]] = {}
    dropped: set[int] = set()
    images: dict[str, Signal] = {}
    for number in sorted(traces, key=lambda n: traces[n][0]):
        age, form = traces[number]
        box = _black_box(scheme, number, [e for e, owner in owned if owner == number], age)
        rivals = kept.setdefault((box, frozenset(form.keys() & iteration.inputs)), [])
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

    values = (value for equation, owner in owned if owner in dropped for value in equation.terms.values())
    return replace(
        scheme,
        equations=tuple(mapped(equation, image) for equation, owner in owned if owner not in dropped),
        rigid=scheme.rigid.union(*(weight.names for value in values for weight in value.weights())),
        calls=tuple(call for number, call in enumerate(scheme.calls) if number not in dropped),
    )
