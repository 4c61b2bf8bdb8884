"""What the page needs of a picture besides its SVG: the figure to save, and the width of its row names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from tasp.output.picture import lettering
from tasp.output.picture.plate import NARROWEST, Plate, composed, heading
from tasp.output.picture.scene import Group, Scene, Shape, Text, below
from tasp.output.picture.svg import to_svg

_BEFORE = {"start": 0, "middle": 0.5, "end": 1}


def frame(plate: Plate, titled: bool = False, caveats: Iterable[str] = ()) -> str:
    """Return the whole figure with a slot for its drawing, which the page holds already."""
    slot = Scene(plate.drawing.size, (Group((), data={"slot": ""}),))
    if titled:
        slot = below(heading(plate.title, max(slot.width, NARROWEST)), slot, gap=10)
    return to_svg(composed(replace(plate, drawing=slot, caption=[*plate.caption, *caveats])))


def names_width(scene: Scene) -> float:
    """Return where the leftmost column of level text ends."""
    columns = defaultdict(list)
    for at, text in _texts(scene.shapes, 0):
        width = lettering.width(text.text, text.size)
        left = at - width * _BEFORE[text.anchor]
        columns[round(at), text.anchor].append((left, left + width))
    return max(right for _, right in min(columns.values(), key=min, default=[(0, 0)])) + 4


def _texts(shapes: Iterable[Shape], shift: float) -> Iterator[tuple[float, Text]]:
    for shape in shapes:
        if isinstance(shape, Group):
            yield from _texts(shape.shapes, shift + shape.shift.real)
        elif isinstance(shape, Text) and not shape.upright:
            yield shift + shape.at.real, shape
