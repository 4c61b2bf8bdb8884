"""The short cuts for problems with few findings change no answer."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

import tasp
from tasp import Knowledge, Statement, Study
from tasp.budget import Budget
from tasp.exact import problem
from tasp.exact.conflicts import CLEARLY, reconciled
from tasp.exact.sat.search import Search
from tasp.exact.settings import Settings
from tasp.exact.solve import consensus_of
from tasp.findings.finding import Finding, Findings, Grounds, Relation, in_order
from tasp.study.datasets import StatementSet
from tests import reference


@pytest.fixture
def loose(monkeypatch):
    """Treat small problems as loose, and state the lemmas from the start."""
    build = Search.__init__

    def with_lemmas(search, *arguments, **options):
        build(search, *arguments, **options)
        search.add_lemmas()

    monkeypatch.setattr(problem, "FEWEST_LOOSE", 0)
    monkeypatch.setattr(Search, "__init__", with_lemmas)


def some_truths(seed, size):
    """A study with a few true statements of a random graph, and some true knowledge."""
    rng = random.Random(seed)
    names = rng.sample("ABCDEFG"[:size], size)
    edges = [
        (x, rng.choice(["-->", "-->", "<->"]), y) for x, y in combinations(names, 2) if rng.random() < 0.45
    ]
    mag = tasp.ADMG(edges, names).to_mag()
    statements = []
    for x, y in combinations(names, 2):
        others = [v for v in names if v not in (x, y)]
        sets = [given for count in (1, 2) for given in combinations(others, count)]
        separators = [given for given in sets if mag.m_separated(x, y, given)]
        for given, chance in (((), 0.8), (rng.choice(separators or [()]), 0.6), (rng.choice(sets), 0.1)):
            if rng.random() < chance:
                statements.append(Statement(x, y, given, independent=mag.m_separated(x, y, given)))
    x, y = rng.sample(names, 2)
    knowledge = [
        Knowledge(),
        Knowledge(**{"adjacent" if mag.edge(x, y) else "not_adjacent": [(x, y)]}),
        Knowledge(**{"causes" if x in mag.ancestors(y) else "not_causes": [(x, y)]}),
        Knowledge(
            exogenous=[v for v in names if all(mag.edge(v, w) in (None, "-->") for w in names if w != v)][:1]
        ),
        Knowledge(
            required=[str(edge) for edge in mag][:1], forbidden=[f"{x} <-> {y}"] * (not mag.edge(x, y))
        ),
    ][seed % 5]
    dataset = StatementSet("tests", tuple(sorted(names)), tuple(statements))
    return Study({"tests": dataset}, tiers=[names[:2], names[2:]] if seed % 2 else None, knowledge=knowledge)


@pytest.mark.parametrize("seed", range(20))
def test_against_brute_force(seed, loose):
    study = some_truths(seed, 4)
    document, expected = (
        reference.suggested_part(tasp.solve(study, jobs=1).to_dict()),
        reference.answer(study),
    )
    assert (document["pairs"], document["ancestors"]) == (expected.pairs, expected.ancestors)


@pytest.mark.parametrize("seed", range(40))
def test_against_the_asp_engine(seed, loose):
    study = some_truths(seed, 6 + seed % 2)
    sat, asp = (tasp.solve(study, engine=engine, jobs=1) for engine in ("sat", "asp"))
    assert (sat.status, sat.pairs, sat.ancestors) == ("complete", asp.pairs, asp.ancestors)


def test_thirty_variables_with_fifteen_dependences():
    rng, names = random.Random(0), tuple(f"v{i:02}" for i in range(30))
    asked = [rng.sample(names, 2 + i % 3) for i in range(15)]
    statements = tuple(Statement(x, y, given, independent=False) for x, y, *given in asked)
    answer = tasp.solve(Study({"few": StatementSet("few", names, statements)}), jobs=1)
    assert (answer.status, {ancestry.holds for ancestry in answer.ancestors}) == ("complete", {"sometimes"})


def firm(relation, x, y, given="", *, strength):
    return Finding(Relation(relation), x, y, tuple(given), tuple("ABCD"), ("rows",), strength=strength)


def set_aside(items, **options):
    study = Study({"rows": StatementSet("rows", tuple("ABCD"), ())}, **options)
    findings = reconciled(study, Findings(in_order(items), grounds=Grounds(0.1)), Budget())
    assert consensus_of(study, Settings(firm=True), Budget(), findings).status == "complete"
    assert sorted(map(str, (*findings.items, *findings.grounds.set_aside))) == sorted(map(str, items))
    return {*findings.grounds.set_aside}


def test_of_two_findings_that_conflict_only_a_clearly_stronger_one_stays():
    apart, other = firm("separated", "A", "B", strength=4), firm("connected", "C", "D", strength=4)
    close, clear = (firm("connected", "A", "B", strength=s) for s in (4 * CLEARLY - 0.1, 4 * CLEARLY))
    assert set_aside([apart, other, close]) == {apart, close}
    assert set_aside([apart, other, clear]) == {apart}


def test_knowledge_beats_any_finding():
    linked = firm("connected", "A", "B", strength=50)
    assert set_aside([linked], knowledge=Knowledge(exogenous=["A", "B"])) == {linked}


@pytest.mark.parametrize("seed", range(25))
def test_what_is_set_aside_depends_on_no_name(seed, loose):
    rng, items = random.Random(seed), []
    for x, y in combinations("ABCD", 2):
        for given in ("", *rng.sample([v for v in "ABCD" if v not in (x, y)], 2)):
            items.append(
                firm(rng.choice(["separated", "connected"]), x, y, given, strength=rng.uniform(2, 30))
            )
    new = dict(zip("ABCD", rng.sample("ABCD", 4), strict=True))

    def renamed(finding):
        x, y = sorted((new[finding.x], new[finding.y]))
        return replace(finding, x=x, y=y, given=tuple(new[v] for v in finding.given))

    assert set() != {*map(renamed, set_aside(items))} == set_aside([*map(renamed, items)])


@pytest.mark.parametrize("seed", range(12))
def test_facts_that_wait_for_their_clauses_change_no_repair(seed, monkeypatch):
    monkeypatch.setattr("tasp.exact.sat.search.MANY", 0)
    monkeypatch.setattr("tasp.exact.sat.repair.MANY", 0)
    rng, (truths,) = random.Random(seed), some_truths(seed, 6).datasets
    statements = [
        Statement(
            s.x, s.y, s.given, independent=s.independent != (rng.random() < 0.2), weight=rng.randint(1, 5)
        )
        for s in truths.statements
    ]
    options = {"repair": ("default", "all")[seed % 2], "slack": seed % 3, "jobs": 1}
    sat, asp = (tasp.solve(Study({"tests": statements}), engine=e, **options) for e in ("sat", "asp"))
    assert (sat.cost, sat.pairs, sat.ancestors, sat.dropped) == (
        asp.cost,
        asp.pairs,
        asp.ancestors,
        asp.dropped,
    )
