"""Every variable of a table as one standardised number for each row."""

import numpy as np

from tasp.evidence.associations import Floats
from tasp.evidence.moments import Contrasts, Recoding
from tasp.evidence.rows.scores import normal_scores
from tasp.study.datasets import ColumnType, RowSet

LEAST_LINEARITY = 0.9
"""Values that correlate less with their normal scores are ruled by a few rows."""
_HELD_OUT = slice(2, None, 4)
"""The rows from which categories get their scores. In these, the scores would show a dependence by chance."""


def weights_of(dataset: RowSet) -> Floats:
    """Return the weights of the rows, with a mean of 1."""
    if dataset.weights is None:
        return np.ones(len(dataset.imputations[0]))
    weights: Floats = dataset.weights / dataset.weights.mean()
    return weights


def standardised(column: Floats, weights: Floats) -> tuple[Floats, float, float]:
    """Return a column in standard deviations, and the mean and standard deviation of what is not missing."""
    present = ~np.isnan(column)
    if not present.any():
        return column, 0.0, 0.0
    largest = float(np.abs(column[present]).max()) or 1.0  # Squares of huge numbers would overflow.
    mean = float(np.average(column[present] / largest, weights=weights[present]))
    centred = column / largest - mean
    spread = float(np.sqrt(np.average(centred[present] ** 2, weights=weights[present])))
    return centred / (spread or 1.0), mean * largest, spread * largest


def skewed(dataset: RowSet) -> tuple[str, ...]:
    weights, found = weights_of(dataset), []
    for name, column in zip(dataset.variables, dataset.imputations[0].T, strict=True):
        if dataset.types[name] is ColumnType.CONTINUOUS:
            values, scores = (standardised(c, weights)[0] for c in (column, normal_scores(column, weights)))
            if np.nansum(values * scores * weights) < LEAST_LINEARITY * weights[~np.isnan(column)].sum():
                found.append(name)
    return tuple(found)


def recoded(dataset: RowSet, name: str, column: Floats, recoding: Recoding) -> Floats | None:
    """Return the scores that stand for a column's values, if any do."""
    if name in recoding.ranked:
        return normal_scores(column, dataset.weights)
    if name not in recoding.scores:
        return None
    scores: Floats = np.append(recoding.scores[name], np.nan)[np.nan_to_num(column, nan=-1).astype(int)]
    scores[_HELD_OUT] = np.nan
    return scores


def contrasts(dataset: RowSet, name: str) -> Contrasts:
    table, weights = dataset.imputations[0][_HELD_OUT], weights_of(dataset)[_HELD_OUT]
    members = table[:, dataset.variables.index(name), None] == np.arange(len(dataset.levels[name]))
    present, others = members.any(axis=1), [np.zeros(len(table))]
    if not present.any():
        return Contrasts(np.zeros((members.shape[1],) * 2), weights @ members)
    for other, column in zip(dataset.variables, table.T, strict=True):
        if dataset.types[other] is not ColumnType.CATEGORICAL:
            others.append(np.nan_to_num(standardised(column, weights)[0]))
        elif other != name:
            others += [column == level for level in range(len(dataset.levels[other]))]
    root, design = np.sqrt(weights[present, None]), np.column_stack(others)[present]
    design = design - np.average(design, 0, weights[present])
    axes, strengths, _ = np.linalg.svd(design * root, full_matrices=False)
    shown = axes[:, strengths > 1e-6].T @ (members[present] * root)
    return Contrasts(shown.T @ shown, weights @ members)
