"""The key to a picture. It explains the signs that the picture uses, and no others."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from tasp.answer.pair import EDGE_MEANINGS, LINK_MEANINGS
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
_ARROW = Link(Edge("A", "-->", "B"))

_FIRM_MEANINGS: dict[Kind, str] = {
    "-->": "A causes B, and no measured variable accounts for it",
    "<->": "linked, but neither causes the other",
    "o->": "A causes B, or they share a hidden cause",
    "o-o": "linked, in a direction that is open",
}
_SUGGESTED_MEANINGS: dict[Kind, str] = _FIRM_MEANINGS | {
    "-->": "A causes B",
    "<->": "linked, and no cause was found; a test that misses a weak effect can hide one",
}
_ADMG_MEANINGS: dict[Kind, str] = {"-->": "A causes B directly", "<->": "A and B share an unmeasured cause"}


class Entry(NamedTuple):
    sample: Scene
    meaning: str


def legend(key: Sequence[Entry], room: float) -> Scene:
    """Lay out the key in as many columns as fit in `room`."""
    count = max(1, min(int(room // _COLUMN), 2 + (room > 1400)))
    width = min((room + 14) / count, 2 * _COLUMN) - 14
    rows = [
        Scene(complex(width, max(words.height, 16)), (*sample.shapes, Group(words.shapes, sample.width + 4)))
        for sample, meaning in key
        for words in [lettering.paragraph(meaning, width - sample.width - 4, colour=INK)]
    ]
    per_column = max(1, math.ceil(len(rows) / count))
    columns = (below(*rows[at : at + per_column], gap=5) for at in range(0, len(rows), per_column))
    return beside(*columns, gap=14)


def _entry(meaning: str, *shapes: Shape) -> Entry:
    return Entry(Scene(complex(_SAMPLE + 22, 17), (Group(shapes, 10),)), meaning)


def _edge(meaning: str, link: Link) -> Entry:
    return _entry(meaning, *marks.edge(_LINE, link), *_ends())


def _line(link: Link) -> Curve:
    """Just the line of an edge, without its marks."""
    return Curve(_LINE, marks.pen_for(replace(link, edge=_PLAIN.edge, assumed=None)))


def entries(
    subject: Subject,
    drawn: Sequence[Link],
    tabled: Sequence[Link],
    *,
    marked: str = "",
    gone: bool = False,
    cells: Collection[str] = (),
) -> Iterator[Entry]:
    """`marked` is what the highlighter means, and `cells` are the kinds of cell in the picture's table."""
    graded = subject.kind == "consensus" and subject.grades.grade != "certain"
    graded = graded or any(link.presence == "suggested" for link in drawn)
    yield from (_claims(drawn) if graded else _edges(subject, drawn, tabled if cells else ()))
    if any(link.assumed == "edge" for link in drawn):
        link = replace(_PLAIN, assumed="edge")
        sample = (
            Curve(_LINE, marks.pen_for(link)),
            *marks.label(_MIDDLE, marks.ASSUMED, marks.pen_for(link).colour),
        )
        yield _entry("assumed: it only restates the knowledge", *sample)
    if marked:
        yield _entry(marked, Curve(_LINE, marks.HIGHLIGHTER), _line(_PLAIN))
    if gone:
        yield _entry("drawn under the study's own tiers, and gone here", *marks.gone(_LINE, _MIDDLE))
    for link in [link for link in drawn if link.apart][:1]:
        yield _entry("no dataset measures both variables", _line(link), *marks.slashes(_MIDDLE, 1))
    for link, meaning, kinds in (
        (_PLAIN, "an edge in every solution", {"certain"}),
        (replace(_PLAIN, presence="possible"), "an edge not known to be in all", {"possible", "undecided"}),
    ):
        if not kinds.isdisjoint(cells):
            yield _entry(f"in the table: {meaning}", Group(table_cell(32 + 17j, link, apart=False), 7))
    if cells and subject.apart:
        yield _entry(
            "in the table: no dataset measures both", Group(table_cell(32 + 17j, None, apart=True), 7)
        )
    if any(link.unsettled for link in (*drawn, *(tabled if cells else ()))):
        yield _entry("time ran out before this pair was settled", *marks.label(_MIDDLE, "?", INK))
    if any(map(marks.share_of, drawn)):
        sample = _line(next(filter(marks.share_of, drawn))), *marks.label(_MIDDLE, "85", INK)
        yield _entry("stability: % of replicates that have it as drawn", *sample)
    if tabled:
        where = "in the table only" if cells else "not in every solution, not drawn"
        yield _entry(f"further edges, {where}", count(_MIDDLE, 3))
    if datasets := pipped(subject):
        names = ", ".join(dataset.name for dataset in datasets)
        filled = [at % 3 != 2 and (at, len(datasets)) != (1, 2) for at in range(len(datasets))]
        yield _entry(f"filled if measured in: {names}", *pips(_MIDDLE, filled))


