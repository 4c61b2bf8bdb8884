"""The drawing proper: tiers, nodes and edges."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from tasp.budget import Allowance, Budget
from tasp.graphs.edges import Edge
from tasp.output.methods import label
from tasp.output.picture import lettering, marks
from tasp.output.picture.placement import HEADING_SIZE, Band, Spring, place
from tasp.output.picture.routing import MARK_ROOM, RADIUS, Router, points_along
from tasp.output.picture.scene import (
    BAND,
    MUTED,
    PAPER,
    RULE,
    Box,
    Curve,
    Group,
    Pen,
    Scene,
    Shape,
    Text,
)
from tasp.output.subject import Link, Subject
from tasp.study.datasets import Dataset
from tasp.study.study import Study

NAME_SIZE = 13
_NAME_ROOM = 150
_LINE = 15
_PIP, _PIP_PITCH = 5, 7.5
_MOST_PIPS = 8
_COUNT_ROOM = 20
_PAGE_WIDTH = 1000
_AROUND_NAME = 74
"""What a tier's column needs beside its names."""
_ALWAYS_DRAWN = 110
"""With up to so many nodes and edges together, a hasty layout takes no time to speak of."""
_NEVER_HASTY = 450
"""With more, it is not worth starting once the time is up."""
_OVERTIME = 0.7


def pipped(subject: Subject) -> tuple[Dataset, ...]:
    """The datasets that each node shows a square for: none if there are too many, or all are alike."""
    datasets = subject.study.datasets if subject.study else ()
    return datasets if len({d.variables for d in datasets}) > 1 and len(datasets) <= _MOST_PIPS else ()


def pips(at: complex, filled: Sequence[bool]) -> list[Shape]:
    size = complex(_PIP, _PIP)
    first = at - size / 2 - (len(filled) - 1) * _PIP_PITCH / 2
    return [
        Box(first + number * _PIP_PITCH, size, MUTED if full else PAPER, Pen(MUTED, 0.6))
        for number, full in enumerate(filled)
    ]


def count(at: complex, edges: int) -> Text:
    return Text(at, f"+{edges}", 9.5, "middle", MUTED)


