"""`tiod`: tiered IOD, of Bang and Didelez (2025)."""

from dataclasses import replace

from tasp.budget import Budget, Progress, Status
from tasp.exact.listing.order import in_order
from tasp.graphs.named import PAG
from tasp.graphs.pag import pag_of, without_circles
from tasp.procedural.result import Discovery
from tasp.procedural.tiod import run_tiod
from tasp.study.study import Study
from tasp.study.truth import oracle_mag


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
        result = run_tiod(study, simple, as_printed, budget)
    pags, truth = result.simple_graphs, oracle_mag(study) if result.graphs else None
    own = None if truth is None else PAG._from_marks(pag_of(truth), study.variables)
    order = tuple(range(len(pags)))
    if result.status is Status.COMPLETE:
        position = {without_circles(pag._marks()): at for at, pag in enumerate(pags)}
        order = tuple(position[mag] for mag in in_order(list(position), per_class=True))
    return replace(result, order=order, oracle_class=pags.index(own) if own in pags else None)
