"""`compile`: the whole program of a study, for plain clingo or for a SAT solver."""

from contextlib import suppress
from typing import Unpack, get_args

from tasp.budget import Budget, OutOfTime, Progress, Status
from tasp.errors import InputError, suggestion
from tasp.exact.grades import findings_of
from tasp.exact.optimum import Optimum
from tasp.exact.program import Language, Program, asp_lines
from tasp.exact.settings import Options, Settings, exact_command
from tasp.study.study import Study


@exact_command
def compile(
    study: Study,
    *,
    format: Language = "asp",
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Program:
    """Return a program with one model for each solution, and a legend of the variables' names.

    If findings may be given up, `engine` first proves the least cost, which the program states as
    a bound. Otherwise nothing is solved, and `complete` does not say that there is a solution.

    >>> "node(1)." in tasp.compile(tasp.Study([["A", "B"]], oracle=["A --> B"])).text
    True
    """
    if format not in get_args(Language):
        raise InputError(f"There is no format {format!r}. {suggestion(str(format), get_args(Language))}")
    settings = Settings(**options)
    with Budget(time_limit, progress, jobs).interruptible() as budget, suppress(OutOfTime):
        findings = findings_of(study, settings, budget)
        status, bound = Status.COMPLETE, None
        with Optimum(study, findings, settings, budget) as optimum:
            if optimum.problem.soft:
                if optimum.reach():
                    bound = optimum.bounds.lower + optimum.slack
                else:
                    status = Status.INCONSISTENT
        if format == "asp":
            text = "\n".join(asp_lines(optimum.problem, findings, bound)) + "\n"
        else:
            from tasp.exact.sat.dimacs import dimacs

            text = dimacs(optimum.problem, bound, budget)
        notes = study.notes + findings.notes + optimum.problem.notes
        return Program(status=status, study=study, notes=notes, format=format, text=text)
    notes = (*study.notes, "The work stopped before the program was ready.")
    return Program(status=Status.PARTIAL, study=study, notes=notes, format=format)
