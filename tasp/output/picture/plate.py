"""A figure in its parts, and putting them together, at their own size or at one that is asked for."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from tasp.output.picture import lettering
from tasp.output.picture.legend import Entry, legend
from tasp.output.picture.network import NAME_SIZE
from tasp.output.picture.scene import INK, PAPER, Box, Group, Scene, below, beside, centred, scaled
from tasp.output.picture.size import PIXELS, Size
from tasp.output.subject import Link

_log = logging.getLogger(__name__)

NARROWEST = 400
_MARGIN = 14 + 14j
_KEY_WIDTH = 310
_SMALL_PRINT = 0.8
"""The key and the caption shrink no further than this, which is about 7 points."""
_LEGIBLE_POINTS = 6


@dataclass(frozen=True)
class Plate:
    """A page can set the key and the caption in its own type. Without time to draw, `drawing` is empty."""

    title: str
    drawing: Scene
    key: Sequence[Entry]
    caption: Sequence[str]
    """Its paragraphs."""
    table: Scene = field(default_factory=Scene)
    tabled: Sequence[Link] = ()
    """The edges that only the table has."""


def composed(plate: Plate, size: Size | None = None) -> Scene:
    """Put the table, key and caption below the drawing. With a `size`, the drawing gives way first."""
    drawing, table = plate.drawing, plate.table
    if size is None:
        room = max(drawing.width, table.width, NARROWEST if drawing.shapes else 2 * NARROWEST)
        return framed(below(centred(drawing, room), _base(plate, table, room), gap=16), plate.title)

    shrink = min(1.25, size.width / (max(drawing.width, table.width) + 2 * _MARGIN.real))
    unit = max(shrink, _SMALL_PRINT)
    room = size.width / unit - 2 * _MARGIN.real
    base = _base(plate, scaled(table, min(1, room / (table.width or 1))), room)
    left = size.height / unit - base.height - 17 - 2 * _MARGIN.imag
    widest = min(1, room / (drawing.width or 1))
    factor = min(widest, max(left, room / 4) / (drawing.height or 1))
    if plate.caption and factor < widest and NAME_SIZE * factor * unit < _LEGIBLE_POINTS * PIXELS["pt"]:
        _log.warning("This size has no room for the caption, so here it is: %s", " ".join(plate.caption))
        return composed(replace(plate, caption=()), size)
    body = below(centred(scaled(drawing, factor), room), base, gap=16)
    fit = min(unit, size.height / (body.height + 2 * _MARGIN.imag))
    sheet = centred(
        scaled(Scene(complex(room, body.height) + 2 * _MARGIN, (Group(body.shapes, _MARGIN),)), fit),
        size.width,
    )
    if drawing.shapes and (points := NAME_SIZE * factor * fit / PIXELS["pt"]) < _LEGIBLE_POINTS:
        _log.warning(
            "At this size the names in the picture have %.1f points, which is hard to read. "
            "A larger size, or shorter labels, would help.",
            points,
        )
    return Scene(sheet.size, (Box(0, sheet.size, PAPER), *sheet.shapes), plate.title)


def _base(plate: Plate, table: Scene, room: float) -> Scene:
    side = room - table.width - 30
    aside = bool(table.shapes) and side >= _KEY_WIDTH
    room = side if aside else room
    caption = below(*(lettering.paragraph(text, room) for text in plate.caption), gap=5)
    words = below(legend(plate.key, room), caption, gap=12)
    return beside(table, words, gap=30) if aside else below(table, words, gap=14)


def heading(text: str, room: float = NARROWEST) -> Scene:
    return lettering.paragraph(text, room, size=13, colour=INK, bold=True)


def framed(scene: Scene, title: str) -> Scene:
    size = complex(math.ceil(scene.width), math.ceil(scene.height)) + 2 * _MARGIN
    return Scene(size, (Box(0, size, PAPER), Group(scene.shapes, _MARGIN)), title)
