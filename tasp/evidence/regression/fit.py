"""What is asked of a regression, and what it gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.special import chdtrc, stdtr

from tasp.evidence.associations import Floats
from tasp.evidence.pooling import common, rubin
from tasp.evidence.sizes import half_width

Measure: TypeAlias = Literal["mean difference", "risk difference", "hazard ratio"]
Term: TypeAlias = tuple[str, str | None]
"""A variable, and the level that the term indicates. A number has no level."""

_COLLINEAR = 1e-9


class Unfit(Exception):
    """There is no honest number. The message is a clause, such as "it has only 3 events"."""


@dataclass(frozen=True)
class Model:
    x: str
    y: str
    measure: Measure
    levels: Mapping[str, tuple[str, ...]]
    """Of every variable that has levels, the reference first. Those of `y` are in their order."""
    given: tuple[str, ...] = ()
    standard: bool = False
    """Whether effects are in standard deviations, since no dataset gives units."""

    def terms(self, *names: str) -> list[Term]:
        return [(name, level) for name in names for level in self.levels.get(name, (None, None))[1:]]


class Slope(NamedTuple):
    """An estimate on a scale on which effects add up: a difference, or the logarithm of a ratio."""

    estimate: float
    error: float
    freedom: float = np.inf

    @property
    def reach(self) -> float:
        """Half the width of the 95% interval."""
        return float(half_width(self.error, self.freedom))

    @property
    def p(self) -> float:
        return float(2 * stdtr(min(self.freedom, 1e9), -abs(self.estimate) / self.error))

    def minus(self, other: "Slope") -> "Slope":
        """The two must be independent."""
        error = float(np.hypot(self.error, other.error))
        spent = sum((part.error / error) ** 4 / part.freedom for part in (self, other))
        return Slope(self.estimate - other.estimate, error, 1 / max(spent, 1e-300))


def over_imputations(slopes: Sequence[Slope]) -> Slope:
    """By Rubin's rules, with the degrees of freedom of Barnard and Rubin (1999)."""
    if len(slopes) == 1:
        return slopes[0]
    estimates, errors, freedom = np.array(slopes).T
    pooled = rubin(estimates, errors**2)
    spent = 1 / pooled.freedom + (1 + pooled.increase) / freedom.mean()
    return Slope(float(pooled.mean), float(np.sqrt(pooled.variance)), float(1 / spent))


class Pool(NamedTuple):
    slope: Slope
    heterogeneity: float
    """Cochran's Q."""
    p: float
    """That all datasets estimate the same."""


def over_datasets(slopes: Sequence[Slope]) -> Pool:
    """By inverse variance. The error allows for weights that were estimated (Meier 1953)."""
    estimates, errors, freedom = np.array(slopes).T
    joint = common(estimates / errors, errors**-2)
    shares = (joint.error / errors) ** 2
    error = joint.error * np.sqrt(1 + 4 * (shares * (1 - shares) / freedom).sum())
    slope = Slope(float(joint.estimate), float(error), 1 / max(float((shares**2 / freedom).sum()), 1e-300))
    q = float(joint.heterogeneity)
    return Pool(slope, q, float(chdtrc(len(slopes) - 1, q)) if len(slopes) > 1 else 1.0)


class Strength(NamedTuple):
    """How much one measured confounder matters, given the others."""

    of_x: float
    of_y: float
    """The shares of the remaining variance of the exposure, and of the outcome, that it explains."""
    shift: float = 0.0
    """How far the logarithm of a ratio would move if it were left out, to first order."""


class Doubt(NamedTuple):
    """Something that the model may get wrong in one dataset. Doubts of one kind are told together."""

    what: str
    """A clause that "in this dataset" can follow."""
    detail: str
    advice: str


class Step(NamedTuple):
    """The effect of one level of the exposure against the reference, or of one unit."""

    slope: Slope
    ratio: Slope | None
    """The log risk ratio beside a risk difference, or the log hazard ratio again."""
    mean: float
    spread: float
    """These two are of the exposure's term."""
    noise: float
    """The outcome's residual standard deviation over the term's."""
    strengths: Mapping[str, Strength]


@dataclass(frozen=True)
class Fit:
    rows: int
    steps: tuple[Step | None, ...]
    """For each term of the exposure. None where the dataset lacks that level."""
    mean: float
    """Of the outcome."""
    events: int | None = None
    doubts: tuple[Doubt, ...] = ()
    sparse: bool = False
    """Whether there are too few rows or events for so many terms."""
    how: str = ""
    """The model and its standard errors, as a paper names them."""


def inverted(matrix: Floats) -> Floats:
    return np.asarray(np.linalg.inv(matrix), float)


def solved_for(matrix: Floats, right: Floats) -> Floats:
    return np.asarray(np.linalg.solve(matrix, right), float)


def independent(covariance: Floats, order: list[int]) -> list[int]:
    """Return the terms that those before them in `order` do not determine."""
    left, kept = covariance.copy(), []
    for at in order:
        if left[at, at] > _COLLINEAR * covariance[at, at]:
            kept.append(at)
            left -= np.outer(left[at], left[at]) / left[at, at]
    return kept


def shifts_of(
    strengths: Mapping[str, Strength], bread: Floats, beta: Floats, at: int, blocks: Mapping[str, list[int]]
) -> dict[str, Strength]:
    """Add how far a coefficient moves without each block, from the inverse information `bread`."""

    def shift(block: list[int]) -> float:
        return float(-bread[at, block] @ np.linalg.pinv(bread[np.ix_(block, block)]) @ beta[block])

    return {name: strengths[name]._replace(shift=shift(block)) for name, block in blocks.items()}


def strengths_of(precision: Floats, at: int, blocks: Mapping[str, list[int]]) -> dict[str, Strength]:
    """Read partial R² off the inverse covariance of all terms, with the outcome last."""
    without_y = precision[:-1, :-1] - np.outer(precision[:-1, -1], precision[:-1, -1]) / precision[-1, -1]

    def share(matrix: Floats, target: int, block: list[int]) -> float:
        cross = matrix[target, block]
        return float(cross @ np.linalg.solve(matrix[np.ix_(block, block)], cross) / matrix[target, target])

    return {
        name: Strength(share(without_y, at, block), share(precision, -1, block))
        for name, block in blocks.items()
    }


def noise_of(precision: Floats, at: int) -> float:
    """Return the residual standard deviation of the outcome, which is last, over that of a term."""
    last = precision[-1, -1]
    return float(np.sqrt((precision[at, at] - precision[at, -1] ** 2 / last) / last))
