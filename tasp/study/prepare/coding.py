"""One type and one coding for each variable, across all the datasets that measure it."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tasp.errors import InputError
from tasp.parallel.threads import limited_threads
from tasp.study.datasets import ColumnType, ReferenceLast, RowSet
from tasp.study.errors import NeedsOption
from tasp.study.files.cells import number
from tasp.study.limits import FEWEST_ROWS, MOST_CATEGORIES, refuse_above
from tasp.study.names import brief, folded, listed, usual
from tasp.study.notes import Kind, Note
from tasp.study.prepare import follow_up, screening
from tasp.study.prepare.columns import Column
from tasp.study.prepare.measurements import Measurements
from tasp.study.prepare.sampling import clusters_of, weighted_rows

_FIRST_KEYS = 2
_MANY_VALUES = 20
"""Numbers with more values than this are continuous, unless the user says otherwise."""


@dataclass(frozen=True)
class Coding:
    type: ColumnType
    levels: tuple[str, ...]
    values: Mapping[str, NDArray[np.float64]]
    """By dataset."""


def build_datasets(
    tables: Sequence[Measurements], elsewhere: Collection[str], notes: list[str], *, ranked: bool = False
) -> list[RowSet]:
    """Return the datasets in their canonical form, without the columns that no test can use.

    `elsewhere` has the variables of the study's other datasets, and `ranked` says that the test uses ranks.
    """
    whole = [_filled(weighted_rows(table, notes), notes) for table in tables]
    # An event that came to everyone still has times that vary.
    reasons = [
        {c.name: screening.unusable(c, table.imputations) if c.times is None else None for c in table.columns}
        for table in whole
    ]
    variables = {*elsewhere, *(name for own in reasons for name, reason in own.items() if not reason)}
    parts = [_usable(table, own, variables, notes) for table, own in zip(whole, reasons, strict=True)]
    measured: dict[str, dict[str, Column]] = defaultdict(dict)
    for table, _ in parts:
        for column in table.columns:
            measured[column.name][table.name] = column
    codings = {name: coding_of(name, measured[name], notes) for name in sorted(measured)}
    datasets = [_dataset(table, codings, fixed, notes) for table, fixed in parts]
    with limited_threads():
        notes += screening.of_study([table for table, _ in parts], datasets, ranked=ranked)
    return datasets


def _filled(table: Measurements, notes: list[str]) -> Measurements:
    present = np.any([~np.isnan(column.values) for column in table.columns], axis=0)
    present = present.reshape(table.imputations, -1).any(axis=0) if len(present) else present
    if (rows := int(present.sum())) < FEWEST_ROWS:
        raise InputError(
            f"{table.place} has too few rows: {rows} with values, where tests of independence need "
            f"at least {FEWEST_ROWS}. Add rows, or leave the dataset out."
        )
    if rows == table.rows:
        return table
    fact = f"{table.place}: {table.rows - rows:,} of its rows had no value and were left out."
    notes.append(Note(Kind.ROWS_LEFT_OUT, fact, about=table.place))
    return table.taking(present)


def _usable(
    table: Measurements, reasons: Mapping[str, str | None], variables: Collection[str], notes: list[str]
) -> tuple[Measurements, tuple[str, ...]]:
    """Return the table with the columns that vary, and the study's variables that have one value in it."""
    kept, fixed, aside = [c for c in table.columns if not reasons[c.name]], [], list(table.aside)
    unused = sorted((c for c in table.columns if reasons[c.name]), key=lambda column: column.name)
    if not kept:
        told = "; ".join(f"{column.name!r} {reasons[column.name]}" for column in unused[:5])
        raise InputError(f"{table.place} has no column that a test can use: {told}.")
    for column in unused:
        name = column.name
        # Where most cells are empty, the one value says little about the cohort.
        is_fixed = screening.is_constant(column) and 2 * int(column.counts.sum()) > len(column.values)
        if is_fixed and name in variables:
            fixed.append(name)
            fact = f"In {table.name!r}, {name!r} is constant (always {brief(column.shown[0])})."
            advice = "Findings from such a cohort count as given that variable."
            notes.append(Note(Kind.FIXED, fact, advice, about=repr(name), dataset=table.name))
        else:
            aside += [column] * (len(column.distinct) > 1 and not column.holds_dates())
            fact = f"Left out of {table.name!r}: {name!r} {reasons[name]}."
            advice = "What a cohort shows holds only for its value of a constant." * is_fixed
            notes.append(Note(Kind.LEFT_OUT, fact, advice, about=repr(name), dataset=table.name))
    return replace(table, columns=kept, aside=tuple(aside)), tuple(fixed)


