"""A graph whose circles are turned into arrowheads and tails, one mark at a time."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tasp.graphs.bits import BitGraph, members


class Orientation(NamedTuple):
    """An arrowhead at y on the edge between x and y, and with `directed` a tail at x as well."""

    x: int
    y: int
    directed: bool = False


class MarkedGraph:
    """A partial mixed graph over the nodes 0..n-1, with sets of nodes as bit masks.

    There is no selection bias, so a tail always faces an arrowhead. A new graph has only circles.
    """

    __slots__ = ("children", "conflicts", "into", "neighbours", "out", "parents")

    def __init__(self, neighbours: Sequence[int]) -> None:
        self.neighbours = tuple(neighbours)
        self.into = [0] * len(neighbours)
        """`into[y]` holds each x with x *-> y."""
        self.out = [0] * len(neighbours)
        """`out[x]` holds each y with x *-> y."""
        self.parents = [0] * len(neighbours)
        self.children = [0] * len(neighbours)
        self.conflicts: set[tuple[int, int]] = set()
        """The pairs x < y where an orientation was refused, because the opposite mark was there."""

    def __len__(self) -> int:
        return len(self.neighbours)

    def copy(self) -> "MarkedGraph":
        twin = MarkedGraph(self.neighbours)
        twin.into, twin.out = self.into[:], self.out[:]
        twin.parents, twin.children = self.parents[:], self.children[:]
        twin.conflicts = set(self.conflicts)
        return twin

    def key(self) -> tuple[tuple[int, ...], ...]:
        """Return a value shared by exactly the graphs with these edges and marks."""
        return self.neighbours, tuple(self.into), tuple(self.children)

    def circles(self, node: int) -> int:
        """Return each other with node o-* other."""
        return self.neighbours[node] & ~(self.into[node] | self.children[node])

    def apart(self, node: int) -> int:
        """Return all that is neither `node` nor adjacent to it."""
        return ~(self.neighbours[node] | 1 << node)

    def kind(self, x: int, y: int) -> str:
        """Return the edge between two adjacent nodes as text, such as `o->`."""
        left = "<" if self.into[x] >> y & 1 else "-" if self.children[x] >> y & 1 else "o"
        right = ">" if self.into[y] >> x & 1 else "-" if self.children[y] >> x & 1 else "o"
        return f"{left}-{right}"

    def pairs(self) -> Iterator[tuple[int, int]]:
        """Yield the adjacent pairs x < y, in order."""
        return ((x, y) for x, around in enumerate(self.neighbours) for y in members(around >> x << x))

    def unshielded_triples(self) -> Iterator[tuple[int, int, int]]:
        """Yield each (a, b, c) with a < c where b is adjacent to both, and they are not to each other."""
        for b, around in enumerate(self.neighbours):
            for c in members(around):
                for a in members(around & ~self.neighbours[c] & (1 << c) - 1):
                    yield a, b, c

    def lacks_v_structure_of(self, into: Sequence[int]) -> bool:
        """Tell whether other arrowheads, given like `self.into`, make a v-structure that is not here."""
        for heads, shown in zip(into, self.into, strict=True):
            if heads != shown and any(heads & self.apart(a) for a in members(heads & ~shown)):
                return True
        return False

    def orient(self, orientations: Iterable[Orientation]) -> bool:
        """Set marks all at once, and tell whether any changed.

        Only circles are replaced. Where two of the orientations disagree, the arrowhead wins, so the
        result does not depend on their order.
        """
        wanted = list(orientations)
        changed = False
        for x, y, _ in wanted:
            if self.children[y] >> x & 1:
                self.conflicts.add((min(x, y), max(x, y)))
            elif not self.into[y] >> x & 1:
                self.into[y] |= 1 << x
                self.out[x] |= 1 << y
                changed = True
        for x, y, directed in wanted:
            if directed and self.into[x] >> y & 1:
                self.conflicts.add((min(x, y), max(x, y)))
            elif directed and not self.children[x] >> y & 1:
                self.children[x] |= 1 << y
                self.parents[y] |= 1 << x
                changed = True
        return changed

    def settled(self) -> BitGraph:
        """Return the edges that have no circle."""
        return BitGraph(tuple(self.parents), tuple(i & o for i, o in zip(self.into, self.out, strict=True)))


def collider(a: int, b: int, c: int) -> tuple[Orientation, Orientation]:
    """Return the arrowheads of a *-> b <-* c."""
    return Orientation(a, b), Orientation(c, b)
