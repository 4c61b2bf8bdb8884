"""The sizes that sums of products cannot give: those with a design, and those with a binary or rare end.

The error of such a correlation depends on more than the number of rows, so it is taken from each row's
influence. A binary end also gets its contrast: by least squares, or for two by logistic regression.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from math import prod, sqrt
from typing import NamedTuple

import numpy as np

from tasp.budget import Budget
from tasp.evidence.associations import Associations, Fault, Floats, Integers, Scale, Uncomputable
from tasp.evidence.design import Sampling, orthonormal
from tasp.evidence.question import Question
from tasp.evidence.rows.builtin import BuiltinTest
from tasp.evidence.rows.logistic import probabilities
from tasp.graphs.bits import mask_of
from tasp.study.datasets import ColumnType


class SizedTest:
    """Gives the p-values of a built-in test, with these sizes."""

    def __init__(self, test: BuiltinTest) -> None:
        table, self.test = test.table, test
        self.sampling = table.sampling or Sampling(np.ones(table.size), None)
        self.groups: dict[int, Integers] = {}
        """Each row's group, for a variable that is binary, has categories, or has one value in most rows."""
        for v, column in table.values.items():
            values, counts = np.unique(column[table.complete(1 << v)], return_counts=True)
            unordered = table.types[v] is ColumnType.CATEGORICAL
            if len(counts) > 1 and (unordered or len(counts) == 2 or 2 * counts.max() > counts.sum()):
                self.groups[v] = np.searchsorted(values, column)

    def __call__(self, questions: Sequence[Question], budget: Budget) -> Associations:
        table, found = self.test.table, self.test(questions, budget)
        grouped, sharing = mask_of(self.groups), defaultdict(list)
        for at, (x, y, given) in enumerate(questions):
            if not found.fault[at] and (table.sampling or (1 << x | 1 << y) & grouped):
                sharing[given, (1 << x | 1 << y | given) & table.gappy].append(at)
        for (given, gaps), places in sharing.items():
            fit = _Fit(self, given, gaps, budget)
            for at in places:
                budget.check()
                try:
                    fit.enter(*questions[at][:2], found, at)
                except Uncomputable as error:
                    found.fail(at, error.fault)
        return found


class _End(NamedTuple):
    residuals: Floats
    """Of least squares, with variance 1."""
    spread: float = 0
    """If it forms groups: the standard deviation of the rarest, or with an order of the commonest."""
    indicator: Floats | None = None
    """If it is binary, 1 for its later level."""


