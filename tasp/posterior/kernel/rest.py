"""The exact likelihood of one variable's equation, while all others stay as they are.

Set the target to 0, and let the others follow their equations. The real variables are those, plus the
target times its total effects. So in each block the target moves the variables in one direction only, and
the other directions do not depend on its equation. Given them, that one direction is a regression:

    log likelihood = - rows / 2 * (log(noise + doubt) + square / (noise + doubt)), summed over the blocks

`square` is the mean squared residual, and `doubt` the variance of what the block does not show: terms that
it lacks, and the target itself if it shows only effects of it. Both are quadratic forms in the weights. So
once the rest is factorised, an equation costs no matrix operation of the study's size.
"""

from math import log, pi, sqrt

from tasp.posterior.kernel.graph import arrange
from tasp.posterior.kernel.native import cholesky, divide, native
from tasp.posterior.layout import GRADES, KINDS, Data, Equation, Graph, Rest, State

_FAINTEST = 1e-14
"""A block in which the target's squared effects sum to less says nothing of it, within rounding."""


@native
def log_likelihood(data: Data, state: State, graph: Graph, rest: Rest) -> float:
    """Of the whole state, up to a constant."""
    rest.target = data.variables
    _covariances(data, state, graph, rest)
    total = 0.0
    for block in range(data.blocks):
        _whiten(data, rest, block, block)
        for i in range(data.count[block]):
            total -= data.rows[block] * log(rest.factor[block, i, i])
            for k in range(data.count[block]):
                total -= data.rows[block] / 2 * rest.white_root[block, i, k] ** 2
    return total


@native
def take_out(data: Data, state: State, graph: Graph, rest: Rest, target: int, heat: float) -> None:
    """Fill in `rest` for one variable."""
    rest.target, rest.heat, rest.blocks = target, heat, 0
    _covariances(data, state, graph, rest)
    _list_candidates(data, graph, rest)
    for kind in range(KINDS):
        odds = (1 - state.share[kind, 0]) / state.share[kind, 0]
        for grade in range(1, GRADES):
            rest.log_prior[kind, grade] = log(odds / (sqrt(2 * pi) * data.width[kind, grade]))
    for block in range(data.blocks):
        at, count, shown = rest.blocks, data.count[block], 0.0
        for i in range(count):
            rest.direction[at, i] = rest.response[data.regime[block], data.members[block, i]]
            shown += rest.direction[at, i] ** 2
        if shown < _FAINTEST:
            continue
        rest.blocks, rest.block[at], rest.rows[at] = at + 1, block, heat * data.rows[block]
        _whiten(data, rest, block, at)
        divide(rest.factor[at], count, rest.direction[at])
        squared = 0.0
        for i in range(count):
            squared += rest.direction[at, i] ** 2
        rest.along[at, target] = 1 / sqrt(squared)
        for i in range(count):
            rest.direction[at, i] *= rest.along[at, target]
    rest.ready = 0
    for term in range(data.terms):
        rest.is_ready[term] = 0
    make_ready(data, rest, target)


@native
def _list_candidates(data: Data, graph: Graph, rest: Rest) -> None:
    """A new parent must make no cycle, and no cause that is ruled out."""
    banned = 1 << rest.target
    for j in range(data.variables):
        if (graph.ancestors[j] >> rest.target) & 1:
            banned |= data.not_causes[j]
    rest.candidates = 0
    for term in range(data.terms):
        barred = term < data.variables and graph.ancestors[term] & banned != 0
        rest.may_enter[term] = data.place[rest.target, term] > 0 and not barred
        rest.candidate[rest.candidates] = term
        rest.candidates += rest.may_enter[term]


@native
def _covariances(data: Data, state: State, graph: Graph, rest: Rest) -> None:
    """Those of all terms, if the target is 0 and has no noise. It may be a number that no variable has."""
    p, terms, target = data.variables, data.terms, rest.target
    arrange(data, state, graph)
    for regime in range(data.regimes):
        covariance, response = rest.covariance[regime], rest.response[regime]
        for a in range(terms):
            for b in range(terms):
                covariance[a, b] = 0.0
        for h in range(p, data.nodes):
            covariance[h, h] = 1.0
        _invert_noises(data, state, rest, regime)
        for turn in range(p):
            j = graph.order[turn]
            response[j] = 0.0
            if (data.randomised[regime] >> j) & 1:
                covariance[j, j] = 1.0
            elif j == target:
                response[j] = 1.0
            else:
                for term in range(terms):
                    weight = state.weight[j, term]
                    if weight != 0:
                        response[j] += weight * response[term] if term < p else 0.0
                        for b in range(terms):
                            covariance[j, b] += weight * covariance[term, b]
                variance = 0.0
                for term in range(terms):
                    covariance[term, j] = covariance[j, term]
                    variance += state.weight[j, term] * covariance[j, term]
                covariance[j, j] = variance


