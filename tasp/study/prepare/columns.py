"""From the cells of one column to its values: numbers or categories, and what is missing."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tasp.errors import InputError
from tasp.study.datasets import ColumnType
from tasp.study.errors import NeedsOption
from tasp.study.files.cells import (
    MISSING,
    MISSING_AMONG_NUMBERS,
    TRUTHS,
    Decimal,
    decimal_marks,
    is_date,
    is_number,
    number,
)
from tasp.study.files.sheets import cell_text
from tasp.study.files.tables import TEXT, RawColumn, RawTable
from tasp.study.limits import MOST_CATEGORIES
from tasp.study.names import brief, folded, listed, tidy, usual
from tasp.study.sources import Code

_FEW_CODES = 10
"""Text may stand among this many different numbers, as in `0, 1, 2, 3+`. Among more, it is a mistake."""
_LARGEST = 1e150
"""The square of a larger number overflows."""
_Where: TypeAlias = Callable[[str], str]
"""From the text of a cell to the start of a message about the first row that holds it."""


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

    @cached_property
    def distinct(self) -> NDArray[np.float64]:
        """The values that occur, in ascending order."""
        return np.unique(self.values[~np.isnan(self.values)])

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

    def holds_dates(self) -> bool:
        return self.texts is not None and 2 * sum(map(is_date, self.categories or ())) > len(self.distinct)


@dataclass(frozen=True)
class ColumnReader:
    """Reads the columns of one table."""

    table: RawTable
    decimal: Decimal | None
    notes: list[str]

    def column(
        self, raw: RawColumn, missing: Iterable[Code], labels: Mapping[Code, str], declared: ColumnType | None
    ) -> Column:
        """Read one column, with the codes for a missing value and the labels that the user gave."""
        codes = {folded(cell_text(code)) for code in missing}
        named = {folded(cell_text(code)): tidy(label) for code, label in {**raw.labels, **labels}.items()}
        if raw.cells.dtype != TEXT:
            column = Column(raw.name, raw.cells + 0.0)
        elif self.decimal != "," and (plain := self._plain_numbers(raw.cells)) is not None:
            column = Column(raw.name, plain)
        else:
            # A label rescues a category, such as NA for North America, that would mean "missing".
            gaps = MISSING.difference(map(folded, labels)) | codes
            column = self._from_text(raw, gaps, named, declared)
        if column.texts is None:
            column = self._without_codes(replace(column, labels=_by_number(named)), codes)
            if labels and (bare := [v for v in column.distinct.tolist() if v not in column.labels]):
                raise InputError(
                    f"{self.table.place}: the `labels` of {raw.name!r} leave out {listed(bare)}. "
                    "Name every code, or declare the others in `missing`."
                )
        return replace(column, hint=raw.hint, order=raw.order, declared=declared)

    def _without_codes(self, column: Column, codes: set[str]) -> Column:
        """Make the numbers missing that `codes` names, by value or by label, and refuse infinite ones."""
        read = (number(code, ",") if number(code) is None else number(code) for code in codes)
        absent = [code for code in read if code is not None]
        # Stata stores 999.9 in single precision.
        absent += [float(np.float32(code)) for code in absent if abs(code) < 1e30 and code % 1]
        absent += [value for value, label in column.labels.items() if folded(label) in codes]
        values = np.where(np.isin(column.values, absent), np.nan, column.values)
        if len(rows := np.flatnonzero(np.abs(values) > _LARGEST)):
            raise NeedsOption(
                f"{self.table.where(rows[0])}: {column.name!r} is {values[rows[0]]:g}, which no test "
                f'can use. Correct it, or declare it missing: missing = ["{float(values[rows[0]])}"].'
            )
        return replace(column, values=values)

    @cached_property
    def _marks(self) -> set[Decimal]:
        """The decimal marks that the first rows of the table prove."""
        starts = (raw.cells[:200].tolist() for raw in self.table.columns if raw.cells.dtype == TEXT)
        return decimal_marks({tidy(cell) for start in starts for cell in start})

    def _plain_numbers(self, cells: NDArray[np.str_]) -> NDArray[np.float64] | None:
        """Read at numpy's speed the usual column, which has only plain numbers and gaps."""
        if "," in self._marks or (self.table.delimiter == ";" and not self._marks):
            return None
        if np.any(np.strings.find(cells, "_") >= 0):  # numpy reads 1_2 as 12
            return None
        gaps = (cells == "") | (cells == "NA") | (cells == ".")
        values = np.full(len(cells), np.nan)
        try:
            values[~gaps] = cells[~gaps].astype(np.float64)
        except ValueError:
            return None
        values += 0.0  # -0 becomes 0
        return values

    def _from_text(
        self, raw: RawColumn, missing: frozenset[str], labels: Mapping[str, str], declared: ColumnType | None
    ) -> Column:
        positions: dict[str, int] = {}
        codes = np.array([positions.setdefault(cell, len(positions)) for cell in raw.cells.tolist()], np.intp)
        texts = [tidy(cell) for cell in positions]
        present = [text for text in dict.fromkeys(texts) if folded(text) not in missing]

        def where(text: str) -> str:
            row = int(np.argmax(codes == texts.index(text)))
            return f"{self.table.where(row)}: {raw.name!r} holds {brief(text)}"

        if all(text.casefold() in TRUTHS for text in present):
            numbers: Mapping[str, float | None] | None = {text: TRUTHS[text.casefold()] for text in present}
        else:
            numbers = self._numbers(raw.name, present, declared, where)
        if numbers is not None:
            return Column(raw.name, np.array([numbers.get(text) for text in texts], np.float64)[codes] + 0.0)
        shown = {text: labels.get(folded(text), text) for text in present}
        shown = {text: label for text, label in shown.items() if folded(label) not in missing}
        return _categories(raw.name, [shown.get(text) for text in texts], codes)

    def _numbers(
        self, name: str, texts: list[str], declared: ColumnType | None, where: _Where
    ) -> dict[str, float | None] | None:
        """Return the number that each of a column's different texts is, or None if they are categories."""
        numeric = {text: digits for text in texts if is_number(digits := text.removesuffix("%").rstrip())}
        words = [text for text in texts if text not in numeric]
        strays = [word for word in words if word.casefold() not in MISSING_AMONG_NUMBERS]
        if not words or (not strays and (declared is ColumnType.CONTINUOUS or (numeric and not declared))):
            if words:
                self.notes.append(
                    f"{self.table.place}: in {name!r}, {listed(sorted(words))} was read as missing."
                )
            _refuse_some_percentages(numeric, where)
            mark = self._decimal(name, numeric, where)
            return {text: number(digits, mark) for text, digits in numeric.items()}
        mostly_numbers = len(numeric) > max(_FEW_CODES, len(words) / 4)
        if declared is ColumnType.CONTINUOUS or (declared is None and mostly_numbers):
            stray = strays[0]
            raise NeedsOption(
                f"{where(stray)}, which is not a number. Correct it, or declare it missing: "
                f'missing = ["{stray[:40]}"]. If the column holds categories, say so in `types`; '
                f"or `exclude` it.{self._header_advice()}"
            )
        if numeric and declared is None and len(texts) <= MOST_CATEGORIES:
            self.notes.append(
                f"{self.table.place}: {name!r} mixes numbers with {listed(sorted(words))}, so it was "
                "read as categories. If that text marks a missing value, declare it in `missing`."
            )
        return None

    def _header_advice(self) -> str:
        """Point to `header` if the first row has only words, as when a title was taken for the names."""
        cells = [tidy(raw.cells[0]) for raw in self.table.columns]
        if self.table.lines is None or not all(cells) or any(map(is_number, cells)):
            return ""
        line = self.table.lines[0]
        return f" If line {line} holds the column names, set header = {line}; if it holds units, delete it."

    def _decimal(self, name: str, numeric: Mapping[str, str], where: _Where) -> Decimal:
        """Decide between `1.234,5` and `1,234.5` by the option, then by the column, then by the table."""
        proofs = (mark for digits in numeric.values() for mark in decimal_marks([digits]))
        if mark := self.decimal or next(proofs, None):
            if odd := next((text for text, digits in numeric.items() if number(digits, mark) is None), None):
                raise InputError(
                    f"{where(odd)}, but the decimal mark is otherwise {mark!r}. Use one mark throughout."
                )
            return mark
        unsure = next((t for t, digits in numeric.items() if number(digits) != number(digits, ",")), None)
        if unsure is None:
            return "."
        mark = self._table_mark(unsure, where)
        if mark not in unsure or (not self._marks and self.table.delimiter == ";"):
            self.notes.append(
                f"{self.table.place}: in {name!r}, {unsure!r} was read as "
                f"{brief(number(numeric[unsure], mark))}, with {mark!r} as the decimal mark. "
                "If that is wrong, set `decimal`."
            )
        return mark

    def _table_mark(self, unsure: str, where: _Where) -> Decimal:
        """Return the decimal mark for a column of numbers like `unsure`, which reads either way."""
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if "," not in unsure:
            return "."
        if self.table.delimiter == ";" and not self._marks:
            return ","
        raise NeedsOption(
            f"{where(unsure)}, where the comma may mark decimals or thousands. "
            'Set decimal = "," or decimal = "." for this dataset.'
        )


