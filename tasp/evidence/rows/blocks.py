"""All that the sampler needs of a dataset: second moments, and how many independent rows they are worth.

Rows are grouped into a few blocks by the variables that they lack, and each block enters the likelihood on
its own variables. That is maximum likelihood for values missing at random. The scattered gaps that remain in
a block are filled by their expectation, and paid for in rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tasp.budget import Budget
from tasp.evidence.rows.scales import weights_of
from tasp.study.datasets import RowSet

_RIDGE = 1e-3
"""Added to every variance, so that a variable which others determine still has some noise."""
_FEW_GAPS = 0.15
_AT_ONCE = 2048


@dataclass(frozen=True)
class Block:
    dataset: str
    variables: tuple[str, ...]
    given: tuple[str, ...]
    moments: Any
    rows: float
    cohort_rows: float
    """The rows of all blocks of its dataset."""
    least_loss: float
    """Twice the negative log likelihood of a row, if the dataset's correlations are left free."""
    freedom: float
    """Its share of the number of correlations that the dataset shows."""


def blocks_of(
    dataset: RowSet, tables: Sequence[Any], most: int, budget: Budget
) -> tuple[list[Block], dict[str, float]]:
    """Return at most `most` blocks, and each variable's standard deviation, its missing values included.

    `tables` are the dataset's imputations, standardised by the values that are there.
    """
    weights = weights_of(dataset)
    varies = np.all([(np.abs(np.nan_to_num(table)) > 1e-9).any(0) for table in tables], 0)
    seen = np.all([np.isfinite(table[:, varies]) for table in tables], 0)
    names = np.array(dataset.variables, object)[varies]
    groups = _grouped(seen, most)
    if not groups:
        return [], {}
    fits = [_completed(table[:, varies], weights, groups, budget) for table in tables]
    whole = np.mean([fit.correlations for fit in fits], 0)
    effect = _design_effect(fits, whole, weights, dataset.clusters)
    parts = []
    for number, (rows, kept) in enumerate(groups):
        present = seen[np.ix_(rows, kept)]
        worth = float(weights[rows] @ present.mean(1) ** 2) / effect
        moments = np.mean([fit.moments[number] for fit in fits], 0)[np.ix_(kept, kept)]
        free = whole[np.ix_(kept, kept)]
        loss = np.linalg.slogdet(free)[1] + np.trace(np.linalg.solve(free, moments))
        parts.append((tuple(names[kept]), moments, worth, float(loss)))
    total = sum(part[2] for part in parts)
    pairs = np.triu(np.any([np.outer(kept, kept) for _, kept in groups], 0), 1).sum()
    blocks = [
        Block(dataset.name, variables, dataset.fixed, moments, worth, total, loss, float(pairs) / len(parts))
        for variables, moments, worth, loss in parts
    ]
    return blocks, dict(zip(names, np.mean([fit.spread for fit in fits], 0).tolist(), strict=True))


def _grouped(seen: Any, most: int) -> list[tuple[Any, Any]]:
    """Split the rows, each time by the variable with the most gaps. Return rows and variables by group."""

    def worst(rows: Any) -> tuple[float, int]:
        gaps = (~seen[rows]).sum(0)
        gaps = np.where((gaps > _FEW_GAPS * len(rows)) & (gaps < len(rows)), gaps, 0)
        return float(gaps.max()), int(gaps.argmax())

    groups = [rows for rows in [np.flatnonzero(seen.any(1))] if len(rows)]
    while 0 < len(groups) < most:
        (gaps, column), number = max((worst(rows), number) for number, rows in enumerate(groups))
        if not gaps:
            break
        rows = groups.pop(number)
        groups += [rows[seen[rows, column]], rows[~seen[rows, column]]]
    # Where most of a column is still missing, its expectation would pass for data.
    found = [(rows, seen[rows].mean(0) >= 0.5) for rows in groups]
    return [(rows, kept) for rows, kept in found if kept.any()]


@dataclass(frozen=True)
class _Completed:
    table: Any
    """Standardised, with each gap filled by its expectation."""
    spread: Any
    correlations: Any
    moments: list[Any]
    """The expected second moments of each group of rows."""


