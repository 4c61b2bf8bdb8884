"""Tiers and known marks: how they orient a graph, and whether a Markov class can meet them.

docs/methods/proofs.md has the proof for `consistent_mag`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from tasp.budget import Budget
from tasp.findings.search import pasts
from tasp.graphs.bits import BitGraph, members, transpose, union
from tasp.graphs.equivalence import markov_key
from tasp.graphs.marked import MarkedGraph, Orientation
from tasp.graphs.pag import colliders_of, pag_of, without_circles
from tasp.graphs.paths import uncovered_walks
from tasp.graphs.rules import IsCollider, close


@dataclass(frozen=True)
class Background:
    """What is known besides the independences."""

    ranks: tuple[int | None, ...]
    """The tier of each node; lower is earlier."""
    marks: tuple[Orientation, ...] = ()
    """What required and forbidden edges say of a pair, should it be adjacent."""

    @cached_property
    def past(self) -> list[int]:
        """The nodes not known to come after each node. They include all its ancestors."""
        return pasts(self.ranks)

    @cached_property
    def earlier(self) -> list[int]:
        """The nodes known to come before each node."""
        return transpose([(1 << len(self.ranks)) - 1 & ~past for past in self.past])

    @property
    def has_untiered(self) -> bool:
        """Whether some nodes are ordered while others have no tier, which the paper does not cover."""
        return None in self.ranks and any(self.earlier)

    def follows_both(self, a: int, b: int, c: int) -> bool:
        """Tell whether b is in a later tier than both a and c."""
        return bool(self.earlier[b] >> a & self.earlier[b] >> c & 1)

    def holds_in(self, mag: BitGraph) -> bool:
        for x, y, directed in self.marks:
            if mag.parents[x] >> y & 1 or (directed and mag.spouses[x] >> y & 1):
                return False
        return not self.reversed_in(mag)

    def reversed_in(self, graph: BitGraph) -> list[tuple[int, int]]:
        """Return each (late, early) where the later node is an ancestor of the earlier."""
        return [(x, y) for y, above in enumerate(graph.ancestors) for x in members(above & ~self.past[y])]


def known_marks(graph: MarkedGraph, background: Background) -> Iterator[Orientation]:
    """Algorithm 1: the marks of required and forbidden edges. A cross-tier edge points at its later end."""
    for y, earlier in enumerate(background.earlier):
        for x in members(graph.neighbours[y] & earlier):
            yield Orientation(x, y)
    yield from (mark for mark in background.marks if graph.neighbours[mark.x] >> mark.y & 1)


def through_untiered(graph: MarkedGraph, background: Background) -> Iterator[Orientation]:
    """If y o-* x, and a tail at y would make some node an ancestor of an earlier one, then y <-* x.

    By R1, such a tail directs every uncovered possibly directed walk that starts with y, x. This rule
    is not in the paper. It has nothing to add when every node has a tier.
    """
    ancestors = graph.settled().ancestors
    for y, above in enumerate(ancestors):
        if banned := union(ancestors, union(background.earlier, above)):
            for x in members(graph.circles(y)):
                if any(banned >> walk[-1] & 1 for walk in uncovered_walks(graph, (y, x))):
                    yield Orientation(x, y)


def refine(graph: MarkedGraph, background: Background, is_collider: IsCollider) -> None:
    """Set the known marks, and draw their consequences."""
    graph.orient(known_marks(graph, background))
    close(graph, is_collider)
    while background.has_untiered and graph.orient(through_untiered(graph, background)):
        close(graph, is_collider)


def consistent_mag(mag: BitGraph, background: Background, budget: Budget) -> BitGraph | None:
    """Return a MAG that is Markov equivalent to `mag` and meets the background, or None if none does.

    With a tier for every node and no other knowledge, the first candidate decides.
    Otherwise each circle that is left may have to be tried both ways.
    """
    if background.holds_in(mag):
        return mag
    pag, key, is_collider = pag_of(mag), markov_key(mag), colliders_of(mag)
    pending = [pag.copy()]
    while pending:
        budget.check()
        graph = pending.pop()
        refine(graph, background, is_collider)
        settled = graph.settled()
        if (
            graph.conflicts
            or pag.lacks_v_structure_of(graph.into)
            or not settled.is_ancestral()
            or background.reversed_in(settled)
        ):
            continue
        candidate = without_circles(graph)
        if candidate.is_mag() and background.holds_in(candidate) and markov_key(candidate) == key:
            return candidate
        if background.has_untiered or background.marks:
            pending += _both_ways(graph, background.reversed_in(candidate))
    return None


def _both_ways(graph: MarkedGraph, reversals: list[tuple[int, int]]) -> Iterator[MarkedGraph]:
    """Yield the graph with one circle made a tail, and made an arrowhead. Offending nodes go first."""
    for x in [*(late for late, _ in reversals), *range(len(graph))]:
        for y in members(graph.circles(x)):
            for mark in (Orientation(x, y, directed=True), Orientation(y, x)):
                branch = graph.copy()
                branch.orient([mark])
                yield branch
            return
