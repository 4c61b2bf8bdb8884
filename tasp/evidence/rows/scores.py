"""Normal scores: what a column's values would be if it were normal and kept its order."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from tasp.evidence.associations import Floats
from tasp.study.datasets import ColumnType, RowSet


def normal_scores(column: Floats, weights: Floats | None = None) -> Floats:
    """Tied values share their mean rank, and a missing value stays missing.

    With sampling weights, the ranks are those in the population.
    """
    present, scores = ~np.isnan(column), column.copy()
    at = np.unique(column[present], return_inverse=True)[1]
    counts = np.bincount(at, None if weights is None else weights[present])
    shares = (np.cumsum(counts) - counts / 2) / (counts.sum() or 1)
    scores[present] = ndtri(np.clip(shares, 1e-12, 1 - 1e-12))[at]
    return scores


def scored(dataset: RowSet) -> RowSet:
    """Return the dataset with normal scores for its continuous columns."""
    continuous = [dataset.types[name] is ColumnType.CONTINUOUS for name in dataset.variables]
    tables = tuple(table.copy() for table in dataset.imputations)
    for table in tables:
        for index in np.flatnonzero(continuous):
            table[:, index] = normal_scores(table[:, index], dataset.weights)
    return replace(dataset, imputations=tables)
