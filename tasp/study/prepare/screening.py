"""What a careful analyst would notice in the data before running a test."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from tasp.study.datasets import ColumnType, RowSet
from tasp.study.limits import FEWEST_ROWS, MOST_CATEGORIES
from tasp.study.names import brief, folded, listed, look_alikes, matching
from tasp.study.notes import Kind, Note
from tasp.study.prepare.codes import of_codes
from tasp.study.prepare.columns import Column
from tasp.study.prepare.measurements import Measurements
from tasp.study.prepare.people import of_repeats, of_shared_people, of_stacking
from tasp.study.prepare.redundancy import of_redundancy
from tasp.study.prepare.roles import names_dates, names_people
from tasp.study.prepare.sampling import of_design
from tasp.study.prepare.shapes import of_shape
from tasp.study.prepare.survival import of_follow_up, of_survivors
from tasp.study.sources import as_list

_FEW_ROWS = 50
_FEW_WHOLE_NUMBERS = 8
_DATES = ((15_000, 55_000), (19_000_000, 21_000_000))
"""As a spreadsheet counts days, and as 20201231."""


def of_study(tables: Sequence[Measurements], datasets: Sequence[RowSet], *, ranked: bool) -> list[Note]:
    """Return the warnings about the usable columns of some tables, and about the datasets made of them."""
    tables = [table.first_imputation() for table in tables]
    notes = list(of_shared_people(tables, datasets))
    continuous: dict[str, dict[str, Column]] = defaultdict(dict)
    coded: set[str] = set()
    for table, dataset in zip(tables, datasets, strict=True):
        rows = [*of_repeats(table, dataset), *of_stacking(table), *of_design(table)]
        # A column gets only the gravest warning that explains its values.
        entries = (e for n in rows for key in ("exclude", "cluster") for e in as_list(n.options.get(key, [])))
        roles = {name for entry in entries for name in matching(entry, dataset.variables)}
        columns = [column for column in table.columns if column.name not in roles]
        notes += [*(timed := list(of_follow_up(table))), *of_survivors(table)]
        paired = {name for note in timed for pair in note.options["follow_up"].items() for name in pair}
        codes = list(of_codes(table.name, columns))
        doubtful = {name for note in codes for name in note.options["missing"]}
        coded |= doubtful
        notes += rows + codes
        notes += filter(None, (_identifier(table.name, c) for c in table.columns if c.name in roles))
        for column in columns:
            if dataset.types[column.name] is not ColumnType.CONTINUOUS:
                notes += _rare_categories(table, column)
            elif column.name not in doubtful | paired:
                continuous[column.name][table.name] = column
                note = _identifier(table.name, column) or of_shape(table.name, column, ranked=ranked)
                notes += [note] if note else []
                doubtful |= {column.name} if note and note.kind is not Kind.SKEW else set()
        notes += of_redundancy(dataset, [column.name for column in table.columns], doubtful | roles)
        if table.rows < _FEW_ROWS:
            fact = f"{table.name!r} has only {table.rows} rows, so its tests will miss most effects."
            notes.append(Note(Kind.FEW_ROWS, fact, about=repr(table.name)))
    for name in sorted(continuous.keys() - coded):
        notes += _of_variable(name, continuous[name])
    return notes


def is_constant(column: Column) -> bool:
    return len(set(column.categories) if column.categories else column.distinct) == 1


def unusable(column: Column, imputations: int = 1) -> str | None:
    """Say why no test can use a column, or return None."""
    count = len(set(column.categories) if column.categories else column.distinct)
    if count == 0:
        return "is empty"
    if count == 1:
        return f"is constant there (always {brief(column.shown[0])})"
    if column.texts is None or column.declared:
        return None
    if column.holds_dates():
        return "holds dates or times; to use it, turn it into a number such as an age"
    if count >= FEWEST_ROWS and count * imputations > 0.9 * np.count_nonzero(~np.isnan(column.values)):
        return (
            f"looks like an identifier, with other text in nearly every row, such as {brief(column.shown[0])}"
        )
    if count > MOST_CATEGORIES:
        return f"has {count:,} different texts, and the limit on categories is {MOST_CATEGORIES}"
    return None


def is_identifier(column: Column) -> bool:
    """Tell whether numbers look like an identifier: whole, and a running count or so named."""
    distinct = column.distinct
    if column.texts is not None or len(distinct) < FEWEST_ROWS or distinct[1] % 1 or np.any(distinct % 1):
        return False
    present = column.counts.sum()
    counting = len(distinct) == present >= 3 * FEWEST_ROWS and np.median(np.diff(distinct)) == 1
    return bool(counting or (names_people(column.name) and len(distinct) > 0.2 * present))


def _identifier(dataset: str, column: Column) -> Note | None:
    name, advice, values = column.name, "If it is, leave it out.", column.distinct
    if (
        names_dates(name)
        and column.texts is None
        and any(a < values[0] and values[-1] < b for a, b in _DATES)
    ):
        fact = (
            f"In {dataset!r}, {name!r} looks like a date that was saved as a number, such as {values[0]:.0f}."
        )
    elif is_identifier(column):
        fact = f"In {dataset!r}, {name!r} looks like an identifier."
    else:
        return None
    return Note(Kind.IDENTIFIER, fact, advice, about=repr(name), dataset=dataset, exclude=[name])


def _rare_categories(table: Measurements, column: Column) -> Iterator[Note]:
    if table.rows >= 3 * FEWEST_ROWS and (column.counts == 1).any():
        counts: dict[str, int] = defaultdict(int)
        for level, count in zip(column.categories or map(brief, column.shown), column.counts, strict=True):
            counts[level] += count
        if once := [level for level, count in counts.items() if count == 1]:
            fact = f"In {table.name!r}, only one row has {listed(once, 4)} for {column.name!r}."
            advice = "Check for a typing error."
            yield Note(Kind.RARE_CATEGORY, fact, advice, about=repr(column.name), dataset=table.name)


def looks_coded(columns: Sequence[Column]) -> bool:
    """Tell whether numbers are a few whole ones, which may well stand for categories."""
    values = {value for column in columns for value in column.distinct[: _FEW_WHOLE_NUMBERS + 1].tolist()}
    return 2 < len(values) <= _FEW_WHOLE_NUMBERS and all(value.is_integer() for value in values)


def _of_variable(name: str, columns: Mapping[str, Column]) -> Iterator[Note]:
    """Warn of numbers that may stand for categories, or that mean something else in another dataset."""
    if not any(column.declared for column in columns.values()) and looks_coded(list(columns.values())):
        fact = f"{name!r} takes only a few whole numbers and is treated as continuous."
        advice = "If they stand for categories, set it to ordinal or categorical in `types`."
        yield Note(Kind.FEW_VALUES, fact, advice, about=repr(name))
    spans = {
        dataset: [float(c.quantiles[int(share * len(c.quantiles))]) for share in (0.05, 0.5, 0.95)]
        for dataset, c in columns.items()
        if len(c.quantiles)
    }
    for (one, a), (other, b) in combinations(spans.items(), 2):
        narrow, wide = sorted((a[2] - a[0], b[2] - b[0]))
        if (narrow > 0 and wide > 4 * narrow) or (wide > 0 and abs(a[1] - b[1]) > wide):
            fact = (
                f"The scale of {name!r} differs sharply: most values run from {a[0]:.4g} to {a[2]:.4g} in "
                f"{one!r}, but from {b[0]:.4g} to {b[2]:.4g} in {other!r}."
            )
            yield Note(Kind.SCALE, fact, "Check that the units and the coding agree.", about=repr(name))
            return


def of_categories(name: str, shown: Mapping[str, Sequence[str]]) -> Iterator[Note]:
    """Warn of categories that look alike, differ between datasets, or are empty in one."""
    everywhere = {folded(level): level for levels in shown.values() for level in levels}
    for alike in look_alikes(everywhere.values()):
        fact = f"{name!r} has the categories {listed(alike)}."
        yield Note(Kind.RARE_CATEGORY, fact, "If they are one, join them with `labels`.", about=repr(name))
    keys = {dataset: set(map(folded, levels)) for dataset, levels in shown.items()}
    for one, other in combinations(shown, 2):
        own, common = keys[one] ^ keys[other], keys[one] & keys[other]
        if keys[one] - common and keys[other] - common and len(own) > len(common):
            fact = (
                f"The coding of {name!r} differs: {listed(shown[one], 4)} in {one!r}, "
                f"but {listed(shown[other], 4)} in {other!r}."
            )
            advice = "If these mean the same, give them the same names with `labels`."
            yield Note(Kind.CODING, fact, advice, about=repr(name))
            return
    for dataset, present in keys.items():
        if absent := sorted(level for key, level in everywhere.items() if key not in present):
            fact = f"In {dataset!r}, no row has {listed(absent)} for {name!r}: an empty category there."
            yield Note(Kind.EMPTY_CATEGORY, fact, about=repr(name), dataset=dataset)
