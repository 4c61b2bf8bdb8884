"""Solving one set of findings under many tierings."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import cache, reduce
from itertools import combinations, compress, permutations
from operator import and_, itemgetter

from tasp.budget import Budget, OutOfTime, Status
from tasp.exact.consensus import Consensus
from tasp.exact.engine import Feature, Ledger, Trait
from tasp.exact.problem import make_problem
from tasp.exact.sat.backbone import Backbone
from tasp.exact.sat.search import Search
from tasp.exact.settings import Settings
from tasp.exact.solve import consensus_of, describe
from tasp.exact.verdicts import Ancestry, Pair, read_ancestors, read_pairs
from tasp.findings.finding import Findings
from tasp.graphs.bits import mask_of, members
from tasp.study.knowledge import BeliefKind
from tasp.study.study import Study
from tasp.study.tiers import Tiers

_BATCH = 8
"""What earlier witnesses leave open is mostly impossible, so few features are asked for at once."""


def later_in(tiers: Tiers, names: Sequence[str]) -> list[int]:
    """Return, for each variable, the set of those in later tiers."""
    after = 0
    later: dict[str, int] = {}
    for group in reversed(tiers.groups):
        later |= dict.fromkeys(group, after)
        after |= mask_of(map(names.index, group))
    return [later.get(name, 0) for name in names]


def shared_order(tierings: Iterable[Tiers], names: Sequence[str]) -> list[int]:
    """Return, for each variable, the set of those that all the tierings put later."""
    return [reduce(and_, sets) for sets in zip(*(later_in(t, names) for t in tierings), strict=True)]


class _Backbone(Backbone):
    """A backbone that is settled and read many times. Most pairs read as they did before."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        place = {feature: at for at, feature in enumerate(self.features)}
        self._bits_of = {
            pair: itemgetter(*(place[feature] for feature in _about(*pair)))
            for pair in combinations(range(self.size), 2)
        }
        self._reading = cache(self._read_pair)

    def _next_batch(self, waiting: int) -> list[int]:
        return super()._next_batch(waiting)[:_BATCH]

    def read(self) -> tuple[tuple[Pair, ...], tuple[Ancestry, ...]]:
        yes, no = (f"{bits:0{len(self.features)}b}"[::-1] for bits in (self.possible, self.impossible))
        pairs, ancestors = [], {}
        for (x, y), bits in self._bits_of.items():
            pair, ancestors[x, y], ancestors[y, x] = self._reading(x, y, bits(yes), bits(no))
            pairs.append(pair)
        return tuple(pairs), tuple(map(ancestors.__getitem__, permutations(range(self.size), 2)))

    def _read_pair(
        self, x: int, y: int, possible: tuple[str, ...], impossible: tuple[str, ...]
    ) -> tuple[Pair, Ancestry, Ancestry]:
        names = self.search.problem.names[x], self.search.problem.names[y]
        ledger = Ledger(*(set(compress(_about(0, 1), map(int, bits))) for bits in (possible, impossible)))
        forwards, backwards = read_ancestors(names, ledger)
        return read_pairs(names, ledger)[0], forwards, backwards


def _about(x: int, y: int) -> list[Feature]:
    """Return the features that make up the consensus on the pair x < y."""
    ordered = (Trait.DIRECTED, Trait.ANCESTOR, Trait.NOT_ANCESTOR)
    features = [Feature(trait, x, y) for trait in (Trait.ABSENT, Trait.BIDIRECTED, *ordered)]
    return features + [Feature(trait, y, x) for trait in ordered]


class Sweep(AbstractContextManager["Sweep"]):
    """Encodes the findings once and assumes each tiering in turn, keeping all witnesses and proofs.

    `fixed` is a `shared_order` of the tierings to come, which makes the encoding smaller. Weighted
    findings, and the ASP engine, are solved afresh: their cheapest graphs change with the tiers.
    """

    def __init__(
        self, study: Study, findings: Findings, settings: Settings, budget: Budget, fixed: Sequence[int] = ()
    ) -> None:
        self.study, self.findings, self.settings, self.budget = study, findings, settings, budget
        problem = make_problem(study.with_tiers(None), findings, settings.repair)
        orders = [(BeliefKind.NOT_CAUSES, x, y) for y, later in enumerate(fixed) for x in members(later)]
        self._problem = replace(problem, beliefs=(*problem.beliefs, *orders))
        self._shares = not problem.soft and settings.engine_name == "sat"
        self._own = later_in(study.tiers, study.variables)
        self._backbone: _Backbone | None = None
        self._freed: set[int] = set()

    def consensus(self, tiers: Tiers, only: Iterable[Feature] | None = None) -> Consensus:
        """Return what `solve` would with these tiers and the sweep's findings.

        Features outside `only` may be left undecided, even in a complete answer.
        """
        study = self.study.with_tiers(tiers)
        if not self._shares:
            return consensus_of(study, self.settings, self.budget, self.findings)
        later, status = later_in(tiers, study.variables), Status.PARTIAL
        with suppress(OutOfTime):
            if only is None:
                self._prepare(later)
        with suppress(OutOfTime):
            status = Status.COMPLETE if self._settle(later, only) else Status.INCONSISTENT
        if status is Status.INCONSISTENT:
            return describe(study, self.findings, self.settings, status, Ledger())
        if self._backbone is None:
            # The budget is spent, so this only says what needs no search.
            return consensus_of(study, self.settings, self.budget, self.findings)
        pairs, ancestors = self._backbone.read()
        return replace(
            describe(study, self.findings, self.settings, Status.INCONSISTENT, Ledger()),
            status=status,
            pairs=pairs,
            ancestors=ancestors,
            cost=0 if self._backbone.possible else None,
            lower_bound=0,
        )

    def _prepare(self, later: list[int]) -> None:
        """If one variable has moved, first settle the study with it in no tier: that serves every move."""
        changed = [(x, y) for y, own in enumerate(self._own) for x in members(own ^ later[y])]
        moved = set(changed[0]).intersection(*changed) if changed else set()
        if moved and not moved & self._freed:
            node = min(moved)
            self._settle([0 if y == node else own & ~(1 << node) for y, own in enumerate(self._own)])
            self._freed.add(node)

    def _settle(self, later: list[int], only: Iterable[Feature] | None = None) -> bool:
        """Settle the features under an order, or return False if no graph fits it."""
        if self._backbone is None:
            search = Search(self._problem, self.budget)
            search.add_lemmas()
            self._backbone = _Backbone(search)
        backbone, everything = self._backbone, self._backbone.wanted
        backbone.search.budget = self.budget
        if not backbone.begin(later):
            return False
        if only is not None:
            wanted = set(only)
            backbone.wanted &= mask_of(
                at for at, feature in enumerate(backbone.features) if feature in wanted
            )
        try:
            backbone.work(backbone.search)
        finally:
            backbone.wanted = everything
        return True

    def close(self) -> None:
        if self._backbone is not None:
            self._backbone.search.close()

    def __exit__(self, *_: object) -> None:
        self.close()
