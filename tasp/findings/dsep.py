"""Where a separator can hide once the neighbours of both ends have been tried.

Two nodes of a MAG are non-adjacent exactly when D-SEP(x, y) separates them: the nodes that x
reaches by a collider path that stays among the ancestors of x and y (Spirtes, Glymour and
Scheines 2000). FCI tries every subset of a superset, possible-d-sep. `Hideouts` narrows these
subsets down to those that can be D-SEP(x, y).
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tasp.graphs.bits import members, reachable, union


def possible_d_sep(neighbours: Sequence[int], into: Sequence[int], x: int, y: int) -> int:
    """Return the nodes, other than y, that x reaches along triples that are colliders or triangles.

    `into[v]` holds each u with u *-> v. As in pcalg and Tetrad, a walk may visit a node twice.
    """
    steps = _steps(neighbours, into, x, first=-1, within=-1)
    return reachable(steps, 1 << x) & ~(1 << x | 1 << y)


def _steps(neighbours: Sequence[int], into: Sequence[int], x: int, first: int, within: int) -> list[int]:
    """Return the nodes that follow each node on such walks. Only `first` nodes are passed next to x."""
    steps, within = [0] * len(neighbours), within & ~(1 << x)
    steps[x] = neighbours[x] & within
    edges = [(x, b) for b in members(steps[x] & first)]
    for a, b in edges:
        onward = neighbours[a] | (into[b] if into[b] >> a & 1 else 0)
        new = neighbours[b] & onward & within & ~steps[b] & ~(1 << a)
        steps[b] |= new
        edges += [(b, c) for c in members(new)]
    return steps


class Hideout(NamedTuple):
    """A family of sets: those in which `steps` lead from `root` to every member."""

    root: int
    steps: Sequence[int]
    pool: int
    """The union of the sets."""

    def sets(self, size: int) -> Iterator[int]:
        """Yield each set of this size once."""

        def grow(chosen: int, frontier: int, seen: int, missing: int) -> Iterator[int]:
            if not missing:
                yield chosen
                return
            for v in members(frontier):
                frontier ^= 1 << v
                new = self.steps[v] & ~seen
                yield from grow(chosen | 1 << v, frontier | new, seen | new, missing - 1)

        return grow(0, self.steps[self.root], self.steps[self.root], size)


class Hideouts:
    """The candidates for D-SEP in a skeleton whose edges have survived all sets of neighbours."""

    def __init__(
        self, neighbours: Sequence[int], into: Sequence[int], parents: Sequence[int], past: Sequence[int]
    ) -> None:
        """`into` has the arrowheads of the unshielded colliders; `parents[v]` includes every true parent."""
        self.neighbours, self.into, self.parents, self.past = neighbours, into, parents, past

    def of(self, x: int, y: int) -> list[Hideout]:
        """Return families of which one holds a separator, if x and y have any.

        Were x an ancestor of y, the parents of y would have separated them. So neither is an
        ancestor of the other, and a collider next to one end is an ancestor of the other end.
        D-SEP of either end will do, so the smaller family is taken, and none if one was all tried.
        """
        ends = 1 << x | 1 << y
        above = {v: reachable(self.parents, 1 << v, self.past[v] & ~ends) & ~ends for v in (x, y)}
        families = []
        for root, other in ((x, y), (y, x)):
            steps = _steps(self.neighbours, self.into, root, above[other], above[x] | above[y])
            pool = union(steps, reachable(steps, 1 << root))
            if not pool & ~(self.neighbours[root] & self.past[root]):
                return []
            families.append(Hideout(root, steps, pool))
        least = min(family.pool.bit_count() for family in families)
        return [family for family in families if family.pool.bit_count() == least]
