"""How a drawing goes onto paper with legible names: whole, on its side, or in parts that overlap."""

import math
from typing import NamedTuple

_PAPER = 680 + 850j
"""In CSS pixels, what both A4 and Letter leave inside the margins and under a heading."""
_LEAST_TEXT = 7 * 96 / 72
_OVERLAP = 150
"""The widest name, so that each is whole in some part."""


class Sheet(NamedTuple):
    """A part of a drawing. Its size on paper is in CSS pixels."""

    view: str
    sideways: bool
    width: float
    height: float
    place: str
    """Which part it is, or nothing for the whole."""


def sheets(size: complex, text: float) -> list[Sheet]:
    """Return the fewest sheets on which the `text` of a drawing has at least 7 points.

    >>> [(sheet.sideways, sheet.place) for sheet in sheets(1100 + 600j, 13)]
    [(True, '')]
    """
    least = _LEAST_TEXT / text
    upright = _parts(size.real, _PAPER.real / least), _parts(size.imag, _PAPER.imag / least)
    turned = _parts(size.real, _PAPER.imag / least), _parts(size.imag, _PAPER.real / least)
    sideways = math.prod(map(len, turned)) < math.prod(map(len, upright))
    columns, rows = turned if sideways else upright
    found = []
    for row, (top, down) in enumerate(rows, 1):
        for column, (left, across) in enumerate(columns, 1):
            # A quarter turn to the left takes (x, y) to (y, -x).
            view = (top, -left - across, down, across) if sideways else (left, top, across, down)
            scale = min(1, _PAPER.real / view[2], _PAPER.imag / view[3])
            place = [f"{row} of {len(rows)} from the top"] * (len(rows) > 1)
            place += [f"{column} of {len(columns)} from the left"] * (len(columns) > 1)
            numbers = " ".join(f"{number:.0f}" for number in view)
            found.append(Sheet(numbers, sideways, scale * view[2], scale * view[3], ", and ".join(place)))
    return found


def _parts(length: float, room: float) -> list[tuple[float, float]]:
    """Return the start and the length of each part."""
    count = max(1, math.ceil((length - _OVERLAP) / (room - _OVERLAP)))
    step = (length - _OVERLAP) / count
    return [(at * step, step + _OVERLAP) for at in range(count)]
