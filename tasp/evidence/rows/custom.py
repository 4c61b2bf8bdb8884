"""The user's own test: a function `(DataFrame, x, y, given) -> p`."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from math import isnan
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtri

from tasp.budget import Budget
from tasp.errors import InputError
from tasp.evidence.associations import FEWEST_ROWS, SMALLEST_P, Associations, Fault, Uncomputable
from tasp.evidence.question import Question
from tasp.evidence.rows.table import Table
from tasp.graphs.bits import members
from tasp.study.datasets import ColumnType


class CustomTest:
    def __init__(self, function: Callable[..., float], table: Table) -> None:
        _check_arguments(function)
        self.function, self.table = function, table
        self._columns = {v: _column(table, v) for v in table.values}

    def __call__(self, questions: Sequence[Question], budget: Budget) -> Associations:
        found = Associations.blank(len(questions))
        for index, question in enumerate(questions):
            budget.check()
            try:
                p, rows = self._call(*question)
            except Uncomputable as error:
                found.fault[index] = error.fault
                continue
            found.enter(index, chdtri(1, max(p, SMALLEST_P)), 1, 0, rows, np.nan)
            found.p[index] = p
        return found

    def _call(self, x: int, y: int, given: int) -> tuple[float, int]:
        table, nodes = self.table, [x, y, *members(given)]
        rows, names = table.complete(1 << x | 1 << y | given), [table.names[v] for v in nodes]
        if np.count_nonzero(rows) < FEWEST_ROWS:
            raise Uncomputable(Fault.FEW_ROWS)
        if table.is_constant(x, rows) or table.is_constant(y, rows):
            raise Uncomputable(Fault.CONSTANT)
        frame = pd.DataFrame({table.names[v]: self._columns[v][rows] for v in nodes})
        try:
            answer: object = self.function(frame, names[0], names[1], names[2:])
        except (ArithmeticError, np.linalg.LinAlgError):
            answer = None
        if isinstance(answer, np.ndarray) and answer.size == 1:
            answer = answer.item()
        if answer is None or (isinstance(answer, Real) and isnan(answer)):
            raise Uncomputable(Fault.REFUSED)
        if isinstance(answer, bool) or not isinstance(answer, Real) or not 0 <= float(answer) <= 1:
            raise InputError(
                f"The test returned {answer!r} for {names[0]!r} and {names[1]!r} given {names[2:]}. "
                "Return a p-value from 0 to 1, or None where there is none."
            )
        return float(answer), len(frame)


def _check_arguments(function: Callable[..., float]) -> None:
    try:
        with suppress(ValueError):  # Some compiled functions do not tell their signature.
            inspect.signature(function).bind("frame", "x", "y", "given")
    except TypeError:
        raise InputError(
            "The test must take four arguments, (frame, x, y, given), and return a p-value."
        ) from None


def _column(table: Table, v: int) -> Any:
    """Return numbers, or else a `Categorical`. Binary and ordinal columns that held numbers still do."""
    if v not in table.codes:
        return table.values[v]
    levels, kind = table.levels[v], table.types[v]
    numbers = pd.to_numeric(pd.Series(levels), errors="coerce").to_numpy()
    if kind is not ColumnType.CATEGORICAL and levels and np.isfinite(numbers).all():
        return numbers[table.codes[v]]
    codes = np.where(np.isnan(table.values[v]), -1, table.codes[v])
    return pd.Categorical.from_codes(codes, pd.Index(levels), ordered=kind is ColumnType.ORDINAL)
