"""The findings that a query reasons from."""

from tasp.budget import Budget
from tasp.exact.settings import Settings
from tasp.independence.collect import collect_findings
from tasp.independence.findings import Findings
from tasp.study.study import Study


def findings_of(study: Study, settings: Settings, budget: Budget) -> Findings:
    """Return the findings of the grade that `settings` ask for. Raises `OutOfTime`."""
    return collect_findings(study, budget)
