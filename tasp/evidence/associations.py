"""What one source says about a batch of questions: for each a test, a size, and perhaps a contrast.

A source starts from `Associations.blank`, and calls `enter` for each question that it can answer. Where an
end is binary or rare, a small correlation can hide a large ratio of risks, so it also calls `enter_contrast`,
or failing that `enter_spread`. Only `View.SCORES` needs those two.
"""

from dataclasses import dataclass, fields
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import chdtrc

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]

SMALLEST_P = 1e-300
FEWEST_ROWS = 10
ROWS_PER_TERM = 5


class Fault(IntEnum):
    """Why a test could not be computed."""

    NONE = 0
    FEW_ROWS = 1
    CONSTANT = 2
    COLLINEAR = 3
    SEPARATION = 4
    SPARSE = 5
    REFUSED = 6
    """The user's test gave no p-value."""
    FEW_CLUSTERS = 7
    FEW_EVENTS = 8
    CENSORED = 9
    """An event is given, or both ends are events."""


class Scale(IntEnum):
    """What a contrast is. Of datasets that differ in this, those with the highest are pooled."""

    NONE = 0
    DIFFERENCE = 1
    """Between the two groups of one end, in residual standard deviations of the other.

    It is also the log odds ratio for each such deviation, if the other is normal within the groups.
    """
    ODDS = 2
    """The log odds ratio of two ends that both form groups."""


class Uncomputable(Exception):
    def __init__(self, fault: Fault) -> None:
        self.fault = fault


@dataclass
class Associations:
    """One entry per question. Under independence, `statistic` is chi-squared with `df` degrees of freedom."""

    statistic: Floats
    df: Floats
    sign: Floats
    """The direction of the association, or 0 if it has none."""
    rows: Floats
    """The rows that the test used. With a design, as many rows of a simple sample as would tell as much."""
    p: Floats
    """NaN where there is no answer."""
    fault: Integers
    estimate: Floats
    """With a direction, Fisher's z of the partial correlation. Without, the root of chi-squared per row."""
    error: Floats
    """Its standard error, or NaN if the test gives no size."""
    freedom: Floats
    """Of Student's t for the estimate. It is infinite where the error is known."""
    scale: Integers
    contrast: Floats
    """On that scale, for the later level against the earlier. NaN if only its error is known."""
    contrast_error: Floats
    contrast_freedom: Floats

    @classmethod
    def blank(cls, size: int) -> "Associations":
        blanks = dict.fromkeys(("statistic", "df", "sign", "rows"), 0.0) | {"fault": 0, "scale": 0}
        blanks |= {"freedom": np.inf, "contrast_freedom": np.inf}
        return cls(*(np.full(size, blanks.get(field.name, np.nan)) for field in fields(cls)))

    def enter(
        self,
        at: Integers | int,
        statistic: ArrayLike,
        df: ArrayLike,
        sign: ArrayLike,
        rows: ArrayLike,
        error: ArrayLike | None = None,
        estimate: ArrayLike | None = None,
        freedom: ArrayLike = np.inf,
    ) -> None:
        """By default, the error is that of a correlation in so many rows, and the test is Wald's."""
        self.statistic[at], self.df[at], self.sign[at], self.rows[at] = statistic, df, sign, rows
        self.p[at] = chdtrc(self.df[at], self.statistic[at])
        self.error[at] = self.rows[at] ** -0.5 if error is None else error
        if estimate is None:
            estimate = np.copysign(np.sqrt(self.statistic[at]), self.sign[at] + 0.5) * self.error[at]
        self.estimate[at], self.freedom[at] = estimate, freedom

    def enter_contrast(
        self,
        at: Integers | int,
        scale: Scale,
        value: ArrayLike,
        error: ArrayLike,
        freedom: ArrayLike = np.inf,
    ) -> None:
        self.scale[at], self.contrast[at] = scale, value
        self.contrast_error[at], self.contrast_freedom[at] = error, freedom

    def enter_spread(self, at: Integers | int, scale: Scale, spread: ArrayLike) -> None:
        """Bound a contrast that was not fitted. Near zero it is the correlation over `spread`.

        That is the product of sqrt(p (1 - p)) over the ends that form groups, with p the rarest one's share.
        """
        self.enter_contrast(at, scale, np.nan, self.error[at] / np.asarray(spread))

    def fail(self, at: int, fault: Fault) -> None:
        self.enter(at, 0, 0, 0, 0, np.nan)
        self.p[at], self.fault[at] = np.nan, fault

    def insert(self, at: Integers, part: "Associations") -> None:
        for field in fields(self):
            getattr(self, field.name)[at] = getattr(part, field.name)
