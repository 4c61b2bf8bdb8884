"""How large an association is, pooled over the datasets that test it.

The size of a test with a direction is a partial correlation: of the two ends, or for two discrete ends of
their residuals. That of any other is Cohen's w, the root of chi-squared per row less what chance gives. For
two binary variables they are the same.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri, chndtrinc, ndtri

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
