"""What one dataset gives to an estimate that borrows across datasets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tasp.evidence.associations import Floats
from tasp.evidence.regression.fit import Slope, Term


@dataclass(frozen=True)
class Part:
    """The covariance of some terms and, if the dataset has the outcome, its regression on them."""

    name: str
    terms: tuple[Term, ...]
    rows: float
    """How many independent rows it is worth."""
    covariance: Floats
    errors: Floats
    """The standard errors of the correlations, and on the diagonal those of the log standard deviations."""
    coefficients: Floats | None
    precision: float
    """Times `covariance`, it is about the inverse variance of the coefficients."""
    noise: Callable[[Floats, Floats], Slope]
    """Gives the error of `c @ coefficients + (A * covariance).sum()`, from c and the symmetric A."""

    @property
    def spreads(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def correlations(self) -> Floats:
        return self.covariance / np.outer(self.spreads, self.spreads)


def normal_errors(correlations: Floats, rows: float) -> Floats:
    """Return `Part.errors` as they are for normal variables."""
    errors: Floats = (1 - correlations**2 + np.eye(len(correlations)) * 0.5**0.5) / np.sqrt(rows)
    return errors


def risk_ratio(difference: Slope, risk: float, exposed: float | None) -> Slope | None:
    """Turn a risk difference into a log risk ratio, given the risk of all and the share that is `exposed`.

    For a continuous exposure there is no such share, and the ratio is that at the mean.
    """
    base = risk - (exposed or 0) * difference.estimate
    if exposed is None:
        return (
            Slope(difference.estimate / risk, difference.error / risk, difference.freedom)
            if risk > 0
            else None
        )
    if not min(base, other := base + difference.estimate) > 0:
        return None
    return Slope(float(np.log(other / base)), difference.error * risk / (base * other), difference.freedom)
