"""One answer from several imputations, and from several datasets.

Every part of tasp that pools does it by `rubin` and `common`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri, fdtrc, ndtri

from tasp.evidence.associations import SMALLEST_P, Associations, Floats
from tasp.evidence.sizes import Size

# The share of the level that is spent on associations that cancel out across datasets.
_FOR_OPPOSITES = 0.05


class Pooled(NamedTuple):
    p: Floats
    """NaN where no dataset has an answer."""
    agreement: Floats
    """The p-value for equal strength in all datasets, where their verdicts differ. Otherwise 1."""
    compared: Floats
    """How many datasets have an answer."""


class Imputed(NamedTuple):
    mean: Floats
    variance: Floats
    increase: Floats
    """The variance between the imputations, as a share of that within them."""
    freedom: Floats
    """Of Student's t for the mean."""


def rubin(estimates: Floats, variances: Floats | float) -> Imputed:
    """Combine two or more imputations, which are the first axis (Rubin 1987)."""
    m, within = len(estimates), np.broadcast_to(variances, estimates.shape).mean(axis=0)
    increase = np.maximum((1 + 1 / m) * estimates.var(axis=0, ddof=1) / within, 1e-4 / m)
    return Imputed(
        estimates.mean(axis=0), within * (1 + increase), increase, (m - 1) * (1 + 1 / increase) ** 2
    )


class Common(NamedTuple):
    z: Floats
    error: Floats
    heterogeneity: Floats
    """Cochran's Q. If all datasets estimate the same, it is chi-squared, and independent of `z`."""

    @property
    def estimate(self) -> Floats:
        return self.z * self.error


def common(z: Floats, precision: Floats) -> Common:
    """Pool datasets, which are the first axis, by inverse variance. One with no answer has 0 for both.

    `z` is each estimate in its standard errors, and `precision` one over its variance.
    """
    error = 1 / np.sqrt(np.maximum(precision.sum(axis=0), 1e-300))
    pooled = (np.sqrt(precision) * z).sum(axis=0) * error
    return Common(pooled, error, np.maximum((z**2).sum(axis=0) - pooled**2, 0))


def across_imputations(parts: Sequence[Associations]) -> Associations:
    """Combine by Rubin's rules where there is a direction, and else by the D2 rule (Li and others 1991).

    A question that fails in one imputation has no answer.
    """
    if (m := len(parts)) == 1:
        return parts[0]
    result = Associations.blank(len(parts[0].p))
    result.fault = np.max([part.fault for part in parts], axis=0)
    at = np.flatnonzero(result.fault == 0)
    statistic, df, sign, rows, error = (
        np.array([getattr(part, name)[at] for part in parts])
        for name in ("statistic", "df", "sign", "rows", "error")
    )
    signed, k = (sign != 0).all(axis=0), df.mean(axis=0)
    z, _, increase, freedom = rubin(np.sqrt(statistic) * np.where(signed, sign, 1), 1)
    d2 = np.maximum(statistic.mean(axis=0) / k - (m + 1) / (m - 1) * increase, 0)
    f = np.where(signed, z**2, d2) / (1 + increase)
    p = np.maximum(fdtrc(k, k ** (-3 / m) * freedom, f), SMALLEST_P)
    direction = np.where(z < 0, -1.0, 1.0) * signed
    error = error.mean(axis=0) * np.sqrt(1 + increase)
    result.enter(at, chdtri(k, p), k, direction, rows.mean(axis=0) / (1 + increase), error)
    return result


def across_datasets(parts: Sequence[Associations], alpha: float) -> Pooled:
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
    joint = common(z, np.array([part.rows[at] for part in parts]))
    equal = chdtrc(count - 1, joint.heterogeneity)

    with np.errstate(divide="ignore"):
        survival = np.maximum(
            np.log1p(-chdtrc(1, joint.z**2)) / (1 - _FOR_OPPOSITES), np.log1p(-equal) / _FOR_OPPOSITES
        )
    fisher = chdtrc(2 * count, -2 * np.log(each).sum(axis=0))
    pooled.p[at] = np.where(signed, -np.expm1(survival), fisher) + 0.0

    verdicts = np.where(each <= alpha, np.where(signed, sign, 1), 0)
    differ = np.where(answered, verdicts, 1).min(axis=0) < np.where(answered, verdicts, -1).max(axis=0)
    pooled.agreement[at] = np.where(differ, equal, 1)
    return pooled


def pooled_sizes(parts: Sequence[Associations]) -> list[Size | None]:
    """Return the size for each question, or None where no dataset gives one."""
    error = np.array([part.error for part in parts])
    known = ~np.isnan(error)
    statistic, df, sign = (
        np.where(known, [getattr(part, name) for part in parts], 0) for name in ("statistic", "df", "sign")
    )
    signed, count = ((sign != 0) | ~known).all(axis=0), known.sum(axis=0)
    total, freedom = statistic.sum(axis=0), df.sum(axis=0)

    joint = common(sign * np.sqrt(statistic), np.where(known, error**-2, 0))
    z = np.where(signed, np.abs(joint.z), _deviate(total, freedom))
    estimate = np.where(
        signed, np.tanh(joint.estimate), np.sqrt(np.maximum(total - freedom, 0)) * joint.error
    )
    disagreement = np.where(signed, _deviate(joint.heterogeneity, count - 1), 0)
    dissent = np.maximum(_deviate(statistic, df).max(axis=0), disagreement)
    columns = (estimate, joint.error, z, np.where(signed, 0, freedom), total, dissent, known.T)
    return [
        Size._make((*numbers, tuple(at for at, has in enumerate(answered) if has))) if any(answered) else None
        for *numbers, answered in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _deviate(statistic: Floats, df: Floats) -> Floats:
    """Where the p-value is too small for a float, the root of the statistic is nearly the same."""
    p = np.where(df > 0, chdtrc(np.maximum(df, 1), statistic), 1)
    deviate: Floats = np.where(p > SMALLEST_P, -ndtri(np.maximum(p, SMALLEST_P) / 2), np.sqrt(statistic))
    return deviate + 0.0
