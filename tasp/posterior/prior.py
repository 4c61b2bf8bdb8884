"""What is believed before the data: how dense graphs are, how large effects are, and how far cohorts differ.

Each of these is itself uncertain, and learnt from the study. docs/estimate.md states them in words.
"""

from dataclasses import dataclass
from math import comb, log
from typing import Any

import numpy as np

from tasp.posterior.layout import CONFOUNDING, LOADING, MOST_HIDDEN, Record


@dataclass(frozen=True)
class Prior:
    direct: tuple[float, float] = (3.0, 8.0)
    """The beta distribution of the share of pairs with a direct effect, if no effect is slight."""
    slight_direct: tuple[float, float] = (5.5, 5.5)
    """The same if all are: that is, of the first two classes. In between, it is a blend."""
    confounded: tuple[float, float] = (3.0, 18.0)
    """That of the share of pairs with a hidden cause of their own."""
    hidden: float = 1.0
    """The odds of one more hidden cause of three or more variables."""
    decay: float = 0.5
    """Such a cause has n children with a chance in proportion to (n - 2) ** -decay."""
    effects: tuple[float, ...] = (0.12, 0.25, 0.8, 2.5)
    """The standard deviation of a direct effect in each class, in units of its target's noise."""
    loadings: tuple[float, ...] = (0.15, 0.25, 0.8, 2.0)
    confounding: tuple[float, ...] = (0.02, 0.06, 0.35, 0.5)
    """A correlation of two noises is about the product of two loadings, so it shrinks faster than they do."""
    shares: tuple[float, ...] = (0.5, 0.5, 1.5, 0.125)
    """The Dirichlet distribution of the classes' shares."""
    least_misfit: float = 0.005
    misfit: tuple[float, float] = (0.01, 0.8)
    """The median of the misfit beyond its least, and the standard deviation of its logarithm."""
    drift: float = 12.0
    """Times the misfit, this is the share of its size by which an effect differs between cohorts."""


def slots(confoundable: int, prior: Prior) -> int:
    """Return the most hidden causes of three or more variables."""
    return min(confoundable // 3, MOST_HIDDEN) if prior.hidden else 0


def write_prior(chain: Record, prior: Prior, may_cause: Any, confoundable: Any) -> None:
    """Fill in the places where an edge may stand, and the tables of the prior."""
    p, free = len(confoundable), int(confoundable.sum())
    hidden = slots(free, prior)
    shocks = chain["shocks"] = p + hidden
    places, counts = chain["place_prior"], chain["count_prior"]
    places[:] = counts[:] = -np.inf
    # A pair that may be joined either way is no likelier to be joined.
    places[:p, shocks : shocks + p] = np.where(may_cause.T, -log(2) * may_cause, -np.inf)
    places[:p, :p][np.tril(np.outer(confoundable, confoundable), -1)] = 0
    places[:p, p:shocks][confoundable] = 0
    listed = np.argwhere(np.isfinite(places))
    chain["places"][: len(listed)], chain["place_count"] = listed, len(listed)

    counts[:, 0] = 0
    chain["pairs"], chain["density"] = (
        np.triu(may_cause | may_cause.T).sum(),
        prior.direct + prior.slight_direct,
    )
    (a, b), used = prior.confounded, np.arange(comb(free, 2))
    counts[CONFOUNDING, 1 : len(used) + 1] = np.cumsum(np.log((a + used) / (b + used[::-1])))
    chances = np.arange(1.0, free - 1) ** -prior.decay
    for size, chance in enumerate(chances, 3):
        # The evidence covers one of two modes, which differ in the sign of all loadings.
        counts[LOADING, size] = log(2 * chance / chances.sum() / comb(free, size))
    for count in range(1, hidden + 1):
        chain["hidden_prior"][count] = count * log(prior.hidden) - log(comb(hidden, count))

    chain["widths"], chain["size_prior"] = (prior.effects, prior.confounding, prior.loadings), prior.shares
    chain["least_misfit"], chain["usual_misfit"] = prior.least_misfit**2, prior.misfit[0] ** 2
    chain["misfit_spread"], chain["drift"] = 2 * prior.misfit[1], prior.drift