def _completed(table: Any, weights: Any, groups: Sequence[tuple[Any, Any]], budget: Budget) -> _Completed:
    """Fit a normal distribution by the EM algorithm."""
    size, gaps = table.shape[1], np.isnan(table)
    counts, ridge = gaps.sum(1), _RIDGE * np.eye(size)
    masses = [weights[rows].sum() for rows, _ in groups]
    used = np.concatenate([rows for rows, _ in groups])
    batches = [
        (number, part, np.nonzero(gaps[part])[1].reshape(len(part), count))
        for number, (rows, _) in enumerate(groups)
        for count in np.unique(counts[rows][counts[rows] > 0])
        for alike in [rows[counts[rows] == count]]
        for part in np.array_split(alike, -(-len(alike) // _AT_ONCE))
    ]
    mean, covariance = np.zeros(size), np.eye(size)
    for _ in range(100):
        budget.check()
        precision, filled = np.linalg.inv(covariance), np.nan_to_num(table - mean)
        doubts = np.zeros((len(groups), size * size))
        for number, rows, lacking in batches:
            patterns, which = (lacking[:1], 0) if (lacking == lacking[0]).all() else (lacking, slice(None))
            doubt = np.linalg.inv(precision[patterns[:, :, None], patterns[:, None, :]])[which]
            pull = np.take_along_axis(filled[rows] @ precision, lacking, 1)
            filled[rows[:, None], lacking] = -(doubt @ pull[:, :, None])[:, :, 0]
            cells = (lacking[:, :, None] * size + lacking[:, None, :]).ravel()
            doubts[number] += np.bincount(cells, (doubt * weights[rows, None, None]).ravel(), size * size)
        shift = np.average(filled[used], 0, weights[used])
        mean, filled = mean + shift, filled - shift
        moments = [
            ((filled[rows].T * weights[rows]) @ filled[rows] + doubt.reshape(size, size)) / mass + ridge
            for (rows, _), doubt, mass in zip(groups, doubts, masses, strict=True)
        ]
        covariance, before = np.average(moments, 0, masses), covariance
        if not batches or np.abs(covariance - before).max() < 2e-4:
            break
    spread = np.sqrt(np.diag(covariance))
    scale = np.outer(spread, spread)
    return _Completed(filled / spread, spread, covariance / scale, [part / scale for part in moments])


def _design_effect(fits: Sequence[_Completed], whole: Any, weights: Any, clusters: Any) -> float:
    """Return by how much weights, clusters and imputation inflate the variance of a partial correlation.

    Each pair has its own factor: the sandwich estimate over the plain one, plus Rubin's variance between
    imputations. One number must serve, so it is their mean, weighted by themselves to lean to the worst.
    """
    size, count = len(whole), len(weights)
    if size < 2 or (clusters is None and len(fits) == 1 and np.ptp(weights) == 0):
        return 1.0
    values, axes = np.linalg.eigh(whole)
    whitening = axes / np.sqrt(values) @ axes.T
    white, factors = fits[0].table @ whitening, np.ones((size, size))
    numbers = np.arange(count) if clusters is None else np.unique(clusters, return_inverse=True)[1]
    order, groups = np.argsort(numbers, kind="stable"), numbers.max() + 1
    starts = np.searchsorted(numbers[order], np.arange(groups))
    for a in range(size):
        products = white * white[:, a, None]
        products -= np.average(products, 0, weights)
        totals = np.add.reduceat((products * weights[:, None])[order], starts)
        plain = weights @ products**2 + 1e-12
        factors[a] = (totals**2).sum(0) / plain * (1 if clusters is None else groups / max(groups - 1, 1))
    if len(fits) > 1:
        between = np.var([whitening @ fit.correlations @ whitening for fit in fits], 0, ddof=1)
        factors += (1 + 1 / len(fits)) * count * between
    pairs = factors[np.triu_indices(size, 1)] + 1e-12
    return max(1.0, float(pairs @ pairs / pairs.sum()))
