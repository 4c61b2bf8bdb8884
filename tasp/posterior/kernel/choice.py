"""Choosing some edges out of an equation, by the evidence for each. It serves only to propose them."""

from math import exp, log, sqrt

import numpy as np

from tasp.posterior.kernel.jump import step
from tasp.posterior.kernel.native import divide, divide_by_transpose, native, pick
from tasp.posterior.layout import GRADES, MODERATE, Data, Equation, Fit, Rest, State

_NO_WIDTH = 1e-4
"""Stands for an absent edge."""
_LEAST_CHANCE = 0.003


@native
def choose(
    data: Data, state: State, rest: Rest, fit: Fit, full: Equation, chosen: Equation, drawing: np.bool_
) -> float:
    """Return the log chance of keeping the edges and grades of `chosen`. If `drawing`, draw them first.

    All edges of `full` must be moderate. They are settled in their order, each by its evidence given those
    before it, in a normal approximation. `fit.dropping` scales the odds that each is dropped, and
    `fit.unchosen` stays as it is.
    """
    count, log_chance = full.count - 1, 0.0
    _approximate(data, rest, fit, full)
    for term in range(data.terms):
        fit.picked[term] = 0
    for at in range(1, 0 if drawing else chosen.count):
        fit.picked[chosen.term[at]] = chosen.grade[at]
    for a in range(count):
        term = full.term[a + 1]
        if term == fit.unchosen:
            fit.picked[term] = MODERATE
            continue
        kind, variance, total, allowed = data.kind[term], fit.covariance[a, a], 1e-300, 0.0
        for grade in range(GRADES):
            shrink = max(1 + _narrowing(data, kind, grade) * variance, 0.01)
            evidence = exp(min((1 / shrink - 1) * fit.mean[a] ** 2 / (2 * variance), 50.0)) / sqrt(shrink)
            width = data.width[kind, grade] if grade else _NO_WIDTH / max(fit.dropping[term], 1e-100)
            fit.chance[grade] = state.share[kind, grade] * evidence / width
            total += fit.chance[grade]
        for grade in range(GRADES):
            fit.chance[grade] = (
                fit.chance[grade] / total + _LEAST_CHANCE if grade or fit.dropping[term] else 0.0
            )
            allowed += fit.chance[grade]
        if drawing:
            fit.picked[term] = pick(fit.chance)
        log_chance += log(fit.chance[fit.picked[term]] / allowed)
        narrowing = _narrowing(data, kind, fit.picked[term])
        for b in range(a + 1, count):
            pull = fit.covariance[a, b] * narrowing / max(1 + narrowing * variance, 0.01)
            fit.mean[b] -= pull * fit.mean[a]
            for c in range(a + 1, count):
                fit.covariance[b, c] -= pull * fit.covariance[a, c]
    chosen.count, chosen.term[0] = 1, rest.target
    for term in range(data.terms):
        if fit.picked[term]:
            chosen.term[chosen.count], chosen.grade[chosen.count] = term, fit.picked[term]
            chosen.count += 1
    return log_chance


@native
def _approximate(data: Data, rest: Rest, fit: Fit, full: Equation) -> None:
    """Fill in the mean and the covariance of the weights, after one step from those of `full`."""
    count, fit.noise = full.count - 1, full.noise
    for a in range(count):
        fit.kept[a] = full.weight[a + 1]
    step(data, rest, fit, full)
    for a in range(count):
        fit.mean[a], full.weight[a + 1] = full.weight[a + 1], fit.kept[a]
        for b in range(count):
            fit.covariance[a, b] = a == b
        divide(fit.information, count, fit.covariance[a])
        divide_by_transpose(fit.information, count, fit.covariance[a])


@native
def _narrowing(data: Data, kind: int, grade: int) -> float:
    """Return what the prior of this grade adds to the precision of a moderate weight."""
    return float(1 / max(data.width[kind, grade], _NO_WIDTH) ** 2 - 1 / data.width[kind, MODERATE] ** 2)
