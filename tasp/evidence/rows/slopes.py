"""Least squares in a table of rows, with errors that allow for skew, weights, clusters and imputation.

The errors are sandwich estimates with the leverage correction HC2, taken by cluster, and their degrees of
freedom are Satterthwaite's. Rows that lack the exposure or a confounder are left out. So are those that
lack the outcome, unless other variables tell who lacks it: then it is predicted from them, which is
maximum likelihood for values missing at random.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from tasp.evidence.associations import Floats
from tasp.evidence.design import orthonormal
from tasp.evidence.moments import Regression, Slope
from tasp.evidence.pooling import rubin
from tasp.evidence.rows.scales import standardised, weights_of
from tasp.study.datasets import ColumnType, RowSet

_UNITS_PER_TERM = 10
"""A covariate that only adds precision is taken while there are so many rows, or clusters, for each term."""
_FEW_EVENTS = 10
_TELLING = 0.01
"""The level at which other variables count as telling who lacks the outcome."""

Mask = NDArray[np.bool_]


def slopes(dataset: RowSet, regression: Regression) -> dict[str, Slope]:
    designs, found = [_Design(dataset, table, regression) for table in dataset.imputations], {}
    for y in regression.outcomes:
        each = [slope for design in designs if (slope := design.slope(y))]
        if len(each) == len(designs):
            found[y] = each[0] if len(each) == 1 else _across_imputations(each)
    return found


def _across_imputations(each: Sequence[Slope]) -> Slope:
    estimates, errors, freedom = np.transpose([slope[:3] for slope in each])
    pooled = rubin(estimates / errors[0], (errors / errors[0]) ** 2)
    # Barnard and Rubin (1999): there are no more degrees of freedom than the complete data would have.
    freedom = 1 / (1 / pooled.freedom + (1 + pooled.increase) / freedom.mean())
    error = np.sqrt(pooled.variance) * errors[0]
    return Slope(float(pooled.mean * errors[0]), float(error), float(freedom), each[0].adjusted_for)


class _Fit:
    """Weighted least squares on the rows that are `seen`."""

    def __init__(self, terms: Floats, weights: Floats, seen: Mask) -> None:
        self.terms, self.seen, self.weights = terms, seen, weights * seen
        self.inverse = np.linalg.pinv((terms * self.weights) @ terms.T, 1e-10, hermitian=True)

    def coefficients(self, values: Floats) -> Floats:
        coefficients: Floats = self.inverse @ (self.terms @ (self.weights * np.nan_to_num(values)))
        return coefficients

    def lever(self, on_predictions: Floats) -> Floats:
        """Return the factors of the seen values that give the same sum as these of the predictions."""
        lever: Floats = self.weights * (self.inverse @ (self.terms @ on_predictions) @ self.terms)
        return lever


class _Spread(NamedTuple):
    """What a slope's variance needs besides the residuals."""

    inflation: Floats
    """By cluster, for the share of its residuals that the fit has taken."""
    freedom: float


