"""Solving one scenario, wherever it runs. A worker keeps its tests and its solver for the next one."""

import secrets
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from tasp.analysis.whatif.records import Record, record_of
from tasp.budget import Budget, OutOfTime, Ration, Status
from tasp.exact.consensus import Consensus
from tasp.exact.engine import Feature
from tasp.exact.grades import findings_of
from tasp.exact.optimum import Optimum
from tasp.exact.settings import Settings
from tasp.exact.solve import consensus_of
from tasp.exact.sweep import Sweep
from tasp.findings.collect import shared_tester
from tasp.findings.finding import Findings
from tasp.parallel import Unfinished
from tasp.study.study import Study

if TYPE_CHECKING:
    from tasp.evidence.tester import Tester


class Counting(NamedTuple):
    """How far the PAGs of each scenario are counted. A limit of 0 counts none."""

    limit: int
    propagations: int | None = None
    """The work after which a count is abandoned."""


@dataclass(frozen=True)
class Job:
    """What all the scenarios of one run share."""

    study: Study
    settings: Settings
    findings: Findings | None
    """None if each scenario runs the tests that its tiers call for."""
    fixed: list[int]
    """The order that all scenarios share."""
    counting: Counting
    token: str = field(default_factory=secrets.token_hex)


class Desk:
    """What one worker has learnt of a job. It only saves time: no answer depends on it."""

    def __init__(self, job: Job, tester: "Tester | None" = None) -> None:
        self.job = job
        self._tester = None if job.findings else tester or shared_tester(job.study)
        self._sweep = job.findings and Sweep(job.study, job.findings, job.settings, Budget(), job.fixed)

    def solve(self, study: Study, budget: Budget, only: Iterable[Feature] | None = None) -> Consensus:
        """Return the consensus of the job's study under other tiers, at least on the features in `only`."""
        if self._sweep:
            self._sweep.budget = budget
            return self._sweep.consensus(study.tiers, only)
        findings = None
        with suppress(OutOfTime):
            findings = findings_of(study, self.job.settings, budget, self._tester)
        return consensus_of(study, self.job.settings, budget, findings)

    def untaught(self) -> "Desk":
        """Return a desk for no tiers, with these tests and a new SAT solver, whose work therefore repeats."""
        settings, free = replace(self.job.settings, engine="sat"), [0] * len(self.job.fixed)
        return Desk(replace(self.job, settings=settings, fixed=free), self._tester)

    def close(self) -> None:
        if self._sweep:
            self._sweep.close()


_held = threading.local()


def desk_of(job: Job) -> Desk:
    """Return this thread's desk for a job. Tasks arrive one by one, so it has to outlive each."""
    if not hasattr(_held, "desk") or _held.desk.job.token != job.token:
        clear_desk()
        _held.desk = Desk(job)
    desk: Desk = _held.desk
    return desk


def clear_desk() -> None:
    if hasattr(_held, "desk"):
        _held.desk.close()
        del _held.desk


def solve_scenario(job: Job, order: list[list[str]], budget: Budget) -> Record | Unfinished:
    """Return the record of a scenario. Its `pags` is None if not counted, and stops one above the limit."""
    answer = desk_of(job).solve(job.study.with_tiers(order), budget)
    record = record_of(answer, with_findings=job.findings is None) | {"pags": None}
    if answer.status is Status.PARTIAL:
        return Unfinished(record)
    if answer.status is Status.INCONSISTENT:
        return record | {"pags": 0}
    if job.counting.limit:
        try:
            record["pags"] = _count(answer, job, budget)
        except OutOfTime:
            return Unfinished(record)
    return record


def _count(answer: Consensus, job: Job, budget: Budget) -> int | None:
    """Return None if the work allowed is not enough. One engine does that work, so that it repeats."""
    limit, propagations = job.counting
    settings, ration = job.settings, None
    if propagations is not None:
        settings, ration = replace(settings, engine="sat"), Ration(budget, propagations)
    try:
        with Optimum(answer.study, Findings(answer.findings), settings, ration or budget) as optimum:
            optimum.reach()
            return sum(1 for _ in islice(optimum.engine.graphs(per_class=True), limit + 1))
    except OutOfTime:
        if ration and ration.used_up:
            return None
        raise
