"""Draw one panel of the taxonomy: general above special, and no edge behind a box."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from itertools import pairwise

from .drawing import HEAD_LENGTH, Arrow, Box, Drawing, Point, straight
from .labels import Label
from .layout import Layout, lay_out
from .panels import Connector, Panel, adjacency, components

BOX_WIDTH = 118.0
#: The width of a column of text, near enough, in the usual themes.
ROOM = 690.0
_MARGIN = 3.0
_PART_GAP = 20.0
_SHELF_GAP = 34.0
_PORT_GAP = 13.0


def draw_panel(panel: Panel, labels: Mapping[str, Label]) -> Drawing:
    parts = []
    for keys in components(panel.boxes, adjacency(panel.edges)):
        edges = [edge for edge in panel.edges if edge.upper in keys]
        parts.append(_draw_part(keys, edges, labels, panel.guests))
    return _pack(parts)


def _downwards(edges: Sequence[Connector]) -> list[tuple[str, str]]:
    """Order each edge's ends, top first. One that would close a cycle points up, a conditional one first."""
    below: dict[str, set[str]] = defaultdict(set)
    ends = {}
    for edge in sorted(edges, key=lambda edge: edge.style == "conditional"):
        top, bottom = (edge.lower, edge.upper) if edge.upper in below[edge.lower] else edge[:2]
        ends[edge] = top, bottom
        gained = {bottom} | below[bottom]
        for key in [top, *(key for key in below if top in below[key])]:
            below[key] |= gained
    return [ends[edge] for edge in edges]


def _draw_part(
    keys: Sequence[str], edges: Sequence[Connector], labels: Mapping[str, Label], guests: Container[str]
) -> Drawing:
    index = {key: position for position, key in enumerate(keys)}
    # Only like arrows from one box share a line, so that each can be traced to its start.
    directed = [
        (index[top], index[bottom], (edge.upper, edge.style, top == edge.upper))
        for edge, (top, bottom) in zip(edges, _downwards(edges), strict=True)
    ]
    layout = lay_out(len(keys), directed, BOX_WIDTH, ROOM)
    spans = _row_spans(layout, [labels[key].height(BOX_WIDTH) for key in keys])
    boxes = []
    for key, vertex in index.items():
        top, bottom = spans[layout.row[vertex]]
        left = layout.x[vertex] - BOX_WIDTH / 2
        boxes.append(
            labels[key].box(key, left, top, BOX_WIDTH, bottom - top, "guest" if key in guests else "own")
        )

    ports = _ports(layout, edges)
    arrows = []
    for edge, route in zip(edges, layout.routes, strict=True):
        xs = [layout.x[vertex] for vertex in route]
        xs[0], xs[-1] = ports[route[0], route[1], edge.style], ports[route[-1], route[-2], edge.style]
        stops = [(x, *spans[layout.row[vertex]]) for x, vertex in zip(xs, route, strict=True)]
        if route[0] != index[edge.upper]:
            stops = [(x, bottom, top) for x, top, bottom in reversed(stops)]
        arrows.append(Arrow(edge.upper, edge.lower, edge.style, _curve(stops), edge.tip))
    return Drawing(layout.width, spans[-1][1], tuple(boxes), tuple(arrows))


def _row_spans(layout: Layout, heights: Sequence[float]) -> list[tuple[float, float]]:
    """Return the top and bottom of each row. The further edges go sideways, the more room they get."""
    height: dict[int, float] = defaultdict(float)
    for vertex, own in enumerate(heights):
        height[layout.row[vertex]] = max(height[layout.row[vertex]], own)
    travel: dict[int, float] = defaultdict(float)
    for route in layout.routes:
        for upper, lower in pairwise(route):
            travel[layout.row[upper]] = max(travel[layout.row[upper]], abs(layout.x[upper] - layout.x[lower]))
    spans = []
    top = 0.0
    for row in range(len(height)):
        spans.append((top, top + height[row]))
        top += height[row] + round(30 + travel[row] / 9)
    return spans


def _ports(layout: Layout, edges: Sequence[Connector]) -> dict[tuple[int, int, str], float]:
    """Place the edges of each box side by side, in the order that they leave, by (box, next, style)."""
    sides = defaultdict(set)
    for edge, route in zip(edges, layout.routes, strict=True):
        for box, towards in ((route[0], route[1]), (route[-1], route[-2])):
            sides[box, layout.row[towards]].add((layout.x[towards], towards, edge.style))
    ports: dict[tuple[int, int, str], float] = {}
    for (box, _), leaving in sides.items():
        gap = min(_PORT_GAP, (BOX_WIDTH - 12) / len(leaving))
        for position, (_, towards, style) in enumerate(sorted(leaving)):
            ports[box, towards, style] = layout.x[box] + gap * (position - (len(leaving) - 1) / 2)
    return ports


def _curve(stops: Sequence[tuple[float, float, float]]) -> tuple[Point, ...]:
    """Draw a curve through rows given as (x, entry, exit), which bends only between them."""
    points: list[Point] = [(stops[0][0], stops[0][2])]
    for position, (x, entry, leave) in enumerate(stops[1:], 2):
        from_x, from_y = points[-1]
        last = position == len(stops)
        if last:
            entry -= HEAD_LENGTH if entry > from_y else -HEAD_LENGTH
        bend = (entry - from_y) * 0.6
        points += [(from_x, from_y + bend), (x, entry - bend), (x, entry)]
        if not last:
            points += straight((x, entry), (x, leave))
    return tuple(points)


def _pack(parts: Sequence[Drawing]) -> Drawing:
    """Set the connected parts side by side on centred shelves."""
    shelves: list[list[Drawing]] = [[]]
    for part in parts:
        if shelves[-1] and _shelf_width([*shelves[-1], part]) > ROOM:
            shelves.append([])
        shelves[-1].append(part)
    width = max(map(_shelf_width, shelves)) + 2 * _MARGIN
    boxes: list[Box] = []
    arrows: list[Arrow] = []
    y = _MARGIN
    for shelf in shelves:
        x = (width - _shelf_width(shelf)) / 2
        for part in shelf:
            boxes += (_move(box, x, y) for box in part.boxes)
            arrows += (a._replace(points=tuple((u + x, v + y) for u, v in a.points)) for a in part.arrows)
            x += part.width + _PART_GAP
        y += max(part.height for part in shelf) + _SHELF_GAP
    return Drawing(width, y - _SHELF_GAP + _MARGIN, tuple(boxes), tuple(arrows))


def _shelf_width(shelf: Sequence[Drawing]) -> float:
    return sum(part.width for part in shelf) + _PART_GAP * (len(shelf) - 1)


def _move(box: Box, x: float, y: float) -> Box:
    lines = tuple(line._replace(at=(line.at[0] + x, line.at[1] + y)) for line in box.lines)
    return box._replace(x=box.x + x, y=box.y + y, lines=lines)
