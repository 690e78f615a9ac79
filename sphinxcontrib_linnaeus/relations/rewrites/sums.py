"""Functions that are sums or multiples: f + λg, f + λ‖x‖²/2, λg and -f."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations

from ...algebra.coefficient import IDENTITY, Coefficient
from ...algebra.elimination import Budget, eliminate
from ...algebra.functions import Summand, scaled
from ...algebra.operators import sign
from ...algebra.recurrences import NumericRun, Recurrences
from ...algebra.scalar import ONE, SHIFT, ZERO, Scalar, powers_of
from ...algebra.scheme import Call, Scheme, Signal
from ...algebra.sequences import varies
from ...systems.editing import (
    argument,
    calls_of,
    exchanged,
    meaning_of,
    meant,
    ratio,
    replaced,
    times,
    with_call,
)
from ...systems.signals import is_operator, transposed
from ...systems.steady import at_rest
from ...systems.transfer import scalar_transfer


def _gradients(scheme: Scheme) -> dict[str, list[int]]:
    """The functions of which only gradients are taken."""
    return {
        name: own
        for name, own in calls_of(scheme).items()
        if all(scheme.calls[n].oracle == "gradient" and not scheme.calls[n].conjugate for n in own)
    }


def _column(scheme: Scheme, call: Call) -> dict[tuple[int, int], Coefficient]:
    """By equation and offset, the weights of a subgradient."""
    terms = ((n, s, c) for n, equation in enumerate(scheme.equations) for s, c in equation.terms.items())
    return {(n, signal.offset): value for n, signal, value in terms if signal.name == call.subgradient}


def _constant(value: Scalar | None) -> bool:
    return bool(value and not any(map(varies, value.names)))


def summed(scheme: Scheme) -> Scheme | None:
    """Gradients that are always taken at one point, and used in one proportion, are that of a sum."""
    for (name, first), (_, second) in combinations(_gradients(scheme).items(), 2):
        if len(first) != len(second):
            continue
        pairs = [(scheme.calls[a], scheme.calls[b]) for a, b in zip(first, second, strict=True)]
        factor, *others = {ratio(_column(scheme, b), _column(scheme, a)) for a, b in pairs}
        samples = [{(c.draw, c.sample) for c in pair if c.sample is not None} for pair in pairs]
        if others or not factor or not _constant(factor) or any(len(own) > 1 for own in samples):
            continue
        if all(argument(scheme, a) == argument(scheme, b) for a, b in pairs):
            mine, theirs = (meaning_of(scheme, call) for call in pairs[0])
            # The factor goes with the function whose weight has it, as λ does in t∇f + tλ∇g.
            unit = 1 / factor if len(factor.denominator.str()) > len(factor.numerator.str()) else ONE
            for number, (a, b) in zip(first, pairs, strict=True):
                scheme = replaced(scheme, b.subgradient, {})
                scheme = replaced(scheme, a.subgradient, {Signal(a.subgradient): Coefficient.of(1 / unit)})
                scheme = with_call(
                    scheme, number, a if b.sample is None else replace(a, sample=b.sample, draw=b.draw)
                )
            scheme = meant(exchanged(scheme, second), name, scaled((*mine, *scaled(theirs, factor)), unit))
            return summed(scheme) or scheme
    return None


def with_ridge(scheme: Scheme) -> Scheme | None:
    """Weight decay that goes wherever the gradient goes is a quadratic in the function."""
    for name, own in _gradients(scheme).items():
        call = scheme.calls[own[0]]
        iterate = next((n for n, c in at_rest(argument(scheme, call)).items() if c == IDENTITY), None)
        rows = (at_rest(equation.terms) for equation in scheme.equations)
        row = next((row for row in rows if call.subgradient in row and call.point not in row), {})
        decay = ratio({0: row[iterate]}, {0: row[call.subgradient]}) if iterate and iterate in row else None
        if decay and _constant(decay) and sign(decay) and not scheme.operators:
            # In a step that ascends, the two have opposite signs.
            if sign(decay) < 0 and decay.number:
                continue
            for each in (scheme.calls[n] for n in own):
                shrunk = times(Coefficient.of(-decay), argument(scheme, each))
                scheme = replaced(scheme, each.subgradient, {Signal(each.subgradient): IDENTITY, **shrunk})
            return meant(scheme, name, (*meaning_of(scheme, call), Summand("squares", weight=decay)))
    return None


def _subgradient(call: Call) -> str:
    """Of the function itself."""
    return call.point if call.conjugate else call.subgradient


def _balance(scheme: Scheme, dual: str = "") -> dict[str, Scalar]:
    """By function, its weight in the sum of subgradients that is zero at a fixed point.

    The set `dual` holds a dual variable, so its points are the subgradients.
    """
    functions = {c.point if c.function == dual else _subgradient(c): f"'{c.function}" for c in scheme.calls}
    rows = []
    for equation in scheme.equations:
        row: dict[str, Scalar] = {}
        for name, value in at_rest(equation.terms).items():
            if name not in scheme.constants:
                row[functions.get(name, name)] = row.get(functions.get(name, name), ZERO) + value.commuted()
        rows.append({name: value for name, value in row.items() if value})
    pivots, left = eliminate(rows, {n for row in rows for n in row if not n.startswith("'")}, Budget())
    for row in (*left.values(), *reversed(pivots.values())):
        if len(own := {name[1:]: value for name, value in row.items() if name.startswith("'")}) > 1:
            return own
    return {}


def _without_operators(value: Scalar, scheme: Scheme) -> Scalar | None:
    """The c of cAᵐ. Its sign is that of a reflection if there is an operator, and is dropped."""
    for factor, exponent in value.factors()[1]:
        if factor.name in scheme.operators:
            value /= factor**exponent
            value *= sign(value) or 1
    return value if value.names.isdisjoint((*scheme.operators, *scheme.frozen)) else None


def _same(value: Fraction, _name: str) -> Fraction:
    return value


def _ascends(scheme: Scheme, own: list[int]) -> bool:
    """Whether a gradient's first effect on its own points is along it, where parameters are below 1."""
    transfer = scalar_transfer(scheme)
    total = sum((transfer[i][j] for i in own for j in own), ZERO)
    above, below = (
        max(powers_of(part, SHIFT).items(), default=(0, ZERO))[1]
        for part in (total.numerator, total.denominator)
    )
    with suppress(ArithmeticError, ValueError):
        trials = (partial(_same, Fraction(n, 7)) for n in (1, 6))
        return all(NumericRun(Recurrences({}), draw).of(above / below, 0) > 0 for draw in trials)
    return False


