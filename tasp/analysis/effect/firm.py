"""Whether the exposure causes the outcome with no assumption beyond the study's own."""

import time

from tasp.analysis.claims import Claim
from tasp.analysis.witness import verdict_on
from tasp.budget import Allowance, Budget
from tasp.exact.grades import findings_of
from tasp.exact.optimum import Optimum
from tasp.exact.settings import Settings
from tasp.exact.verdicts import Holds
from tasp.study.study import Study

FIRM_SECONDS = 3.0
"""Of the processor. With no time limit, one line of the answer holds up the rest for no longer."""


def firm_verdict(study: Study, x: str, y: str, budget: Budget) -> Holds | None:
    """Return None if no graph fits the study. Raises `OutOfTime`."""
    if budget.remaining is None:
        end = time.process_time() + FIRM_SECONDS
        budget = Allowance(budget, None, lambda: time.process_time() > end)
    settings = Settings(firm=True)
    with Optimum(study, findings_of(study, settings, budget), settings, budget) as optimum:
        return verdict_on(optimum.engine, Claim(x, "causes", y), study.variables) if optimum.reach() else None