class Network:
    """One layout for some graphs over the same nodes, so that an edge lies alike in each."""

    def __init__(
        self,
        subject: Subject,
        graphs: Sequence[Sequence[Link]],
        budget: Budget,
        tabled: Sequence[Link] = (),
        page: float | None = None,
    ) -> None:
        """A node with some of the `tabled` edges has room to tell their number, lest it look isolated.

        The layout aims to be no wider than `page`. Once the budget is spent it is finished in haste: still
        right, but less tidy. If even that takes too long, `OutOfTime` is raised.
        """
        self._study, self._datasets = subject.study, pipped(subject)
        self._solid = subject.grades.grade if subject.kind == "consensus" else "certain"
        self._tabled = {name for link in tabled for name in link.edge[::2]}
        self._footed = bool(self._datasets or tabled)
        self._index = {name: str(at) for at, name in enumerate(subject.nodes)}
        columns = max(1, sum(map(bool, subject.tiers.groups)))
        self._lines = {name: _broken(label(self._study, name), columns, page) for name in subject.nodes}
        lanes: dict[tuple[str, str, int], list[Link]] = {}
        for links in graphs:
            for lane, link in zip(_lanes(links), links, strict=True):
                lanes.setdefault(lane, []).append(link)
        degree = Counter(name for lane in lanes for name in lane[:2])
        later = subject.tiers.later
        sides = Counter(
            (x, later(x, y)) for a, b, _ in lanes for x, y in ((a, b), (b, a)) if later(a, b) or later(b, a)
        )
        sizes = {v: self._size(v, degree[v], max(sides[v, True], sides[v, False])) for v in subject.nodes}
        left = budget.remaining
        if len(sizes) + len(lanes) > _NEVER_HASTY:
            budget.check()
        last = Budget(None if left is None or len(sizes) + len(lanes) <= _ALWAYS_DRAWN else left + _OVERTIME)
        springs = [_spring(links) for links in lanes.values()]
        unhurried = Allowance(budget, left and left / 2)
        self.placement = place(sizes, springs, subject.tiers, page or _PAGE_WIDTH, unhurried, last)
        router = Router(self.placement, last)
        self.routes = dict(zip(lanes, router.routes([lane[:2] for lane in lanes], budget), strict=True))
        self._slashes, self._labels = {}, {}
        for lane, links in lanes.items():
            if text := max(map(marks.label_text, links), key=len):
                self._labels[lane] = router.spot(self.routes[lane], marks.label_size(text))[0]
            if links[0].apart:
                self._slashes[lane] = router.spot(self.routes[lane], 10 + 10j)

    def _size(self, name: str, degree: int, on_one_side: int) -> complex:
        lines = self._lines[name]
        width = max(lettering.width(words, NAME_SIZE) for words in lines) + 12
        width = max(width, 36, len(self._datasets) * _PIP_PITCH + 16 + _COUNT_ROOM * (name in self._tabled))
        height = _LINE * len(lines) + (20 if self._footed else 13)
        height = max(height, min((MARK_ROOM + 1) * (on_one_side - 2), 110))
        # Most edges arrive on one half of the outline, which must have room for their marks.
        lacking = max(0.0, 0.8 * MARK_ROOM * degree - width - height)
        return complex(2 * round((width + 0.4 * lacking) / 2), 2 * round((height + 0.6 * lacking) / 2))

    def holds(self, links: Sequence[Link]) -> bool:
        """Tell whether another graph can be drawn on this layout."""
        return not self._tabled and all(lane in self.routes for lane in _lanes(links))

    def scene(
        self,
        links: Sequence[Link],
        differing: Collection[Edge] = (),
        *,
        tabled: Sequence[Link] = (),
        gone: Sequence[Link] = (),
        banded: bool = True,
    ) -> Scene:
        """Draw one of the graphs, with the `differing` edges stressed, and traces of those `gone`."""
        glow: list[Shape] = []
        edges: list[Shape] = []
        labels: list[Shape] = []
        for lane, link in zip(_lanes(gone), gone, strict=True):
            points = points_along(self.routes[lane])
            trace = marks.gone(self.routes[lane], complex(points[len(points) // 2]))
            glow.append(Group(tuple(trace), title=f"gone: {describe(link, self._study)}", data={"gone": ""}))
        for lane, link in sorted(
            zip(_lanes(links), links, strict=True), key=lambda e: marks.pen_for(e[1]).width
        ):
            if link.edge in differing:
                glow.append(Curve(self.routes[lane], marks.HIGHLIGHTER))
            shapes = marks.edge(self.routes[lane], link)
            shapes += marks.slashes(*self._slashes[lane]) if link.apart else []
            x, _, y = link.edge.forwards()
            ends = {"x": self._index[x], "y": self._index[y]}
            data = (
                ends
                | {"edge": self._solid if link.presence == "certain" else link.presence}
                | ({"assumed": link.assumed} if link.assumed else {})
            )
            edges.append(Group(tuple(shapes), title=describe(link, self._study), data=data))
            if text := marks.label_text(link):
                sign = marks.label(self._labels[lane], text, marks.pen_for(link).colour)
                labels.append(Group(tuple(sign), data=ends))
        bands = [shape for band in self.placement.bands if banded for shape in _band(band)]
        further = Counter(name for link in tabled for name in link.edge[::2])
        nodes = (self._node(name, further[name]) for name in self._index)
        return Scene(self.placement.size, (*bands, *glow, *edges, *labels, *nodes))

    def _node(self, name: str, further: int) -> Group:
        size, lines = self.placement.sizes[name], self._lines[name]
        top = -_LINE * (len(lines) - 1) / 2 - (5 if self._footed else 0)
        shapes: list[Shape] = [Box(-size / 2, size, PAPER, Pen(MUTED, 1), RADIUS)]
        shapes += (
            Text((top + row * _LINE) * 1j, words, NAME_SIZE, "middle") for row, words in enumerate(lines)
        )
        foot = (top + len(lines) * _LINE - 1) * 1j
        if further:
            shapes.append(count(foot + len(self._datasets) * _PIP_PITCH / 2, further))
            foot -= _COUNT_ROOM / 2
        shapes += pips(foot, [name in d.variables for d in self._datasets])
        return Group(tuple(shapes), self.placement.centres[name], name, {"node": self._index[name]})


def _broken(name: str, columns: int, page: float | None) -> list[str]:
    """Break a name so that the tiers fit the page. It breaks at an underscore only for a given page."""
    pieces = re.findall("[^ _]+_*" if page else "[^ ]+", name)
    longest = max((lettering.width(piece, NAME_SIZE) for piece in pieces), default=0)
    room = min(max((page or _PAGE_WIDTH) / columns - _AROUND_NAME, longest + 1, 60), _NAME_ROOM)
    return [line.rstrip() for line in lettering.wrapped(name, NAME_SIZE, room)]


def describe(link: Link, study: Study | None) -> str:
    x, kind, y = link.edge.forwards()
    words = [f"{label(study, x)} {'causes' if link.presence == 'cause' else kind} {label(study, y)}"]
    words += [link.presence] * (link.presence not in ("certain", "cause"))
    words += [link.size] * bool(link.size)
    words += {"edge": ["assumed"], "direction": ["direction assumed"], None: []}[link.assumed]
    return ", ".join(words + ["never measured together"] * link.apart)


def _lanes(links: Sequence[Link]) -> list[tuple[str, str, int]]:
    """Number the edges of each pair, since an ADMG may have two."""
    seen: Counter[tuple[str, str]] = Counter()
    lanes = []
    for x, _, y in (link.edge for link in links):
        lanes.append((x, y, seen[x, y]))
        seen[x, y] += 1
    return lanes


def _spring(links: Sequence[Link]) -> Spring:
    x, kind, y = links[0].edge.forwards()
    directed = kind in ("-->", "o->") and len({link.edge for link in links}) == 1
    labelled = links[0].apart or bool(marks.label_text(links[0]))
    return Spring(x, y, 1 if links[0].presence in ("certain", "cause") else 0.7, directed, labelled)


def _band(band: Band) -> list[Shape]:
    heading = Text(band.corner + 14j, band.heading[0], HEADING_SIZE, "middle", MUTED, bold=True)
    if not band.tiered:
        outline = Box(band.corner, band.size, None, Pen(RULE, 1), 6)
        return [outline, replace(heading, at=heading.at + 10, anchor="start")]
    middle, step = heading.at + band.size.real / 2, HEADING_SIZE * lettering.LEADING * 1j
    return [
        Box(band.corner, band.size, BAND, radius=6),
        *(replace(heading, at=middle + row * step, text=words) for row, words in enumerate(band.heading)),
    ]
