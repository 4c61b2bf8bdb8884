"""What one edge more or less would do to the evidence, read off the current fit with no new one.

Near its mode the model is a linear regression on the derivatives of the covariance matrix. Adding or dropping
a regressor has a closed form, and one product with the covariance prices a new edge against every old one.
The price is exact for small changes. For large ones it still tells which graphs fit equally well.
"""

import math

from tasp.posterior.kernel.graph import kind_of, prior_change
from tasp.posterior.kernel.laplace import information, length_of, slope
from tasp.posterior.kernel.native import add_scaled, combine, native
from tasp.posterior.layout import Record

_HOPELESS = -20.0


@native
def consider(chain: Record, fit: Record, target: int, source: int, variance: float) -> float:
    """Return the log odds of adding an edge. Leave its `guess`, its precision and the others' `shift`."""
    count, last = fit.count, len(fit.anchor)
    fit.target[count], fit.source[count], fit.variance[count] = target, source, variance
    information(chain, fit, target, source, 0, count + 1, chain.column)
    information(chain, fit, target, source, last - fit.dropped, last, chain.column)
    combine(chain.shift, chain.zeros, chain.column, fit.covariance, 0, count, 0, count, 1.0)
    pull, unexplained = slope(chain, fit, target, source), chain.column[count]
    for k in range(count):
        pull -= chain.column[k] * (fit.value[k] - fit.anchor[k])
        unexplained -= chain.column[k] * chain.shift[k]
    for k in range(last - fit.dropped, last):
        pull += chain.column[k] * fit.anchor[k]
    chain.pivot = max(unexplained, 0.0) + 1 / variance
    chain.guess = pull / chain.pivot
    chain.gain = (pull * chain.guess - math.log(chain.pivot * variance)) / 2
    prior = chain.place_prior[target, source] + prior_change(chain, fit, kind_of(chain, source), 1)
    return chain.gain + prior  # type: ignore[no-any-return]


@native
def drop_gain(fit: Record, k: int, value: float, spread: float) -> float:
    """Return what the log evidence gains if a parameter of this posterior mean and variance is set to 0."""
    return (math.log(fit.variance[k] / spread) - value * value / spread) / 2


@native
def prior_of_move(chain: Record, fit: Record, adding: bool, drop: int) -> float:
    """Return the change in the log prior if the considered edge is added, and parameter `drop` goes."""
    new = kind_of(chain, fit.source[fit.count]) if adding else -1
    old = kind_of(chain, fit.source[drop]) if drop >= 0 else -1
    change = 0.0
    if adding:
        change += chain.place_prior[fit.target[fit.count], fit.source[fit.count]]
        change += prior_change(chain, fit, new, 1) if new != old else 0.0
    if drop >= 0:
        change -= chain.place_prior[fit.target[drop], fit.source[drop]]
        change += prior_change(chain, fit, old, -1) if new != old else 0.0
    return change


@native
def swap_odds(chain: Record, fit: Record) -> float:
    """Write the odds that the considered edge replaces each other one. Return their sum, with 1 for none."""
    total = 1.0
    for k in range(chain.variables, fit.count):
        value = fit.value[k] - chain.shift[k] * chain.guess
        spread = fit.covariance[k, k] + chain.shift[k] ** 2 / chain.pivot
        chain.odds[k] = 0
        if value * value < 2 * spread * (chain.gain - _HOPELESS):
            odds = chain.gain + drop_gain(fit, k, value, spread) + prior_of_move(chain, fit, True, k)
            chain.odds[k] = math.exp(min(odds, 300.0))
            total += chain.odds[k]
    return total


@native
def predict(chain: Record, fit: Record, adding: bool, drop: int) -> bool:
    """Write the `step` that a move takes, and tell whether the tangent can be trusted that far."""
    count, step = fit.count, chain.step
    chain.shift[count] = -1
    fit.value[count] = fit.anchor[count] = fit.travel[count] = 0
    end = count + adding
    add_scaled(
        step, chain.zeros, -chain.guess if adding else 0.0, chain.shift if adding else chain.zeros, end
    )
    if drop >= 0:
        row = chain.before
        add_scaled(row, fit.covariance[drop], 0.0, chain.zeros, count)
        row[count] = 0
        if adding:
            add_scaled(row, row, chain.shift[drop] / chain.pivot, chain.shift, end)
        add_scaled(step, step, -(fit.value[drop] + step[drop]) / row[drop], row, end)
    add_scaled(chain.weights, fit.travel, 1.0, step, end)
    return length_of(fit, chain.weights, end) < chain.reach and end + fit.dropped < len(fit.anchor) - 40  # type: ignore[no-any-return]


@native
def remove(chain: Record, fit: Record, k: int) -> None:
    """Take a parameter off the list, and put the last in its place."""
    fit.edges[kind_of(chain, fit.source[k])] -= 1
    fit.count -= 1
    last = fit.count
    fit.target[k], fit.source[k], fit.variance[k] = fit.target[last], fit.source[last], fit.variance[last]
    fit.value[k], fit.anchor[k], fit.travel[k] = fit.value[last], fit.anchor[last], fit.travel[last]


@native
def append(chain: Record, fit: Record, target: int, source: int, value: float, variance: float) -> None:
    k = fit.count
    fit.target[k], fit.source[k], fit.value[k], fit.variance[k] = target, source, value, variance
    fit.edges[kind_of(chain, source)] += 1
    fit.count += 1


@native
def follow(chain: Record, fit: Record, adding: bool, drop: int) -> None:
    """Make the move that was predicted, by rank-one updates."""
    covariance, end = fit.covariance, fit.count + adding
    if adding:
        for k in range(end):
            covariance[k, end - 1] = covariance[end - 1, k] = 0
        for k in range(end):
            add_scaled(covariance[k], covariance[k], chain.shift[k] / chain.pivot, chain.shift, end)
        fit.evidence += chain.gain
        fit.edges[kind_of(chain, fit.source[end - 1])] += 1
        fit.count = end
    if drop >= 0:
        value = fit.value[drop] - (chain.shift[drop] * chain.guess if adding else 0.0)
        fit.evidence += drop_gain(fit, drop, value, covariance[drop, drop])
    add_scaled(fit.value, fit.value, 1.0, chain.step, end)
    add_scaled(fit.travel, fit.travel, 1.0, chain.step, end)
    if drop >= 0:
        row = chain.before
        for k in range(end):
            add_scaled(covariance[k], covariance[k], -row[k] / row[drop], row, end)
        add_scaled(covariance[drop], covariance[end - 1], 0.0, chain.zeros, end)
        for k in range(end):
            covariance[k, drop] = covariance[k, end - 1]
        if fit.anchor[drop] != 0:
            fit.dropped += 1
            k = len(fit.anchor) - fit.dropped
            fit.target[k], fit.source[k], fit.anchor[k] = fit.target[drop], fit.source[drop], fit.anchor[drop]
        remove(chain, fit, drop)
