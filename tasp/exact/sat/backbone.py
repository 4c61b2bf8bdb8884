"""The consensus: for each feature, a witness that has it or a proof that none does."""

from collections.abc import Sequence
from itertools import islice, product
from threading import Lock

from tasp.exact.engine import Feature, Ledger, Trait
from tasp.exact.sat.cnf import FALSE
from tasp.exact.sat.search import Search, Undecided
from tasp.exact.variations import Variations
from tasp.graphs.bits import BitGraph, mask_of, positions

_BATCH = 64
_FIRST_EFFORT = 300
_TRAITS = (Trait.ANCESTOR, Trait.NOT_ANCESTOR, Trait.DIRECTED, Trait.BIDIRECTED, Trait.ABSENT)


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

        self.possible = self.impossible = self._forbidden = 0
        self._lock = Lock()
        self._variations = Variations(search.problem) if search.problem.is_loose else None
        self.anchor: BitGraph | None = None
        """In a loose problem, the witness near which others are sought."""
        self._orders: dict[int, int] = {}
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
        ancestor, near = self._grid(graph.may_be_ancestors), self._grid(graph.pruning.neighbours)
        return self._pack(~ancestor, 0, ~(ancestor & near), ~near, 0, 0, 0)

    def _features_of(self, graph: BitGraph, violated: list[int]) -> int:
        failing = set(violated)
        dropped = mask_of(k for k, position in enumerate(self._soft) if position in failing)
        ancestor = self._grid(graph.ancestors)
        edges = self._grid(graph.parents), self._grid(graph.spouses), ~self._grid(graph.neighbours)
        return self._pack(ancestor, ~ancestor, *edges, dropped, (1 << len(self._soft)) - 1 & ~dropped)

    def begin(self, later: Sequence[int] = ()) -> bool:
        """Turn to the graphs in which `later[y]` holds no ancestor of y. False if there are none."""
        search, forbidden = self.search, self._grid(later)
        self.possible, self.impossible, self._forbidden = 0, forbidden, forbidden
        for witness in self._witnesses:
            if not witness & forbidden:
                self.possible |= witness
        for needs, ruled_out in self._proofs.items():
            if not needs & ~forbidden:
                self.impossible |= ruled_out
        if self.impossible < 0:
            return False
        # The features of the first trait are the ancestries, so `forbidden` is a set of features.
        self._orders = {-search.encoding.literal(self.features[p]): 1 << p for p in positions(forbidden)}
        self._orders.pop(-FALSE, None)
        return bool(self.possible) or self._attempt(search, {}, None)

    def work(self, search: Search, member: int = 0) -> None:
        """Settle all open features, easy ones first. Each member of a portfolio starts with other nodes."""
        own = (1 << self.size**2 * member // (member + 1)) - 1
        loose = own if self._variations else 0
        first = self._pack(loose, loose, own, own, own, 0, 0)
        effort = _FIRST_EFFORT
        while waiting := self.wanted & ~self.possible & ~self.impossible:
            while batch := self._next_batch(waiting & first) or self._next_batch(waiting):
                waiting &= ~self._decide(search, batch, effort)
            effort *= 10

    def _next_batch(self, waiting: int) -> list[int]:
        waiting &= ~self.possible & ~self.impossible
        batch: list[int] = []
        if self._variations and waiting:
            # What no small change shows is hard enough alone. Ancestry, which matters most, comes first.
            return [(waiting & -waiting).bit_length() - 1]
        while waiting and len(batch) < _BATCH:
            batch.append(waiting.bit_length() - 1)
            waiting ^= 1 << batch[-1]
        return batch

    def _decide(self, search: Search, batch: list[int], effort: int) -> int:
        """Look for a graph with as many features of `batch` as go together.

        A refusal is far cheaper than a model, so asking for many at once saves most of the models.
        Returns the feature, if any, that was too hard for `effort`.
        """
        goals = {search.encoding.literal(self.features[position]): position for position in batch}
        while goals:
            try:
                if self._attempt(search, goals, effort):
                    break
            except Undecided:
                if len(goals) == 1:
                    return mask_of(goals.values())
                goals = dict(islice(goals.items(), len(goals) // 4 or 1))
        return 0

    def _attempt(self, search: Search, goals: dict[int, int], effort: int | None) -> bool:
        """Find a witness of all `goals`, or else remove one that conflicts with the others."""
        graph = search.solve([*self._orders, *goals], effort)
        if graph is not None:
            self._admit(self._features_of(graph, search.violated(graph)), search)
            if self._variations and not goals:
                self.anchor = graph
                search.stay_near(graph)
                self._vary(graph, search, self._variations)
            return True
        core = set(search.core())
        search.formula.clause(*(-literal for literal in core))
        blamed = [literal for literal in goals if literal in core]
        ruled_out = 1 << goals.pop(blamed[-1]) if blamed else -1
        if len(blamed) <= 1:
            needs = sum(self._orders.get(literal, 0) for literal in core)
            with self._lock:
                self._proofs[needs] = self._proofs.get(needs, 0) | ruled_out
                self.impossible |= ruled_out
        return False

    def _admit(self, witness: int, search: Search) -> None:
        with self._lock:
            self._witnesses.append(witness)
            self.possible |= witness
        done = (self.possible | self.impossible).bit_count()
        search.budget.report("Settling edges and causes", done, self.wanted.bit_count())

    def _vary(self, graph: BitGraph, search: Search, variations: Variations) -> None:
        """Show open features by small changes to a witness."""
        for position in positions(self.wanted & ~self.possible & ~self.impossible):
            search.budget.check()
            if not self.possible >> position & 1:
                for variant in variations.showing(self.features[position], graph):
                    witness = self._features_of(variant, [])
                    if witness & ~self.possible and not witness & self._forbidden:
                        self._admit(witness, search)
                    if self.possible >> position & 1:
                        break

    def record(self, ledger: Ledger) -> None:
        feature = self.features.__getitem__
        ledger.possible.update(map(feature, positions(self.possible)))
        ledger.impossible.update(map(feature, positions(self.impossible & self.wanted)))
