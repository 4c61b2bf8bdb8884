"""Running the scenarios of an agenda, and drawing the conclusions from all of them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from pathlib import Path

from tasp.analysis.keys import keys_of
from tasp.analysis.whatif.agenda import Agenda, Trial, order_of
from tasp.analysis.whatif.changes import ChangeFinder, shared_conclusions
from tasp.analysis.whatif.records import Record, RecordReader
from tasp.analysis.whatif.result import Assumption, Scenario, WhatIf
from tasp.analysis.whatif.work import Counting, Job, clear_desk, desk_of, solve_scenario
from tasp.budget import Allowance, Budget, OutOfTime, Status
from tasp.exact.consensus import Consensus
from tasp.exact.engine import Feature, Ledger, Trait
from tasp.exact.settings import Settings
from tasp.exact.solve import describe
from tasp.exact.sweep import shared_order
from tasp.independence.collect import collect_findings
from tasp.independence.findings import Findings
from tasp.parallel import ExecutorLike, Unfinished, run_many
from tasp.study.datasets import RowSet
from tasp.study.study import Study

_FEW_SCENARIOS = 20
_SMALL_STUDY = 15
_COUNTING_SECONDS = 5.0
_UNTIERED_SECONDS = 30.0
_MORE_FORCED = (
    "The study with no tiers was not solved to the end, so the evidence may force more orderings "
    'than are listed. To give it all the time it needs, add the scenario --tiers "".'
)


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
    tested = any(isinstance(dataset, RowSet) for dataset in study.datasets)
    findings = None
    if common_findings or not tested:
        with suppress(OutOfTime):
            findings = collect_findings(study.with_tiers(None), budget)
    fixed = shared_order([study.tiers, *(trial.tiers for trial in agenda.trials)], study.variables)
    job = Job(study, settings, findings, fixed, _counting(study, agenda, count, budget))
    try:
        baseline, *scenarios = _solved(job, agenda, budget, executor, checkpoint)
        untiered = _untiered(job, (baseline, *scenarios), budget)
    finally:
        clear_desk()

    finder = ChangeFinder(baseline.consensus)
    scenarios = [replace(scenario, changes=finder.changes(scenario.consensus)) for scenario in scenarios]
    answers = [scenario.consensus for scenario in (baseline, *scenarios)]
    statuses = {answer.status for answer in answers}
    if count and any(s.pags is None and s.more_pags_than is None for s in (baseline, *scenarios)):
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
        surviving=tuple(shared_conclusions(answers)),
        assumptions=_ranked(agenda, baseline, scenarios),
        all_forced=untiered.status is not Status.PARTIAL,
        forced=tuple((a.x, a.y) for a in untiered.ancestors if a.holds == "always"),
        implied=tuple(
            sorted(
                (a.y, a.x) for a in untiered.ancestors if a.holds == "never" and study.tiers.later(a.x, a.y)
            )
        ),
    )


def _counting(study: Study, agenda: Agenda, count: int | None, budget: Budget) -> Counting:
    """Bound a count by its length, which is the same in every run. The clock is only a last resort."""
    if count is not None:
        return Counting(int(count))
    seconds = _COUNTING_SECONDS
    if budget.remaining is not None:
        seconds = min(seconds, budget.remaining / 3 / (len(agenda.trials) + 1))
    if len(agenda.trials) <= _FEW_SCENARIOS:
        return Counting(1000, seconds)
    return Counting(100 if len(study.variables) <= _SMALL_STUDY else 0, seconds)


def _solved(
    job: Job, agenda: Agenda, budget: Budget, executor: ExecutorLike, checkpoint: str | Path | None
) -> list[Scenario]:
    """Return the study's own scenario, and then those of the agenda. Equal orders are solved once."""
    study, settings = job.study, job.settings
    trials = (Trial("own tiers", str(study.tiers), study.tiers), *agenda.trials)
    orders = list(dict.fromkeys(order_of(trial.tiers) for trial in trials))
    outcomes = run_many(
        solve_scenario,
        job,
        [[list(group) for group in order] for order in orders],
        budget=budget,
        stage="Solving scenarios",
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

    def scenario(label: str, text: str, variant: Study, record: Record | None) -> Scenario:
        if record is None:
            assert unsolved is not None
            return Scenario(label, text, replace(unsolved, study=variant))
        answer, pags = reader.consensus(record, variant), record["pags"]
        if pags is not None and pags > limit:
            return Scenario(label, text, answer, more_pags_than=limit)
        return Scenario(label, text, answer, pags=pags)

    return [
        scenario(label, text, study.with_tiers(tiers), records[order_of(tiers)])
        for label, text, tiers in trials
    ]


def _unsolved(job: Job) -> Consensus:
    return describe(job.study, job.findings or Findings(()), job.settings, Status.PARTIAL, Ledger())


def _untiered(job: Job, scenarios: Sequence[Scenario], budget: Budget) -> Consensus:
    """Return the answer with no tiers. It is the hardest, so unless it was asked for its time is short."""
    for scenario in scenarios:
        if not order_of(scenario.tiers):
            return scenario.consensus
    if budget.spent:
        return _unsolved(job)
    budget.report("Solving with no tiers")
    names = job.study.variables
    pairs = list(permutations(range(len(names)), 2))
    needed = [Feature(Trait.NOT_ANCESTOR, x, y) for x, y in pairs]
    needed += [Feature(Trait.ANCESTOR, x, y) for x, y in pairs if job.study.tiers.later(names[x], names[y])]
    desk = desk_of(replace(job, fixed=[0] * len(names)))
    return desk.solve(job.study.with_tiers(None), Allowance(budget, _UNTIERED_SECONDS), needed)


def _ranked(agenda: Agenda, baseline: Scenario, scenarios: Sequence[Scenario]) -> tuple[Assumption, ...]:
    """Put first the assumptions whose change costs the study the most conclusions."""
    assumptions = []
    for text, variable, places in agenda.assumptions:
        lost = {change.lost for place in places for change in scenarios[place].changes if change.lost}
        assumptions.append(Assumption(text, variable, places, tuple(sorted(filter(baseline.is_news, lost)))))
    return tuple(sorted(assumptions, key=lambda assumption: -len(assumption.at_stake)))
