"""`check`: the two exact engines against each other, and tFCI or tIOD against them."""

from contextlib import ExitStack

from tasp.analysis.check.checker import Checker
from tasp.analysis.check.result import Check
from tasp.budget import Budget, OutOfTime, Progress, Status
from tasp.exact.settings import RepairScope
from tasp.study.study import Study


def check(
    study: Study,
    *,
    as_printed: bool = False,
    repair: RepairScope = "default",
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Check:
    """Compare the ASP engine, the SAT engine and the simple and full procedure, and name each difference.

    The procedure is tFCI where it can pool the datasets, and otherwise tIOD, which `as_printed`
    is passed to. It is compared without the knowledge that it cannot use, and not at all if it refuses
    the evidence; the notes say so. A check that runs out of time is partial, and never agrees.

    >>> tasp.check(tasp.Study([["A", "B"], ["B", "C"]], oracle=["A --> B", "B --> C"])).agree
    True
    """
    with Budget(time_limit, progress, jobs).interruptible() as budget, ExitStack() as exits:
        checker = Checker(as_printed, repair, budget, exits)
        try:
            status = checker.run(study)
        except OutOfTime:
            status = Status.PARTIAL
    return Check(
        status=status,
        study=study,
        notes=tuple(dict.fromkeys((*study.notes, *checker.notes))),
        differences=tuple(checker.differences),
        compared=tuple(checker.compared),
    )