class _Design:
    """One imputation, with the terms that are the same for every outcome. All is in standard deviations."""

    def __init__(self, dataset: RowSet, table: Floats, regression: Regression) -> None:
        self._dataset, self._x = dataset, regression.exposure
        needed = [dataset.variables.index(name) for name in (self._x, *regression.confounders)]
        rows, weights = ~np.isnan(table[:, needed]).any(axis=1), weights_of(dataset)
        self._weights = weights[rows]
        labels = np.arange(len(table)) if dataset.clusters is None else dataset.clusters
        self._cluster = np.unique(labels[rows], return_inverse=True)[1]
        self._units = int(self._cluster.max(initial=-1)) + 1
        self._columns, self._sizes = {}, {}
        for name, column in zip(dataset.variables, table.T, strict=True):
            values, _, size = standardised(column, weights)
            self._sizes[name] = 1.0 if dataset.types[name] is ColumnType.ORDINAL else size
            if dataset.types[name] is ColumnType.CATEGORICAL:
                values = column == np.arange(1, len(dataset.levels[name]))[:, None]
                values = np.where(np.isnan(column), np.nan, values)
            self._columns[name] = np.atleast_2d(values)[:, rows]
        self._adjusted = list(regression.confounders)
        for name in regression.covariates:
            count = sum(len(self._columns[other]) for other in (*self._adjusted, name))
            if count * _UNITS_PER_TERM <= self._units and np.isnan(self._columns[name]).mean() < 0.5:
                self._adjusted.append(name)
        # A covariate is unrelated to the exposure, so its gaps may take any one value.
        others = (np.nan_to_num(self._columns[name]) for name in self._adjusted)
        self._terms = np.vstack([np.ones(len(self._weights)), *others, self._columns[self._x]])
        self._known: tuple[_Fit, Floats, _Spread] | None = None

    def slope(self, y: str) -> Slope | None:
        """Return None where the rows cannot show it."""
        values = self._columns[y][0]
        seen = ~np.isnan(values)
        if len(np.unique(self._cluster[seen])) < 4 or seen.sum() < len(self._terms) + 3:
            return None
        if not (self._known and np.array_equal(self._known[0].seen, seen)):
            self._known = self._plain(seen)
        if self._known is None:
            return None
        fit, lever, spread = self._known
        residuals = np.nan_to_num(values - fit.coefficients(values) @ fit.terms)
        estimate, influence = float(lever @ np.nan_to_num(values)), lever * residuals
        if telling := self._telling(y, seen):
            estimate, influence, spread = self._predicted([*telling, values])
        variance = float(np.bincount(self._cluster, influence) ** 2 @ spread.inflation)
        if self._dataset.types[y] is ColumnType.BINARY:
            # An arm that happens to have no event shows no variance of its own.
            share = float((values[seen] > 0).mean())
            if spread.freedom * min(share, 1 - share) < _FEW_EVENTS:
                variance = max(variance, float(lever @ lever * np.average(residuals**2, weights=fit.weights)))
        if np.ptp(values[seen]) == 0:
            return None
        size = self._sizes[y] / self._sizes[self._x]
        return Slope(
            estimate * size, max(variance, 1e-20) ** 0.5 * size, spread.freedom, tuple(self._adjusted)
        )

    def _plain(self, seen: Mask) -> tuple[_Fit, Floats, _Spread] | None:
        fit = _Fit(self._terms, self._weights, seen)
        lever = fit.weights * (fit.inverse[-1] @ fit.terms)
        if abs(lever @ fit.terms[-1] - 1) > 1e-6:  # The other terms determine the exposure.
            return None
        spread = self._spread(fit, lever)
        return (fit, lever, spread) if spread.freedom >= 1 else None

    def _spread(self, fit: _Fit, lever: Floats) -> _Spread:
        totals = np.array([np.bincount(self._cluster, lever * term) for term in fit.terms])
        own = np.bincount(self._cluster, lever**2 / self._weights) + 1e-300
        left = np.maximum(1 - (totals * (fit.inverse @ totals)).sum(axis=0) / own, 0.01)
        shares = np.bincount(self._cluster, lever**2) + np.bincount(self._cluster, lever) ** 2
        return _Spread(1 / left, float(shares @ left * shares.sum() / (shares @ shares)))

    def _telling(self, y: str, seen: Mask) -> list[Floats]:
        """Return the columns with fewer gaps than the outcome, fullest first, if they tell who lacks it."""
        if seen.all():
            return []
        others = [
            c for name, own in self._columns.items() if name not in (y, self._x, *self._adjusted) for c in own
        ]
        others = sorted(
            (c for c in others if np.isnan(c).sum() < (~seen).sum()), key=lambda c: np.isnan(c).sum()
        )
        others = others[: max(seen.sum() // _UNITS_PER_TERM - len(self._terms), 0)]
        # Who lacks one value often lacks another, and that alone says nothing of the values.
        gaps = [np.isnan(column) for column in others if np.isnan(column).any()]
        narrow = orthonormal(np.vstack([self._terms, *gaps]))
        wide = orthonormal(np.vstack([narrow, *(np.nan_to_num(c) / len(c) ** 0.5 for c in others)]))
        left = seen - (narrow @ seen) @ narrow
        statistic = ((wide @ left) ** 2).sum() / max(left.var(), 1e-12)
        return (
            others
            if len(wide) > len(narrow) and chdtrc(len(wide) - len(narrow), statistic) < _TELLING
            else []
        )

    def _predicted(self, columns: Sequence[Floats]) -> tuple[float, Floats, _Spread]:
        """Fill the gaps of each column from those before it. The last is the outcome.

        Each row's influence on the slope is then traced back through all those fits.
        """
        terms, first = np.vstack([self._terms, *columns]), len(self._terms)
        steps = []
        for at in range(first, len(terms)):
            if not (seen := ~np.isnan(terms[at])).all():
                fit = _Fit(terms[:at], self._weights, seen)
                coefficients = fit.coefficients(terms[at])
                terms[at, ~seen] = coefficients @ terms[:at, ~seen]
                steps.append((at, fit, coefficients))
        whole, levers = _Fit(self._terms, self._weights, np.ones(terms.shape[1], bool)), np.zeros_like(terms)
        levers[-1] = whole.weights * (whole.inverse[-1] @ whole.terms)
        influence = levers[-1] * (terms[-1] - whole.coefficients(terms[-1]) @ whole.terms)
        for at, fit, coefficients in reversed(steps):
            lever = fit.lever(levers[at] * ~fit.seen)
            influence += lever * (terms[at] - coefficients @ fit.terms)
            levers[:at] += np.outer(coefficients, levers[at] * ~fit.seen - lever)
        last = steps[-1][1]
        return float(levers[-1] @ terms[-1]), influence, self._spread(last, last.lever(levers[-1]))
