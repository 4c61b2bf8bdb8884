"""Findings about the graph itself, as trials and diagrams give them, against the brute-force reference."""

import random
from itertools import combinations

import pytest

from tasp.budget import Budget
from tasp.exact.listing.stream import MagStream, PagStream
from tasp.exact.settings import Settings
from tasp.exact.solve import consensus_of
from tasp.findings.finding import Finding, Findings, Relation, in_order
from tests import reference
from tests.exact.test_against_reference import assert_same_consensus

CAUSAL = [Relation.CAUSES, Relation.NOT_CAUSES]
EDGES = [Relation.REQUIRED_DIRECTED, Relation.REQUIRED_BIDIRECTED, Relation.NOT_ADJACENT]


def claims(rng, names, relations, count):
    weights = (None, 0, 1, 1, 2, 3, 1, 2)
    return [
        Finding(rng.choice(relations), *rng.sample(names, 2), (), (), ("trial",), weight=rng.choice(weights))
        for _ in range(count)
    ]


@pytest.mark.parametrize("seed", [*range(8), 27, 33, 37, 39, 41, 75])
def test_the_consensus_the_mags_and_the_pags(seed, engine):
    rng, study = random.Random(seed), reference.random_study(seed, 4, "oracle")
    items = claims(rng, study.variables, CAUSAL + EDGES * (seed % 2), rng.randint(2, 6))
    scope = tuple(sorted(rng.sample(study.variables, 3 + seed % 2)))
    for x, y in rng.sample(list(combinations(scope, 2)), 3):
        relation = rng.choice([Relation.SEPARATED, Relation.INSEPARABLE, Relation.CONNECTED])
        given = [v for v in scope if v not in (x, y) and relation != "inseparable" and rng.random() < 0.5]
        items.append(Finding(relation, x, y, tuple(given), scope, ("rows",), weight=rng.randint(0, 4)))
    settings = Settings(engine, ("default", "all")[seed // 2 % 2], slack=seed % 3)
    findings = Findings(in_order(items))
    expected = reference.answer(study, repair=settings.repair, slack=settings.slack, findings=items)
    assert_same_consensus(consensus_of(study, settings, Budget(), findings), expected)
    assert sorted(mag.edges for mag in MagStream(study, settings, None, Budget(), findings)) == expected.mags
    classes = PagStream(study, settings, None, Budget(), findings)
    assert sorted((pag.edges, refined.edges) for pag, refined in classes) == expected.pags


def test_an_edge_that_maximality_demands_counts_against_its_absence(engine):
    study = reference.Study([[*"ABCD"]], oracle=[])
    edges = [("A", "B"), ("B", "C"), ("C", "D")]
    items = [Finding(Relation.REQUIRED_BIDIRECTED, x, y, (), (), ("drawn",)) for x, y in edges]
    items += [Finding(Relation.REQUIRED_DIRECTED, x, y, (), (), ("drawn",)) for x, y in ("BD", "CA")]
    items.append(Finding(Relation.NOT_ADJACENT, "A", "D", (), (), ("drawn",), weight=1))
    answer = consensus_of(study, Settings(engine), Budget(), Findings(in_order(items)))
    assert (answer.cost, answer.pair("A", "D").possible) == (1, ("<->",))
