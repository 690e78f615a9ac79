"""Run two linked algorithms step by step, exactly and with nonlinear oracles, and compare their calls.

No transfer function is formed here. The equations are solved one iteration at a time from a zero state,
and all that is used of a link is what a reader of the page is told.
"""

import ast
import operator
import random
from fractions import Fraction
from itertools import product
from math import isqrt

from flint import fmpq, fmpq_mat

from sphinxcontrib_linnaeus.algebra.coefficient import Inverse
from sphinxcontrib_linnaeus.notation.reader import read
from sphinxcontrib_linnaeus.relations.verify import Spaces
from sphinxcontrib_linnaeus.systems.prepare import prepare

ITERATIONS = 5


class Unsuitable(Exception):
    """The random numbers make a step negative, a root irrational or a matrix singular."""


def eye(size):
    return fmpq_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def column(values):
    return fmpq_mat(len(values), 1, list(values))


class Operator:
    """A sum of a multiple of the identity, whose size is not known yet, and a matrix."""

    def __init__(self, scalar=0, matrix=None):
        self.scalar, self.matrix = fmpq(scalar), matrix

    def on(self, size):
        if self.matrix is None:
            return eye(size) * self.scalar
        return self.matrix + eye(size) * self.scalar if self.scalar else self.matrix

    def whole(self):
        return self.on(self.matrix.ncols())

    def __add__(self, other):
        matrices = [m for m in (self.matrix, other.matrix) if m is not None]
        return Operator(self.scalar + other.scalar, sum(matrices[1:], matrices[0]) if matrices else None)

    def __neg__(self):
        return self * Operator(-1)

    def __sub__(self, other):
        return self + -other

    def __mul__(self, other):
        if self.matrix is not None and other.matrix is not None:
            return Operator(0, self.whole() * other.whole())
        number, rest = (self, other) if self.matrix is None else (other, self)
        return Operator(
            number.scalar * rest.scalar, None if rest.matrix is None else rest.matrix * number.scalar
        )

    def inverse(self):
        return Operator(1 / self.scalar) if self.matrix is None else Operator(0, self.whole().inv())

    def transpose(self):
        return Operator(self.scalar, None if self.matrix is None else self.matrix.transpose())

    def __truediv__(self, other):
        return self * other.inverse()

    def __pow__(self, other):
        base, result = self.inverse() if other.scalar < 0 else self, Operator(1)
        for _ in range(abs(int(other.scalar))):
            result *= base
        return result


def root(value):
    top, bottom = int(value.scalar.p), int(value.scalar.q)
    if top <= 0 or isqrt(top) ** 2 != top or isqrt(bottom) ** 2 != bottom:
        raise Unsuitable
    return Operator(fmpq(isqrt(top), isqrt(bottom)))


ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


def exported(text, values):
    """An expression of linnaeus.json."""

    def walk(node):
        match node:
            case ast.Constant(number):
                return Operator(number)
            case ast.Name(name):
                return Operator(1) if name == "I" else values[name.replace("λ", "lambda")]
            case ast.Attribute(inner):
                return walk(inner).transpose()
            case ast.Call(args=[inner]):
                return root(walk(inner))
            case ast.UnaryOp(ast.USub(), inner):
                return -walk(inner)
        return ARITHMETIC[type(node.op)](walk(node.left), walk(node.right))

    return walk(ast.parse(text.replace("lambda", "λ"), mode="eval").body)


def scalar(value, values):
    def polynomial(part):
        total = fmpq(0)
        for powers, weight in part.terms():
            term = fmpq(weight)
            for name, power in zip(part.context().names(), powers, strict=True):
                term *= values[name].scalar ** int(power) if power else 1
            total += term
        return total

    return Operator(polynomial(value.numerator) / polynomial(value.denominator))


def coefficient(value, values):
    total = Operator()
    for word, weight in value.terms.items():
        term = scalar(weight, values)
        for factor in word:
            if isinstance(factor, Inverse):
                term *= coefficient(factor.of, values).inverse()
            else:
                letter = values[factor.name].transpose() if factor.transposed else values[factor.name]
                term *= letter.inverse() if factor.inverted else letter
        total += term
    return total


