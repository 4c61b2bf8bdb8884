"""How the edges run: round the nodes, clear of each other, and each to a place of its own on a node.

A raster holds the cost of passing each point. Nodes and the edges routed so far are stamped on it. Each
edge takes the cheapest of some hundred straight lines and arcs, and is then routed again among the rest.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tasp.budget import Budget
from tasp.output.picture.placement import Numbers, Placement, Points
from tasp.output.picture.scene import straight

Route: TypeAlias = tuple[complex, ...]
"""Cubic pieces from the outline of one node to that of the other, as in `Curve`."""

RADIUS = 7
"""Of a node's corners."""
MARK_ROOM = 11
"""The distance that the marks on one node keep from each other."""

_CELL = 3
# Costs, in pixels of length.
_BLOCKED = 1e6
_INK = 0.9
_CROWDED = 900
_ANY_BEND = 55
_PER_DEGREE = 0.9
_ASKEW = 16
"""For a line that just misses being level or upright."""
_TURNS = [
    (0, 0),
    *((s * a, -s * a) for a in (7, 13, 20, 28, 38, 50, 66) for s in (1, -1)),
    *(
        (s * a, -s * b)
        for a, b in ((22, 6), (6, 22), (42, 14), (14, 42), (66, 24), (24, 66))
        for s in (1, -1)
    ),
]
"""The angles, in degrees from the straight line, at which an edge may leave and arrive."""


def points_along(route: Route, spacing: float = 2.0) -> Points:
    pieces = np.array([route[at : at + 4] for at in range(0, len(route) - 1, 3)])
    return np.concatenate([_sampled(piece[None], spacing)[0] for piece in pieces])


