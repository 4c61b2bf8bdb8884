"""The sizes that sums of products cannot give: those with a design, and those with a binary or rare end.

The error of such a correlation depends on more than the number of rows, so it is taken from each row's
influence. A binary end also gets its contrast: by least squares, or for two by logistic regression.
"""

from collections.abc import Sequence
from math import prod

import numpy as np

from tasp.budget import Budget
from tasp.evidence.associations import Associations, Fault, Floats, Integers, Scale, Uncomputable
from tasp.evidence.design import Sampling, orthonormal
from tasp.evidence.question import Question
from tasp.evidence.rows.builtin import BuiltinTest
from tasp.evidence.rows.linear import WeightedFit
from tasp.evidence.rows.logistic import probabilities
from tasp.graphs.bits import mask_of
from tasp.study.datasets import ColumnType


class SizedTest:
    """Gives the p-values of a built-in test, with these sizes."""

    def __init__(self, test: BuiltinTest) -> None:
        self.test, self.table = test, test.table
        self.grouped = mask_of(v for v in test.table.values if self._forms_groups(v))
        """The variables that are binary or have categories, and those that have one value in most rows."""

    def __call__(self, questions: Sequence[Question], budget: Budget) -> Associations:
        found = self.test(questions, budget)
        for at, (x, y, given) in enumerate(questions):
            if not found.fault[at] and (self.table.sampling or (1 << x | 1 << y) & self.grouped):
                budget.check()
                try:
                    _Pair(self, x, y, given, budget).enter(found, at)
                except Uncomputable as error:
                    found.fail(at, error.fault)
        return found

    def _forms_groups(self, v: int) -> bool:
        counts = _counts(self.table.values[v][self.table.complete(1 << v)])
        unordered = self.table.types[v] is ColumnType.CATEGORICAL
        return len(counts) > 1 and bool(unordered or len(counts) == 2 or 2 * counts.max() > counts.sum())


class _Pair:
    """One question, in the rows that are complete for it."""

    def __init__(self, sized: SizedTest, x: int, y: int, given: int, budget: Budget) -> None:
        table = self._table = sized.table
        self._test, self._ends, self._given, self._budget = sized.test, (x, y), given, budget
        self._gaps = (1 << x | 1 << y | given) & table.gappy
        self._rows = table.complete(self._gaps)
        whole = table.sampling or Sampling(np.ones(table.size), None)
        self._sampling, self._fit = whole.within(self._rows), WeightedFit(table, whole, given, self._gaps)
        self._weights = self._sampling.weights
        self._groups = {v: table.values[v][self._rows] for v in (x, y) if sized.grouped >> v & 1}

    def enter(self, found: Associations, at: int) -> None:
        if found.sign[at]:
            found.estimate[at], found.error[at] = self._correlation()
        if not self._groups:
            return
        scale = Scale.ODDS if len(self._groups) == 2 else Scale.DIFFERENCE
        binary = [v for v, column in self._groups.items() if len(_counts(column)) == 2]
        if len(binary) == 2:
            found.enter_contrast(at, scale, *self._log_odds_ratio(), found.freedom[at])
        elif binary and scale is Scale.DIFFERENCE:
            found.enter_contrast(at, scale, *self._difference(binary[0]), found.freedom[at])
        else:
            found.enter_spread(at, scale, prod(map(self._spread, self._groups)))

    def _mean(self, values: Floats) -> float:
        return float(values @ self._weights) / len(values)

    def _standard(self, residuals: Floats) -> Floats:
        return residuals / float(np.sqrt(self._mean(residuals**2)))

    def _error(self, influence: Floats) -> float:
        return self._sampling.error(influence, self._fit.spare)

    def _correlation(self) -> tuple[float, float]:
        """Return Fisher's z of the residuals that the test compared, and its error."""
        table = self._table
        if self._test.name != "fisherz" and all(v in table.codes for v in self._ends):
            design = table.sampling and self._sampling
            left = [
                self._test.logistic.residuals(v, self._given, self._gaps, design, self._budget)
                for v in self._ends
            ]
        else:
            left = [self._fit.residuals(v)[0] * self._direction(v) for v in self._ends]
        a, b = map(self._standard, left)
        r = float(np.clip(self._mean(a * b), -1 + 1e-9, 1 - 1e-9))
        error = self._error(a * b - r * (a**2 + b**2) / 2) / (1 - r**2)
        # A rare cell that happens to be empty shows no variance.
        least = 1e-9 if table.sampling else (self._fit.spare - 2) ** -0.5
        return float(np.arctanh(r)), max(error, least)

    def _direction(self, v: int) -> float:
        return float(np.sign(self._mean(self._fit.residuals(v)[0] * self._table.values[v][self._rows])))

    def _difference(self, binary: int) -> tuple[float, float]:
        other = sum(self._ends) - binary
        group, value = (
            self._standard(self._fit.residuals(v)[0]) * self._direction(v) for v in (binary, other)
        )
        spread, r = self._mean(group * self._indicator(binary)), self._mean(group * value)
        left, slope = self._standard(value - r * group), r / np.sqrt(1 - r**2)
        if self._table.sampling:
            error = self._error(group * left - slope * (left**2 - 1) / 2)
        else:
            error = np.sqrt((1 + slope**2 / 2) / (self._fit.spare - 1))
        return slope / spread, error / spread

    def _log_odds_ratio(self) -> tuple[float, float]:
        """Regress the rarer end on the other, so that neither names nor order choose the model."""
        y, x = map(self._indicator, sorted(self._ends, key=self._rarity))
        table, weights = self._table, self._weights
        given = orthonormal(table.design[table.terms(self._given)].compress(self._rows, axis=1), weights)
        own = x - ((x * weights) @ given.T) @ given
        if (length := float(np.sqrt(own**2 @ weights))) < 1e-6:
            raise Uncomputable(Fault.COLLINEAR)
        basis = np.vstack([given, own / length])
        risks = np.maximum(probabilities(basis, np.array([1 - y, y]), weights, self._budget), 1e-300)
        information = (basis * weights * risks[0] * risks[1]) @ basis.T
        row = np.linalg.inv(information + 1e-12 * np.eye(len(basis)))[-1]
        error = float(np.sqrt(row[-1]))
        if table.sampling and len(_counts(2 * x + y)) == 4:
            error = self._error(row @ basis * (y - risks[1]) * len(y))
        return float(np.log(risks[1] / risks[0]) * weights @ basis[-1]) / length, error / length

    def _indicator(self, v: int) -> Floats:
        return np.asarray(self._groups[v] == self._groups[v].max(), float)

    def _rarity(self, v: int) -> tuple[float, float]:
        """Of two ends that are as rare, the one that the set explains better comes first."""
        left = self._mean(self._standard(self._fit.residuals(v)[0]) * self._indicator(v))
        return round(self._spread(v), 12), abs(left)

    def _spread(self, v: int) -> float:
        """Set the rarest category against the rest, or with an order the commonest value."""
        shares = np.bincount(np.unique(self._groups[v], return_inverse=True)[1], self._weights) / len(
            self._weights
        )
        share = shares.min() if self._table.types[v] is ColumnType.CATEGORICAL else shares.max()
        return float(np.sqrt(share * (1 - share)))


def _counts(column: Floats) -> Integers:
    return np.unique(column, return_counts=True)[1]
