"""Every variable as one number for each row, and what a standard deviation of it is in the user's units."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tasp.study.datasets import ColumnType, RowSet

_MOST_SKEW, _MOST_KURTOSIS = 1.0, 6.0
_LEAST_LINEARITY = 0.9
"""Normal scores that correlate less with the values say little about a change of one unit."""
_SPENT = 4
"""One row in this many is spent on scoring a variable's categories."""


@dataclass(frozen=True)
class Scaled:
    tables: list[list[Any]]
    """For each dataset and imputation, rows by variables."""
    sizes: dict[tuple[str, str], float]
    """By dataset and variable, what 1 in the tables is in the user's units, if it is anything."""
    notes: list[str]


def scaled(datasets: Sequence[RowSet]) -> Scaled:
    """Standardise the numbers. Those that are ordinal, skewed or heavy-tailed become normal scores first."""
    tables = [[table.copy() for table in dataset.imputations] for dataset in datasets]
    types = {name: dataset.types[name] for dataset in datasets for name in dataset.variables}
    sizes, notes = {}, []
    for name in sorted(types, key=lambda name: (types[name] is ColumnType.CATEGORICAL, name)):
        homes = [(d, own) for d, own in zip(datasets, tables, strict=True) if name in d.variables]
        columns = [(table[:, d.variables.index(name)], weights_of(d)) for d, own in homes for table in own]
        levels = homes[0][0].levels.get(name, ())
        if types[name] is ColumnType.CATEGORICAL:
            order = ", ".join(levels[k] for k in np.argsort(_score_categories(name, len(levels), homes)))
            notes.append(
                f"{name!r} has no order, so it counts as the one contrast of its categories that the other "
                f"variables show most: from low to high, {order}. Other contrasts are not modelled."
            )
            continue
        ranked = types[name] is ColumnType.ORDINAL or (
            types[name] is ColumnType.CONTINUOUS and _far_from_normal(columns)
        )
        for dataset, own in homes:
            slopes = [_rescale(column, weights_of(dataset), ranked) for column in _of(own, dataset, name)]
            slope, linearity = np.mean(slopes, 0)
            if linearity >= _LEAST_LINEARITY and types[name] is not ColumnType.ORDINAL:
                sizes[dataset.name, name] = float(slope)
    return Scaled(tables, sizes, notes)


def _of(tables: Sequence[Any], dataset: RowSet, name: str) -> list[Any]:
    return [table[:, dataset.variables.index(name)] for table in tables]


def weights_of(dataset: RowSet) -> Any:
    """Return the weights of the rows, with a mean of 1."""
    if dataset.weights is None:
        return np.ones(len(dataset.imputations[0]))
    return dataset.weights / dataset.weights.mean()


def _standard(values: Any, weights: Any) -> tuple[Any, float]:
    largest = np.abs(values).max() or 1.0  # Squares of huge numbers would overflow.
    centred = values / largest - np.average(values / largest, weights=weights)
    spread = float(np.sqrt(np.average(centred**2, weights=weights)))
    return centred / (spread or 1.0), spread * largest


def _far_from_normal(columns: Sequence[tuple[Any, Any]]) -> bool:
    values = np.concatenate([_standard(c[np.isfinite(c)], w[np.isfinite(c)])[0] for c, w in columns])
    return bool(abs(np.mean(values**3)) > _MOST_SKEW or np.mean(values**4) > _MOST_KURTOSIS)


def _rescale(column: Any, weights: Any, ranked: bool) -> tuple[float, float]:
    """Standardise a column in place. Return the slope of the old values on the new, and their correlation."""
    present = np.isfinite(column)
    weights = weights[present]
    old, spread = _standard(column[present], weights)
    new = old
    if ranked:
        from tasp.evidence.rows.scores import normal_scores

        new = _standard(normal_scores(column[present], weights), weights)[0]
    column[present] = new
    linearity = float(np.average(old * new, weights=weights))
    return spread * linearity, linearity


def _score_categories(name: str, count: int, homes: Sequence[tuple[RowSet, list[Any]]]) -> Any:
    """Replace categories by their first canonical scores against the other variables, and return those.

    Scores that are fitted to some rows would show a dependence there even if there is none. So the rows
    that they are fitted to count as missing for this variable.
    """
    between, total = np.zeros((count, count)), np.full(count, 1e-9)
    for dataset, tables in homes:
        at, spent = dataset.variables.index(name), slice(_SPENT // 2, None, _SPENT)
        table, weights = dataset.imputations[0][spent], weights_of(dataset)[spent]
        members = table[:, at, None] == np.arange(count)
        others = [np.zeros(len(table))]
        for j, other in enumerate(dataset.variables):
            if dataset.types[other] is not ColumnType.CATEGORICAL:
                others.append(np.nan_to_num(tables[0][spent, j]))
            elif j != at:
                others += [table[:, j] == level for level in range(len(dataset.levels[other]))]
        present = members.any(1)
        if present.any():
            root, design = np.sqrt(weights[present, None]), np.column_stack(others)[present]
            design = design - np.average(design, 0, weights[present])
            axes, strengths, _ = np.linalg.svd(design * root, full_matrices=False)
            shown = axes[:, strengths > 1e-6].T @ (members[present] * root)
            between, total = between + shown.T @ shown, total + weights @ members
    scores = np.linalg.eigh(between / np.sqrt(np.outer(total, total)))[1][:, -1] / np.sqrt(total + 1)
    scores *= np.sign(scores @ (np.arange(count) - (count - 1) / 2)) or 1
    for dataset, tables in homes:
        for column in _of(tables, dataset, name):
            column[_SPENT // 2 :: _SPENT] = np.nan
            present = np.isfinite(column)
            if present.any():
                column[present] = scores[column[present].astype(int)]
                _rescale(column, weights_of(dataset), ranked=False)
    return scores
