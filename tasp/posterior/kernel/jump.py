"""A reversible jump (Green 1995) from one equation of a variable to another, with any other terms.

All weights are drawn anew, about a mode that Gauss-Newton steps find. Those steps are a fixed
function of where the jump starts, and the way back is priced by the same function. So a poor approximation
only lowers the rate of acceptance, and never changes the posterior.
"""

from math import exp, inf, lgamma, log, pi, sqrt

import numpy as np

from tasp.posterior.kernel.native import cholesky, divide, divide_by_transpose, native
from tasp.posterior.kernel.rest import shared_noise
from tasp.posterior.layout import MOST_TERMS, Data, Equation, Fit, Rest

DRAW, PRICE = np.bool_(True), np.bool_(False)
"""For Python's own two, numba would compile each function twice."""
_MOST_STEPS = 4
_LEAST_NOISE = 1e-4
"""Of the approximation. The posterior has no such bound."""
_FREEDOM = 80.0
"""Weights are drawn from Student's t, so that a state far from the mode can still be priced, and left."""
_T_CONSTANTS = np.array(
    [
        lgamma((_FREEDOM + count) / 2) - lgamma(_FREEDOM / 2) - count / 2 * log(_FREEDOM * pi)
        for count in range(MOST_TERMS)
    ]
)
_LOGISTIC = 0.6
"""The scale at which a logistic distribution is about standard normal."""


@native
def rate(data: Data, rest: Rest, fit: Fit, equation: Equation) -> None:
    """Fill in the equation's density. The variance of its noise has an exponential prior."""
    _try(rest, fit, equation)
    density = -equation.noise - shared_noise(data, rest, equation)
    for at in range(rest.blocks):
        variance = equation.noise + fit.doubt[at]
        density -= rest.rows[at] / 2 * (log(variance) + fit.square[at] / variance)
    places = 1.0
    for at in range(1, equation.count):
        kind, grade = data.kind[equation.term[at]], equation.grade[at]
        density += rest.log_prior[kind, grade] - (equation.weight[at] / data.width[kind, grade]) ** 2 / 2
        places *= data.place[rest.target, equation.term[at]]
    equation.density = density + log(places) if equation.noise > 0 else -inf


@native
def propose(data: Data, rest: Rest, fit: Fit, old: Equation, new: Equation, drawing: np.bool_) -> float:
    """Return the log density of proposing the weights and the noise of `new` from `old`.

    If `drawing`, they are drawn first. Otherwise they stay as they are.
    """
    count = new.count - 1
    for a in range(new.count):
        fit.kept[a] = new.weight[a]
    carry_over(old, new)
    fit.noise = old.noise
    for _ in range(_MOST_STEPS):
        # From a draw, the gain is about half the number of weights even if the terms are the same.
        if step(data, rest, fit, new) < count + 3:
            break

    stretch = sqrt(_FREEDOM / 2 / np.random.standard_gamma(_FREEDOM / 2)) if drawing else 0.0
    density, distance, determinant = _T_CONSTANTS[count], 0.0, 1.0
    for a in range(count):
        deviate = stretch * np.random.standard_normal() if drawing else 0.0
        for b in range(a, 0 if drawing else count):
            deviate += fit.information[b, a] * (fit.kept[b + 1] - new.weight[b + 1])
        fit.step[a] = deviate
        distance, determinant = distance + deviate**2, determinant * fit.information[a, a]
        if determinant > 1e200:
            density, determinant = density + log(determinant), 1.0
    density -= (_FREEDOM + count) / 2 * log(1 + distance / _FREEDOM)
    divide_by_transpose(fit.information, count, fit.step)
    for a in range(count):
        new.weight[a + 1] = new.weight[a + 1] + fit.step[a] if drawing else fit.kept[a + 1]

    # Given the weights, the logarithm of noise and doubt together is drawn from a logistic distribution.
    _try(rest, fit, new)
    _settle_noise(rest, fit)
    scale = _LOGISTIC / sqrt(fit.noise_information * fit.variance**2 + 1)
    below = 1 / (
        1 + max(1 - fit.noise / fit.variance, 1e-300) ** (-1 / scale)
    )  # The share with no noise left.
    if drawing:
        lot = below + (1 - below) * np.random.random()
        new.noise = fit.noise + fit.variance * ((lot / (1 - lot)) ** scale - 1)
    variance = new.noise - fit.noise + fit.variance
    away = abs(log(variance / fit.variance)) / scale
    spread = scale * variance * (1 + exp(-away)) ** 2 * (1 - below)
    return float(density - away + log(determinant / spread))


