"""What it costs to give up a finding."""

from math import log

LEAST_WEIGHT = 1.0


def weight_of(p: float, alpha: float) -> float:
    """Return a positive weight that grows with the distance of `p` from `alpha` on a log scale."""
    return float(1 + round(2 * min(abs(log(max(p, 1e-300) / alpha)), 20)))
