"""What it costs to give up a finding. experiments/accuracy chose the weights for rows of data.

Those weights come in few steps on purpose. Repairs whose evidence is about equal then tie, and the
answer keeps them all, where finer weights would let noise pick one.
"""

from collections.abc import Iterable
from math import log, sqrt

LIGHT = 4.0
"""The weight of a finding from rows whose p-value is near alpha."""

CLEAR_CONTRAST = 1e6
"""By how many times each member of a separator must raise the p-value for the set to be trusted."""


def stated_weight(p: float, alpha: float) -> float:
    """Return a weight from 1 to 41 that grows with the distance of `p` from `alpha` on a log scale."""
    return float(1 + round(2 * min(abs(log(max(p, 1e-300) / alpha)), 20)))


def inseparable_weight(p: float, alpha: float) -> float:
    """Double the weight as the pair's largest p-value falls 10, 1,000 and a million times below alpha."""
    return LIGHT * (1 << sum(p <= alpha / factor for factor in (1e1, 1e3, 1e6)))


def separated_weight(p: float, alpha: float) -> float:
    return LIGHT if p <= sqrt(alpha) else 1.5 * LIGHT


def is_faint(p: float, without_a_member: Iterable[float | None]) -> bool:
    """Tell whether some member of a separator does little for its p-value.

    Every member of a minimal separator is a cause of x or y. Where a member only nudges a faint
    dependence over alpha, that conclusion is often false.
    """
    return any(other is not None and p < CLEAR_CONTRAST * other for other in without_a_member)


def is_ambiguous(alpha: float, with_a_collider: Iterable[float | None]) -> bool:
    """Tell whether a common neighbour that a separator lacks, and so makes a collider, could be in it too."""
    return any(other is not None and other > alpha for other in with_a_collider)
