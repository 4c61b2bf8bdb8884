"""The key to a picture. It explains the signs that the picture uses, and no others."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from tasp.graphs.edges import Edge, Kind
from tasp.output.picture import lettering, marks
from tasp.output.picture.network import count, pipped, pips
from tasp.output.picture.panel import table_cell
from tasp.output.picture.scene import INK, Curve, Group, Scene, Shape, below, beside, straight
from tasp.output.subject import Link, Subject

_COLUMN = 275
_SAMPLE = 46
_MIDDLE = _SAMPLE / 2 + 8j
_LINE = straight(8j, _SAMPLE + 8j)
_PLAIN = Link(Edge("A", "<->", "B"))

_MEANINGS: dict[Kind, str] = {
    "-->": "A causes B, perhaps confounded too",
    "<->": "confounded: neither causes the other",
    "o->": "A may cause B; B does not cause A",
    "o-o": "either may cause the other, or neither",
}
_ADMG_MEANINGS: dict[Kind, str] = {"-->": "A causes B directly", "<->": "A and B share an unmeasured cause"}


def legend(
    subject: Subject,
    drawn: Sequence[Link],
    tabled: Sequence[Link],
    *,
    differs: bool,
    room: float,
    cells: Collection[str] = (),
) -> Scene:
    """Lay out the key in as many columns as fit in `room`. `cells` are the kinds of cell in its table."""
    count = max(1, min(int(room // _COLUMN), 2 + (room > 1000)))
    width = min(room / count, 1.7 * _COLUMN) - 14
    entries = [
        Scene(complex(width, max(words.height, 16)), (*sample, Group(words.shapes, _SAMPLE + 26)))
        for sample, text in _entries(subject, drawn, tabled, differs, cells)
        for words in [lettering.paragraph(text, 1.14 * (width - _SAMPLE - 26), colour=INK)]
    ]
    per_column = max(1, math.ceil(len(entries) / count))
    columns = (below(*entries[at : at + per_column], gap=5) for at in range(0, len(entries), per_column))
    return beside(*columns, gap=14)


def _entries(
    subject: Subject, drawn: Sequence[Link], tabled: Sequence[Link], differs: bool, cells: Collection[str]
) -> Iterator[tuple[Sequence[Shape], str]]:
    def over(shapes: Sequence[Shape]) -> Group:
        return Group(tuple(shapes), 9)

    def sample(link: Link) -> list[Shape]:
        """Just the line of an edge, without its marks."""
        return [over([Curve(_LINE, marks.pen_for(replace(link, edge=_PLAIN.edge)))])]

    used = {link.edge.forwards().kind for link in (*drawn, *tabled)}
    for kind, meaning in (_ADMG_MEANINGS if subject.kind == "ADMG" else _MEANINGS).items():
        if kind in used:
            ends = (lettering.paragraph(name, 20, size=10).shapes for name in "AB")
            edge = marks.stroke(_LINE, kind, marks.pen_for(Link(Edge("A", kind, "B"))))
            yield [over(edge), *map(Group, ends, (1j, _SAMPLE + 12 + 1j))], meaning
    if subject.kind == "consensus":
        for presence, meaning in (
            ("certain", "certain: an edge in every solution"),
            ("possible", "possible: an edge in some solutions"),
            ("undecided", "undecided: neither ruled in nor out"),
        ):
            for link in [link for link in drawn if link.presence == presence][:1]:
                yield sample(replace(link, apart=False)), meaning
    if differs:
        yield [over([Curve(_LINE, marks.HIGHLIGHTER)]), *sample(_PLAIN)], "differs between the graphs shown"
    for link in [link for link in drawn if link.apart][:1]:
        yield [*sample(link), over(marks.slashes(_MIDDLE, 1))], "no dataset measures both variables"
    for link, meaning, kinds in (
        (_PLAIN, "a certain edge", {"certain"}),
        (replace(_PLAIN, presence="possible"), "not a certain edge", {"possible", "undecided"}),
    ):
        if not kinds.isdisjoint(cells):
            yield [Group(table_cell(32 + 17j, link, apart=False), 16)], f"in the table: {meaning}"
    if cells and subject.apart:
        yield [Group(table_cell(32 + 17j, None, apart=True), 16)], "in the table: no dataset measures both"
    if any(link.unsettled for link in (*drawn, *tabled)):
        yield [over(marks.label(_MIDDLE, "?", INK))], "time ran out before this pair was settled"
    if any(link.stability is not None for link in drawn):
        yield (
            [*sample(_PLAIN), over(marks.label(_MIDDLE, "85", INK))],
            "stability: % of replicates that agree",
        )
    if tabled:
        yield (
            [over([count(_MIDDLE, 3)])],
            "further edges, " + ("in the table only" if cells else "not certain, not drawn"),
        )
    if datasets := pipped(subject):
        names = ", ".join(dataset.name for dataset in datasets)
        filled = [at % 3 != 2 and (at, len(datasets)) != (1, 2) for at in range(len(datasets))]
        yield [over(pips(_MIDDLE, filled))], f"filled if measured in: {names}"