@native
def _invert_noises(data: Data, state: State, rest: Rest, regime: int) -> None:
    """Fill in the covariances of z, by Gauss and Jordan's method, which can skip the many zeros."""
    p, z, matrix = data.variables, data.nodes, rest.covariance[regime]
    for i in range(p):
        for k in range(p):
            matrix[z + i, z + k] = state.weight[i, z + k] if i != rest.target and k != rest.target else 0.0
    for i in range(p):
        if i != rest.target:
            pivot, matrix[z + i, z + i] = 1 / matrix[z + i, z + i], 1.0
            for k in range(p):
                matrix[z + i, z + k] *= pivot
            for other in range(p):
                times = matrix[z + other, z + i]
                if other != i and times != 0:
                    matrix[z + other, z + i] = 0.0
                    for k in range(p):
                        matrix[z + other, z + k] -= times * matrix[z + i, z + k]


@native
def _whiten(data: Data, rest: Rest, block: int, at: int) -> None:
    count, factor = data.count[block], rest.factor[at]
    for i in range(count):
        for k in range(i + 1):
            factor[i, k] = rest.covariance[data.regime[block], data.members[block, i], data.members[block, k]]
        factor[i, i] += data.blur
    cholesky(factor, count, 1e-12)
    root = rest.white_root[at]
    for i in range(count):
        for column in range(count):
            root[i, column] = data.root[block, i, column]
        for k in range(i):
            times = factor[i, k]
            for column in range(k + 1):
                root[i, column] -= times * root[k, column]
        times = 1 / factor[i, i]
        for column in range(i + 1):
            root[i, column] *= times


@native
def make_ready(data: Data, rest: Rest, term: int) -> None:
    """Extend the two quadratic forms by a term."""
    if rest.is_ready[term]:
        return
    rest.is_ready[term], rest.ready_term[rest.ready] = 1, term
    rest.ready += 1
    for at in range(rest.blocks):
        block = rest.block[at]
        count, covariance = data.count[block], rest.covariance[data.regime[block]]
        white, predicted = rest.white[at, term], rest.predicted[at, term]
        for i in range(count):
            white[i], predicted[i] = covariance[term, data.members[block, i]], 0.0
        divide(rest.factor[at], count, white)
        along = rest.along[at, term] if term == rest.target else 0.0
        for i in range(count):
            along += white[i] * rest.direction[at, i]
        rest.along[at, term] = along
        for i in range(count):
            across = white[i] - along * rest.direction[at, i]
            for column in range(i + 1):
                predicted[column] += across * rest.white_root[at, i, column]
        for number in range(rest.ready):
            other = rest.ready_term[number]
            square, doubt = 0.0, covariance[term, other] + along * rest.along[at, other]
            for i in range(count):
                square += predicted[i] * rest.predicted[at, other, i]
                doubt -= white[i] * rest.white[at, other, i]
            rest.squares[at, term, other] = rest.squares[at, other, term] = square
            rest.doubts[at, term, other] = rest.doubts[at, other, term] = doubt


@native
def shared_noise(data: Data, rest: Rest, equation: Equation) -> float:
    """Return the variance of the part of the target's noise that the other noises explain."""
    total = 0.0
    for a in range(equation.count):
        if equation.term[a] >= data.nodes:
            for b in range(equation.count):
                if equation.term[b] >= data.nodes:
                    covariance = rest.covariance[0, equation.term[a], equation.term[b]]
                    total += equation.weight[a] * equation.weight[b] * covariance
    return total


@native
def read(data: Data, state: State, rest: Rest, equation: Equation) -> None:
    target = rest.target
    equation.count, equation.term[0], equation.weight[0] = 1, target, 1.0
    for term in range(data.terms):
        if state.grade[target, term]:
            add(data, rest, equation, term, state.grade[target, term] + 0)
            equation.weight[equation.count - 1] = state.weight[target, term]
    equation.noise = state.weight[target, data.nodes + target] - shared_noise(data, rest, equation)


@native
def add(data: Data, rest: Rest, equation: Equation, term: int, grade: int) -> None:
    at = equation.count
    equation.count, equation.term[at], equation.grade[at], equation.weight[at] = at + 1, term, grade, 0.0
    make_ready(data, rest, term)


@native
def write(data: Data, state: State, rest: Rest, equation: Equation) -> None:
    target, z = rest.target, data.nodes
    for term in range(data.terms):
        state.grade[target, term], state.weight[target, term] = 0, 0.0
    for at in range(1, equation.count):
        state.grade[target, equation.term[at]] = equation.grade[at]
        state.weight[target, equation.term[at]] = equation.weight[at]
    state.weight[target, z + target] = equation.noise + shared_noise(data, rest, equation)
    for i in range(data.variables):
        state.grade[i, z + target] = state.grade[target, z + i]
        state.weight[i, z + target] = state.weight[target, z + i]
