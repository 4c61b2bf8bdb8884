"""How large effects are. Each edge is of one class, and the classes' shares are learnt from the study."""

import math
import random

from tasp.posterior.kernel.chance import log_uniform, pick, pick_by_logs
from tasp.posterior.kernel.graph import kind_of
from tasp.posterior.kernel.native import native
from tasp.posterior.layout import DIRECT, LOADING, SIZES, Record


@native
def new_variance(chain: Record, source: int) -> float:
    """Draw the class of a new edge, and return the variance of its prior."""
    size = max(pick(chain.size_shares, 0, SIZES, 1.0), 0)
    return chain.widths[min(kind_of(chain, source), LOADING), size] ** 2  # type: ignore[no-any-return]


@native
def _beta(chain: Record, slight: float) -> tuple[float, float]:
    """Return the beta distribution of the share of joined pairs, if this share of the edges is slight."""
    ends = chain.density
    return ends[0] + slight * (ends[2] - ends[0]), ends[1] + slight * (ends[3] - ends[1])


@native
def _log_density(chain: Record, slight: float, edges: int) -> float:
    a, b = _beta(chain, slight)
    after = math.lgamma(a + edges) + math.lgamma(b + chain.pairs - edges) - math.lgamma(a + b + chain.pairs)
    return after + math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)


@native
def write_density(chain: Record) -> None:
    """Write the prior of the number of direct edges. Where effects are slight, they tend to be many."""
    a, b = _beta(chain, chain.size_shares[0] + chain.size_shares[1])
    table = chain.count_prior[DIRECT]
    for edges in range(chain.pairs):
        table[edges + 1] = table[edges] + math.log((a + edges) / (b + chain.pairs - 1 - edges))


@native
def change_sizes(chain: Record, fit: Record, drawn: Record) -> None:
    """Draw the class of each edge, given its value. Then propose shares by the classes, and judge them."""
    counts, shares, total = chain.column, chain.size_shares, 0.0
    for size in range(SIZES):
        counts[size] = chain.size_prior[size]
    for k in range(chain.variables, fit.count):
        widths = chain.widths[min(kind_of(chain, fit.source[k]), LOADING)]
        for size in range(SIZES):
            chain.odds[size] = (
                math.log(shares[size] / widths[size]) - (drawn.value[k] / widths[size]) ** 2 / 2
            )
        size = pick_by_logs(chain.odds, SIZES)
        fit.variance[k] = widths[size] ** 2
        counts[size] += 1
    for size in range(SIZES):
        counts[size] = random.gammavariate(counts[size], 1.0) + 1e-12
        total += counts[size]
    for size in range(SIZES):
        counts[size] /= total
    edges, slight = fit.edges[DIRECT], counts[0] + counts[1]
    if log_uniform() < _log_density(chain, slight, edges) - _log_density(chain, shares[0] + shares[1], edges):
        for size in range(SIZES):
            shares[size] = counts[size]
        write_density(chain)
