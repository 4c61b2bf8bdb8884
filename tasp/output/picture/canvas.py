"""A scene as PNG or PDF, through matplotlib, untouched by the user's matplotlib settings."""

import io
import logging
import warnings
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, Literal

import matplotlib.style
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.patches import BoxStyle, FancyBboxPatch, PathPatch
from matplotlib.path import Path

from tasp.output.picture.lettering import FAMILIES, printable
from tasp.output.picture.scene import Box, Curve, Group, Pen, Polygon, Scene, Shape, Text

_log = logging.getLogger(__name__)
_POINTS = 0.75
"""Per CSS pixel."""
_DPI = 300
_MOST_PIXELS, _HASTY_PIXELS = 40e6, 7e6
_SETTINGS = {
    "pdf.fonttype": 42,
    "lines.scale_dashes": False,
    "text.parse_math": False,
    "text.hinting": "none",
}


def to_bytes(scene: Scene, format: Literal["png", "pdf"], *, hasty: bool = False) -> bytes:
    shapes = list(_flattened(scene.shapes, 0))
    families, missing = _fonts("".join(printable(s.text) for s, _ in shapes if isinstance(s, Text)))
    if missing:
        _log.warning(
            "No installed font has the characters %s, so the %s shows boxes for them. Save as SVG, "
            "or install a font for this script, such as Noto Sans.",
            " ".join(sorted(missing)[:20]),
            format.upper(),
        )
    inches = scene.size / 96
    dpi = min(_DPI, int(((_HASTY_PIXELS if hasty else _MOST_PIXELS) / (inches.real * inches.imag)) ** 0.5))
    buffer = io.BytesIO()
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(inches.real, inches.imag))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, scene.width), ylim=(scene.height, 0))
        axes.set_axis_off()
        for order, (shape, shift) in enumerate(shapes):
            if isinstance(shape, Text):
                axes.text(
                    *_xy(shape.baseline + shift),
                    printable(shape.text),
                    family=families,
                    size=shape.size * _POINTS,
                    color=shape.colour,
                    weight="bold" if shape.bold else "normal",
                    ha={"start": "left", "middle": "center", "end": "right"}[shape.anchor],
                    rotation=90 * shape.upright,
                    rotation_mode="anchor",
                    zorder=order,
                )
            else:
                axes.add_artist(_patch(shape, shift)).set_zorder(order)
        metadata = {"Title": printable(scene.title)} | ({"CreationDate": None} if format == "pdf" else {})
        figure.savefig(buffer, format=format, dpi=dpi, metadata=metadata)
    return buffer.getvalue()


def _flattened(
    shapes: Sequence[Shape], shift: complex
) -> Iterator[tuple[Box | Curve | Polygon | Text, complex]]:
    for shape in shapes:
        if isinstance(shape, Group):
            yield from _flattened(shape.shapes, shift + shape.shift)
        else:
            yield shape, shift


def _patch(shape: Box | Curve | Polygon, shift: complex) -> FancyBboxPatch | PathPatch:
    if isinstance(shape, Box):
        if shape.size == complex(2 * shape.radius, 2 * shape.radius):
            circle = Path.circle(_xy(shape.corner + shape.size / 2 + shift), shape.radius)
            return PathPatch(circle, **_paint(shape.fill, shape.pen))
        outline = BoxStyle.Round(pad=0, rounding_size=shape.radius)
        return FancyBboxPatch(
            _xy(shape.corner + shift), *_xy(shape.size), outline, **_paint(shape.fill, shape.pen)
        )
    points = [_xy(point + shift) for point in shape.points]
    if isinstance(shape, Polygon):
        return PathPatch(Path([*points, points[0]], closed=True), **_paint(shape.fill, None))
    return PathPatch(
        Path(points, [Path.MOVETO] + [Path.CURVE4] * (len(points) - 1)), **_paint(None, shape.pen)
    )


def _paint(fill: str | None, pen: Pen | None) -> dict[str, Any]:
    return {
        "facecolor": fill or "none",
        "edgecolor": pen.colour if pen else "none",
        "linewidth": pen.width * _POINTS if pen else 0,
        "linestyle": (0, tuple(dash * _POINTS for dash in pen.dashes)) if pen and pen.dashes else "solid",
        "snap": False,
    }


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _fonts(text: str) -> tuple[list[str], set[str]]:
    """Choose installed font families that cover `text`. Also return the characters that none has."""
    # The "Last Resort" font claims every character, and draws a box for each.
    installed = {
        font.name
        for font in font_manager.fontManager.ttflist
        if font.weight in (400, "normal") and not font.name.startswith("Last Resort")
    }
    others = sorted(installed - set(FAMILIES), key=lambda name: ("Sans" not in name, "Mono" in name, name))
    families, missing = [], set(text)
    for family in [*(name for name in FAMILIES if name in installed), *others]:
        if not missing:
            break
        if found := {character for character in missing if ord(character) in _characters(family)}:
            families.append(family)
            missing -= found
    return families or [FAMILIES[-1]], missing


@cache
def _characters(family: str) -> frozenset[int]:
    try:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)
        font = font_manager.get_font(path)
    except (OSError, RuntimeError, ValueError):
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())
