"""The consensus: for each feature, a witness that has it or a proof that none does."""

from collections.abc import Iterator, Sequence
from itertools import product

from tasp.exact.engine import Feature, Ledger, Trait
from tasp.exact.sat.cnf import FALSE
from tasp.exact.sat.search import Search, Undecided
from tasp.graphs.bits import BitGraph, mask_of

_FIRST_EFFORT = 100
_TRAITS = (Trait.ANCESTOR, Trait.NOT_ANCESTOR, Trait.DIRECTED, Trait.BIDIRECTED, Trait.ABSENT)


def positions(bits: int) -> Iterator[int]:
    """As `members`, in linear time for very long masks."""
    return (position for position, digit in enumerate(bin(bits)[:1:-1]) if digit == "1")


class Backbone:
    """Settles features, which it keeps as the bits of one integer.

    Witnesses and proofs are remembered, so that settling again under other tiers is cheap.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        self.size = size = search.problem.size
        self._soft = search.problem.soft
        self.features = [Feature(t, x, y) for t, y, x in product(_TRAITS, range(size), range(size))]
        self._distinct = self._grid([(1 << size) - 1 & ~(1 << y) for y in range(size)])
        self._ordered = self._grid([(1 << y) - 1 for y in range(size)])
        self._graph_bits = len(self.features)
        self.features += [Feature(t, i) for t in (Trait.DROPPED, Trait.KEPT) for i in self._soft]
        every_fact = (1 << len(self._soft)) - 1
        self.wanted = self._pack(-1, -1, -1, -1, -1, every_fact, every_fact)

        self.possible = self.impossible = 0
        self._witnesses: list[int] = []
        self._proofs: dict[int, int] = {0: self._ruled_out()}
        """By a set of forbidden ancestries, the features that it rules out."""

    def _grid(self, rows: Sequence[int]) -> int:
        """Turn one set of x per y into the bits of one trait."""
        return sum(row << y * self.size for y, row in enumerate(rows))

    def _pack(
        self,
        ancestor: int,
        not_ancestor: int,
        directed: int,
        bidirected: int,
        absent: int,
        dropped: int,
        kept: int,
    ) -> int:
        grids = [grid & self._distinct for grid in (ancestor, not_ancestor, directed)]
        grids += [grid & self._ordered for grid in (bidirected, absent)]
        facts = dropped | kept << len(self._soft)
        return sum(grid << k * self.size**2 for k, grid in enumerate(grids)) | facts << self._graph_bits

    def _ruled_out(self) -> int:
        graph = self.search.encoding.graph
        ancestor, near = self._grid(graph.may_be_ancestors), self._grid(graph.outline.neighbours)
        return self._pack(~ancestor, 0, ~(ancestor & near), ~near, 0, 0, 0)

    def _features_of(self, graph: BitGraph) -> int:
        violated = set(self.search.violated(graph))
        dropped = mask_of(k for k, position in enumerate(self._soft) if position in violated)
        ancestor = self._grid(graph.ancestors)
        edges = self._grid(graph.parents), self._grid(graph.spouses), ~self._grid(graph.neighbours)
        return self._pack(ancestor, ~ancestor, *edges, dropped, (1 << len(self._soft)) - 1 & ~dropped)

    def settle(self, later: Sequence[int] = ()) -> bool:
        """Settle all features where `later[y]` holds no ancestor of y. False if no graph fits."""
        search, forbidden = self.search, self._grid(later)
        self.possible, self.impossible = 0, forbidden
        for witness in self._witnesses:
            if not witness & forbidden:
                self.possible |= witness
        for needs, ruled_out in self._proofs.items():
            if not needs & ~forbidden:
                self.impossible |= ruled_out
        if self.impossible < 0:
            return False
        # The features of the first trait are the ancestries, so `forbidden` is a set of features.
        orders = {-search.encoding.literal(self.features[p]): 1 << p for p in positions(forbidden)}
        orders.pop(-FALSE, None)
        if not self.possible and not self._decide(None, orders, None):
            return False

        effort = _FIRST_EFFORT
        while waiting := self.wanted & ~self.possible & ~self.impossible:
            for position in reversed(list(positions(waiting))):
                if not self.possible >> position & 1:
                    try:
                        self._decide(position, orders, effort)
                    except Undecided:
                        continue
            effort *= 10
        return True

    def _decide(self, position: int | None, orders: dict[int, int], effort: int | None) -> bool:
        search = self.search
        goal = [] if position is None else [search.encoding.literal(self.features[position])]
        graph = search.solve([*orders, *goal], effort)
        if graph is not None:
            self._witnesses.append(self._features_of(graph))
            self.possible |= self._witnesses[-1]
            done = (self.possible | self.impossible).bit_count()
            search.budget.report("Settling edges and causes", done, self.wanted.bit_count())
            return True
        core = search.core()
        search.formula.clause(*(-literal for literal in core))
        needs = sum(orders.get(literal, 0) for literal in set(core))
        ruled_out = -1 if position is None else 1 << position
        self._proofs[needs] = self._proofs.get(needs, 0) | ruled_out
        self.impossible |= ruled_out
        return False

    def record(self, ledger: Ledger) -> None:
        feature = self.features.__getitem__
        ledger.possible.update(map(feature, positions(self.possible)))
        ledger.impossible.update(map(feature, positions(self.impossible & self.wanted)))
