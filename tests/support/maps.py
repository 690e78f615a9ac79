"""What each fixed map computes, on vectors of floats; and functions to run algorithms on.

A function offers `gradient(y)`, or `solve(Q, r)`, the y with r ∈ Qy + ∂f(y), or both.
"""

import copy
import math
from functools import reduce

import numpy as np


def spread(vector, size):
    """A number stands for the vector that has it in every entry."""
    return np.broadcast_to(vector, size)


def shrunk(vector, threshold):
    return np.sign(vector) * np.maximum(np.abs(vector) - threshold, 0)


def noise(k, size):
    return np.random.default_rng(k + 100).standard_normal(size)


def partials(function, arguments):
    """All variables have one size."""
    each = function.size // len(arguments)
    return np.split(function.gradient(np.concatenate([spread(a, each) for a in arguments])), len(arguments))


def _line_search(f, x, d):
    t, d = 0.0, spread(d, f.size)
    for _ in range(30):
        t -= d @ f.gradient(x + t * d) / (d @ f.jacobian(x + t * d) @ d or 1)
    return t


def _damped(matrix, damping, v):
    return np.linalg.solve(matrix + damping[0] * np.eye(len(matrix)), v)


ELEMENTWISE = {
    "product": lambda *factors: math.prod(factors),
    "root": lambda v: v,
    "power": np.power,
    "abs": np.abs,
    "sign": np.sign,
    "heaviside": lambda value: np.heaviside(value, 0),
    "max": lambda *vectors: reduce(np.maximum, vectors),
    "min": lambda *vectors: reduce(np.minimum, vectors),
    "exp": np.exp,
    "log": np.log,
    "unit": lambda _: 1.0,
}
REDUCING = {"dot": np.dot, "square": lambda v: v @ v, "sum": np.sum}
DERIVED = {
    "value": lambda f, x: f.value(x),
    "search": _line_search,
    "derivative": lambda f, x, v: f.jacobian(x) @ spread(v, f.size),
    "adjoint": lambda f, x, v: f.jacobian(x).T @ v,
    "newton": lambda f, x, damping, v: _damped(f.jacobian(x), damping, spread(v, f.size)),
    "gauss": lambda f, x, damping, v: _damped(f.jacobian(x).T @ f.jacobian(x), damping, spread(v, f.size)),
}
#: With the three that `value` and a run deal with by themselves.
HEADS = {*ELEMENTWISE, *REDUCING, *DERIVED, "norm", "partial", "noise"}


def value(slots, arguments, function, size):
    head = slots[0].head
    arguments = [argument ** float(slot.exponent) for slot, argument in zip(slots, arguments, strict=True)]
    if head in ELEMENTWISE:
        return np.atleast_1d(ELEMENTWISE[head](*arguments))
    if head in DERIVED:
        return np.atleast_1d(DERIVED[head](function, spread(arguments[0], function.size), *arguments[1:]))
    vectors = [spread(argument, size) if len(argument) == 1 else argument for argument in arguments]
    if head == "norm":
        label = slots[0].label
        return np.atleast_1d(np.linalg.norm(*vectors, np.inf if "inf" in label else float(label)))
    return np.atleast_1d(REDUCING[head](*vectors))


def orthogonal(size):
    return np.linalg.qr(np.sin(np.arange(1.0, size * size + 1).reshape(size, size) ** 2))[0]


class Smooth:
    """The map Qx + c·tanh(x) − b, with b such that it takes the value `slope` at the point `at`.

    By default it is the gradient of a function whose curvature lies between 1 and 4, and which is 0 at `at`.
    A sample has another curvature, and the same slope at `at`.
    """

    def __init__(self, at, slope, q=None, c=1.0):
        self.size, self.at, self.c = len(at), at, c
        basis = orthogonal(self.size)
        self.q = basis @ np.diag(np.linspace(1, 3, self.size)) @ basis.T if q is None else q
        self.b = self.q @ at + c * np.tanh(at) - slope

    def sample(self, index):
        other, change = copy.copy(self), np.diag(np.tanh(noise(index + 1000, self.size)) / 2)
        other.q, other.b = self.q + change, self.b + change @ self.at
        return other

    def value(self, x):
        here, there = (
            v @ (self.q @ v / 2 - self.b) + self.c * np.logaddexp(v, -v).sum() for v in (x, self.at)
        )
        return here - there

    def gradient(self, x):
        return self.q @ x + self.c * np.tanh(x) - self.b

    def jacobian(self, x):
        return self.q + np.diag(self.c * (1 - np.tanh(x) ** 2))

    def solve(self, q, r):
        x = np.zeros(self.size)
        for _ in range(50):
            step = np.linalg.solve(q + self.jacobian(x), q @ x + self.gradient(x) - r)
            x = x - step
            if np.abs(step).max() < 1e-7:
                break
        return x


class Nonsmooth:
    """A set may also give its `vertex`, where a linear function is largest."""

    def __init__(self, size, prox, vertex=None):
        self.size, self.prox, self.vertex = size, prox, vertex

    def solve(self, q, r):
        if np.abs(q).max() < 1e-12:
            return self.vertex(r)
        t = 1 / np.abs(q).sum(axis=1).max()
        x = self.prox(t * r, t)
        for _ in range(500):
            x, last = self.prox(x - t * (q @ x - r), t), x
            if np.abs(x - last).max() < 1e-13:
                break
        return x


def ball(centre, radius):
    return Nonsmooth(
        len(centre),
        lambda v, t: centre + (v - centre) / max(np.linalg.norm(v - centre) / radius, 1),
        lambda r: centre + radius * r / np.linalg.norm(r),
    )
