"""Normal scores: what a column's values would be if it were normal and kept its order."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from tasp.independence.outcomes import Floats
from tasp.study.datasets import ColumnType, RowSet


def normal_scores(column: Floats) -> Floats:
    """Tied values share their mean rank, and a missing value stays missing."""
    present, scores = ~np.isnan(column), column.copy()
    _, at, counts = np.unique(column[present], return_inverse=True, return_counts=True)
    scores[present] = ndtri((np.cumsum(counts) - counts / 2) / max(1, len(at)))[at]
    return scores


def scored(dataset: RowSet) -> RowSet:
    """Return the dataset with normal scores for its continuous columns."""
    continuous = [dataset.types[name] is ColumnType.CONTINUOUS for name in dataset.variables]
    tables = (
        np.column_stack([normal_scores(c) if yes else c for c, yes in zip(table.T, continuous, strict=True)])
        for table in dataset.imputations
    )
    return replace(dataset, imputations=tuple(tables))
