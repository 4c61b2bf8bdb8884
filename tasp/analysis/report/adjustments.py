"""What to adjust for, for as many effects as there is time for. One engine serves them all."""

from collections.abc import Collection
from contextlib import suppress

from tasp.analysis.adjust.answer import first_sets
from tasp.analysis.adjust.result import Adjustment
from tasp.analysis.adjust.search import SetSearch
from tasp.answer.grades import Grades
from tasp.budget import Budget, OutOfTime, Status
from tasp.exact.optimum import Optimum
from tasp.findings.finding import Findings

MOST_SETS = 10


def find_adjustments(
    grades: Grades, first: Collection[tuple[str, str]], budget: Budget
) -> dict[tuple[str, str], Adjustment]:
    """Ask the leading answer about each effect that is not ruled out: the `first`, then causes and links."""
    lead, found = grades.lead, {}
    if lead.status is not Status.COMPLETE:
        return {}
    others = grades.having("sometimes", "suggested", "doubted")
    pairs = grades.having("always", "assumed") + sorted(others, key=lambda p: not grades.links.between(*p))
    with suppress(OutOfTime), Optimum(lead.study, Findings(lead.findings), lead.settings, budget) as optimum:
        optimum.reach()
        for x, y in sorted(pairs, key=lambda pair: pair not in first):
            budget.check()
            ends = lead.variables.index(x), lead.variables.index(y)
            search = SetSearch(optimum.engine, optimum.problem, *ends, budget)
            found[x, y] = first_sets(lead.study, lead.settings, search, MOST_SETS)
    return found
