"""Solving one set of findings under many tierings."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import and_

from tasp.budget import Budget, OutOfTime, Status
from tasp.exact.consensus import Consensus
from tasp.exact.engine import Feature, Ledger, Trait
from tasp.exact.optimum import Settings
from tasp.exact.problem import make_problem
from tasp.exact.sat.backbone import Backbone
from tasp.exact.sat.lemmas import state_lemmas
from tasp.exact.sat.search import Search
from tasp.exact.solve import consensus_of, describe
from tasp.graphs.bits import mask_of, members
from tasp.independence.findings import Findings
from tasp.study.knowledge import BeliefKind
from tasp.study.study import Study
from tasp.study.tiers import Tiers

_BATCH = 8
"""What earlier witnesses leave open is mostly impossible, so few features are asked for at once."""


def later_in(tiers: Tiers, names: Sequence[str]) -> list[int]:
    """Return, for each variable, the set of those in later tiers."""
    after, later = 0, {}
    for group in reversed(tiers.groups):
        later |= dict.fromkeys(group, after)
        after |= mask_of(map(names.index, group))
    return [later.get(name, 0) for name in names]


def shared_order(tierings: Iterable[Tiers], names: Sequence[str]) -> list[int]:
    """Return, for each variable, the set of those that all the tierings put later."""
    return [reduce(and_, sets) for sets in zip(*(later_in(t, names) for t in tierings), strict=True)]


class _Backbone(Backbone):
    def _next_batch(self, waiting: int) -> list[int]:
        return super()._next_batch(waiting)[:_BATCH]


class Sweep:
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
        self._shares = not problem.soft and settings.engine == "sat"
        self._own = later_in(study.tiers, study.variables)
        self._backbone: Backbone | None = None

    def consensus(self, tiers: Tiers, only: Iterable[Feature] | None = None) -> Consensus:
        """Return what `solve` would with these tiers and the sweep's findings.

        Features outside `only` may be left undecided, even in a complete answer.
        """
        study = self.study.with_tiers(tiers)
        if not self._shares:
            return consensus_of(study, self.settings, self.budget, self.findings)
        later, status, ledger = later_in(tiers, study.variables), Status.PARTIAL, Ledger()
        with suppress(OutOfTime):
            if only is None and (loose := self._loosened(later)):
                self._settle(loose)
        with suppress(OutOfTime):
            status = Status.COMPLETE if self._settle(later, only) else Status.INCONSISTENT
        if status is Status.INCONSISTENT:
            return describe(study, self.findings, self.settings, status, ledger)
        if self._backbone is not None:
            self._backbone.record(ledger)
        ledger.impossible.update(
            Feature(trait, x, y)
            for trait in ((Trait.ANCESTOR, Trait.DIRECTED) if status is Status.PARTIAL else ())
            for y, xs in enumerate(later)
            for x in members(xs)
        )
        result = describe(study, self.findings, self.settings, status, ledger)
        return replace(result, cost=0 if ledger.possible else None, lower_bound=0)

    def _loosened(self, later: list[int]) -> list[int] | None:
        """If one variable has moved, return the study's order without it: its proofs serve every move."""
        changed = [(x, y) for y, own in enumerate(self._own) for x in members(own ^ later[y])]
        moved = set(changed[0]).intersection(*changed) if changed else set()
        if not moved:
            return None
        node = min(moved)
        return [0 if y == node else own & ~(1 << node) for y, own in enumerate(self._own)]

    def _settle(self, later: list[int], only: Iterable[Feature] | None = None) -> bool:
        """Settle the features under an order, or return False if no graph fits it."""
        if self._backbone is None:
            search = Search(self._problem, self.budget)
            state_lemmas(search)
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

    def __enter__(self) -> "Sweep":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
