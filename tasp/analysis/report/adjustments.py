"""What to adjust for, for as many effects as there is time for. One engine serves them all."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice

from tasp.analysis.adjust.answer import _flaw, _in_cohorts, _valid
from tasp.analysis.adjust.result import Adjustment
from tasp.analysis.adjust.search import SetSearch
from tasp.answer.grade import unless_certain
from tasp.answer.grades import Grades
from tasp.budget import Budget, OutOfTime, Status
from tasp.exact.consensus import Consensus
from tasp.exact.optimum import Optimum
from tasp.findings.finding import Findings
from tasp.graphs.bits import members
from tasp.graphs.named import MAG

MOST_SETS = 10


def find_adjustments(grades: Grades, budget: Budget) -> dict[tuple[str, str], Adjustment]:
    """Ask the leading answer about each effect that is not ruled out: causes and links first.

    A result is partial if there are more sets than it holds. Its flaws call variables by their labels.
    """
    lead, found = grades.lead, {}
    if lead.status is not Status.COMPLETE:
        return {}
    others = grades.having("sometimes", "suggested", "doubted")
    pairs = grades.having("always", "assumed") + sorted(others, key=lambda p: not grades.links.between(*p))
    with suppress(OutOfTime), Optimum(lead.study, Findings(lead.findings), lead.settings, budget) as optimum:
        optimum.reach()
        for x, y in pairs:
            budget.check()
            ends = lead.variables.index(x), lead.variables.index(y)
            found[x, y] = _adjustment(lead, SetSearch(optimum.engine, optimum.problem, *ends, budget))
    return found


def _adjustment(answer: Consensus, search: SetSearch) -> Adjustment:
    study, names = answer.study, answer.variables
    sets = list(islice(search.sets(plain=True), MOST_SETS + 1))
    graphs, labels = [] if sets else search.needed(), [study.labels.get(name, name) for name in names]
    found = Adjustment(
        status=Status.PARTIAL if sets[MOST_SETS:] else Status.COMPLETE,
        study=study,
        x=names[search.x],
        y=names[search.y],
        grade=unless_certain(study, answer.settings),
        sets=tuple(tuple(names[v] for v in members(given)) for given in sets[:MOST_SETS]),
        firm=(True,) * len(sets[:MOST_SETS]),
        witness=tuple(MAG._from_bits(graph, names) for graph in graphs),
        flaws=tuple(_flaw(search, graph, [g for g in graphs if g != graph], labels) for graph in graphs),
    )
    strata = (wider for given in found.sets for wider in _in_cohorts(found, given))
    return replace(found, _strata=frozenset(wider for wider in strata if _valid(search, wider, names)))
