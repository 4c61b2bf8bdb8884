"""One sweep of a chain: the misfit, about two moves at every place, and a draw of the effects."""

import math
import random
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tasp.posterior.kernel.chance import log_uniform, normal
from tasp.posterior.kernel.drift import add_drift
from tasp.posterior.kernel.graph import lawful
from tasp.posterior.kernel.hidden import birth_or_death, hidden_count
from tasp.posterior.kernel.laplace import make_possible, respond, settle
from tasp.posterior.kernel.matrices import factor
from tasp.posterior.kernel.moves import copy_graph, toggle_or_swap
from tasp.posterior.kernel.native import add_scaled, entry, native
from tasp.posterior.kernel.sizes import change_sizes, write_density
from tasp.posterior.layout import CONFOUNDING, DIRECT, Record

_MOVES_PER_BIRTH = 8
_SWAP_SHARE = 0.4


@native
def _change_misfit(chain: Record, fit: Record, trial: Record) -> bool:
    """A Metropolis step. What the misfit has above its least value is log-normal."""
    old = math.log((fit.misfit - chain.least_misfit) / chain.usual_misfit)
    new = old + normal() * (0.5 if random.random() < 0.5 else 2.0)
    copy_graph(chain, fit, trial)
    trial.misfit = chain.least_misfit + chain.usual_misfit * math.exp(new)
    prior = (old * old - new * new) / chain.misfit_spread**2 / 2
    return settle(chain, trial, fit.evidence - prior + log_uniform(), False)


@native
def _draw(chain: Record, fit: Record, drawn: Record, effects: Any) -> float:
    """Draw the parameters, and write the total effect of each variable on each other, both of variance 1."""
    count, root = fit.count, chain.information
    copy_graph(chain, fit, drawn)
    for k in range(count):
        add_scaled(root[k], fit.covariance[k], 0.0, chain.zeros, count)
        root[k, k] += 1e-9
    for k in range(count if factor(root, count, chain.weights) < math.inf else 0):
        noise = normal()
        for m in range(k, count):
            drawn.value[m] += noise * root[k, m]
    change_sizes(chain, fit, drawn)
    drift = add_drift(chain, fit, drawn)
    make_possible(chain, drawn)
    respond(chain, drawn, True)
    for x in range(chain.variables):
        for y in range(chain.variables):
            effects[x, y] = chain.basis[y, x] / chain.basis[x, x]
    return drift


def _compiled(sources: int) -> Callable[..., int]:
    def run(chains: Any, fits: Any, seed: int, heats: Any, effects: Any, traces: Any) -> int:
        """Make a sweep at each heat, from and to the graph in `fits[0]`. Return how many were made."""
        chain, now = chains[0], 0 * sources  # See `_digest`.
        random.seed(seed)
        write_density(chain)
        for sweep in range(len(heats)):
            chain.heat = heats[sweep]
            lawful(chain, fits[now], -1, -1, -1)
            copy_graph(chain, fits[now], fits[1 - now])
            if not settle(chain, fits[now], -math.inf, not fits[now].value[0] < 0):
                now = 1 - now
                if not settle(chain, fits[now], -math.inf, True):
                    return sweep
            now ^= _change_misfit(chain, fits[now], fits[1 - now])
            for move in range(2 * chain.place_count):
                now ^= toggle_or_swap(chain, fits[now], fits[1 - now], random.random() < _SWAP_SHARE)
                if move % _MOVES_PER_BIRTH == 0 and chain.shocks > chain.variables:
                    now ^= birth_or_death(chain, fits[now], fits[1 - now])
            fit, trace = fits[now], traces[sweep]
            lawful(chain, fit, -1, -1, -1)
            drift = _draw(chain, fit, fits[1 - now], effects[sweep])
            trace[0], trace[1], trace[2], trace[3] = (
                fit.edges[DIRECT],
                fit.edges[CONFOUNDING],
                hidden_count(fit),
                fit.misfit,
            )
            trace[4], trace[5] = drift, fit.evidence
        copy_graph(chain, fits[now], fits[1 - now])
        return len(heats)

    return entry(run)


def _digest() -> int:
    """numba notices only a change to this file, or to a value that the function closes over."""
    here = Path(__file__).parent
    files = [*sorted(here.glob("*.py")), here.parent / "layout.py"]
    return zlib.crc32(b"".join(file.read_bytes() for file in files))


run = _compiled(_digest())
