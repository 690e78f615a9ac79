"""Whether a linear method, on the functions that a link gives it, has a given run of another algorithm.

The method's equations are written down for a stretch of iterations, and so are the rules of calculus for
its functions. That leaves the points at which the other's functions are probed, and their subgradients
there. These must be those of the given run. All is then linear, so a matching start exists just if there is
a solution.
"""

import ast
from itertools import count, product
from typing import NamedTuple

import numpy as np

from sphinxcontrib_linnaeus.algebra.scheme import UNIT
from support import maps
from support.stepping import FIRST, Unsuitable, coefficient
from support.told import floats, times

#: The iterations that are written down, and by how many a call may be delayed.
WINDOW, DELAYS = range(3, 10), (0, 1, -1, 2, -2)
TOLERANCE = 1e-9


class Probe(NamedTuple):
    """One occurrence of a function in a run: by iteration, its point and subgradient end to end."""

    function: str
    pairs: dict
    sample: int | None = None
    #: Whether any positive multiple of the subgradient is one too.
    cone: bool = False


class Leaf(NamedTuple):
    """The same in the equations, with two unknowns for each iteration."""

    function: str
    unknowns: dict
    #: The sample of its call, or whether the link says that it takes one.
    sample: int | bool


class Equations:
    """Each row is a list of (weight, unknown) that adds up to zero. `data` gives some of the unknowns."""

    def __init__(self, reader):
        self.reader, self.rows, self.data, self.leaves, self._names = reader, [], {}, {}, count()

    def new(self, *terms):
        name = next(self._names)
        self.rows += [[(-1.0, name), *terms]] * bool(terms)
        return name

    def vector(self, value):
        if not value.any():
            return []
        self.data[name := self.new()] = value
        return [(1.0, name)]

    def function(self, function, y, u, place):
        """u is a subgradient at y. `place` is the call, its iteration and its sample."""
        y, u = (u, y) if function.conjugate else (y, u)
        sign, total = -1.0 if function.reflected else 1.0, []
        for number, term in enumerate(function.terms):
            v, w = self.new((sign * term.operator, y), *self.vector(term.shift)), self.new()
            if getattr(term.head, "id", "") == "potential":
                total.append((term.weight, v))
                continue
            total.append((term.weight * np.transpose(term.operator), w))
            self._head(term.head, v, w, ((place[0], number), *place[1:]))
        self.rows.append([(-sign, u), *total])

    def _head(self, head, y, u, place):
        match head:
            case ast.Name("½‖·‖²"):
                self.rows.append([(1.0, y), (-1.0, u)])
            case ast.Name(name) | ast.Call(ast.Name("indicator"), [ast.Name(name)]):
                self.leaf(name, y, u, place)
            case ast.Call(ast.Name("conjugate"), [inner]):
                self._head(inner, u, y, place)
            case ast.Call(ast.Name("indicator"), [ast.Constant(0)]):
                self.rows.append([(1.0, y)])
            case ast.Call(ast.Name("indicator"), [ast.Call(ast.Name("range"), [matrix])]):
                matrix = self.reader.number(matrix)
                self.rows += [[(-1.0, y), (matrix, self.new())], [(matrix.T, u)]]
            case ast.Call(ast.Name("envelope"), [inner, step]):
                self._head(inner, self.new((1.0, y), (-self.reader.number(step), u)), u, place)
            case ast.Call(ast.Name("with_prox"), [inner]):
                self._head(inner, self.new((1.0, y), (1.0, u)), y, place)
            case ast.Call(ast.Name("blocks"), [inner, *factors]):
                self._head(inner, y, self.new((np.diag(1 / self.reader.factors(factors)), u)), place)
            case _:
                raise AssertionError(f"{ast.unparse(head)} is not in the grammar")

    def leaf(self, function, y, u, place):
        key, k, sample = place
        leaf = self.leaves.setdefault(key, Leaf(function, {}, sample))
        leaf.unknowns[k] = self.new((1.0, y)), self.new((1.0, u))

    def sizes(self, known, default):
        sizes = known | {name: len(value) for name, value in self.data.items()}
        for number, row in enumerate(self.rows):
            for weight, name in row:
                if np.ndim(weight):
                    sizes["row", number], sizes[name] = weight.shape
        links = [(("row", n), x) for n, row in enumerate(self.rows) for w, x in row if not np.ndim(w) and w]
        while spreading := [(a, b) for a, b in links if (a in sizes) != (b in sizes)]:
            for a, b in spreading:
                sizes[a] = sizes[b] = sizes.get(a) or sizes[b]
        return lambda name: sizes.get(name, default)

    def conditions(self, tied, size):
        """By unknown in `data` or `tied`, its columns in what is left when all others are eliminated."""
        columns, width = {}, 0
        for name in (name for row in self.rows for weight, name in row if np.any(weight)):
            if name not in columns:
                columns[name], width = slice(width, width + size(name)), width + size(name)
        blocks = [np.zeros((size(("row", number)), width)) for number in range(len(self.rows))]
        for block, row in zip(blocks, self.rows, strict=True):
            for weight, name in row:
                if np.any(weight):
                    block[:, columns[name]] += times(weight, np.eye(size(name)))
        matrix, free = np.vstack(blocks), np.ones(width, bool)
        for name in (*self.data, *tied):
            free[columns[name]] = False
        left, values, _ = np.linalg.svd(matrix[:, free])
        rest = left[:, (values > 1e-11 * values[0]).sum() :].T @ matrix
        return {name: rest[:, columns[name]] for name in (*self.data, *tied)}


