"""The shapes that a picture is made of. Every back end draws the same scene.

A point is a complex number, x + yj, in CSS pixels, with y growing downwards.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

INK = "#1d2733"
MUTED = "#5b6673"
RULE = "#c9cfd6"
BAND = "#f1f3f6"
PAPER = "#ffffff"
# These stay apart under colour blindness, and none of them is the only sign of what it means.
BLUE = "#1f6bb0"
GREEN = "#14796a"
ORANGE = "#c2570c"
ORANGE_TINT = "#fcebdc"
YELLOW = "#f9dc7a"


@dataclass(frozen=True)
class Pen:
    colour: str = INK
    width: float = 1.0
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Box:
    """A rectangle. With a radius of half its side, a square is a circle."""

    corner: complex
    size: complex
    fill: str | None = None
    pen: Pen | None = None
    radius: float = 0


@dataclass(frozen=True)
class Curve:
    """Cubic Bézier pieces: a first point, then three more for each piece."""

    points: tuple[complex, ...]
    pen: Pen


@dataclass(frozen=True)
class Polygon:
    points: tuple[complex, ...]
    fill: str


@dataclass(frozen=True)
class Text:
    """One line. `at` is level with the middle of the letters. `upright` text reads upwards."""

    at: complex
    text: str
    size: float
    anchor: Literal["start", "middle", "end"] = "start"
    colour: str = INK
    bold: bool = False
    upright: bool = False

    @property
    def baseline(self) -> complex:
        return self.at + 0.35 * self.size * (1 if self.upright else 1j)


@dataclass(frozen=True)
class Group:
    """Shapes that move together. In SVG, `title` is a tooltip and `data` become attributes."""

    shapes: tuple["Shape", ...]
    shift: complex = 0
    title: str = ""
    data: Mapping[str, str] = field(default_factory=dict)


Shape: TypeAlias = Box | Curve | Polygon | Text | Group


@dataclass(frozen=True)
class Scene:
    """A picture, or a part of one, that reaches from the origin to `size`."""

    size: complex = 0
    shapes: tuple[Shape, ...] = ()
    title: str = ""

    @property
    def width(self) -> float:
        return self.size.real

    @property
    def height(self) -> float:
        return self.size.imag


def line(start: complex, end: complex, pen: Pen) -> Curve:
    return Curve(straight(start, end), pen)


def straight(start: complex, end: complex) -> tuple[complex, ...]:
    return start, start + (end - start) / 3, end - (end - start) / 3, end


def below(*parts: Scene, gap: float) -> Scene:
    return _joined(parts, 1j, gap)


def centred(part: Scene, width: float) -> Scene:
    margin = max(0.0, width - part.width) / 2
    return Scene(part.size + 2 * margin, (Group(part.shapes, margin),)) if margin and part.shapes else part


def scaled(scene: Scene, by: float) -> Scene:
    shapes = scene.shapes if by == 1 else tuple(_scaled(shape, by) for shape in scene.shapes)
    return Scene(scene.size * by, shapes, scene.title)


def _scaled(shape: Shape, by: float) -> Shape:
    def thinner(pen: Pen) -> Pen:
        return Pen(pen.colour, pen.width * by, tuple(dash * by for dash in pen.dashes))

    match shape:
        case Group(shapes, shift):
            return replace(shape, shapes=tuple(_scaled(part, by) for part in shapes), shift=shift * by)
        case Box(corner, size, fill, pen, radius):
            return Box(corner * by, size * by, fill, pen and thinner(pen), radius * by)
        case Curve(points, pen):
            return Curve(tuple(point * by for point in points), thinner(pen))
        case Polygon(points, fill):
            return Polygon(tuple(point * by for point in points), fill)
        case Text(at, _, size):
            return replace(shape, at=at * by, size=round(size * by, 2))


def beside(*parts: Scene, gap: float) -> Scene:
    return _joined(parts, 1, gap)


def _joined(parts: tuple[Scene, ...], direction: complex, gap: float) -> Scene:
    groups, at, size = [], 0j, 0j
    for part in parts:
        if part.shapes:
            groups.append(Group(part.shapes, at))
            size = complex(max(size.real, at.real + part.width), max(size.imag, at.imag + part.height))
            at += direction * ((part.size / direction).real + gap)
    return Scene(size, tuple(groups))
