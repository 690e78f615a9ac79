"""The order within each row of a layered graph, with few crossings: the second phase of Sugiyama's method."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean

_ATTEMPTS = 8
_SWEEPS = 4

_Adjacent = Mapping[int, Sequence[int]]


def order_rows(row: Mapping[int, int], steps: Sequence[tuple[int, int]]) -> list[list[int]]:
    """Order the vertices of each row from the left. Each step (upper, lower) spans one row.

    The result depends on the order to start from. Of several, the best is taken.
    """
    above: dict[int, list[int]] = defaultdict(list)
    below: dict[int, list[int]] = defaultdict(list)
    for upper, lower in steps:
        above[lower].append(upper)
        below[upper].append(lower)
    pairs = [(a, b) for a, b in combinations(steps, 2) if row[a[0]] == row[b[0]]]
    tried = []
    for attempt in range(_ATTEMPTS):
        rows: list[list[int]] = [[] for _ in range(max(row.values()) + 1)]
        for vertex in sorted(row, key=lambda vertex: (vertex + 1) ** (attempt + 1) % 1009):
            rows[row[vertex]].append(vertex)
        x = {vertex: place for vertices in rows for place, vertex in enumerate(vertices)}
        for sweep in range(attempt, attempt + _SWEEPS):
            for vertices in rows[:: -1 if sweep % 2 else 1]:
                _by_barycentre(vertices, below if sweep % 2 else above, x)
            for vertices in rows:
                _sift(vertices, (above, below), x)
            crossings = sum((x[a] - x[c]) * (x[b] - x[d]) < 0 for (a, b), (c, d) in pairs)
            if not crossings:
                return rows
            tried.append((crossings, [list(vertices) for vertices in rows]))
    return min(tried, key=lambda result: result[0])[1]


def _by_barycentre(vertices: list[int], adjacent: _Adjacent, x: dict[int, int]) -> None:
    """Sort a row by the mean place of each vertex's neighbours. One that has none stays where it is."""
    means = {
        vertex: fmean([x[other] for other in adjacent[vertex]]) for vertex in vertices if adjacent[vertex]
    }
    moving = iter(sorted(means, key=means.__getitem__))
    vertices[:] = [next(moving) if vertex in means else vertex for vertex in vertices]
    x.update((vertex, place) for place, vertex in enumerate(vertices))


def _sift(vertices: list[int], sides: Sequence[_Adjacent], x: dict[int, int]) -> None:
    """Move each vertex in turn to the place in its row where its steps cross fewest others."""
    for vertex in list(vertices):
        vertices.remove(vertex)
        own = [(side, x[end]) for side in sides for end in side[vertex]]
        costs = [0]
        for passed in vertices:
            change = 0
            for side, mine in own:
                for end in side[passed]:
                    change += (x[end] > mine) - (x[end] < mine)
            costs.append(costs[-1] + change)
        vertices.insert(costs.index(min(costs)), vertex)
    x.update((vertex, place) for place, vertex in enumerate(vertices))