def _refuse_some_percentages(numeric: Mapping[str, str], where: _Where) -> None:
    """Refuse `12%` beside `0.3`, which may be 30% or 0.3%."""
    signed = [text for text in numeric if text.endswith("%")]
    if signed and (bare := [text for text in numeric if not text.endswith("%") and number(text) != 0]):
        raise InputError(
            f"{where(bare[0])}, but other cells are percentages, like {signed[0]!r}. Write all in one way."
        )


def _by_number(labels: Mapping[str, str]) -> dict[float, str]:
    numbers = {TRUTHS.get(code, number(code)): label for code, label in labels.items()}
    return {value: label for value, label in numbers.items() if value is not None and label}


def _categories(name: str, texts: Sequence[str | None], codes: NDArray[np.intp]) -> Column:
    """Give each category one spelling and one position, however its rows spell it."""
    spellings: dict[str, Counter[str]] = {}
    for text, count in zip(texts, np.bincount(codes, minlength=len(texts)).tolist(), strict=True):
        if text is not None:
            spellings.setdefault(folded(text), Counter())[text] += count
    position = {key: index for index, key in enumerate(sorted(spellings))}
    values = np.array([np.nan if text is None else position[folded(text)] for text in texts], np.float64)
    return Column(name, values[codes], tuple(usual(spellings[key]) for key in position))
