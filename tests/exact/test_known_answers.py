"""Answers that were worked out elsewhere."""

import pytest

import tasp
from tests.conftest import shared_cases
from tests.exact.studies import no_evidence
from tests.reference import suggested_part


def edges(graph):
    return tuple(sorted(tasp.Edge(*edge).sorted() for edge in graph))


@pytest.mark.parametrize(("size", "mags", "pags"), [(2, 4, 2), (3, 56, 11), (4, 2492, 248)])
def test_counts_without_evidence(size, mags, pags, engine):
    assert tasp.mags(no_evidence(size), count=True, engine=engine).count == mags
    assert tasp.pags(no_evidence(size), count=True, engine=engine).count == pags


def test_counts_on_five_variables():
    assert tasp.mags(no_evidence(5), count=True, jobs=2).count == 328_924
    assert tasp.pags(no_evidence(5), count=True, jobs=2).count == 24_259


@pytest.mark.parametrize("case", shared_cases("exact.jsonl"))
def test_solved_cases(case, load, engine):
    study = load(case["study"])
    consensus = suggested_part(tasp.solve(study, engine=engine).to_dict(), same=True)
    assert consensus["status"] == "complete"
    assert [(p["x"], p["y"], set(p["possible"])) for p in consensus["pairs"]] == [
        (p["x"], p["y"], set(p["possible"])) for p in case["pairs"]
    ]
    assert consensus["ancestors"] == case["ancestors"]
    assert sorted(
        (edges(pag), edges(refined)) for pag, refined in tasp.pags(study, engine=engine).pags
    ) == sorted((edges(entry["pag"]), edges(entry["refined"])) for entry in case["pags"])
    assert tasp.mags(study, count=True, engine=engine).count == case["mags"]


@pytest.mark.parametrize("case", shared_cases("exact.jsonl"))
def test_solved_cases_without_tiers(case, load, engine):
    study = load(case["study"]).with_tiers(None)
    assert tasp.mags(study, count=True, engine=engine).count == case["mags_without_tiers"]
    assert tasp.pags(study, count=True, engine=engine).count == case["pags_without_tiers"]


@pytest.mark.parametrize("case", shared_cases("networks.jsonl"))
def test_one_dataset_gives_the_pag_of_its_oracle(case, load, engine):
    study = load(case["study"])
    result = tasp.pags(study, engine=engine)
    [(pag, refined)] = result.pags
    assert result.status == "complete"
    assert pag == refined == study.datasets[0].graph.to_mag(study.variables).to_pag()
    if case.get("pag"):
        assert edges(pag) == edges(case["pag"])
