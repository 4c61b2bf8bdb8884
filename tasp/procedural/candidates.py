"""The graphs that tIOD visits: lines 1-58 of Algorithm 3 in Bang and Didelez (2025)."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

from tasp.budget import Budget
from tasp.findings.dsep import possible_d_sep
from tasp.findings.search import colliders
from tasp.graphs.bits import NodePair, mask_of, members, reachable
from tasp.graphs.equivalence import Triple
from tasp.graphs.marked import MarkedGraph, Orientation, collider
from tasp.graphs.paths import Discriminated, discriminating_paths
from tasp.graphs.rules import close_locally, discriminate
from tasp.procedural.background import Background
from tasp.procedural.evidence import Margin


class CommonGraph:
    """The graph G of line 32: every edge that no dataset removed, and the arrowheads that they found."""

    def __init__(self, margins: Sequence[Margin], background: Background) -> None:
        self.margins, self.background = margins, background
        size = len(background.ranks)
        neighbours = [(1 << size) - 1 & ~(1 << v) for v in range(size)]  # Line 1.
        self._tested: dict[NodePair, int] = {}
        """For each separated pair, the nodes of the datasets in which it has a sepset."""
        for margin in margins:
            for x, y in margin.sepsets:  # Lines 8 and 21.
                neighbours[x] &= ~(1 << y)
                neighbours[y] &= ~(1 << x)
                self._tested[x, y] = self._tested.get((x, y), 0) | margin.scope
        self.graph = MarkedGraph(neighbours)
        for margin in margins:  # Lines 27-31.
            triples = colliders(margin.neighbours, margin.sepsets, background.past)
            marks = (mark for triple in triples for mark in collider(*triple))
            self.graph.orient(mark for mark in marks if neighbours[mark.x] >> mark.y & 1)

    def open_triples(self, graph: MarkedGraph) -> Iterator[Triple]:
        """Line 40: yield the unshielded triples of which no dataset tells whether they are colliders."""
        return (
            (a, b, c) for a, b, c in graph.unshielded_triples() if not self._tested.get((a, c), 0) >> b & 1
        )

    def possible_d_sep(self, x: int, y: int, into: Sequence[int]) -> int:
        """Return pds(x, y) and pds(y, x) together, where `into` holds the arrowheads."""
        neighbours, ends = self.graph.neighbours, 1 << x | 1 << y
        found = possible_d_sep(neighbours, into, x, y) | possible_d_sep(neighbours, into, y, x)
        for cut in range(len(neighbours)):
            # A node is on a path between x and y unless one other node cuts it off from both.
            found &= reachable(neighbours, ends & ~(1 << cut), ~(1 << cut)) | 1 << cut
        return found

    def removable_edges(self, budget: Budget, *, as_printed: bool) -> list[NodePair]:
        """Lines 33-37: return the edges whose separator might not lie within any one dataset."""
        into, removable = self.passable(as_printed=as_printed), []
        for x, y in self.graph.pairs():
            budget.check()
            if self.is_removable(x, y, into, self.background.past):
                removable.append((x, y))
        return removable

    def passable(self, *, as_printed: bool) -> list[int]:
        """Return the arrowheads of the colliders that possible-d-sep passes.

        As printed, they are only those that G shows. An open triple may be a collider too, so by
        default it is passed as well.
        """
        into = list(self.graph.into)
        for a, b, c in () if as_printed else self.open_triples(self.graph):
            into[b] |= 1 << a | 1 << c
        return into

    def is_removable(self, x: int, y: int, into: Sequence[int], past: Sequence[int]) -> bool:
        """Line 34."""
        scopes = [
            margin.scope
            for margin in self.margins
            for end in (x, y)
            if not (1 << x | 1 << y | self.graph.neighbours[end] & past[end]) & ~margin.scope
        ]
        hideout = self.possible_d_sep(x, y, into) & (past[x] | past[y]) if scopes else 0
        return all(hideout & ~scope for scope in scopes)

    def without(self, removed: Sequence[NodePair]) -> tuple[MarkedGraph, list[Triple]]:
        """Lines 39-47: return G less some edges, and the triples that it leaves to be tried both ways."""
        neighbours = list(self.graph.neighbours)
        for x, y in removed:
            neighbours[x] &= ~(1 << y)
            neighbours[y] &= ~(1 << x)
        graph = MarkedGraph(neighbours)
        marks = [
            Orientation(x, y) for y, into in enumerate(self.graph.into) for x in members(into & neighbours[y])
        ]
        optional = []
        for triple in self.open_triples(graph):
            if self.background.follows_both(*triple):
                marks += collider(*triple)  # Line 42.
            else:
                optional.append(triple)  # Line 44.
        graph.orient(marks)
        return graph, optional


def subsets(edges: Sequence[NodePair]) -> Iterator[tuple[NodePair, ...]]:
    """Line 38: yield every set of edges, smallest first."""
    return (chosen for size in range(len(edges) + 1) for chosen in combinations(edges, size))


def with_v_structures(graph: MarkedGraph, optional: Sequence[Triple]) -> Iterator[MarkedGraph]:
    """Lines 48-50: yield, once, each graph that a set of the optional v-structures gives."""
    centres = sorted({b for _, b, _ in optional})
    pending = [iter([graph.copy()])]
    while pending:
        chosen = next(pending[-1], None)
        if chosen is None:
            pending.pop()
        elif len(pending) > len(centres):
            yield chosen
        else:
            pending.append(_colliding_at(chosen, centres[len(pending) - 1], optional))


def _colliding_at(graph: MarkedGraph, centre: int, optional: Sequence[Triple]) -> Iterator[MarkedGraph]:
    for heads in head_sets(graph, centre, optional):
        branch = graph.copy()
        branch.orient(Orientation(x, centre) for x in members(heads & ~graph.into[centre]))
        yield branch


def head_sets(graph: MarkedGraph, centre: int, optional: Sequence[Triple]) -> Iterator[int]:
    """Yield each distinct set of arrowheads that some of the optional v-structures leave at `centre`."""
    yield graph.into[centre]
    seen = {graph.into[centre]}
    for pair in [mask_of((a, c)) for a, b, c in optional if b == centre]:
        for heads in sorted({heads | pair for heads in seen} - seen):
            seen.add(heads)
            yield heads


def closures(
    start: MarkedGraph, outcomes: Callable[[Discriminated], Sequence[bool]], budget: Budget
) -> Iterator[MarkedGraph]:
    """Lines 51-57: apply R1-R4, and follow the `outcomes` of each discriminating path.

    A branch ends once its marks conflict, or make a v-structure that line 50 did not choose: the rules
    took that triple for a noncollider, and another choice at line 48 reaches the class.
    R8-R10 only turn o-> into -->, as line 62 does anyway, so they can wait until after line 65.
    """
    pending = [start.copy()]
    while pending:
        budget.check()
        graph = pending.pop()
        close_locally(graph)
        if graph.conflicts or start.lacks_v_structure_of(graph.into):
            continue
        if path := next(discriminating_paths(graph), None):
            for is_collider in outcomes(path):
                branch = graph.copy()
                branch.orient(discriminate(path, is_collider))
                pending.append(branch)
        else:
            yield graph
