"""The consensus of all solutions, without listing them."""

from contextlib import suppress
from dataclasses import replace
from itertools import permutations

from tasp.budget import Budget, OutOfTime, Status
from tasp.exact.consensus import Consensus
from tasp.exact.engine import Feature, Ledger, Trait
from tasp.exact.grades import findings_of
from tasp.exact.optimum import Optimum
from tasp.exact.problem import Problem, make_problem
from tasp.exact.settings import Settings
from tasp.exact.verdicts import read_ancestors, read_pairs
from tasp.findings.finding import Findings, Grounds, Relation
from tasp.study.study import Study


def consensus_of(
    study: Study, settings: Settings, budget: Budget, findings: Findings | None = None
) -> Consensus:
    """Solve a study within a budget, from its own findings unless others are given."""
    try:
        findings = findings_of(study, settings, budget) if findings is None else findings
    except OutOfTime:
        return unstarted(study, settings)

    with Optimum(study, findings, settings, budget) as optimum:
        status, ledger, dropped = Status.PARTIAL, Ledger(), None
        with suppress(OutOfTime):
            if optimum.reach():
                optimum.engine.settle(ledger)
                dropped = _first_cheapest(optimum, study, findings, ledger)
                status = Status.COMPLETE
            else:
                status = Status.INCONSISTENT
        problem, bounds = optimum.problem, optimum.bounds

    if status is Status.PARTIAL:
        # Until a graph is found, the default scope of repair might yet have to be widened.
        scope = problem if bounds.best else replace(problem, apart=frozenset())
        ledger.impossible |= _evident(scope).impossible
    result = describe(
        study, replace(findings, notes=findings.notes + problem.notes), settings, status, ledger
    )
    if status is Status.INCONSISTENT:
        return result
    if dropped is None:
        dropped = problem.violated(bounds.best) if bounds.best else []
    others = [i for i in problem.soft if Feature(Trait.DROPPED, i) in ledger.possible and i not in dropped]
    return replace(
        result,
        cost=None if bounds.upper is None else problem.in_units(bounds.upper),
        lower_bound=problem.in_units(bounds.lower),
        dropped=tuple(findings.items[i] for i in dropped),
        always_dropped=tuple(
            findings.items[i] for i in dropped if Feature(Trait.KEPT, i) in ledger.impossible
        ),
        sometimes_dropped=tuple(findings.items[i] for i in others),
    )


def unstarted(study: Study, settings: Settings) -> Consensus:
    """Return what is known when the work was stopped before there were findings."""
    note = "The work stopped before the evidence was read and tested."
    grounds = Grounds(settings.smallest_effect) if settings.firm else None
    findings = Findings((), notes=(note,), grounds=grounds)
    ledger = _evident(make_problem(study, findings, settings.repair))
    return describe(study, findings, settings, Status.PARTIAL, ledger)


def describe(
    study: Study, findings: Findings, settings: Settings, status: Status, ledger: Ledger
) -> Consensus:
    """Put a ledger into the user's names."""
    names = () if status is Status.INCONSISTENT else study.variables
    return Consensus(
        status=status,
        study=study,
        notes=study.notes + findings.notes,
        pairs=read_pairs(names, ledger),
        ancestors=read_ancestors(names, ledger),
        findings=findings.items,
        tests=findings.tests,
        settings=settings,
        grounds=findings.grounds,
    )


def _evident(problem: Problem) -> Ledger:
    """Return what the tiers and the separated pairs rule out with no search."""
    ruled_out = set()
    for x, y in permutations(range(problem.size), 2):
        if problem.later(x, y):
            ruled_out |= {Feature(Trait.ANCESTOR, x, y), Feature(Trait.DIRECTED, x, y)}
    hard = {(f.x, f.y) for f in problem.facts if f.relation is Relation.SEPARATED and f.weight is None}
    for x, y in hard | problem.apart:
        ruled_out |= {Feature(Trait.DIRECTED, x, y), Feature(Trait.DIRECTED, y, x)}
        ruled_out.add(Feature(Trait.BIDIRECTED, x, y))
    return Ledger(impossible=ruled_out)


def _first_cheapest(optimum: Optimum, study: Study, findings: Findings, ledger: Ledger) -> list[int]:
    """Return what one cheapest solution gives up, chosen so that no engine's luck decides which.

    Going from the weightiest finding to the lightest, each is kept if it can be.
    """
    if optimum.slack:
        with Optimum(study, findings, replace(optimum.settings, slack=0), optimum.budget) as tight:
            tight.reach()
            return _first_cheapest(tight, study, findings, ledger)
    problem, graph = optimum.problem, optimum.bounds.best
    assert graph is not None
    kept: list[Feature] = []
    for index in sorted(problem.soft, key=lambda i: -(problem.facts[i].weight or 0)):
        keep = Feature(Trait.KEPT, index)
        if keep in ledger.impossible or Feature(Trait.DROPPED, index) in ledger.impossible:
            continue
        if not problem.facts[index].holds_in(graph):
            graph = optimum.engine.find([*kept, keep]) or graph
        if problem.facts[index].holds_in(graph):
            kept.append(keep)
    return problem.violated(graph)
