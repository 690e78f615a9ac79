"""Oracles of made-up problems, which are smooth and far from any special case."""

import re
from functools import partial
from typing import Any
from zlib import crc32

import numpy as np

from .running import Oracle

_NEWTON_STEPS = 30
#: A small set, so that a projection acts.
_RADIUS = 0.3


class _Problem:
    """For one name, in any dimension: the convex function ½xᵀQx + Σ log cosh(x - c), and a ball around c."""

    def __init__(self, name: str) -> None:
        self._seed = crc32(name.encode())

    def _data(self, x: Any) -> tuple[Any, Any]:
        chance = np.random.default_rng(self._seed)
        root = chance.normal(size=(len(x), len(x))) / np.sqrt(8 * len(x))
        return root @ root.T + 0.1 * np.eye(len(x)), chance.uniform(0.2, 2, len(x))

    def value(self, x: Any) -> Any:
        q, c = self._data(x)
        return x @ q @ x / 2 + np.sum(np.logaddexp(x - c, c - x)) / 2

    def gradient(self, x: Any) -> Any:
        q, c = self._data(x)
        return q @ x + np.tanh(x - c) / 2

    def hessian(self, x: Any) -> Any:
        q, c = self._data(x)
        return q + np.diag(1 - np.tanh(x - c) ** 2) / 2

    def partial_gradient(self, position: int, *parts: Any) -> Any:
        return np.split(self.gradient(np.concatenate(parts)), np.cumsum([*map(len, parts)]))[position]

    def prox(self, step: Any, v: Any) -> Any:
        x = v
        for _ in range(_NEWTON_STEPS):
            x = x - np.linalg.solve(np.eye(len(v)) + step * self.hessian(x), x - v + step * self.gradient(x))
        return x

    def line_search(self, x: Any, d: Any) -> Any:
        step = 0.0
        for _ in range(_NEWTON_STEPS * bool(d.any())):
            step -= d @ self.gradient(x + step * d) / (d @ self.hessian(x + step * d) @ d)
        return step

    def projection(self, v: Any) -> Any:
        centre = self._data(v)[1]
        return centre + (v - centre) * _RADIUS / max(_RADIUS, float(np.linalg.norm(v - centre)))

    def lmo(self, v: Any) -> Any:
        return self._data(v)[1] - _RADIUS * v / np.linalg.norm(v)


def made_up_oracle(name: str, is_map: bool) -> Oracle:
    """Return an oracle for a name of the plain notation. A bare name is a map, or else a function's value."""
    prefix, _, rest = name.partition("_")
    problem = _Problem(rest)
    if re.fullmatch(r"grad\d", prefix):
        return partial(problem.partial_gradient, int(prefix[-1]) - 1)
    oracles: dict[str, Oracle] = {
        "grad": problem.gradient,
        "hess": problem.hessian,
        "jac": problem.hessian,
        "prox": problem.prox,
        "J": problem.prox,
        "proj": problem.projection,
        "lmo": problem.lmo,
        "linesearch": problem.line_search,
    }
    if prefix in oracles and rest:
        return oracles[prefix]
    return _Problem(name).gradient if is_map else _Problem(name).value
