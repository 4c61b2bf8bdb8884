"""The size of a picture on paper."""

import math
import re
from typing import NamedTuple

from tasp.errors import InputError

PIXELS = {"mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96, "pt": 96 / 72, "px": 1}
"""CSS pixels in each unit."""
_NUMBER = r"\s*(\d+\.?\d*|\.\d+)\s*"
_SIZE = re.compile(rf"{_NUMBER}({'|'.join(PIXELS)})?\s*(?:[x\u00d7]{_NUMBER})?({'|'.join(PIXELS)})?\s*")
_LEAST, _MOST = 40, 2000
"""In millimetres."""


class Size(NamedTuple):
    """The width of a picture, and the most that its height may be, in CSS pixels."""

    width: float
    height: float = math.inf


def read_size(text: object) -> Size:
    """Read a width, or a width by a height.

    >>> read_size("6in"), read_size("6 x 4 in")
    (Size(width=576.0, height=inf), Size(width=576.0, height=384.0))
    """
    found = _SIZE.fullmatch(text.lower()) if isinstance(text, str) else None
    if found and (unit := found[4] or found[2]):
        size = Size(float(found[1]) * PIXELS[found[2] or unit], float(found[3] or "inf") * PIXELS[unit])
        if all(_LEAST <= round(side / PIXELS["mm"]) <= _MOST for side in size if side < math.inf):
            return size
    raise InputError(
        f"A picture cannot have the size {text!r}. Give a width such as 170mm, or a width and a height such "
        f"as 6.5x4in, in {', '.join(PIXELS)}. Each must be between {_LEAST} and {_MOST} mm."
    )