def written(target, link, functions, clock, reader, constants):
    """The target's equations in iterations that are counted as the source's."""
    equations, moved = Equations(reader), {(each.function.text, each.tilted) for each in link.offsets}
    equations.data |= {(name, None): value for name, value in constants.items() if value.any()}
    zero = {name for name, value in constants.items() if not value.any()}
    for step in range(WINDOW.start * link.repeats, WINDOW.stop * link.repeats):
        now, (k, copy) = step + FIRST + link.origin, divmod(step, link.repeats)
        for equation in target.equations:
            equations.rows.append(
                [
                    (
                        floats(coefficient(value, clock, now)),
                        (name, None if name in target.constants else step + at),
                    )
                    for (name, at), value in equation.terms.items()
                    if name not in zero
                ]
            )
        for number, call in enumerate(target.calls):
            box = [c for c in target.calls if c.slot and c.slot.box == call.value] or [call]
            if call.slot and call.slot.position:
                continue
            y, u = (
                _stacked(equations, [(getattr(c, a), step) for c in box]) for a in ("point", "subgradient")
            )
            place = (number, copy), k, False if call.sample is None else call.sample
            if call.slot and call.slot.head == "noise":
                sign = -1.0 if "noise" in link.caveats else 1.0
                equations.leaf("noise", y, equations.new((sign, u)), place)
                continue
            function = functions[call.function]
            if call.oracle == "gradient" and call.step:
                threshold = float(clock.number(call.step, now))
                equations.leaf("norm1", u, equations.new((1 / threshold, y), (-1 / threshold, u)), place)
                continue
            y, u = (u, y) if call.conjugate else (y, u)
            y, u = (
                equations.new((1.0, v), (1.0, "offset")) if (call.function, tilts) in moved else v
                for v, tilts in ((y, False), (u, True))
            )
            equations.function(function, y, u, (*place[:2], True) if function.sampled else place)
    assert UNIT not in target.constants
    return equations


def _stacked(equations, names):
    if len(names) == 1:
        return names[0]
    places = np.hsplit(np.eye(len(names) * equations.reader.block), len(names))
    return equations.new(*zip(places, names, strict=True))


def check_motion(run):
    """Every method has a run that has come to rest."""
    moves = (run.newest(name, WINDOW.start + 1) - run.newest(name, WINDOW.start) for name in run.rows)
    if not any(np.abs(move).max() > 1e-3 for move in moves):
        raise Unsuitable


def probes(run):
    """Soft thresholding counts as itself, and as the prox of the 1-norm."""
    steps, calls = range(WINDOW.start + min(DELAYS), WINDOW.stop + max(DELAYS)), run.scheme.calls
    for call in calls:
        if call.slot and (call.slot.position or call.slot.head not in ("partial", "noise")):
            continue
        box = [c for c in calls if c.slot and c.slot.box == call.value] or [call]
        sides = ("point", "subgradient")[:: -1 if call.conjugate else 1]
        pairs = {}
        for k in steps:
            y, u = ([run.signal(getattr(c, side), k) for c in box] for side in sides)
            pairs[k] = np.concatenate([maps.spread(v, len(u[0])) if len(v) == 1 else v for v in y + u])
        name = "noise" if call.slot and call.slot.head == "noise" else call.function
        own = [Probe(name, pairs, call.sample, call.traits.of_set)]
        if call.oracle == "gradient" and call.step:
            halves = {k: np.split(pair, 2) for k, pair in pairs.items()}
            pairs = {k: np.concatenate([u, (y - u) / run.threshold(call, k)]) for k, (y, u) in halves.items()}
            own.append(Probe("norm1", pairs))
        yield own