class _Fit:
    """The questions with one set, in the rows that have no gap in some variables."""

    def __init__(self, sized: SizedTest, given: int, gaps: int, budget: Budget) -> None:
        table = self._table = sized.test.table
        self._sized, self._given, self._gaps, self._budget = sized, given, gaps, budget
        self._rows = table.complete(gaps)
        self._sampling = sized.sampling.within(self._rows)
        self._weights = self._sampling.weights
        self._basis = orthonormal(
            table.design[table.terms(given)].compress(self._rows, axis=1), self._weights
        )
        self._ends: dict[int, _End] = {}

    def enter(self, x: int, y: int, found: Associations, at: int) -> None:
        if found.sign[at]:
            found.estimate[at], found.error[at] = self._correlation(x, y)
        ends = self._end(x), self._end(y)
        if not (spreads := [end.spread for end in ends if end.spread]):
            return
        scale = Scale.ODDS if len(spreads) == 2 else Scale.DIFFERENCE
        if sum(end.indicator is not None for end in ends) < len(spreads):
            found.enter_spread(at, scale, prod(spreads))
        else:
            fitted = self._log_odds_ratio if scale is Scale.ODDS else self._difference
            found.enter_contrast(at, scale, *fitted(*sorted(ends, key=self._rarity)), found.freedom[at])

    def _end(self, v: int) -> _End:
        if v not in self._ends:
            table = self._table
            end = _End(self._standard(self._left(table.design[table.as_end[v][0]][self._rows])))
            if v in self._sized.groups:
                groups = self._sized.groups[v][self._rows]
                shares = np.bincount(groups, self._weights) / len(groups)
                shares = shares[shares > 0]
                share = shares.min() if table.types[v] is ColumnType.CATEGORICAL else shares.max()
                end = end._replace(spread=sqrt(max(share * (1 - share), 0)))
                if len(shares) == 2:
                    indicator = (groups == groups.max()).astype(float)
                    end = _End(self._standard(self._left(indicator)), end.spread, indicator)
            self._ends[v] = end
        return self._ends[v]

    def _left(self, values: Floats) -> Floats:
        left: Floats = values - (self._basis @ (values * self._weights)) @ self._basis
        return left

    def _mean(self, values: Floats) -> float:
        return float(values @ self._weights) / len(values)

    def _standard(self, residuals: Floats) -> Floats:
        return residuals / (sqrt(self._mean(residuals**2)) or 1)

    @cached_property
    def _spare(self) -> float:
        return self._sampling.spare(self._basis)

    def _correlation(self, x: int, y: int) -> tuple[float, float]:
        """Return Fisher's z of the residuals that the test compared, and its error."""
        table, test = self._table, self._sized.test
        a, b = self._end(x).residuals, self._end(y).residuals
        if self._given and test.name != "fisherz" and x in table.codes and y in table.codes:
            fit = self._given, self._gaps, table.sampling and self._sampling, self._budget
            a, b = (self._standard(test.logistic.residuals(v, *fit)) for v in (x, y))
        r = min(max(self._mean(a * b), -1 + 1e-9), 1 - 1e-9)
        error = self._sampling.error(a * b - r * (a**2 + b**2) / 2, self._spare) / (1 - r**2)
        # A rare cell that happens to be empty shows no variance.
        least = 1e-9 if table.sampling else (self._spare - 2) ** -0.5
        return float(np.arctanh(r)), max(error, least)

    def _rarity(self, end: _End) -> tuple[bool, float, float]:
        """Put a binary end first: the rarer of two, or else the one that the set explains better."""
        return end.indicator is None, round(end.spread, 12), self._unexplained(end)

    def _unexplained(self, end: _End) -> float:
        """Return the standard deviation that the set leaves of a binary end."""
        return 0 if end.indicator is None else self._mean(end.residuals * end.indicator)

    def _difference(self, binary: _End, other: _End) -> tuple[float, float]:
        r = self._mean(binary.residuals * other.residuals)
        slope, spread = r / sqrt(max(1 - r**2, 1e-12)), self._unexplained(binary)
        if self._table.sampling:
            left = self._standard(other.residuals - r * binary.residuals)
            error = self._sampling.error(binary.residuals * left - slope * (left**2 - 1) / 2, self._spare)
        else:
            error = sqrt((1 + slope**2 / 2) / (self._spare - 1))
        return slope / spread, error / spread

    def _log_odds_ratio(self, rarer: _End, other: _End) -> tuple[float, float]:
        """Regress the rarer end on the other, so that neither names nor order choose the model."""
        y, x, weights = rarer.indicator, other.indicator, self._weights
        assert y is not None and x is not None
        if (length := self._unexplained(other) * sqrt(len(y))) < 1e-6:
            raise Uncomputable(Fault.COLLINEAR)
        basis = np.vstack([self._basis, other.residuals / sqrt(len(y))])
        cells = np.bincount((2 * x + y).astype(np.intp), weights, 4).reshape(2, 2)
        if self._given or not cells.all():
            risks = np.maximum(probabilities(basis, np.array([1 - y, y]), weights, self._budget), 1e-300)
        else:
            risks = (cells.T / cells.sum(axis=1))[:, x.astype(np.intp)]
        information = (basis * (weights * risks[0] * risks[1])) @ basis.T
        row = np.linalg.inv(information + 1e-12 * np.eye(len(basis)))[-1]
        error = sqrt(row[-1])
        if self._table.sampling and cells.all():
            error = self._sampling.error(row @ basis * (y - risks[1]) * len(y), self._spare)
        return float(np.log(risks[1] / risks[0]) * weights @ basis[-1]) / length, error / length
