"""Rows and columns for a connected graph. The layout library is called from `_sugiyama` alone."""

from __future__ import annotations

import logging
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations, pairwise
from statistics import fmean
from typing import NamedTuple

from .drawing import Point

#: The most boxes in a row.
COLUMNS = 5
_BOX_GAP = 14.0
_LANE_GAP = 9.0
_SWEEPS = 12
_ATTEMPTS = 12


class Layout(NamedTuple):
    """Vertices are the boxes, by position, and after them the points where an edge crosses a row."""

    row: Mapping[int, int]
    x: Mapping[int, float]
    #: For each edge, its vertices from the top down.
    routes: Sequence[Sequence[int]]
    width: float


def _sugiyama(edges: Iterable[tuple[int, int]]) -> dict[int, Point]:
    """The column and the row of each vertex of a connected, acyclic graph, by Sugiyama's method."""
    from fast_sugiyama import from_edges

    # It logs every step, and a package that the themes import turns the root logger on.
    for name in ("rust-sugiyama", "connected_components"):
        logging.getLogger(name).setLevel(logging.ERROR)
    ((positions, *_),) = from_edges(
        sorted(set(edges)), vertex_spacing=1, dummy_vertices=False, check_layout=False
    )
    top = max(y for _, (_, y) in positions)
    return {int(vertex): (x, top - y) for vertex, (x, y) in positions}


def lay_out(count: int, edges: Sequence[tuple[int, int, Hashable]], box_width: float, room: float) -> Layout:
    """Place `count` boxes so that each edge (upper, lower, kind) runs down, within `room` if possible."""
    if not edges:
        return Layout({0: 0}, {0: box_width / 2}, (), box_width)
    row = _rows(count, [(upper, lower) for upper, lower, _ in edges])
    routes = _routes(edges, row)
    steps = sorted({step for route in routes for step in pairwise(route)})
    widths = {vertex: box_width if vertex < count else 0.0 for vertex in row}
    x = _tighten(row, _columns(row, steps), widths, steps, room)
    left = min(x[vertex] - widths[vertex] / 2 for vertex in x)
    right = max(x[vertex] + widths[vertex] / 2 for vertex in x)
    return Layout(row, {vertex: place - left for vertex, place in x.items()}, routes, right - left)


def _rows(count: int, edges: Sequence[tuple[int, int]]) -> dict[int, int]:
    """The library's ranks. Where a row is full, the boxes with least below them wait for a later one."""
    rank = {box: place[1] for box, place in _sugiyama(edges).items()}
    depth = dict.fromkeys(range(count), 0)
    for upper, lower in sorted(edges, key=lambda edge: -rank[edge[0]]):
        depth[upper] = max(depth[upper], depth[lower] + 1)
    waiting = sorted(depth, key=lambda box: (-depth[box], rank[box], box))
    row: dict[int, int] = {}
    for place in range(2 * count):
        blocked = {lower for upper, lower in edges if upper not in row}
        ready = [box for box in waiting if box not in row and box not in blocked and rank[box] <= place]
        row.update(dict.fromkeys(ready[:COLUMNS], place))
    return _shortened(row, edges)


def _shortened(row: dict[int, int], edges: Sequence[tuple[int, int]]) -> dict[int, int]:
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


def _columns(row: Mapping[int, int], steps: Sequence[tuple[int, int]]) -> dict[int, float]:
    """Each step spans one row, so the library keeps the rows and only orders them.

    Its result depends on how the vertices are numbered. Of several numberings, take the best.
    """
    pairs = [(a, b) for a, b in combinations(steps, 2) if row[a[0]] == row[b[0]]]
    tried = []
    for attempt in range(_ATTEMPTS):
        vertices = sorted(row, key=lambda vertex: (vertex + 1) ** (attempt + 1) % 1009)
        number = {vertex: position for position, vertex in enumerate(vertices)}
        places = _sugiyama((number[upper], number[lower]) for upper, lower in steps)
        x = {vertex: places[number[vertex]][0] for vertex in row}
        crossings = sum((x[a] - x[c]) * (x[b] - x[d]) < 0 for (a, b), (c, d) in pairs)
        if not crossings:
            return x
        tried.append((crossings, x))
    return min(tried, key=lambda result: result[0])[1]


def _routes(edges: Sequence[tuple[int, int, Hashable]], row: dict[int, int]) -> list[list[int]]:
    """Add a vertex to `row` wherever an edge crosses one. Like edges of one box share a trunk."""
    fans = Counter(fan for upper, lower, kind in edges for fan in ((upper, kind, True), (lower, kind, False)))
    crossings: dict[Hashable, int] = {}
    routes = []
    for upper, lower, kind in edges:
        trunk = max((upper, kind, True), (lower, kind, False), key=fans.__getitem__)
        route = [upper]
        for crossed in range(row[upper] + 1, row[lower]):
            route.append(crossings.setdefault((trunk, crossed), len(row)))
            row[route[-1]] = crossed
        routes.append([*route, lower])
    return routes


def _tighten(
    row: Mapping[int, int],
    columns: Mapping[int, float],
    widths: Mapping[int, float],
    steps: Sequence[tuple[int, int]],
    room: float,
) -> dict[int, float]:
    """Keep the library's order, which knows neither widths nor the page, and draw neighbours together."""
    rows: list[list[int]] = [[] for _ in range(max(row.values()) + 1)]
    for vertex in sorted(row, key=lambda vertex: (columns[vertex], vertex)):
        rows[row[vertex]].append(vertex)
    neighbours: dict[int, list[int]] = defaultdict(list)
    for upper, lower in steps:
        # A long edge counts more, which keeps it straight.
        weight = 1 if widths[upper] or widths[lower] else 4
        neighbours[upper] += [lower] * weight
        neighbours[lower] += [upper] * weight
    x = dict.fromkeys(row, 0.0)
    for sweep in range(_SWEEPS):
        for vertices in rows[:: -1 if sweep % 2 else 1]:
            wishes = [fmean([x[other] for other in neighbours[vertex]]) for vertex in vertices]
            x.update(zip(vertices, _spread(wishes, [widths[v] for v in vertices], room), strict=True))
    return x


def _spread(wishes: Sequence[float], widths: Sequence[float], room: float) -> list[float]:
    """The centres nearest to `wishes` that keep their order and distance: pool adjacent violators."""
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
