"""Reading one dataset of measurements with its options, and stacking its imputations."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tasp.errors import InputError
from tasp.study.errors import NeedsOption
from tasp.study.files.raw_table import TEXT, RawColumn, RawTable
from tasp.study.files.sheets import cell_text
from tasp.study.files.tables import read_table
from tasp.study.limits import MOST_IMPUTATIONS, check_values, refuse_above
from tasp.study.names import brief, folded, known_as, listed, tidy
from tasp.study.notes import Kind, Note
from tasp.study.prepare.column_reader import ColumnReader
from tasp.study.prepare.columns import Column
from tasp.study.prepare.follow_up import event_of
from tasp.study.prepare.other_rows import unlabelled_summaries, without_headings_and_totals
from tasp.study.prepare.selection import BOOKKEEPING, NAMELESS, PERSON, Selection
from tasp.study.sources import Data, as_list, parts_of

_ROW = "\0row"
"""A column of positions, by which a message finds a row after the rows were sorted and selected."""


@dataclass(frozen=True)
class Measurements:
    """The columns of one dataset, with its imputations one below the other."""

    name: str
    place: str
    columns: list[Column]
    imputations: int = 1
    weights: Column | None = None
    cluster: tuple[Column, ...] = ()
    aside: tuple[Column, ...] = ()
    """Columns that are no variables, but may tell people or cohorts apart."""

    @property
    def rows(self) -> int:
        return len(self.columns[0].values) // self.imputations

    def taking(self, rows: NDArray[np.bool_]) -> "Measurements":
        """Keep these rows of each imputation."""
        return self._with(np.tile(rows, self.imputations), self.imputations)

    def first_imputation(self) -> "Measurements":
        return self if self.imputations == 1 else self._with(slice(self.rows), 1)

    def _with(self, rows: NDArray[np.bool_] | slice, imputations: int) -> "Measurements":
        columns, cluster, aside = (
            [c.taking(rows) for c in part] for part in (self.columns, self.cluster, self.aside)
        )
        weights = self.weights and self.weights.taking(rows)
        return Measurements(
            self.name, self.place, columns, imputations, weights, tuple(cluster), tuple(aside)
        )


def read_measurements(name: str, data: Data, notes: list[str], *, ranked: bool = False) -> Measurements:
    """Read a dataset. Values such as `<0.1` are kept only for a test that is `ranked`."""
    if not parts_of(data):
        raise InputError(f"Dataset {name!r} lists no file. Give one, or one for each imputation.")
    selection, tables = _read(name, data, notes)
    table = _stacked(tables)
    reader = ColumnReader(table, data, notes, ranked)
    columns = {raw.name: selection.read(raw, reader) for raw in table.columns}
    columns |= selection.derived(columns, reader)
    count = len(tables)
    if selection.follow_up:
        columns[_ROW] = Column(_ROW, np.arange(float(len(table.columns[0].cells))))
    if selection.imputation:
        if count > 1:
            raise InputError(
                f"Dataset {name!r} has several files and an imputation column. Give one of the two."
            )
        columns, count = _unstacked(table.place, columns, selection.imputation, notes)
    variables = [key for key in columns if key in selection.variables]
    if not variables:
        raise InputError(f"{table.place} has no column to use. Check its header, `columns` and `exclude`.")
    own = [columns[key] for key in variables if key not in selection.formulas]
    summaries = unlabelled_summaries(table, own, notes) if count == 1 and own else []
    notes += selection.beside_their_sources(name)
    named = {key: replace(c, name=selection.renamed.get(key, key)) for key, c in columns.items()}
    read = Measurements(
        name,
        table.place,
        [named[key] for key in variables],
        count,
        named[selection.weights] if selection.weights else None,
        tuple(named[key] for key in selection.cluster),
        tuple(named[key] for key in selection.aside if key in named),
    )
    kept = np.ones(read.rows, bool)
    kept[summaries] = False
    for key, values in selection.where.items():
        kept &= _matches(columns[key].taking(slice(read.rows)), as_list(values), table.place)
    read = read if kept.all() else read.taking(kept)
    if not selection.follow_up:
        return read
    rows = np.tile(kept, count)
    numbers, size = columns[_ROW].values[rows].astype(int), len(tables[0].columns[0].cells)

    def where(row: int) -> str:
        return table.place if row < 0 else tables[numbers[row] // size].where(numbers[row] % size)

    times = {event: named[time].taking(rows) for event, time in selection.follow_up.items()}
    return replace(
        read,
        columns=[
            event_of(column, times[key], where, notes) if key in times else column
            for key, column in zip(variables, read.columns, strict=True)
        ],
    )


def _read(
    name: str, data: Data, notes: list[str], *, curious: bool = True
) -> tuple[Selection, list[RawTable]]:
    selection, place = Selection(name, data, curious and len(parts_of(data)) == 1), f"Dataset {name!r}"
    try:
        tables = [read_table(part, data, place, selection.choose, notes) for part in parts_of(data)]
    except InputError:
        if not selection.aside:
            raise
        return _read(name, data, notes, curious=False)  # A column that the user left out must do no harm.
    return selection, [_named(without_headings_and_totals(table, data, notes), notes) for table in tables]


def _matches(column: Column, values: list[Any], place: str) -> NDArray[np.bool_]:
    """Return the rows that hold one of the values, as a number, a text or a label."""
    rows = np.zeros(len(column.values), bool)
    for value in values:
        if not (found := column.holding(value)).any():
            raise InputError(
                f"{place}: `where` asks for {brief(value)} in {column.name!r}, "
                f"which holds {listed(column.shown)}."
            )
        rows |= found
    return rows


def _named(table: RawTable, notes: list[str]) -> RawTable:
    """Leave out the columns without a name that are empty or number the rows, and refuse the others."""
    kept: list[RawColumn] = []
    for position, raw in enumerate(table.columns, 1):
        if not NAMELESS.fullmatch(raw.name):
            kept.append(raw)
            continue
        cells = [cell for cell in map(tidy, raw.cells.tolist()) if cell not in ("", "nan")]
        if cells and (kept or len(set(cells)) < len(cells)) and (kept or not all(map(str.isdigit, cells))):
            raise NeedsOption(
                f"{table.place}: column {position} has values, such as {cells[0]!r}, but no name. "
                "Name it, or select the others with `columns`."
            )
        if cells:
            fact = f"{table.place}: the first column has no name. It was taken for row names and left out."
            notes.append(Note(Kind.ROW_NAMES, fact, about=table.place))
    return replace(table, columns=kept)


def _stacked(tables: list[RawTable]) -> RawTable:
    """Put the files of several imputations one below the other."""
    first, *others = tables
    if not others or not first.columns:
        return first
    pieces = {raw.name: [raw.cells] for raw in first.columns}
    rows = len(first.columns[0].cells)
    check_values(rows * len(tables), len(pieces), first.place)
    for table in others:
        own = {known_as(raw.name, pieces): raw.cells for raw in table.columns}
        if own.keys() != pieces.keys() or len(table.columns[0].cells) != rows:
            different = sorted(own.keys() ^ pieces.keys())
            raise InputError(
                f"{table.place} and {first.place} should be imputations of the same people, but they "
                f"differ in {listed(different) or 'their number of rows'}. "
                "Give files of other people a dataset each."
            )
        for name, cells in own.items():
            pieces[name].append(cells)
    columns = []
    for raw in first.columns:
        parts = pieces[raw.name]
        if len({part.dtype == TEXT for part in parts}) > 1:
            parts = [np.array(list(map(cell_text, part.tolist())), TEXT) for part in parts]
        columns.append(replace(raw, cells=np.concatenate(parts)))
    return RawTable(f"{first.place} with its other imputations", columns, None, first.delimiter)


def _unstacked(
    place: str, columns: dict[str, Column], name: str, notes: list[str]
) -> tuple[dict[str, Column], int]:
    """Order a long table by imputation and person. Imputation 0 is the data before imputing."""
    index = columns[name]
    if np.isnan(index.values).any() or not len(index.values):
        raise InputError(f"{place}: {name!r} numbers the imputations, so it needs a value in every row.")
    original = index.texts is None and len(index.distinct) > 1 and index.distinct[0] == 0
    numbers = index.distinct[1:] if original else index.distinct
    refuse_above(MOST_IMPUTATIONS, len(numbers), "imputations", place, f"Check that {name!r} numbers them.")
    person = next((column for key, column in columns.items() if folded(key) in PERSON), None)
    groups = [np.flatnonzero(index.values == value) for value in numbers]
    if person is not None:
        groups = [rows[np.argsort(person.values[rows], kind="stable")] for rows in groups]
    first = np.flatnonzero(index.values == 0) if original else groups[0]
    if any(
        len(rows) != len(first)
        or (person and not np.array_equal(person.values[rows], person.values[groups[0]]))
        for rows in groups
    ):
        raise InputError(
            f"{place}: the imputations that {name!r} numbers do not all hold the same people. "
            "Save every imputation in full (in Stata: mi convert flong)."
        )
    fact = (
        f"{place}: {name!r} numbers {len(groups)} imputation{'s' * (len(groups) > 1)} of {len(first):,} rows."
    )
    fact += " Number 0, the data before imputing, was left out." * bool(original)
    notes.append(Note(Kind.IMPUTATIONS, fact, about=place))
    order = np.concatenate(groups)
    kept = {key: c for key, c in columns.items() if key != name and folded(key) not in BOOKKEEPING}
    return {key: replace(c, values=c.values[order]) for key, c in kept.items()}, len(groups)