def _sampled(cubics: Points, spacing: float) -> Points:
    t = np.linspace(0, 1, 2 + int(abs(np.diff(cubics)).sum(axis=1).max() / spacing))
    points: Points = cubics @ np.array([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return points


class Router:
    """Routes edges between the nodes of a placement, and then finds room for their labels."""

    def __init__(self, placement: Placement, last: Budget) -> None:
        """With the `last` budget the work is abandoned."""
        self._placement, self._last = placement, last
        xs = np.arange(int(placement.size.real / _CELL) + 2) * _CELL
        ys = np.arange(int(placement.size.imag / _CELL) + 2) * _CELL
        self._cost = np.zeros((len(xs), len(ys)))
        self._cost[[0, -1], :] = self._cost[:, -1] = self._cost[:, ys <= placement.top] = _BLOCKED
        for band in placement.bands:
            if not band.tiered:
                self._cost[xs < 70, int(band.corner.imag / _CELL) : int((band.corner.imag + 26) / _CELL)] += (
                    20
                )
        self._halos: dict[str, tuple[tuple[slice, slice], Numbers]] = {}
        self._ports: dict[str, tuple[Points, Points]] = {}
        self._taken: dict[str, dict[int, tuple[complex, complex]]] = {name: {} for name in placement.centres}
        self._wanted: dict[str, complex] = {}
        """Where the edge being routed would best meet each of its nodes."""
        for name, centre in placement.centres.items():
            half = placement.sizes[name] / 2
            low, high = (centre - half - 24 - 24j) / _CELL, (centre + half + 24 + 24j) / _CELL
            window = (
                slice(max(0, int(low.real)), int(high.real)),
                slice(max(0, int(low.imag)), int(high.imag)),
            )
            dx, dy = (
                abs(xs[window[0], None] - centre.real) - half.real,
                abs(ys[window[1]] - centre.imag) - half.imag,
            )
            gap = np.hypot(np.maximum(dx + RADIUS, 0), np.maximum(dy + RADIUS, 0)) - RADIUS
            halo = np.where(gap < 5, _BLOCKED, 4 * np.clip(1 - gap / 20, 0, 1) ** 2)
            self._cost[window] += halo + _BLOCKED * (gap < -_CELL)
            self._halos[name] = window, halo
            self._ports[name] = _outline(centre, half)

    def routes(self, pairs: Sequence[tuple[str, str]], budget: Budget) -> list[Route]:
        """Return a route from x to y for each pair. None of them touches a third node."""
        centres = self._placement.centres
        order = sorted(
            range(len(pairs)), key=lambda at: round(abs(centres[pairs[at][0]] - centres[pairs[at][1]]))
        )
        passes, ports = (2, 5) if len(pairs) <= 45 else (2, 4) if len(pairs) <= 100 else (1, 3)
        found: dict[int, Route] = {}
        fans = {name: self._fan(name, pairs) for name in centres}
        for at, (x, y) in enumerate(pairs):
            # Until an edge is routed, its places are kept for it.
            ahead = _unit(fans[y][at] - fans[x][at])
            self._taken[x][at], self._taken[y][at] = (fans[x][at], ahead), (fans[y][at], -ahead)
        for at in order * passes:
            x, y = pairs[at]
            if at in found and budget.spent:
                break
            if at in found:
                self._stamp(found[at], -1)
            del self._taken[x][at], self._taken[y][at]
            self._wanted = {x: fans[x][at], y: fans[y][at]}
            self._shade((x, y), -1)
            route = found[at] = self._arc(x, y, 2 if budget.spent else ports) or self._detour(x, y)
            self._shade((x, y), 1)
            self._stamp(route, 1)
            self._taken[x][at] = route[0], _unit(route[1] - route[0])
            self._taken[y][at] = route[-1], _unit(route[-2] - route[-1])
        return [found[at] for at in range(len(pairs))]

    def spot(self, route: Route, size: complex) -> tuple[complex, complex]:
        """Reserve the clearest place on a route for a label. Return it, and the direction there."""
        points = points_along(route)
        share = np.linspace(0, 1, len(points))
        xs, ys = (np.arange(-side / 2 - 2, side / 2 + 3, _CELL) for side in (size.real, size.imag))
        patch = (xs[:, None] + 1j * ys).ravel()
        self._stamp(route, -1)
        costs = np.minimum(self._cost[self._cells(points[:, None] + patch)], 30).mean(axis=1)
        self._stamp(route, 1)
        at_mark = np.minimum(abs(points - points[0]), abs(points - points[-1])) < 11 + abs(size) / 2
        at = int(np.argmin(np.round(costs + 0.8 * abs(share - 0.5) + 5 * at_mark, 6)[1:-1])) + 1
        self._cost[self._cells(points[at] + patch)] += 20
        return complex(points[at]), _unit(points[at + 1] - points[at - 1])

    def _fan(self, name: str, pairs: Sequence[tuple[str, str]]) -> dict[int, complex]:
        """Spread a node's edges over its outline in the order of their directions, lest they cross."""
        centres, outline = self._placement.centres, self._ports[name][0]
        ends = {at: x if y == name else y for at, (x, y) in enumerate(pairs) if name in (x, y)}
        if not ends:
            return {}
        steps = abs(outline - np.roll(outline, 1))
        around, length = np.cumsum(steps), steps.sum()
        # Squashing the outline keeps edges off the long sides of a wide node, which they would graze.
        size = self._placement.sizes[name]
        offsets = outline - centres[name]
        angles = np.unwrap(np.angle(offsets.real * min(1, size.imag / size.real) ** 0.6 + 1j * offsets.imag))
        headings = np.angle([centres[end] - centres[name] for end in ends.values()])
        ideal = np.interp(angles[0] + (headings - angles[0]) % (2 * np.pi), angles, around)
        order = np.argsort(np.round(ideal, 6), kind="stable")
        order = np.roll(order, -1 - int(np.argmax(np.diff(ideal[order], append=ideal[order[0]] + length))))
        room = min(MARK_ROOM + 2.5, length / len(order)) * np.arange(len(order))
        slack = np.round(ideal[order] - ideal[order[0]], 6) % length - room
        spread = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2 + room
        points = np.interp(ideal[order[0]] + spread, around, outline, period=length)
        return {list(ends)[at]: complex(point) for at, point in zip(order, points, strict=True)}

    def _cells(self, points: Points) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        across, down = self._cost.shape
        return (
            np.clip((points.real / _CELL + 0.5).astype(np.intp), 0, across - 1),
            np.clip((points.imag / _CELL + 0.5).astype(np.intp), 0, down - 1),
        )

    def _shade(self, names: Sequence[str], sign: int) -> None:
        for name in names:
            window, halo = self._halos[name]
            self._cost[window] += sign * halo

    def _stamp(self, route: Route, sign: int) -> None:
        points = points_along(route)
        marks = points[np.minimum(abs(points - points[0]), abs(points - points[-1])) < 10]
        # A cell that is named twice in one index is added to once.
        for along, reach, weight in ((points, 1.5, 1), (points, 4, 1), (points, 7, 0.6), (marks, 4.5, 9)):
            ring = np.outer([0.5, 1], np.exp(2j * np.pi * np.arange(8) / 8)).ravel() * reach
            self._cost[self._cells(along[:, None] + ring)] += sign * weight * _INK

    def _passing(self, cubics: Points) -> Numbers:
        self._last.check()
        points = _sampled(cubics, _CELL)
        costs: Numbers = ((1 + self._cost[self._cells(points[:, 1:])]) * abs(np.diff(points))).sum(axis=1)
        return costs

    def _leaving(self, name: str, ports: NDArray[np.intp], headings: Points) -> Numbers:
        """The cost of leaving a node from each port in the given direction."""
        points, normals = (part[ports] for part in self._ports[name])
        square = (headings / normals).real
        off_centre = abs(((points - self._placement.centres[name]) / headings).imag)
        costs: Numbers = 12 * (1 - square) + 900 * np.maximum(0.55 - square, 0)
        costs = costs + 0.2 * off_centre + 1.1 * abs(points - self._wanted[name])
        for point, heading in self._taken[name].values():
            gap = np.minimum(abs(points - point), abs(points + 8 * headings - point - 8 * heading))
            costs = costs + _CROWDED * np.maximum(1 - gap / MARK_ROOM, 0) + 14 * np.maximum(1 - gap / 22, 0)
        return costs

    def _best_ports(self, name: str, headings: Points, count: int) -> NDArray[np.intp]:
        ports = np.arange(len(self._ports[name][0]))
        costs = self._leaving(name, ports[None, :], headings[:, None])
        return np.argsort(np.round(costs, 6), axis=1, kind="stable")[:, :count]

    def _arc(self, x: str, y: str, count: int) -> Route | None:
        degrees = np.array(_TURNS)
        out, back = np.exp(1j * np.radians(degrees)).T
        ahead = _unit(self._placement.centres[y] - self._placement.centres[x])
        first = np.repeat(self._best_ports(x, ahead * out, count), count, axis=1).ravel()
        last = np.tile(self._best_ports(y, -ahead * back, count), count).ravel()
        out, back, bend = (np.repeat(part, count**2) for part in (out, back, abs(degrees).sum(axis=1)))
        start, end = self._ports[x][0][first], self._ports[y][0][last]
        third = (end - start) / 3
        cubics = np.stack([start, start + third * out, end - third * back, end], axis=1)
        ahead_of = third / abs(third)
        skew = np.minimum(abs(ahead_of.real), abs(ahead_of.imag))
        costs = (
            self._passing(cubics)
            + self._leaving(x, first, ahead_of * out)
            + self._leaving(y, last, -ahead_of * back)
            + _ANY_BEND * (bend > 0)
            + _PER_DEGREE * bend
            + _ASKEW * ((skew > 1e-6) & (skew < 0.08))
        )
        best = int(np.argmin(np.round(costs, 3)))
        return tuple(map(complex, cubics[best])) if costs[best] < _BLOCKED / 100 else None

    def _detour(self, x: str, y: str) -> Route:
        """Find a way from corner to corner of the nodes, for an edge that no single arc can carry."""
        import networkx as nx

        centres, sizes = self._placement.centres, self._placement.sizes
        margin = 11 + 3 * (len(self._taken[x]) % 4)
        corners = [
            centre + complex(i * (sizes[name].real / 2 + margin), j * (sizes[name].imag / 2 + margin))
            for name, centre in centres.items()
            for i in (-1, 1)
            for j in (-1, 1)
        ]
        ways: nx.Graph[complex | str] = nx.Graph()
        for name in (x, y):
            points, normals = self._ports[name]
            costs = self._leaving(name, np.arange(len(points)), normals)
            for at in np.argsort(np.round(costs, 6), kind="stable")[:8]:
                corners.append(complex(points[at] + 13 * normals[at]))
                ways.add_edge(name, complex(points[at]), weight=float(costs[at]))
                ways.add_edge(complex(points[at]), corners[-1], weight=0)
        stops = np.array(corners)
        for at, stop in enumerate(corners[:-1]):
            later = stops[at + 1 :]
            later = later[abs(later - stop) > 1]
            near = later[np.argsort(np.round(abs(later - stop), 6), kind="stable")[:30]]
            if len(near):
                costs = self._passing(stop + np.outer(near - stop, np.arange(4) / 3)) + _ANY_BEND
                ways.add_weighted_edges_from(
                    (stop, complex(to), round(c, 3)) for to, c in zip(near, costs, strict=True)
                )
        return _rounded(
            [stop for stop in nx.shortest_path(ways, x, y, "weight") if isinstance(stop, complex)]
        )


def _rounded(stops: Sequence[complex]) -> Route:
    route = [stops[0]]
    for before, corner, after in zip(stops, stops[1:], stops[2:], strict=False):
        enter, leave = (
            corner + _unit(to - corner) * min(14, abs(to - corner) / 2.1) for to in (before, after)
        )
        route += [*straight(route[-1], enter)[1:], (enter + 2 * corner) / 3, (leave + 2 * corner) / 3, leave]
    return (*route, *straight(route[-1], stops[-1])[1:])


def _unit(vector: complex) -> complex:
    return complex(vector / abs(vector))


def _outline(centre: complex, half: complex) -> tuple[Points, Points]:
    """Points round a node, a few pixels apart, and the outward direction at each."""
    w, h = half.real - RADIUS, half.imag - RADIUS
    corners = [complex(w, -h), complex(w, h), complex(-w, h), complex(-w, -h), complex(w, -h)]
    ports = []
    for side, (start, end) in enumerate(pairwise(corners)):
        normal = 1j**side
        steps = 2 * max(1, math.ceil(abs(end - start) / (MARK_ROOM - 1)))
        ports += [(start + (end - start) * step / steps, normal) for step in range(steps + 1)]
        ports.append((end, normal * _unit(1 + 1j)))
    points, normals = np.array(ports).T
    return centre + points + RADIUS * normals, normals