def coding_of(name: str, columns: Mapping[str, Column], notes: list[str]) -> Coding:
    """Decide a variable's type from its columns, which are keyed by dataset."""
    if follow_up.is_event(name, columns):
        return Coding(ColumnType.BINARY, follow_up.LEVELS, {d: c.values for d, c in columns.items()})
    kind = _declared(name, columns)
    texts = any(column.texts is not None for column in columns.values())
    labelled = [column.categories is not None for column in columns.values()]
    by_text = texts or (all(labelled) and kind is not ColumnType.CONTINUOUS)
    hints = {column.hint for column in columns.values()} - {None}
    count = max(len(column.distinct) for column in columns.values())
    if not by_text and kind is None and count > _MANY_VALUES:
        _refuse_binary(name, columns)
        hints.discard(ColumnType.ORDINAL)
    if kind is ColumnType.CONTINUOUS or not (kind or any(labelled) or hints or count <= 2):
        return Coding(ColumnType.CONTINUOUS, (), {d: column.values for d, column in columns.items()})
    ordered = kind is ColumnType.ORDINAL or (kind is None and ColumnType.ORDINAL in hints)
    return _discrete(name, columns, kind, notes, by_text=by_text, ordered=ordered)


def _declared(name: str, columns: Mapping[str, Column]) -> ColumnType | None:
    """Return the type that the user declared, if any. Refuse columns that cannot have one type."""
    declared = {column.declared: dataset for dataset, column in columns.items() if column.declared}
    if len(declared) > 1:
        places = " and ".join(f"{kind} in {dataset!r}" for kind, dataset in declared.items())
        raise InputError(f"{name!r} has different types: it is {places}. Give it one type.")
    kind = next(iter(declared), None)
    text = next((dataset for dataset, column in columns.items() if column.texts is not None), None)
    bare = next((dataset for dataset, column in columns.items() if column.categories is None), None)
    if text and (kind is ColumnType.CONTINUOUS or (bare and not _numbers_among_text(columns, kind))):
        other = bare or declared[ColumnType.CONTINUOUS]
        raise NeedsOption(
            f"{name!r} has different types: text in {text!r} ({listed(columns[text].shown, 3)}) and numbers "
            f"in {other!r} ({listed(columns[other].shown, 3)}). Use `labels` to name the numbers, `missing` "
            "to declare text that is no value, or `rename` if these are two variables."
        )
    return kind


def _discrete(
    name: str,
    columns: Mapping[str, Column],
    kind: ColumnType | None,
    notes: list[str],
    *,
    by_text: bool,
    ordered: bool,
) -> Coding:
    """Number the categories alike in every dataset. They are matched `by_text`, or else by their codes."""
    count = max(len(column.distinct) for column in columns.values())
    advice = "Merge some of them, or make it continuous in `types`."
    refuse_above(MOST_CATEGORIES, count, "categories", repr(name), advice, NeedsOption)
    shown = {
        d: (by_text and c.categories) or list(map(brief, c.distinct.tolist())) for d, c in columns.items()
    }
    spellings = defaultdict(list)
    for level in (level for levels in shown.values() for level in levels):
        spellings[folded(level)].append(level)
    place = f"Over all its datasets, {name!r}"
    refuse_above(
        MOST_CATEGORIES,
        len(spellings),
        "categories",
        place,
        "Merge some with `labels`, or `exclude` it.",
        NeedsOption,
    )
    keys = sorted(spellings, key=None if by_text else float)
    if kind is ColumnType.BINARY and len(keys) > 2:
        raise InputError(
            f"{name!r} is declared binary, but has the values "
            f"{listed(usual(spellings[key]) for key in keys)}. "
            "Declare the others in `missing`, or give it another type."
        )
    if ordered:
        order = _order(name, columns, shown, keys, by_text=by_text, needed=kind is not None)
        keys, kind = (order, ColumnType.ORDINAL) if order else (keys, None)
        if not order and len(keys) > 2:
            fact = f"{name!r} is marked as ordinal, but its datasets give no one order of its levels."
            advice = "It is then categorical. To order it, list its levels in `types`."
            notes.append(Note(Kind.ORDER, fact, advice, about=repr(name)))
    kind = ColumnType.BINARY if len(keys) <= 2 else kind or ColumnType.CATEGORICAL
    notes += screening.of_categories(name, shown)
    position = {key: index for index, key in enumerate(keys)}
    values = {}
    for dataset, column in columns.items():
        codes = np.array([*(position[folded(level)] for level in shown[dataset]), np.nan])
        values[dataset] = codes[np.searchsorted(column.distinct, column.values)]
    levels = tuple(usual(spellings[key]) for key in keys)
    turned = len(keys) == 2 and _orders_in_files(columns, shown, keys) == {(keys[1], keys[0])}
    return Coding(kind, ReferenceLast(levels) if turned else levels, values)


