"""One covariance matrix from datasets that each measure some of its terms.

It is the normal maximum of the likelihood, by EM, with a mean for each dataset. That is consistent for other
variables too, and no error here assumes normality. The likelihood says nothing of a pair that is never
measured together. Such a pair is filled in so that it has no partial correlation given all other terms, which
is the completion with the greatest determinant (Dempster 1972).
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tasp.evidence.associations import Floats, Integers
from tasp.evidence.regression.fit import Unfit, inverted, solved_for

_MOST_ROUNDS = 3000
_SETTLED = 1e-7


class Covariance:
    """Each dataset has its `places` among the terms, its covariance of those, and its rows."""

    def __init__(
        self, size: int, places: Sequence[Integers], blocks: Sequence[Floats], rows: Sequence[float]
    ) -> None:
        self.places, self._shares = places, np.array(rows) / sum(rows)
        together = np.zeros((size, size), bool)
        for own in places:
            together[np.ix_(own, own)] = True
        self._measured, self.apart = np.nonzero(np.triu(together)), np.nonzero(np.triu(~together))
        self.matrix = self._completed(self._likeliest(size, blocks))
        self._inverse = inverted(self.matrix)

    def _likeliest(self, size: int, blocks: Sequence[Floats]) -> Floats:
        matrix, grids = np.eye(size), [np.ix_(own, own) for own in self.places]
        for _ in range(_MOST_ROUNDS):
            step = np.zeros((size, size))
            for own, grid, block, share in zip(self.places, grids, blocks, self._shares, strict=True):
                slopes = solved_for(matrix[grid], matrix[own])
                step += share * slopes.T @ (block - matrix[grid]) @ slopes
            matrix = matrix + (step + step.T) / 2
            if np.abs(step).max() < _SETTLED:
                break
        if np.linalg.eigvalsh(matrix)[0] < 1e-3:
            raise Unfit("the datasets' correlations do not fit into one population")
        return matrix

    def _completed(self, matrix: Floats) -> Floats:
        """By Newton's method, damped so that the matrix stays positive."""
        for _ in range(_MOST_ROUNDS if len(self.apart[0]) else 0):
            inverse = inverted(matrix)
            step = solved_for(_metric(inverse, self.apart, self.apart), inverse[self.apart])
            if (distance := float(np.sqrt(abs(2 * step @ inverse[self.apart])))) < _SETTLED:
                break
            matrix = matrix + _spread(step, self.apart, len(matrix)) / (1 + distance)
        return matrix

    @cached_property
    def _maps(self) -> tuple[Floats, Floats, list[Floats]]:
        """How the filled pairs follow the others, the inverse information, and each block's inverse."""
        inverse, measured, apart, inverses = self._inverse, self._measured, self.apart, []
        follow = -solved_for(_metric(inverse, apart, apart), _metric(inverse, apart, measured))
        information = np.zeros((len(measured[0]),) * 2)
        for own, share in zip(self.places, self._shares, strict=True):
            padded = np.zeros(inverse.shape)
            padded[np.ix_(own, own)] = inverted(self.matrix[np.ix_(own, own)])
            information += share * _metric(padded, measured, measured)
            inverses.append(padded[own])
        return follow, inverted(information), inverses

    def forms(self, gradient: Floats) -> list[Floats]:
        """Turn the symmetric gradient of a function of the matrix into one for each dataset's covariance."""
        follow, variance, inverses = self._maps
        total = gradient[self._measured] + follow.T @ gradient[self.apart]
        direction = _spread(variance @ total, self._measured, len(gradient))
        return [share * own @ direction @ own.T for own, share in zip(inverses, self._shares, strict=True)]

    def moved(self, gradient: Floats, bound: float) -> Floats:
        """Move the filled pairs as far along a gradient as they can go.

        Their partial correlations, as the root of their sum of squares, reach `bound`. It must be below 1.
        """
        step = solved_for(_metric(self._inverse, self.apart, self.apart), gradient[self.apart])
        length = float(np.sqrt(abs(step @ gradient[self.apart])))
        return self.matrix + _spread(step, self.apart, len(gradient)) * (bound / length if length else 0)


def _spread(values: Floats, pairs: tuple[Integers, ...], size: int) -> Floats:
    """Put each value at its pair and at the mirrored one. On the diagonal it thus counts twice."""
    matrix = np.zeros((size, size))
    matrix[pairs] = values
    return matrix + matrix.T


def _metric(inverse: Floats, rows: tuple[Integers, ...], columns: tuple[Integers, ...]) -> Floats:
    """The map from values v at `columns` to the entries at `rows` of `inverse @ _spread(v) @ inverse`."""
    (a, b), (c, d) = rows, columns
    return inverse[np.ix_(a, c)] * inverse[np.ix_(b, d)] + inverse[np.ix_(a, d)] * inverse[np.ix_(b, c)]
