"""Rows that are not one person each of one population: repeated visits, shared people, stacked cohorts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, product

import numpy as np
from numpy.typing import NDArray

from tasp.study.datasets import RowSet
from tasp.study.limits import FEWEST_ROWS
from tasp.study.names import listed
from tasp.study.notes import Kind, Note
from tasp.study.prepare.columns import Column
from tasp.study.prepare.measurements import Measurements
from tasp.study.prepare.roles import names_cohorts, names_people
from tasp.study.toml import as_typed, toml_key, toml_value

Floats = NDArray[np.float64]

_SAMPLE = 20_000
_MOST_COHORTS = 60
_MOST_COMPARED = 6


def of_repeats(table: Measurements, dataset: RowSet) -> Iterator[Note]:
    """Warn of an identifier whose rows repeat, or else of rows that are copies."""
    if table.cluster:
        return
    for column in (*table.aside, *table.columns):
        people, rows = len(column.distinct), int(column.counts.sum())
        if people < FEWEST_ROWS or rows - people < max(3, 0.03 * rows):
            continue
        if names_people(column.name) or _groups_people(column, table):
            yield Note(
                Kind.REPEATED_PEOPLE,
                f"In {table.name!r}, the rows of {column.name!r} repeat: "
                f"it has {people:,} values in {rows:,} rows.",
                "Rows of one person or one group are not independent, so the tests find false edges. "
                "Declare them with `cluster`, or keep one row for each.",
                about=repr(column.name),
                dataset=table.name,
                cluster=column.name,
            )
            return
    values = dataset.imputations[0]
    same = np.arange(len(values) - 1)
    for at in range(values.shape[1]):
        if len(same := same[values[same, at] == values[same + 1, at]]) < 5:
            return
    chance = len(values) ** 2 * np.prod([np.sum((c.counts / c.counts.sum()) ** 2) for c in table.columns])
    if np.count_nonzero(np.diff(same) > 1) + 1 >= max(5, 0.01 * len(values), 200 * chance):
        yield Note(
            Kind.REPEATED_PEOPLE,
            f"In {table.name!r}, {len(same):,} rows repeat another row in every variable.",
            "Copies are not independent, so the tests find false edges. Remove them.",
            about="copied rows",
            dataset=table.name,
        )


def _groups_people(column: Column, table: Measurements) -> bool:
    """Tell whether a column of any name forms many small groups, whose rows are alike in most variables."""
    counts = column.counts
    if len(counts) < 20 or not 2 <= counts.mean() <= 20:
        return False
    if column.texts is None and (np.mean(counts == counts.max()) < 0.5 or np.any(column.distinct % 1)):
        return False
    shares = [_explained(other, column) for other in table.columns[:_MOST_COMPARED] if other is not column]
    return bool(shares) and float(np.median(shares)) > 0.4


def _explained(column: Column, by: Column) -> float:
    """Return the share of a column's variance that lies between the groups of another, beyond chance."""
    rows = ~np.isnan(column.values) & ~np.isnan(by.values)
    values, groups = column.values[rows], np.searchsorted(by.distinct, by.values[rows])
    sizes = np.bincount(groups)
    if (spare := len(values) - np.count_nonzero(sizes)) < FEWEST_ROWS or not np.ptp(values):
        return 0.0
    values = values / np.abs(values).max()
    within = values - (np.bincount(groups, values) / np.maximum(sizes, 1))[groups]
    return float(1 - within @ within / spare / values.var(ddof=1))


