"""The Metropolis-Hastings moves between graphs. Each returns True if the chain went on to the `trial` fit.

A move that is small is made on the tangent. A large one is proposed by the tangent and judged by a new fit,
whose own tangent gives the chance of proposing the way back.
"""

import math

from tasp.posterior.kernel.chance import below, log_uniform, pick
from tasp.posterior.kernel.graph import kind_of, lawful, position
from tasp.posterior.kernel.laplace import settle
from tasp.posterior.kernel.native import add_scaled, native
from tasp.posterior.kernel.sizes import new_variance
from tasp.posterior.kernel.tangent import (
    append,
    consider,
    drop_gain,
    follow,
    predict,
    prior_of_move,
    remove,
    swap_odds,
)
from tasp.posterior.layout import LOADING, MOST_PARAMETERS, Record

ROOM = MOST_PARAMETERS - 48


@native
def copy_graph(chain: Record, fit: Record, trial: Record) -> None:
    for k in range(fit.count):
        trial.target[k], trial.source[k] = fit.target[k], fit.source[k]
        trial.value[k], trial.variance[k] = fit.value[k], fit.variance[k]
    for kind in range(len(fit.edges)):
        trial.edges[kind] = fit.edges[kind]
    trial.count, trial.misfit = fit.count, fit.misfit


@native
def _drop_odds(chain: Record, fit: Record, k: int) -> float:
    return drop_gain(fit, k, fit.value[k], fit.covariance[k, k]) + prior_of_move(chain, fit, False, k)


@native
def _attempt(chain: Record, fit: Record, trial: Record, adding: bool, drop: int, forth: float) -> bool:
    """Add the considered edge, drop a parameter, or both. `forth` is the log chance of this proposal."""
    count = fit.count
    target, source = (fit.target[count], fit.source[count]) if adding else (-1, -1)
    if not lawful(chain, fit, target, source, drop):
        return False
    if predict(chain, fit, adding, drop):
        follow(chain, fit, adding, drop)
        return False
    copy_graph(chain, fit, trial)
    if adding:
        append(chain, trial, target, source, 0.0, fit.variance[count])
    add_scaled(trial.value, trial.value, 1.0, chain.step, trial.count)
    if drop >= 0:
        remove(chain, trial, drop)
    needed = fit.evidence - prior_of_move(chain, fit, adding, drop) + forth + log_uniform()
    if not settle(chain, trial, needed, True):
        return False
    if drop < 0:
        back = min(0.0, _drop_odds(chain, trial, count))
    else:
        back = min(0.0, consider(chain, trial, fit.target[drop], fit.source[drop], fit.variance[drop]))
        if adding:
            total = swap_odds(chain, trial)
            back = math.log(chain.odds[drop] / total + 1e-300)
    return trial.evidence + back > needed  # type: ignore[no-any-return]


@native
def toggle_or_swap(chain: Record, fit: Record, trial: Record, swap: bool) -> bool:
    """Pick a place. A toggle adds or drops its edge; a swap offers it in place of each other edge."""
    place = chain.places[below(chain.place_count)]
    target, source = place[0], place[1]
    kind, drop = kind_of(chain, source), position(chain, fit, target, source)
    adding = drop < 0
    if adding:
        if fit.count >= ROOM or (kind >= LOADING and not fit.edges[kind]):
            return False
        odds = consider(chain, fit, target, source, new_variance(chain, source))
    elif swap:
        return False
    else:
        odds = _drop_odds(chain, fit, drop)
    forth = min(0.0, odds)
    if swap:
        total = swap_odds(chain, fit)
        drop = pick(chain.odds, chain.variables, fit.count, total)
        if drop < 0:
            return False
        forth = math.log(chain.odds[drop] / total)
    elif not log_uniform() < odds:
        return False
    return _attempt(chain, fit, trial, adding, drop, forth)
