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


class Uncomputable(Exception):
    def __init__(self, fault: Fault) -> None:
        self.fault = fault


@dataclass
class Outcomes:
    """One entry per question. Under independence, `statistic` is chi-squared with `df` degrees of freedom."""

    statistic: Floats
    df: Floats
    sign: Floats
    """The direction of the association, or 0 if it has none."""
    rows: Floats
    """The rows that the test used."""
    p: Floats
    """NaN where there is no answer."""
    fault: Integers

    @classmethod
    def blank(cls, size: int) -> "Outcomes":
        zeros = np.zeros((4, size))
        return cls(zeros[0], zeros[1], zeros[2], zeros[3], np.full(size, np.nan), np.zeros(size, np.intp))

    def enter(
        self, at: Integers | int, statistic: ArrayLike, df: ArrayLike, sign: ArrayLike, rows: ArrayLike
    ) -> None:
        self.statistic[at], self.df[at], self.sign[at], self.rows[at] = statistic, df, sign, rows
        self.p[at] = chdtrc(self.df[at], self.statistic[at])

    def insert(self, at: Integers, part: "Outcomes") -> None:
        for field in fields(self):
            getattr(self, field.name)[at] = getattr(part, field.name)
