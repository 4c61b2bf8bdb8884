"""Solving one set of findings under many tierings."""

from contextlib import suppress
from dataclasses import replace

from tasp.budget import Budget, OutOfTime, Status
from tasp.exact.consensus import Consensus
from tasp.exact.engine import Ledger
from tasp.exact.optimum import Settings
from tasp.exact.problem import make_problem
from tasp.exact.sat.backbone import Backbone
from tasp.exact.sat.search import Search
from tasp.exact.solve import consensus_of, describe
from tasp.graphs.bits import mask_of
from tasp.independence.findings import Findings
from tasp.study.study import Study
from tasp.study.tiers import Tiers


class Sweep:
    """Encodes the findings once, without tiers, and assumes each tiering in turn."""

    def __init__(self, study: Study, findings: Findings, settings: Settings, budget: Budget) -> None:
        self.study, self.findings, self.settings, self.budget = study, findings, settings, budget
        self._problem = make_problem(study.with_tiers(None), findings, settings.repair)
        self._backbone: Backbone | None = None

    def consensus(self, tiers: Tiers) -> Consensus:
        """Return what `solve` would with these tiers and the sweep's findings."""
        study = self.study.with_tiers(tiers)
        if self._problem.soft or self.settings.engine != "sat":
            return consensus_of(study, self.settings, self.budget, self.findings)
        names = study.variables
        later = [mask_of(x for x, name in enumerate(names) if tiers.later(name, y)) for y in names]
        status, ledger = Status.PARTIAL, Ledger()
        with suppress(OutOfTime):
            self._backbone = self._backbone or Backbone(Search(self._problem, self.budget))
            self._backbone.search.budget = self.budget
            if self._backbone.begin(later):
                self._backbone.work(self._backbone.search)
                status = Status.COMPLETE
            else:
                status = Status.INCONSISTENT
        if status is Status.INCONSISTENT:
            return describe(study, self.findings, self.settings, status, ledger)
        if self._backbone is not None:
            self._backbone.record(ledger)
        result = describe(study, self.findings, self.settings, status, ledger)
        return replace(result, cost=0 if ledger.possible else None, lower_bound=0)

    def close(self) -> None:
        if self._backbone is not None:
            self._backbone.search.close()

    def __enter__(self) -> "Sweep":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
