"""From the cells of one column to its values: numbers or categories, and what is missing."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tasp.errors import InputError
from tasp.study.datasets import ColumnType
from tasp.study.errors import NeedsOption, NeedsRanks
from tasp.study.files.cell_forms import Bound, bound, example_of_lists, is_known_unit, measure
from tasp.study.files.cells import (
    MISSING,
    MISSING_AMONG_NUMBERS,
    TRUTHS,
    Decimal,
    decimal_marks,
    is_number,
    number,
)
from tasp.study.files.raw_table import TEXT, RawColumn, RawTable
from tasp.study.files.sheets import cell_text
from tasp.study.limits import MOST_CATEGORIES
from tasp.study.names import brief, folded, listed, tidy, usual
from tasp.study.notes import Kind, Note, with_more
from tasp.study.prepare.columns import Column
from tasp.study.sources import Code, Data
from tasp.study.toml import toml_value

_FEW_CODES = 10
"""Text may stand among this many different numbers, as in `0, 1, 2, 3+`. Among more, it is a mistake."""
_MOST_LISTS = 2000
_LARGEST = 1e150
"""The square of a larger number overflows."""
_Where: TypeAlias = Callable[[str], str]
"""From the text of a cell to the start of a message about the first row that holds it."""


@dataclass(frozen=True)
class ColumnReader:
    """Reads the columns of one table."""

    table: RawTable
    data: Data
    notes: list[str]
    ranked: bool = False
    """Whether the test uses only ranks, so that a value such as `<0.1` can be kept."""

    @property
    def decimal(self) -> Decimal | None:
        return self.data.decimal

    def keys(self, raw: RawColumn) -> Column:
        """Read a column that only tells rows apart, such as an identifier. Any cell will do."""
        if raw.cells.dtype != TEXT:
            return Column(
                raw.name, raw.cells + 0.0, labels=_by_number({cell_text(k): v for k, v in raw.labels.items()})
            )
        if (plain := _plain_numbers(raw.cells)) is not None and not np.any(np.abs(plain) > 2**53):
            return Column(raw.name, plain)
        positions: dict[str, int] = {}
        cells = np.strings.strip(raw.cells).tolist()
        codes = np.array([positions.setdefault(cell.lower(), len(positions)) for cell in cells], np.float64)
        codes[np.isin(codes, [positions[gap] for gap in MISSING if gap in positions])] = np.nan
        return Column(raw.name, codes, tuple(positions))

    def _note(self, kind: Kind, name: str, fact: str, advice: str = "") -> None:
        self.notes.append(Note(kind, f"{self.table.place}: {fact}", advice, about=repr(name)))

    def column(
        self, raw: RawColumn, missing: Iterable[Code], labels: Mapping[Code, str], declared: ColumnType | None
    ) -> Column:
        """Read one column, with the codes for a missing value and the labels that the user gave."""
        codes = {folded(cell_text(code)) for code in missing}
        named = {folded(cell_text(code)): tidy(label) for code, label in {**raw.labels, **labels}.items()}
        if raw.cells.dtype != TEXT:
            column = Column(raw.name, raw.cells + 0.0)
        elif self._has_points and (plain := _plain_numbers(raw.cells)) is not None:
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
        return replace(column, hint=raw.hint, order=raw.order, factor=raw.factor, declared=declared)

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
                "can use. Correct it, or declare it missing: "
                f"{self._missing(column.name, [str(values[rows[0]])])}."
            )
        return replace(column, values=values)

    @cached_property
    def _marks(self) -> set[Decimal]:
        """The decimal marks that the first rows of the table prove."""
        starts = (raw.cells[:200].tolist() for raw in self.table.columns if raw.cells.dtype == TEXT)
        return decimal_marks({tidy(cell) for start in starts for cell in start})

    @cached_property
    def _has_points(self) -> bool:
        """Whether nothing hints at a decimal comma."""
        return not (
            self.decimal == "," or "," in self._marks or (self.table.delimiter == ";" and not self._marks)
        )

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
        if self._holds_lists(name, texts, declared):
            return None
        numeric = {text: digits for text in texts if is_number(digits := text.removesuffix("%").rstrip())}
        many = declared is ColumnType.CONTINUOUS or (declared is None and len(texts) > _FEW_CODES)
        if many and len(numeric) < len(texts):
            numeric |= self._with_units(
                name, [text for text in texts if text not in numeric], len(texts), where
            )
        mostly_numbers = len(numeric) > max(_FEW_CODES, (len(texts) - len(numeric)) / 4)
        measured = declared is ColumnType.CONTINUOUS or (declared is None and mostly_numbers)
        words = [text for text in texts if text not in numeric]
        bounds = {word: found for word in words if measured and (found := bound(word))}
        words = [word for word in words if not (self.ranked and word in bounds)]
        strays = [word for word in words if word.casefold() not in MISSING_AMONG_NUMBERS]
        if not words or (not strays and (declared is ColumnType.CONTINUOUS or (numeric and not declared))):
            if words:
                self._note(
                    Kind.READ_AS_MISSING, name, f"in {name!r}, {listed(sorted(words))} was read as missing."
                )
            _refuse_some_percentages(numeric, where)
            mark = self._decimal(name, numeric, where)
            numbers = {text: number(digits, mark) for text, digits in numeric.items()}
            return numbers | self._ranks(name, bounds, numbers, mark, where)
        if measured and strays[0] in bounds:
            raise NeedsRanks(
                f"{where(strays[0])}, which is not a number but a limit. To keep such values as the lowest "
                'or highest, choose the test on ranks: --test rank, or name = "rank" under [test]. '
                f"Or correct them, or declare them missing: {self._missing(name, strays)}."
            )
        if measured:
            raise NeedsOption(
                f"{where(strays[0])}, which is not a number. Correct it, or declare it missing: "
                f"{self._missing(name, strays)}. If the column holds categories, say so in `types`; "
                "or `exclude` it."
            )
        if numeric and declared is None and len(texts) <= MOST_CATEGORIES:
            fact = f"{name!r} mixes numbers with {listed(sorted(words))}, so it was read as categories."
            self._note(Kind.MIXED, name, fact, "If that text marks a missing value, declare it in `missing`.")
        return None

    def _missing(self, name: str, codes: list[str]) -> str:
        """Return the line that declares these codes, and those that were declared before."""
        old, codes = self.data.missing, codes[:_FEW_CODES]
        new = {name: codes} if old and isinstance(old, Mapping) else codes
        return f"missing = {toml_value(with_more(old, new))}"

    def _holds_lists(self, name: str, texts: list[str], declared: ColumnType | None) -> bool:
        """Warn of cells that list several options. Return True if they are to be read as categories."""
        if len(texts) > _MOST_LISTS or not (example := example_of_lists(texts)):
            return False
        if declared:
            return self.decimal == "." and declared is not ColumnType.CONTINUOUS
        advice = "Make a column of each option, or set the type to categorical to take each list as a whole."
        words = [text for text in texts if text.casefold() not in MISSING_AMONG_NUMBERS]
        if not all(map(is_number, words)):
            self._note(Kind.LISTS, name, f"the cells of {name!r}, such as {example!r}, may be lists.", advice)
            return True
        if self.decimal is None:
            value = brief(number(example, ","))
            fact = f"the cells of {name!r} may be lists, but {example!r} was read as the number {value}."
            advice = 'Set decimal = "," if that is right, or decimal = "." to read each list as a category.'
            self._note(Kind.LISTS, name, fact, advice)
        return self.decimal == "."

    def _with_units(self, name: str, words: list[str], count: int, where: _Where) -> dict[str, str]:
        """Return the digits of the cells that are a number with the column's unit or currency."""
        if not any(map(measure, words[:50])):
            return {}
        found = {word: cell for word in words if (cell := measure(word)) and cell.unit}
        units = Counter(cell.unit for cell in found.values())
        known = 2 * sum(cells for unit, cells in units.items() if is_known_unit(unit)) > len(found)
        if 2 * len(found) < len(words) and len(words) > count / 2:
            return {}
        # Single letters after whole numbers may be part of a code, as in 12F.
        if len(units) > 1 and known and not all(re.fullmatch(r"\d+\w", word) for word in found):
            first, other = (
                {cell.unit: word for word, cell in found.items()}[u] for u, _ in units.most_common(2)
            )
            raise InputError(
                f"{where(other)}, but other cells have another unit, like {first!r}. "
                "Convert them to one unit, or `exclude` the column. If it holds categories, set `types`."
            )
        if len(units) != 1 or not (known or (2 * len(found) > count and all(" " in word for word in found))):
            return {}
        self._note(
            Kind.UNITS, name, f"{name!r} was read as numbers, without the unit of cells like {min(found)!r}."
        )
        return {word: cell.digits for word, cell in found.items()}

    def _ranks(
        self,
        name: str,
        bounds: Mapping[str, Bound],
        numbers: Mapping[str, float | None],
        mark: Decimal,
        where: _Where,
    ) -> dict[str, float | None]:
        """Put the values below a limit just under all others, and those above one just over them."""
        values = sorted(value for value in numbers.values() if value is not None) if bounds else []
        placed: dict[str, float | None] = {}
        for below, sign, end in ((True, -1, "lowest"), (False, 1, "highest")):
            limits = {text: number(b.digits or "", mark) for text, b in bounds.items() if b.below == below}
            for text, limit in limits.items():
                if not values or (limit is not None and sign * limit < sign * values[len(values) // 2]):
                    raise NeedsOption(
                        f"{where(text)}, which says too little about its rank among the other values. "
                        f"Correct it, or declare it missing: {self._missing(name, [text])}."
                    )
            if limits:
                edge = max(
                    sign * value for value in (*limits.values(), values[0], values[-1]) if value is not None
                )
                placed |= dict.fromkeys(limits, sign * (edge + 1e-6 * (abs(edge) or 1)))
                self._note(
                    Kind.BOUNDS, name, f"in {name!r}, {listed(sorted(limits))} was kept as the {end} rank."
                )
        return placed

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
        guessed = mark not in unsure or (not self._marks and self.table.delimiter == ";")
        if guessed and not _in_dollars(unsure):
            value = brief(number(numeric[unsure], mark))
            fact = f"in {name!r}, {unsure!r} was read as {value}, with {mark!r} as the decimal mark."
            self._note(Kind.DECIMAL, name, fact, "If that is wrong, set `decimal`.")
        return mark

    def _table_mark(self, unsure: str, where: _Where) -> Decimal:
        """Return the decimal mark for a column of numbers like `unsure`, which reads either way."""
        if _in_dollars(unsure):
            return "."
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


def _plain_numbers(cells: NDArray[np.str_]) -> NDArray[np.float64] | None:
    """Read at numpy's speed the usual column, which has only plain numbers and gaps."""
    if np.any(np.strings.find(cells, "_") >= 0):  # numpy reads 1_2 as 12
        return None
    gaps = (cells == "") | (cells == "NA") | (cells == ".")
    values = np.full(len(cells), np.nan)
    try:
        if gaps.any():
            values[~gaps] = cells[~gaps].astype(np.float64)
        else:
            values = cells.astype(np.float64)
    except ValueError:
        return None
    values += 0.0  # -0 becomes 0
    return values


def _in_dollars(text: str) -> bool:
    """Tell whether this is money like `$1,200`, where the comma marks thousands in any table."""
    return "," in text and text.lstrip("(-").startswith(("$", "£"))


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
