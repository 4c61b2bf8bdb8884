"""One task, as the process that runs it sees it."""

import json
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from tasp.budget import Allowance, Budget, OutOfTime
from tasp.errors import InputError
from tasp.parallel.threads import limited_threads
from tasp.version import __version__

Work: TypeAlias = Callable[[Any, Any, Budget], Any]
"""Called with what all tasks share, one task, and its budget."""

_STOPPED: set[str] = set()


@dataclass(frozen=True)
class Unfinished:
    """What a task had when its time ran out. It is never recorded as finished."""

    value: Any = None


@dataclass(frozen=True)
class Attempt:
    """A task, ready to be sent to a worker and called there."""

    run: str
    parcel: bytes | tuple[Work, Any]
    """The work and what its tasks share: pickled, unless they cannot be."""
    task: Any
    seconds: float | None
    version: str = __version__

    def __call__(self) -> Any:
        if self.version != __version__:
            raise InputError(
                f"A worker has tasp {__version__}, and this machine {self.version}. "
                "Install one version on all of them."
            )
        work, shared = pickle.loads(self.parcel) if isinstance(self.parcel, bytes) else self.parcel
        budget = Allowance(Budget(), self.seconds, lambda: self.run in _STOPPED)
        with limited_threads():
            return perform(work, shared, self.task, budget)


def perform(work: Work, shared: Any, task: Any, budget: Budget) -> Any:
    """Return the result as a checkpoint would give it back, or None if there was no time to begin."""
    if budget.spent:
        return None
    try:
        result = work(shared, task, budget)
    except OutOfTime:
        return Unfinished()
    if result is None:
        raise TypeError("a task must have a result, since None stands for a task that did not run")
    if isinstance(result, Unfinished):
        return Unfinished(json.loads(json.dumps(result.value)))
    return json.loads(json.dumps(result))


def stop(run: str) -> None:
    """End the budgets of the tasks of `run` in this process."""
    _STOPPED.add(run)
