"""How long work may go on, how it is stopped early, and how it tells of its progress."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import TypeAlias

from tasp.errors import InputError

Progress: TypeAlias = Callable[[str, int, int | None], None]
"""Called with the stage of the work, the steps done, and the number of steps if it is known."""


class Status(StrEnum):
    """How a piece of work ended."""

    COMPLETE = "complete"
    PARTIAL = "partial"
    """Stopped early. What the result says is true, but it does not say everything."""
    INCONSISTENT = "inconsistent"
    """It was proved that no graph fits."""


class OutOfTime(Exception):
    """The time limit passed, or the user pressed Ctrl-C. Commands turn it into a partial result."""


class Budget:
    """The time limit, cores and progress callback of one command, shared by all of its stages."""

    def __init__(
        self, time_limit: float | None = None, progress: Progress | None = None, jobs: int | None = 1
    ) -> None:
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"The time limit is {time_limit}. Give a number of seconds, such as 60.")
        if jobs is not None and jobs < 1:
            raise InputError(f"The number of jobs is {jobs}. Give 1 or more.")
        self._deadline = None if time_limit is None else time.monotonic() + time_limit
        self._progress = progress
        self.jobs = _cores() if jobs is None else jobs
        self.interrupted = False

    @property
    def remaining(self) -> float | None:
        """Seconds left, or None when there is no limit."""
        if self.interrupted:
            return 0.0
        return None if self._deadline is None else max(0.0, self._deadline - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.remaining == 0

    def check(self) -> None:
        """Raise `OutOfTime` if work must stop. Cheap enough for inner loops."""
        if self.spent:
            raise OutOfTime

    def charge(self, propagations: int) -> None:
        """Note the work of a SAT solver. Unlike its time, that is the same on every machine."""

    def report(self, stage: str, done: int = 0, total: int | None = None) -> None:
        if self._progress is not None:
            self._progress(stage, done, total)

    @contextmanager
    def interruptible(self) -> Iterator["Budget"]:
        """Let one Ctrl-C end the budget, so that a partial answer survives. A second one aborts."""
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
        ):
            yield self
            return

        def stop(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True

        signal.signal(signal.SIGINT, stop)
        try:
            yield self
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


class Allowance(Budget):
    """A budget that ends after some seconds, once it is `stopped`, or with the budget that it is part of."""

    def __init__(
        self, whole: Budget, seconds: float | None, stopped: Callable[[], bool] = bool, *, quiet: bool = False
    ) -> None:
        super().__init__(seconds, None if quiet else whole.report, whole.jobs)
        self._whole, self._stopped = whole, stopped

    @property
    def remaining(self) -> float | None:
        limits = (super().remaining, self._whole.remaining)
        return 0.0 if self._stopped() else min((limit for limit in limits if limit is not None), default=None)

    def charge(self, propagations: int) -> None:
        self._whole.charge(propagations)


class Ration(Allowance):
    """An allowance of one core that also ends after some work, and so at the same point on every machine."""

    def __init__(self, whole: Budget, propagations: int, seconds: float | None = None) -> None:
        super().__init__(whole, seconds, lambda: self.used_up)
        self.jobs, self._left = 1, propagations

    @property
    def used_up(self) -> bool:
        return self._left < 0

    def charge(self, propagations: int) -> None:
        self._left -= propagations


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
