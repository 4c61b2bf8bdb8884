"""Markov equivalence of MAGs."""

from collections import defaultdict
from itertools import permutations
from typing import NamedTuple, TypeAlias

from tasp.graphs.bits import BitGraph, members

Triple: TypeAlias = tuple[int, int, int]


class MarkovKey(NamedTuple):
    """A value shared by exactly the MAGs of one class. Keys compare only over the same nodes."""

    neighbours: tuple[int, ...]
    colliders: frozenset[Triple]
    """The colliders with order, each as (a, b, c) with a < c."""
    noncolliders: frozenset[Triple]
    """The other triples with order, in the same form."""


def markov_key(mag: BitGraph) -> MarkovKey:
    """Return the skeleton and the colliders with order (Claassen and Bucur 2022, Corollary 3).

    Unshielded triples have order. So has a triple (a, b, c) when, for some q, (q, a, b) is a
    collider with order and (q, a, c) is a noncollider with order.
    """
    neighbours = mag.neighbours
    pending = [
        (a, b, c)
        for b, around in enumerate(neighbours)
        for a, c in permutations(members(around), 2)
        if not neighbours[a] >> c & 1
    ]
    ordered = set(pending)
    collider_ends: defaultdict[tuple[int, int], int] = defaultdict(int)
    noncollider_ends: defaultdict[tuple[int, int], int] = defaultdict(int)
    while pending:
        q, a, end = pending.pop()
        if mag.children[a] & (1 << q | 1 << end):
            noncollider_ends[q, a] |= 1 << end
            found = [(b, end) for b in members(collider_ends[q, a] & neighbours[end])]
        else:
            collider_ends[q, a] |= 1 << end
            found = [(end, c) for c in members(noncollider_ends[q, a] & neighbours[end])]
        new = {triple for b, c in found for triple in ((a, b, c), (c, b, a))} - ordered
        ordered |= new
        pending += new
    colliders, noncolliders = (
        frozenset((a, b, c) for (a, b), ends in triples.items() for c in members(ends) if a < c)
        for triples in (collider_ends, noncollider_ends)
    )
    return MarkovKey(neighbours, colliders, noncolliders)
