"""`mags`: the solutions one by one."""

from dataclasses import replace
from typing import Unpack

from tasp.budget import Budget, Progress
from tasp.exact.listing.results import MagList
from tasp.exact.listing.stream import MagStream
from tasp.exact.settings import Options, Settings, exact_command
from tasp.study.study import Study


@exact_command
def iter_mags(
    study: Study,
    *,
    limit: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> MagStream:
    """Yield the entries of `mags` as they are found. At the end, the stream's `status` tells if that was all.

    `time_limit` runs from this call, and includes the time that the caller spends on the entries.

    >>> len(list(tasp.iter_mags(tasp.Study([["A", "B"]], oracle=["A --> B"], tiers="A < B"))))
    2
    """
    settings = Settings(**options)
    return MagStream(study, settings, limit, Budget(time_limit, progress, jobs))


@exact_command
def mags(
    study: Study,
    *,
    count: bool = False,
    limit: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> MagList:
    """Return every solution once, or with `count` only their number.

    The order depends on the solutions alone, and starts with those that lack the first pairs' edges.
    A list that `limit`, `time_limit` or Ctrl-C cuts short is partial, and is the start of the full
    list. The other options are those of `solve`.

    >>> tasp.mags(tasp.Study([["A", "B"]], oracle=["A --> B"]), count=True).count
    3
    """
    settings = Settings(**options)
    with MagStream(study, settings, limit, Budget(time_limit, progress, jobs)) as stream:
        entries = stream._drain(count)
        return replace(stream.result(), mags=entries)
