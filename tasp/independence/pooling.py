"""One answer per question, from several imputations and from several datasets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri, fdtrc, ndtri

from tasp.independence.outcomes import SMALLEST_P, Floats, Outcomes

# The share of the level that is spent on associations that cancel out across datasets.
_FOR_OPPOSITES = 0.05


class Pooled(NamedTuple):
    p: Floats
    """NaN where no dataset has an answer."""
    agreement: Floats
    """The p-value for equal strength in all datasets, where their verdicts differ. Otherwise 1."""
    compared: Floats
    """How many datasets have an answer."""


def across_imputations(parts: Sequence[Outcomes]) -> Outcomes:
    """Combine by Rubin's rules where there is a direction, and else by the D2 rule (Li and others 1991).

    A question that fails in one imputation has no answer.
    """
    if (m := len(parts)) == 1:
        return parts[0]
    result = Outcomes.blank(len(parts[0].p))
    result.fault = np.max([part.fault for part in parts], axis=0)
    at = np.flatnonzero(result.fault == 0)
    statistic, df, sign, rows, error = (
        np.array([getattr(part, name)[at] for part in parts])
        for name in ("statistic", "df", "sign", "rows", "error")
    )
    signed, k = (sign != 0).all(axis=0), df.mean(axis=0)
    z = np.sqrt(statistic) * np.where(signed, sign, 1)
    increase = np.maximum((1 + 1 / m) * z.var(axis=0, ddof=1), 1e-4 / m)
    d2 = np.maximum(statistic.mean(axis=0) / k - (m + 1) / (m - 1) * increase, 0)
    f = np.where(signed, z.mean(axis=0) ** 2, d2) / (1 + increase)
    p = np.maximum(fdtrc(k, k ** (-3 / m) * (m - 1) * (1 + 1 / increase) ** 2, f), SMALLEST_P)
    direction = np.where(z.mean(axis=0) < 0, -1.0, 1.0) * signed
    error = error.mean(axis=0) * np.sqrt(1 + increase)
    result.enter(at, chdtri(k, p), k, direction, rows.mean(axis=0) / (1 + increase), error)
    return result


def across_datasets(parts: Sequence[Outcomes], alpha: float) -> Pooled:
    """Combine the datasets that have an answer. Under independence in all of them, the result is uniform.

    Directed statistics are added with the weights sqrt(rows), which is as powerful as one test of
    all rows when the association is the same. What that sum leaves, Cochran's Q, is independent of
    it, and gets a small share of the level (weighted Tippett), so that opposite associations never
    pass for none. Other statistics are combined by Fisher's method.
    """
    each = np.array([part.p for part in parts])
    answered = ~np.isnan(each)
    compared = answered.sum(axis=0).astype(float)
    pooled = Pooled(np.fmax.reduce(each, axis=0), np.ones(len(compared)), compared)
    at = np.flatnonzero(compared > 1)
    if not len(at):
        return pooled

    answered, count = answered[:, at], compared[at]
    each = np.where(answered, np.maximum(each[:, at], SMALLEST_P), 1)
    sign = np.array([part.sign[at] for part in parts])
    signed = ((sign != 0) | ~answered).all(axis=0)
    z = np.where(signed, sign * np.sqrt([part.statistic[at] for part in parts]), -ndtri(each / 2))
    rows = np.array([part.rows[at] for part in parts])
    common = (np.sqrt(rows) * z).sum(axis=0) ** 2 / rows.sum(axis=0)
    equal = chdtrc(count - 1, np.maximum((z**2).sum(axis=0) - common, 0))

    with np.errstate(divide="ignore"):
        survival = np.maximum(
            np.log1p(-chdtrc(1, common)) / (1 - _FOR_OPPOSITES), np.log1p(-equal) / _FOR_OPPOSITES
        )
    fisher = chdtrc(2 * count, -2 * np.log(each).sum(axis=0))
    pooled.p[at] = np.where(signed, -np.expm1(survival), fisher) + 0.0

    verdicts = np.where(each <= alpha, np.where(signed, sign, 1), 0)
    differ = np.where(answered, verdicts, 1).min(axis=0) < np.where(answered, verdicts, -1).max(axis=0)
    pooled.agreement[at] = np.where(differ, equal, 1)
    return pooled
