"""How an edge looks: its line, the marks at its ends, and the label along it."""

from tasp.graphs.edges import Kind
from tasp.numerals import percent
from tasp.output.picture import lettering
from tasp.output.picture.routing import Route
from tasp.output.picture.scene import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    PAPER,
    YELLOW,
    Box,
    Curve,
    Pen,
    Polygon,
    Shape,
    Text,
    line,
)
from tasp.output.subject import Link

ASSUMED = "assumed"
LABEL_SIZE = 10
HIGHLIGHTER = Pen(YELLOW, 8)
_ARROW = 9.5
_CIRCLE = 7.6
_DIAMOND = 10


def pen_for(link: Link) -> Pen:
    """A cause that the evidence shows is what a reader looks for, so it gets the strongest line."""
    if link.presence == "link":
        return Pen(MUTED, 1.1)
    if link.presence not in ("certain", "cause"):
        dashes = (1.3, 2.7) if link.presence == "undecided" else (5, 3.5)
        return Pen(ORANGE if link.apart else MUTED, 1.1, dashes)
    if link.assumed:
        return Pen(GREEN, 1.7 if link.assumed == "direction" else 1.15)
    return Pen(BLUE, 2.1) if link.edge.forwards().kind == "-->" else Pen(INK, 1.3)


def edge(route: Route, link: Link) -> list[Shape]:
    """Draw a link. A second head means a path, and a diamond is a tail that the knowledge puts there."""
    pen, kind = pen_for(link), link.edge.kind
    shapes = stroke(route, kind, pen)
    onwards = route if kind == "-->" else route[::-1]
    if link.presence == "cause":
        shapes += stroke(_shortened(onwards[::-1], 7)[::-1], "-->", pen)[1:]
    if link.assumed == "direction" and kind in ("-->", "<--"):
        ahead = _shortened(onwards, _DIAMOND)[0] - onwards[0]
        shapes.append(diamond(onwards[0], ahead / abs(ahead), pen))
    return shapes


def diamond(at: complex, direction: complex, pen: Pen) -> Polygon:
    return Polygon(tuple(at + direction * _DIAMOND * to for to in (0, 0.5 + 0.4j, 1, 0.5 - 0.4j)), pen.colour)


def gone(route: Route, at: complex) -> list[Shape]:
    """The trace of an edge that another panel has."""
    return [Curve(route, HIGHLIGHTER), *(line(at - to, at + to, Pen(INK, 1.3)) for to in (4 + 4j, 4 - 4j))]


def stroke(route: Route, kind: Kind, pen: Pen, scale: float = 1) -> list[Shape]:
    """Draw an edge of the given kind along a route. A tail is a bare end."""
    shapes: list[Shape] = []
    for mark in (kind[0], kind[2]):
        if mark != "-":
            tip, length = route[0], (_CIRCLE if mark == "o" else _ARROW + 1.8 * (pen.width > 2)) * scale
            route = _shortened(route, length - (mark != "o") * 2 * scale)
            outwards = (route[0] - tip) / abs(route[0] - tip)
            if mark == "o":
                size = complex(length, length)
                ring = Pen(pen.colour, 1.25 * scale)
                shapes.append(Box(tip + outwards * length / 2 - size / 2, size, PAPER, ring, length / 2))
            else:
                barbs = (tip + outwards * length * at for at in (0, 1 + 0.4j, 0.82, 1 - 0.4j))
                shapes.append(Polygon(tuple(barbs), pen.colour))
        route = route[::-1]
    return [Curve(route, pen), *shapes]


def _shortened(route: Route, by: float) -> Route:
    """Cut off the start of a route, up to where it is `by` pixels from its first point."""
    tip = route[0]
    while len(route) > 4 and abs(route[3] - tip) < by:
        route = route[3:]
    low, high, rest = 0.0, 1.0, route[:4]
    for _ in range(16):
        t = (low + high) / 2
        a, b, c = (route[at] + t * (route[at + 1] - route[at]) for at in range(3))
        d, e = a + t * (b - a), b + t * (c - b)
        rest = (d + t * (e - d), e, c, route[3])
        low, high = (t, high) if abs(rest[0] - tip) < by else (low, t)
    return (*rest, *route[4:])


def slashes(at: complex, direction: complex) -> list[Shape]:
    """The two strokes across an edge whose ends were never measured together."""
    reach = direction * (2 - 5j)
    return [
        line(at + by * direction - reach, at + by * direction + reach, Pen(ORANGE, 1.3)) for by in (-2, 2)
    ]


def share_of(link: Link) -> str:
    """The stability of a link. One that claims no edge, or that was assumed, has none to show."""
    claimed = link.presence not in ("possible", "undecided") and link.assumed != "edge"
    return percent(link.stability) if claimed and link.stability is not None else ""


def label_text(link: Link) -> str:
    return ASSUMED if link.assumed == "edge" else (share_of(link) or link.size) + "?" * link.unsettled


def label_size(text: str) -> complex:
    return complex(max(12, lettering.width(text, LABEL_SIZE) + 2), 12)


def label(at: complex, text: str, colour: str) -> list[Shape]:
    size = label_size(text)
    return [
        Box(at - size / 2, size, PAPER, radius=4),
        Text(at, text, LABEL_SIZE, "middle", colour, bold="?" in text),
    ]
