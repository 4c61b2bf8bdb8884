"""Directed and bidirected edges over the nodes 0..n-1, with sets of nodes as bit masks.

All separation reasoning in tasp happens here; `MAG` and `ADMG` only add names.
Definitions follow Richardson and Spirtes (2002), without undirected edges.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

NodePair: TypeAlias = tuple[int, int]


def members(mask: int) -> Iterator[int]:
    """Yield the nodes of a set, lowest first."""
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


def positions(bits: int) -> Iterator[int]:
    """As `members`, in linear time for very long masks."""
    return (position for position, digit in enumerate(bin(bits)[:1:-1]) if digit == "1")


def mask_of(nodes: Iterable[int]) -> int:
    mask = 0
    for node in nodes:
        mask |= 1 << node
    return mask


def union(sets: Sequence[int], nodes: int) -> int:
    """Return the union of `sets[v]` over the members v of `nodes`."""
    result = 0
    while nodes:
        low = nodes & -nodes
        result |= sets[low.bit_length() - 1]
        nodes ^= low
    return result


def transpose(relation: Sequence[int]) -> list[int]:
    """Return the converse of a relation given as one set per node."""
    converse = [0] * len(relation)
    for x, related in enumerate(relation):
        for y in members(related):
            converse[y] |= 1 << x
    return converse


def reachable(steps: Sequence[int], start: int, within: int = -1) -> int:
    """Return `start` and all that `steps` lead to from it without leaving `within`."""
    seen = frontier = start
    while frontier:
        frontier = union(steps, frontier) & within & ~seen
        seen |= frontier
    return seen


@dataclass(frozen=True)
class BitGraph:
    """A mixed graph. `parents[v]` holds each u with u --> v; `spouses[v]` each u with u <-> v."""

    parents: tuple[int, ...]
    spouses: tuple[int, ...]

    @classmethod
    def of(
        cls, size: int, directed: Iterable[tuple[int, int]], bidirected: Iterable[tuple[int, int]] = ()
    ) -> "BitGraph":
        parents, spouses = [0] * size, [0] * size
        for x, y in directed:
            parents[y] |= 1 << x
        for x, y in bidirected:
            spouses[x] |= 1 << y
            spouses[y] |= 1 << x
        return cls(tuple(parents), tuple(spouses))

    def __len__(self) -> int:
        return len(self.parents)

    @property
    def everything(self) -> int:
        return (1 << len(self)) - 1

    @cached_property
    def children(self) -> tuple[int, ...]:
        return tuple(transpose(self.parents))

    @property
    def into(self) -> list[int]:
        """For each node, the others whose edge has an arrowhead at it."""
        return [parents | spouses for parents, spouses in zip(self.parents, self.spouses, strict=True)]

    @cached_property
    def neighbours(self) -> tuple[int, ...]:
        return tuple(p | c | s for p, c, s in zip(self.parents, self.children, self.spouses, strict=True))

    @cached_property
    def ancestors(self) -> tuple[int, ...]:
        """The ancestors of each node, itself included."""
        found = [0] * len(self)
        for node in range(len(self)):
            seen, frontier = 1 << node, self.parents[node]
            while frontier:
                parent = frontier.bit_length() - 1
                seen |= found[parent] or 1 << parent
                frontier = (frontier | self.parents[parent]) & ~seen
            found[node] = seen
        return tuple(found)

    def directed_edges(self) -> Iterator[tuple[int, int]]:
        return ((x, y) for y, parents in enumerate(self.parents) for x in members(parents))

    def bidirected_edges(self) -> Iterator[tuple[int, int]]:
        return ((x, y) for y, spouses in enumerate(self.spouses) for x in members(spouses & (1 << y) - 1))

    def connected(self, x: int, given: int) -> int:
        """Return the nodes with an m-connecting walk from x: its colliders, and no others, are given."""
        return self._walk(x, open_colliders=given, blockers=given, within=-1)

    def separated(self, x: int, y: int, given: int) -> bool:
        return not self.connected(x, given) >> y & 1

    def inseparable(self, x: int, y: int, observed: int = -1) -> bool:
        """Tell whether x and y have an inducing path relative to the nodes outside `observed`."""
        above = self.ancestors[x] | self.ancestors[y]
        return bool(self._walk(x, above, observed, above) >> y & 1)

    def separator(self, x: int, y: int, observed: int = -1) -> int | None:
        """Return a minimal subset of `observed` that m-separates x and y, or None if none does.

        Linear time, after van der Zander and Liskiewicz (2020): keep the observed ancestors that
        are first met from x, and of those the ones that are first met from y.
        """
        above = self.ancestors[x] | self.ancestors[y]
        ends = 1 << x | 1 << y
        near_x = self._walk(x, above, observed, above) & observed
        if near_x >> y & 1:
            return None
        return self._walk(y, above, near_x, above) & near_x & ~ends

    def _walk(self, x: int, open_colliders: int, blockers: int, within: int) -> int:
        """Return where walks from x end whose colliders are open and whose others are no blockers."""
        parents, children, spouses = self.parents, self.children, self.spouses
        within &= ~(1 << x)
        by_head = by_tail = 0
        leave_by_head = leave_by_tail = 1 << x
        while leave_by_head or leave_by_tail:
            new_head = (union(children, leave_by_tail) | union(spouses, leave_by_head)) & within & ~by_head
            new_tail = union(parents, leave_by_head) & within & ~by_tail
            by_head |= new_head
            by_tail |= new_tail
            leave_by_tail = (new_head | new_tail) & ~blockers
            leave_by_head = new_tail & ~blockers | new_head & open_colliders
        return by_head | by_tail

    def is_acyclic(self) -> bool:
        return not any(self.ancestors[x] >> y & 1 for x, y in self.directed_edges())

    def is_ancestral(self) -> bool:
        """Tell whether no arrowhead points at an ancestor."""
        return self.is_acyclic() and not any(a & s for a, s in zip(self.ancestors, self.spouses, strict=True))

    def missing_edges(self) -> Iterator[tuple[int, int]]:
        """Yield the non-adjacent pairs x < y of an ancestral graph that an inducing path joins.

        Such a path is bidirected throughout. Its first inner node is an ancestor of y, and its last
        an ancestor of x.
        """
        ancestors, spouses = self.ancestors, self.spouses
        candidates = 0
        for y in range(len(self)):
            if not spouses[y] or not self.parents[y]:
                continue
            for x in members(candidates & union(spouses, ancestors[y]) & ~self.neighbours[y]):
                if spouses[y] & ancestors[x] and (
                    reachable(spouses, 1 << x, ancestors[x] | ancestors[y]) >> y & 1
                ):
                    yield x, y
            candidates |= 1 << y

    def is_mag(self) -> bool:
        return self.is_ancestral() and next(self.missing_edges(), None) is None

    def projected(self, observed: int = -1) -> "BitGraph":
        """Return the MAG of this acyclic graph over `observed`. The other nodes are left isolated."""
        observed &= self.everything
        directed, bidirected = [], []
        for y in members(observed):
            for x in members(observed & (1 << y) - 1):
                if not self.inseparable(x, y, observed):
                    continue
                if self.ancestors[y] >> x & 1:
                    directed.append((x, y))
                elif self.ancestors[x] >> y & 1:
                    directed.append((y, x))
                else:
                    bidirected.append((x, y))
        return BitGraph.of(len(self), directed, bidirected)
