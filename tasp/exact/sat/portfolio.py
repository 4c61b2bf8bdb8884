"""More solvers on more cores. They are threads, since a SAT call runs outside the interpreter's lock."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Event

from tasp.budget import Allowance, Budget, OutOfTime

HEAD_START = 1.0
"""Seconds that the first solver runs alone. Most jobs end sooner than a second one could be built."""
_MOST_MEMBERS = 4
"""Each member holds its own clauses, and further ones would mostly wait for the interpreter."""


@contextmanager
def portfolio(budget: Budget, work: Callable[[int, Budget], None]) -> Iterator[Budget]:
    """Race the block against `work(member, budget)` on the spare cores. The first to end stops the rest.

    The block gets the budget that it must obey. Its `OutOfTime` passes only if no member finished.
    """
    members, done = range(1, min(budget.jobs, _MOST_MEMBERS)), Event()

    def run(member: int) -> bool:
        if not done.wait(HEAD_START):
            with suppress(OutOfTime):
                work(member, Allowance(budget, None, done.is_set, quiet=True))
                done.set()
                return True
        return False

    stopped = False
    with ThreadPoolExecutor(_MOST_MEMBERS) as pool:
        rivals = [pool.submit(run, member) for member in members]
        try:
            yield Allowance(budget, None, done.is_set)
        except OutOfTime:
            stopped = True
        finally:
            done.set()
    finished = [rival.result() for rival in rivals]
    if stopped and not any(finished):
        raise OutOfTime
