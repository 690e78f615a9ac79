"""Whether every run of one algorithm is a run of another: from any start, and with its constant vectors.

Both sets of equations are written down for a stretch of iterations, with every signal as an unknown. No
oracle is needed, since a run is any solution, and the question is one of ranks.
"""

import random
from functools import cache

from sphinxcontrib_linnaeus.notation.reader import read
from sphinxcontrib_linnaeus.systems.prepare import prepare
from support import stepping

#: The iterations whose calls are compared. The equations start earlier, so that what dies out is gone.
WATCHED, MARGIN = range(8, 14), 4
#: Ranks are taken modulo this prime, which is quicker than over the rationals.
PRIME = 2**61 - 1


def _rows(scheme, clock, size, side, shift):
    """Each is a map from an unknown and one of its coordinates to a weight."""

    @cache
    def weights(row, k):
        equation = scheme.equations[row]
        typed = k + equation.advance
        return {s: stepping.coefficient(c, clock, k, typed).on(size) for s, c in equation.terms.items()}

    for k in range(WATCHED.start - MARGIN + shift, WATCHED.stop + MARGIN + shift):
        for row in range(len(scheme.equations)):
            blocks = {
                (side, name, None if name in scheme.constants else k + offset): matrix
                for (name, offset), matrix in weights(row, k if scheme.schedules else 0).items()
            }
            yield from _coordinates(blocks, size)


def _coordinates(blocks, size):
    for i in range(size):
        yield {(*key, j): matrix[i, j] for key, matrix in blocks.items() for j in range(size)}


def _rank(rows, keep=lambda key: True):
    """By elimination from the last iteration back, which keeps the rows short."""
    keys = {key: None for row in rows for key in row if keep(key)}
    columns = {key: n for n, key in enumerate(sorted(keys, key=lambda key: -1 if key[2] is None else key[2]))}
    pivots = {}
    for given in rows:
        row = {columns[key]: _residue(value) for key, value in given.items() if value and key in columns}
        while row and (pivot := pivots.get(top := max(row))):
            factor = row[top]
            for column, value in pivot.items():
                if entry := (row.get(column, 0) - factor * value) % PRIME:
                    row[column] = entry
                else:
                    del row[column]
        if row:
            inverse = pow(row[top], -1, PRIME)
            pivots[top] = {column: value * inverse % PRIME for column, value in row.items()}
    return len(pivots)


def _residue(value):
    return int(value.p) * pow(int(value.q), -1, PRIME) % PRIME


@cache
def _scheme(source):
    scheme = prepare(read(source))
    return scheme


def has_every_run(source, target, link):
    """Whether the target has every run of the source, with the constants set as the link says.

    Not for repetitions, conditions, projections or irrational schedules. Operators are square.
    """
    a, b = _scheme(source), _scheme(target)
    size = 2 if a.operators else 1
    mine = stepping.source_clock(a, link, lambda space: size, (size, size), random.Random(3))
    theirs, one = stepping.target_clock(b, link, mine), stepping.eye(size)
    own, others = list(_rows(a, mine, size, "a", 0)), list(_rows(b, theirs, size, "b", link.origin))
    ties = []
    for call in b.calls:
        if call.function in {function.name.text for function in link.vanishing}:
            zero = call.point if call.conjugate else call.subgradient
            ties += [{("b", zero, k): one} for k in range(WATCHED.stop + 2 * MARGIN)]
    for call, (position, _, delay) in zip(a.calls, link.pairings, strict=True):
        other = b.calls[position]
        function = other.function
        pair = [other.point, other.subgradient][:: -1 if function in {f.text for f in link.conjugated} else 1]
        sign = -1 if function in {f.text for f in link.reflected} else 1
        for name, twin in zip((call.point, call.subgradient), pair, strict=True):
            tilts = (twin == other.subgradient) != other.conjugate
            moved = (
                {("b", "offset", None): one}
                if (function, tilts) in {(f.text, t) for f, t in link.offsets}
                else {}
            )
            ties += [
                {("a", name, k): one, ("b", twin, k + delay + link.origin): one * -sign} | moved
                for k in WATCHED
            ]
    for setting in link.constants:
        blocks = {("b", setting.name.text, None): -one}
        for name in a.constants:
            given = stepping.Clock(
                a, lambda n, k, name=name: int(n == name) if n in a.constants else mine.given(n, k)
            )
            blocks["a", name, None] = stepping.exported(setting.value.text, given, 0).on(size)
        ties.append(blocks)
    others += [row for blocks in ties for row in _coordinates(blocks, size)]
    return _rank(own + others) == _rank(own) + _rank(others, lambda key: key[0] == "b")
