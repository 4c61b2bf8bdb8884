"""Weights, clusters and ranks: the tests hold their level and agree with the plain ones where they should."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import tasp
from experiments import levels
from tasp import Data, Study
from tasp.analysis.bootstrap import resampled
from tasp.analysis.keys import keys_of
from tasp.budget import Budget
from tasp.evidence.tester import Tester
from tasp.exact.settings import Settings
from tasp.graphs.bits import mask_of
from tests.evidence.questions import findings, p_value, people
from tests.study.samples import noted, refusal

QUESTIONS = [
    ("height", "weight", ["age"]),
    ("height", "region", ["age"]),
    ("grade", "height", ["age", "job"]),
    ("drinks", "smokes", ["age"]),
    ("job", "region", ["age"]),
    ("drinks", "smokes", []),
    ("drinks", "smokes", ["region"]),
]


def outcome(source, x, y, given, **options):
    study = Study({"d": source}, **options)
    at = study.variables.index
    (part,) = Tester(study).associations([(*sorted((at(x), at(y))), mask_of(map(at, given)))], Budget())
    return part


@pytest.mark.parametrize("test", ["auto", "rank"])
@pytest.mark.parametrize("question", QUESTIONS, ids=str)
def test_copies_in_one_cluster_add_nothing(question, test):
    frame = people().assign(id=range(600))
    plain = outcome(frame.drop(columns="id"), *question, test=test)
    once = outcome(Data(frame, cluster="id"), *question, test=test)
    thrice = outcome(Data(pd.concat([frame] * 3), cluster="id"), *question, test=test)
    assert (once.df, once.sign) == (plain.df, plain.sign)
    assert once.statistic == pytest.approx(plain.statistic, rel=0.2, abs=0.3)
    assert once.error == pytest.approx(plain.error, rel=0.12)
    assert (thrice.statistic, thrice.error) == (
        pytest.approx(once.statistic, 0.02),
        pytest.approx(once.error, 0.02),
    )


@pytest.mark.parametrize("question", QUESTIONS, ids=str)
def test_a_weight_of_two_is_the_row_twice_in_one_cluster(question):
    frame = people().assign(id=range(600), w=lambda f: 1 + (f.weight > 0))
    weighted = outcome(Data(frame.assign(w=frame.w * 1e4), weights="w", exclude="id"), *question)
    copied = outcome(Data(frame.loc[frame.index.repeat(frame.w)], cluster="id", exclude="w"), *question)
    assert (weighted.p, weighted.error) == (pytest.approx(copied.p, 0.01), pytest.approx(copied.error, 0.01))


def test_the_estimate_is_the_weighted_correlation():
    frame = people().assign(w=np.random.default_rng(1).lognormal(size=600), school=np.arange(600) % 25)
    part = outcome(Data(frame, weights="w", cluster="school"), "age", "weight", [])
    covariance = np.cov(frame.age, frame.weight, aweights=frame.w)
    r = covariance[0, 1] / np.sqrt(np.diag(covariance).prod())
    assert np.tanh(part.estimate) == pytest.approx(r)


@pytest.mark.parametrize(
    ("test", "design"), [(2, "visits"), (2, "selected"), (5, "selected"), (-1, "survey")]
)
def test_the_level_holds_where_that_of_the_plain_test_does_not(test, design):
    plain, told = levels.design_p_values(levels.DESIGN_TESTS[test], design, 100, seed=1)
    assert levels.too_often(plain, 0.05, 0.01)
    assert not levels.too_often(told, 0.05, 0.01) and 0.35 < told.mean() < 0.65


def test_rare_traits_that_never_meet_are_not_dependent_for_that():
    rows = np.arange(800)
    frame = pd.DataFrame({"x": rows < 40, "y": rows >= 760, "w": 1 + rows % 3})
    assert p_value(Data(frame, weights="w"), "x", "y") > 0.05


def test_the_bootstrap_draws_whole_clusters_with_their_weights():
    frame = people(200).assign(id=np.arange(200) // 5, w=lambda f: np.exp(f.age))
    study = Study(Data(frame, cluster="id", weights="w"))
    (half,) = resampled(study, 0, 0).datasets
    assert np.unique(half.clusters, return_counts=True)[1].tolist() == [5] * 20
    assert half.weights == pytest.approx(np.exp(half.imputations[0][:, half.variables.index("age")]))

    def key(source):
        return keys_of("bootstrap", Study(source), Settings())[0]

    renamed = frame.assign(id=[f"p{99 - n}" for n in frame.id]).sample(frac=1, random_state=0)
    assert key(Data(renamed, cluster="id", weights="w")) == key(Data(frame, cluster="id", weights="w"))
    assert key(Data(frame, cluster="id", weights="w")) != key(Data(frame, cluster="id", exclude="w"))


def test_a_design_is_checked():
    frame = people(120).assign(stratum=np.arange(120) % 15, psu=np.arange(120) % 2, w=1.0)
    assert 'cluster = ["stratum", "psu"]' in refusal(Study, Data(frame, cluster="psu"))
    study = Study(Data(frame.assign(w=[0, None, *[2] * 118]), cluster=["stratum", "psu"], weights="w"))
    assert (len(set(study.datasets[0].clusters)), "w" in study.variables) == (30, False)
    assert noted(study, "2 rows had no weight above 0")
    assert "cannot be negative" in refusal(Study, Data(frame.assign(w=-9), weights="w"))
    assert "is missing in 120 rows" in refusal(Study, Data(frame.assign(w=np.nan), cluster="w"))
    assert "Did you mean 'stratum'?" in refusal(Study, Data(frame, cluster="strata"))
    assert "only the built-in tests" in refusal(Study, Data(frame, weights="w"), test=lambda *_: 0.5)


def test_ranks_ignore_any_increasing_change():
    frame = people()
    bent = frame.assign(age=np.exp(3 * frame.age), weight=frame.weight.replace(frame.weight.max(), 1e9) * 2.2)
    assert findings(bent, test="rank") == findings(frame, test="rank") != findings(bent)


@pytest.mark.parametrize("other", [100, 2])
def test_many_categories_fit_in_memory(other):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"x": rng.integers(100, size=8000), "y": rng.integers(other, size=8000)})
    study = Study(Data(frame, types={"*": "categorical"}), test="mixed")
    tracemalloc.start()
    (p,) = Tester(study).p_values([(0, 1, 0)], Budget())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150e6 and (p is None if other == 100 else p > 0.01)


def test_one_job_is_one_thread():
    def threads(*_):
        return 1 / max(library["num_threads"] for library in threadpool_info())

    with threadpool_limits(2):
        assert p_value(people(), "age", "height", test=threads) == 1


def test_fastkci_repeats():
    pytest.importorskip("causallearn")
    test, frame = tasp.causal_learn_test("fastkci", J=2), people(60)
    assert test(frame, "height", "weight", ["age"]) == test(frame, "height", "weight", ["age"])


def test_a_pooled_p_value_names_its_datasets():
    small = people(50)[["age", "weight"]].assign(mood=np.random.default_rng(5).normal(size=50))
    found = findings({"small": small, "large": people(900, 1)[["age", "weight"]]}).items
    pooled = [(f.x, f.y) for f in found if str(f).endswith(", pooled over large and small)")]
    assert (len(found), pooled) == (4, [("age", "weight")] * 2)
