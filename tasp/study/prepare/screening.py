"""What a careful analyst would notice in the data before running a test."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from tasp.study.datasets import ColumnType, RowSet
from tasp.study.limits import FEWEST_ROWS, MOST_CATEGORIES
from tasp.study.names import brief, folded, listed, look_alikes
from tasp.study.prepare.columns import Column

_IDENTIFIER = re.compile(
    r"(.*[\W_])?(id|ident|identifier|seqn)|id[\W_].*"
    r"|(p|s|e|case|subj|subject|person|patient|participant|record|study|hh|child|row)[\W_]?(id|no|nr)"
    r"|subject|patient|participant",
    re.IGNORECASE,
)
_MISSING_CODE = re.compile(r"-?(9{2,}[78]?|7{2,}|8{2,})(\.9+)?|-[1-9]")
_MISSING_LABEL = re.compile(r"refus|don.?t know|do not know|missing|not applicable|no answer", re.IGNORECASE)
_FEW_ROWS = 50
_FEW_WHOLE_NUMBERS = 8
_SAMPLE = 20_000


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


def is_identifier(name: str, values: NDArray[np.float64]) -> bool:
    """Tell whether numbers look like an identifier: whole, and a running count or so named."""
    present = values[~np.isnan(values)]
    distinct = np.unique(present)
    if len(distinct) < FEWEST_ROWS or np.any(distinct % 1):
        return False
    counting = len(distinct) == len(present) >= 3 * FEWEST_ROWS and np.median(np.diff(distinct)) == 1
    named = _IDENTIFIER.fullmatch(name) and len(distinct) > 0.2 * len(present)
    return bool(counting or named)


def missing_codes(column: Column) -> list[float]:
    """Return the values that look like codes for "refused" or "unknown", by their label or distance."""
    if column.texts is not None:
        return []
    labelled = [
        v for v, label in column.labels.items() if _MISSING_LABEL.search(label) and v in column.distinct
    ]
    ends = dict.fromkeys([*column.distinct[:3].tolist(), *column.distinct[-3:].tolist()])
    codes = [value for value in ends if _MISSING_CODE.fullmatch(brief(value)) or value in (7, 8, 9)]
    rest = column.distinct[~np.isin(column.distinct, codes)]
    if len(rest) < 2:
        return sorted(labelled)
    low, high = rest[0], rest[-1]
    far = [code for code in codes if max(low - code, code - high) > high - low]
    negative = [code for code in codes if code < -6 and low >= 0]
    return sorted({*labelled, *far, *negative})


def looks_coded(columns: Sequence[Column]) -> bool:
    """Tell whether numbers are a few whole ones, which may well stand for categories."""
    values = {value for column in columns for value in column.distinct[: _FEW_WHOLE_NUMBERS + 1].tolist()}
    return 2 < len(values) <= _FEW_WHOLE_NUMBERS and all(value.is_integer() for value in values)


def of_variable(name: str, columns: Mapping[str, Column], kind: ColumnType) -> Iterator[str]:
    """Warn of undeclared codes, and of numbers that mean something else in another dataset."""
    suspect = False
    for dataset, column in columns.items():
        if codes := missing_codes(column):
            suspect = True
            yield (
                f"In {dataset!r}, {name!r} holds {listed(codes)}, which may be a code for a missing value. "
                f"If so, declare it: missing = {{ {name} = [{', '.join(map(brief, codes))}] }}."
            )
    if suspect or kind is not ColumnType.CONTINUOUS:
        return
    if not any(column.declared for column in columns.values()) and looks_coded(list(columns.values())):
        yield (
            f"{name!r} takes only a few whole numbers and is treated as continuous. "
            "If they stand for categories, set it to ordinal or categorical in `types`."
        )
    spans = {d: np.nanquantile(column.values, [0.05, 0.5, 0.95]) for d, column in columns.items()}
    for (one, a), (other, b) in combinations(spans.items(), 2):
        narrow, wide = sorted((a[2] - a[0], b[2] - b[0]))
        if (narrow > 0 and wide > 4 * narrow) or (wide > 0 and abs(a[1] - b[1]) > wide):
            yield (
                f"The scale of {name!r} differs sharply: "
                f"most values run from {a[0]:.4g} to {a[2]:.4g} in {one!r}, "
                f"but from {b[0]:.4g} to {b[2]:.4g} in {other!r}. Check that the units and the coding agree."
            )
            return


def of_categories(name: str, shown: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """Warn of categories that look alike, differ between datasets, or are empty in one."""
    everywhere = {folded(level): level for levels in shown.values() for level in levels}
    for alike in look_alikes(everywhere.values()):
        yield f"{name!r} has the categories {listed(alike)}. If they are one, join them with `labels`."
    keys = {dataset: set(map(folded, levels)) for dataset, levels in shown.items()}
    for one, other in combinations(shown, 2):
        own, common = keys[one] ^ keys[other], keys[one] & keys[other]
        if keys[one] - common and keys[other] - common and len(own) > len(common):
            yield (
                f"The coding of {name!r} differs: {listed(shown[one], 4)} in {one!r}, "
                f"but {listed(shown[other], 4)} in {other!r}. "
                "If these mean the same, give them the same names with `labels`."
            )
            return
    for dataset, present in keys.items():
        if absent := sorted(level for key, level in everywhere.items() if key not in present):
            yield f"In {dataset!r}, no row has {listed(absent)} for {name!r}: an empty category there."


def of_dataset(dataset: RowSet) -> Iterator[str]:
    table, names, place = dataset.imputations[0], dataset.variables, f"In {dataset.name!r}"
    if len(table) < _FEW_ROWS:
        yield f"{dataset.name!r} has only {len(table)} rows, so its tests will miss most effects."
    for name, values in zip(names, table.T, strict=True):
        if dataset.types[name] is ColumnType.CONTINUOUS and is_identifier(name, values):
            yield f'{place}, {name!r} looks like an identifier. If it is, leave it out: exclude = ["{name}"].'
        if name in dataset.levels and len(table) >= 3 * FEWEST_ROWS:
            counts = np.bincount(values[~np.isnan(values)].astype(int))
            if once := [dataset.levels[name][level] for level in np.flatnonzero(counts == 1)]:
                yield f"{place}, only one row has {listed(once, 4)} for {name!r}. Check for a typing error."

    together = np.zeros((len(names), len(names)))
    for start in range(0, len(table), _SAMPLE):
        present = (~np.isnan(table[start : start + _SAMPLE])).astype(np.float32)
        together += present.T @ present
    if rare := [f"{names[x]} with {names[y]}" for x, y in np.argwhere(np.triu(together < FEWEST_ROWS, 1))]:
        yield f"{place}, too few rows (under {FEWEST_ROWS}) are complete for {listed(rare, 4)}."
    yield from _redundant(dataset)


def _redundant(dataset: RowSet) -> Iterator[str]:
    """Name the columns that others determine, which breaks the assumption of faithfulness."""
    table, names = dataset.imputations[0], dataset.variables
    advice = "Tests that hold them all cannot be trusted; exclude one."
    copies: dict[int, list[int]] = {}
    for index, name in enumerate(names):
        values = table[:, index]
        if name in dataset.levels:
            # Numbering categories by their first row finds a copy under other names too.
            _, first, inverse = np.unique(values, return_index=True, return_inverse=True)
            values = np.where(np.isnan(values), -1.0, first[inverse])
        copies.setdefault(hash(np.nan_to_num(values, nan=np.inf).tobytes()), []).append(index)
    for group in copies.values():
        if len(group) > 1:
            yield f"In {dataset.name!r}, {listed(names[i] for i in group)} are duplicates. {advice}"

    linear = [i for i, *_ in copies.values() if dataset.types[names[i]] is not ColumnType.CATEGORICAL]
    sample = table[:: len(table) // _SAMPLE + 1]
    linear.sort(key=lambda index: np.isnan(sample[:, index]).sum())
    complete = np.logical_and.accumulate(~np.isnan(sample[:, linear]), axis=1)
    enough = complete.sum(axis=0) >= np.arange(len(linear)) + FEWEST_ROWS
    if (count := int(enough.sum())) < 2:
        return
    rows = sample[complete[:, count - 1]][:, linear[:count]]
    varying = np.flatnonzero(np.ptp(rows, axis=0) > 0)
    if len(varying) < 2:
        return
    correlation, basis = np.atleast_2d(np.corrcoef(rows[:, varying].T)), [0]
    for at in range(1, len(varying)):
        weights = np.linalg.solve(correlation[np.ix_(basis, basis)], correlation[basis, at])
        if 1 - weights @ correlation[basis, at] > 1e-6:
            basis.append(at)
            continue
        involved = [at, *(b for b, weight in zip(basis, weights, strict=True) if abs(weight) > 1e-2)]
        collinear = sorted(names[linear[varying[i]]] for i in involved)
        yield f"In {dataset.name!r}, {listed(collinear)} are collinear: one follows from the rest. {advice}"
