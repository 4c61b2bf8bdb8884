"""Tests by linear regression, for pairs with a continuous end: Fisher's z, and Wilks' test of several terms.

Only sums of products are needed. They are computed once for all the questions that leave out the
same rows, and the regressions of all questions of one shape are solved together.
With weights or clusters, the variance needs each row's residuals, so questions go one at a time.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tasp.budget import Budget
from tasp.evidence.associations import (
    FEWEST_ROWS,
    ROWS_PER_TERM,
    Associations,
    Fault,
    Floats,
    Integers,
    Uncomputable,
)
from tasp.evidence.design import Sampling, Verdict, orthonormal
from tasp.evidence.question import Question
from tasp.evidence.rows.table import Table
from tasp.study.datasets import ColumnType

# A term is collinear with others if they leave less than this share of its variance unexplained.
_COLLINEAR = 1e-6
_CONSTANT = 1e-13
_MOST_NUMBERS = 2_000_000


class LinearTest:
    def __init__(self, table: Table) -> None:
        self.table = table
        self._products: Floats = table.design @ table.design.T

    def __call__(self, questions: Sequence[Question], budget: Budget) -> Associations:
        """Regress one end on the other and on what is given. At most one end may be categorical."""
        table, found = self.table, Associations.blank(len(questions))
        unordered = {v for v, kind in table.types.items() if kind is ColumnType.CATEGORICAL}
        layouts: list[list[int]] = []
        shapes: dict[tuple[int, int, bool], list[int]] = defaultdict(list)
        for index, (x, y, given) in enumerate(questions):
            if y in unordered:
                x, y = y, x
            layouts.append(table.terms(given) + table.as_end[x] + table.as_end[y])
            shapes[len(layouts[-1]), len(table.as_end[x]), x not in unordered].append(index)

        for (size, width, signed), indices in shapes.items():
            step = max(1, _MOST_NUMBERS // size**2)
            for part in (indices[start : start + step] for start in range(0, len(indices), step)):
                gaps = [
                    (1 << x | 1 << y | given) & table.gappy for x, y, given in (questions[i] for i in part)
                ]
                products = self._gather(np.array([layouts[i] for i in part]), gaps, budget)
                regress(products, width, signed, found, np.array(part))
        if table.sampling is not None:
            self._redo_by_design(table.sampling, questions, found, budget)
        return found

    def _redo_by_design(
        self, sampling: Sampling, questions: Sequence[Question], found: Associations, budget: Budget
    ) -> None:
        """Test again what could be computed. Questions with the same set and the same rows share a fit."""
        table, sharing = self.table, defaultdict(list)
        for index in np.flatnonzero(found.fault == 0).tolist():
            x, y, given = questions[index]
            sharing[given, (1 << x | 1 << y | given) & table.gappy].append(index)
        for (given, gaps), indices in sharing.items():
            fit = _WeightedFit(table, sampling, given, gaps)
            for index in indices:
                budget.check()
                try:
                    verdict = fit.test(*questions[index][:2])
                except Uncomputable as error:
                    found.fail(index, error.fault)
                else:
                    found.enter(index, *verdict._replace(sign=verdict.sign * abs(found.sign[index])))

    def _gather(self, layouts: Integers, gaps: Sequence[int], budget: Budget) -> Floats:
        """Return each question's sums of products over the rows that are complete for it."""
        budget.check()
        products = self._products[layouts[:, :, None], layouts[:, None, :]]
        sharing = defaultdict(list)
        for index, gap in enumerate(gaps):
            if gap:
                sharing[gap].append(index)
        for gap, indices in sharing.items():
            budget.check()
            terms = np.unique(layouts[indices])
            at = np.searchsorted(terms, layouts[indices])
            kept = self.table.design[terms] * self.table.complete(gap)
            products[indices] = (kept @ kept.T)[at[:, :, None], at[:, None, :]]
        return products


class _WeightedFit:
    """Weighted least squares on one set, in the rows that have no gap in some variables."""

    def __init__(self, table: Table, sampling: Sampling, given: int, gaps: int) -> None:
        self._table, self._rows = table, table.complete(gaps)
        self._sampling = sampling.within(self._rows)
        self._basis = orthonormal(self._terms(table.terms(given)), self._sampling.weights)

    def test(self, x: int, y: int) -> Verdict:
        first, second = self._residuals(x), self._residuals(y) * len(self._sampling.weights) ** 0.5
        return self._sampling.test(first, second, self._spare)

    @cached_property
    def _spare(self) -> float:
        return self._sampling.spare(self._basis)

    def _terms(self, terms: list[int]) -> Floats:
        return self._table.design[terms].compress(self._rows, axis=1)

    def _residuals(self, v: int) -> Floats:
        """Return what the set leaves of a variable's terms, made orthonormal."""
        terms, weights = self._terms(self._table.as_end[v]), self._sampling.weights
        left = terms - ((terms * weights) @ self._basis.T) @ self._basis
        residuals = orthonormal(left, weights, _CONSTANT * len(weights))
        if not len(residuals):
            raise Uncomputable(Fault.COLLINEAR)
        return residuals


def regress(products: Floats, width: int, signed: bool, found: Associations, at: Integers) -> None:
    """Enter tests `at` these places of `found`, from a matrix of sums of products for each, and no rows.

    The terms are eliminated in their order: the intercept, whose square is the number of rows,
    those given, `width` terms of x, and then y. `signed` says that x has an order. `products` is overwritten.
    """
    size = products.shape[1]
    first, rows = size - 1 - width, products[:, 0, 0].copy()
    raw = np.einsum("qii->qi", products).copy()
    _eliminate(products, 0, np.zeros(len(at)))
    spread = np.einsum("qii->qi", products).copy()
    varies = spread > _CONSTANT * raw
    floor = np.where(varies, _COLLINEAR * spread, np.inf)

    adjusted = sum((_eliminate(products, t, floor[:, t]) for t in range(1, first)), np.zeros(len(at)))
    before, sign = products[:, -1, -1].copy(), np.where(products[:, -1, first] < 0, -1.0, 1.0)
    df = sum((_eliminate(products, t, floor[:, t]) for t in range(first, size - 1)), np.zeros(len(at)))
    after = products[:, -1, -1]

    fault = np.select(
        [
            rows < np.maximum(FEWEST_ROWS, ROWS_PER_TERM * (adjusted + df + 1)),
            ~varies[:, -1] | ~varies[:, first:-1].any(axis=1),
            (df == 0) | (after <= floor[:, -1]),
        ],
        [Fault.FEW_ROWS, Fault.CONSTANT, Fault.COLLINEAR],
    )
    found.fault[at] = fault
    fine = fault == 0
    unexplained, spare, df = np.minimum(after[fine] / before[fine], 1), (rows - adjusted)[fine], df[fine]
    if signed:
        statistic = (spare - 3) * np.arctanh(np.sqrt(1 - unexplained)) ** 2
    else:
        statistic = (spare - 2 - df / 2) * -np.log(unexplained)  # With Bartlett's correction.
    found.enter(at[fine], statistic, df, sign[fine] * signed, rows[fine], (spare - 3) ** -0.5)


def _eliminate(products: Floats, term: int, floor: Floats) -> Floats:
    """Take a term out of the later ones. Return 1, or 0 where no more than `floor` was left of it."""
    pivot, column = products[:, term, term], products[:, term + 1 :, term]
    used = pivot > floor
    scaled = column / np.where(used, pivot, np.inf)[:, None]
    products[:, term + 1 :, term + 1 :] -= scaled[:, :, None] * column[:, None, :]
    return used.astype(float)
