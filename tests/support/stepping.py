"""Run two linked algorithms step by step, exactly and with nonlinear oracles, and compare their calls.

No transfer function is formed here. The equations are solved one iteration at a time from a zero state,
and all that is used of a link is what a reader of the page is told. Schedules are run as they are. Only
where one is irrational are the two runs compared to 40 digits, and not exactly.

Instances, and algorithms with more than oracles in them, are left to `applying`.
"""

import ast
import math
import operator
import random
from fractions import Fraction
from functools import cache
from itertools import product

from flint import fmpq, fmpq_mat

from sphinxcontrib_linnaeus.algebra.coefficient import Coefficient, Inverse
from sphinxcontrib_linnaeus.algebra.spaces import Spaces
from sphinxcontrib_linnaeus.algebra.symbols import sequence_of
from sphinxcontrib_linnaeus.notation import reader
from sphinxcontrib_linnaeus.systems.prepare import prepare
from support.schedules import Clock, square_root

ITERATIONS = 5
#: The iteration at which both start, by when every schedule is defined.
FIRST = 4
read = cache(reader.read)


class Unsuitable(Exception):
    """The random numbers make a step negative or a matrix singular."""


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


def exact(number):
    return Operator(fmpq(number.numerator, number.denominator))


def fraction(value):
    return Fraction(int(value.scalar.p), int(value.scalar.q))


ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


def exported(text, clock, k):
    """An expression of linnaeus.json, in iteration k."""

    def known(value):
        return value if isinstance(value, Operator) else exact(value)

    def walk(node):
        match node:
            case ast.Constant(number):
                return Operator(number)
            case ast.Name("I"):
                return Operator(1)
            case ast.Name(name):
                return Operator(k) if name == "k" else known(clock.given(name.replace("λ", "lambda"), k))
            case ast.Subscript(ast.Name(name), index):
                return known(clock.element(name.replace("λ", "lambda"), int(walk(index).scalar)))
            case ast.Attribute(inner):
                return walk(inner).transpose()
            case ast.Call(ast.Name("sqrt"), [inner]):
                return exact(square_root(fraction(walk(inner))))
            case ast.Call(ast.Name(function), [inner]):
                return exact(Fraction(getattr(math, function)(fraction(walk(inner)))))
            case ast.UnaryOp(ast.USub(), inner):
                return -walk(inner)
        return ARITHMETIC[type(node.op)](walk(node.left), walk(node.right))

    return walk(ast.parse(text.replace("lambda", "λ"), mode="eval").body)


def coefficient(value, clock, k, typed=None):
    total = Operator()
    for word, weight in value.terms.items():
        term = exact(clock.number(weight, k, typed))
        for factor in word:
            if isinstance(factor, Inverse):
                term *= coefficient(factor.of, clock, k, typed).inverse()
            else:
                letter = clock.name(factor.name, k, typed)
                letter = letter.transpose() if factor.transposed else letter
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


