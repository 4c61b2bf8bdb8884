"""How large an association is, pooled over the datasets that test it.

The size of a test with a direction is a partial correlation: of the two ends, or for two discrete ends of
their residuals. That of any other is Cohen's w, the root of chi-squared per row less what chance gives. For
two binary variables they are the same.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri, chndtrinc, ndtri

from tasp.independence.outcomes import SMALLEST_P, Floats, Outcomes

CONFIDENCE = 0.95
"""Of each bound. A bound below a margin is the usual test of equivalence, by two one-sided tests."""


class Size(NamedTuple):
    estimate: float
    error: float
    z: float
    """How far the estimate is from zero, as a normal deviate of the same two-sided p-value."""
    df: float
    """0 if the estimate has a direction."""
    statistic: float
    dissent: float
    """The same deviate for the dataset that is furthest from zero, or if larger for their disagreement."""
    datasets: tuple[int, ...]

    @property
    def p(self) -> float:
        return float(chdtrc(1, self.z**2))

    @property
    def at_most(self) -> float:
        return self._bound(1 - CONFIDENCE)

    @property
    def at_least(self) -> float:
        return self._bound(CONFIDENCE)

    def rows_to_bound(self, margin: float, z: float) -> float:
        """Return how many rows put `at_most` below `margin` for any estimate within `z` of zero."""
        if not self.df:
            return float(((z + ndtri(CONFIDENCE)) / np.arctanh(margin)) ** 2)
        return float(
            chndtrinc(float(chdtri(self.df, float(chdtrc(1, z**2)))), self.df, 1 - CONFIDENCE) / margin**2
        )

    def _bound(self, below: float) -> float:
        if not self.df:
            return float(np.tanh(max(0, self.z - ndtri(below)) * self.error))
        if chdtrc(self.df, self.statistic) >= 0.5 and below < 0.5:
            # A table that fits better than chance would is no proof of a smaller size.
            return float(np.sqrt(chndtrinc(self.df, self.df, below)) * self.error)
        if chdtrc(self.df, self.statistic) >= 1 - below:
            return 0.0
        return float(np.sqrt(chndtrinc(self.statistic, self.df, below)) * self.error)


def pooled_sizes(parts: Sequence[Outcomes]) -> list[Size | None]:
    """Return the size for each question, or None where no dataset gives one."""
    error = np.array([part.error for part in parts])
    known = ~np.isnan(error)
    statistic, df, sign = (
        np.where(known, [getattr(part, name) for part in parts], 0) for name in ("statistic", "df", "sign")
    )
    weight = np.where(known, 1 / error, 0)
    signed, count = ((sign != 0) | ~known).all(axis=0), known.sum(axis=0)
    pooled_error = 1 / np.sqrt(np.maximum((weight**2).sum(axis=0), 1e-300))
    total, freedom = statistic.sum(axis=0), df.sum(axis=0)

    common = (weight * sign * np.sqrt(statistic)).sum(axis=0) * pooled_error
    z = np.where(signed, np.abs(common), _deviate(total, freedom))
    estimate = np.where(
        signed, np.tanh(common * pooled_error), np.sqrt(np.maximum(total - freedom, 0)) * pooled_error
    )
    disagreement = np.where(signed, _deviate(np.maximum(total - common**2, 0), count - 1), 0)
    dissent = np.maximum(_deviate(statistic, df).max(axis=0), disagreement)
    columns = (estimate, pooled_error, z, np.where(signed, 0, freedom), total, dissent, known.T)
    return [
        Size._make((*numbers, tuple(at for at, has in enumerate(answered) if has))) if any(answered) else None
        for *numbers, answered in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _deviate(statistic: Floats, df: Floats) -> Floats:
    """Where the p-value is too small for a float, the root of the statistic is nearly the same."""
    p = np.where(df > 0, chdtrc(np.maximum(df, 1), statistic), 1)
    deviate: Floats = np.where(p > SMALLEST_P, -ndtri(np.maximum(p, SMALLEST_P) / 2), np.sqrt(statistic))
    return deviate + 0.0
