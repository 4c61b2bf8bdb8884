from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import pearsonr

import tasp
from tasp.analysis import bootstrap
from tasp.analysis.bootstrap import resampled
from tasp.analysis.keys import keys_of
from tasp.exact.settings import Settings
from tests.cohorts import cohorts


@pytest.fixture(scope="module")
def study():
    return tasp.Study(cohorts(), tiers="a, b < c")


@pytest.fixture(scope="module")
def result(study):
    return tasp.solve(study, bootstrap=12, seed=1, jobs=1)


def test_shares_are_those_of_solving_each_half(study, result):
    halves = [tasp.solve(resampled(study, 1, replicate)) for replicate in range(12)]
    stability = result.stability
    for x, y in permutations(study.variables, 2):
        answer, options = set(result.pair(x, y).options), [set(h.pair(x, y).options) for h in halves]
        assert stability.adjacent(x, y) == np.mean(["none" not in o for o in options])
        assert stability.not_adjacent(x, y) == np.mean([o == {"none"} for o in options])
        assert stability.edge(x, y) == np.mean(
            [o == answer or (o < answer and "none" not in answer) for o in options]
        )
        assert stability.cause(x, y) == np.mean([h.causes(x, y) == "always" for h in halves])
        assert stability.not_cause(x, y) == np.mean([h.causes(x, y) == "never" for h in halves])


def test_a_strong_edge_is_stable_and_a_weak_one_is_not(result):
    assert result.stability.cause("c", "d") >= 0.8
    assert result.stability.adjacent("a", "c") == 1
    assert result.stability.adjacent("d", "e") < 0.8


def test_the_answer_itself_is_that_of_all_rows(study, result):
    assert replace(result, stability=None) == tasp.solve(study)


def test_json_and_frame_hold_every_stability(result):
    document, frame = result.to_dict(), result.to_frame()
    counts = {"replicates": 12, "seed": 1, "complete": 12, "partial": 0, "inconsistent": 0, "not_run": 0}
    assert document["bootstrap"] == counts
    assert [p["stability"] for p in document["pairs"]] == [
        result.stability.edge(p.x, p.y) for p in result.pairs
    ]
    assert list(frame.stability) == [pair["stability"] for pair in document["pairs"]]
    shares = {(a["x"], a["y"]): a["stability"] for a in document["ancestors"]}
    assert list(frame.y_causes_x_stability) == [shares[p.y, p.x] for p in result.pairs]
    assert shares["c", "d"] == result.stability.cause("c", "d")


def test_a_seed_fixes_the_answer_whatever_the_order_engine_or_executor(study, result):
    frames = [frame.iloc[::-1, ::-1] for frame in reversed(cohorts().values())]
    with ThreadPoolExecutor(2) as executor:
        again = tasp.solve(
            tasp.Study(frames, tiers="a, b < c"), bootstrap=12, seed=1, engine="asp", executor=executor
        )
    assert again.stability == result.stability
    assert tasp.solve(study, bootstrap=12, seed=2, jobs=1).stability.pairs != result.stability.pairs


def test_a_half_has_distinct_rows_and_the_same_people_in_each_imputation(study):
    table = np.arange(101.0).reshape(-1, 1)
    imputed = study.with_tiers(None)
    imputed.datasets = (replace(study.datasets[0], imputations=(table, table + 0.5)),)
    one, other = resampled(imputed, 0, 0).datasets[0].imputations
    assert len(np.unique(one)) == len(one) == 51
    assert (other == one + 0.5).all()


def test_a_test_keeps_its_level_in_a_half_but_not_with_replacement(study):
    rng = np.random.default_rng(0)
    null = study.with_tiers(None)
    halves, replaced = [], []
    for replicate in range(2000):
        table = rng.normal(size=(200, 2))
        null.datasets = (replace(study.datasets[0], imputations=(table,)),)
        halves.append(resampled(null, 0, replicate).datasets[0].imputations[0])
        replaced.append(table[rng.integers(200, size=200)])

    def rejected(tables):
        return np.mean(pearsonr(*np.moveaxis(tables, 2, 0), axis=1).pvalue < 0.01)

    assert 0.004 < rejected(halves) < 0.018
    assert 0.05 < rejected(replaced) < 0.09


def test_replicates_that_did_not_complete_are_counted(study, monkeypatch):
    solve, outcomes = bootstrap.consensus_of, iter(["complete", "inconsistent", "complete", "partial"])

    def scripted(study, settings, budget):
        return replace(solve(study, settings, budget), status=tasp.Status(next(outcomes)))

    monkeypatch.setattr(bootstrap, "consensus_of", scripted)
    result = tasp.solve(study, bootstrap=4, jobs=1)
    assert result.status == "partial"
    assert "2 of 4 replicates: 1 cut short, 1 inconsistent, 0 not run" in result.notes[-1]
    assert result.stability.adjacent("a", "c") == 1


def test_with_no_time_there_are_no_shares(study):
    result = tasp.solve(study, bootstrap=5, time_limit=0)
    assert (result.status, result.stability.not_run) == ("partial", 5)
    assert {pair["stability"] for pair in result.to_dict()["pairs"]} == {None}


def test_the_smallest_dataset_can_be_halved():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(10, 3)), columns=list("abc"))
    assert tasp.solve(tasp.Study([frame]), bootstrap=3, jobs=1).stability.complete == 3


def test_more_replicates_extend_a_checkpoint(study, result, tmp_path):
    file = tmp_path / "saved.jsonl"
    tasp.solve(study, bootstrap=5, seed=1, jobs=1, checkpoint=file)
    assert tasp.solve(study, bootstrap=12, seed=1, jobs=1, checkpoint=file) == result
    assert len(file.read_text().splitlines()) == 1 + 12


def test_the_fingerprint_changes_with_anything_that_changes_the_answer(study):
    changed = cohorts()
    changed["first"].loc[7, "a"] += 1e-4
    options = {"tiers": "a, b < c"}
    studies = [
        study,
        study.with_tiers("a < c"),
        tasp.Study(changed, **options),
        tasp.Study(cohorts(), alpha=0.05, **options),
        tasp.Study(cohorts(), test="fisherz", **options),
        tasp.Study(cohorts(), test=lambda *_: 0.5, **options),
        tasp.Study(cohorts(), test=lambda *_: 0.001, **options),
        tasp.Study(cohorts(), knowledge=tasp.Knowledge(exogenous=["a"]), **options),
    ]
    settings = [Settings(), Settings(repair="all"), Settings(slack=1)]
    keys = [key for s in studies for o in settings for seed in (0, 1) for key in keys_of("work", s, o, seed)]
    assert len(set(keys)) == len(keys)
    again = tasp.Study(cohorts(), **options)
    assert keys_of("work", again, Settings("asp"), 0.0) == keys_of("work", study, Settings("sat"), 0)


def test_a_key_depends_on_no_name_of_a_class_and_on_no_unused_setting():
    study = tasp.Study({"one": ["A", "B"]}, oracle=["A --> B"], tiers="A < B")
    assert keys_of("work", study, Settings(slack=2), 0)[0] == "884b0e5e6d6583162dbd3844abce1658"
