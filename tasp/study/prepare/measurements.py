"""Reading one dataset of measurements with its options: selection, renaming and imputations."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tasp.errors import InputError, suggestion
from tasp.study.datasets import ColumnType
from tasp.study.errors import NeedsOption
from tasp.study.files.cells import TRUTHS, number
from tasp.study.files.raw_table import TEXT, RawColumn, RawTable
from tasp.study.files.sheets import cell_text
from tasp.study.files.statements import is_statements_header
from tasp.study.files.tables import read_table
from tasp.study.limits import MOST_IMPUTATIONS, check_values, check_variables, refuse_above
from tasp.study.names import brief, folded, known_as, listed, matching, tidy
from tasp.study.notes import Kind, Note
from tasp.study.prepare.column_reader import ColumnReader
from tasp.study.prepare.columns import Column
from tasp.study.prepare.other_rows import unlabelled_summaries, without_headings_and_totals
from tasp.study.prepare.roles import names_cohorts, names_people
from tasp.study.sources import Data, as_list, parts_of

# As mice, Stata, SPSS and SAS write long tables.
_IMPUTATION = (".imp", "_mi_m", "imputation_", "_imputation_", "_mj")
_PERSON = (".id", "_mi_id", "_mi")
_BOOKKEEPING = (*_PERSON, "_mi_miss")
_NAMELESS = re.compile(r"|Unnamed: \d+|\.\.\.\d+")
_NO_KEY = re.compile(r"date|time|comment|note|text", re.IGNORECASE)
_MOST_ASIDE = 3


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
    count = len(tables)
    if selection.imputation:
        if count > 1:
            raise InputError(
                f"Dataset {name!r} has several files and an imputation column. Give one of the two."
            )
        columns, count = _unstacked(table.place, columns, selection.imputation, notes)
    variables = [key for key in columns if key in selection.variables]
    if not variables:
        raise InputError(f"{table.place} has no column to use. Check its header, `columns` and `exclude`.")
    summaries = unlabelled_summaries(table, [columns[key] for key in variables], notes) if count == 1 else []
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
    return read if kept.all() else read.taking(kept)


def _read(
    name: str, data: Data, notes: list[str], *, curious: bool = True
) -> "tuple[_Selection, list[RawTable]]":
    selection, place = _Selection(data, curious and len(parts_of(data)) == 1), f"Dataset {name!r}"
    try:
        tables = [read_table(part, data, place, selection.choose, notes) for part in parts_of(data)]
    except InputError:
        if not selection.aside:
            raise
        return _read(name, data, notes, curious=False)  # A column that the user left out must do no harm.
    return selection, [_named(without_headings_and_totals(table, data, notes), notes) for table in tables]


def _matches(column: Column, values: list[Any], place: str) -> NDArray[np.bool_]:
    """Return the rows that hold one of the values, as a number, a text or a label."""
    texts = dict(enumerate(column.texts)) if column.texts is not None else column.labels
    rows = np.zeros(len(column.values), bool)
    for value in values:
        key = folded(cell_text(value))
        own: list[float | None] = [code for code, text in texts.items() if folded(text) == key]
        own += [TRUTHS.get(key, number(key))] if column.texts is None else []
        if not (found := np.isin(column.values, [code for code in own if code is not None])).any():
            raise InputError(
                f"{place}: `where` asks for {brief(value)} in {column.name!r}, "
                f"which holds {listed(column.shown)}."
            )
        rows |= found
    return rows


@dataclass
class _Header:
    """Finds the columns that an option names. `key` is the option, for messages."""

    names: Collection[str]
    place: str
    by_new_name: Mapping[str, str] = field(default_factory=dict)

    def one(self, key: str, entry: str) -> str:
        if (name := known_as(tidy(entry), self.by_new_name)) in self.by_new_name and key != "imputation":
            return self.by_new_name[name]
        if (name := known_as(tidy(entry), self.names)) not in self.names:
            raise self._unknown(key, entry)
        return name

    def all(self, key: str, entries: object) -> set[str]:
        """Return the columns that some names or patterns stand for, before or after `rename`."""
        chosen = set()
        for text in map(tidy, as_list(entries)):
            found = [self.by_new_name[name] for name in matching(text, self.by_new_name)]
            if set(text) & set("*?[") or not found:
                found += matching(text, self.names)
            if not found:
                raise self._unknown(key, text)
            chosen.update(found)
        return chosen

    def entries(self, key: str, given: object) -> dict[str, list[Any]]:
        """Return for each column the entries that apply to it, the one for the fewest columns last."""
        if not isinstance(given, Mapping):
            return {name: [given] for name in self.names}
        applying: dict[str, list[Any]] = {}
        found = [(self.all(key, entry), value) for entry, value in given.items()]
        for names, value in sorted(found, key=lambda pair: -len(pair[0])):
            for name in names:
                applying.setdefault(name, []).append(value)
        return applying

    def _unknown(self, key: str, entry: str) -> InputError:
        return InputError(
            f"`{key}` names {entry!r}, which is no column of {self.place}. {suggestion(entry, self.names)}"
        )


@dataclass
class _Selection:
    """Applies the options that name columns to a header."""

    data: Data
    curious: bool
    """Whether to read, besides, some columns that may tell people or cohorts apart."""
    variables: set[str] = field(default_factory=set)
    weights: str | None = None
    cluster: list[str] = field(default_factory=list)
    where: dict[str, Any] = field(default_factory=dict)
    aside: list[str] = field(default_factory=list)
    renamed: dict[str, str] = field(default_factory=dict)
    imputation: str | None = None
    options: dict[str, dict[str, list[Any]]] = field(default_factory=dict)
    """For `types`, `missing` and `labels`, the entries that apply to each column, the closest last."""

    def choose(self, header: list[str], place: str) -> list[int]:
        """Return the positions of the columns to read, and note which options apply to each."""
        if is_statements_header(header) and self.data.columns is None:
            raise InputError(f"{place} is a table of statements. Give it as `statements`, not as `file`.")
        data, names = self.data, _Header(dict.fromkeys(filter(None, header)), place)
        self.renamed |= {names.one("rename", old): tidy(new) for old, new in data.rename.items()}
        names.by_new_name = {self.renamed.get(name, name): name for name in names.names}

        wanted = set(header) if data.columns is None else names.all("columns", data.columns)
        wanted -= names.all("exclude", data.exclude)
        usual = (name for name in names.names if folded(name) in _IMPUTATION and len(parts_of(data)) == 1)
        self.imputation = names.one("imputation", data.imputation) if data.imputation else next(usual, None)
        if self.imputation:
            wanted |= {self.imputation, *(name for name in names.names if folded(name) in _PERSON)}
        self.options = {key: names.entries(key, getattr(data, key)) for key in ("types", "missing", "labels")}

        self.weights = names.one("weights", data.weights) if data.weights else None
        self.cluster = [names.one("cluster", entry) for entry in as_list(data.cluster or ())]
        self.where = {names.one("where", entry): value for entry, value in data.where.items()}
        design = {*self.cluster, *filter(None, [self.weights])}
        self.variables |= wanted - design
        wanted |= design | self.where.keys()
        if self.curious:
            self.aside = _telling([n for n in names.names if n not in wanted], header, as_list(data.exclude))

        chosen = [index for index, name in enumerate(header) if name in wanted]
        final = Counter(self.renamed.get(header[index], header[index]) for index in chosen if header[index])
        check_variables(len(final), place)
        if twice := [name for name, count in final.items() if count > 1]:
            raise NeedsOption(
                f"{place} has more than one column named {listed(twice)}. Rename or exclude them."
            )
        return sorted([*chosen, *map(header.index, self.aside)])

    def read(self, raw: RawColumn, reader: ColumnReader) -> Column:
        if raw.name in self.aside or (raw.name in self.cluster and raw.name not in self.where):
            return reader.keys(raw)
        types, missing, labels = (
            self.options[key].get(raw.name, []) for key in ("types", "missing", "labels")
        )
        if raw.name == self.imputation or folded(raw.name) in _BOOKKEEPING:
            types, missing, labels, raw = [], [], [], replace(raw, labels={})
        declared, order = None, raw.order
        if types and isinstance(types[-1], str):
            declared = ColumnType(folded(types[-1]))
        elif types:
            declared, order = ColumnType.ORDINAL, tuple(tidy(cell_text(level)) for level in types[-1])
        declared = ColumnType.CONTINUOUS if raw.name == self.weights else declared
        codes = [code for entry in missing for code in as_list(entry)]
        return reader.column(replace(raw, order=order), codes, labels[-1] if labels else {}, declared)


def _telling(unused: list[str], header: list[str], excluded: list[str]) -> list[str]:
    """Choose a few columns to look at: those named like identifiers or cohorts, or else excluded ones."""
    found = [name for name in unused if names_people(name) or names_cohorts(name)]
    if not any(map(names_people, (*found, *header[:1]))):
        found += [
            name for name in excluded if name in unused and name not in found and not _NO_KEY.search(name)
        ]
    return [name for name in found[:_MOST_ASIDE] if header.count(name) == 1 and not _NAMELESS.fullmatch(name)]


def _named(table: RawTable, notes: list[str]) -> RawTable:
    """Leave out the columns without a name that are empty or number the rows, and refuse the others."""
    kept: list[RawColumn] = []
    for position, raw in enumerate(table.columns, 1):
        if not _NAMELESS.fullmatch(raw.name):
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
    person = next((column for key, column in columns.items() if folded(key) in _PERSON), None)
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
    kept = {key: c for key, c in columns.items() if key != name and folded(key) not in _BOOKKEEPING}
    return {key: replace(c, values=c.values[order]) for key, c in kept.items()}, len(groups)
