"""Where the knowledge identifies an effect, it is that of least squares, in words that name the contrast."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import tasp
from experiments.calibration import trials
from tasp.budget import Budget
from tasp.evidence.moments import Recoding, Regression
from tasp.evidence.sources import sources_of
from tasp.parallel.fingerprint import fingerprint
from tests.posterior.samples import trial, trial_study

pytestmark = [pytest.mark.timeout(300), pytest.mark.usefixtures("sampler", "in_empty_folder")]

EXOGENOUS = tasp.Knowledge(exogenous=["x"])


def estimated(*datasets, tiers="x < y", knowledge=EXOGENOUS, **options):
    study = tasp.Study(list(datasets), tiers=tiers, knowledge=knowledge, **options)
    return tasp.estimate(study, exposure="x", outcome="y", draws=400, jobs=1)


def slope(study, x="x", y="y"):
    (source,) = sources_of(study)
    return source.slopes(Regression(x, (y,)), None)[y]


@pytest.mark.parametrize("kind", [kind for kind in trials.KINDS if kind != "dropout"])
def test_it_agrees_with_statsmodels(kind):
    found = trials.compared(kind, range(2))
    assert found["largest gap, in errors"] < 0.1
    assert 0.95 < found["least width"] <= found["most width"] < 1.1


def test_an_outcome_that_is_missing_by_a_mediator_has_no_bias_and_the_right_error():
    frames = (trials.dropout(np.random.default_rng(seed)).frames for seed in range(60))
    estimates, errors = np.transpose([slope(tasp.Study(own))[:2] for own in frames])
    assert estimates.mean() == pytest.approx(1, abs=0.03)
    assert errors.mean() == pytest.approx(estimates.std(), rel=0.2)


def test_an_arm_with_no_event_is_no_proof_of_protection():
    frame = pd.DataFrame({"x": np.arange(2000) < 40, "y": np.arange(2000) >= 1980})
    effect = estimated(frame).effect("x", "y")
    assert effect.effect.low < 0 < effect.effect.high and effect.probability < 0.5


def test_moments_alone_give_the_classical_regression():
    (source,), fit = sources_of(trial_study()), smf.ols("response ~ dose + other", trial()).fit()
    asked = Regression("dose", ("response",), ("other",))
    found = source.moments(Recoding(), 1, Budget()).slopes(asked)["response"]
    assert found[:2] == pytest.approx((fit.params.dose, fit.bse.dose), rel=0.01)


@pytest.mark.parametrize(
    ("tiers", "knowledge", "identified"),
    [
        ("a < x < y", {}, False),
        ("a < x < y", {"unconfounded": ["x"]}, True),
        ("a,x < y", {"unconfounded": ["x"]}, False),
        ("a,x < y", {"exogenous": ["x"]}, True),
    ],
)
def test_only_what_holds_in_every_graph_is_identified(tiers, knowledge, identified):
    frames = trials.unconfounded(np.random.default_rng(0)).frames
    effect = estimated(*frames, tiers=tiers, knowledge=tasp.Knowledge(**knowledge)).effect("x", "y")
    assert effect.identified == identified
    assert effect.adjusted_for == (("a",) if identified and "a <" in tiers else ())


def test_a_confounder_that_another_dataset_holds_is_left_to_the_graphs():
    (frame,) = trials.unconfounded(np.random.default_rng(0)).frames
    parts = (frame.drop(columns=name) for name in "axy")
    effect = estimated(*parts, tiers="a < x < y", knowledge=tasp.Knowledge(unconfounded=["x"])).effect(
        "x", "y"
    )
    assert not effect.identified
    assert effect.effect.times(effect.to_units).mean == pytest.approx(1, abs=0.2)


def test_a_cohort_that_was_selected_on_an_effect_gives_no_regression():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"x": rng.integers(0, 2, 6000), "y": rng.normal(size=6000)})
    frame["admitted"] = frame.x + frame.y + rng.normal(size=6000) > 1
    alone, both = (
        estimated(frame[:1000], *more, tiers="x < y < admitted").effect("x", "y")
        for more in ([], [frame[1000:].query("admitted")])
    )
    assert both.effect == pytest.approx(alone.effect)


def test_a_faint_but_plain_cause_of_a_rare_outcome_is_nearly_certain_and_matters():
    rng = np.random.default_rng(0)
    x = rng.integers(0, 2, 60_000)
    effect = estimated(pd.DataFrame({"x": x, "y": rng.binomial(1, 0.002 + 0.004 * x)})).effect("x", "y")
    assert effect.probability > 0.99 and effect.matters > 0.99


def test_a_cause_can_be_certain_and_not_matter():
    x, noise = np.random.default_rng(0).normal(size=(2, 50_000))
    effect = estimated(pd.DataFrame({"x": x, "y": 0.05 * x + noise})).effect("x", "y")
    assert effect.probability > 0.99 and effect.matters < 0.01


def test_a_very_skewed_outcome_has_units_only_by_least_squares():
    frame = trial(2000).assign(response=lambda frame: np.exp(frame.response))
    found = tasp.estimate(trial_study(frame), draws=100)
    assert found.effect("dose", "response").to_units and found.effect("level", "response").to_units is None


@pytest.fixture
def labelled():
    rng = np.random.default_rng(0)
    x = rng.integers(0, 2, 1000)
    frame = pd.DataFrame({"x": x, "y": 120 - 5 * x + rng.normal(0, 6, 1000)})
    return lambda *levels: tasp.Data(frame, labels={"x": dict(enumerate(levels))})


def test_the_lower_code_is_the_reference_and_every_output_names_the_contrast(labelled):
    found = estimated(labelled("placebo", "drug"), labels={"y": "Pressure (mmHg)"})
    effect = found.effect("x", "y")
    assert effect.effect.times(effect.to_units).mean == pytest.approx(-5, abs=0.8)
    assert effect.effect.low < effect.effect.mean < effect.effect.high < 0 < effect.to_units
    entry = json.loads(tasp.save(found, "all.json")[0].read_text())["ancestors"][0]
    (table,) = tasp.save(found, "all.csv")
    assert table.read_bytes().startswith(b"\xef\xbb\xbf")
    for row in (entry, pd.read_csv(table).iloc[0]):
        assert (row["x_level"], row["x_reference"]) == ("drug", "placebo")
    picture = tasp.save(found, "forest.svg")[0].read_text()
    for text in (" ".join(str(found).split()), picture, tasp.save(found, "all.md")[0].read_text()):
        assert "mmHg for drug against placebo" in text
    assert "Change in Pressure (mmHg)" in picture and re.search(r">-5<", picture)


@pytest.mark.parametrize("levels", [("treated", "kept"), ("kept", "treated")])
def test_a_factors_first_level_is_the_reference_also_in_a_summary(levels):
    x = np.arange(200) % 2
    y = np.random.default_rng(0).normal(size=200) + 3 * x
    rows = tasp.Study({"d": pd.DataFrame({"x": pd.Categorical.from_codes(x, levels), "y": y})}, tiers="x < y")
    tasp.summarise(rows, "site")
    for study in (rows, tasp.Study({"d": tasp.Summary("site/d.json")}, tiers="x < y")):
        found = tasp.effect(study, "x", "y")
        assert found.contrast == f"{levels[1]} vs {levels[0]}"
        assert found.effect.estimate == pytest.approx(3, abs=0.5)


def test_the_reference_changes_no_level_and_no_key(labelled):
    (dataset,) = tasp.Study([labelled("placebo", "drug")]).datasets
    assert dataset.levels == {"x": ("drug", "placebo")}
    assert fingerprint(dataset) == fingerprint(replace(dataset, levels={"x": ("drug", "placebo")}))


def test_a_forest_of_several_outcomes_has_standard_deviations_in_text_and_axis():
    picture = tasp.estimate(trial_study(), exposure="dose", draws=100)._repr_svg_()
    assert "SD per SD" in picture and "Standard deviations (SD)" in picture and "per unit" not in picture


@pytest.mark.parametrize("name", ["forest.svg", "table.md", "table.tex", "all.csv", "all.json"])
def test_a_grave_warning_goes_wherever_the_numbers_go(name):
    found = estimated(*trials.unconfounded(np.random.default_rng(0)).frames, tiers="a < x < y")
    assert "x goes with a" in found.grave_notes[0] and "contradict" in str(found)
    assert "contradict" in tasp.save(found, name)[0].read_text()