def _orders_in_files(
    columns: Mapping[str, Column], shown: Mapping[str, list[str]], keys: list[str]
) -> set[tuple[str, ...]]:
    """Return each order of all the levels that a factor or the codes of labels give."""
    given = (c.order or c.factor or (shown[d] if c.texts is None else ()) for d, c in columns.items())
    orders = (tuple(key for key in map(folded, order) if key in keys) for order in given)
    return {order for order in orders if len(order) == len(keys)}


def _refuse_binary(name: str, columns: Mapping[str, Column]) -> None:
    """Refuse a variable with many values that one dataset, though large enough to show more, cuts in two."""
    richest = max(columns, key=lambda dataset: len(columns[dataset].distinct))
    for dataset, column in columns.items():
        if len(column.distinct) == 2 and np.count_nonzero(~np.isnan(column.values)) > _MANY_VALUES:
            raise NeedsOption(
                f"{name!r} has different types: binary in {dataset!r} ({listed(column.shown)}) and "
                f"continuous in {richest!r}. Use `rename` if these are two variables, or declare it "
                "continuous in `types`."
            )


def _numbers_among_text(columns: Mapping[str, Column], kind: ColumnType | None) -> bool:
    """Tell whether the bare numbers are categories that the text holds too, like `0, 1` and `0, 1, 2+`."""
    texts = {text for column in columns.values() for text in column.categories or ()}
    numbers = {number(text) for text in texts} - {None}
    bare = (column.distinct for column in columns.values() if column.categories is None)
    return bool(numbers) and (kind is not None or all(numbers.issuperset(values.tolist()) for values in bare))


def _order(
    name: str,
    columns: Mapping[str, Column],
    shown: Mapping[str, list[str]],
    keys: list[str],
    *,
    by_text: bool,
    needed: bool,
) -> list[str] | None:
    """Return `keys` from low to high: as the user lists them, or else as the files do."""

    def key_of(level: str, column: Column) -> str:
        value = number(level)
        if value is None or folded(level) in keys:
            return folded(level)
        return folded(column.labels.get(value, level)) if by_text else brief(value)

    stated = [c for c in columns.values() if c.order and c.declared] or [
        c for c in columns.values() if c.order
    ]
    orders = [[key_of(level, column) for level in column.order] for column in stated]
    if not orders and not by_text:
        return keys
    orders = orders or [list(map(folded, shown[d])) for d, column in columns.items() if column.texts is None]
    orders = [[key for key in dict.fromkeys(order) if key in keys] for order in orders]
    longest = max(orders, key=len, default=[])
    if any(
        [key for key in longest if key in order] != [key for key in order if key in longest]
        for order in orders
    ):
        problem = "its datasets order its levels differently"
    elif absent := [key for key in keys if key not in longest]:
        problem = f"nothing says where {listed(absent)} stand{'s' * (len(absent) == 1)} in its order"
    else:
        return longest
    if not needed:
        return None
    raise InputError(
        f"{name!r} is ordinal, but {problem}. List all its levels from low to high, "
        f'like types = {{ {name} = ["low", "middle", "high"] }}.'
    )


def _dataset(
    table: Measurements, codings: Mapping[str, Coding], fixed: tuple[str, ...], notes: list[str]
) -> RowSet:
    variables = tuple(sorted(column.name for column in table.columns))
    stacked = np.column_stack([codings[name].values[table.name] for name in variables])
    imputations = np.split(stacked, table.imputations)
    weights = None if table.weights is None else table.weights.values[: table.rows]
    clusters = clusters_of(table, notes)
    design = [values for values in (weights, clusters) if values is not None]
    times = follow_up.times_of(table.columns, table.imputations)
    design += [values for own in times.values() for values in own]
    order = _sorting([*(column for values in imputations for column in values.T), *design])
    if clusters is not None:
        # Numbered by their first row, the clusters are the same under any names.
        _, first, own = np.unique(clusters[order], return_index=True, return_inverse=True)
        clusters = np.argsort(np.argsort(first))[own].astype(np.int64)
    rows = RowSet(
        table.name,
        variables,
        {name: codings[name].type for name in variables},
        {name: codings[name].levels for name in variables if codings[name].levels},
        tuple(values[order] for values in imputations),
        None if weights is None else weights[order],
        clusters,
        fixed,
    )
    return follow_up.with_times(rows, times, order)


def _sorting(columns: Sequence[NDArray[Any]]) -> NDArray[np.intp]:
    """Return the order of the rows by all the columns. The first few mostly settle it, which is faster."""
    order = np.lexsort(columns[:_FIRST_KEYS][::-1])
    first = [column[order] for column in columns[:_FIRST_KEYS]]
    tied = np.all([(c[1:] == c[:-1]) | ((c[1:] != c[1:]) & (c[:-1] != c[:-1])) for c in first], axis=0)
    at = np.flatnonzero(np.append(tied, False) | np.append(False, tied))
    order[at] = order[at][np.lexsort([column[order[at]] for column in columns[::-1]])]
    return order
