"""Where the nodes go: on a grid, each in the column of its tier, with few crossings.

The search is simulated annealing. One node at a time moves to a free slot, drawn with a weight that
falls with the cost of its edges there. The best of a few short runs is then refined. The seed and
the number of steps are fixed, so the search repeats, unless a time limit cuts it short.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, takewhile
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tasp.budget import Budget
from tasp.output.picture import lettering
from tasp.study.tiers import Tiers

Points: TypeAlias = NDArray[np.complex128]
Numbers: TypeAlias = NDArray[np.float64]

HEADING_SIZE = 12.5
NO_TIER = "no tier"
_CLEARANCE = 46 + 38j
"""The least room between two nodes, either across or down: enough for two marks and a line."""
_PADDING = 14 + 22j
_LABEL_ROOM = 54
_GUTTER = 34
_SLOTS_TRIED = 48
_STARTS = 6
_WORK = 22_000_000
"""Roughly the pairs of segments that a search may compare: about a second's worth."""

# Costs, in crossings.
_THROUGH_NODE = 4
_ALONGSIDE = 1.5
_PER_PIXEL = 0.0032
_BACKWARDS = 1.2
_CRAMPED = 2
_OFF_CENTRE = 0.0016


class Spring(NamedTuple):
    """An edge as the layout sees it. A directed one would like to point from x to the right."""

    x: str
    y: str
    weight: float
    directed: bool
    labelled: bool
    """It needs room for a sign between its marks."""


@dataclass(frozen=True)
class Band:
    """The background of one tier, or of the variables that have none."""

    heading: tuple[str, ...]
    corner: complex
    size: complex
    tiered: bool = True


@dataclass(frozen=True)
class Placement:
    centres: Mapping[str, complex]
    sizes: Mapping[str, complex]
    bands: tuple[Band, ...]
    size: complex
    top: float
    """The headings of the tiers end here."""


