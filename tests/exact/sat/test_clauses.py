"""The building blocks of the CNF, each against enumeration."""

import random
from itertools import combinations, permutations, product

import pytest
from pysat.solvers import Solver

from tasp.budget import Budget
from tasp.exact.sat.cnf import TRUE, Formula
from tasp.exact.sat.sums import Totalizer, weigh_at_most
from tasp.exact.sat.walks import END, START, forbid_walk, require_walk


@pytest.fixture
def solver():
    with Solver(name="minisat22") as solver:
        yield solver


def assignments(variables):
    return (
        [s * v for s, v in zip(signs, variables, strict=True)]
        for signs in product((1, -1), repeat=len(variables))
    )


def test_a_cycle_cannot_support_a_walk(solver):
    formula = Formula(solver.add_clause)
    entrance = formula.fresh()
    require_walk(formula, TRUE, [(START, 0, entrance), (0, 1, TRUE), (1, 0, TRUE), (1, END, TRUE)])
    assert solver.solve([entrance])
    assert not solver.solve([-entrance])


@pytest.mark.parametrize("seed", range(15))
def test_walks_are_required_and_forbidden_exactly(solver, seed):
    arcs = [*permutations(range(4), 2), *((START, v) for v in range(4)), *((v, END) for v in range(4))]
    formula = Formula(solver.add_clause)
    steps = [(*arc, formula.fresh()) for arc in random.Random(seed).sample(arcs, 9)]
    some, none = formula.fresh(), formula.fresh()
    require_walk(formula, some, steps)
    forbid_walk(formula, none, steps)
    for switches in assignments([switch for *_, switch in steps]):
        reached = {START}
        for _ in steps:
            reached |= {
                target for source, target, switch in steps if source in reached and switch in switches
            }
        assert solver.solve([*switches, some]) == (END in reached)
        assert solver.solve([*switches, none]) == (END not in reached)


@pytest.mark.parametrize("seed", range(15))
def test_weighted_bound(solver, seed):
    rng, formula = random.Random(seed), Formula(solver.add_clause)
    weights = {formula.fresh(): rng.choice((1, 2, 5, 7, 1000)) for _ in range(rng.randint(0, 7))}
    bound = rng.choice((0, 3, 9, 14, 1004))
    within = weigh_at_most(formula, weights, bound, Budget())
    for chosen in assignments(weights):
        assert solver.solve([*chosen, within]) == (sum(weights.get(v, 0) for v in chosen) <= bound)


def test_totalizer(solver):
    formula = Formula(solver.add_clause)
    variables = [formula.fresh() for _ in range(5)]
    total = Totalizer(formula, variables)
    for count, chosen in product((2, 1, 5, 3, 6), assignments(variables)):
        assert solver.solve([*chosen, -total.at_least(count)]) == (sum(v > 0 for v in chosen) < count)


def test_at_most_one(solver):
    formula = Formula(solver.add_clause)
    variables = [formula.fresh() for _ in range(5)]
    formula.at_most_one(variables)
    assert all(solver.solve([v]) for v in variables)
    assert not any(solver.solve(pair) for pair in combinations(variables, 2))
