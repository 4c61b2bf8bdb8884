"""`compile`: the whole program of a study, for plain clingo or for a SAT solver."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, get_args

from tasp.budget import Budget, OutOfTime, Progress, Status
from tasp.errors import InputError, suggestion
from tasp.exact.asp.facts import STAGES, due_facts, encoding, facts_of, open_pairs
from tasp.exact.engine import EngineName
from tasp.exact.optimum import Optimum, Settings
from tasp.exact.problem import Problem, RepairScope
from tasp.exact.solve import DEFAULT_ENGINE
from tasp.independence.collect import collect_findings
from tasp.independence.findings import Findings
from tasp.result import Result
from tasp.study.study import Study

Language: TypeAlias = Literal["asp", "dimacs"]


@dataclass(frozen=True, kw_only=True)
class Program(Result):
    """The result of `compile`."""

    format: Language
    text: str | None = field(default=None, repr=False)
    """The program, or None if time ran out."""

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"language": self.format, "program": self.text}

    def _rows(self) -> list[dict[str, Any]]:
        return [{"line": line} for line in (self.text or "").splitlines()]


def compile(
    study: Study,
    *,
    format: Language = "asp",
    engine: EngineName | None = None,
    repair: RepairScope = "default",
    slack: float = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Program:
    """Return a program with one model for each solution, and a legend of the variables' names.

    If findings may be given up, `engine` first proves the least cost, which the program states as
    a bound. Otherwise nothing is solved, and `complete` does not say that there is a solution.
    """
    if format not in get_args(Language):
        raise InputError(f"There is no format {format!r}. {suggestion(str(format), get_args(Language))}")
    settings = Settings(engine or DEFAULT_ENGINE, repair, slack)
    with Budget(time_limit, progress, jobs).interruptible() as budget, suppress(OutOfTime):
        findings = collect_findings(study, budget)
        status, bound = Status.COMPLETE, None
        with Optimum(study, findings, settings, budget) as optimum:
            if optimum.problem.soft:
                if optimum.reach():
                    bound = optimum.bounds.lower + optimum.slack
                else:
                    status = Status.INCONSISTENT
        if format == "asp":
            text = "\n".join(_asp_lines(optimum.problem, findings, bound)) + "\n"
        else:
            from tasp.exact.sat.dimacs import dimacs

            text = dimacs(optimum.problem, bound, budget)
        notes = study.notes + findings.notes + optimum.problem.notes
        return Program(status=status, study=study, notes=notes, format=format, text=text)
    notes = (*study.notes, "Time ran out before the program was ready.")
    return Program(status=Status.PARTIAL, study=study, notes=notes, format=format)


def _asp_lines(problem: Problem, findings: Findings, bound: int | None) -> Iterator[str]:
    # JSON keeps a name on one line of ASCII, where it cannot leave its comment.
    yield "% Written by tasp. Each model is one solution. To list them: python -m clingo FILE 0"
    yield from ("%", "% Legend")
    yield from (f"%   node {node}: {json.dumps(name)}" for node, name in enumerate(problem.names))
    yield from (f"%   finding {index}: {json.dumps(str(f))}" for index, f in enumerate(findings.items))
    yield from ("", "%%% The study", "")
    yield from facts_of(problem)
    yield from due_facts(open_pairs(problem))
    if bound is not None:
        yield f"% The least cost plus the slack. One step of weight is worth {problem.unit}."
        yield f"cost_bound({bound})."
    yield from ("", "% The encodings can be grounded for a range of nodes at a time. Here they take all.")
    yield from ("#const first = 0.", f"#const last = {problem.size - 1}.")
    for name in (*(name for stage in STAGES for name in stage.files), "maximal", "cost", "show"):
        yield from ("", f"%%% {name}.lp", "", encoding(name).rstrip())