def _is_among(probe, chosen):
    """Whether its pair in the middle of the run is one that is asked for."""
    middle = probe.pairs[(WINDOW.start + WINDOW.stop) // 2]
    half = len(middle) // 2 if probe.cone else None
    others = (
        pair for other, _ in chosen if other.function == probe.function for pair in other.pairs.values()
    )
    return any(len(pair) == len(middle) and np.allclose(pair[:half], middle[:half]) for pair in others)


def _same_samples(leaves, chosen):
    lags = set()
    for leaf, (probe, delay) in zip(leaves, chosen, strict=True):
        if leaf.sample is True or leaf.function in ("norm1", "noise"):
            continue
        if (leaf.sample is False) != (probe.sample is None):
            return False
        if probe.sample is not None:
            lags.add(probe.sample + delay - leaf.sample)
    return len(lags) < 2


def _solvable(conditions, values, rays):
    """`rays` are the unknowns that may be any positive multiple of their values."""
    parts = {name: conditions[name] @ value for name, value in values.items()}
    scale = np.abs(np.concatenate(list(values.values()))).max()
    if not scale < 1e4:
        raise Unsuitable
    total = sum(parts.values())
    if np.abs(total).max(initial=0) > TOLERANCE * scale and rays:
        matrix = np.array([parts[name] for name in rays]).T
        more = np.linalg.lstsq(matrix, -total, rcond=1e-9)[0]
        total = total + matrix @ np.maximum(more, -1)
    return np.abs(total).max(initial=0) <= TOLERANCE * scale


def has_the_probes(equations, run, default, delays):
    """Whether the method makes all calls of the run and no others, some with one of these delays."""
    occurrences, leaves = list(probes(run)), list(equations.leaves.values())
    choices = [
        [
            (probe, delay)
            for own in occurrences
            for probe in own
            for delay in DELAYS
            if probe.function == leaf.function
        ]
        for leaf in leaves
    ]
    if not all(choices):
        return False
    known = {
        name: len(own[0][0].pairs[WINDOW.start]) // 2
        for leaf, own in zip(leaves, choices, strict=True)
        for pair in leaf.unknowns.values()
        for name in pair
    }
    conditions = equations.conditions(known, equations.sizes(known, default))
    for chosen in product(*choices):
        if not _same_samples(leaves, chosen) or delays.isdisjoint(delay for _, delay in chosen):
            continue
        values, rays = dict(equations.data), []
        for leaf, (probe, delay) in zip(leaves, chosen, strict=True):
            for k, names in leaf.unknowns.items():
                values.update(zip(names, np.split(probe.pairs[k + delay], 2), strict=True))
                rays += [names[1]] * probe.cone
        if _solvable(conditions, values, rays) and all(
            any(_is_among(probe, chosen) for probe in own) for own in occurrences
        ):
            return True
    return False


def has_an_iterate(equations, run, target, default):
    """Where no function is probed: whether a signal of the method runs as an iterate of the run does."""
    runs = [{k: run.signal(name, k + delay) for k in WINDOW} for name in run.rows for delay in DELAYS]
    runs = [own for own in runs if np.ptp(list(own.values()), axis=0).max() > 1e-3]
    size = equations.sizes({}, default)
    names = [call.point for call in target.calls] + [e.defines.name for e in target.equations if e.defines]
    present = {name for row in equations.rows for weight, name in row if np.any(weight)}
    for name in names:
        tied = {(name, k): k for k in WINDOW if (name, k) in present}
        conditions = equations.conditions(tied, size)
        for own in runs:
            values = equations.data | {key: own[k] for key, k in tied.items()}
            if all(len(v) == size(key) for key, v in values.items()) and _solvable(conditions, values, []):
                return True
    return False
