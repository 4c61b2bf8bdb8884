"""How large an association is, pooled over the datasets that test it.

The size of a test with a direction is a partial correlation: of the two ends, or for two discrete ends of
their residuals. That of any other is Cohen's w, the root of chi-squared per row less what chance gives. For
two binary variables they are the same.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri, chndtrinc, ndtr, ndtri, stdtrit

from tasp.evidence.associations import Scale

CONFIDENCE = 0.95
"""Of each interval, and of each one-sided bound."""
_TAIL = (1 - CONFIDENCE) / 2


class Contrast(NamedTuple):
    """An association on the scale on which people judge it, with its two-sided interval."""

    scale: Scale
    estimate: float | None
    """None if the interval is only a bound on every group's contrast, which holds while that is small."""
    low: float
    high: float

    @property
    def at_most(self) -> float:
        return max(-self.low, self.high)


class Size(NamedTuple):
    estimate: float
    error: float
    """On Fisher's z scale, if the estimate has a direction."""
    z: float
    """How far the test is from zero, as a normal deviate of the same two-sided p-value."""
    df: float
    """0 if the estimate has a direction."""
    statistic: float
    """The datasets' estimates in their standard errors, squared and added up."""
    dissent: float
    """The same deviate for the dataset that is furthest from zero, or if larger for their disagreement."""
    datasets: tuple[int, ...]
    freedom: float = np.inf
    """Of Student's t for the estimate."""
    contrast: Contrast | None = None
    """Where an end is binary or rare, and the view is `View.SCORES`."""

    @property
    def p(self) -> float:
        return float(chdtrc(1, self.z**2))

    @property
    def interval(self) -> tuple[float, float]:
        """The two-sided interval of the estimate. Without a direction, it starts at 0 or above."""
        if self.df:
            return self._bound(_TAIL), self._bound(1 - _TAIL)
        middle, reach = _fisher(self.estimate), half_width(self.error, self.freedom)
        return float(np.tanh(middle - reach)), float(np.tanh(middle + reach))

    @property
    def at_most(self) -> float:
        """The one-sided bound on its absolute value."""
        return self._bound(CONFIDENCE)

    @property
    def at_least(self) -> float:
        return self._bound(1 - CONFIDENCE)

    def rows_to_bound(self, margin: float) -> float:
        """Return how many rows put `at_most` below `margin` wherever the test is not significant."""
        if not self.df:
            return float(((ndtri(1 - _TAIL) + ndtri(CONFIDENCE)) / np.arctanh(margin)) ** 2)
        return float(chndtrinc(float(chdtri(self.df, 1 - CONFIDENCE)), self.df, 1 - CONFIDENCE) / margin**2)

    def _bound(self, level: float) -> float:
        """Return the size that the true one stays under with this confidence."""
        t = _quantile(self.freedom, level)
        if not self.df:
            return float(np.tanh(max(0, _fisher(abs(self.estimate)) + t * self.error)))
        # A table that fits better than chance would is no proof of a smaller size.
        statistic = max(self.statistic, self.df) if t > 0 else self.statistic
        if chdtrc(self.df, statistic) >= ndtr(t):
            return 0.0
        return float(np.sqrt(chndtrinc(statistic, self.df, ndtr(-t))) * self.error)


def half_width(error: float, freedom: float) -> float:
    """Return how far a two-sided interval reaches to either side."""
    return _quantile(freedom, 1 - _TAIL) * error


def _quantile(freedom: float, level: float) -> float:
    return float(stdtrit(min(freedom, 1e9), level))


def _fisher(r: float) -> float:
    return float(np.arctanh(min(max(r, -1 + 1e-15), 1 - 1e-15)))
