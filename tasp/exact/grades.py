"""The findings that a query reasons from: all of them, or the firm ones."""

from typing import TYPE_CHECKING

from tasp.budget import Budget
from tasp.exact.settings import Settings
from tasp.findings.collect import collect_findings
from tasp.findings.finding import Findings
from tasp.findings.firm.collect import firm_candidates
from tasp.findings.trials import with_trials
from tasp.study.study import Study

if TYPE_CHECKING:
    from tasp.evidence.tester import Tester


def findings_of(study: Study, settings: Settings, budget: Budget, tester: "Tester | None" = None) -> Findings:
    """Return the findings of the grade that `settings` ask for. Raises `OutOfTime`.

    A `tester` from `shared_tester` saves repeating tests, and changes nothing in the result.
    """

    def search(own: Study) -> Findings:
        shared = tester if own is study else None
        if settings.firm:
            return firm_candidates(own, settings.smallest_effect, budget, shared)
        return collect_findings(own, budget, shared)

    candidates = with_trials(study, search(study), search, budget)
    if all(finding.strength is None for finding in candidates.items):
        return candidates
    from tasp.exact.conflicts import reconciled

    return reconciled(study, candidates, budget)
