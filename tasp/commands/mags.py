"""`mags` and `pags`: the solutions one by one, or one entry for each Markov class."""

from dataclasses import replace

from tasp.budget import Budget, Progress
from tasp.exact.engine import EngineName
from tasp.exact.listing.results import MagList, MarkovClass, PagList
from tasp.exact.listing.stream import MagStream, PagStream
from tasp.exact.optimum import Settings
from tasp.exact.problem import RepairScope
from tasp.study.study import Study

__all__ = ["MagList", "MarkovClass", "PagList", "iter_mags", "iter_pags", "mags", "pags"]

_SHORT_LIST = 200


def _faster_engine(limit: int | None) -> EngineName:
    """The SAT engine finds its way to the first solutions sooner, and clingo enumerates far faster."""
    return "sat" if isinstance(limit, int) and limit <= _SHORT_LIST else "asp"


def iter_mags(
    study: Study,
    *,
    limit: int | None = None,
    engine: EngineName | None = None,
    repair: RepairScope = "default",
    slack: float = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> MagStream:
    """Yield the entries of `mags` as they are found. At the end, the stream's `status` tells if that was all.

    `time_limit` runs from this call, and includes the time that the caller spends on the entries.
    """
    settings = Settings(engine or _faster_engine(limit), repair, slack)
    return MagStream(study, settings, limit, Budget(time_limit, progress, jobs))


def mags(
    study: Study,
    *,
    count: bool = False,
    limit: int | None = None,
    engine: EngineName | None = None,
    repair: RepairScope = "default",
    slack: float = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> MagList:
    """Return every solution once, or with `count` only their number.

    The order depends on the solutions alone, and starts with those that lack the first pairs' edges.
    A list that `limit`, `time_limit` or Ctrl-C cuts short is partial, and is the start of the full
    list. The other options are those of `solve`.
    """
    with iter_mags(
        study,
        limit=limit,
        engine=engine,
        repair=repair,
        slack=slack,
        time_limit=time_limit,
        jobs=jobs,
        progress=progress,
    ) as stream:
        entries = stream._drain(count)
        return replace(stream.result(), mags=entries)


def iter_pags(
    study: Study,
    *,
    limit: int | None = None,
    engine: EngineName | None = None,
    repair: RepairScope = "default",
    slack: float = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> PagStream:
    """Yield the entries of `pags` as they are found. At the end, the stream's `status` tells if that was all.

    `time_limit` runs from this call, and includes the time that the caller spends on the entries.
    """
    settings = Settings(engine or _faster_engine(limit), repair, slack)
    return PagStream(study, settings, limit, Budget(time_limit, progress, jobs))


def pags(
    study: Study,
    *,
    count: bool = False,
    limit: int | None = None,
    engine: EngineName | None = None,
    repair: RepairScope = "default",
    slack: float = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> PagList:
    """Return an entry for each Markov class that holds a solution, or with `count` only their number.

    Each entry has the marks shared by the whole class, and those shared by its solutions.
    The order and the options are as for `mags`.
    """
    with iter_pags(
        study,
        limit=limit,
        engine=engine,
        repair=repair,
        slack=slack,
        time_limit=time_limit,
        jobs=jobs,
        progress=progress,
    ) as stream:
        entries = stream._drain(count)
        return replace(stream.result(), pags=entries)
