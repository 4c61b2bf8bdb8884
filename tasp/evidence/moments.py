"""The first and second moments of one dataset, which are all that a linear model needs of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tasp.evidence.associations import Floats


class Block(NamedTuple):
    """Rows that have the same variables."""

    variables: tuple[str, ...]
    products: Floats
    """Their mean cross-products, with each variable standardised as in the whole dataset."""
    rows: float
    """How many independent, complete rows they are worth, after weights, clusters and imputation."""


class Regression(NamedTuple):
    """What is asked of a dataset: the slope of each outcome on the exposure, by least squares."""

    exposure: str
    outcomes: tuple[str, ...]
    confounders: tuple[str, ...] = ()
    """These must be adjusted for."""
    covariates: tuple[str, ...] = ()
    """These may be, for precision."""


class Slope(NamedTuple):
    """In the units of `Moments.spreads`, or in standard deviations of a variable that has none."""

    estimate: float
    error: float
    freedom: float
    adjusted_for: tuple[str, ...]


@dataclass(frozen=True)
class Moments:
    """A binary variable counts as 0 and 1, and an ordinal one by the position of its level.

    With no missing values there is one block, and its products are the `correlations`.
    """

    variables: tuple[str, ...]
    """Those that have enough values to be used."""
    correlations: Floats
    blocks: tuple[Block, ...]
    means: Mapping[str, float] = field(default_factory=dict)
    spreads: Mapping[str, float] = field(default_factory=dict)
    """Standard deviations. These and the means are in the user's units, and lack what has no unit."""
    recoded: frozenset[str] = frozenset()
    """The variables whose correlations are those of scores, and not of their values."""

    def slopes(self, regression: Regression) -> dict[str, Slope]:
        """Return those that the moments give, with classical errors. They serve where there are no rows."""
        x, found = regression.exposure, {}
        given = (*regression.confounders, *(v for v in regression.covariates if v in self.variables))
        for y in regression.outcomes:
            names = (x, y, *given)
            freedom = sum(b.rows for b in self.blocks if {*names} <= {*b.variables}) - len(names)
            if freedom >= 1 and not self.recoded & {x, y, *regression.confounders}:
                at = [self.variables.index(name) for name in names]
                partial = np.linalg.pinv(np.linalg.pinv(self.correlations[np.ix_(at, at)])[:2, :2])
                slope, size = partial[0, 1] / partial[0, 0], self.spreads.get(y, 1) / self.spreads.get(x, 1)
                error = (max(partial[1, 1] / partial[0, 0] - slope**2, 1e-20) / freedom) ** 0.5
                found[y] = Slope(float(slope * size), float(error * size), freedom, given)
        return found


@dataclass(frozen=True)
class Recoding:
    """The scores that are wanted in place of values. A source heeds what it can, and tells in `recoded`."""

    ranked: frozenset[str] = frozenset()
    """The variables that are to count by their normal scores."""
    scores: Mapping[str, Floats] = field(default_factory=dict)
    """For a variable with no order, a number for each of its levels."""


class Contrasts(NamedTuple):
    """How the levels of a variable with no order differ in the other variables. Datasets add up."""

    explained: Floats
    """The cross-products of the levels' indicators, as predicted from the other variables."""
    counts: Floats
    """The rows of each level."""
