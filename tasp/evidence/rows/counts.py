"""The G-squared test, for questions about discrete variables only."""

from math import prod

import numpy as np
from scipy.special import rel_entr

from tasp.evidence.associations import FEWEST_ROWS, ROWS_PER_TERM, Fault, Floats, Integers, Uncomputable
from tasp.evidence.design import MOST_CONTRASTS, Sampling, Verdict
from tasp.evidence.rows.table import Table
from tasp.graphs.bits import members

# Below this mean count, G-squared rejects too often or loses most of its power.
_ROWS_PER_CELL = 25
_ROWS_IN_RAREST_CELL = 5


def is_well_filled(table: Table, x: int, y: int, given: int) -> bool:
    """Tell whether an average stratum has enough rows, for its mean cell and for its rarest one."""
    rows = int(np.count_nonzero(table.complete(1 << x | 1 << y | given)))
    stratum = rows / prod(len(table.levels[v]) for v in members(given))
    return (
        stratum >= _ROWS_PER_CELL * len(table.levels[x]) * len(table.levels[y])
        and stratum * table.rarest[x] * table.rarest[y] >= _ROWS_IN_RAREST_CELL
    )


def g_squared(table: Table, x: int, y: int, given: int) -> Verdict:
    """Add up the statistics of the strata. Empty rows and columns add no freedom."""
    counts, stratum = _cross_table(table, x, y, given)
    by_x, by_y, by_stratum = counts.sum(axis=2), counts.sum(axis=1), counts.sum(axis=(1, 2))
    rows = float(by_stratum.sum())
    if min(np.count_nonzero(by_x.sum(axis=0)), np.count_nonzero(by_y.sum(axis=0))) < 2:
        raise Uncomputable(Fault.CONSTANT)
    freedom = (np.count_nonzero(by_x, axis=1) - 1) * (np.count_nonzero(by_y, axis=1) - 1)
    df = float(freedom.sum())
    if not df:
        raise Uncomputable(Fault.SEPARATION)
    if rows < ROWS_PER_TERM * df:
        raise Uncomputable(Fault.SPARSE)
    if table.sampling is not None:
        complete = table.complete(1 << x | 1 << y | given)
        ends = table.codes[x][complete], table.codes[y][complete]
        verdict = _by_design(table.sampling.within(complete), stratum, *ends, int(df))
        return verdict._replace(sign=0.0) if given or counts.shape[1:] != (2, 2) else verdict
    expected = by_x[:, :, None] * by_y[:, None, :] / by_stratum[:, None, None]
    each = 2 * rel_entr(counts, expected).sum(axis=(1, 2))
    thin = ((expected > 0) & (expected < _ROWS_IN_RAREST_CELL)).any(axis=(1, 2))
    each[thin] /= _williams(by_x[thin], by_y[thin], freedom[thin])
    sign = 0.0
    if counts.shape[1:] == (2, 2) and not given:
        sign = 1.0 if counts[0, 0, 0] * counts[0, 1, 1] >= counts[0, 0, 1] * counts[0, 1, 0] else -1.0
    return Verdict(max(0.0, float(each.sum())), df, sign, rows)


def _by_design(sampling: Sampling, stratum: Integers, x: Integers, y: Integers, df: int) -> Verdict:
    """Weighted counts have no likelihood, so this takes Pearson's statistic, to which G-squared is close."""
    weights = sampling.weights
    sizes = np.bincount(stratum, weights)
    strata = np.flatnonzero(sizes)
    first, second = (_contrasts(codes, stratum, weights, len(sizes)) for codes in (x, y))
    if len(strata) * len(first) * len(second) > MOST_CONTRASTS:
        raise Uncomputable(Fault.SPARSE)
    basis = (stratum == strata[:, None]) / np.sqrt(sizes[strata, None])
    by_stratum = (basis[:, None] * first).reshape(-1, len(weights))
    return sampling.test(by_stratum, second, sampling.spare(basis), counted=df)


def _contrasts(codes: Integers, stratum: Integers, weights: Floats, strata: int) -> Floats:
    """Set each category against those before it, with mean 0 and variance 1 in each stratum that has both."""
    width = codes.max() + 1
    counts = np.bincount(stratum * width + codes, weights, strata * width).reshape(strata, width)
    through = counts.cumsum(axis=1)
    own, before = counts[:, 1:], through[:, :-1]
    spread = np.sqrt(own * before * through[:, 1:] / np.maximum(through[:, -1:], 1e-300))
    spread[spread == 0] = np.inf
    level = np.arange(1, width)[:, None]
    above, below = (before / spread)[stratum].T, (own / spread)[stratum].T
    contrasts: Floats = (codes == level) * above - (codes < level) * below
    return contrasts


def _williams(by_x: Floats, by_y: Floats, freedom: Floats) -> Floats:
    """Return, for each stratum, the factor by which small counts inflate G-squared (Williams 1976)."""
    rows = by_x.sum(axis=1)
    x, y = (rows * (1 / np.where(margin, margin, np.inf)).sum(axis=1) - 1 for margin in (by_x, by_y))
    factor: Floats = 1 + x * y / (6 * rows * np.maximum(freedom, 1))
    return factor


def _cross_table(table: Table, x: int, y: int, given: int) -> tuple[Floats, Integers]:
    """Return the counts by stratum, x and y, for the strata that have any rows, and each row's stratum."""
    rows = table.complete(1 << x | 1 << y | given)
    size = int(np.count_nonzero(rows))
    if size < FEWEST_ROWS:
        raise Uncomputable(Fault.FEW_ROWS)
    stratum, strata = np.zeros(size, np.intp), 1
    for v in members(given):
        stratum, strata = stratum * len(table.levels[v]) + table.codes[v][rows], strata * len(table.levels[v])
        if strata > size // 8:
            seen, stratum = np.unique(stratum, return_inverse=True)
            strata = len(seen)
    height, width = len(table.levels[x]), len(table.levels[y])
    if strata * height * width > 100 * size:
        raise Uncomputable(Fault.SPARSE)
    cells = (stratum * height + table.codes[x][rows]) * width + table.codes[y][rows]
    counts = np.bincount(cells, minlength=strata * height * width).reshape(strata, height, width)
    return counts[counts.any(axis=(1, 2))].astype(float), stratum
