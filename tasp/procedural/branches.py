"""The work of tIOD is a tree of choices. It follows all of them, or those of one branch."""

from collections.abc import Iterable, Iterator, Sequence

from tasp.graphs.bits import NodePair
from tasp.graphs.equivalence import Triple
from tasp.graphs.marked import MarkedGraph, collider
from tasp.graphs.paths import Discriminated
from tasp.procedural.candidates import subsets, with_v_structures


class Choices:
    """Every option at each of the three places where Algorithm 3 branches."""

    def removals(self, removable: Sequence[NodePair]) -> Iterable[Sequence[NodePair]]:
        """Line 38: which removable edges go."""
        return subsets(removable)

    def starts(self, skeleton: MarkedGraph, optional: Sequence[Triple]) -> Iterator[MarkedGraph]:
        """Lines 48-50: which open triples are colliders."""
        return with_v_structures(skeleton, optional)

    def outcomes(self, path: Discriminated) -> Sequence[bool]:
        """Line 54: whether a discriminated node is a collider."""
        return True, False


class Branch(Choices):
    """One option at each place, read off a pattern of edges and arrowheads, such as those of a MAG.

    The pattern only picks among what tIOD offers, and sets no mark itself. Every branch has a
    pattern, but a pattern need not be a MAG.
    """

    def __init__(self, neighbours: Sequence[int], into: Sequence[int]) -> None:
        self.neighbours, self.into = list(neighbours), list(into)
        self.forced: Sequence[int] = ()
        """Once it has been followed: the arrowheads that were there before any triple was chosen."""
        self.triples: Sequence[Triple] = ()
        """The triples that tIOD offered."""
        self.paths: list[Discriminated] = []
        """The discriminating paths that it met."""
        self.taken: list[object] = []
        """The options picked. They are equal for exactly the patterns of one branch."""

    def removals(self, removable: Sequence[NodePair]) -> Iterable[Sequence[NodePair]]:
        self.paths, self.taken = [], []
        return [[(x, y) for x, y in removable if not self.neighbours[x] >> y & 1]]

    def starts(self, skeleton: MarkedGraph, optional: Sequence[Triple]) -> Iterator[MarkedGraph]:
        start, self.forced, self.triples = skeleton.copy(), skeleton.into, optional
        start.orient(mark for triple in optional if self.collides(*triple) for mark in collider(*triple))
        self.taken += [start.neighbours, tuple(start.into)]
        yield start

    def outcomes(self, path: Discriminated) -> Sequence[bool]:
        is_collider = bool(self.into[path.b] >> path.c & 1)
        self.paths.append(path)
        self.taken.append(is_collider)
        return [is_collider]

    def collides(self, a: int, b: int, c: int) -> bool:
        return bool(self.into[b] >> a & self.into[b] >> c & 1)
