"""Effects that differ between cohorts, as in a meta-analysis with random effects.

The drift is the standard deviation of a direct effect over cohorts, as a share of its size. Few effects are
seen twice, and the graph explains part of any difference away. So it is taken to grow with the misfit.
"""

import math

from tasp.posterior.kernel.chance import normal
from tasp.posterior.kernel.native import native
from tasp.posterior.layout import Record

_MOST = 0.4


@native
def add_drift(chain: Record, fit: Record, drawn: Record) -> float:
    """Add to each drawn effect the error of its mean over the cohorts that show it. Return the drift."""
    drift = min(chain.drift * math.sqrt(fit.misfit), _MOST) if chain.cohort[chain.blocks - 1] else 0.0
    for k in range(chain.variables, fit.count):
        target, source, shown = fit.target[k], fit.source[k], chain.column
        if source >= chain.shocks:
            total, squares = 1e-9, 0.0
            for b in range(chain.blocks):
                gram, shown[b] = fit.gram[b], 0
                shown[chain.cohort[b]] += (
                    gram[target, target] * gram[source, source] + gram[target, source] ** 2
                )
            for b in range(chain.blocks):
                total, squares = total + shown[b], squares + shown[b] ** 2
            drawn.value[k] *= 1 + drift * math.sqrt(squares) / total * normal()
    return drift
