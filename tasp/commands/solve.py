"""`solve`: the main job."""

from pathlib import Path

from tasp.analysis.bootstrap import check_bootstrap, with_stability
from tasp.budget import Budget, Progress
from tasp.errors import InputError
from tasp.exact.consensus import Consensus
from tasp.exact.settings import EngineName, RepairScope, Settings
from tasp.exact.solve import consensus_of
from tasp.parallel import ExecutorLike, check_checkpoint, connected
from tasp.study.study import Study


def solve(
    study: Study,
    *,
    engine: EngineName | None = None,
    repair: RepairScope = "default",
    slack: float = 0,
    bootstrap: int | None = None,
    seed: int = 0,
    executor: ExecutorLike = None,
    checkpoint: str | Path | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Consensus:
    """Return, for each pair, the edges that occur in some solution and whether one causes the other.

    The solutions are the MAGs that meet the tiers, the knowledge and the hard evidence, and give up
    findings of least weight, or within `slack` of it. After `time_limit` seconds or Ctrl-C the
    answer is partial: what it has not settled is marked undecided.

    With `bootstrap`, that many replicates on random halves of the rows give the result a `stability`.
    They run on `jobs` local cores, or on `executor`, which may be the address of a Dask scheduler,
    and resume from `checkpoint`. A `seed` gives the same answer wherever they run.

    >>> study = tasp.Study([["A", "B", "C"]], oracle=["A --> B", "B --> C"], tiers="A < B < C")
    >>> tasp.solve(study).causes("B", "C")
    'always'
    """
    settings = Settings(engine, repair, slack)
    budget = Budget(time_limit, progress, jobs)
    if bootstrap is not None:
        check_bootstrap(study, bootstrap, seed)
        check_checkpoint(checkpoint)
    elif executor is not None or checkpoint is not None:
        raise InputError(
            "A scheduler, executor or checkpoint serves a bootstrap. Ask for one, or leave it out."
        )
    with connected(executor) as executor, budget.interruptible():
        consensus = consensus_of(study, settings, budget)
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
