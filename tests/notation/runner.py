"""Runs a scheme as it was read, on numbers, with each box computed as its definition says."""

from functools import cache, reduce

import numpy as np
from support.blocks import Values

from sphinxcontrib_linnaeus.algebra.scheme import UNIT, Signal
from sphinxcontrib_linnaeus.algebra.sequences import shift_scalar
from sphinxcontrib_linnaeus.algebra.symbols import (
    COUNTER,
    is_element,
    is_geometric,
    offset_of,
    operand_of,
    sequence_of,
)

RNG = np.random.default_rng(3)
Q = np.array([[2.0, 0.3, 0.1], [0.3, 1.5, -0.2], [0.1, -0.2, 1.0]])
A, B = RNG.normal(size=(3, 3)) / 2, RNG.normal(size=3)
START = np.array([0.9, 0.4, 1.3])


def f(x):
    return x @ Q @ x / 2 + np.sum(x**4) / 40


def grad(x, sample=None):
    return Q @ x + x**3 / 10 + (0 if sample is None else np.sin(sample + x))


def hess(x):
    return Q + np.diag(0.3 * x**2)


def residual(x):
    return A @ x + np.sin(x) - B


def jac(x):
    return A + np.diag(np.cos(x))


def partials(x, y):
    return x + A @ y, A.T @ x - np.tanh(y)


def search(x, d):
    t = 0
    for _ in range(30):
        t -= d @ grad(x + t * d) / (d @ hess(x + t * d) @ d)
    return t


def noise(k):
    return np.random.default_rng(k).normal(size=3)


def soft(v, t):
    return np.sign(v) * np.maximum(abs(v) - t, 0)


def _box(first, slots, ys, k):
    matrix = jac if first.function in "Fr" else hess
    eye = np.eye(3)
    return {
        "product": lambda: reduce(
            np.multiply, (y ** int(s.exponent) for y, s in zip(ys, slots, strict=True))
        ),
        "root": lambda: ys[0] ** float(slots[0].exponent),
        "power": lambda: ys[0] ** ys[1],
        "abs": lambda: abs(ys[0]),
        "sign": lambda: np.sign(ys[0]),
        "heaviside": lambda: np.heaviside(ys[0], 0),
        "max": lambda: reduce(np.maximum, ys),
        "min": lambda: reduce(np.minimum, ys),
        "exp": lambda: np.exp(ys[0]),
        "log": lambda: np.log(ys[0]),
        "dot": lambda: ys[0] @ ys[1],
        "square": lambda: ys[0] @ ys[0],
        "norm": lambda: np.linalg.norm(ys[0], float(first.slot.label)),
        "sum": lambda: np.sum(ys[0]),
        "value": lambda: f(ys[0]),
        "search": lambda: search(*ys),
        "derivative": lambda: matrix(ys[0]) @ ys[1],
        "adjoint": lambda: matrix(ys[0]).T @ ys[1],
        "newton": lambda: np.linalg.solve(matrix(ys[0]) + ys[1] * eye, ys[2]),
        "gauss": lambda: np.linalg.solve(matrix(ys[0]).T @ matrix(ys[0]) + ys[1] * eye, ys[2]),
        "noise": lambda: noise(k + first.sample),
    }[first.slot.head]()


def _oracle(call, v, step, k):
    if call.oracle == "lmo":
        return np.sign(v)
    if call.function.startswith(("norm_1", "S_", "soft")):
        return soft(v, step)
    if call.function == "h":
        return np.arcsinh(v) if call.conjugate else np.sinh(v)
    if call.function in ("R_plus", "C_l_u"):
        return np.maximum(v, 0) if call.function == "R_plus" else np.clip(v, PARAMETERS["l"], PARAMETERS["u"])
    return residual(v) if call.function in "Fr" else grad(v, None if call.sample is None else k + call.sample)


PARAMETERS = {"t": 0.1, "beta": 0.7, "gamma": 0.9, "epsilon": 0.05, "lambda": 0.3, "C": 0.8, "fstar": -0.2}
PARAMETERS |= {"l": 0.5, "u": 1.0, "A": A}


class _At(Values):
    def __init__(self, scheme, k):
        super().__init__()
        self.update(PARAMETERS)
        self[COUNTER], self.scheme = k, scheme

    def __missing__(self, name):
        if is_element(name):
            return self.scalar(shift_scalar(self.scheme.schedules[sequence_of(name)].value, offset_of(name)))
        if is_geometric(name):
            return self.scalar(operand_of(name)) ** self[COUNTER]
        if name.endswith("_"):
            return self[name[:-1]]
        return self.scalar(self.scheme.roots.get(name) or operand_of(name)) ** 0.5

    def scalar(self, value):
        def polynomial(part):
            names = {str(name): name for name in value.names}
            return sum(
                int(c)
                * np.prod(
                    [self[names[n]] ** int(p) for n, p in zip(part.context().names(), ps, strict=True) if p]
                )
                for ps, c in part.terms()
            )

        return polynomial(value.numerator) / polynomial(value.denominator)


def run(scheme, steps):
    """x after some steps. Before the first, x and y are at START and every other iterate is zero."""
    calls = {call.value: number for number, call in enumerate(scheme.calls)}
    rows = {}
    for equation in scheme.equations:
        signal = equation.defines or next(iter(equation.terms))
        rows.setdefault(signal.name, (signal, equation))

    def called(number, k):
        call = scheme.calls[number]
        if not call.slot:
            step = call.step and _At(scheme, k).scalar(call.step)
            return _oracle(call, value(Signal(call.argument, k)), step, k)
        box = [other for other in scheme.calls if other.slot and other.slot.box == call.slot.box]
        ys = [value(Signal(other.point, k)) for other in box]
        if call.oracle == "partial":
            return partials(*ys)[call.slot.position]
        assert all(c.slot.number == (np.ndim(y) == 0) for c, y in zip(box, ys, strict=True) if np.any(y))
        return _box(call, [other.slot for other in box], ys, k)

    @cache
    def value(signal):
        name, k = signal
        if name in scheme.constants:
            return 1.0 if name == UNIT else B
        if name in calls:
            return called(calls[name], k)
        own, equation = rows[name]
        k -= own.offset
        if k < 0:
            return (np.log(START) if name in scheme.logarithms else START) if name in "xy" else 0.0
        at = _At(scheme, k)
        rest = (
            np.dot(at.coefficient(weight), value(Signal(s.name, s.offset + k)))
            for s, weight in equation.terms.items()
            if s != own
        )
        return -sum(rest, 0.0) / at.coefficient(equation.terms[own])

    x = value(Signal("x", steps))
    return np.exp(x) if "x" in scheme.logarithms else x
