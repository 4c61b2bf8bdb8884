"""From the cells of one column to its values: numbers or categories, and what is missing."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tasp.errors import InputError
from tasp.study.cells import (
    MISSING,
    MISSING_AMONG_NUMBERS,
    TRUTHS,
    Decimal,
    decimal_marks,
    is_date,
    is_number,
    number,
)
from tasp.study.datasets import ColumnType
from tasp.study.names import brief, folded, listed, tidy, usual
from tasp.study.sheets import cell_text
from tasp.study.sources import Code
from tasp.study.tables import TEXT, RawColumn, RawTable

_FEW_CODES = 10
"""Text may stand among this many different numbers, as in `0, 1, 2, 3+`. Among more, it is a mistake."""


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


def decimal_of(table: RawTable) -> set[Decimal]:
    """Return the decimal marks that the first rows of a table prove."""
    cells = (column.cells[:200].tolist() for column in table.columns if column.cells.dtype == TEXT)
    return decimal_marks({tidy(cell) for column in cells for cell in column})


@dataclass(frozen=True)
class Reader:
    """Reads the columns of one table."""

    table: RawTable
    decimal: Decimal | None
    notes: list[str]

    def column(
        self, raw: RawColumn, missing: Iterable[Code], labels: Mapping[Code, str], declared: ColumnType | None
    ) -> Column:
        codes = [tidy(cell_text(code)) for code in missing]
        if raw.cells.dtype != TEXT:
            column = Column(raw.name, raw.cells + 0.0)
        elif self.decimal != "," and (plain := self._plain_numbers(raw.cells)) is not None:
            column = Column(raw.name, plain)
        else:
            named = {folded(cell_text(code)): tidy(label) for code, label in {**raw.labels, **labels}.items()}
            column = self._from_text(raw, MISSING | {folded(code) for code in codes}, named, declared)
        if column.texts is None:
            values = column.values
            for code in map(number, codes):
                if code is not None:
                    # Stata stores 999.9 in single precision.
                    single = float(np.float32(code)) if code % 1 and abs(code) < 1e30 else code
                    values[(values == code) | (values == single)] = np.nan
            named_numbers = _by_number({**raw.labels, **labels})
            by_label = [
                value for value, label in named_numbers.items() if folded(label) in map(folded, codes)
            ]
            values[np.isin(values, by_label)] = np.nan
            if len(infinite := np.flatnonzero(np.abs(values) > 1e150)):
                raise InputError(
                    f"{self.table.where(infinite[0])}: {raw.name!r} is {values[infinite[0]]:g}, "
                    "which no test can "
                    f'use. Correct it, or declare it missing: missing = ["{values[infinite[0]]:g}"].'
                )
            column = replace(column, labels=named_numbers)
            if labels and (bare := [v for v in column.distinct.tolist() if v not in named_numbers]):
                raise InputError(
                    f"{self.table.place}: the `labels` of {raw.name!r} leave out {listed(bare)}. "
                    "Name every code, or declare the others in `missing`."
                )
        return replace(column, hint=raw.hint, order=raw.order, declared=declared)

    @cached_property
    def _marks(self) -> set[Decimal]:
        return decimal_of(self.table)

    def _plain_numbers(self, cells: NDArray[np.str_]) -> NDArray[np.float64] | None:
        """Read at numpy's speed the usual column, which has only plain numbers and gaps."""
        if "," in self._marks or np.any(np.strings.find(cells, "_") >= 0):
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
        present = [text for text in dict.fromkeys(texts) if text.casefold() not in missing]

        def where(text: str) -> str:
            row = int(np.argmax(codes == texts.index(text)))
            return f"{self.table.where(row)}: {raw.name!r} holds {brief(text)}"

        if all(text.casefold() in TRUTHS for text in present):
            numbers = {text: TRUTHS[text.casefold()] for text in present}
            return Column(raw.name, np.array([numbers.get(text, np.nan) for text in texts])[codes])
        bare = {text: text.removesuffix("%").rstrip() for text in present}
        numeric = {text: digits for text, digits in bare.items() if is_number(digits)}
        words = [text for text in present if text not in numeric]
        if (
            numeric
            and all(word.casefold() in MISSING_AMONG_NUMBERS for word in words)
            and (not words or declared in (None, ColumnType.CONTINUOUS))
        ):
            if words:
                self.notes.append(
                    f"{self.table.place}: in {raw.name!r}, {listed(sorted(words))} was read as missing."
                )
            mark = self._decimal(raw.name, numeric, where)
            read = {text: number(digits, mark) for text, digits in numeric.items()}
            return Column(raw.name, np.array([read.get(text) for text in texts], np.float64)[codes] + 0.0)
        if declared is ColumnType.CONTINUOUS or (
            declared is None and len(numeric) > max(_FEW_CODES, len(words) / 4)
        ):
            word = next((word for word in words if word.casefold() not in MISSING_AMONG_NUMBERS), words[0])
            raise InputError(
                f"{where(word)}, which is not a number. Correct it, or declare it missing: "
                f'missing = ["{word[:40]}"]. If the column holds categories, say so in `types`; '
                "or `exclude` it."
            )
        if numeric and declared is None and len(present) <= 2 * _FEW_CODES:
            self.notes.append(
                f"{self.table.place}: {raw.name!r} mixes numbers with {listed(sorted(words))}, "
                "so it was read as "
                "categories. If that text marks a missing value, declare it in `missing`."
            )
        shown = {text: labels.get(folded(text), text) for text in present}
        shown = {text: label for text, label in shown.items() if label.casefold() not in missing}
        return _categories(raw.name, [shown.get(text) for text in texts], codes)

    def _decimal(self, name: str, numeric: Mapping[str, str], where: Callable[[str], str]) -> Decimal:
        """Decide between `1.234,5` and `1,234.5` by the column, then by the rest of the table."""
        proved = decimal_marks(numeric.values())
        if len(proved | {self.decimal} - {None}) > 1:
            first = self.decimal or next(
                iter(decimal_marks([next(d for d in numeric.values() if decimal_marks([d]))]))
            )
            odd = next(text for text, digits in numeric.items() if number(digits, first) is None)
            raise InputError(
                f"{where(odd)}, but the decimal mark is otherwise {first!r}. Use one mark throughout."
            )
        if self.decimal or proved:
            return self.decimal or proved.pop()
        unsure = next(
            (t for t, digits in numeric.items() if number(digits, ".") != number(digits, ",")), None
        )
        if unsure is None:
            return "."
        if len(self._marks) == 1:
            (mark,) = self._marks
        elif "," not in unsure:
            mark = "."
        elif self.table.delimiter == ";" and not self._marks:
            mark = ","
        else:
            raise InputError(
                f"{where(unsure)}, where the comma may mark decimals or thousands. "
                'Set decimal = "," or decimal = "." for this dataset.'
            )
        if mark not in unsure:
            self.notes.append(
                f"{self.table.place}: in {name!r}, "
                f"{unsure!r} was read as {brief(number(numeric[unsure], mark))}, "
                f"since other columns have {mark!r} as their decimal mark. If that is wrong, set `decimal`."
            )
        return mark


def _by_number(labels: Mapping[Code, str]) -> dict[float, str]:
    numbers = {number(tidy(cell_text(code))): tidy(label) for code, label in labels.items()}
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
