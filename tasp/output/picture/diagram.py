"""A user's diagram with its contradictions and one mend, at dagitty's own positions where it has them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

from tasp.analysis.refine.diagram import Diagram
from tasp.analysis.refine.result import Refinement
from tasp.budget import Budget
from tasp.graphs.edges import Edge
from tasp.output.mends import coverage
from tasp.output.methods import label
from tasp.output.picture import lettering, marks
from tasp.output.picture.figure import grid
from tasp.output.picture.legend import Entry
from tasp.output.picture.network import NAME_SIZE
from tasp.output.picture.placement import Placement, Spring, place
from tasp.output.picture.plate import Plate, heading
from tasp.output.picture.routing import MARK_ROOM, RADIUS, Route, Router, points_along
from tasp.output.picture.scene import (
    BLUE,
    INK,
    MUTED,
    ORANGE,
    PAPER,
    Box,
    Curve,
    Group,
    Pen,
    Scene,
    Shape,
    Text,
    below,
    line,
    straight,
)
from tasp.study.study import Study
from tasp.study.tiers import Tiers

Role: TypeAlias = Literal["drawn", "idle", "added", "removed", "absent"]

_PENS: dict[Role, Pen] = {
    "drawn": Pen(INK, 1.1),
    "idle": Pen(MUTED, 1.1, (1.3, 2.7)),
    "added": Pen(BLUE, 2.1, (6, 3)),
    "removed": Pen(ORANGE, 1.1),
}
_MEANINGS: dict[Role, str] = {
    "drawn": "as drawn; two heads mean a hidden common cause",
    "idle": "as drawn, but with firm evidence of no effect",
    "added": "added by the mend",
    "removed": "removed by the mend",
}
_CONTRADICTED = Pen("#f6c9a0", 9)
_LINE, _NAME_ROOM = 15, 110
_GAP, _BORDER = 44 + 34j, 36 + 36j
_WIDTH, _WIDEST = 560, 2400


class _Line(NamedTuple):
    edge: Edge
    role: Role
    size: str | None = None
    """Of the contradiction between its ends, if there is one."""


def diagram_plate(result: Refinement, budget: Budget) -> Plate:
    """With several diagrams, the mend is shown on the first."""
    several = len(result.diagrams) > 1
    lines = [list(_lines(result, diagram)) for diagram in result.diagrams]
    drawings = [_drawing(result.study, d, own, budget) for d, own in zip(result.diagrams, lines, strict=True)]
    if several:
        drawings = [
            below(heading(d.name), one, gap=4) for d, one in zip(result.diagrams, drawings, strict=True)
        ]
    every = [one for own in lines for one in own]
    words = [result.summary, *(f"{d.name}: " * several + coverage(result, d) for d in result.diagrams)]
    if any(not c.always or len(c.to) > 1 or c.or_hidden for c in result.changes or () if c.made != c.drawn):
        words.append("The mend that is shown is one of several that are as close.")
    words += ["The search stopped before it found a mend."] * (
        result.status == "partial" and not result.mended
    )
    return Plate("The diagram against the data", grid(drawings), list(_key(every)), [" ".join(words)])


def _lines(result: Refinement, diagram: Diagram) -> Iterator[_Line]:
    old = {*diagram.graph.edges}
    new = {*result.mended.graph.edges} if result.mended and diagram is result.diagrams[0] else old
    idle = {one.edge.sorted() for one in result.idle}
    sizes = {
        (c.x, c.y): "" if c.estimate is None else f"{c.estimate:.2f}"
        for c in result.by_pair(diagram)
        if c.verdict == "contradicted"
    }
    for edge in sorted(old | new, key=lambda edge: (edge in old, edge)):
        kept: Role = "idle" if edge in idle else "drawn"
        role: Role = "added" if edge not in old else kept if edge in new else "removed"
        yield _Line(edge, role, sizes.pop((edge.x, edge.y), None))
    yield from (_Line(Edge(x, "o-o", y), "absent", size) for (x, y), size in sizes.items())


def _drawing(study: Study, diagram: Diagram, lines: Sequence[_Line], budget: Budget) -> Scene:
    raw, degree = diagram.raw, Counter(end for one in lines for end in one.edge[::2])
    names = sorted({*diagram.graph.nodes, *degree})
    roles = dict.fromkeys(raw.adjusted, "adjusted") | dict.fromkeys(raw.exposures, "exposure")
    roles |= dict.fromkeys(raw.outcomes, "outcome")
    roles |= {name: "unmeasured" for name in diagram.graph.nodes if name not in diagram.variables}
    texts = {name: _broken(label(study, name)) for name in names}
    sizes = {name: _size(texts[name], roles.get(name, ""), degree[name]) for name in names}
    placement = _as_drawn(raw.positions, sizes)
    if placement is None:
        springs = [
            Spring(x, y, 1, kind == "-->", bool(one.size))
            for one in lines
            for x, kind, y in [one.edge.forwards()]
        ]
        placement = place(sizes, springs, Tiers(), 1000, budget, budget)
    router = Router(placement, budget)
    routes = router.routes([one.edge[::2] for one in lines], budget)
    shapes: list[Shape] = [
        Curve(r, _CONTRADICTED) for one, r in zip(lines, routes, strict=True) if one.size is not None
    ]
    for one, route in zip(lines, routes, strict=True):
        if one.role != "absent":
            title = f"{one.edge.forwards()}: {_MEANINGS[one.role].partition(';')[0]}"
            shapes.append(Group(tuple(_stroke(route, one)), title=title, data={"edge": one.role}))
    for one, route in zip(lines, routes, strict=True):
        if one.size:
            shapes += marks.label(router.spot(route, marks.label_size(one.size))[0], one.size, INK)
    for name in names:
        node = _node(texts[name], roles.get(name, ""), sizes[name])
        shapes.append(Group(tuple(node), placement.centres[name], name))
    return Scene(placement.size, tuple(shapes))


def _broken(name: str) -> list[str]:
    longest = max(lettering.width(word, NAME_SIZE) for word in name.split() or [name])
    return [
        row.rstrip() for row in lettering.wrapped(name, NAME_SIZE, min(max(longest + 1, _NAME_ROOM), 220))
    ]


def _size(text: Sequence[str], role: str, degree: int) -> complex:
    width = max(36, lettering.width(role, 9.5) + 12, *(lettering.width(row, NAME_SIZE) + 14 for row in text))
    height = _LINE * len(text) + 13 + 11 * bool(role)
    lacking = max(0.0, 0.8 * MARK_ROOM * degree - width - height)
    return complex(2 * round((width + 0.4 * lacking) / 2), 2 * round((height + 0.6 * lacking) / 2))


def _as_drawn(positions: Mapping[str, tuple[float, float]], sizes: Mapping[str, complex]) -> Placement | None:
    """Stretch dagitty's positions until no nodes touch. There is no layout if some lack one, or coincide."""
    if not sizes.keys() <= positions.keys():
        return None
    xs, ys = zip(*(positions[name] for name in sizes), strict=True)
    wide, tall = max(xs) - min(xs) or 1, max(ys) - min(ys) or 1
    unit = {
        v: complex((x - min(xs)) / wide, 0.55 * (y - min(ys)) / tall)
        for v, x, y in zip(sizes, xs, ys, strict=True)
    }
    scale = float(_WIDTH)
    for a, b in combinations(sizes, 2):
        room, apart = (sizes[a] + sizes[b]) / 2 + _GAP, unit[a] - unit[b]
        scale = max(scale, 1 / max(abs(apart.real) / room.real, abs(apart.imag) / room.imag, 1e-9))
    if not scale <= _WIDEST:
        return None
    edge = complex(max(s.real for s in sizes.values()), max(s.imag for s in sizes.values())) / 2 + _BORDER
    centres = {name: edge + at * scale for name, at in unit.items()}
    far = complex(max(c.real for c in centres.values()), max(c.imag for c in centres.values()))
    return Placement(centres, sizes, (), far + edge, 0)


