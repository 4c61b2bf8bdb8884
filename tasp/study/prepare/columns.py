"""The values of one column: numbers or categories, and what is missing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tasp.study.datasets import ColumnType
from tasp.study.files.cells import TRUTHS, is_date, number
from tasp.study.files.sheets import cell_text
from tasp.study.names import folded
from tasp.study.sources import Code

_QUANTILES = 500


@dataclass(frozen=True, eq=False)
class Column:
    """One column of one dataset, before the datasets agree on its type."""

    name: str
    values: NDArray[np.float64]
    """Numbers, or positions in `texts`. NaN is a missing value."""
    texts: tuple[str, ...] | None = None
    labels: Mapping[float, str] = field(default_factory=dict)
    hint: ColumnType | None = None
    declared: ColumnType | None = None
    order: tuple[str, ...] = ()
    factor: tuple[str, ...] = ()
    """The levels of an unordered factor, of which the first is the reference."""
    times: NDArray[np.float64] | None = None
    """For an event, the time at which it came (1) or had not yet come (0)."""

    @cached_property
    def _tally(self) -> tuple[NDArray[np.float64], NDArray[np.intp], NDArray[np.float64]]:
        values = np.sort(self.values)
        values = values[: np.searchsorted(values, np.nan)]
        rises = np.ones(len(values) + 1, bool)
        rises[1:-1] = values[1:] != values[:-1]
        starts, count = np.flatnonzero(rises), min(len(values), _QUANTILES)
        steps = (2 * np.arange(count) + 1) * len(values) // max(2 * count, 1)
        return values[starts[:-1]], starts[1:] - starts[:-1], values[steps]

    @property
    def distinct(self) -> NDArray[np.float64]:
        """The values that occur, in ascending order."""
        return self._tally[0]

    @property
    def counts(self) -> NDArray[np.intp]:
        """How often each of `distinct` occurs."""
        return self._tally[1]

    @property
    def quantiles(self) -> NDArray[np.float64]:
        """All the values in ascending order, or a few hundred at equal steps of rank."""
        return self._tally[2]

    def taking(self, rows: NDArray[np.bool_] | NDArray[np.intp] | slice) -> "Column":
        return replace(self, values=self.values[rows], times=None if self.times is None else self.times[rows])

    @cached_property
    def categories(self) -> list[str] | None:
        """The text or the label of each of `distinct`, or None if some value is a bare number."""
        if self.texts is not None:
            return [self.texts[int(value)] for value in self.distinct]
        if self.labels and all(value in self.labels for value in self.distinct):
            return [self.labels[value] for value in self.distinct]
        return None

    @property
    def shown(self) -> Sequence[Code]:
        return self.categories or self.distinct[:1000].tolist()

    def holding(self, value: Code) -> NDArray[np.bool_]:
        """Return the rows that hold a value, as a number, a text or a label."""
        key = folded(cell_text(value))
        texts = dict(enumerate(self.texts)) if self.texts is not None else self.labels
        own: list[float | None] = [code for code, text in texts.items() if folded(text) == key]
        own += [TRUTHS.get(key, number(key))] if self.texts is None else []
        return np.isin(self.values, [code for code in own if code is not None])

    def holds_dates(self) -> bool:
        return self.texts is not None and 2 * sum(map(is_date, self.categories or ())) > len(self.distinct)