class Graph:
    """A monotone relation between y and u in each coordinate, made of pieces a·y + b·u = c."""

    def __init__(self, pieces):
        self.pieces = pieces

    @staticmethod
    def kinked(draw):
        """The gradient of a convex function whose curvature jumps."""
        y0, u0 = fmpq(draw.randint(-3, 3), 20), fmpq(draw.choice([-9, -7, 7, 9]), 10)
        left, right = (fmpq(n, 2) for n in draw.sample(range(1, 7), 2))
        return Graph(
            [
                (-left, 1, u0 - left * y0, lambda y, u: y <= y0),
                (-right, 1, u0 - right * y0, lambda y, u: y >= y0),
            ]
        )

    @staticmethod
    def interval(draw):
        """The normal cone of an interval that leaves out zero."""
        low = fmpq(draw.randint(1, 9), 10)
        high = low + fmpq(3, 10)
        return Graph(
            [
                (0, 1, 0, lambda y, u: low <= y <= high),
                (1, 0, low, lambda y, u: u <= 0),
                (1, 0, high, lambda y, u: u >= 0),
            ]
        )

    def inverse(self):
        return Graph([(b, a, c, lambda y, u, inside=inside: inside(u, y)) for a, b, c, inside in self.pieces])

    def reflected(self):
        return Graph(
            [(a, b, -c, lambda y, u, inside=inside: inside(-y, -u)) for a, b, c, inside in self.pieces]
        )

    def meet(self, start, feedthrough):
        """The u for which (start + feedthrough·u, u) is on the graph."""
        size = start.nrows()
        for pieces in product(self.pieces, repeat=size):
            rows = [
                [a * feedthrough[i, j] + b * (i == j) for j in range(size)]
                for i, (a, b, *_) in enumerate(pieces)
            ]
            if fmpq_mat(rows).det():
                u = fmpq_mat(rows).solve(
                    column([c - a * start[i, 0] for i, (a, _, c, _) in enumerate(pieces)])
                )
                y = start + feedthrough * u
                if all(piece[3](y[i, 0], u[i, 0]) for i, piece in enumerate(pieces)):
                    return u
        raise Unsuitable


ZERO = Graph([(0, 1, 0, lambda y, u: True)])


def block(matrix, rows, columns):
    return fmpq_mat(len(rows), len(columns), [matrix[i, j] for i in rows for j in columns])


def run(scheme, values, size, graph_at, iterations):
    """The (y, u) of each call in each iteration. `graph_at(k, call)` is None before a call's first turn."""
    equations = [
        {
            s: coefficient(c, values).on(size(s.name))
            for s, c in e.terms.items()
            if s.name not in scheme.constants
        }
        for e in scheme.equations
    ]
    inputs = [call.subgradient for call in scheme.calls]
    newest = dict.fromkeys(inputs, 0)
    for terms in equations:
        for name, offset in terms:
            newest[name] = max(offset, newest.get(name, offset))
    places, width = {}, 0
    for name in [*(name for name in newest if name not in inputs), *inputs]:
        places[name], width = range(width, width + size(name)), width + size(name)
    heights = [next(iter(terms.values())).nrows() for terms in equations]
    system, top = fmpq_mat(sum(heights), width), 0
    for terms, height in zip(equations, heights, strict=True):
        for (name, offset), matrix in terms.items():
            if offset == newest[name]:
                for i, j in product(range(height), range(size(name))):
                    system[top + i, places[name][j]] = matrix[i, j]
        top += height
    solver = block(system, range(top), range(top)).inv()
    response = -solver * block(system, range(top), range(top, width))
    shares = [[j - top for j in places[name]] for name in inputs]
    feedthrough = [[block(response, places[c.point], share) for share in shares] for c in scheme.calls]
    history, calls = {}, []
    for k in range(iterations):
        past = []
        for terms, height in zip(equations, heights, strict=True):
            known = (
                m * history[n, k + o]
                for (n, o), m in terms.items()
                if (n, k + o) in history and o < newest[n]
            )
            past += sum(known, fmpq_mat(height, 1)).entries()
        free, answers = -solver * column(past), {}
        while len(answers) < len(inputs):
            waiting = [i for i in range(len(inputs)) if i not in answers]
            i = next(
                i for i in waiting if not any(any(feedthrough[i][j].entries()) for j in waiting if j != i)
            )
            start = sum(
                (feedthrough[i][j] * u for j, u in answers.items()),
                block(free, places[scheme.calls[i].point], [0]),
            )
            graph = graph_at(k, i)
            answers[i] = start * 0 if graph is None else graph.meet(start, feedthrough[i][i])
        given = [entry for i in range(len(inputs)) for entry in answers[i].entries()]
        every = [*(free + response * column(given)).entries(), *given]
        history.update(
            ((name, k + newest[name]), column([every[j] for j in at])) for name, at in places.items()
        )
        calls.append([(history[c.point, k], history[c.subgradient, k]) for c in scheme.calls])
    return calls


def dimensions(source, shape):
    """The size of each signal of the source, and of each side of its operators."""
    spaces = Spaces()
    for row, equation in enumerate(source.equations):
        for signal, value in equation.terms.items():
            if signal.name not in source.constants:
                spaces.apply(value, signal.name, row)
    for call in source.calls:
        spaces.join(call.point, call.subgradient)
    sizes = {}
    for name in source.operators:
        sizes.setdefault(spaces.find((name, "from")), shape[1])
        sizes.setdefault(spaces.find((name, "to")), shape[0])
    return lambda space: sizes.get(spaces.find(space), shape[1])


