"""A scene as SVG. Text stays text, so it can be searched, edited and shown in any script."""

from html import escape

from tasp.output.picture.lettering import FAMILIES, printable
from tasp.output.picture.scene import Box, Curve, Group, Pen, Polygon, Scene, Shape, Text

FONT_FAMILY = ", ".join(f"'{family}'" for family in FAMILIES) + ", sans-serif"


def to_svg(scene: Scene, id: str = "") -> str:
    """Return one `<svg>` element. It has no style rules and no other `id`, so a page can hold many."""
    width, height = _number(scene.width), _number(scene.height)
    shapes = "".join(map(_element, scene.shapes))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="{FONT_FAMILY}">\n'
        + f"<title>{_text(scene.title)}</title>\n" * bool(scene.title)
        + (f'<g id="{_text(id)}">{shapes}</g>' if id else shapes)
        + "</svg>\n"
    )


def _element(shape: Shape) -> str:
    match shape:
        case Group(shapes, shift, title, data):
            moved = f' transform="translate({_point(shift)})"' if shift else ""
            attributes = "".join(f' data-{key}="{_text(value)}"' for key, value in data.items())
            tooltip = f"<title>{_text(title)}</title>" if title else ""
            return f"<g{moved}{attributes}>{tooltip}\n{''.join(map(_element, shapes))}</g>\n"
        case Box(corner, size, fill, pen, radius):
            paint = f'fill="{fill or "none"}"{_stroke(pen)}'
            if size == complex(2 * radius, 2 * radius):
                return f'<circle {_place(corner + size / 2, "cx", "cy")} r="{_number(radius)}" {paint}/>\n'
            rounded = f' rx="{_number(radius)}"' if radius else ""
            return f"<rect {_place(corner)} {_place(size, 'width', 'height')}{rounded} {paint}/>\n"
        case Curve(points, pen):
            path = f"M{_point(points[0])}C{' '.join(map(_point, points[1:]))}"
            return f'<path d="{path}" fill="none"{_stroke(pen)}/>\n'
        case Polygon(points, fill):
            return f'<polygon points="{" ".join(map(_point, points))}" fill="{fill}"/>\n'
        case Text(_, text, size, anchor, colour, bold, upright):
            style = f'font-size="{size}" fill="{colour}"'
            style += f' text-anchor="{anchor}"' if anchor != "start" else ""
            style += ' font-weight="bold"' if bold else ""
            style += f' transform="rotate(-90 {_point(shape.baseline)})"' if upright else ""
            return f"<text {_place(shape.baseline)} {style}>{_text(text)}</text>\n"


def _stroke(pen: Pen | None) -> str:
    if pen is None:
        return ""
    dashes = f' stroke-dasharray="{" ".join(map(_number, pen.dashes))}"' if pen.dashes else ""
    return f' stroke="{pen.colour}" stroke-width="{round(pen.width, 2):g}"{dashes}'


def _text(text: str) -> str:
    return escape(printable(text))


def _number(value: float) -> str:
    return f"{round(value, 1) + 0:g}"


def _point(point: complex) -> str:
    return f"{_number(point.real)},{_number(point.imag)}"


def _place(point: complex, x: str = "x", y: str = "y") -> str:
    return f'{x}="{_number(point.real)}" {y}="{_number(point.imag)}"'
