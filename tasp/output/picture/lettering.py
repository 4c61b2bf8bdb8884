"""Measuring and wrapping text.

Widths are those of DejaVu Sans, which comes with matplotlib, so a layout is the same on every machine.
It is wider than the fonts that are preferred for drawing, so text fits whichever is used.
"""

import re
import unicodedata
from functools import cache
from pathlib import Path

from tasp.output.picture.scene import MUTED, Scene, Text

FAMILIES = ("Arial", "Liberation Sans", "Helvetica", "DejaVu Sans")
LEADING = 1.35
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Spell out the control characters, which XML forbids or which would reorder other text."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


@cache
def _advances() -> dict[str, float]:
    from matplotlib import get_data_path
    from matplotlib.ft2font import FT2Font

    font = FT2Font(str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    font.set_size(100, 72)
    return {chr(code): font.load_char(code).linearHoriAdvance / 65536 / 100 for code in range(32, 127)}


def _advance(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0.0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.1
    plain = unicodedata.normalize("NFD", character)[0]
    return _advances().get(plain, 0.85 if character.isupper() else 0.7)


def width(text: str, size: float, *, bold: bool = False) -> float:
    return sum(map(_advance, printable(text))) * size * (1.14 if bold else 1)


def wrapped(text: str, size: float, room: float) -> list[str]:
    """Break `text` into lines no wider than `room`, after a space or an underscore if possible."""
    lines = [""]
    pieces = [printable(text)]
    for part in ("[^ ]* *", "[^_]*_*", "."):
        pieces = [
            p for s in pieces for p in ([s] if width(s.rstrip(), size) <= room else re.findall(part, s))
        ]
    for piece in pieces:
        if lines[-1] and width((lines[-1] + piece).rstrip(), size) > room:
            lines.append("")
        lines[-1] += piece
    return lines


def paragraph(
    text: str, room: float, *, size: float = 11.5, colour: str = MUTED, bold: bool = False
) -> Scene:
    if not text:
        return Scene()
    lines = wrapped(text, size, room / (1.14 if bold else 1))
    step = size * LEADING
    shapes = (
        Text((row + 0.5) * step * 1j, words, size, "start", colour, bold) for row, words in enumerate(lines)
    )
    return Scene(
        complex(max(width(words, size, bold=bold) for words in lines), step * len(lines)), tuple(shapes)
    )
