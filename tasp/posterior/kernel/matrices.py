"""Cholesky factors of padded matrices, in place. `work` is any spare row."""

import math
from typing import Any

from tasp.posterior.kernel.native import add_scaled, combine, dot, native
from tasp.posterior.layout import LANES


@native
def factor(matrix: Any, size: int, work: Any) -> float:
    """Turn the upper triangle into U, where the matrix is U'U. Return log det U, or else infinity."""
    logarithm, product = 0.0, 1.0
    for i in range(size):
        pivot = matrix[i, i]
        for r in range(i):
            work[r] = -matrix[r, i]
            pivot -= work[r] * work[r]
        if not pivot > 1e-10:
            return math.inf
        root = math.sqrt(pivot)
        combine(matrix[i], matrix[i], work, matrix, 0, i, i, size, 1 / root)
        product *= root
        if i % 16 == 15:
            logarithm, product = logarithm + math.log(product), 1.0
    return logarithm + math.log(product)


@native
def whiten(upper: Any, size: int, matrix: Any, width: int, work: Any) -> None:
    """Multiply `matrix` from the left by the inverse of U'."""
    for i in range(size):
        for r in range(i):
            work[r] = -upper[r, i]
        combine(matrix[i], matrix[i], work, matrix, 0, i, 0, width, 1 / upper[i, i])


@native
def solve(upper: Any, size: int, vector: Any, work: Any) -> float:
    """Multiply `vector` by the inverse of U'U, and return its product with what it was."""
    square = 0.0
    add_scaled(work, vector, 0.0, vector, size)
    for i in range(size):
        entry = vector[i] = work[i] * (1 / upper[i, i])
        first = i & -LANES
        add_scaled(work[first:], work[first:], -entry, upper[i, first:], size - first)
        square += entry * entry
    for i in range(size - 1, -1, -1):
        vector[i] = (vector[i] - dot(upper[i], vector, i + 1, size)) * (1 / upper[i, i])
    return square


@native
def invert(upper: Any, size: int, inverse: Any, zeros: Any) -> None:
    """Write the inverse of U'U, from its last row up."""
    for i in range(size - 1, -1, -1):
        reciprocal = 1 / upper[i, i]
        combine(inverse[i], zeros, upper[i], inverse, i + 1, size, i + 1, size, -reciprocal)
        inverse[i, i] = (reciprocal - dot(upper[i], inverse[i], i + 1, size)) * reciprocal
        row, column = inverse[i, i + 1 : size], inverse[i + 1 : size, i]
        for r in range(size - i - 1):
            column[r] = row[r]
