"""Rows written at different offsets are moved in time until none uses a value that is yet to come."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ...algebra.scheme import Equation, Scheme, Signal
from ...algebra.sequences import shift_coefficient, shift_scalar
from ...results.source import AlgorithmError, Diagnostic
from ..editing import boxes
from ..signals import map_signals, owners, signals_of

#: A row, by the name that it defines, or a box, by the position of its first call. Each moves as a whole.
Movable = str | int


class _Use(NamedTuple):
    """If `user` is advanced by n iterations, `used` must be advanced by at least n + `ahead`."""

    user: Movable
    used: Movable
    ahead: int
    equation: Equation
    signal: Signal


def _future(loop: list[_Use]) -> AlgorithmError:
    use = max(loop, key=lambda use: use.ahead)
    name = use.signal.name
    what = "a later value of an oracle" if name.startswith("_") else f"a value of {name} from the future"
    steps = sum(use.ahead for use in loop)
    message = f"this row needs {what}: it would depend on itself {steps} iteration{'s' * (steps > 1)} later"
    hint = "Put the newest value on the left and older ones on the right: x[k+1] = x[k] - t*grad_f(x[k])."
    return AlgorithmError(Diagnostic(message, hint, use.equation.places.get(use.signal, use.equation.place)))


def _loop(reasons: dict[Movable, _Use]) -> list[_Use]:
    seen: dict[Movable, Movable] = {}
    for start in reasons:
        node = start
        while node in reasons and node not in seen:
            seen[node] = start
            node = reasons[node].user
        if seen.get(node) == start:
            loop = [reasons[node]]
            while loop[-1].user != node:
                loop.append(reasons[loop[-1].user])
            return loop
    return []


def _least_advances(uses: list[_Use], start: dict[Movable, int]) -> dict[Movable, int]:
    """Find the least advances from `start` on that serve every use: longest paths, by Bellman and Ford."""
    advance = dict(start)
    reasons: dict[Movable, _Use] = {}
    changed = True
    while changed:
        changed = False
        for use in uses:
            if use.user in advance:
                needed = advance[use.user] + use.ahead
                if needed > advance.get(use.used, needed - 1):
                    advance[use.used], reasons[use.used], changed = needed, use, True
        if loop := _loop(reasons):
            raise _future(loop)
    return advance


def retime(scheme: Scheme) -> Scheme:
    """Move calls only as far as other calls need, and rows only as far as the calls then need."""
    written = {e.defines.name: e.defines.offset for e in scheme.equations if e.defines}
    first = {n: box[0] for box in boxes(scheme) for n in box}
    call_of = {name: first[n] for n, call in enumerate(scheme.calls) for name in signals_of(call)}
    nodes = [
        e.defines.name if e.defines else None if n is None else first[n]
        for e, n in zip(scheme.equations, owners(scheme), strict=True)
    ]
    uses = [
        _Use(node, call_of.get(s.name, s.name), s.offset - written.get(s.name, 0), equation, s)
        for node, equation in zip(nodes, scheme.equations, strict=True)
        for s in equation.terms
        if node is not None and s.name not in scheme.constants
    ][::-1]
    if all(use.ahead <= 0 for use in uses):
        return scheme
    calls = dict.fromkeys(first.values())
    lowest = _least_advances(uses, dict.fromkeys(calls, 0))
    _least_advances(uses, dict.fromkeys(written, 0))  # A loop that feeds no call is an error too.
    backwards = [use._replace(user=use.used, used=use.user) for use in uses[::-1]]
    room = _least_advances(backwards, {n: -lowest[n] for n in calls})
    advance = _least_advances(
        uses, {name: min(0, -room.get(name, 0)) for name in written} | {n: lowest[n] for n in calls}
    )

    return _advance(scheme, nodes, {name: advance[box] for name, box in call_of.items()}, advance)


def _advance(
    scheme: Scheme,
    nodes: Sequence[Movable | None],
    of_calls: Mapping[str, int],
    advance: Mapping[Movable, int],
) -> Scheme:
    """Move each equation as far as its node. `of_calls` says how far each signal of a call moves."""

    def image(steps: int, signal: Signal) -> Signal:
        if signal.name in scheme.constants:
            return signal
        return Signal(signal.name, signal.offset + steps - of_calls.get(signal.name, 0))

    def moved(equation: Equation, steps: int) -> Equation:
        terms = {signal: shift_coefficient(value, steps) for signal, value in equation.terms.items()}
        return map_signals(
            replace(equation, terms=terms, advance=equation.advance + steps), partial(image, steps)
        )

    return replace(
        scheme,
        equations=tuple(
            e if node is None else moved(e, advance[node])
            for node, e in zip(nodes, scheme.equations, strict=True)
        ),
        calls=tuple(
            replace(
                call,
                step=call.step and shift_scalar(call.step, of_calls[call.point]),
                sample=None if call.sample is None else call.sample + of_calls[call.point],
            )
            for call in scheme.calls
        ),
    )
