"""Completeness of tIOD on five variables: every class, in every design, under every tiering.

There are too many such studies to follow one by one. But each part of tIOD reads only some of a study,
and so it is run once for each different thing that it can be given:

- Line 34 reads G, the datasets that hold the pair, and the pasts of its ends. A smaller past never makes
  more edges removable, so the orders with one variable in each tier stand for all tierings.
- Lines 39-64 read the arrowheads of G on the edges of the class, and which of its triples are open.
  Tiers add only line 42, which is run for every tiering with all triples open.
- Criteria (ii) and (iii) read one dataset at a time.

The first stage under tiers, the test against the tiers and lines 67-72 read one class and one tiering.
The sweep of one dataset has all of those.
"""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import combinations
from operator import and_, or_
from typing import Any

from experiments.audit.brute import Members, Ranks, case_of, models, respecting, shared_marks, tierings
from experiments.audit.cases import NAMES, Case
from tasp import MAG, PAG
from tasp.budget import Budget
from tasp.findings.search import SkeletonSearch
from tasp.graphs.bits import BitGraph, NodePair, mask_of, members
from tasp.graphs.marked import MarkedGraph
from tasp.procedural.background import Background
from tasp.procedural.branches import Branch
from tasp.procedural.candidates import CommonGraph
from tasp.procedural.evidence import Margin
from tasp.procedural.oracle import Oracle
from tasp.procedural.tree import Tree, Verdict

Design = tuple[int, ...]
Entry = tuple[str, dict[str, Any]]


@cache
def every_design(size: int) -> list[Design]:
    """Return each way to cover the variables by two or more datasets, of which none lies in another."""
    everything, found = (1 << size) - 1, []
    pending: list[Design] = [()]
    for design in pending:
        if reduce(or_, design, 0) == everything:
            found.append(design)
        later = range(design[-1] + 1 if design else 1, everything)
        pending += [(*design, scope) for scope in later if all(other & ~scope for other in design)]
    return found


def sweep_five(part: slice, budget: Budget, size: int = 5) -> Iterator[Entry]:
    """Yield the counts for a part of the classes. A study here is a class and a design."""
    for (group,), _ in models((NAMES[:size],))[part]:
        budget.check()
        yield from _OfClass(group, budget).entries()


