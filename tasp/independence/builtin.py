"""The built-in tests by name, and the choice among them by column type."""

from collections.abc import Sequence

import numpy as np

from tasp.budget import Budget
from tasp.errors import InputError
from tasp.graphs.bits import mask_of
from tasp.independence.counts import g_squared, is_well_filled
from tasp.independence.design import Verdict
from tasp.independence.linear import LinearTest
from tasp.independence.logistic import LogisticTest
from tasp.independence.outcomes import Fault, Outcomes, Uncomputable
from tasp.independence.question import Question
from tasp.independence.table import Table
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
        self._linear, self._logistic = LinearTest(table), LogisticTest(table)
        self._ordinal = mask_of(v for v, kind in table.types.items() if kind is ColumnType.ORDINAL)

    def __call__(self, questions: Sequence[Question], budget: Budget) -> Outcomes:
        table = self.table
        if not table.discrete:
            return self._linear(questions, budget)
        outcomes, linear = Outcomes.blank(len(questions)), []
        for index, (x, y, given) in enumerate(questions):
            if given and given & (table.separating(x) | table.separating(y)):
                outcomes.fault[index] = Fault.SEPARATION
            elif self.name == "fisherz" or (1 << x | 1 << y) & ~table.discrete:
                linear.append(index)
            else:
                budget.check()
                try:
                    outcomes.enter(index, *self._discrete(x, y, given, budget))
                except Uncomputable as error:
                    outcomes.fault[index] = error.fault
        outcomes.insert(np.array(linear, np.intp), self._linear([questions[i] for i in linear], budget))
        return outcomes

    def _discrete(self, x: int, y: int, given: int, budget: Budget) -> Verdict:
        table = self.table
        if self.name == "g2" or (
            self.name in ("auto", "rank")
            and not given & ~table.discrete
            and not (1 << x | 1 << y) & self._ordinal
            and is_well_filled(table, x, y, given)
        ):
            return g_squared(table, x, y, given)
        return self._logistic(x, y, given, budget)
