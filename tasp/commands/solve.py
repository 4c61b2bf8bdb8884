"""`solve`: the main job."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from tasp.analysis.bootstrap import check_bootstrap, with_stability
from tasp.budget import Budget, Progress
from tasp.errors import InputError
from tasp.exact.both import graded_consensus
from tasp.exact.consensus import Consensus
from tasp.exact.settings import Options, Settings, exact_command
from tasp.parallel import ExecutorLike, check_checkpoint, connected
from tasp.study.study import Study


@exact_command
def solve(
    study: Study,
    *,
    suggested: bool = False,
    describe: bool = False,
    bootstrap: int | None = None,
    seed: int = 0,
    executor: ExecutorLike = None,
    checkpoint: str | Path | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    on_firm: Callable[[Consensus], None] | None = None,
    **options: Unpack[Options],
) -> Consensus:
    """Return, for each pair, the edges that occur in some solution and whether one causes the other.

    The solutions are the MAGs that meet the tiers, the knowledge and the hard evidence, and give up
    findings of least weight, or within `slack` of it. After `time_limit` seconds or Ctrl-C the
    answer is partial: what it has not settled is marked undecided.

    From data, that answer is only suggested. Its `firm` holds in every graph that fits the findings with
    positive evidence, where a partial correlation shown to be below `smallest_effect` may count as zero.
    `on_firm` gets that answer if it is ready before the suggestion is begun.
    With `firm=True`, it is the result. `print`, pictures and tables show what is firm and which pairs are
    linked; `suggested` adds the suggestion to them, and `describe` a full description of the data.

    With `bootstrap`, that many replicates on random halves of the rows give the result a `stability`.
    They run on `jobs` local cores, or on `executor`, which may be the address of a Dask scheduler,
    and resume from `checkpoint`. A `seed` gives the same answer wherever they run.

    >>> study = tasp.Study([["A", "B", "C"]], oracle=["A --> B", "B --> C"], tiers="A < B < C")
    >>> tasp.solve(study).causes("B", "C")
    'always'
    """
    settings = Settings(**options)
    budget = Budget(time_limit, progress, jobs)
    if suggested and settings.firm:
        raise InputError("The firm answer alone has no suggestion. Ask for firm or suggested, not both.")
    if bootstrap is not None:
        check_bootstrap(study, bootstrap, seed)
        check_checkpoint(checkpoint)
    elif executor is not None or checkpoint is not None:
        raise InputError(
            "A scheduler, executor or checkpoint serves a bootstrap. Ask for one, or leave it out."
        )
    with connected(executor) as executor, budget.interruptible():
        consensus = graded_consensus(study, settings, budget, on_firm)
        consensus = replace(consensus, suggested=suggested, described=describe)
        if bootstrap is None:
            return consensus
        return with_stability(
            consensus,
            settings,
            budget,
            replicates=bootstrap,
            seed=seed,
            executor=executor,
            checkpoint=checkpoint,
        )
