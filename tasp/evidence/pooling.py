"""One answer from several imputations, and from several datasets.

Every part of tasp that pools does it by `rubin` and `common`.
"""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, chdtri, fdtrc, ndtri

from tasp.evidence.associations import SMALLEST_P, Associations, Floats, Scale
from tasp.evidence.sizes import Contrast, Size, half_width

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

    def stacked(*names: str) -> list[Floats]:
        return [np.array([getattr(part, name)[at] for part in parts]) for name in names]

    statistic, df, sign, rows, scale = stacked("statistic", "df", "sign", "rows", "scale")
    signed, k = (sign != 0).all(axis=0), df.mean(axis=0)
    z, _, increase, freedom = rubin(np.sqrt(statistic) * np.where(signed, sign, 1), 1)
    d2 = np.maximum(statistic.mean(axis=0) / k - (m + 1) / (m - 1) * increase, 0)
    f = np.where(signed, z**2, d2) / (1 + increase)
    p = np.maximum(fdtrc(k, k ** (-3 / m) * freedom, f), SMALLEST_P)
    direction = np.where(z < 0, -1.0, 1.0) * signed
    estimate, error, freedom = stacked("estimate", "error", "freedom")
    estimate, error, freedom = _imputed(np.where(signed, estimate, np.abs(estimate)), error, freedom)
    result.enter(at, chdtri(k, p), k, direction, rows.mean(axis=0) / (1 + increase), error, estimate, freedom)

    value, own_error, freedom = stacked("contrast", "contrast_error", "contrast_freedom")
    result.scale[at] = scale.min(axis=0)
    result.contrast[at], fitted, result.contrast_freedom[at] = _imputed(value, own_error, freedom)
    unfitted = error * (own_error / stacked("error")[0]).max(axis=0)
    result.contrast_error[at] = np.where(np.isnan(fitted), unfitted, fitted)
    return result


def _imputed(estimates: Floats, errors: Floats, freedom: Floats) -> tuple[Floats, Floats, Floats]:
    """Return Rubin's mean and error, with the degrees of freedom of Barnard and Rubin (1999)."""
    pooled, complete = rubin(estimates, errors**2), freedom.mean(axis=0)
    observed = complete * (1 - 2 / (complete + 3)) / (1 + pooled.increase)
    return pooled.mean, np.sqrt(pooled.variance), 1 / (1 / pooled.freedom + 1 / observed)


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

    def stacked(where: NDArray[np.bool_], *names: str) -> list[Floats]:
        return [np.where(where, [getattr(part, name) for part in parts], np.nan) for name in names]

    known = ~np.isnan([part.error for part in parts])
    statistic, df, sign = np.nan_to_num(stacked(known, "statistic", "df", "sign"))
    each, errors, freedoms = stacked(known, "estimate", "error", "freedom")
    signed, count = ((sign != 0) | ~known).all(axis=0), known.sum(axis=0)

    tests = common(sign * np.sqrt(statistic), np.where(known, errors**-2, 0))
    z = np.where(signed, np.abs(tests.z), _deviate(statistic.sum(axis=0), df.sum(axis=0)))
    disagreement = np.where(signed, _deviate(tests.heterogeneity, count - 1), 0)
    dissent = np.maximum(_deviate(statistic, df).max(axis=0), disagreement)

    mean, error, freedom = _by_precision(each, errors, freedoms)
    total, terms = np.nansum((each / errors) ** 2, axis=0), np.where(signed, 0, df.sum(axis=0))
    estimate = np.where(signed, np.tanh(mean), np.sqrt(np.maximum(total - terms, 0)) * error)
    places = [tuple(compress(range(len(parts)), answered)) for answered in known.T.tolist()]
    columns = [column.tolist() for column in (estimate, error, z, terms, total, dissent)]
    sizes = [Size(*row) if row[-2] else None for row in zip(*columns, places, freedom.tolist(), strict=True)]

    scales = known * np.array([part.scale for part in parts])
    scale = scales.max(axis=0)
    alike = (scales == scale) & (scales > 0)
    contrasts = _by_precision(*stacked(alike, "contrast", "contrast_error", "contrast_freedom"))
    for at in np.flatnonzero(scale).tolist():
        if size := sizes[at]:
            sizes[at] = size._replace(contrast=_contrast(size, Scale(scale[at]), *(c[at] for c in contrasts)))
    return sizes


def _by_precision(estimates: Floats, errors: Floats, freedom: Floats) -> tuple[Floats, Floats, Floats]:
    """Pool the datasets that have an error. The degrees of freedom are Satterthwaite's."""
    known = ~np.isnan(errors)
    precision = np.where(known, errors**-2, 0)
    joint = common(np.where(known, estimates / errors, 0), precision)
    spent = np.nansum((precision * joint.error**2) ** 2 / freedom, axis=0)
    return joint.estimate, joint.error, 1 / np.maximum(spent, 1e-300)


def _contrast(size: Size, scale: Scale, value: float, error: float, freedom: float) -> Contrast:
    if np.isnan(value):
        bound = float(max(map(abs, size.interval)) * error / size.error)
        return Contrast(scale, None, -bound, bound)
    reach = half_width(error, freedom)
    return Contrast(scale, float(value), float(value - reach), float(value + reach))


def _deviate(statistic: Floats, df: Floats) -> Floats:
    """Where the p-value is too small for a float, the root of the statistic is nearly the same."""
    p = np.where(df > 0, chdtrc(np.maximum(df, 1), statistic), 1)
    deviate: Floats = np.where(p > SMALLEST_P, -ndtri(np.maximum(p, SMALLEST_P) / 2), np.sqrt(statistic))
    return deviate + 0.0
