"""What a test says about a batch of questions in one table of rows."""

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
    error: Floats
    """The standard error of the size of the association, on Fisher's z scale. See `sizes.py`."""

    @classmethod
    def blank(cls, size: int) -> "Associations":
        statistic, df, sign, rows = np.zeros((4, size))
        p, error = np.full((2, size), np.nan)
        return cls(statistic, df, sign, rows, p, np.zeros(size, np.intp), error)

    def enter(
        self,
        at: Integers | int,
        statistic: ArrayLike,
        df: ArrayLike,
        sign: ArrayLike,
        rows: ArrayLike,
        error: ArrayLike | None = None,
    ) -> None:
        """By default, the error is that of a correlation in so many rows. NaN says that there is no size."""
        self.statistic[at], self.df[at], self.sign[at], self.rows[at] = statistic, df, sign, rows
        self.error[at] = self.rows[at] ** -0.5 if error is None else error
        self.p[at] = chdtrc(self.df[at], self.statistic[at])

    def fail(self, at: int, fault: Fault) -> None:
        self.enter(at, 0, 0, 0, 0, np.nan)
        self.p[at], self.fault[at] = np.nan, fault

    def insert(self, at: Integers, part: "Associations") -> None:
        for field in fields(self):
            getattr(self, field.name)[at] = getattr(part, field.name)
