"""The evidence for one graph, by Laplace's method: Fisher scoring to the mode, and the curvature there.

`chain.order` and `chain.parents` must be those of the graph. `layout.py` states the model.
"""

import math

from tasp.posterior.kernel.matrices import factor, invert, solve, whiten
from tasp.posterior.kernel.native import add_scaled, combine, dot, lowest_bit, native
from tasp.posterior.layout import Record

_CLOSE, _NEAR = 0.4, 10.0
"""The search ends when a step promises to gain less than the first, or the second if it is short."""
_TIGHT = 0.08
"""A prior with less than this variance is stiffer than the ridges are bent."""
_FIRST_STRIDE, _FALL = 0.3, 50.0
_BOLD_TURNS, _MOST_TURNS = 8, 25
_LONGEST_STEP = 0.7


@native
def noises_possible(chain: Record, fit: Record) -> bool:
    """Tell whether the correlations of the noises make a positive definite matrix."""
    p, total = chain.variables, 0.0
    for k in range(p, fit.count):
        if fit.source[k] < p:
            total += fit.value[k] ** 2
    if total < 0.5:
        return True
    for j in range(p):
        add_scaled(chain.margin[j], chain.zeros, 0.0, chain.zeros, p)
        chain.margin[j, j] = 1
    for k in range(p, fit.count):
        if fit.source[k] < p:
            chain.margin[fit.source[k], fit.target[k]] = fit.value[k]
    return factor(chain.margin, p, chain.weights) < math.inf


@native
def make_possible(chain: Record, fit: Record) -> None:
    """Shrink the correlations of the noises until they are possible."""
    for _ in range(200):
        if noises_possible(chain, fit):
            return
        for k in range(chain.variables, fit.count):
            if fit.source[k] < chain.variables:
                fit.value[k] *= 0.9


@native
def respond(chain: Record, fit: Record, standardise: bool) -> None:
    """Write each variable's response to the shocks. To standardise, choose the loops that give variance 1."""
    p, shocks, basis, pairs = chain.variables, chain.shocks, chain.basis, 0
    for j in range(p):
        add_scaled(basis[j], chain.zeros, 0.0, chain.zeros, shocks)
        basis[j, j] = 1
    for k in range(p, fit.count):
        if fit.source[k] >= shocks:
            chain.direct[fit.target[k], fit.source[k] - shocks] = fit.value[k]
        elif fit.source[k] >= p:
            basis[fit.target[k], fit.source[k]] = fit.value[k]
        else:
            chain.confounded[pairs], pairs = k, pairs + 1
    for turn in range(p):
        j = chain.order[turn]
        row = basis[j]
        parents = chain.parents[j]
        while parents:
            i = lowest_bit(parents)
            add_scaled(row, row, chain.direct[j, i], basis[i], shocks)
            parents &= parents - 1
        if standardise:
            variance = dot(row, row, 0, shocks)
            for at in range(pairs):
                k = chain.confounded[at]
                variance += 2 * fit.value[k] * row[fit.source[k]] * row[fit.target[k]]
            fit.value[j] = -math.sqrt(variance)
        add_scaled(row, chain.zeros, -1 / fit.value[j], row, shocks)


@native
def _imply(chain: Record, fit: Record) -> None:
    """Complete the basis with the covariances."""
    p, shocks, mixed = chain.variables, chain.shocks, chain.shock_covariance
    for s in range(shocks):
        for j in range(p):
            mixed[s, j] = chain.basis[j, s]
    for k in range(p, fit.count):
        if fit.source[k] < p:
            a, b = fit.source[k], fit.target[k]
            for j in range(p):
                mixed[a, j] += fit.value[k] * chain.basis[j, b]
                mixed[b, j] += fit.value[k] * chain.basis[j, a]
    for j in range(p):
        combine(chain.weights, chain.zeros, chain.basis[j], mixed, 0, shocks, 0, p, 1.0)
        add_scaled(chain.basis[j, shocks:], chain.weights, 0.0, chain.zeros, p)


@native
def share_of(chain: Record, fit: Record, block: int) -> float:
    """Return how much of the block's rows count, once its cohort may differ from the model by the misfit."""
    return 1 / (1 + chain.cohort_rows[block] * (fit.misfit + chain.heat))  # type: ignore[no-any-return]


