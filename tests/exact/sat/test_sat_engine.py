"""The SAT engine beyond the reach of brute force, and the parts that only it has."""

import random
from contextlib import closing
from itertools import combinations, permutations

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from experiments.simulate import random_world
from tasp import Status, Study, solve
from tasp.budget import Budget, OutOfTime
from tasp.exact.engine import Feature, Trait
from tasp.exact.optimum import Optimum
from tasp.exact.problem import Fact, Problem, make_problem
from tasp.exact.sat import portfolio
from tasp.exact.sat.dimacs import dimacs
from tasp.exact.sat.search import Search
from tasp.exact.sat.separations import Separations
from tasp.exact.settings import Settings
from tasp.exact.sweep import Sweep
from tasp.findings.collect import collect_findings
from tasp.findings.finding import Relation
from tasp.graphs.bits import BitGraph, mask_of, members
from tests.reference import answer, random_study


def random_graph_and_facts(seed, size=10):
    """A MAG, and facts about small scopes, so that their paths run through many hidden nodes."""
    rng = random.Random(seed)
    order = rng.sample(range(size), size)
    pairs = rng.sample(list(combinations(order, 2)), 13)
    cut = rng.randint(5, 11)
    graph = BitGraph.of(size, pairs[:cut], pairs[cut:]).projected()
    facts = []
    for scope in (rng.sample(range(size), k) for k in (3, 5, 7)):
        for x, y in combinations(sorted(scope), 2):
            relation = rng.choice(list(Relation))
            rest = [] if relation is Relation.INSEPARABLE else [v for v in scope if v not in (x, y)]
            facts.append(
                Fact(relation, x, y, mask_of(v for v in rest if rng.random() < 0.5), mask_of(scope), 1)
            )
    return graph, tuple(facts)


def edges_of(graph):
    nodes = range(len(graph))
    yield from (Feature(Trait.DIRECTED, *edge) for edge in graph.directed_edges())
    yield from (Feature(Trait.BIDIRECTED, *edge) for edge in graph.bidirected_edges())
    yield from (
        Feature(Trait.ABSENT, x, y) for x, y in combinations(nodes, 2) if not graph.neighbours[x] >> y & 1
    )


@pytest.mark.parametrize("seed", range(25))
def test_clauses_judge_each_fact_as_the_graph_does(seed):
    graph, facts = random_graph_and_facts(seed)
    problem = Problem(tuple("ABCDEFGHIJ"), (None,) * 10, (), facts, frozenset(), frozenset(), 1)
    with closing(Search(problem, Budget())) as search:

        def allows(*features):
            return search.solve([*map(search.encoding.literal, [*edges_of(graph), *features])]) == graph

        for position, fact in enumerate(facts):
            assert allows(Feature(Trait.KEPT, position)) == fact.holds_in(graph)
            assert allows(Feature(Trait.DROPPED, position)) != fact.holds_in(graph)
        assert allows(*(Feature(Trait.KEPT, i) for i, fact in enumerate(facts) if fact.holds_in(graph)))
        for x, y in permutations(range(10), 2):
            assert allows(Feature(Trait.NOT_ANCESTOR, x, y)) != bool(graph.ancestors[y] >> x & 1)


def test_maximality_alone_joins_the_pairs_of_a_complete_graph():
    names = list("ABCDEFGHIJ")
    study = Study({"all": names}, oracle=[(x, "-->", y) for x, y in combinations(names, 2)])
    with closing(Search(make_problem(study, collect_findings(study, Budget())), Budget())) as search:
        assert search.solve([search.encoding.literal(Feature(Trait.ABSENT, 0, 1))], effort=1) is None


@pytest.mark.parametrize("seed", range(25))
def test_separations_checked_together_match_those_checked_alone(seed):
    graph, facts = random_graph_and_facts(seed)
    broken = Separations(len(graph), enumerate(facts)).broken(graph)
    assert list(members(broken)) == [i for i, f in enumerate(facts) if not graph.separated(f.x, f.y, f.given)]


@pytest.mark.parametrize("seed", range(40))
def test_dimacs_has_one_model_per_mag(seed):
    study, budget = random_study(seed), Budget()
    findings = collect_findings(study, budget)
    with Optimum(study, findings, Settings("sat", slack=seed % 3), budget) as optimum:
        bound = optimum.bounds.upper + optimum.slack if optimum.reach() else None
        text = dimacs(optimum.problem, bound, budget)
    shown = [int(line.split()[2]) for line in text.splitlines() if line.startswith("c edge")]
    count = 0
    with Solver(bootstrap_with=CNF(from_string=text)) as solver:
        while solver.solve():
            count += 1
            model = solver.get_model()
            solver.add_clause([-model[v - 1] for v in shown])
    assert count == len(answer(study, slack=seed % 3).solutions)


@pytest.mark.parametrize("seed", range(30))
def test_a_sweep_equals_separate_solves(seed):
    rng, study = random.Random(seed), random_study(seed, size=5)
    with Sweep(study, collect_findings(study, Budget()), Settings("sat"), Budget()) as sweep:
        for _ in range(8):
            ranks = {name: rng.randrange(4) for name in study.variables}
            other = study.with_tiers([[name for name in ranks if ranks[name] == rank] for rank in range(3)])
            assert sweep.consensus(other.tiers) == solve(other, slack=0)


def test_a_sweep_that_is_out_of_time_claims_nothing_false():
    study = random_study(0, evidence="oracle")
    with Sweep(study, collect_findings(study, Budget()), Settings("sat"), Budget(0)) as sweep:
        result = sweep.consensus(study.tiers)
    assert result.status is Status.PARTIAL
    assert not any(pair.possible for pair in result.pairs)


def test_weights_are_scaled_exactly():
    study = random_study(2, evidence="weighted")
    findings = collect_findings(study, Budget())
    problem = make_problem(study, findings)
    assert [f.weight and f.weight * problem.unit for f in problem.facts] == [f.weight for f in findings.items]


@pytest.mark.parametrize("seed", range(4))
def test_more_cores_give_the_same_answer(seed, monkeypatch):
    monkeypatch.setattr(portfolio, "HEAD_START", 0)
    world = random_world("cohort", 16, seed)
    study = world.study(300) if seed % 2 else Study(world.datasets, oracle=world.graph())
    assert solve(study, slack=3, jobs=4) == solve(study, slack=3, jobs=1)


def test_a_team_stops_when_one_member_finishes(monkeypatch):
    monkeypatch.setattr(portfolio, "HEAD_START", 0)
    finished = []
    with portfolio.portfolio(Budget(20, jobs=2), lambda member, _: finished.append(member)) as budget:
        while True:
            budget.check()
    assert finished == [1]
    with (
        pytest.raises(OutOfTime),
        portfolio.portfolio(Budget(0, jobs=2), lambda _, own: own.check()) as budget,
    ):
        budget.check()
