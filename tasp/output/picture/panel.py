"""The companion of a consensus: a table of the pairs that would crowd the drawing."""

from collections.abc import Collection, Mapping, Sequence

from tasp.output.methods import label
from tasp.output.picture import lettering, marks
from tasp.output.picture.network import describe
from tasp.output.picture.scene import (
    MUTED,
    ORANGE,
    ORANGE_TINT,
    PAPER,
    RULE,
    Box,
    Group,
    Pen,
    Scene,
    Shape,
    Text,
    line,
    straight,
)
from tasp.output.subject import Link, Subject

_SIZE = 11
_NAME_ROOM = 220


def panel(subject: Subject, pairs: Collection[tuple[str, str]], links: Sequence[Link]) -> Scene:
    """Draw the smallest table that has a cell for each of `pairs`, with the earlier variable as its row."""
    rank = subject.tiers.rank
    order = sorted(subject.nodes, key=lambda name: rank.get(name, len(rank)))
    position = {name: at for at, name in enumerate(order)}
    ends = [sorted(position[name] for name in pair) for pair in pairs]
    rows, columns = ([order[at] for at in sorted(set(side))] for side in zip(*ends, strict=True))
    cells = {(x, y): (min(x, y), max(x, y)) for x in rows for y in columns if position[x] < position[y]}
    by_pair = {(link.edge.x, link.edge.y): link for link in links}
    short = {name: _short(label(subject.study, name)) for name in order}
    cell = complex(40 if any(link.unsettled for link in links) else 32, 17)
    left = max(lettering.width(short[name], _SIZE) for name in rows) + 6
    longest = max(lettering.width(short[name], _SIZE) for name in columns)
    upright = longest > cell.real - 2
    top = longest + 6 if upright else 16
    xs, ys = _offsets(columns, rank, left, cell.real), _offsets(rows, rank, top, cell.imag)

    shapes: list[Shape] = [
        Text(complex(left - 6, ys[name] + cell.imag / 2), short[name], _SIZE, "end") for name in rows
    ]
    for name in columns:
        at = complex(xs[name] + cell.real / 2, top - (5 if upright else 9))
        shapes.append(Text(at, short[name], _SIZE, "start" if upright else "middle", upright=upright))
    index = {name: str(at) for at, name in enumerate(subject.nodes)}
    for (row, column), pair in cells.items():
        link = by_pair.get(pair)
        shapes.append(
            Group(
                table_cell(cell, link, apart=pair in subject.apart, mirrored=pair[0] != row),
                complex(xs[column], ys[row]),
                describe(link, subject.study) if link else f"{short[row]} and {short[column]}: no edge",
                {"x": index[row], "y": index[column], "cell": link.presence if link else "none"},
            )
        )
    return Scene(complex(xs[columns[-1]], ys[rows[-1]]) + cell, tuple(shapes))


def table_cell(size: complex, link: Link | None, *, apart: bool, mirrored: bool = False) -> tuple[Shape, ...]:
    shapes: list[Shape] = [Box(0.5 + 0.5j, size - 1 - 1j, ORANGE_TINT if apart else PAPER, Pen(RULE, 0.5))]
    middle = size.imag / 2 * 1j
    if apart:
        shapes.append(line(0.5 + 5j, 5 + 0.5j, Pen(ORANGE, 1)))
    if link is not None:
        kind = (link.edge.mirrored() if mirrored else link.edge).kind
        pen = Pen(MUTED, 0.9)
        if link.presence == "certain":
            pen = Pen(marks.pen_for(link).colour, 1.5)
            shapes.append(Box(1 + 1j, size - 2 - 2j, pen=Pen(pen.colour, 1.1)))
        shapes += marks.stroke(straight(middle + 5, middle + 27), kind, pen, scale=0.68)
        if link.unsettled:
            shapes.append(Text(middle + 33, "?", marks.LABEL_SIZE, "middle", bold=True))
    return tuple(shapes)


def _offsets(names: Sequence[str], rank: Mapping[str, int], start: float, step: float) -> dict[str, float]:
    """Where each row or column begins, with a gap between tiers."""
    offsets = {}
    for before, name in zip([names[0], *names], names, strict=False):
        start += 5 * (rank.get(before) != rank.get(name))
        offsets[name] = start
        start += step
    return offsets


def _short(name: str) -> str:
    first, *rest = lettering.wrapped(name, _SIZE, _NAME_ROOM)
    return f"{first}…{rest[-1][-8:]}" if rest else first
