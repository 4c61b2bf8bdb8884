"""The findings that a query reasons from: all of them, or the firm ones."""

from typing import TYPE_CHECKING

from tasp.budget import Budget
from tasp.exact.settings import Settings
from tasp.findings.collect import collect_findings
from tasp.findings.finding import Findings
from tasp.findings.firm.collect import firm_candidates
from tasp.study.study import Study

if TYPE_CHECKING:
    from tasp.evidence.tester import Tester


def findings_of(study: Study, settings: Settings, budget: Budget, tester: "Tester | None" = None) -> Findings:
    """Return the findings of the grade that `settings` ask for. Raises `OutOfTime`.

    A `tester` from `shared_tester` saves repeating tests, and changes nothing in the result.
    """
    if not settings.firm:
        return collect_findings(study, budget, tester)
    candidates = firm_candidates(study, settings.smallest_effect, budget, tester)
    if all(finding.strength is None for finding in candidates.items):
        return candidates
    from tasp.exact.conflicts import reconciled

    return reconciled(study, candidates, budget)
