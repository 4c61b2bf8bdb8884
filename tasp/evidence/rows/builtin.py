"""The built-in tests by name, and the choice among them by column type."""

from collections.abc import Sequence

import numpy as np

from tasp.budget import Budget
from tasp.errors import InputError
from tasp.evidence.associations import Associations, Fault, Uncomputable
from tasp.evidence.design import Verdict
from tasp.evidence.question import Question
from tasp.evidence.rows.counts import g_squared, is_well_filled
from tasp.evidence.rows.linear import LinearTest
from tasp.evidence.rows.logistic import LogisticTest
from tasp.evidence.rows.table import Table
from tasp.graphs.bits import mask_of
from tasp.study.datasets import ColumnType

_UNFIT = {"fisherz": ColumnType.CATEGORICAL, "g2": ColumnType.CONTINUOUS}


class BuiltinTest:
    def __init__(self, name: str, table: Table) -> None:
        for v, kind in table.types.items():
            if kind is _UNFIT.get(name):
                raise InputError(
                    f"The test {name!r} cannot use {table.names[v]!r}, which is {kind}. "
                    "Choose the test 'auto', or change the column's type."
                )
        self.name, self.table = name, table
        self._linear, self.logistic = LinearTest(table), LogisticTest(table)
        self._ordinal = mask_of(v for v, kind in table.types.items() if kind is ColumnType.ORDINAL)

    def __call__(self, questions: Sequence[Question], budget: Budget) -> Associations:
        table = self.table
        if not table.discrete:
            return self._linear(questions, budget)
        found, linear = Associations.blank(len(questions)), []
        for index, (x, y, given) in enumerate(questions):
            if given and given & (table.separating(x) | table.separating(y)):
                found.fault[index] = Fault.SEPARATION
            elif self.name == "fisherz" or (1 << x | 1 << y) & ~table.discrete:
                linear.append(index)
            else:
                budget.check()
                try:
                    found.enter(index, *self._discrete(x, y, given, budget))
                except Uncomputable as error:
                    found.fault[index] = error.fault
        found.insert(np.array(linear, np.intp), self._linear([questions[i] for i in linear], budget))
        return found

    def _discrete(self, x: int, y: int, given: int, budget: Budget) -> Verdict:
        table = self.table
        if self.name == "g2" or (
            self.name in ("auto", "rank")
            and not given & ~table.discrete
            and not (1 << x | 1 << y) & self._ordinal
            and is_well_filled(table, x, y, given)
        ):
            return g_squared(table, x, y, given)
        return self.logistic(x, y, given, budget)
