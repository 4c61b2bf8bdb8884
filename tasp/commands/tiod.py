"""`tiod`: tiered IOD, of Bang and Didelez (2025)."""

from tasp.budget import Budget, Progress
from tasp.procedural.result import Discovery
from tasp.procedural.tiod import run_tiod
from tasp.study.study import Study


def tiod(
    study: Study,
    *,
    simple: bool = False,
    as_printed: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Discovery:
    """Run tiered IOD: return a graph for each Markov class that fits all the datasets and the tiers.

    Without tiers it is IOD. The simple version returns the PAGs; the full version also orients them
    by the tiers. `as_printed` keeps the paper's criterion (iv), which admits classes that break the
    tiers, and its test for removable edges. The work is exponential in the number of such edges.

    >>> len(tasp.tiod(tasp.Study([["A", "B"], ["B", "C"]], oracle=["A --> B", "B --> C"])).graphs)
    5
    """
    with Budget(time_limit, progress).interruptible() as budget:
        return run_tiod(study, simple, as_printed, budget)