@native
def carry_over(old: Equation, new: Equation) -> None:
    """Give `new` the weights that `old` has for its terms."""
    for a in range(new.count):
        new.weight[a] = 0.0
        for b in range(old.count):
            if old.term[b] == new.term[a]:
                new.weight[a] = old.weight[b]


@native
def _try(rest: Rest, fit: Fit, equation: Equation) -> None:
    for at in range(rest.blocks):
        square, doubt = 0.0, 0.0
        for a in range(equation.count):
            square_slope, doubt_slope, term = 0.0, 0.0, np.uint64(equation.term[a])
            for b in range(equation.count):
                other = np.uint64(equation.term[b])
                square_slope += rest.squares[at, term, other] * equation.weight[b]
                doubt_slope += rest.doubts[at, term, other] * equation.weight[b]
            fit.square_slope[at, a], fit.doubt_slope[at, a] = square_slope, doubt_slope
            square += square_slope * equation.weight[a]
            doubt += doubt_slope * equation.weight[a]
        fit.square[at], fit.doubt[at] = square, doubt


@native
def _settle_noise(rest: Rest, fit: Fit) -> None:
    """Move the noise to about its best value for the weights that were tried last."""
    for _ in range(2):
        information, score, total = 1e-9, 0.0, 1e-9
        for at in range(rest.blocks):
            variance = fit.noise + fit.doubt[at]
            precision = rest.rows[at] / (2 * variance**2)
            information, score = information + precision, score + precision * (fit.square[at] - variance)
            total += precision * variance
        step = max(score / max(information, 1e-9), _LEAST_NOISE - fit.noise)
        fit.noise += step
        fit.noise_information, fit.variance = (
            max(information, 0.0),
            max(total / information + step, fit.noise),
        )


@native
def step(data: Data, rest: Rest, fit: Fit, equation: Equation) -> float:
    """Make one Gauss-Newton step, in which the noise follows the weights. Return what it should gain."""
    count = equation.count - 1
    _try(rest, fit, equation)
    _settle_noise(rest, fit)
    for a in range(count):
        for b in range(a):
            fit.information[a, b] = 0.0
        precision = 1 / data.width[data.kind[equation.term[a + 1]], equation.grade[a + 1]] ** 2
        fit.information[a, a], fit.step[a] = precision, -precision * equation.weight[a + 1]
        fit.mean_slope[a] = 0.0
    # What moves the doubt of all blocks alike, the noise takes up, unless it has none left to give.
    total = 1e-9
    for at in range(rest.blocks if fit.noise > 1.001 * _LEAST_NOISE else 0):
        precision = abs(rest.rows[at]) / (fit.noise + fit.doubt[at]) ** 2
        total += precision
        for a in range(count):
            fit.mean_slope[a] += precision * fit.doubt_slope[at, a + 1]
    for at in range(rest.blocks):
        variance = fit.noise + fit.doubt[at]
        precision = rest.rows[at] / variance
        for a in range(count):
            fit.own_slope[a] = (fit.doubt_slope[at, a + 1] - fit.mean_slope[a] / total) / variance
            pull = fit.own_slope[a] * (fit.square[at] - variance) - fit.square_slope[at, a + 1]
            fit.step[a] += precision * pull
            term, bend = np.uint64(equation.term[a + 1]), 2 * rest.rows[at] * fit.own_slope[a]
            for b in range(a + 1):
                square = rest.squares[at, term, np.uint64(equation.term[b + 1])]
                fit.information[a, b] += precision * square + bend * fit.own_slope[b]
    cholesky(fit.information, count, 0.1)
    divide(fit.information, count, fit.step)
    gain = 0.0
    for a in range(count):
        gain += fit.step[a] ** 2 / 2
    divide_by_transpose(fit.information, count, fit.step)
    for a in range(count):
        equation.weight[a + 1] += fit.step[a]
    return gain
