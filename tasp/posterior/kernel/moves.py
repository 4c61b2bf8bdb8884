"""The moves within one equation, and those of the grades and their shares."""

from collections.abc import Sequence
from math import exp, inf, log

import numpy as np

from tasp.posterior.kernel.choice import choose
from tasp.posterior.kernel.graph import lawful
from tasp.posterior.kernel.jump import DRAW, PRICE, carry_over, propose, rate
from tasp.posterior.kernel.native import accepts, native, pick
from tasp.posterior.kernel.rest import add, read, write
from tasp.posterior.layout import (
    CONFOUNDING,
    GRADES,
    KINDS,
    MODERATE,
    Data,
    Equation,
    Fit,
    Graph,
    Rest,
    State,
)

_TRIES, _REGROUPINGS = 4, 0.3
"""The jumps of one visit to an equation, and the share of them that may change several edges."""
_OFFERED = 4.0
"""About how many absent edges `_regroup` offers."""


@native
def revise(
    data: Data, state: State, graph: Graph, rest: Rest, fit: Fit, equations: Sequence[Equation]
) -> None:
    """Try other edges, and other weights, in the equation that `rest` lacks."""
    old, new, full = equations[0], equations[1], equations[2]
    read(data, state, rest, old)
    rate(data, rest, fit, old)
    for _ in range(_TRIES):
        regrouping = np.random.random() < _REGROUPINGS
        if regrouping:
            ratio = _regroup(data, state, rest, fit, old, new, full)
        else:
            ratio = _change_one(data, state, rest, fit, old, new)
        if not ratio > -inf:
            continue
        ratio -= propose(data, rest, fit, old, new, DRAW)
        rate(data, rest, fit, new)
        ratio += new.density - old.density + propose(data, rest, fit, new, old, PRICE)
        if regrouping:
            carry_over(new, full)
            full.noise = new.noise
            ratio += choose(data, state, rest, fit, full, old, PRICE)
        if accepts(ratio):
            if data.demanding:
                write(data, state, rest, new)
            if lawful(data, state, graph):
                old, new = new, old
    write(data, state, rest, old)


@native
def _change_one(data: Data, state: State, rest: Rest, fit: Fit, old: Equation, new: Equation) -> float:
    """Add, drop or exchange an edge, or keep them all. Return the log odds of the way back."""
    present = old.count - 1
    absent, move = rest.candidates - present, np.random.random()
    leaving, entering, odds = -1, -1, 1.0
    if move < 0.3:
        if not absent:
            return -inf
        entering, odds = _any_absent(rest, old), absent / (present + 1)
    elif move < 0.9:
        if not present:
            return -inf
        leaving = old.term[1 + _below(present)]
        if move < 0.6:
            odds = present / (absent + 1)
        elif move < 0.75:
            if not absent:
                return -inf
            entering = _any_absent(rest, old)
        else:  # i --> j for i <-> j, or back.
            entering = leaving + data.nodes if leaving < data.variables else leaving - data.nodes
            if entering < 0 or not rest.may_enter[entering] or _grade_in(old, entering):
                return -inf
    new.count = 0
    for at in range(old.count):
        if old.term[at] != leaving:
            add(data, rest, new, old.term[at], old.grade[at])
        if entering >= 0 and (at == present or entering < old.term[at + 1]):
            add(data, rest, new, entering, _any_grade(fit, state, data.kind[entering]))
            entering = -1
    return log(odds)


@native
def _regroup(
    data: Data, state: State, rest: Rest, fit: Fit, old: Equation, new: Equation, full: Equation
) -> float:
    """Offer a few more edges, and choose among all anew. So several can be exchanged at once.

    Return the log odds of the way back, but for the chance of choosing the old edges out of `full`.
    """
    offered = min(_OFFERED / max(rest.candidates, 1), 0.5)
    full.count, full.term[0], fit.unchosen = 1, rest.target, -1
    for at in range(rest.candidates):
        term = rest.candidate[at]
        if _grade_in(old, term) or np.random.random() < offered:
            add(data, rest, full, term, MODERATE)
            other = 1 + _below(full.count - 1)
            full.term[full.count - 1], full.term[other], fit.dropping[term] = full.term[other], term, offered
    carry_over(old, full)
    full.noise = old.noise
    ratio = -choose(data, state, rest, fit, full, new, DRAW) + (old.count - new.count) * log(offered)
    return ratio + _log_prior_of_grades(data, state, new) - _log_prior_of_grades(data, state, old)


@native
def _log_prior_of_grades(data: Data, state: State, equation: Equation) -> float:
    total = 0.0
    for at in range(1, equation.count):
        kind = data.kind[equation.term[at]]
        total += log(state.share[kind, equation.grade[at]] / (1 - state.share[kind, 0]))
    return total


@native
def regrade(data: Data, state: State, fit: Fit) -> None:
    """Draw the grade of each edge given its weight, and then the shares given the grades."""
    counts = fit.counts
    for kind in range(KINDS):
        for grade in range(GRADES):
            counts[kind, grade] = 0 if grade else data.places[kind]
    for j in range(data.variables):
        for term in range(data.nodes + j):
            if state.grade[j, term]:
                kind = data.kind[term]
                fit.chance[0] = 0.0
                for grade in range(1, GRADES):
                    width = data.width[kind, grade]
                    density = exp(-((state.weight[j, term] / width) ** 2) / 2) / width
                    fit.chance[grade] = state.share[kind, grade] * density
                grade = pick(fit.chance)
                state.grade[j, term] = grade
                if kind == CONFOUNDING:
                    state.grade[term - data.nodes, data.nodes + j] = grade
                counts[kind, grade] += 1
                counts[kind, 0] -= 1
    for kind in range(KINDS):
        total = 0.0
        for grade in range(GRADES):
            fit.chance[grade] = np.random.standard_gamma(data.share_prior[kind, grade] + counts[kind, grade])
            total += fit.chance[grade]
        for grade in range(GRADES):
            state.share[kind, grade] = fit.chance[grade] / total


@native
def _below(count: int) -> int:
    return int(np.random.random() * count)


@native
def _grade_in(equation: Equation, term: int) -> int:
    grade = 0
    for at in range(1, equation.count):
        grade += equation.grade[at] * (equation.term[at] == term)
    return grade


@native
def _any_absent(rest: Rest, equation: Equation) -> int:
    while True:
        term: int = rest.candidate[_below(rest.candidates)]
        if not _grade_in(equation, term):
            return term


@native
def _any_grade(fit: Fit, state: State, kind: int) -> int:
    """Draw from the prior, which therefore cancels out of the ratio."""
    for grade in range(GRADES):
        fit.chance[grade] = state.share[kind, grade] if grade else 0.0
    return pick(fit.chance)