def weighted(prepared: Scheme, scheme: Scheme, linear: Scheme | None) -> Scheme | None:
    """With each function as the multiple of it that the method minimises. `scheme` has the schedules.

    Where there are fixed maps, it is the `linear` method without them that shows which way it steps.
    """
    # Neither a set nor a mirror map has a multiple that would say anything.
    functions = {
        name: own
        for name, own in calls_of(prepared).items()
        if not ((first := prepared.calls[own[0]]).permits.of_set or first.conjugate and first.permits.direct)
    }
    # A general map is not minimised, and a product with a matrix has no sign of its own.
    gradients = [
        name for name in _gradients(prepared) if not is_operator(scheme, name) or name in scheme.meanings
    ]
    balance = (
        _balance(prepared)
        if len(functions) > 1 and len(calls_of(prepared)) == len({c.function for c in prepared.calls})
        else {}
    )
    base = next((name for name in (*_gradients(prepared), *functions) if name in balance), None)
    sets = [call.function for call in prepared.calls if call.permits.cone]
    if not base and len(sets) == 1 and transposed(prepared) and (balance := _balance(prepared, sets[0])):
        base = sets[0]
    base = base or next(iter(gradients), None)
    if base is None:
        return None
    guide = linear if linear and base in calls_of(linear) else prepared
    convex = any(summand.shape == "envelope" for summand in scheme.meanings.get(base, ()))
    unit = -ONE if base in gradients and not convex and _ascends(guide, calls_of(guide)[base]) else ONE
    factors = {base: unit}
    for name in functions if base in balance else ():
        factor = (
            _without_operators(unit * balance[name] / balance[base], prepared) if name in balance else None
        )
        if factor and name != base and (name in gradients or sign(factor) > 0):
            factors[name] = factor
    factors = {name: factor for name, factor in factors.items() if factor != 1}
    for name, factor in factors.items():
        for call in (call for call in scheme.calls if call.function == name):
            own = _subgradient(call)
            scheme = replaced(scheme, own, {Signal(own): Coefficient.of(1 / factor)})
        scheme = meant(scheme, name, scaled(meaning_of(scheme, call), factor))
    return scheme if factors else None
