"""Both engines against the brute-force reference, on seeded random studies."""

import random
from dataclasses import replace
from functools import cache
from itertools import combinations

import pytest

import tasp
from tasp import Knowledge, Statement, Study
from tasp.budget import Budget
from tasp.exact.listing.stream import MagStream
from tasp.exact.settings import Settings
from tasp.exact.solve import consensus_of
from tasp.findings.finding import Finding, Findings, Relation, in_order
from tasp.study.datasets import OracleSet
from tests import reference
from tests.reference import suggested_part

CASES = [(size, seed) for size, seeds in ((3, 12), (4, 64), (5, 16)) for seed in range(seeds)]


@cache
def solved(size, seed):
    study = reference.random_study(seed, size)
    options = {"repair": ("default", "all")[seed // 4 % 2], "slack": (0, 0, 1.5)[seed % 3]}
    return study, options, reference.answer(study, **options)


def assert_same_consensus(consensus, expected):
    document = suggested_part(consensus.to_dict())
    assert (document["status"], document["cost"]) == (expected.status, expected.cost)
    assert (document["pairs"], document["ancestors"]) == (expected.pairs, expected.ancestors)


def test_the_reference_counts_the_graphs_on_four_nodes():
    mags = reference.all_mags("ABCD")
    assert (len(mags), len(reference.classes(mags))) == (2492, 248)
    for mag in mags[::7]:
        for x, y in combinations("ABC", 2):
            assert mag.inducing_path(x, y, latent="D") != mag.separable(x, y, "ABC")


def test_the_random_studies_cover_what_they_should():
    studies, _, answers = zip(*(solved(*case) for case in CASES), strict=True)
    assert len({belief.kind for study in studies for belief in study.beliefs}) == 9
    assert any(0 < len(study.tiers.rank) < len(study.variables) for study in studies)
    assert {answer.status for answer in answers} == {"complete", "inconsistent"}
    assert sum(bool(answer.cost) for answer in answers) > 15


@pytest.mark.parametrize(("size", "seed"), CASES)
def test_solve_mags_and_pags(size, seed, engine):
    study, options, expected = solved(size, seed)
    assert_same_consensus(tasp.solve(study, engine=engine, **options), expected)
    mags, pags = (query(study, engine=engine, **options) for query in (tasp.mags, tasp.pags))
    assert (mags.status, mags.cost) == (pags.status, pags.cost) == (expected.status, expected.cost)
    assert sorted(mag.edges for mag in mags.mags) == expected.mags
    assert sorted((pag.edges, refined.edges) for pag, refined in pags.pags) == expected.pags
    assert (mags.count, pags.count) == (len(mags.mags), len(pags.pags))


@pytest.mark.parametrize("seed", range(16))
def test_weighted_findings_such_as_data_give(seed, engine):
    rng = random.Random(seed)
    study = reference.random_study(seed, 4, "oracle")
    items = []
    for scope in rng.sample([*combinations("ABCD", 3), tuple("ABCD")], 3):
        for x, y in combinations(scope, 2):
            relation = rng.choice([Relation.SEPARATED, Relation.INSEPARABLE, Relation.INSEPARABLE])
            given = [v for v in scope if v not in (x, y) and relation == "separated" and rng.random() < 0.5]
            items.append(Finding(relation, x, y, tuple(given), scope, ("rows",), weight=rng.randint(0, 4)))
    settings = Settings(engine, ("default", "all")[seed % 2], slack=seed % 3)
    findings = Findings(in_order(items))
    expected = reference.answer(study, repair=settings.repair, slack=settings.slack, findings=items)
    assert_same_consensus(consensus_of(study, settings, Budget(), findings), expected)
    assert sorted(mag.edges for mag in MagStream(study, settings, None, Budget(), findings)) == expected.mags


def test_the_default_scope_widens_when_knowledge_needs_an_edge(engine):
    study = Study(
        {"table": [Statement("A", "B", independent=True, weight=2)]}, knowledge=Knowledge(causes=[("A", "B")])
    )
    result = tasp.mags(study, engine=engine)
    assert (result.cost, result.mags) == (2, (tasp.MAG(["A --> B"]),))
    assert any("--repair all" in note for note in result.notes)


@pytest.mark.parametrize("kind", ["not_adjacent", "forbidden", "separated", "nothing"])
def test_an_inducing_path_forces_an_edge(kind, engine):
    path = ["A <-> B", "B <-> C", "C <-> D", "B --> D", "C --> A"]
    known = {"not_adjacent": {"not_adjacent": [("A", "D")]}, "forbidden": {"forbidden": ["A <-> D"]}}
    statements = [Statement("A", "D", ("B", "C"), independent=kind == "separated", weight=1)]
    study = Study({"table": statements}, knowledge=Knowledge(required=path, **known.get(kind, {})))
    expected = reference.answer(study)
    assert len(expected.solutions) == (kind in ("separated", "nothing"))
    assert_same_consensus(tasp.solve(study, engine=engine), expected)


@pytest.mark.parametrize("seed", range(12))
def test_renaming_and_reordering_change_nothing(seed, engine):
    study = reference.random_study(seed, 5, knowledge=False)
    new = dict(zip("ABCDE", random.Random(seed).sample(["é", "a b", 'q"', "Z", "x.%"], 5), strict=True))
    datasets, oracle = {}, None
    for number, dataset in enumerate(reversed(study.datasets)):
        if isinstance(dataset, OracleSet):
            oracle = [(new[x], kind, new[y]) for x, kind, y in reversed(dataset.graph.edges)]
            datasets[f"d{number}"] = [new[v] for v in reversed(dataset.variables)]
        else:
            datasets[f"d{number}"] = [
                replace(s, x=new[s.y], y=new[s.x], given=tuple(new[v] for v in s.given))
                for s in reversed(dataset.statements)
            ]
    renamed = Study(
        datasets,
        oracle=oracle,
        tiers=[[new[v] for v in group] for group in study.tiers.groups],
        knowledge=Knowledge(not_adjacent=[(new[b.y], new[b.x]) for b in study.beliefs]),
    )

    def rename(pag):
        return tasp.PAG([(new[x], kind, new[y]) for x, kind, y in pag], new.values())

    before, after = tasp.pags(study, engine=engine), tasp.pags(renamed, engine=engine)
    assert {tuple(map(rename, entry)) for entry in before.pags} == set(after.pags)
    assert (before.status, before.cost) == (after.status, after.cost)
