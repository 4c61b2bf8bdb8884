"""Counting on several cores. clingo searches without Python's lock, so threads are enough."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import product
from typing import TypeAlias

from tasp.budget import Budget
from tasp.exact.engine import Feature, Trait

Tally: TypeAlias = Callable[[int], None]
CubeCounter: TypeAlias = Callable[[Sequence[Feature], Tally], None]
"""Passes the size of a cube to a tally; if it runs out of time, what it had counted by then."""

_SPLIT_PAIRS = 5
# Each thread holds a ground program of its own.
_MOST_THREADS = 8
# A count that ends within this many seconds needs no help.
_PATIENCE = 0.02


def count_cubes(
    pairs: Sequence[tuple[int, int]],
    count: CubeCounter,
    another: Callable[[Budget], CubeCounter],
    tally: Tally,
    budget: Budget,
) -> None:
    """Split on whether the first few `pairs` are adjacent, and count each part.

    This thread uses `count`. Each further one builds its own counter with `another`.
    """
    threads = min(budget.jobs, _MOST_THREADS)
    split = pairs[: _SPLIT_PAIRS + threads.bit_length() - 1]
    # Dense parts tend to be the largest, and go first so that no thread is left alone with one.
    cubes = deque(product(*([Feature(t, *pair) for t in (Trait.PRESENT, Trait.ABSENT)] for pair in split)))
    left, lock, finished = len(cubes), threading.Lock(), threading.Event()
    helping = Budget(budget.remaining)
    sizes: deque[int] = deque()

    def work(count: CubeCounter, between: Callable[[], None] = lambda: None) -> None:
        nonlocal left
        while True:
            with lock:
                if not cubes:
                    return
                cube = cubes.popleft()
            count(cube, sizes.append)
            with lock:
                left -= 1
                if not left:
                    finished.set()
            between()

    def assist() -> None:
        if not finished.wait(_PATIENCE):
            work(another(helping))

    def pass_on() -> None:
        while sizes:
            tally(sizes.popleft())

    with ThreadPoolExecutor(threads) as pool:
        helpers = [pool.submit(assist) for _ in range(threads - 1)]
        try:
            work(count, pass_on)
            while not finished.wait(0.02):
                budget.check()
                for helper in helpers:
                    if helper.done():
                        helper.result()
        finally:
            helping.interrupted = True
            finished.set()
            wait(helpers)
            pass_on()
