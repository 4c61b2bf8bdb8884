"""What one dataset gives to an estimate that borrows across datasets."""

from collections.abc import Callable, Sequence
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


def risk_ratios(
    differences: Sequence[Slope], risk: float, shares: Sequence[float] | None
) -> list[Slope | None]:
    """Turn risk differences into log risk ratios, given the risk of all and the share at each level.

    A continuous exposure has no shares, and its ratio is that at the mean.
    """
    if shares is None:
        return [
            Slope(own.estimate / risk, own.error / risk, own.freedom) if risk > 0 else None
            for own in differences
        ]
    base = risk - sum(share * own.estimate for share, own in zip(shares, differences, strict=True))
    ratios: list[Slope | None] = []
    for share, (difference, error, freedom) in zip(shares, differences, strict=True):
        if min(base, other := base + difference) > 1e-9:
            ratios.append(
                Slope(
                    float(np.log(other / base)), error * (base + share * difference) / (base * other), freedom
                )
            )
        else:
            ratios.append(None)
    return ratios
