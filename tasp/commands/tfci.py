"""`tfci`: tiered FCI, of Bang and Didelez (2025)."""

from tasp.budget import Budget, Progress
from tasp.procedural.result import Discovery
from tasp.procedural.tfci import run_tfci
from tasp.study.study import Study


def tfci(
    study: Study, *, simple: bool = False, time_limit: float | None = None, progress: Progress | None = None
) -> Discovery:
    """Run tiered FCI on one dataset, or on several with the same variables. Without tiers it is FCI.

    The simple version uses the tiers only to save tests, and returns the PAG of the Markov class.
    The full version also orients edges by the tiers and by required and forbidden edges.

    >>> study = tasp.Study([["A", "B", "C"]], oracle=["A --> B", "B --> C"], tiers="A < B < C")
    >>> print(*tasp.tfci(study).graphs[0], sep=", ")
    A o-> B, B --> C
    """
    with Budget(time_limit, progress).interruptible() as budget:
        return run_tfci(study, simple, budget)