def target_dimensions(target, values, known):
    """Spread the sizes of the paired calls through the target's equations."""
    sizes = dict(known)
    for _ in target.equations:
        for row, equation in enumerate(target.equations):
            for signal, value in equation.terms.items():
                if signal.name in target.constants:
                    continue
                matrix = coefficient(value, values).matrix
                if matrix is not None:
                    sizes[row], sizes[signal.name] = matrix.nrows(), matrix.ncols()
                elif row in sizes or signal.name in sizes:
                    sizes[row] = sizes[signal.name] = sizes.get(row) or sizes[signal.name]
    return sizes.__getitem__


def with_roots(scheme, values):
    for name, radicand in scheme.roots.items():
        values[name] = root(scalar(radicand, values))
    if any(call.step is not None and scalar(call.step, values).scalar <= 0 for call in scheme.calls):
        raise Unsuitable
    return values


class Numbers(dict):
    """A name met for the first time gets a square, so that its root is exact."""

    def __init__(self, draw):
        self.draw = draw

    def __missing__(self, name):
        value = Fraction(self.draw.randint(2, 12), 13) ** 2
        return self.setdefault(name, Operator(fmpq(value.numerator, value.denominator)))


def attempt(source, target, link, shape, draw):
    size, mine = dimensions(source, shape), Numbers(draw)
    for name in source.operators:
        rows, columns = size((name, "to")), size((name, "from"))
        mine[name] = Operator(
            0, fmpq_mat(rows, columns, [fmpq(draw.randint(-9, 9), 7) for _ in range(rows * columns)])
        )
    for delta, square, *_ in link.assumes:
        name = next(name for name in source.operators if name in square.text)
        rotation = fmpq_mat([[2, -1, 2], [2, 2, -1], [-1, 2, 2]] if 3 in shape else [[3, -4], [4, 3]])
        mine[name] = Operator(0, block(rotation, range(size((name, "to"))), range(size((name, "from")))))
        product_ = exported(square.text, mine).matrix
        mine[delta.text] = Operator(product_[0, 0])
        assert product_ == eye(product_.nrows()) * product_[0, 0]
    with_roots(source, mine)
    theirs = with_roots(target, {name.text: exported(value.text, mine) for name, value, *_ in link.settings})

    graphs = {
        c.function: (Graph.interval if c.oracle == "projection" else Graph.kinked)(draw) for c in source.calls
    }
    own = [graphs[c.function].inverse() if c.conjugate else graphs[c.function] for c in source.calls]
    conjugated, reflected = ({f.text for f in functions} for functions in (link.conjugated, link.reflected))
    first = min(pairing.delay for pairing in link.pairings)
    seats = {(p.call, p.copy): (i, p.delay - first) for i, p in enumerate(link.pairings)}

    def graph_at(step, call):
        (k, copy), function = divmod(step, link.repeats), target.calls[call].function
        if (call, copy) not in seats:
            assert function in {f.name.text for f in link.vanishing}
            return ZERO.inverse() if target.calls[call].conjugate else ZERO
        i, delay = seats[call, copy]
        graph = own[i].inverse() if function in conjugated else own[i]
        return None if k < delay else graph.reflected() if function in reflected else graph

    expected = run(source, mine, size, lambda k, call: own[call], ITERATIONS)
    paired = {target.calls[call].point: size(source.calls[i].point) for (call, _), (i, _) in seats.items()}
    steps = (ITERATIONS + max(delay for _, delay in seats.values())) * link.repeats
    found = run(target, theirs, target_dimensions(target, theirs, paired), graph_at, steps)
    for (call, copy), (i, delay) in seats.items():
        function = target.calls[call].function
        for k in range(ITERATIONS):
            pair = [
                -v if function in reflected else v for v in found[(k + delay) * link.repeats + copy][call]
            ]
            y, u = pair[::-1] if function in conjugated else pair
            if y != expected[k][i][0] or (u != expected[k][i][1] and source.calls[i].oracle != "projection"):
                return False
    assert any(any(u.entries()) for _, u in expected[-1] + expected[0]), "the run never left its start"
    return True


def same_calls(source, target, link, shape=(2, 2)):
    """Whether two sources make the same calls under a link. Operators have `shape` where they may."""
    schemes = prepare(read(source)), prepare(read(target))
    for seed in range(40):
        try:
            return attempt(*schemes, link, shape, random.Random(seed))
        except (Unsuitable, ZeroDivisionError):
            continue
    raise Unsuitable
