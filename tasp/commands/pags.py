"""`pags`: one entry for each Markov class that holds a solution."""

from dataclasses import replace
from typing import Unpack

from tasp.budget import Budget, Progress
from tasp.exact.listing.results import PagList
from tasp.exact.listing.stream import PagStream
from tasp.exact.settings import Options, Settings, exact_command
from tasp.study.study import Study


@exact_command
def iter_pags(
    study: Study,
    *,
    limit: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> PagStream:
    """Yield the entries of `pags` as they are found. At the end, the stream's `status` tells if that was all.

    `time_limit` runs from this call, and includes the time that the caller spends on the entries.

    >>> print(*next(tasp.iter_pags(tasp.Study([["A", "B"]], oracle=["A --> B"]))).pag)
    A o-o B
    """
    settings = Settings(**options)
    return PagStream(study, settings, limit, Budget(time_limit, progress, jobs))


@exact_command
def pags(
    study: Study,
    *,
    count: bool = False,
    limit: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> PagList:
    """Return an entry for each Markov class that holds a solution, or with `count` only their number.

    Each entry has the marks shared by the whole class, and those shared by its solutions.
    The order and the options are as for `mags`.

    >>> print(*tasp.pags(tasp.Study([["A", "B"]], oracle=["A --> B"], tiers="A < B")).pags[0].refined)
    A o-> B
    """
    settings = Settings(**options)
    with PagStream(study, settings, limit, Budget(time_limit, progress, jobs)) as stream:
        entries = stream._drain(count)
        return replace(stream.result(), pags=entries)
