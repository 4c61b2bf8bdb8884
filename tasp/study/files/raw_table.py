"""A table as any format gives it: columns whose cells are not yet interpreted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tasp.study.datasets import ColumnType

Choose: TypeAlias = Callable[[list[str], str], list[int]]
"""From a header and the name of its file to the positions of the columns to read."""

TEXT = np.dtypes.StringDType()


@dataclass(frozen=True)
class RawColumn:
    name: str
    cells: NDArray[Any]
    """Floats with NaN for a missing value, or text."""
    labels: Mapping[Any, str] = field(default_factory=dict)
    hint: ColumnType | None = None
    """The type that the file gives it."""
    order: tuple[str, ...] = ()
    """The order that the file gives its categories."""
    factor: tuple[str, ...] = ()
    """The levels of an unordered factor, of which the first is the reference."""


@dataclass(frozen=True)
class RawTable:
    place: str
    columns: list[RawColumn]
    lines: NDArray[np.int64] | None = None
    """The line of each row, in a format that has lines."""
    delimiter: str | None = None
    header: int = 1
    """The line of the names."""
    numbers: NDArray[np.intp] | None = None
    """In other formats, the position that each row had before some were skipped."""

    @property
    def unit(self) -> str:
        return "row" if self.lines is None else "line"

    def number(self, row: int) -> int:
        """Return the number by which the user finds a row."""
        if self.lines is not None:
            return int(self.lines[row])
        return 1 + (row if self.numbers is None else int(self.numbers[row]))

    def where(self, row: int) -> str:
        return f"{self.place}, {self.unit} {self.number(row)}"

    def taking(self, rows: NDArray[np.intp]) -> "RawTable":
        columns = [replace(raw, cells=raw.cells[rows]) for raw in self.columns]
        if self.lines is None:
            return replace(
                self, columns=columns, numbers=rows if self.numbers is None else self.numbers[rows]
            )
        return replace(self, columns=columns, lines=self.lines[rows])
