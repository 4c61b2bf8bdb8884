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
from tasp.evidence.sources import cut_by, untouched
from tasp.exact.grades import findings_of
from tasp.exact.optimum import Optimum
from tasp.exact.settings import Settings
from tasp.findings.trials import reveals
from tasp.graphs.bits import NodePair, mask_of, members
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
    randomised: tuple[str, ...] = ()
    """What the proposed dataset sets at random."""


def plan_of(study: Study, request: Request, settings: Settings, budget: Budget) -> Plan:
    """Return the answer as far as the budget reaches."""
    grade = unless_certain(study, settings)
    result = Plan(status=Status.PARTIAL, study=study, notes=study.notes, claim=request.claim, grade=grade)
    if request.proposed is not None:
        names = tuple(study.variables[node] for node in members(request.proposed))
        cost = sum(request.costs[node] for node in members(request.proposed))
        design = Design(names, "undecided", cost)
        result = replace(result, proposed=True, designs=(design,), randomised=request.randomised)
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
        scope, revealed = _sure_part(result.study, request)
        question = Question(optimum, request.claim, revealed)
        with Sides(question, joint=True) as joint, Sides(question, joint=False) as apart:
            twins = TwinSearch(joint)
            planner = Planner(question, twins, OutcomeSearch(apart), request.costs)
            if request.proposed is not None:
                whole = result.designs[0]
                for part in planner.judge(scope):
                    design = replace(part, variables=whole.variables, cost=whole.cost)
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


def _sure_part(study: Study, request: Request) -> tuple[int, list[NodePair]]:
    """Return the variables whose separations a proposed dataset shows, and the causes that it reveals."""
    names, scope = study.variables, request.proposed or 0
    if not (randomised := cut_by(study, request.randomised)):
        return scope, []
    revealed = [
        (names.index(x), y)
        for x in randomised
        for y in members(scope)
        if reveals(study, randomised, x, names[y])
    ]
    return scope & mask_of(map(names.index, untouched(study, randomised))), revealed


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
