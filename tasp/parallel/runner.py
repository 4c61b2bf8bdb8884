"""Handing out tasks and collecting their results."""

import logging
import secrets
import time
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import closing
from pathlib import Path
from typing import Any

from tasp.budget import Allowance, Budget
from tasp.errors import InputError
from tasp.parallel.checkpoint import Checkpoint
from tasp.parallel.pools import ExecutorLike, LocalPool, Pool, connected, pool_of
from tasp.parallel.task import Attempt, Unfinished, Work, perform

_log = logging.getLogger("tasp.parallel")

_POLL = 0.05
_HANDING_IN = 1.5
"""Seconds that running tasks get, once the budget is spent, to hand in what they have."""
_MOST_LOSSES = 3


def run_many(
    work: Work,
    shared: Any,
    tasks: Iterable[Any],
    *,
    budget: Budget,
    stage: str,
    keys: Sequence[str],
    executor: ExecutorLike = None,
    checkpoint: str | Path | None = None,
) -> list[Any]:
    """Return `work(shared, task, budget)` for each task, in the order of the tasks.

    Tasks and results are plain JSON data, and a result depends on nothing but `shared` and its task.
    `keys` are a `fingerprint` of `shared`, and any that earlier releases gave it. Work that is cut short
    raises `OutOfTime` or returns an `Unfinished`, and its entry is one. A task that did not run has None.

    `checkpoint` is a file, which is kept, or a folder, in which a file lasts until all tasks are done.
    """
    tasks = list(tasks)
    saved = Checkpoint(checkpoint, keys)
    results = [saved.result(task) for task in tasks]
    waiting = {index: task for index, task in enumerate(tasks) if results[index] is None}
    done = resumed = len(tasks) - len(waiting)
    if resumed:
        _log.info("Resuming with %d of %d tasks finished, from %s", done, len(tasks), saved.path)
    budget.report(stage, done, len(tasks))

    with connected(executor) as executor, closing(_Dispatch(work, shared, waiting, budget)) as dispatch:
        for arrivals in dispatch.results(executor):
            for index, result in arrivals.items():
                results[index] = result
                if result is not None and not isinstance(result, Unfinished):
                    saved.record(tasks[index], result)
                    done += 1
            budget.report(stage, done, len(tasks))

    if done == len(tasks):
        if saved.discard() and resumed:
            _log.info("All %d tasks are finished, so the checkpoint was removed.", done)
    elif done and saved.path is not None:
        _log.info(
            "%d of %d tasks are saved in %s\nRun the same command again to resume.",
            done,
            len(tasks),
            saved.path,
        )
    return results


class _Dispatch:
    """Keeps a pool busy, and tries a task again when its worker dies."""

    def __init__(self, work: Work, shared: Any, tasks: dict[int, Any], budget: Budget) -> None:
        self._work, self._shared, self._tasks, self._budget = work, shared, tasks, budget
        self._run = secrets.token_hex(8)
        self._waiting = deque(tasks)
        self._running: dict[Future[Any], int] = {}
        self._losses: Counter[int] = Counter()
        self._pool: Pool | None = None

    def results(self, executor: ExecutorLike) -> Iterator[dict[int, Any]]:
        """Yield results by position as they arrive, and none now and then while it waits."""
        if executor is not None and self._has_work():
            yield from self._drain(pool_of(executor, self._run), self._parcel())
            if self._has_work():
                _log.warning(
                    "The executor or scheduler was lost, so the remaining tasks run on this machine."
                )
        jobs = min(self._budget.jobs, len(self._waiting))
        if jobs > 1 and self._has_work():
            if isinstance(parcel := self._parcel(), bytes):
                yield from self._drain(LocalPool(jobs, self._run), parcel)
            else:
                _log.warning("The study's test cannot be pickled for other processes, so one core is used.")
        while self._has_work():
            index = self._waiting.popleft()
            budget = Allowance(self._budget, None, quiet=True)
            yield {index: perform(self._work, self._shared, self._tasks[index], budget)}

    def _has_work(self) -> bool:
        return bool(self._waiting) and not self._budget.spent

    def _parcel(self) -> bytes | tuple[Work, Any]:
        import cloudpickle

        try:
            return bytes(cloudpickle.dumps((self._work, self._shared)))
        except Exception:
            return self._work, self._shared

    def _drain(self, pool: Pool, parcel: bytes | tuple[Work, Any]) -> Iterator[dict[int, Any]]:
        """Work until nothing is left, the budget is spent, or the pool is beyond repair."""
        self._pool, broken = pool, False
        while (self._waiting or self._running) and not self._budget.spent:
            if broken and not self._running:
                if not pool.revived():
                    break
                broken = False
            pool.watch()
            try:
                while not broken and self._has_room(pool):
                    attempt = Attempt(
                        self._run, parcel, self._tasks[self._waiting[0]], self._budget.remaining
                    )
                    future = pool.submit(attempt)
                    self._running[future] = self._waiting.popleft()
            except BrokenExecutor:
                broken = True
            arrivals, lost = self._collect(pool)
            broken |= lost
            yield arrivals
        if self._running:
            pool.stop()
            end = time.monotonic() + _HANDING_IN
            while self._running and time.monotonic() < end:
                yield self._collect(pool)[0]
            yield dict.fromkeys(self._running.values(), Unfinished())
        self.close()

    def _has_room(self, pool: Pool) -> bool:
        """A task makes its last try alone, so that it is not blamed for what another did."""
        if not (self._waiting and self._running):
            return bool(self._waiting) and pool.capacity() > 0
        company = (self._waiting[0], *self._running.values())
        return len(self._running) < pool.capacity() and all(
            self._losses[i] < _MOST_LOSSES - 1 for i in company
        )

    def _collect(self, pool: Pool) -> tuple[dict[int, Any], bool]:
        """Wait a moment. Return what arrived, and whether a worker was lost."""
        wait(self._running, _POLL, FIRST_COMPLETED)
        arrivals, lost = {}, False
        for future in [future for future in self._running if future.done()]:
            index = self._running.pop(future)
            error = CancelledError() if future.cancelled() else future.exception()
            if error is None:
                arrivals[index] = future.result()
            elif pool.lost(error) or (isinstance(error, KeyboardInterrupt) and self._budget.spent):
                lost = True
                self._retry(index, pool.deaths(error))
            elif isinstance(error, ImportError):
                raise InputError(
                    f"A worker cannot run the task: {error}. Install it on all machines."
                ) from error
            else:
                raise error
        return arrivals, lost

    def _retry(self, index: int, deaths: int | None) -> None:
        """Submit a task again, unless it has killed too many workers, here or by the pool's own count."""
        self._losses[index] += deaths or 1
        if deaths is None and self._losses[index] < _MOST_LOSSES:
            self._waiting.appendleft(index)
        else:
            _log.warning(
                "Task %d lost its worker %d times, perhaps for lack of memory, and was left out.",
                *(index + 1, self._losses[index]),
            )

    def close(self) -> None:
        if self._pool is not None:
            self._pool.close(self._running)
        self._pool, self._running = None, {}
