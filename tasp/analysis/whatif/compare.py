"""Running the scenarios of an agenda, and drawing the conclusions from all of them."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import permutations
from math import comb
from pathlib import Path

from tasp.analysis.keys import keys_of
from tasp.analysis.whatif.agenda import OWN_TIERS, Agenda, Trial, order_of
from tasp.analysis.whatif.changes import ChangeFinder, shared_conclusions
from tasp.analysis.whatif.records import Record, RecordReader
from tasp.analysis.whatif.result import Assumption, Scenario, WhatIf
from tasp.analysis.whatif.work import Counting, Job, clear_desk, desk_of, solve_scenario
from tasp.budget import Allowance, Budget, OutOfTime, Ration, Status
from tasp.evidence.sources import is_fallible, sources_of
from tasp.exact.consensus import Consensus
from tasp.exact.engine import Feature, Ledger, Trait
from tasp.exact.grades import findings_of
from tasp.exact.optimum import Optimum
from tasp.exact.settings import Settings
from tasp.exact.solve import describe
from tasp.exact.sweep import shared_order
from tasp.findings.finding import Findings, Grounds
from tasp.parallel import ExecutorLike, Unfinished, run_many
from tasp.study.study import Study

_FEW_SCENARIOS = 20
_SMALL_STUDY = 15
_COUNTING_WORK = 20_000_000
_UNTIERED_WORK = 300_000_000
"""In propagations of the SAT solver, which makes some millions a second."""
_UNTIERED_SECONDS = 60.0
"""For tests that run away with no tiers. Reaching it leaves the answer partial."""
_WRITING_SECONDS = 15e-6
"""About what it takes to compare one pair of one scenario, and to write it as JSON."""
_MOST_WEIGHED = 24
_SOLVING = "Solving scenarios"
_MORE_FORCED = (
    "The study with no tiers was not solved to the end, so the evidence may force more orderings "
    'than are listed. To give it all the time it needs, add the scenario --tiers "".'
)


class _BeforeWriting(Allowance):
    """A budget that keeps back some `seconds` for each scenario that is solved."""

    def __init__(self, whole: Budget, seconds: float) -> None:
        super().__init__(whole, None)
        self._each, self._solved = seconds, 0

    def report(self, stage: str, done: int = 0, total: int | None = None) -> None:
        self._solved = done if stage == _SOLVING else self._solved
        super().report(stage, done, total)

    @property
    def remaining(self) -> float | None:
        left = super().remaining
        return left and max(0.0, left - self._each * self._solved)


def whatif_of(
    study: Study,
    agenda: Agenda,
    settings: Settings,
    budget: Budget,
    *,
    common_findings: bool = False,
    count: int | None = None,
    executor: ExecutorLike = None,
    checkpoint: str | Path | None = None,
) -> WhatIf:
    """Carry out an agenda within a budget."""
    tested = any(source.measures or source.randomised for source in sources_of(study))
    # Which firm findings are set aside depends on the tiers.
    tested = tested or (settings.firm and is_fallible(study))
    findings = None
    if common_findings or not tested:
        with suppress(OutOfTime):
            findings = findings_of(study.with_tiers(None), settings, budget)
    fixed = shared_order([study.tiers, *(trial.tiers for trial in agenda.trials)], study.variables)
    budget = _BeforeWriting(budget, _WRITING_SECONDS * comb(len(study.variables), 2))
    job = Job(study, settings, findings, fixed, _counting(study, agenda, count))
    try:
        solved, finished = _solved(job, agenda, budget, executor, checkpoint)
        untiered, in_time = _untiered(job, solved, budget)
    finally:
        clear_desk()
    try:
        solved = _weighed(solved, untiered, budget)
    except OutOfTime:
        finished = False

    baseline, *scenarios = solved
    finder = ChangeFinder(baseline.consensus)
    scenarios = [replace(s, changes=finder.changes(s.consensus)) if s.started else s for s in scenarios]
    answers = [scenario.consensus for scenario in solved]
    statuses = {answer.status for answer in answers}
    if not (finished and in_time):
        statuses.add(Status.PARTIAL)
    status = next(s for s in (Status.PARTIAL, Status.COMPLETE, Status.INCONSISTENT) if s in statuses)
    return WhatIf(
        status=status,
        study=study,
        notes=baseline.consensus.notes + (_MORE_FORCED,) * (untiered.status is Status.PARTIAL),
        baseline=baseline,
        scenarios=tuple(scenarios),
        findings="common" if common_findings and tested else "own",
        comparable=findings is not None or all(a.findings == answers[0].findings for a in answers),
        surviving=tuple(shared_conclusions(answers)) if all(s.started for s in solved) else (),
        assumptions=_ranked(agenda, baseline, scenarios),
        all_forced=untiered.status is not Status.PARTIAL,
        forced=tuple((a.x, a.y) for a in untiered.ancestors if a.holds == "always"),
        implied=tuple(
            sorted(
                (a.y, a.x) for a in untiered.ancestors if a.holds == "never" and study.tiers.later(a.x, a.y)
            )
        ),
    )


def _counting(study: Study, agenda: Agenda, count: int | None) -> Counting:
    """Bound a count by its length and its work, which are the same in every run."""
    if count is not None:
        return Counting(int(count))
    if len(agenda.trials) <= _FEW_SCENARIOS:
        return Counting(1000, _COUNTING_WORK)
    return Counting(100 if len(study.variables) <= _SMALL_STUDY else 0, _COUNTING_WORK)


def _solved(
    job: Job, agenda: Agenda, budget: Budget, executor: ExecutorLike, checkpoint: str | Path | None
) -> tuple[list[Scenario], bool]:
    """Return the study's own scenario, then those of the agenda, and whether all were finished.

    Equal orders are solved once.
    """
    study, settings = job.study, job.settings
    trials = (Trial(OWN_TIERS, str(study.tiers), study.tiers), *agenda.trials)
    orders = list(dict.fromkeys(order_of(trial.tiers) for trial in trials))
    outcomes = run_many(
        solve_scenario,
        job,
        [[list(group) for group in order] for order in orders],
        budget=budget,
        stage=_SOLVING,
        keys=keys_of("whatif", study, settings, not job.findings, job.counting.limit),
        executor=executor,
        checkpoint=checkpoint,
    )
    records: dict[object, Record | None] = {
        order: outcome.value if isinstance(outcome, Unfinished) else outcome
        for order, outcome in zip(orders, outcomes, strict=True)
    }
    reader, limit = RecordReader(settings, job.findings, study.variables), job.counting.limit
    unsolved = _unsolved(job) if None in records.values() else None
    statistical = is_fallible(study)

    def scenario(trial: Trial) -> Scenario:
        variant, record = study.with_tiers(trial.tiers), records[order_of(trial.tiers)]
        made = partial(Scenario, trial.label, trial.text, given=trial.given)
        if record is None:
            assert unsolved is not None
            return made(replace(unsolved, study=variant), started=False)
        answer, pags = reader.consensus(record, variant), record["pags"]
        answer = answer if statistical else replace(answer, grounds=Grounds(settings.smallest_effect))
        return made(answer, more_pags_than=limit) if pags and pags > limit else made(answer, pags=pags)

    return list(map(scenario, trials)), all(isinstance(outcome, dict) for outcome in outcomes)


def _unsolved(job: Job) -> Consensus:
    return describe(job.study, job.findings or Findings(()), job.settings, Status.PARTIAL, Ledger())


def _untiered(job: Job, scenarios: Sequence[Scenario], budget: Budget) -> tuple[Consensus, bool]:
    """Return the answer with no tiers, and whether the clock let it be.

    It is the hardest, so unless it was asked for it gets a ration of work.
    """
    for scenario in scenarios:
        if not order_of(scenario.tiers):
            return scenario.consensus, True
    if budget.spent:
        return _unsolved(job), False
    budget.report("Solving with no tiers")
    names = job.study.variables
    pairs = list(permutations(range(len(names)), 2))
    needed = [Feature(Trait.NOT_ANCESTOR, x, y) for x, y in pairs]
    needed += [Feature(Trait.ANCESTOR, x, y) for x, y in pairs if job.study.tiers.later(names[x], names[y])]
    ration = Ration(budget, _UNTIERED_WORK, _UNTIERED_SECONDS)
    with closing(desk_of(job).untaught()) as desk:
        answer = desk.solve(job.study.with_tiers(None), ration, needed)
    return answer, answer.status is not Status.PARTIAL or ration.used_up


def _weighed(scenarios: Sequence[Scenario], untiered: Consensus, budget: Budget) -> list[Scenario]:
    """Say how much worse than no tiers those fit that reverse a forced ordering, on the same findings.

    Where a scenario has findings of its own that takes another solve, which only the first few get.
    """
    weighed, solves = list(scenarios), iter(range(_MOST_WEIGHED))
    if untiered.status is not Status.COMPLETE or all(f.weight is None for f in untiered.findings):
        return weighed
    forced = [(a.x, a.y) for a in untiered.ancestors if a.holds == "always"]
    for at, scenario in enumerate(scenarios):
        if scenario.status is not Status.COMPLETE or not any(scenario.tiers.later(*p) for p in forced):
            continue
        cost = scenario.cost
        if scenario.consensus.findings != untiered.findings:
            cost = None if next(solves, None) is None else _least_cost(scenario, untiered, budget)
        if cost is not None and (more := round(cost - (untiered.cost or 0), 9)) > 0:
            weighed[at] = replace(scenario, worse_by=more)
    return weighed


def _least_cost(scenario: Scenario, other: Consensus, budget: Budget) -> float | None:
    """Return the least cost of the findings of another answer under the tiers of a scenario."""
    with Optimum(scenario.consensus.study, Findings(other.findings), other.settings, budget) as optimum:
        return optimum.problem.in_units(optimum.bounds.lower) if optimum.reach() else None


def _ranked(agenda: Agenda, baseline: Scenario, scenarios: Sequence[Scenario]) -> tuple[Assumption, ...]:
    """Put first the assumptions whose change costs the study the most conclusions."""
    assumptions = []
    for text, variable, places in agenda.assumptions:
        lost = {change.lost for place in places for change in scenarios[place].changes if change.lost}
        assumptions.append(Assumption(text, variable, places, tuple(sorted(filter(baseline.is_news, lost)))))
    return tuple(sorted(assumptions, key=lambda assumption: -len(assumption.at_stake)))
