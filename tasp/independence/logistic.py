"""A score test for two discrete ends, given variables of any type.

Each end is fitted to the given variables by multinomial logistic regression, and the test asks
whether the residuals covary. Their covariance is zero under independence if either fit is right.
With nothing given it is Pearson's chi-squared test or, for ordinal ends, the test for trend.
"""

from typing import NamedTuple

import numpy as np

from tasp.budget import Budget
from tasp.independence.outcomes import FEWEST_ROWS, ROWS_PER_TERM, Fault, Floats, Uncomputable
from tasp.independence.table import Table
from tasp.study.datasets import ColumnType

# A contrast is left out if its variance, about the expected count in its rarest cell, is below this.
_LEAST_INFORMATION = 1.0
_MOST_CONTRASTS = 1000
_MOST_STEPS = 40
_MOST_CACHED_NUMBERS = 4_000_000


class _Fit(NamedTuple):
    residuals: Floats
    """Scores by rows."""
    covariances: Floats
    """Pairs of scores by rows, as the model has them."""
    terms: int


class LogisticTest:
    def __init__(self, table: Table) -> None:
        self.table = table
        self._fits: dict[tuple[int, int, int], _Fit] = {}
        self._cached = 0

    def __call__(self, x: int, y: int, given: int, budget: Budget) -> tuple[float, float, float, float]:
        """Return the statistic, degrees of freedom, sign and rows."""
        gaps = (1 << x | 1 << y | given) & self.table.gappy
        first, second = (self._fit(v, given, gaps, budget) for v in (x, y))
        (a, rows), b = first.residuals.shape, len(second.residuals)
        if a * b > _MOST_CONTRASTS:
            raise Uncomputable(Fault.SPARSE)
        score = (first.residuals @ second.residuals.T).ravel()
        variance = (first.covariances @ second.covariances.T).reshape(a, a, b, b).transpose(0, 2, 1, 3)
        information, contrasts = np.linalg.eigh(variance.reshape(a * b, a * b))
        kept = information >= _LEAST_INFORMATION
        if not kept.any():
            raise Uncomputable(Fault.SPARSE)
        statistic = ((score @ contrasts[:, kept]) ** 2 / information[kept]).sum()
        sign = 0.0 if a * b > 1 else 1.0 if score[0] >= 0 else -1.0
        return float(statistic) * (rows - first.terms) / rows, float(kept.sum()), sign, rows

    def _fit(self, v: int, given: int, gaps: int, budget: Budget) -> _Fit:
        if (v, given, gaps) not in self._fits:
            if self._cached > _MOST_CACHED_NUMBERS:
                self._fits, self._cached = {}, 0
            fit = self._fits[v, given, gaps] = _fit(self.table, v, given, gaps, budget)
            self._cached += fit.residuals.size + fit.covariances.size
        return self._fits[v, given, gaps]


def _fit(table: Table, v: int, given: int, gaps: int, budget: Budget) -> _Fit:
    rows = table.complete(gaps)
    codes = table.codes[v][rows]
    if len(codes) < FEWEST_ROWS:
        raise Uncomputable(Fault.FEW_ROWS)
    seen = np.flatnonzero(np.bincount(codes))
    if len(seen) < 2:
        raise Uncomputable(Fault.CONSTANT)
    basis = _orthonormal(table.design[table.terms(given)].compress(rows, axis=1))
    if len(codes) < ROWS_PER_TERM * len(basis) * (len(seen) - 1):
        raise Uncomputable(Fault.FEW_ROWS)
    observed = (codes == seen[:, None]).astype(float)
    expected = _probabilities(basis, observed, budget)
    if np.abs(observed - expected).max() < 0.5:
        raise Uncomputable(Fault.SEPARATION)

    # Indicators of all categories favour none as the reference. Their scale matches a 0-1 score.
    unordered = table.types[v] is ColumnType.CATEGORICAL
    scores = np.eye(len(seen)) / np.sqrt(2) if unordered else seen[None, :].astype(float)
    means = scores @ expected
    squares = (scores[:, None] * scores[None, :]).reshape(-1, len(seen)) @ expected
    covariances = squares - (means[:, None] * means[None, :]).reshape(squares.shape)
    return _Fit(scores @ observed - means, covariances, len(basis))


def _orthonormal(terms: Floats) -> Floats:
    """Return a basis of the terms, which leaves out any that are collinear."""
    spread, axes = np.linalg.eigh(terms @ terms.T)
    kept = spread > 1e-10 * spread[-1]
    basis: Floats = (axes[:, kept] / np.sqrt(spread[kept])).T @ terms
    return basis


def _probabilities(basis: Floats, observed: Floats, budget: Budget) -> Floats:
    """Maximise the likelihood by Newton's method. Under separation the probabilities still converge."""
    terms, free = len(basis), len(observed) - 1
    totals = observed.sum(axis=1)
    logits = np.repeat(np.log(totals / totals[0])[:, None], basis.shape[1], axis=1)
    expected, likelihood = _evaluate(logits, observed)
    for _ in range(_MOST_STEPS):
        budget.check()
        gradient = ((observed - expected)[1:] @ basis.T).ravel()
        weighted = (expected[1:, None] * basis).reshape(free * terms, -1)
        hessian = 1e-12 * np.eye(free * terms) - weighted @ weighted.T
        for start in range(0, free * terms, terms):
            block = slice(start, start + terms)
            hessian[block, block] += weighted[block] @ basis.T
        step = np.linalg.solve(hessian, gradient)
        gain, change = gradient @ step, step.reshape(free, terms) @ basis
        for _ in range(_MOST_STEPS):
            logits[1:] += change
            expected, reached = _evaluate(logits, observed)
            if reached >= likelihood - 1e-9:
                break
            logits[1:] -= change
            change /= 2
        likelihood = reached
        if gain < 1e-3:
            break
    return expected


def _evaluate(logits: Floats, observed: Floats) -> tuple[Floats, float]:
    shifted = logits - logits.max(axis=0)
    odds = np.exp(shifted)
    total = odds.sum(axis=0)
    return odds / total, float(np.vdot(observed, shifted) - np.log(total).sum())
