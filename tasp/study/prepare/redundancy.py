"""Columns that others determine, exactly or nearly. They break the assumption of faithfulness.

Given its inputs, such a column is independent of everything, even of its own effects.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from tasp.study.datasets import ColumnType, RowSet
from tasp.study.limits import FEWEST_ROWS
from tasp.study.names import listed
from tasp.study.notes import Kind, Note

Floats = NDArray[np.float64]

_SAMPLE = 20_000
_SMALL_SAMPLE = 300
_FEWEST_FOR_NEAR = 30
_EXACT = 1e-6
_DERIVED = 0.004
"""The share of its variance that rounding may leave unexplained in a derived column."""
_NEARLY_THE_SAME = 0.975
_MOST_FOR_PRODUCTS = 24
_ADVICE = "Tests that hold them all cannot be trusted; exclude one."


def of_redundancy(dataset: RowSet, order: Sequence[str], doubtful: Collection[str]) -> Iterator[Note]:
    """Warn of each group, and offer to exclude its last column in the file's `order`.

    `doubtful` columns hold values that may be no measurements, which would fake a close relation.
    """

    def note(kind: Kind, group: Sequence[str], fact: str, advice: str = _ADVICE) -> Note:
        names = sorted(group)
        return Note(
            kind,
            f"In {dataset.name!r}, {listed(names, 12)} {fact}.",
            advice,
            about=f"({listed(names, 12)})",
            dataset=dataset.name,
            exclude=[max(group, key=order.index)],
        )

    copies = _copies(dataset)
    yield from (note(Kind.DERIVED, group, "are duplicates") for group in copies if len(group) > 1)
    ordered = [name for name, *_ in copies if dataset.types[name] is not ColumnType.CATEGORICAL]
    names, table = _complete(dataset, sorted(ordered, key=order.index))
    if len(names) < 2:
        return
    spent = set(doubtful)
    for group in _collinear(table):
        spent.add(max((names[at] for at in group), key=order.index))
        yield note(Kind.DERIVED, [names[at] for at in group], "are collinear: one follows from the rest")

    table = table[:, :: max(1, table.shape[1] // max(_SMALL_SAMPLE, 3 * len(names)))]
    kept = [at for at, name in enumerate(names) if name not in spent and np.ptp(table[at])]
    if len(kept) < 2 or table.shape[1] < _FEWEST_FOR_NEAR:
        return
    names, table = [names[at] for at in kept], table[kept]
    free = np.ones(len(names), bool)
    ranks, steps, distinct = _ranked(table)
    for first, second, r in _alike(ranks, distinct):
        if free[first] and free[second]:
            free[second] = False
            fact = f"are nearly the same (their ranks correlate {r:.3f})"
            advice = "Each hides the other's effects, so keep one, or combine them."
            yield note(Kind.NEARLY_THE_SAME, [names[first], names[second]], fact, advice)
    for group in _derived(table, steps, distinct, free):
        yield note(
            Kind.DERIVED, [names[at] for at in group], "are tied by a formula: one follows from the others"
        )


def _copies(dataset: RowSet) -> list[list[str]]:
    """Group the columns that are the same. The first rows tell nearly all others apart."""

    def key(name: str, values: Floats) -> bytes:
        if name in dataset.levels:
            # Numbering categories by their first row finds a copy under other names too.
            _, first, inverse = np.unique(values, return_index=True, return_inverse=True)
            values = np.where(np.isnan(values), -1.0, first[inverse])
        return np.nan_to_num(values, nan=np.inf).tobytes()

    table = dataset.imputations[0]
    groups = [list(dataset.variables)]
    for rows in (table[:: len(table) // _SMALL_SAMPLE + 1], table):
        columns, parts = dict(zip(dataset.variables, rows.T, strict=True)), dict[object, list[str]]()
        for number, group in enumerate(groups):
            for name in group:
                parts.setdefault((number, (group[1:] and hash(key(name, columns[name]))) or 0), []).append(
                    name
                )
        groups = list(parts.values())
    return groups


def _complete(dataset: RowSet, names: list[str]) -> tuple[list[str], Floats]:
    """Return as many varying columns as have enough complete rows, and those rows, column by column."""
    table, place = dataset.imputations[0], {name: at for at, name in enumerate(dataset.variables)}
    sample = table[:: len(table) // _SAMPLE + 1].T[[place[name] for name in names]]
    absent = np.isnan(sample)
    order = np.argsort(absent.sum(axis=1), kind="stable")
    complete = np.logical_and.accumulate(~absent[order], axis=0)
    count = int((complete.sum(axis=1) >= np.arange(len(names)) + FEWEST_ROWS).sum())
    if not count:
        return [], sample
    chosen = np.sort(order[:count])
    sample = sample[chosen].compress(complete[count - 1], axis=1)
    varying = np.ptp(sample, axis=1) > 0
    return [names[at] for at in chosen[varying]], sample[varying]


def _standardised(table: Floats) -> Floats:
    """Return columns of mean 0 and length 1. Scaling first keeps their squares in range."""
    centred = table - table.mean(axis=1, keepdims=True)
    centred /= np.maximum(np.abs(centred).max(axis=1, keepdims=True), 1e-300)
    result: Floats = centred / np.maximum(np.sqrt(np.einsum("ij,ij->i", centred, centred)), 1e-300)[:, None]
    return result


def _collinear(table: Floats) -> Iterator[list[int]]:
    standard = _standardised(table)
    correlation, basis = standard @ standard.T, [0]
    if np.linalg.eigvalsh(correlation)[0] > _EXACT:
        return
    for at in range(1, len(table)):
        weights = np.linalg.solve(correlation[np.ix_(basis, basis)], correlation[basis, at])
        if 1 - weights @ correlation[basis, at] > _EXACT:
            basis.append(at)
        else:
            yield [at, *(b for b, weight in zip(basis, weights, strict=True) if abs(weight) > 1e-2)]


def _ranked(table: Floats) -> tuple[Floats, Floats, NDArray[np.intp]]:
    """Return the mean ranks of each column, the least step between its values, and their number."""
    order = np.argsort(table, axis=1)
    rises = np.diff(np.take_along_axis(table, order, axis=1), axis=1, prepend=-np.inf)
    starts = np.flatnonzero(rises)
    sizes = np.diff(starts, append=table.size)
    ranks = np.empty_like(table)
    np.put_along_axis(ranks, order, np.repeat(starts + sizes / 2, sizes).reshape(table.shape), axis=1)
    return ranks, np.where(rises > 0, rises, np.inf).min(axis=1), np.count_nonzero(rises, axis=1)


def _alike(ranks: Floats, distinct: NDArray[np.intp]) -> Iterator[tuple[int, int, float]]:
    standard = _standardised(ranks)
    correlation = standard @ standard.T
    for first, second in np.argwhere(np.triu(np.abs(correlation) >= _NEARLY_THE_SAME, 1)).tolist():
        # Two rare traits can agree by chance in a sample of the rows.
        if distinct[first] > 5 or np.count_nonzero(ranks[first] != np.median(ranks[first])) >= FEWEST_ROWS:
            yield first, second, float(correlation[first, second])


def _derived(
    table: Floats, steps: Floats, distinct: NDArray[np.intp], free: NDArray[np.bool_]
) -> Iterator[list[int]]:
    """Yield sums, then ratios and powers, then products and squares. Each takes one column from `free`."""
    graded, positive = distinct > 3, (table.min(axis=1) > 0) & (distinct > 3)
    # A mean of items that is rounded to their own scale keeps much of its variance, but within half a step.
    rounding = np.where(graded, steps / np.maximum(table.std(axis=1), 1e-300), 0)
    forms = [(table, rounding)]
    if positive.any():
        forms.append(
            (np.where(positive[:, None], np.log(np.where(table > 0, table, 1)), table), 0 * rounding)
        )
    for form, step in forms:
        standard = _standardised(form)
        while len(at := np.flatnonzero(free)) > 2 and (found := _sum(standard[at], graded[at], step[at])):
            free[at[max(found)]] = False
            yield at[found].tolist()
    while 2 <= len(at := np.flatnonzero(free & graded)) <= _MOST_FOR_PRODUCTS and (
        found := _product(table[at])
    ):
        free[at[max(found)]] = False
        yield at[found].tolist()


def _sum(standard: Floats, graded: NDArray[np.bool_], step: Floats) -> list[int]:
    """Return a column that is a weighted sum of others, and those. `step` is its resolution in deviations."""
    count, rows = standard.shape
    if (spare := rows - count) < 20:
        return []
    precision = np.linalg.inv(standard @ standard.T + 1e-9 * np.eye(count))
    unexplained = rows / spare / np.diag(precision)
    for at in np.flatnonzero(graded & (unexplained < np.maximum(_DERIVED, np.minimum(0.105 * step**2, 0.3)))):
        residuals = precision[at] @ standard / precision[at, at]
        rounded = np.abs(residuals).max() * rows**0.5 < 0.7 * step[at]
        if rounded or (unexplained[at] < _DERIVED and _is_close(residuals, standard[at])):
            partial = precision[at] ** 2 / (precision[at, at] * np.diag(precision))
            if len(group := np.flatnonzero(partial > max(0.04, 20 / (spare + 20)))) > 1:
                return list(group.tolist())
    return []


def _is_close(residuals: Floats, column: Floats) -> bool:
    """Tell whether a fit is close in most rows, and not only in a few extreme ones."""
    return bool(
        np.quantile(np.abs(residuals), 0.75) <= 0.15 * np.quantile(np.abs(column - np.median(column)), 0.75)
    )


def _product(table: Floats) -> list[int]:
    """Return a column that is a polynomial of degree 2 in one or two others, and those."""
    standard = _standardised(table[:, :: max(1, table.shape[1] // 80)])
    count, rows = standard.shape
    if rows < _FEWEST_FOR_NEAR + FEWEST_ROWS:
        return []
    for pairs in (np.arange(count).repeat(2).reshape(-1, 2), np.array([*combinations(range(count), 2)])):
        a, b = standard[pairs.T] * rows**0.5
        terms = np.stack([np.ones_like(a), a, b, a * a, a * b, b * b], axis=1)
        covariances = terms @ standard.T
        weights = np.linalg.solve(terms @ terms.transpose(0, 2, 1) + 1e-7 * np.eye(6), covariances)
        unexplained = 1 - (weights * covariances).sum(axis=1)
        np.put_along_axis(unexplained, pairs, 1, axis=1)
        for pair, at in np.argwhere(unexplained < _DERIVED).tolist():
            if standard[at].any() and _is_close(
                standard[at] - weights[pair, :, at] @ terms[pair], standard[at]
            ):
                return sorted({at, *pairs[pair].tolist()})
    return []
