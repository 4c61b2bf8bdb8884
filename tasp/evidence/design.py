"""The variance of a test under sampling weights and clusters.

Every built-in test asks whether residuals of x and y covary. With a design, the residuals come from
weighted fits, and the variance of their weighted products is taken from how the totals of the clusters
vary. One contrast then has Student's t. Several have the second-order correction of Rao and Scott
(1984) with its F distribution, which unlike a Wald test holds its level in few clusters.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri, fdtrc

from tasp.evidence.associations import SMALLEST_P, Fault, Floats, Integers, Uncomputable

MOST_CONTRASTS = 1000
_FEWEST_SPARE_CLUSTERS = 3
_NUMBERS_AT_ONCE = 2_000_000


class Verdict(NamedTuple):
    """What `Associations.enter` takes."""

    statistic: float
    df: float
    sign: float
    rows: float
    error: float | None = None
    estimate: float | None = None
    freedom: float = np.inf


class Sampling:
    """The weights and clusters of some rows, in which those of a cluster are next to each other."""

    def __init__(self, weights: Floats, clusters: NDArray[np.int64] | None) -> None:
        self.weights = weights / weights.mean() if len(weights) else weights
        """Their mean is 1."""
        self._clusters = clusters
        self._starts: Integers = (
            np.arange(len(weights)) if clusters is None else np.flatnonzero(np.diff(clusters, prepend=-1))
        )

    def within(self, rows: NDArray[np.bool_]) -> "Sampling":
        if rows.all():
            return self
        return Sampling(self.weights[rows], None if self._clusters is None else self._clusters[rows])

    def spare(self, basis: Floats) -> float:
        """Return the clusters that are left to estimate a variance from, after a fit to these terms.

        The terms are orthonormal under the weights. One that is the same throughout each cluster, as the
        intercept is, uses up a whole cluster, and one that varies only inside them uses up none.
        """
        totals = self._totals(basis * self.weights)
        spare = len(self._starts) - float((totals**2 / self._totals(self.weights)).sum())
        if spare < _FEWEST_SPARE_CLUSTERS:
            raise Uncomputable(Fault.FEW_CLUSTERS)
        return spare

    def test(
        self,
        first: Floats,
        second: Floats,
        spare: float,
        *,
        contrasts: Floats | None = None,
        counted: int | None = None,
    ) -> Verdict:
        """Test whether two sets of residuals covary.

        The weighted sums of their products, or the `contrasts` of those, would have unit variance if the
        rows were a simple sample. Residuals of counts give how many of these sums are free as `counted`.
        """
        size = len(first) * len(second) if contrasts is None else len(contrasts)
        score, squares, simple = np.zeros(size), np.zeros((size, size)), 0.0
        for rows, starts in self._blocks(len(first) * len(second)):
            products = (first[:, None, rows] * second[None, :, rows]).reshape(-1, rows.stop - rows.start)
            products = products if contrasts is None else contrasts @ products
            weighted = products * self.weights[rows]
            totals = weighted if self._clusters is None else np.add.reduceat(weighted, starts, axis=1)
            score += totals.sum(axis=1)
            squares += totals @ totals.T
            simple += float(np.vdot(weighted, products))
        clusters, rows_used, chi_squared = len(self._starts), len(self.weights), float(score @ score)
        variance = (squares - np.outer(score, score) / clusters) * clusters / spare
        total, df = float(np.trace(variance)), counted or size
        if not total > 1e-9 * df:
            raise Uncomputable(Fault.COLLINEAR)
        freedom = total**2 / float(np.vdot(variance, variance))
        if counted:
            # A rare cell that happens to be empty shows no variance. So the rows give only the design
            # effect, the ratio of two variances that both miss that cell, and the model gives the rest.
            total *= counted / max(simple - chi_squared / rows_used, 1e-9)
        statistic = as_chi_squared(chi_squared / total, freedom, freedom * spare, df)
        error, estimate = (total / df / rows_used) ** 0.5, (chi_squared / rows_used) ** 0.5
        if size > 1:
            return Verdict(statistic, df, 0.0, error**-2, error, estimate, spare)
        sign = 1.0 if score[0] >= 0 else -1.0
        estimate = float(np.arctanh(min(chi_squared / rows_used, 1 - 1e-9) ** 0.5))
        rows_as_telling = (estimate / statistic**0.5 if statistic > 1e-6 else error) ** -2
        return Verdict(statistic, df, sign, rows_as_telling, error, sign * estimate, spare)

    def error(self, influence: Floats, spare: float) -> float:
        """Return the standard error of an estimate that errs by the weighted mean of `influence`."""
        totals = self._totals(influence * self.weights)
        return float(np.sqrt(totals.var() / spare)) * len(totals) / len(influence)

    def _totals(self, values: Floats) -> Floats:
        return values if self._clusters is None else np.add.reduceat(values, self._starts, axis=-1)

    def _blocks(self, width: int) -> Iterator[tuple[slice, Integers]]:
        """Yield runs of whole clusters that are small enough to hold, and where each cluster starts."""
        size, starts = len(self.weights), self._starts
        cuts = np.unique(np.searchsorted(starts, [*range(0, size, max(1, _NUMBERS_AT_ONCE // width)), size]))
        for low, high in pairwise(cuts.tolist()):
            end = size if high == len(starts) else int(starts[high])
            yield slice(int(starts[low]), end), starts[low:high] - starts[low]


def as_chi_squared(f: float, above: float, below: float, df: int) -> float:
    """Return the chi-squared statistic with `df` degrees of freedom that has the p-value of this F."""
    if (p := float(fdtrc(above, below, f))) > SMALLEST_P:
        return float(chdtri(df, p))
    return max(float(chdtri(df, SMALLEST_P)), below * float(np.log1p(above * f / below)))


def orthonormal(terms: Floats, weights: Floats | None = None, least: float | None = None) -> Floats:
    """Return a basis of the terms. It leaves out those that are collinear: of a variance under `least`."""
    spread, axes = np.linalg.eigh((terms if weights is None else terms * weights) @ terms.T)
    kept = spread > (1e-10 * spread[-1] if least is None else least)
    basis: Floats = (axes[:, kept] / np.sqrt(spread[kept])).T @ terms
    return basis