def _node(text: Sequence[str], role: str, size: complex) -> Iterator[Shape]:
    pen = Pen(INK, 1.8) if role in ("exposure", "outcome") else Pen(MUTED, 1, (4, 3) * (role == "unmeasured"))
    yield Box(-size / 2, size, PAPER, pen, RADIUS)
    top = -_LINE * (len(text) - 1) / 2 - 5.5 * bool(role)
    yield from (Text((top + at * _LINE) * 1j, row, NAME_SIZE, "middle") for at, row in enumerate(text))
    if role:
        yield Text((top + len(text) * _LINE - 2) * 1j, role, 9.5, "middle", MUTED)


def _stroke(route: Route, one: _Line) -> list[Shape]:
    shapes = marks.stroke(route, one.edge.kind, _PENS[one.role])
    if one.role == "removed":
        points = points_along(route)
        middle = complex(points[len(points) // 2])
        shapes += (line(middle - to, middle + to, Pen(ORANGE, 1.8)) for to in (5 + 5j, 5 - 5j))
    return shapes


def _key(lines: Sequence[_Line]) -> Iterator[Entry]:
    sample = straight(8j, 46 + 8j)
    for role, meaning in _MEANINGS.items():
        if any(one.role == role for one in lines):
            hidden = any(one.edge.kind == "<->" for one in lines)
            shapes = _stroke(sample, _Line(Edge("A", "-->", "B"), role))
            yield Entry(Scene(52 + 17j, tuple(shapes)), meaning if hidden else meaning.partition(";")[0])
    if any(one.size is not None for one in lines):
        sized = ", with the partial correlation" * any(one.size for one in lines)
        yield Entry(Scene(52 + 17j, (Curve(sample, _CONTRADICTED),)), f"contradicted{sized}")