def place(
    sizes: Mapping[str, complex],
    springs: Sequence[Spring],
    tiers: Tiers,
    page: float,
    budget: Budget,
    last: Budget,
) -> Placement:
    """Lay out nodes of the given sizes, with the untiered ones in a strip below the tiers.

    The search ends early with the `budget`, and is abandoned with the `last` one.
    """
    if not sizes:
        return Placement({}, {}, (), 0, 0)
    named = zip(tiers.names, tiers.groups, strict=True)
    columns = [(name, kept) for name, group in named if (kept := [v for v in group if v in sizes])]
    loose = [v for v in sizes if v not in tiers.rank]
    step = math.ceil((min(size.imag for size in sizes.values()) + _CLEARANCE.imag) / 2)
    slots: dict[str, Points] = {}

    def allot(group: Sequence[str], left: float, across: int, top: float, down: int) -> float:
        """Give `group` a grid at half the pitch of its nodes, the roomy slots first. Return its width."""
        widest = max(sizes[v].real for v in group)
        pitch = math.ceil((widest + _CLEARANCE.real) / 2)
        stride = math.ceil((max(sizes[v].imag for v in group) + _CLEARANCE.imag) / step)
        rows = max(2 * down - 1, stride * (math.ceil(len(group) / across) - 1) + 1)
        cells = [(i, j) for i in range(2 * across - 1) for j in range(rows)]
        cells.sort(key=lambda cell: bool(cell[0] % 2 or cell[1] % stride))
        grid = np.array([complex(round(left + widest / 2) + i * pitch, top + j * step) for i, j in cells])
        slots.update(dict.fromkeys(group, grid))
        return widest + (2 * across - 2) * pitch

    if columns:
        across = _columns([group for _, group in columns], springs, sizes, page)
        fullest = max(math.ceil(len(group) / k) for (_, group), k in zip(columns, across, strict=True))
        # A small graph can afford more rows, which spare it crossings.
        roomy = round((1.9 if len(sizes) <= 15 else 1.45) * len(springs) ** 0.5)
        down = max(fullest + 1, round(1.3 * fullest), min(roomy, len(sizes)))
        left = 0.0
        for (_, group), k in zip(columns, across, strict=True):
            left += allot(group, left + _PADDING.real, k, 0, down) + 2 * _PADDING.real + _GUTTER
        if loose:
            room = left - _GUTTER - 2 * _PADDING.real + _CLEARANCE.real
            k = max(
                int(room // (max(sizes[v].real for v in loose) + _CLEARANCE.real)), int(len(loose) ** 0.5), 1
            )
            bottom = max(grid.imag.max() for grid in slots.values()) + max(
                size.imag for size in sizes.values()
            )
            allot(loose, _PADDING.real, k, bottom + _CLEARANCE.imag, math.ceil(1.6 * len(loose) / k))
    else:
        cells = 2.2 * len(sizes) + 0.5 * len(springs)
        shape = 2 * step / (max(size.real for size in sizes.values()) + _CLEARANCE.real)
        k = max(2, round((1.6 * cells * shape) ** 0.5))
        allot(loose, 0, k, 0, math.ceil(cells / k))
    return _framed(_Annealing(sizes, springs, slots, budget, last).best(), sizes, columns, loose)


def _columns(
    groups: Sequence[Sequence[str]], springs: Sequence[Spring], sizes: Mapping[str, complex], page: float
) -> list[int]:
    """Return the columns of each tier. To fit a page, small tiers with few edges inside give some up."""
    inside = [sum(spring.x in group and spring.y in group for spring in springs) for group in groups]
    across = [_columns_for(group, edges, len(sizes)) for group, edges in zip(groups, inside, strict=True)]
    pitches = [max(sizes[v].real for v in group) + _CLEARANCE.real for group in groups]
    while np.dot(across, pitches) > page:
        spare = [at for at, k in enumerate(across) if max(len(groups[at]), 1.5 * inside[at]) <= 9 * (k - 1)]
        if not spare:
            break
        across[min(spare, key=lambda at: inside[at] / (across[at] - 1))] -= 1
    return across


def _columns_for(group: Sequence[str], inside: int, nodes: int) -> int:
    """A tier with edges inside it needs room across, or they would all lie on one line."""
    if len(group) <= 2 or (inside <= 1 and len(group) <= 8):
        return 1
    if len(group) <= 4 or inside < len(group):
        return max(2, round((len(group) / 3) ** 0.5))
    return max(3 if nodes <= 20 else 2, round((len(group) / 1.5) ** 0.5))


def _framed(
    centres: dict[str, complex],
    sizes: Mapping[str, complex],
    columns: Sequence[tuple[str, Sequence[str]]],
    loose: Sequence[str],
) -> Placement:
    """Crop the grid to the slots in use, and put the bands behind them."""

    def extent(names: Sequence[str]) -> tuple[complex, complex]:
        corners = np.array([centres[v] + sign * sizes[v] / 2 for v in names for sign in (-1, 1)])
        low, high = (
            complex(corners.real.min(), corners.imag.min()),
            complex(corners.real.max(), corners.imag.max()),
        )
        return low - _PADDING, high + _PADDING

    def shift(names: Sequence[str], by: complex) -> None:
        centres.update({v: centres[v] + by for v in names})

    if not columns:
        low, high = extent(loose)
        shift(loose, -low)
        return Placement(centres, sizes, (), high - low, 0)
    spans, width = [], -float(_GUTTER)
    for name, group in columns:
        low, high = extent(group)
        heading = tuple(lettering.wrapped(name, HEADING_SIZE, max((high - low).real - 30, 130)))
        wide = max((high - low).real, *(lettering.width(words, HEADING_SIZE, bold=True) for words in heading))
        shift(group, width + _GUTTER + wide / 2 - (low + high).real / 2)
        spans.append((heading, width + _GUTTER, wide))
        width += _GUTTER + wide
    top = 8 + HEADING_SIZE * lettering.LEADING * max(len(heading) for heading, _, _ in spans)
    tiered = [v for v in sizes if v not in loose]
    shift(tiered, (top - extent(tiered)[0].imag) * 1j)
    height = extent(tiered)[1].imag
    bands = [Band(heading, left, complex(wide, height)) for heading, left, wide in spans]
    if loose:
        strip = height + 12
        low, high = extent(loose)
        shift(loose, complex(max(-low.real, min(0, width - high.real)), strip + 8 - low.imag))
        width, height = max(width, extent(loose)[1].real), extent(loose)[1].imag
        bands.append(Band((NO_TIER,), strip * 1j, complex(width, height - strip), tiered=False))
    return Placement(centres, sizes, tuple(bands), complex(width, height), top)


class _Annealing:
    def __init__(
        self,
        sizes: Mapping[str, complex],
        springs: Sequence[Spring],
        slots: Mapping[str, Points],
        budget: Budget,
        last: Budget,
    ) -> None:
        self.names, self.budget, self.last = list(sizes), budget, last
        index = {name: at for at, name in enumerate(self.names)}
        self.slots = [slots[name] for name in self.names]
        self.middles = [grid.mean() for grid in self.slots]
        self.half = np.array([sizes[name] / 2 for name in self.names])
        self.x = np.array([index[spring.x] for spring in springs], dtype=int)
        self.y = np.array([index[spring.y] for spring in springs], dtype=int)
        self.weight = np.array([spring.weight for spring in springs])
        self.directed = np.array([spring.directed for spring in springs], dtype=bool)
        self.labelled = np.array([spring.labelled for spring in springs], dtype=bool)
        self.at = np.zeros(len(self.names), dtype=complex)
        # Unlike numpy's newer generators, this one gives the same numbers in every version.
        self.random = np.random.RandomState(0)

    def best(self) -> dict[str, complex]:
        nodes, edges = len(self.names), len(self.x)
        sweep = nodes * 5000 + 3 * _SLOTS_TRIED * edges * (edges + 2 * nodes)
        sweeps = min(_WORK // sweep, 12 * nodes)
        starts: list[tuple[float, Points]] = []
        while not starts or (len(starts) < min(_STARTS, sweeps // 8) and not self.budget.spent):
            self._scatter()
            self._anneal(np.geomspace(1.5, 0.3, max(2, sweeps // 8)))
            starts.append((self._cost_of(range(nodes)), self.at.copy()))
        self.at = min(starts, key=lambda start: start[0])[1]
        self._anneal(np.geomspace(0.5, 0.08, sweeps // 3))
        return {name: complex(point) for name, point in zip(self.names, self.at, strict=True)}

    def _scatter(self) -> None:
        self.at[:] = -1e6
        for node in self.random.permutation(len(self.at)):
            self.at[node] = self._free(node)[0]

    def _anneal(self, heats: Numbers) -> None:
        """Sweep over the nodes at each heat while there is time, and then once more with no heat."""
        nodes = len(self.at)
        for heat in chain(takewhile(lambda _: not self.budget.spent, heats), [0]):
            for node in self.random.permutation(nodes)[: 1 + nodes // 10]:
                self._try_swap(node, heat)
            for node in range(nodes):
                self._move(node, heat)

    def _move(self, node: int, heat: float) -> None:
        options = np.append(self.at[node], self.random.permutation(self._free(node))[:_SLOTS_TRIED])
        # Subtracting Gumbel noise and taking the least draws from the Boltzmann distribution.
        noise = heat * self.random.gumbel(size=len(options))
        self.at[node] = options[np.argmin(np.round(self._costs(node, options) - noise, 6))]

    def _try_swap(self, node: int, heat: float) -> None:
        """Two nodes of a crowded tier could not pass each other by single moves."""
        other = self.random.choice([n for n, grid in enumerate(self.slots) if grid is self.slots[node]])
        pair, before = [node, other], self.at.copy()
        self.at[pair] = self.at[pair[::-1]]
        if other == node or not all(self.at[n] in self._free(n) for n in pair):
            self.at = before
            return
        cost, after, self.at = self._cost_of(pair), self.at, before
        if cost < self._cost_of(pair) + heat * self.random.exponential():
            self.at = after

    def _cost_of(self, nodes: Sequence[int]) -> float:
        return round(sum(float(self._costs(node, self.at[[node]])[0]) for node in nodes), 6)

    def _free(self, node: int) -> Points:
        self.last.check()
        apart = self.slots[node][:, None] - self.at
        needed = self.half + self.half[node] + _CLEARANCE - (1 + 1j)
        clash = (abs(apart.real) < needed.real) & (abs(apart.imag) < needed.imag)
        clash[:, node] = False
        free: Points = self.slots[node][~clash.any(axis=1)]
        return free

    def _costs(self, node: int, options: Points) -> Numbers:
        """The cost of each position for `node`, taking every edge to be straight."""
        own = (self.x == node) | (self.y == node)
        a, b = self.at[self.x[~own]], self.at[self.y[~own]]
        in_the_way = _overlap(a, b, options[:, None], self.half[[node]]) @ self.weight[~own]
        costs: Numbers = _THROUGH_NODE * in_the_way + _OFF_CENTRE * abs(options - self.middles[node])
        if not own.any():
            return costs
        neighbours = (self.x + self.y - node)[own]
        ends, boxes = self.at[neighbours][None, :, None], self.half[neighbours] + self.half[node]
        here = options[:, None, None]
        run, others = ends - here, np.arange(len(self.at)) != node
        heading = run / abs(run)
        crossed = (_cross(b - a, here - a) * _cross(b - a, ends - a) < 0) & (
            _cross(run, a - here) * _cross(run, b - here) < 0
        )
        # Edges that cross at a slant, or that meet a node side by side, are hard to follow.
        along = _dot(heading, (b - a) / abs(b - a))
        alongside = _narrow(np.where(crossed, abs(along), along * ((ends == b) * 1 - (ends == a))))
        fanned = _narrow(_dot(heading, heading.transpose(0, 2, 1))).sum(axis=2) - 1
        rightwards = run[:, :, 0].real * np.where(self.x[own] == node, 1, -1)
        gap = np.maximum(abs(run[:, :, 0].real) - boxes.real, abs(run[:, :, 0].imag) - boxes.imag)
        per_edge = (
            (crossed + _ALONGSIDE * alongside) @ self.weight[~own]
            + _ALONGSIDE * fanned / 2
            + _THROUGH_NODE * _overlap(here, ends, self.at[others], self.half[others]).sum(axis=2)
            + _PER_PIXEL * abs(run[:, :, 0])
            + _CRAMPED * self.labelled[own] * (gap < _LABEL_ROOM)
            + _BACKWARDS * self.directed[own] * ((rightwards < 0) + 0.3 * (rightwards == 0))
        )
        costs += per_edge @ self.weight[own]
        return costs


def _cross(u: Points, v: Points) -> Numbers:
    return u.real * v.imag - u.imag * v.real


def _dot(u: Points, v: Points) -> Numbers:
    return u.real * v.real + u.imag * v.imag


def _narrow(cosine: Numbers) -> Numbers:
    """1 for an angle of nothing, falling to 0 at about ten degrees."""
    narrow: Numbers = np.maximum((cosine - 0.985) / 0.015, 0) ** 2
    return narrow


def _overlap(start: Points, end: Points, centre: Points, half: Points) -> Numbers:
    """How far a segment cuts into a box between its ends: 1 through the middle, 0 when well clear."""
    run, offset = end - start, centre - start
    along = _dot(run, offset)
    reach = (half.real + 12) * abs(run.imag) + (half.imag + 12) * abs(run.real) + 1e-9
    depth = np.minimum(np.maximum(1.6 * (1 - abs(_cross(run, offset)) / reach), 0), 1)
    overlap: Numbers = depth * ((along > 0) & (along < run.real**2 + run.imag**2))
    return overlap