def _edges(subject: Subject, drawn: Sequence[Link], tabled: Sequence[Link]) -> Iterator[Entry]:
    used = {link.edge.forwards().kind for link in (*(link for link in drawn if not link.assumed), *tabled)}
    used |= {link.edge.forwards().kind for link in drawn if link.assumed == "edge"}
    for kind, meaning in (_ADMG_MEANINGS if subject.kind == "ADMG" else EDGE_MEANINGS).items():
        if kind in used:
            yield _edge(meaning, Link(Edge("A", kind, "B")))
    if any(link.assumed == "direction" for link in drawn):
        meaning = "A causes B: the evidence gives the edge, and the knowledge its direction"
        yield _edge(meaning, replace(_ARROW, assumed="direction"))
    if subject.kind == "consensus":
        for presence, meaning in (
            ("certain", "certain: an edge in every solution"),
            ("possible", "possible: an edge in some solutions"),
            ("undecided", "undecided: neither ruled in nor out"),
        ):
            for link in [link for link in drawn if link.presence == presence][:1]:
                yield _entry(meaning, _line(replace(link, apart=False)))
    if subject.kind != "ADMG":
        left_out = ", unless it is counted or tabled" * any(link.presence != "certain" for link in tabled)
        yield _entry(f"no line: independent, alone or given other variables{left_out}", *_ends())


def _claims(drawn: Sequence[Link]) -> Iterator[Entry]:
    used = {(link.presence, link.edge.forwards().kind, link.assumed) for link in drawn}
    cause = replace(_ARROW, presence="cause"), "A causes B, perhaps through other variables"
    edges = [(Link(Edge("A", kind, "B")), meaning) for kind, meaning in _FIRM_MEANINGS.items()]
    for link, meaning in (edges[0], cause, *edges[1:]):
        for assumed in (None, "direction", "edge"):
            if (link.presence, link.edge.kind, assumed) in used:
                standing = "assumed" if assumed == "edge" else "firm"
                yield _edge(f"{standing}: {meaning}", replace(link, assumed="direction" if assumed else None))
                break
    for kind, meaning in LINK_MEANINGS.items():
        if any(("link", kind) == found[:2] for found in used):
            yield _edge(f"linked: {meaning}", Link(Edge("A", kind, "B"), "link"))
    for link in [link for link in drawn if link.size and marks.label_text(link) == link.size][:1]:
        yield _entry("the size and sign of a link", *marks.label(_MIDDLE, link.size, INK))
    for kind, meaning in _SUGGESTED_MEANINGS.items():
        if any(("suggested", kind) == found[:2] for found in used):
            yield _edge(f"only suggested: {meaning}", Link(Edge("A", kind, "B"), "suggested"))
    if any(link.assumed == "direction" for link in drawn):
        pen = marks.pen_for(replace(_ARROW, assumed="direction"))
        stub = Curve(straight(14 + 8j, 34 + 8j), pen), marks.diamond(10 + 8j, 1, pen)
        yield _entry("the data give the link, and the knowledge its direction", *stub)
    yield _entry("no line: nothing is claimed", *_ends())


def _ends() -> Iterator[Shape]:
    for name, at in zip("AB", (-9 + 1j, _SAMPLE + 3 + 1j), strict=True):
        yield Group(lettering.paragraph(name, 20, size=10).shapes, at)
