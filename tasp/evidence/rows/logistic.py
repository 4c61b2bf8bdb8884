"""A score test for two discrete ends, given variables of any type.

Each end is fitted to the given variables by multinomial logistic regression, and the test asks
whether the residuals covary. Their covariance is zero under independence if either fit is right.
With nothing given it is Pearson's chi-squared test or, for ordinal ends, the test for trend.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tasp.budget import Budget
from tasp.evidence.associations import FEWEST_ROWS, ROWS_PER_TERM, Fault, Floats, Integers, Uncomputable
from tasp.evidence.design import MOST_CONTRASTS, Sampling, Verdict, orthonormal
from tasp.evidence.rows.table import Table
from tasp.study.datasets import ColumnType

# A contrast is left out if its variance, about the expected count in its rarest cell, is below this.
_LEAST_INFORMATION = 1.0
_MOST_STEPS = 40
_MOST_CACHED_NUMBERS = 4_000_000
_NUMBERS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class _Fit:
    residuals: Floats
    """Scores by rows."""
    scores: Floats
    """Scores by categories."""
    expected: Floats
    """The probabilities of the categories, by rows."""
    terms: int
    spare: float
    """With a design, the clusters that the fit leaves."""

    def covariances(self, rows: slice) -> Floats:
        """Return pairs of scores by rows, as the model has them."""
        return self._all_covariances if rows.stop - rows.start == self.expected.shape[1] else self._of(rows)

    @cached_property
    def _all_covariances(self) -> Floats:
        return self._of(slice(None))

    def _of(self, rows: slice) -> Floats:
        scores, expected = self.scores, self.expected[:, rows]
        means = scores @ expected
        squares = (scores[:, None] * scores[None, :]).reshape(-1, len(expected)) @ expected
        covariances: Floats = squares - (means[:, None] * means[None, :]).reshape(squares.shape)
        return covariances


class LogisticTest:
    def __init__(self, table: Table) -> None:
        self.table = table
        self._fits: dict[tuple[int, int, int], _Fit] = {}
        self._cached = 0

    def __call__(self, x: int, y: int, given: int, budget: Budget) -> Verdict:
        table = self.table
        gaps = (1 << x | 1 << y | given) & table.gappy
        sampling = table.sampling and table.sampling.within(table.complete(gaps))
        first, second = (self._fit(v, given, gaps, sampling, budget) for v in (x, y))
        (a, rows), b = first.residuals.shape, len(second.residuals)
        if a * b > MOST_CONTRASTS:
            raise Uncomputable(Fault.SPARSE)
        variance = np.zeros((a * a, b * b))
        for part in _parts(rows, max(a, b) ** 2, budget):
            own = first.covariances(part)
            variance += (own * sampling.weights[part] if sampling else own) @ second.covariances(part).T
        information, contrasts = np.linalg.eigh(
            variance.reshape(a, a, b, b).transpose(0, 2, 1, 3).reshape(a * b, a * b)
        )
        kept = information >= _LEAST_INFORMATION
        if not kept.any():
            raise Uncomputable(Fault.SPARSE)
        if sampling:
            scaled = (contrasts[:, kept] / np.sqrt(information[kept])).T
            verdict = sampling.test(
                first.residuals, second.residuals, first.spare, contrasts=scaled, counted=len(scaled)
            )
            return verdict._replace(sign=0.0) if a * b > 1 else verdict
        score = (first.residuals @ second.residuals.T).ravel()
        statistic = ((score @ contrasts[:, kept]) ** 2 / information[kept]).sum()
        sign = 0.0 if a * b > 1 else 1.0 if score[0] >= 0 else -1.0
        return Verdict(float(statistic) * (rows - first.terms) / rows, float(kept.sum()), sign, rows)

    def residuals(self, v: int, given: int, gaps: int, sampling: Sampling | None, budget: Budget) -> Floats:
        """Return what the set leaves of a variable with an order, in the rows without these gaps."""
        residuals: Floats = self._fit(v, given, gaps, sampling, budget).residuals[0]
        return residuals

    def _fit(self, v: int, given: int, gaps: int, sampling: Sampling | None, budget: Budget) -> _Fit:
        if (v, given, gaps) not in self._fits:
            if self._cached > _MOST_CACHED_NUMBERS:
                self._fits, self._cached = {}, 0
            fit = self._fits[v, given, gaps] = _fit(self.table, v, given, gaps, sampling, budget)
            self._cached += fit.residuals.size * (1 + len(fit.scores)) + fit.expected.size
        return self._fits[v, given, gaps]


def _parts(rows: int, width: int, budget: Budget) -> Iterator[slice]:
    """Cut the rows into runs, so that many categories cost time and not memory."""
    step = max(1, _NUMBERS_AT_ONCE // width)
    for start in range(0, rows, step):
        budget.check()
        yield slice(start, min(start + step, rows))


def _fit(table: Table, v: int, given: int, gaps: int, sampling: Sampling | None, budget: Budget) -> _Fit:
    rows = table.complete(gaps)
    codes = table.codes[v][rows]
    if len(codes) < FEWEST_ROWS:
        raise Uncomputable(Fault.FEW_ROWS)
    seen: Integers = np.flatnonzero(np.bincount(codes))
    if len(seen) < 2:
        raise Uncomputable(Fault.CONSTANT)
    weights = sampling.weights if sampling else None
    basis = orthonormal(table.design[table.terms(given)].compress(rows, axis=1), weights)
    if len(codes) < ROWS_PER_TERM * len(basis) * (len(seen) - 1):
        raise Uncomputable(Fault.FEW_ROWS)
    observed = (codes == seen[:, None]).astype(float)
    expected = probabilities(basis, observed, weights, budget)
    if np.abs(observed - expected).max() < 0.5:
        raise Uncomputable(Fault.SEPARATION)

    # Indicators of all categories favour none as the reference. Their scale matches a 0-1 score.
    unordered = table.types[v] is ColumnType.CATEGORICAL
    scores = np.eye(len(seen)) / np.sqrt(2) if unordered else seen[None, :].astype(float)
    spare = sampling.spare(basis) if sampling else len(codes) - len(basis)
    return _Fit(scores @ observed - scores @ expected, scores, expected, len(basis), spare)


def probabilities(basis: Floats, observed: Floats, weights: Floats | None, budget: Budget) -> Floats:
    """Maximise the likelihood by Newton's method. Under separation the probabilities still converge."""
    (terms, rows), free = basis.shape, len(observed) - 1
    counted, rooted = (observed, basis) if weights is None else (observed * weights, basis * np.sqrt(weights))
    heavy, totals = basis if weights is None else basis * weights, counted.sum(axis=1)
    logits = np.repeat(np.log(totals / totals[0])[:, None], rows, axis=1)
    expected, likelihood = _evaluate(logits, counted, weights)
    for _ in range(_MOST_STEPS):
        gradient = ((observed - expected)[1:] @ heavy.T).ravel()
        hessian = 1e-12 * np.eye(free * terms)
        for part in _parts(rows, free * terms, budget):
            weighted = (expected[1:, None, part] * rooted[:, part]).reshape(free * terms, -1)
            hessian -= weighted @ weighted.T
            for start in range(0, free * terms, terms):
                block = slice(start, start + terms)
                hessian[block, block] += weighted[block] @ rooted[:, part].T
        step = np.linalg.solve(hessian, gradient)
        gain, change = gradient @ step, step.reshape(free, terms) @ basis
        for _ in range(_MOST_STEPS):
            logits[1:] += change
            expected, reached = _evaluate(logits, counted, weights)
            if reached >= likelihood - 1e-9:
                break
            logits[1:] -= change
            change /= 2
        likelihood = reached
        if gain < 1e-3:
            break
    return expected


def _evaluate(logits: Floats, counted: Floats, weights: Floats | None) -> tuple[Floats, float]:
    shifted = logits - logits.max(axis=0)
    odds = np.exp(shifted)
    total = odds.sum(axis=0)
    normalising = np.log(total).sum() if weights is None else np.log(total) @ weights
    return odds / total, float(np.vdot(counted, shifted) - normalising)
