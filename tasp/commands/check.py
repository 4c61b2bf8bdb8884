"""`check`: the two exact engines against each other, and tFCI or tIOD against them."""

from contextlib import ExitStack
from numbers import Integral

from tasp.analysis.check.checker import Checker
from tasp.analysis.check.result import Check
from tasp.budget import Budget, OutOfTime, Progress, Status
from tasp.errors import InputError
from tasp.exact.settings import RepairScope
from tasp.study.study import Study


def check(
    study: Study,
    *,
    as_printed: bool = False,
    sample: int | None = None,
    seed: int = 0,
    repair: RepairScope = "default",
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Check:
    """Compare the ASP engine, the SAT engine and the simple and full procedure, and name each difference.

    The procedure is tFCI where it can pool the datasets, and otherwise tIOD, which `as_printed`
    is passed to. It is compared without the knowledge that it cannot use, and not at all if it refuses
    the evidence; the notes say so. A check that runs out of time is partial, and never agrees.

    tIOD runs whole only on a few variables. With `sample`, it follows the branches of that many classes
    of solutions, and the SAT engine judges that many branches that it accepts. `seed` picks them.

    >>> tasp.check(tasp.Study([["A", "B"], ["B", "C"]], oracle=["A --> B", "B --> C"])).agree
    True
    >>> study = tasp.Study([["A", "B"], ["B", "C"]], oracle=["A --> B", "B --> C"])
    >>> tasp.check(study, sample=3).to_dict()["sampled"]
    {'classes': 3, 'branches': 3}
    """
    if sample is not None and (not isinstance(sample, Integral) or isinstance(sample, bool) or sample < 1):
        raise InputError(f"The sample is {sample!r}. Give a whole number from 1 up, such as 200.")
    if not isinstance(seed, Integral):
        raise InputError(f"The seed is {seed!r}. Give a whole number.")
    from tasp.analysis.check.sampler import Sampler  # It loads the SAT solver.

    with Budget(time_limit, progress, jobs).interruptible() as budget, ExitStack() as exits:
        checker = (Checker if sample is None else Sampler)(as_printed, repair, budget, exits)
        try:
            if isinstance(checker, Checker):
                status = checker.run(study)
            else:
                status = checker.run(study, int(sample or 0), int(seed))
        except OutOfTime:
            status = Status.PARTIAL
            if isinstance(checker, Checker) and checker.too_large:
                checker.notes.append(
                    "tIOD is too large to run whole here. Check a sample, with --sample 200."
                )
    return Check(
        status=status,
        study=study,
        notes=tuple(dict.fromkeys((*study.notes, *checker.notes))),
        differences=tuple(checker.differences),
        compared=tuple(checker.compared),
        sampled=checker.sampled if isinstance(checker, Sampler) else None,
    )