def of_stacking(table: Measurements) -> Iterator[Note]:
    """Warn of pairs that hardly any row has, and of the cohorts that may be the reason."""
    gappy = [column for column in table.columns if column.counts.sum() < table.rows]
    together = np.zeros((len(gappy), len(gappy)))
    for start in range(0, table.rows if gappy else 0, _SAMPLE):
        present = np.array([~np.isnan(c.values[start : start + _SAMPLE]) for c in gappy], np.float32)
        together += present @ present.T
    rare = np.argwhere(np.triu(together < FEWEST_ROWS, 1)).tolist()
    pairs = [f"{gappy[x].name} with {gappy[y].name}" for x, y in rare]
    pairs += [f"{c.name} with any other" for c in gappy if c.counts.sum() < FEWEST_ROWS]
    if pairs:
        fact = f"In {table.name!r}, too few rows (under {FEWEST_ROWS}) are complete for {listed(pairs, 4)}."
        yield Note(Kind.FEW_TOGETHER, fact, about=repr(table.name))

    # A question that only a few were asked is no sign of cohorts.
    least = max(FEWEST_ROWS, 0.05 * table.rows)
    apart = [(x, y) for x, y in rare if not together[x, y] and min(together[x, x], together[y, y]) >= least]
    split = [gappy[at] for at in dict.fromkeys(at for pair in apart for at in pair)]
    candidates = [c for c in (*table.columns, *table.aside) if 2 <= len(c.distinct) <= _MOST_COHORTS]
    for column in sorted(candidates, key=lambda column: not names_cohorts(column.name)):
        if fact := _differences(
            column, gappy if names_cohorts(column.name) else split[:_MOST_COMPARED], table
        ):
            value = as_typed(column.shown[0])
            yield Note(
                Kind.STACKED,
                f"{table.name!r} looks like cohorts stacked in one file, by {column.name!r}: {fact}.",
                f"Make one dataset for each of its values ({listed(column.shown, 4)}), or false edges may be "
                f"certain. Copy the dataset's section for each, under a new name, and add a line like:"
                f"\n  where = {{ {toml_key(column.name)} = {toml_value(value)} }}",
                about=repr(column.name),
                dataset=table.name,
            )
            return
    if apart:
        x, y = (gappy[at].name for at in apart[0])
        fact = f"{table.name!r} may be cohorts stacked in one file: no row has both {x!r} and {y!r}."
        advice = "If so, make each cohort a dataset, or false edges may be certain."
        yield Note(Kind.STACKED, fact, advice, about=repr(table.name))


def _differences(cohort: Column, gappy: Sequence[Column], table: Measurements) -> str:
    """Say what some of a column's groups did not measure or, if it is left out, where they differ."""
    known = ~np.isnan(cohort.values)
    groups, lacking = np.searchsorted(cohort.distinct, cohort.values[known] if gappy else []), []
    for column in gappy if known.mean() > 0.9 else ():
        share = np.bincount(groups, ~np.isnan(column.values[known])) / cohort.counts
        large = cohort.counts >= FEWEST_ROWS
        if np.any(large & (share == 0)) and np.all(share[large & (share > 0)] > 0.3):
            lacking.append(column.name)
    if lacking:
        return f"some of them lack {listed(lacking, 4)} in every row"
    if cohort in table.aside and names_cohorts(cohort.name):
        numeric = [column for column in table.columns if column.texts is None][: 2 * _MOST_COMPARED]
        least = 0.1 + 2 * len(cohort.distinct) / table.rows
        if len(shifted := [c.name for c in numeric if _explained(c, cohort) > least]) > 1:
            return f"they differ in {listed(shifted, 4)}, which makes these look dependent"
    return ""


def of_shared_people(tables: Sequence[Measurements], datasets: Sequence[RowSet]) -> Iterator[Note]:
    """Warn of two datasets that agree in more rows than chance allows, or under the same identifiers."""
    shared = dict(_same_rows(datasets))
    named = [(t, c) for t in tables if (c := next(filter(_is_person, (*t.aside, *t.columns)), None))]
    for (one, first), (other, second) in combinations(named[:_MOST_COHORTS], 2):
        if (one.name, other.name) not in shared and (count := _same_identifiers(one, first, other, second)):
            shared[one.name, other.name] = (
                f"{count:,} values of {first.name!r} are in both, with like measurements"
            )
    for names, reason in sorted(shared.items()):
        yield Note(
            Kind.SAME_PEOPLE,
            f"{listed(names)} seem to hold the same people: {reason}.",
            "Their tests are pooled, so these people count twice and chance can pass for an edge. "
            "Merge the files into one dataset, or keep each person in only one.",
            about=f"({listed(names)})",
        )


