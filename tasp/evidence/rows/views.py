"""The associations in a table of rows, in each view of its variables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tasp.budget import Budget
from tasp.evidence.associations import Associations, Floats
from tasp.evidence.pooling import across_imputations
from tasp.evidence.question import Question
from tasp.evidence.rows.builtin import BuiltinTest
from tasp.evidence.rows.contrasts import SizedTest
from tasp.evidence.rows.scores import scored
from tasp.evidence.rows.table import Table
from tasp.evidence.source import Measure, Method, View
from tasp.study.datasets import ColumnType, RowSet


class RowTest:
    """Tests each imputation, and combines them. A table is laid out when it is first asked."""

    def __init__(
        self, dataset: RowSet, curved: Sequence[str], names: Sequence[str], method: Method, view: View
    ) -> None:
        if view is not View.VALUES or method == "rank":
            dataset = scored(dataset)
        if view in (View.LINEAR, View.SQUARES):
            dataset, method = _numeric(dataset), "auto"
        if view is View.SQUARES:
            dataset, names = _with_squares(dataset, curved), (*names, *map(_square, names))
        self._dataset, self._names, self._method, self._view = dataset, names, method, view
        self._tests: dict[int, Measure] = {}

    def __call__(self, questions: Sequence[Question], budget: Budget) -> Associations:
        parts = []
        for number, values in enumerate(self._dataset.imputations):
            budget.check()
            if number not in self._tests:
                self._tests[number] = self._open(Table(self._dataset, values, self._names))
            parts.append(self._tests[number](questions, budget))
        return across_imputations(parts)

    def _open(self, table: Table) -> Measure:
        if isinstance(self._method, str):
            test = BuiltinTest(self._method, table)
            return SizedTest(test) if self._view is View.SCORES else test
        from tasp.evidence.rows.custom import CustomTest

        return CustomTest(self._method, table)


def _numeric(dataset: RowSet) -> RowSet:
    types = {
        name: kind if kind is ColumnType.CATEGORICAL else ColumnType.CONTINUOUS
        for name, kind in dataset.types.items()
    }
    return replace(dataset, types=types)


def _square(name: str) -> str:
    """No user's variable can have this name."""
    return f"\0{name}"


def _with_squares(dataset: RowSet, names: Sequence[str]) -> RowSet:
    at = [dataset.variables.index(name) for name in names]

    def widened(table: Floats) -> Floats:
        columns = table[:, at]
        mean = np.nansum(columns, axis=0) / np.maximum((~np.isnan(columns)).sum(axis=0), 1)
        return np.hstack([table, (columns - mean) ** 2])

    squares = list(map(_square, names))
    return replace(
        dataset,
        variables=(*dataset.variables, *squares),
        types={**dataset.types, **dict.fromkeys(squares, ColumnType.CONTINUOUS)},
        imputations=tuple(map(widened, dataset.imputations)),
    )
