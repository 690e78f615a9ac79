"""Schemes and exported formulas as numerical matrices, by means that share nothing with the package's."""

import ast
import operator
import random

import numpy as np

from sphinxcontrib_linnaeus.algebra.coefficient import Inverse
from sphinxcontrib_linnaeus.notation.reader import read
from sphinxcontrib_linnaeus.results.source import Source
from sphinxcontrib_linnaeus.systems.prepare import prepare
from sphinxcontrib_linnaeus.systems.schedules import freeze

POINT = 1.3 + 0.7j


def prepared(body, **roles):
    return freeze(prepare(read(Source(body, **roles))))


class Values(dict):
    """Operators of the given shapes, and a seeded number for any other name."""

    def __init__(self, **shapes):
        rng = np.random.default_rng(7)
        super().__init__({name: rng.normal(size=shape) for name, shape in shapes.items()}, z=POINT, I=1)

    def __missing__(self, name):
        if name.startswith("sqrt("):
            return self.text(name)
        return random.Random(name).uniform(0.2, 0.9)

    def text(self, text):
        """A number stands for that multiple of the identity."""
        return self._node(ast.parse(text.replace("lambda", "lambda_"), mode="eval").body)

    def _node(self, node):
        match node:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                return self[name.replace("lambda_", "lambda")]
            case ast.Attribute(value, "T"):
                return self._node(value).T
            case ast.Call(ast.Name("sqrt"), [value]):
                return self._node(value) ** 0.5
            case ast.UnaryOp(ast.USub(), value):
                return -self._node(value)
            case ast.BinOp(left, op, right):
                return _binary(type(op), self._node(left), self._node(right))
        raise ValueError(ast.dump(node))

    def scalar(self, value):
        def polynomial(part):
            names = part.context().names()
            return sum(
                int(c) * np.prod([self[n] ** int(p) for n, p in zip(names, powers, strict=True) if p])
                for powers, c in part.terms()
            )

        return polynomial(value.numerator) / polynomial(value.denominator)

    def coefficient(self, value):
        total = 0
        for word, weight in value.terms.items():
            term = self.scalar(weight)
            for factor in word:
                if isinstance(factor, Inverse):
                    matrix = _binary(ast.Pow, self.coefficient(factor.of), -1)
                else:
                    matrix = np.transpose(self[factor.name]) if factor.transposed else self[factor.name]
                    matrix = _binary(ast.Pow, matrix, -1) if factor.inverted else matrix
                term = _binary(ast.Mult, term, matrix)
            total = _binary(ast.Add, total, term)
        return total


def _binary(op, a, b):
    if op is ast.Pow:
        return np.linalg.matrix_power(a, b) if np.ndim(a) else a**b
    if op is ast.Mult:
        return a @ b if np.ndim(a) and np.ndim(b) else a * b
    if op is ast.Div:
        assert not np.ndim(b), "an operator divides"
        return a / b
    if np.ndim(a) != np.ndim(b):
        shape = np.shape(a) or np.shape(b)
        a, b = block(a, *shape), block(b, *shape)
    assert np.shape(a) == np.shape(b)
    return {ast.Add: operator.add, ast.Sub: operator.sub}[op](a, b)


def block(value, rows, columns):
    if np.ndim(value):
        assert value.shape == (rows, columns)
        return value
    assert rows == columns or value == 0
    return value * np.eye(rows, columns)


def solved(scheme, values):
    """The transfer function in subgradients, entry by entry, from one dense solve of all the equations."""
    cells = [
        (row, signal.name, values.coefficient(value) * values["z"] ** signal.offset)
        for row, equation in enumerate(scheme.equations)
        for signal, value in equation.terms.items()
        if signal.name not in scheme.constants
    ]
    sizes = {}
    for row, name, value in cells:
        if np.ndim(value):
            sizes[row], sizes[name] = value.shape
    for _ in cells:
        for row, name, value in cells:
            if not np.ndim(value) and (size := sizes.get(row) or sizes.get(name)):
                sizes[row] = sizes[name] = size
    rows = range(len(scheme.equations))
    inputs = [call.subgradient for call in scheme.calls]
    unknowns = list(dict.fromkeys(name for _, name, _ in cells if name not in inputs))

    def assembled(names):
        parts = {(r, n): np.zeros((sizes.get(r, 1), sizes.get(n, 1)), complex) for r in rows for n in names}
        for row, name, value in cells:
            if name in names:
                parts[row, name] += block(value, *parts[row, name].shape)
        return np.block([[parts[row, name] for name in names] for row in rows])

    ends = np.cumsum([sizes.get(name, 1) for name in unknowns])
    columns = [np.split(np.linalg.solve(assembled(unknowns), -assembled([name])), ends) for name in inputs]
    return [[column[unknowns.index(call.point)] for column in columns] for call in scheme.calls]


def agree(grid, expected, values):
    """Whether exported entries have the expected values."""
    return all(
        np.allclose(block(values.text(entry.text), *np.shape(value)), value)
        for row, wanted in zip(grid, expected, strict=True)
        for entry, value in zip(row, wanted, strict=True)
    )
