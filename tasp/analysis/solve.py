"""`solve`: the main job."""

from tasp.budget import Budget, Progress
from tasp.exact.consensus import Consensus
from tasp.exact.engine import EngineName
from tasp.exact.optimum import Settings
from tasp.exact.problem import Repair
from tasp.exact.solve import DEFAULT_ENGINE, consensus_of
from tasp.study.study import Study


def solve(
    study: Study,
    *,
    engine: EngineName | None = None,
    repair: Repair = "default",
    slack: float = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Consensus:
    """Return, for each pair, the edges that occur in some solution and whether one causes the other.

    The solutions are the MAGs that meet the tiers, the knowledge and the hard evidence, and give up
    findings of least weight, or within `slack` of it. After `time_limit` seconds or Ctrl-C the
    answer is partial: what it has not settled is marked undecided.
    """
    settings = Settings(engine or DEFAULT_ENGINE, repair, slack)
    with Budget(time_limit, progress, jobs).interruptible() as budget:
        return consensus_of(study, settings, budget)