@native
def _shrink(chain: Record, block: int) -> float:
    """Scale the moments to the variance that the given members leave, and return the log determinant."""
    given, size, logarithm = chain.given[block], chain.size[block], 0.0
    for c in range(given, size):
        j, explained = chain.members[block, c], 0.0
        for r in range(given):
            explained += chain.margin[r, c] ** 2
        left = math.sqrt(1 - explained / chain.basis[j, chain.shocks + j])
        logarithm += 2 * math.log(left)
        for r in range(size):
            chain.half[r, c] *= left
            chain.half[c, r] *= left
    return logarithm


@native
def _height(chain: Record, fit: Record, standardise: bool) -> float:
    """Return the log posterior of the values, up to a constant, and leave what its gradient needs."""
    p, width, work = chain.variables, chain.shocks + chain.variables, chain.weights
    if not noises_possible(chain, fit):
        return -math.inf
    respond(chain, fit, standardise)
    _imply(chain, fit)
    height = 0.0
    for k in range(fit.count):
        if k >= p:
            height -= fit.value[k] ** 2 / fit.variance[k] / 2
        elif not fit.value[k] < 0:
            return -math.inf
    for b in range(chain.blocks):
        size, given, members, whitened = chain.size[b], chain.given[b], chain.members[b], fit.whitened[b]
        for r in range(size):
            add_scaled(whitened[r], chain.basis[members[r]], 0.0, chain.zeros, width)
            add_scaled(chain.half[r], chain.moments[b, r], 0.0, chain.zeros, size)
            for c in range(size):
                chain.margin[r, c] = whitened[r, chain.shocks + members[c]]
        loss = 2 * factor(chain.margin, size, work)
        if loss == math.inf:
            return -math.inf
        for r in range(given):
            loss -= 2 * math.log(chain.margin[r, r])
        if given:
            loss -= _shrink(chain, b)
        whiten(chain.margin, size, whitened, width, work)
        whiten(chain.margin, size, chain.half, size, work)
        for r in range(size):
            for c in range(size):
                chain.residual[r, c] = chain.half[c, r]
        whiten(chain.margin, size, chain.residual, size, work)
        share = share_of(chain, fit, b)
        rows = share * chain.rows[b]
        for r in range(given, size):
            loss += chain.residual[r, r]
            chain.residual[r, r] -= 1
            combine(fit.pulled[b, r], chain.zeros, chain.residual[r], whitened, given, size, 0, width, rows)
        height += (chain.freedom[b] * math.log(share) - rows * (loss - chain.least_loss[b])) / 2
    return height


@native
def slope(chain: Record, fit: Record, target: int, source: int) -> float:
    """Return the derivative of the log likelihood by a parameter, which the graph need not have."""
    total = 0.0
    for b in range(chain.blocks):
        one, other = fit.whitened[b, :, target], fit.pulled[b, :, source]
        for r in range(chain.size[b]):
            total += one[r] * other[r]
    return total


@native
def information(
    chain: Record, fit: Record, target: int, source: int, first: int, end: int, out: Record
) -> None:
    """Write the Fisher information that a parameter shares with each of those from `first` to `end`."""
    targets, sources, shared = fit.target[first:end], fit.source[first:end], out[first:end]
    for k in range(end - first):
        shared[k] = 0
    for b in range(0, chain.blocks, 3):  # Three at a time share the work of indexing. Spare blocks are 0.
        a1, a2, a3 = fit.gram[b, target], fit.gram[b + 1, target], fit.gram[b + 2, target]
        b1, b2, b3 = fit.gram[b, source], fit.gram[b + 1, source], fit.gram[b + 2, source]
        for k in range(end - first):
            t, s = targets[k], sources[k]
            shared[k] += (
                a1[t] * b1[s] + a1[s] * b1[t] + a2[t] * b2[s] + a2[s] * b2[t] + a3[t] * b3[s] + a3[s] * b3[t]
            )


