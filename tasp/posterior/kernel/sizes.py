"""How large effects are. Each edge is of one class, and the classes' shares are learnt from the study."""

import math
import random

from tasp.posterior.kernel.chance import pick, pick_by_logs
from tasp.posterior.kernel.graph import kind_of
from tasp.posterior.kernel.native import native
from tasp.posterior.layout import LOADING, SIZES, Record


@native
def new_variance(chain: Record, source: int) -> float:
    """Draw the class of a new edge, and return the variance of its prior."""
    size = max(pick(chain.size_shares, 0, SIZES, 1.0), 0)
    return chain.widths[min(kind_of(chain, source), LOADING), size] ** 2  # type: ignore[no-any-return]


@native
def change_sizes(chain: Record, fit: Record, drawn: Record) -> None:
    """A Gibbs step for the class of each edge, given its drawn value, and then for the shares."""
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
        shares[size] = random.gammavariate(counts[size], 1.0) + 1e-12
        total += shares[size]
    for size in range(SIZES):
        shares[size] /= total
