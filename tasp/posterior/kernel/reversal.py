"""Turning an edge round, with new parents for both its ends (after Grzegorczyk and Husmeier 2008).

An edge whose ends share all their other edges can be turned with no change to any covariance. So the move
has five steps, which stand or fall together: each end gets all edges of the other, the edge is turned, and
each end keeps the edges that its fit then speaks for. The way back passes through the same states.
"""

from collections.abc import Sequence
from math import inf, log, pi, sqrt

import numpy as np

from tasp.posterior.kernel.choice import choose
from tasp.posterior.kernel.graph import lawful
from tasp.posterior.kernel.jump import DRAW, PRICE, propose
from tasp.posterior.kernel.native import accepts, native
from tasp.posterior.kernel.rest import add, log_likelihood, read, take_out, write
from tasp.posterior.layout import MODERATE, Data, Equation, Fit, Graph, Rest, State

_LINKED = 0.4


@native
def reverse(
    data: Data,
    state: State,
    spare: State,
    graph: Graph,
    rest: Rest,
    fit: Fit,
    equations: Sequence[Equation],
    cause: int,
    effect: int,
    heat: float,
) -> None:
    """In some tries the two share a hidden cause on the way, so that one can come or go with the turn."""
    linked = data.place[effect, data.nodes + cause] > 0 and np.random.random() < _LINKED
    if state.grade[effect, data.nodes + cause] and not linked:
        return
    _copy_ends(data, state, spare, cause, effect)
    ratio = -heat * log_likelihood(data, state, graph, rest) - _log_prior(data, state, cause, effect)
    for stage in range(4):
        if stage == 2:
            ratio += _turn(data, state, cause, effect)
        target, other = (effect, cause) if stage % 2 else (cause, effect)
        link = data.nodes + other if linked else -1
        fit.unchosen = link if 0 < stage < 3 else -1
        take_out(data, state, graph, rest, target, heat)
        ratio += _recast(data, state, rest, fit, equations, other, link, stage < 2)
        if not ratio > -inf:
            break
    else:
        ratio += heat * log_likelihood(data, state, graph, rest) + _log_prior(data, state, cause, effect)
    if not (accepts(ratio) and lawful(data, state, graph)):
        _copy_ends(data, spare, state, cause, effect)


@native
def _recast(
    data: Data,
    state: State,
    rest: Rest,
    fit: Fit,
    equations: Sequence[Equation],
    other: int,
    link: int,
    filling: bool,
) -> float:
    """Jump to the equation with the edges of both ends, or from it. Return the log odds of the way back."""
    old, new, target = equations[0], equations[1], rest.target
    read(data, state, rest, old)
    new.count, new.term[0] = 1, target
    for term in range(data.terms):
        theirs = state.grade[other, term] > 0 and term != data.nodes + target
        if term != target and (state.grade[target, term] or theirs or term == link):
            if not rest.may_enter[term]:
                return -inf
            add(data, rest, new, term, MODERATE)
            # What the other end lacks must stay, so that the two keep the same edges between them.
            fit.dropping[term] = theirs or term == link
    ratio = 0.0 if filling else -choose(data, state, rest, fit, old, new, DRAW)
    ratio -= propose(data, rest, fit, old, new, DRAW)
    if not new.noise > 0:
        return -inf
    ratio += propose(data, rest, fit, new, old, PRICE)
    if filling:
        ratio += choose(data, state, rest, fit, new, old, PRICE)
    write(data, state, rest, new)
    return ratio


@native
def _turn(data: Data, state: State, cause: int, effect: int) -> float:
    """Turn an edge whose ends share all other edges. Return the logarithm of the Jacobian."""
    z, forth = data.nodes, state.weight[effect, cause]
    of_cause, shared = state.weight[cause, z + cause], state.weight[effect, z + cause]
    whole = state.weight[effect, z + effect] + forth * (forth * of_cause + 2 * shared)
    back = forth * of_cause / whole
    for term in range(data.terms):
        state.weight[effect, term] += forth * state.weight[cause, term]
        state.weight[cause, term] -= back * state.weight[effect, term]
    state.weight[effect, cause], state.weight[cause, effect], state.weight[cause, cause] = 0.0, back, 0.0
    state.grade[effect, cause], state.grade[cause, effect] = 0, MODERATE
    state.weight[effect, z + cause] = state.weight[cause, z + effect] = shared
    state.weight[effect, z + effect] = whole
    state.weight[cause, z + cause] = of_cause - back * (back * whole + 2 * shared)
    _copy_ends(data, state, state, cause, effect)
    return log(of_cause / whole)


@native
def _copy_ends(data: Data, source: State, state: State, one: int, other: int) -> None:
    """Copy two equations, and keep the covariances of the noises symmetric."""
    z = data.nodes
    for j in (one, other):
        for term in range(data.terms):
            state.weight[j, term], state.grade[j, term] = source.weight[j, term], source.grade[j, term]
        for i in range(data.variables):
            state.weight[i, z + j], state.grade[i, z + j] = source.weight[j, z + i], source.grade[j, z + i]


@native
def _log_prior(data: Data, state: State, one: int, other: int) -> float:
    total = 0.0
    for j in (one, other):
        total -= state.weight[j, data.nodes + j]
        for term in range(data.terms):
            kind, grade = data.kind[term], state.grade[j, term]
            if grade and term != data.nodes + one:
                odds = data.place[j, term] * state.share[kind, grade] / state.share[kind, 0]
                width = data.width[kind, grade]
                total += log(odds / (sqrt(2 * pi) * width)) - (state.weight[j, term] / width) ** 2 / 2
    return total
