"""Random numbers. numba keeps one generator for each thread, which every call of the kernel seeds."""

import math
import random
from typing import Any

from tasp.posterior.kernel.native import native


@native
def below(count: int) -> int:
    return int(random.random() * count)


@native
def log_uniform() -> float:
    return math.log(1 - random.random())


@native
def normal() -> float:
    return random.normalvariate(0.0, 1.0)


@native
def pick(weights: Any, first: int, end: int, total: float) -> int:
    """Draw a position by its weight. What the weights leave of `total` is the chance of -1."""
    left = random.random() * total
    for k in range(first, end):
        left -= weights[k]
        if left < 0:
            return k
    return -1


@native
def pick_by_logs(logs: Any, count: int) -> int:
    """Draw a position by the logarithm of its weight: the largest, once Gumbel noise is added."""
    best, chosen = -math.inf, 0
    for k in range(count):
        noisy = logs[k] - math.log(1e-300 - log_uniform())
        if noisy > best:
            best, chosen = noisy, k
    return chosen