def solved(scheme, clock, k, size):
    """The equations of iteration k, solved for its newest values."""
    equations = [
        {
            s: coefficient(c, clock, k, k + e.advance).on(size(s.name))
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
    return equations, heights, newest, places, solver, response, feedthrough


def run(scheme, clock, first, size, graph_at, iterations):
    """The (y, u) of each call from iteration `first` on. `graph_at(n, call)` is None before a call's turn."""
    inputs = [call.subgradient for call in scheme.calls]
    history, calls = {}, []
    for k in range(iterations):
        equations, heights, newest, places, solver, response, feedthrough = solved(
            scheme, clock, first + k, size
        )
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


def dimensions(source, shape, constants=()):
    """The size of each signal of the source, of each side of its operators, and of these constants."""
    spaces = Spaces()
    for row, equation in enumerate(source.equations):
        for signal, value in equation.terms.items():
            if signal.name not in source.constants or signal.name in constants:
                bare = {x.name: Coefficient.operator(sequence_of(x.name)) for x in value.letters()}
                spaces.apply(value.substitute({}, bare), signal.name, row)
    for call in source.calls:
        spaces.join(call.point, call.subgradient)
    sizes = {}
    for name in source.operators:
        sizes.setdefault(spaces.find((name, "from")), shape[1])
        sizes.setdefault(spaces.find((name, "to")), shape[0])
    return lambda space: sizes.get(spaces.find(space), shape[1])


def target_dimensions(target, clock, known):
    """Spread the sizes of the paired calls through the target's equations."""
    sizes = dict(known)
    for _ in target.equations:
        for row, equation in enumerate(target.equations):
            for signal, value in equation.terms.items():
                if signal.name in target.constants:
                    continue
                matrix = coefficient(value, clock, FIRST).matrix
                if matrix is not None:
                    sizes[row], sizes[signal.name] = matrix.nrows(), matrix.ncols()
                elif row in sizes or signal.name in sizes:
                    sizes[row] = sizes[signal.name] = sizes.get(row) or sizes[signal.name]
    return sizes.__getitem__


def check_steps(scheme, clock):
    if any(call.step is not None and clock.number(call.step, FIRST + 1) <= 0 for call in scheme.calls):
        raise Unsuitable


def source_clock(source, link, size, shape, draw, known=None):
    """A name met for the first time gets a square, so that its root is exact, or a matrix."""
    known = {} if known is None else known

    def given(name, k):
        key = name, k * (name in source.schedules)
        if key not in known and name in source.operators:
            rows, columns = size((name, "to")), size((name, "from"))
            entries = [fmpq(draw.randint(-9, 9), 7) for _ in range(rows * columns)]
            known[key] = Operator(0, fmpq_mat(rows, columns, entries))
        return known.setdefault(key, Fraction(draw.randint(2, 12), 13) ** 2)

    asked = {start.quantity.text: start.value.text for start in link.starts if start.quantity}

    def start(name, index):
        if any(text.startswith(f"{name}[") for text in asked):
            value = asked.get(f"{name}[{index}]")
            return value and fraction(exported(value, clock, index))
        return given(name, index) if index <= 0 else None

    clock = Clock(source, given, start)
    for delta, square, *_ in link.assumes:
        name = next(name for name in source.operators if name in square.text)
        rotation = fmpq_mat([[2, -1, 2], [2, 2, -1], [-1, 2, 2]] if 3 in shape else [[3, -4], [4, 3]])
        known[name, 0] = Operator(0, block(rotation, range(size((name, "to"))), range(size((name, "from")))))
        product_ = exported(square.text, clock, 0).matrix
        known[delta.text, 0] = fraction(Operator(product_[0, 0]))
        assert product_ == eye(product_.nrows()) * product_[0, 0]
    return clock


def target_clock(target, link, mine):
    texts = {setting.name.text: setting.value.text for setting in (*link.settings, *link.sequences)}

    def given(name, k):
        value = exported(texts[name], mine, k)
        return value if name in target.operators else fraction(value)

    return Clock(target, given, lambda name, index: given(name, index) if index <= 2 else None)


def close(a, b):
    return all(abs(entry) < fmpq(1, 10**40) for entry in (a - b).entries())


def attempt(source, target, link, shape, draw):
    size = dimensions(source, shape)
    mine = source_clock(source, link, size, shape, draw)
    theirs = target_clock(target, link, mine)
    check_steps(source, mine)
    check_steps(target, theirs)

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

    expected = run(source, mine, FIRST, size, lambda k, call: own[call], ITERATIONS)
    paired = {target.calls[call].point: size(source.calls[i].point) for (call, _), (i, _) in seats.items()}
    steps = (ITERATIONS + max(delay for _, delay in seats.values())) * link.repeats
    found = run(
        target,
        theirs,
        FIRST + first + link.origin,
        target_dimensions(target, theirs, paired),
        graph_at,
        steps,
    )
    for (call, copy), (i, delay) in seats.items():
        function = target.calls[call].function
        for k in range(ITERATIONS):
            pair = [
                -v if function in reflected else v for v in found[(k + delay) * link.repeats + copy][call]
            ]
            y, u = pair[::-1] if function in conjugated else pair
            if not close(y, expected[k][i][0]) or not (
                source.calls[i].traits.cone or close(u, expected[k][i][1])
            ):
                return False
    assert any(any(u.entries()) for _, u in expected[-1] + expected[0]), "the run never left its start"
    return True


def same_calls(source, target, link, shape=(2, 2)):
    """Whether two sources make the same calls under a link. Operators have `shape` where they may."""
    schemes = [prepare(read(source)), prepare(read(target))]
    for seed in range(40):
        try:
            return attempt(*schemes, link, shape, random.Random(seed))
        except (Unsuitable, ZeroDivisionError, ValueError):
            continue
    raise Unsuitable
