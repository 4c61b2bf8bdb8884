"""The moments of a table of rows, and how many independent rows they are worth.

Rows are grouped into a few blocks by the variables that they lack, and each block enters the likelihood on
its own variables. That is maximum likelihood for values missing at random. The scattered gaps that remain in
a block are filled by their expectation, and paid for in rows.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from tasp.budget import Budget
from tasp.evidence.associations import Floats, Uncomputable
from tasp.evidence.design import Sampling
from tasp.evidence.moments import Block, Moments, Recoding
from tasp.evidence.pooling import rubin
from tasp.evidence.rows.scales import recoded, standardised, weights_of
from tasp.study.datasets import ColumnType, RowSet

RIDGE = 1e-3
"""Added to every variance, so that a variable which others determine still has some noise."""
_FEW_GAPS = 0.15
_AT_ONCE = 2048


def moments_of(dataset: RowSet, recoding: Recoding, most: int, budget: Budget) -> Moments:
    weights, tables, scored = weights_of(dataset), np.array(dataset.imputations), set()
    scales = np.zeros((len(tables), 2, len(dataset.variables)))
    for copy, table in enumerate(tables):
        for at, name in enumerate(dataset.variables):
            scores = recoded(dataset, name, table[:, at], recoding)
            table[:, at], *scales[copy, :, at] = standardised(table[:, at], weights)
            if scores is not None:
                table[:, at] = standardised(scores, weights)[0]
                scored.add(name)
    varies = np.flatnonzero((np.abs(np.nan_to_num(tables)) > 1e-9).any(axis=1).all(axis=0))
    seen: Any = np.isfinite(tables[:, :, varies]).all(axis=0)
    groups = _grouped(seen, most)
    if not groups:
        return Moments((), np.zeros((0, 0)), ())
    used = np.any([kept for _, kept in groups], axis=0)
    places, seen, groups = varies[used], seen[:, used], [(rows, kept[used]) for rows, kept in groups]
    names = np.array(dataset.variables, object)[places]
    fits = [_completed(table[:, places], weights, groups, budget) for table in tables]
    effect, blocks = _design_effect(fits, weights, dataset.clusters), []
    for number, (rows, kept) in enumerate(groups):
        worth = float(weights[rows] @ seen[np.ix_(rows, kept)].mean(axis=1) ** 2) / effect
        products = np.mean([fit.moments[number] for fit in fits], axis=0)[np.ix_(kept, kept)]
        blocks.append(Block(tuple(names[kept]), products, worth))

    # Where values are missing, the fit corrects the mean and the spread of those that are there.
    own = np.array([name not in scored for name in names])
    mean, spread = scales.mean(axis=0)[:, places]
    mean = mean + spread * own * np.mean([fit.mean for fit in fits], axis=0)
    spread = spread * np.where(own, np.mean([np.sqrt(fit.spread**2 - RIDGE) for fit in fits], axis=0), 1)
    units = [dataset.types[name] in (ColumnType.CONTINUOUS, ColumnType.BINARY) for name in names]
    return Moments(
        tuple(names),
        np.mean([fit.correlations for fit in fits], axis=0),
        tuple(blocks),
        dict(zip(names[units], mean[units].tolist(), strict=True)),
        dict(zip(names[units], spread[units].tolist(), strict=True)),
        frozenset(scored),
    )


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
    mean: Any
    spread: Any
    correlations: Any
    moments: list[Any]
    """The expected second moments of each group of rows."""


def _completed(table: Any, weights: Any, groups: Sequence[tuple[Any, Any]], budget: Budget) -> _Completed:
    """Fit a normal distribution by the EM algorithm."""
    size, gaps = table.shape[1], np.isnan(table)
    counts, ridge = gaps.sum(1), RIDGE * np.eye(size)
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
    return _Completed(filled / spread, mean, spread, covariance / scale, [part / scale for part in moments])


def _design_effect(fits: Sequence[_Completed], weights: Floats, clusters: Any) -> float:
    """Return by how much weights, clusters and imputation inflate the variance of a partial correlation.

    Each pair has its own factor. One number must serve, so it is their mean, weighted by themselves to lean
    to the worst.
    """
    size, count = len(fits[0].correlations), len(weights)
    if size < 2:
        return 1.0
    values, axes = np.linalg.eigh(np.mean([fit.correlations for fit in fits], axis=0))
    whitening, factors = axes / np.sqrt(values) @ axes.T, np.ones((size, size))
    if clusters is not None or np.ptp(weights) > 0:
        order = np.arange(count) if clusters is None else np.argsort(clusters, kind="stable")
        sampling = Sampling(weights[order], None if clusters is None else clusters[order])
        white = whitening @ fits[0].table[order].T
        try:
            spare = sampling.spare(np.ones((1, count)) / np.sqrt(count))
        except Uncomputable:
            return float(count if clusters is None else count / len(np.unique(clusters)))
        for at in range(size):
            with suppress(Uncomputable):  # A variable that the others determine has no factor of its own.
                verdict = sampling.test(white[at : at + 1], np.delete(white, at, 0), spare, counted=size - 1)
                factors[at] = count / verdict.rows
    if len(fits) > 1:
        partial = np.array([whitening @ fit.correlations @ whitening for fit in fits])
        factors = count * rubin(partial, factors / count).variance
    pairs = factors[~np.eye(size, dtype=bool)]
    return max(1.0, float(pairs @ pairs / pairs.sum()))