def _same_rows(datasets: Sequence[RowSet]) -> Iterator[tuple[tuple[str, str], str]]:
    alike: dict[tuple[str, ...], list[RowSet]] = defaultdict(list)
    for dataset in datasets:
        alike[dataset.variables].append(dataset)
    for some, others in combinations_with_replacement(alike.values(), 2):
        common = sorted({*some[0].variables} & {*others[0].variables}, key=lambda v: (v in some[0].levels, v))
        if not common or (some is others and len(some) == 1):
            continue
        keys = {d.name: _keys(d, common[:_MOST_COMPARED]) for d in {*some, *others}}
        everywhere = np.sort(np.concatenate([values for values, _ in keys.values()]))
        if np.count_nonzero(everywhere[1:] == everywhere[:-1]) < FEWEST_ROWS:
            continue
        for one, other in combinations(some, 2) if some is others else product(some, others):
            if count := _beyond_chance(*keys[one.name], *keys[other.name]):
                reason = f"{count:,} rows have the same {listed(common[:_MOST_COMPARED])}"
                yield (min(one.name, other.name), max(one.name, other.name)), reason


def _keys(dataset: RowSet, names: Sequence[str]) -> tuple[Floats, NDArray[np.intp]]:
    """Return the different numbers that stand for the complete rows, and how often each occurs."""
    table = dataset.imputations[0]
    keys = sum(table[:, dataset.variables.index(name)] * np.exp(at / 7) for at, name in enumerate(names))
    return np.unique(np.asarray(keys)[~np.isnan(keys)], return_counts=True)


def _beyond_chance(one: Floats, counts: NDArray[np.intp], other: Floats, others: NDArray[np.intp]) -> int:
    """Count the rows in common, if they are far more than the ties within each dataset lead one to expect."""
    sizes = int(counts.sum()), int(others.sum())
    if min(sizes) < FEWEST_ROWS:
        return 0
    at = np.minimum(np.searchsorted(other, one), len(other) - 1)
    both = other[at] == one
    ties = counts @ (counts - 1) + others @ (others - 1)
    expected = (ties + 4) / sum(size * (size - 1) for size in sizes) * sizes[0] * sizes[1]
    found = int(np.minimum(counts[both], others[at[both]]).sum())
    return found if found >= max(FEWEST_ROWS, 0.05 * min(sizes), 2 * expected + 5 * expected**0.5) else 0


def _is_person(column: Column) -> bool:
    return names_people(column.name) and len(column.distinct) >= max(FEWEST_ROWS, 0.2 * len(column.values))


def _same_identifiers(one: Measurements, first: Column, other: Measurements, second: Column) -> int:
    """Count the identifiers in common, if the measurements agree. Two cohorts may both count from 1."""
    if (first.texts is None) != (second.texts is None):
        return 0
    if first.texts is None or second.texts is None:
        _, own, theirs = np.intersect1d(first.values, second.values, return_indices=True)
    else:
        position = {text: at for at, text in enumerate(second.texts)}
        translated = np.array([*(position.get(text, np.nan) for text in first.texts), np.nan])
        values = translated[np.nan_to_num(first.values, nan=-1).astype(np.intp)]
        _, own, theirs = np.intersect1d(values, second.values, return_indices=True)
    if len(own) < max(FEWEST_ROWS, 0.05 * min(one.rows, other.rows)):
        return 0
    columns = {c.name: c for c in other.columns if c is not second and c.texts is None}
    agreements = []
    for column in [c for c in one.columns if c.name in columns and c.texts is None][:_MOST_COMPARED]:
        pair = np.array([column.values[own[:_SAMPLE]], columns[column.name].values[theirs[:_SAMPLE]]])
        pair = pair[:, ~np.isnan(pair).any(axis=0)]
        # Files that are both sorted by a variable agree in it under any running numbers.
        if (
            pair.shape[1] >= FEWEST_ROWS
            and np.ptp(pair, axis=1).all()
            and np.ptp(np.sign(np.diff(pair[0]))) > 1
        ):
            r = np.corrcoef(pair / np.abs(pair).max())[0, 1]
            agreements.append(r > max(0.5, np.tanh(5 / (pair.shape[1] - 3) ** 0.5)))
    return len(own) if agreements and np.mean(agreements) >= 0.5 else 0
