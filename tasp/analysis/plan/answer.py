"""From a study and a claim to a plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from tasp.analysis.claims import Claim
from tasp.analysis.plan.outcomes import OutcomeSearch
from tasp.analysis.plan.planner import Planner
from tasp.analysis.plan.remedies import remedies
from tasp.analysis.plan.result import Design, Plan
from tasp.analysis.plan.sides import Question, Sides
from tasp.analysis.plan.twins import TwinSearch
from tasp.analysis.stages import fullest
from tasp.analysis.witness import verdict_on
from tasp.answer.grade import unless_certain
from tasp.budget import Budget, Status
from tasp.exact.grades import findings_of
from tasp.exact.optimum import Optimum
from tasp.exact.settings import Settings
from tasp.graphs.bits import members
from tasp.study.study import Study

_MOST_SHOWN = 20
"""Of the sets that always settle the claim, those that get their outcomes."""
_TOO_MANY = "The outcomes are too many to try them all. With a time limit, the search goes on until then."


@dataclass(frozen=True)
class Request:
    """What to plan. Sets of variables are masks."""

    claim: Claim
    proposed: int | None
    pool: int
    """The variables that can be measured."""
    costs: tuple[float, ...]
    most: int | None


def plan_of(study: Study, request: Request, settings: Settings, budget: Budget) -> Plan:
    """Return the answer as far as the budget reaches."""
    grade = unless_certain(study, settings)
    result = Plan(status=Status.PARTIAL, study=study, notes=study.notes, claim=request.claim, grade=grade)
    if request.proposed is not None:
        names = tuple(study.variables[node] for node in members(request.proposed))
        cost = sum(request.costs[node] for node in members(request.proposed))
        result = replace(result, proposed=True, designs=(Design(names, "undecided", cost),))
    return fullest(result, _stages(result, request, settings, budget))


def _stages(result: Plan, request: Request, settings: Settings, budget: Budget) -> Iterator[Plan]:
    """Yield ever fuller answers."""
    findings = findings_of(result.study, settings, budget)
    with Optimum(result.study, findings, settings, budget) as optimum:
        consistent = optimum.reach()
        result = replace(result, notes=result.notes + findings.notes + optimum.problem.notes)
        if not consistent:
            yield replace(result, status=Status.INCONSISTENT, designs=())
            return
        holds = verdict_on(optimum.engine, request.claim, result.study.variables)
        yield (result := replace(result, holds=holds))
        if holds != "sometimes":
            design = result.designs[0] if result.designs else Design((), "always", 0)
            design = replace(
                design, settles="always", can_confirm=holds == "always", can_refute=holds == "never"
            )
            yield replace(result, status=Status.COMPLETE, designs=(design,))
            return
        question = Question(optimum, request.claim)
        with Sides(question, joint=True) as joint, Sides(question, joint=False) as apart:
            twins = TwinSearch(joint)
            planner = Planner(question, twins, OutcomeSearch(apart), request.costs)
            if request.proposed is not None:
                for design in planner.judge(request.proposed):
                    yield (result := replace(result, designs=(design,)))
                yield replace(result, status=Status.COMPLETE)
                return
            for designs in _designs(planner, request, persist=budget.remaining is not None):
                yield (result := replace(result, designs=designs, everything=planner.design(request.pool)))
            everything = planner.with_twins(planner.design(request.pool), request.pool)
            yield (result := replace(result, everything=everything, reach=planner.reach))
            if everything.settles != "always":
                for remedy in remedies(question, twins, optimum.engine, request.pool):
                    yield (result := replace(result, remedies=(*result.remedies, remedy)))
    if everything.settles == "undecided":
        yield replace(result, notes=(*result.notes, _TOO_MANY))
    else:
        yield replace(result, status=Status.COMPLETE)


def _designs(planner: Planner, request: Request, *, persist: bool) -> Iterator[tuple[Design, ...]]:
    """Yield a growing list, with the sets that always settle the claim first, and then by cost."""
    found: dict[int, Design] = {}

    def ranked() -> list[int]:
        return sorted(
            found, key=lambda s: (found[s].settles, found[s].cost, s.bit_count(), found[s].variables)
        )

    yield ()
    for scope in planner.worthwhile(request.pool, request.most, persist=persist):
        found[scope] = planner.design(scope)
        yield tuple(map(found.__getitem__, ranked()))
    for place, scope in enumerate(ranked()):
        if place < _MOST_SHOWN or found[scope].settles != "always":
            found[scope] = planner.with_outcomes(scope)
            yield tuple(map(found.__getitem__, ranked()))
