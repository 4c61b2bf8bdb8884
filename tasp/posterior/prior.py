"""What is believed before the data: how dense graphs are, and how large effects are.

A place for an edge is empty, or holds a slight, a moderate or a large one. The shares of these four are
learnt from the study, for each kind of edge. docs/estimate.md states it in words.
"""

from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.typing import NDArray

from tasp.posterior.layout import CONFOUNDING, DIRECT, LOADING, MOST_HIDDEN, Data


@dataclass(frozen=True)
class Edges:
    shares: tuple[float, float, float, float]
    """The Dirichlet distribution of the shares: absent, slight, moderate and large."""
    widths: tuple[float, float, float]
    """The standard deviation of a weight of each size, which is normal about 0."""


@dataclass(frozen=True)
class Prior:
    direct: Edges = Edges((4, 0.2, 1.2, 0.1), (0.16, 0.42, 1.0))
    confounding: Edges = Edges((35, 0.7, 1.5, 0.1), (0.04, 0.24, 0.4))
    """Covariances of two noises."""
    loadings: Edges = Edges((1, 0.02, 0.15, 0.04), (0.15, 0.5, 0.7))
    """Each hidden cause has shares of its own, so that it may act on many variables or on none."""
    most_hidden: int = 3


def write_prior(
    data: Data, prior: Prior, may_cause: NDArray[np.bool_], confoundable: NDArray[np.bool_]
) -> None:
    """Fill in the terms, the places where an edge may stand, and their priors."""
    p, free = len(confoundable), int(confoundable.sum())
    hidden = min(free // 3, prior.most_hidden)
    nodes = data.nodes = p + hidden
    data.terms = nodes + p
    data.kind[: nodes + p] = [DIRECT] * p + [LOADING + h for h in range(hidden)] + [CONFOUNDING] * p
    # A pair that may be joined either way is no likelier to be joined.
    data.place[:p, :p] = may_cause.T / (1 + may_cause)
    data.place[:p, p:nodes] = confoundable[:, None]
    data.place[:p, nodes : nodes + p] = np.outer(confoundable, confoundable) & ~np.eye(p, dtype=bool)
    data.places[:] = free
    data.places[DIRECT], data.places[CONFOUNDING] = np.triu(may_cause | may_cause.T).sum(), comb(free, 2)
    data.places[LOADING + hidden :] = 0
    for kind, edges in enumerate([prior.direct, prior.confounding, *[prior.loadings] * MOST_HIDDEN]):
        data.share_prior[kind], data.width[kind, 1:] = edges.shares, edges.widths