@native
def _curvature(chain: Record, fit: Record) -> float:
    """Factor the information, and return the log of the posterior's volume as a share of the prior's."""
    p, width = chain.variables, chain.shocks + chain.variables
    for b in range(chain.blocks):
        given, size, whitened = chain.given[b], chain.size[b], fit.whitened[b]
        root = math.sqrt(share_of(chain, fit, b) * chain.rows[b])
        for c in range(width):
            for r in range(size):
                chain.weights[r] = whitened[r, c]
            combine(fit.gram[b, c], chain.zeros, chain.weights, whitened, given, size, 0, width, root)
    volume, product = 0.0, 1.0
    for k in range(fit.count):
        row = chain.information[k]
        information(chain, fit, fit.target[k], fit.source[k], k, fit.count, row)
        # A loop's prior is flat in its logarithm.
        row[k] += 1e-6 if k < p else 1 / fit.variance[k]
        product *= fit.value[k] ** 2 if k < p else fit.variance[k]
        if k % 16 == 15:
            volume, product = volume - math.log(product) / 2, 1.0
    return volume - math.log(product) / 2 - factor(chain.information, fit.count, chain.weights)


@native
def _next_step(chain: Record, fit: Record, first: bool) -> float:
    """Write the step to the mode, and return what it promises to add to the log posterior.

    Directions that only the prior fixes run along bent ridges, such as a fixed product of two loadings, and
    there Fisher's step overshoots. So that part of it is cut to a `stride`, which the last step corrects.
    """
    p, count, step, slack, last = chain.variables, fit.count, chain.step, chain.shift, chain.before
    for k in range(count):
        step[k] = slope(chain, fit, fit.target[k], fit.source[k])
        step[k] -= fit.value[k] / fit.variance[k] if k >= p else 0.0
    promise, loose = solve(chain.information, count, step, chain.weights) / 2, 0.0
    for k in range(count):
        slack[k] = step[k] / (fit.variance[k] + _TIGHT) if k >= p else 0.0
        loose += slack[k] * step[k] / 2
    solve(chain.information, count, slack, chain.weights)
    along, square = 0.0, 1e-12
    for k in range(p, p if first else count):
        along += slack[k] * last[k] / fit.variance[k]
        square += last[k] * last[k] / fit.variance[k]
    chain.stride = _FIRST_STRIDE if first else min(chain.stride / max(1 - along / square, 0.8), 1.0)
    add_scaled(last, slack, 0.0, chain.zeros, count)
    add_scaled(step, step, chain.stride - 1, slack, count)
    return promise - (1 - chain.stride) * loose  # type: ignore[no-any-return]


@native
def length_of(fit: Record, step: Record, count: int) -> float:
    """Return the largest entry of a step, as a standardised coefficient."""
    longest = 0.0
    for k in range(count):
        longest = max(longest, abs(step[k] / fit.value[fit.target[k]]))
    return longest


@native
def settle(chain: Record, fit: Record, needed: float, standardise: bool) -> bool:
    """Find the mode and the evidence, from the values at hand. Give up if it cannot reach `needed`."""
    count = fit.count
    make_possible(chain, fit)
    height, stuck = _height(chain, fit, standardise), False
    for turn in range(_MOST_TURNS + 1):
        fit.evidence = height + _curvature(chain, fit) if height > -math.inf else height
        if not fit.evidence > -math.inf:
            return False
        promise = _next_step(chain, fit, turn == 0)
        if fit.evidence + 2 * promise + 1.5 < needed:
            return False
        add_scaled(fit.anchor, fit.value, 0.0, chain.zeros, count)
        length = length_of(fit, chain.step, count)
        if promise < _CLOSE or (length < chain.reach and promise < _NEAR):
            add_scaled(fit.value, fit.value, 1.0, chain.step, count)
            fit.evidence += promise
            break
        if stuck or turn == _MOST_TURNS:
            break
        # The first steps may go downhill: to leave a bent ridge and come back is quicker than to follow it.
        share, least = min(1.0, _LONGEST_STEP / length), height - (_FALL if turn < _BOLD_TURNS else 0.0)
        while True:
            stuck = share < 0.01
            add_scaled(fit.value, fit.anchor, 0.0 if stuck else share, chain.step, count)
            height = _height(chain, fit, False)
            if stuck or height > least:
                break
            share *= 0.4
    if not fit.evidence > needed:
        return False
    invert(chain.information, count, fit.covariance, chain.zeros)
    add_scaled(fit.travel, chain.zeros, 0.0, chain.zeros, count)
    fit.dropped = 0
    return True
