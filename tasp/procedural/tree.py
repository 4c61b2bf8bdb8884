"""Lines 27-73 of tIOD, Algorithm 3 of Bang and Didelez (2025), whose line numbers the comments give.

docs/methods/procedures.md lists where this departs from the printed pseudocode, and why.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import combinations
from math import prod
from typing import NamedTuple

from tasp.budget import Budget
from tasp.graphs.bits import BitGraph, NodePair, members
from tasp.graphs.marked import MarkedGraph
from tasp.graphs.pag import colliders_of, without_circles
from tasp.graphs.rules import close
from tasp.procedural.background import Background, consistent_mag, refine
from tasp.procedural.branches import Branch, Choices
from tasp.procedural.candidates import CommonGraph, closures, head_sets, subsets
from tasp.procedural.evidence import Margin
from tasp.procedural.statements import Listed


class Verdict(Enum):
    """What line 65 makes of a branch."""

    PASSES = auto()
    AGAINST_TIERS = auto()
    """It fails the last criterion alone."""
    FAILS = auto()


class Leaf(NamedTuple):
    """The end of a branch: its graph under R1-R4, and what lines 59-64 make of that."""

    graph: MarkedGraph
    mag: BitGraph
    verdict: Verdict


class Tree:
    """The graphs that tIOD can reach from the results of the datasets. Methods raise `OutOfTime`."""

    def __init__(
        self,
        margins: Sequence[Margin],
        statements: Sequence[Listed],
        background: Background,
        as_printed: bool,
        budget: Budget,
    ) -> None:
        self.background, self.as_printed, self.budget = background, as_printed, budget
        self.separated: defaultdict[tuple[int, int], int] = defaultdict(int)
        """For a node and a set, the nodes that the set is known to separate it from."""
        sepsets = [(x, y, given) for margin in margins for (x, y), given in margin.sepsets.items()]
        for x, y, given in (*sepsets, *(s[:3] for s in statements if s.independent)):
            self.separated[x, given] |= 1 << y
        self.connected = [s[:3] for s in statements if not s.independent]
        self.inducing_paths = [  # Line 24.
            (x, y, margin.scope) for margin in margins for x, y in MarkedGraph(margin.neighbours).pairs()
        ]
        self.common = CommonGraph(margins, background)  # Lines 27-32.
        self.removable = self.common.removable_edges(budget, as_printed=as_printed)  # Lines 33-37.

    def leaves(self, choices: Choices) -> Iterator[Leaf]:
        """Lines 38-65: yield the end of each chosen branch, unless its marks conflict on the way."""
        for removed in choices.removals(self.removable):  # Line 38.
            for start in choices.starts(*self.common.without(removed)):  # Lines 39-50.
                yield from self.below(start, choices)

    def follow(self, branch: Branch) -> Leaf | None:
        return next(self.leaves(branch), None)

    def below(self, start: MarkedGraph, choices: Choices) -> Iterator[Leaf]:
        for graph in closures(start, choices.outcomes, self.budget):  # Lines 51-58.
            mag = without_circles(graph)  # Lines 59-64.
            if start.lacks_v_structure_of(mag.into) or not self.fits(mag):
                yield Leaf(graph, mag, Verdict.FAILS)
            else:
                yield Leaf(graph, mag, Verdict.PASSES if self.meets_tiers(mag) else Verdict.AGAINST_TIERS)

    def fits(self, mag: BitGraph) -> bool:
        """Line 65, criteria (i) to (iii)."""
        return mag.is_mag() and self.keeps_joined(mag) and self.keeps_apart(mag)

    def keeps_apart(self, mag: BitGraph) -> bool:
        """Criterion (ii)."""
        return not any(mag.connected(x, given) & others for (x, given), others in self.separated.items())

    def keeps_joined(self, mag: BitGraph) -> bool:
        """Criterion (iii), and the listed dependences."""
        return all(
            mag.neighbours[x] >> y & 1 or mag.inseparable(x, y, scope) for x, y, scope in self.inducing_paths
        ) and not any(mag.separated(*question) for question in self.connected)

    def meets_tiers(self, mag: BitGraph) -> bool:
        """Line 65, criterion (iv) or the test that corrects it."""
        if self.as_printed:
            return separable_in_the_past(mag, self.background)
        return consistent_mag(mag, self.background, self.budget) is not None

    def pag(self, leaf: Leaf) -> MarkedGraph:
        """R8-R10 of line 52: return what the simple tIOD returns for a leaf that passes."""
        graph = leaf.graph.copy()
        close(graph, colliders_of(leaf.mag))
        return graph

    def refined(self, pag: MarkedGraph, leaf: Leaf) -> MarkedGraph:
        """Lines 67-72. The class is fixed by now, so it decides each discriminating path."""
        graph = pag.copy()
        refine(graph, self.background, colliders_of(leaf.mag))
        return graph

    def visits_over(self, most: int) -> bool:
        """Tell whether all branches take more than `most` graphs at line 50, without building any."""
        if 2 ** len(self.removable) > most:
            return True
        left = most
        for removed in subsets(self.removable):
            self.budget.check()
            skeleton, optional = self.common.without(removed)
            centres = {b for _, b, _ in optional}
            left -= prod(_count(head_sets(skeleton, centre, optional), most + 1) for centre in centres)
            if left < 0:
                return True
        return False

    def kept_for_good(self, mag: BitGraph) -> list[NodePair]:
        """Return the pairs that `mag` leaves apart, and that have an edge on every branch."""
        absent = (pair for pair in self.common.graph.pairs() if not mag.neighbours[pair[0]] >> pair[1] & 1)
        return sorted({*absent} - {*self.removable})


def separable_in_the_past(mag: BitGraph, background: Background) -> bool:
    """Criterion (iv) as printed. Every class that can meet the tiers passes, and so do some that cannot."""
    return all(
        mag.neighbours[x] >> y & 1 or not mag.inseparable(x, y, background.past[x] | background.past[y])
        for x, y in combinations(members(mag.everything), 2)
    )


def _count(items: Iterator[int], most: int) -> int:
    return sum(1 for _ in zip(range(most), items, strict=False))