class _OfClass:
    def __init__(self, group: Members, budget: Budget) -> None:
        self.group, self.mag, self.budget, self.size = group, group.mag, budget, len(group.mag)
        self.pag, self.no_tiers = shared_marks(group), Background((None,) * self.size)
        self.tierings = [
            ranks for ranks in tierings(self.size) if None not in ranks and respecting(group, ranks)
        ]
        self.orders = [Background(ranks) for ranks in self.tierings if len(set(ranks)) == self.size]
        self.least_past = [reduce(and_, pasts) for pasts in zip(*(o.past for o in self.orders), strict=True)]
        names = NAMES[: self.size]
        answers = Oracle(MAG._from_bits(self.mag, names), names).answers
        self.margins = {}
        for scope in range(1, self.mag.everything):
            search = SkeletonSearch(answers, scope, self.no_tiers.ranks, budget).run()
            self.margins[scope] = Margin("", scope, tuple(search.neighbours), search.separators)
        self.fitting: dict[BitGraph, bool] = {}

    def entries(self) -> Iterator[Entry]:
        size, shown = self.size, {scope: self._shown(margin) for scope, margin in self.margins.items()}
        triples = MarkedGraph(self.mag.neighbours).unshielded_triples()
        on_branch = self._packed(self.mag.neighbours, (((a, c), 1 << b) for a, b, c in triples))
        apart = [
            pair for pair in combinations(range(size), 2) if not self.mag.neighbours[pair[0]] >> pair[1] & 1
        ]
        tested = {pair: self._packed((), [(pair, self.mag.everything)]) for pair in apart}
        lost = next((ranks for ranks in self.tierings if not self._comes_out((), ranks)), None)

        branches: dict[int, bool] = {}
        lines_34: dict[object, list[Ranks | None]] = {}
        failures: tuple[list[Case], list[Case]] = [], []
        for design in every_design(size):
            common = reduce(or_, map(shown.__getitem__, design))
            if (key := common & on_branch) not in branches:
                branches[key] = self._comes_out(design, self.no_tiers.ranks)
            failing = [lost or (None if branches[key] else self.tierings[0])] * 2
            kept = [pair for pair in apart if not common & tested[pair]]
            ends = [mask_of(pair) for pair in kept]
            if holding := tuple(scope for scope in design if any(scope & both == both for both in ends)):
                if (common, holding) not in lines_34:
                    lines_34[common, holding] = self._keeping_an_edge(design, kept)
                failing = [old or new for old, new in zip(failing, lines_34[common, holding], strict=True)]
            for cases, ranks in zip(failures, failing, strict=True):
                if ranks:
                    cases.append(case_of(self.group, _named(design), ranks))

        for claim, cases in zip(("five-complete", "five-printed-complete"), failures, strict=True):
            smallest = min(cases, key=lambda case: case.size, default=None)
            yield claim, {"studies": len(every_design(size)), "failed": len(cases), "smallest": smallest}
        for name, count in (
            ("five-classes", 1),
            ("five-with-tierings", len(every_design(size)) * len(self.tierings)),
            ("five-runs-of-a-branch", len(branches) + len(self.tierings)),
            ("five-runs-of-line-34", len(lines_34)),
        ):
            yield name, {"studies": count, "failed": 0, "smallest": None}

    def _packed(self, into: Sequence[int], tested: Any) -> int:
        """Return, as one integer, some arrowheads and the nodes that are measured with a sepset of a pair."""
        size = self.size
        heads = sum(nodes << size * v for v, nodes in enumerate(into))
        return reduce(or_, (nodes << size * (size + size * x + y) for (x, y), nodes in tested), heads)

    def _shown(self, margin: Margin) -> int:
        """Return what one dataset adds to G. That of several datasets is the union."""
        common = CommonGraph([margin], self.no_tiers)
        return self._packed(common.graph.into, ((pair, margin.scope) for pair in margin.sepsets))

    def _tree(self, design: Design, ranks: Ranks) -> Tree:
        return Tree([self.margins[scope] for scope in design], (), Background(ranks), False, self.budget)

    def _comes_out(self, design: Design, ranks: Ranks) -> bool:
        """Follow the branch of the class, and tell whether it passes and gives the PAG of the class."""
        tree = self._tree(design, ranks)
        leaf = tree.follow(Branch(self.mag.neighbours, self.mag.into))
        if leaf is None or leaf.verdict is not Verdict.PASSES:
            return False
        if leaf.mag not in self.fitting:
            self.fitting[leaf.mag] = self._tree(tuple(self.margins), self.no_tiers.ranks).fits(leaf.mag)
        return self.fitting[leaf.mag] and PAG._from_marks(tree.pag(leaf), NAMES[: self.size]) == self.pag

    def _keeping_an_edge(self, design: Design, pairs: Sequence[NodePair]) -> list[Ranks | None]:
        """Return tiers under which one of `pairs` is not removable, if any: corrected, and as printed."""
        common = CommonGraph([self.margins[scope] for scope in design], self.no_tiers)
        found = []
        for as_printed in (False, True):
            into = common.passable(as_printed=as_printed)
            doubtful = [pair for pair in pairs if not common.is_removable(*pair, into, self.least_past)]
            keeping = (
                order.ranks
                for pair in doubtful
                for order in self._finest(pair)
                if not common.is_removable(*pair, into, order.past)
            )
            found.append(next(keeping, None))
        return found

    @cache  # noqa: B019
    def _finest(self, pair: NodePair) -> list[Background]:
        """Return an order for each least pair of pasts that the ends can have."""
        x, y = pair
        orders = {order.past[x] << self.size | order.past[y]: order for order in self.orders}
        return [order for own, order in orders.items() if not any(own != p and not p & ~own for p in orders)]


def _named(design: Design) -> tuple[str, ...]:
    return tuple(sorted("".join(NAMES[v] for v in members(scope)) for scope in design))
