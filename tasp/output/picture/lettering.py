"""Measuring and wrapping text.

Widths are those of DejaVu Sans, which comes with matplotlib, so a layout is the same on every machine.
It is wider than the fonts that are preferred for drawing, so text fits whichever is used.
"""

import re
import unicodedata
from functools import cache

from tasp.output.picture.scene import MUTED, Scene, Text

FAMILIES = ("Arial", "Liberation Sans", "Helvetica", "DejaVu Sans")
LEADING = 1.35
_WIDTHS = """
318 401 460 838 636 950 780 275 390 390 500 838 318 361 318 337 636 636 636 636 636 636 636 636 636 636 337
337 838 838 838 531 1000 684 686 698 770 632 575 775 752 295 295 656 557 863 748 787 603 787 695 635 611 732
684 989 685 611 685 390 337 390 838 500 500 613 635 550 635 615 352 635 634 278 278 579 278 974 634 612 635
635 411 521 392 634 592 818 592 592 525 636 337 636 838
"""
"""Of the printable ASCII characters, in thousandths of the size. Asking matplotlib takes half a second."""
_ADVANCES = {chr(code): int(width) / 1000 for code, width in enumerate(_WIDTHS.split(), 32)}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Spell out the control characters, which XML forbids or which would reorder other text."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


@cache
def _advance(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0.0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.1
    plain = unicodedata.normalize("NFD", character)[0]
    return _ADVANCES.get(plain, 0.85 if character.isupper() else 0.7)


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
