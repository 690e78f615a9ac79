"""Rows and columns for a connected graph. They are found as in Sugiyama's method."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from .crossings import order_rows

#: The most boxes in a row.
COLUMNS = 5
_BOX_GAP = 14.0
_LANE_GAP = 9.0
_SWEEPS = 12


class Layout(NamedTuple):
    """Vertices are the boxes, by position, and after them the points where an edge crosses a row."""

    row: Mapping[int, int]
    x: Mapping[int, float]
    #: For each edge, its vertices from the top down.
    routes: Sequence[Sequence[int]]
    width: float


def lay_out(count: int, edges: Sequence[tuple[int, int, Hashable]], box_width: float, room: float) -> Layout:
    """Place `count` boxes so that each edge (upper, lower, trunk) runs down, within `room` if possible.

    Edges with the same trunk run together for as long as they can.
    """
    if not edges:
        return Layout({0: 0}, {0: box_width / 2}, (), box_width)
    row = _rows(count, [(upper, lower) for upper, lower, _ in edges])
    routes = _routes(edges, row)
    steps = sorted({step for route in routes for step in pairwise(route)})
    widths = {vertex: box_width if vertex < count else 0.0 for vertex in row}
    x = _tighten(order_rows(row, steps), widths, steps, room)
    left = min(x[vertex] - widths[vertex] / 2 for vertex in x)
    right = max(x[vertex] + widths[vertex] / 2 for vertex in x)
    return Layout(row, {vertex: place - left for vertex, place in x.items()}, routes, right - left)


def _rows(count: int, edges: Sequence[tuple[int, int]]) -> dict[int, int]:
    """Put each box as high as it can stand. Where a row is full, those with least below them wait."""
    depth = dict.fromkeys(range(count), 0)
    for _ in range(count):
        for upper, lower in edges:
            depth[upper] = max(depth[upper], depth[lower] + 1)
    waiting = sorted(depth, key=lambda box: (-depth[box], box))
    row: dict[int, int] = {}
    for place in range(count):
        blocked = {lower for upper, lower in edges if upper not in row}
        ready = [box for box in waiting if box not in row and box not in blocked]
        row.update(dict.fromkeys(ready[:COLUMNS], place))
    return _shorten(row, edges)


def _shorten(row: dict[int, int], edges: Sequence[tuple[int, int]]) -> dict[int, int]:
    """Move boxes into vacant places while that shortens their edges, and drop the rows left empty."""
    pull = Counter(upper for upper, _ in edges)
    pull.subtract(lower for _, lower in edges)
    moved = True
    while moved:
        moved = False
        for box in row:
            if pull[box] > 0:
                better = range(min(row[lower] for upper, lower in edges if upper == box) - 1, row[box], -1)
            elif pull[box] < 0:
                better = range(max(row[upper] for upper, lower in edges if lower == box) + 1, row[box])
            else:
                continue
            filled = Counter(row.values())
            if (vacant := next((other for other in better if filled[other] < COLUMNS), None)) is not None:
                row[box], moved = vacant, True
    used = sorted(set(row.values()))
    return {box: used.index(place) for box, place in row.items()}


def _routes(edges: Sequence[tuple[int, int, Hashable]], row: dict[int, int]) -> list[list[int]]:
    """Add a vertex to `row` wherever a trunk crosses one."""
    crossings: dict[Hashable, int] = {}
    routes = []
    for upper, lower, trunk in edges:
        route = [upper]
        for crossed in range(row[upper] + 1, row[lower]):
            route.append(crossings.setdefault((trunk, crossed), len(row)))
            row[route[-1]] = crossed
        routes.append([*route, lower])
    return routes


def _tighten(
    rows: Sequence[Sequence[int]], widths: Mapping[int, float], steps: Sequence[tuple[int, int]], room: float
) -> dict[int, float]:
    """Keep the order of each row, and draw neighbours together."""
    neighbours: dict[int, list[int]] = defaultdict(list)
    for upper, lower in steps:
        # A long edge counts more, which keeps it straight.
        weight = 1 if widths[upper] or widths[lower] else 4
        neighbours[upper] += [lower] * weight
        neighbours[lower] += [upper] * weight
    x = dict.fromkeys(widths, 0.0)
    for sweep in range(_SWEEPS):
        for vertices in rows[:: -1 if sweep % 2 else 1]:
            wishes = [fmean([x[other] for other in neighbours[vertex]]) for vertex in vertices]
            x.update(zip(vertices, _spread(wishes, [widths[v] for v in vertices], room), strict=True))
    return x


def _spread(wishes: Sequence[float], widths: Sequence[float], room: float) -> list[float]:
    """Return the centres nearest to `wishes` that keep order and distance, by pooling adjacent violators."""
    offsets = [widths[0] / 2]
    for left, right in pairwise(widths):
        offsets.append(offsets[-1] + (left + right) / 2 + (_BOX_GAP if left and right else _LANE_GAP))
    pools: list[list[float]] = []
    for wish, offset in zip(wishes, offsets, strict=True):
        pools.append([wish - offset])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    length = offsets[-1] + widths[-1] / 2
    half = max(room, length) / 2
    starts = [min(max(fmean(pool), -half), half - length) for pool in pools for _ in pool]
    return [start + offset for start, offset in zip(starts, offsets, strict=True)]
