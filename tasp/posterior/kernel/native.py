"""How the kernel is compiled, and the little linear algebra and chance that it needs."""

from collections.abc import Callable
from math import exp, sqrt
from typing import Any, TypeVar

import numpy as np
from numba.extending import register_jitable

from tasp.posterior.layout import Reals

OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp"}}

_Function = TypeVar("_Function", bound=Callable[..., Any])


def native(function: _Function) -> _Function:
    """Let compiled code call a function, which stays plain Python otherwise."""
    register_jitable(**OPTIONS)(function)
    return function


@native
def cholesky(matrix: Reals, count: int, least: float) -> None:
    """Overwrite the lower triangle with its factor. No pivot is taken as less than `least`."""
    for i in range(count):
        for j in range(i + 1):
            left = matrix[i, j]
            for k in range(j):
                left -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = left / matrix[j, j] if j < i else sqrt(max(left, least))


@native
def divide(factor: Reals, count: int, vector: Reals) -> None:
    """Divide a vector in place by a lower triangle."""
    for i in range(count):
        left = vector[i]
        for k in range(i):
            left -= factor[i, k] * vector[k]
        vector[i] = left / factor[i, i]


@native
def divide_by_transpose(factor: Reals, count: int, vector: Reals) -> None:
    for i in range(count - 1, -1, -1):
        vector[i] /= factor[i, i]
        for k in range(i):
            vector[k] -= factor[i, k] * vector[i]


@native
def accepts(log_ratio: float) -> bool:
    """The Metropolis-Hastings rule. A ratio that is no number is refused."""
    return log_ratio >= 0 or np.random.random() < exp(log_ratio)


@native
def pick(chances: Reals) -> int:
    """Draw a position, in proportion to its chance."""
    lot, at = 0.0, len(chances) - 1
    for k in range(len(chances)):
        lot += chances[k]
    lot *= np.random.random()
    while at and lot >= chances[at]:
        lot, at = lot - chances[at], at - 1
    return at
