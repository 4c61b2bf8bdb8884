"""Every kind of column and design reaches the sampler as it should."""

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp.budget import Budget
from tasp.evidence.joint import joint_moments
from tests.posterior.samples import trial, trial_study

pytestmark = pytest.mark.timeout(300)


def blocks(*sources):
    return joint_moments(tasp.Study(list(sources)), 6, Budget()).parts[0][1].blocks


def in_units(study, x="dose", y="response"):
    found = tasp.estimate(study, draws=600).effect(x, y)
    return found.effect.times(found.to_units)


def test_complete_rows_are_one_block_of_correlations():
    (block,) = blocks(trial())
    assert block.rows == 600
    assert block.products == pytest.approx(trial()[list(block.variables)].corr().to_numpy(), abs=2e-3)


def test_a_column_with_many_gaps_splits_the_rows_and_few_gaps_cost_rows():
    frame = trial()
    frame.loc[:199, "response"] = np.nan
    assert sorted((len(b.variables), b.rows) for b in blocks(frame)) == [(3, 200), (4, 400)]
    frame = trial()
    frame.loc[:29, "response"] = np.nan
    (block,) = blocks(frame)
    assert 570 < block.rows < 600


def test_columns_that_never_meet_share_no_block():
    frame = trial()
    frame.loc[:299, "response"] = frame.loc[300:, "dose"] = np.nan
    assert not any({"dose", "response"} <= set(block.variables) for block in blocks(frame))


def test_values_missing_at_random_leave_no_bias(sampler):
    frame = trial(4000)
    frame.loc[frame.level > 0.5, "response"] = np.nan
    complete = frame.dropna()
    assert np.polyfit(complete.dose, complete.response, 1)[0] < 0.7
    assert in_units(trial_study(frame)).mean == pytest.approx(1, abs=0.08)


def test_weights_lead_back_to_the_population(sampler):
    frame = trial(12000)
    frame["w"] = np.where(frame.response > 0, 6, 1)
    frame = frame[(frame.w == 1) | (frame.index % 6 == 0)]
    assert np.polyfit(frame.dose, frame.response, 1)[0] < 0.85
    assert in_units(trial_study(tasp.Data(frame, weights="w"))).mean == pytest.approx(1, abs=0.07)
    kish = frame.w.sum() ** 2 / (frame.w**2).sum()
    assert blocks(tasp.Data(frame, weights="w"))[0].rows == pytest.approx(kish, rel=0.25)


def test_copies_of_a_row_in_one_cluster_count_once():
    frame = trial(300).assign(person=range(300))
    assert blocks(tasp.Data(pd.concat([frame] * 4), cluster="person"))[0].rows == pytest.approx(300, rel=0.01)


def test_imputations_that_differ_are_worth_fewer_rows():
    frames = [trial() for _ in range(10)]
    assert blocks(frames)[0].rows == pytest.approx(600, abs=0.1)
    for seed, frame in enumerate(frames):
        frame["other"] = np.where(frame.index < 400, trial(seed=seed + 1).other, frame.other)
    assert 300 < blocks(frames)[0].rows < 500


def test_a_skewed_outcome_has_its_mean_effect_in_its_own_units(sampler):
    frame = trial(3000)
    frame["response"] = np.exp(frame.response / 4)
    slope = frame.response.mean() / 4
    assert in_units(trial_study(frame)).mean == pytest.approx(slope, rel=0.08)


def test_binary_variables_give_a_risk_difference(sampler):
    rng = np.random.default_rng(0)
    treated = rng.random(3000) < 0.3
    frame = pd.DataFrame({"dose": treated, "response": rng.random(3000) < 0.2 + 0.15 * treated})
    risks = frame.groupby("dose").response.mean()
    assert in_units(trial_study(frame, tiers=None)).mean == pytest.approx(
        risks[True] - risks[False], abs=0.01
    )


def test_datasets_in_different_units_give_standard_deviations_only(sampler):
    found = tasp.estimate(trial_study(trial(), trial(seed=1) * [1, 1, 10, 1]), draws=100)
    assert found.effect("dose", "level").to_units and found.effect("dose", "response").to_units is None
    assert found.effect("dose", "response").effect.mean == pytest.approx(3**-0.5, abs=0.06)


def test_categories_act_through_their_strongest_contrast_and_make_up_no_cause(sampler):
    rng, frame = np.random.default_rng(0), trial(1500)
    frame["arm"], frame["site"] = rng.choice(list("abc"), 1500), rng.choice(list("defghijklmnopqrs"), 1500)
    frame["response"] += 0.8 * (frame.arm == "b")
    study = trial_study(frame, knowledge=tasp.Knowledge(exogenous=["dose", "arm", "site"]))
    found = tasp.estimate(study, draws=600)
    assert found.effect("arm", "response").probability > 0.95
    assert found.effect("arm", "response").to_units is None
    assert max(found.effect("site", y).probability for y in ("level", "response", "other")) < 0.5
    assert sum("has no order" in note for note in found.notes) == 2


def test_a_cohort_with_a_fixed_variable_is_read_as_given_it(sampler):
    """Among men alone, nothing joins the two things that sex causes."""
    rng = np.random.default_rng(0)
    male = np.r_[rng.random(1500) < 0.5, np.ones(1500, bool)] * 1
    frame = pd.DataFrame(
        {"male": male, "a": 2 * male + rng.normal(size=3000), "b": 2 * male + rng.normal(size=3000)}
    )
    study = tasp.Study([frame[:1500], frame[1500:]], knowledge=tasp.Knowledge(exogenous=["male"]))
    assert study.datasets[1].fixed == ("male",)
    found = tasp.estimate(study, draws=600)
    assert found.diagnostics.misfit < 0.03
    assert found.effect("a", "b").probability < 0.3
    slope = np.polyfit(male[:1500], frame.b[:1500], 1)[0]
    assert in_units(study, "male", "b").mean == pytest.approx(slope, abs=0.05)


@pytest.mark.parametrize(
    "frame",
    [trial().assign(copy=trial().level), trial(10), trial() * 1e60, trial() * 1e-60],
    ids=["copied column", "ten rows", "huge", "tiny"],
)
def test_awkward_tables_give_finite_numbers(frame, sampler):
    found = tasp.estimate(tasp.Study([frame]), draws=100)
    assert np.isfinite([effect.effect for effect in found.ancestors]).all()


def test_datasets_that_contradict_each_other_are_reported(sampler):
    found = tasp.estimate(trial_study(trial(3000), trial(3000, 1) * [1, -1, 1, 1]), draws=200)
    assert any("The model fits badly" in note for note in found.notes)
