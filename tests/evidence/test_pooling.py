from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments import levels
from experiments.simulate import random_world
from tasp import Data, Study
from tasp.budget import Budget
from tasp.findings.collect import collect_findings, shared_tester
from tests.evidence.questions import findings, p_value, people


def pair(slope, seed, rows=500, shift=0):
    x, noise = np.random.default_rng(seed).standard_normal((2, rows))
    return pd.DataFrame({"x": x + shift, "y": slope * x + noise + shift})


def z_of(frame):
    return np.arctanh(stats.pearsonr(frame.x, frame.y).statistic) * np.sqrt(len(frame) - 3)


def test_like_associations_are_pooled_as_by_stouffer():
    parts = [pair(0.08, seed, rows) for seed, rows in enumerate((300, 600, 900))]
    one_sided = [stats.norm.sf(z_of(part)) for part in parts]
    stouffer = stats.combine_pvalues(one_sided, "stouffer", np.sqrt([300, 600, 900])).pvalue
    assert p_value(parts, "x", "y") == pytest.approx(1 - (1 - 2 * stouffer) ** (1 / 0.95))


def test_tests_without_a_direction_are_pooled_as_by_fisher():
    parts = [people(seed=seed) for seed in (1, 2, 3)]
    each = [p_value(part, "region", "height", ["age"]) for part in parts]
    assert p_value(parts, "region", "height", ["age"]) == pytest.approx(stats.combine_pvalues(each).pvalue)


def test_a_question_goes_only_to_datasets_that_measure_all_of_it():
    first, second = people(seed=1), people(seed=2).drop(columns="age")
    assert p_value([first, second], "weight", "height", ["age"]) == p_value(
        first, "weight", "height", ["age"]
    )
    assert p_value([first, second], "weight", "height") != p_value(first, "weight", "height")


def test_a_shift_between_cohorts_is_no_dependence():
    parts = [pair(0, 1), pair(0, 2, shift=3)]
    assert p_value(pd.concat(parts), "x", "y") < 1e-50
    assert p_value(parts, "x", "y") > 0.05


def test_opposite_associations_do_not_cancel_and_are_named():
    found = findings({"north": pair(0.4, 1), "south": pair(-0.4, 2)})
    assert [finding.relation for finding in found.items] == ["inseparable"]
    (note,) = found.notes
    assert "disagree beyond chance about x and y (positive with p" in note
    assert "in north, negative with p" in note


def test_an_association_in_one_dataset_only_is_named():
    assert "disagree" in findings({"north": pair(0.5, 1), "south": pair(0, 2)}).notes[0]


def test_datasets_of_one_population_are_seldom_said_to_disagree():
    studies = (random_world("twin", 8, seed).study(400) for seed in range(30))
    assert sum(bool(collect_findings(study, Budget()).notes) for study in studies) <= 3


def imputations(frame, count=5):
    rng = np.random.default_rng(3)
    return [
        frame.assign(y=frame.y.mask(frame.index < 150, rng.normal(size=len(frame)))) for _ in range(count)
    ]


def test_imputations_are_combined_by_rubins_rules():
    parts = imputations(pair(0.15, 1))
    z = np.array([z_of(part) for part in parts])
    between = 1.2 * z.var(ddof=1)
    expected = 2 * stats.t.sf(abs(z.mean()) / np.sqrt(1 + between), 4 * (1 + 1 / between) ** 2)
    assert p_value(Data(parts), "x", "y") == pytest.approx(expected)
    long = pd.concat([part.assign(copy=number) for number, part in enumerate(parts, 1)])
    assert p_value(Data(long, imputation="copy"), "x", "y") == pytest.approx(expected)


@pytest.mark.parametrize(("x", "y"), [("weight", "height"), ("region", "job")])
def test_copies_of_the_same_people_add_no_evidence(x, y):
    rows = people()
    copies = [rows.assign(drinks=np.roll(rows.drinks, turn)) for turn in range(5)]
    assert p_value(Data(copies), x, y, ["age"]) == pytest.approx(p_value(rows, x, y, ["age"]), rel=1e-3)


@pytest.mark.parametrize("variant", ["Imputed", "Shifted, with missing values"])
@pytest.mark.parametrize("test", [levels.TESTS[i] for i in (1, 5, 7)], ids=str)
def test_the_level_holds(test, variant):
    p = levels.p_values(levels.variants(test)[variant], 100, seed=1)
    assert not np.isnan(p).any()
    assert not levels.too_often(p, 0.1, false_alarm=0.005)


def test_the_level_simulation_notices_a_wrong_model():
    assert levels.too_often(levels.p_values(replace(levels.TESTS[3], curved=True), 100, 1), 0.1, 0.005)


def test_findings_do_not_depend_on_the_order_of_rows_columns_or_datasets():
    world, rng = random_world("cohort", 12, 4), np.random.default_rng(0)
    frames = {n: f.mask(rng.random(f.shape) < 0.03) for n, f in world.frames(500, mixed=True).items()}
    shuffled = {
        name: frames[name].sample(frac=1, random_state=1).sample(frac=1, axis=1, random_state=2)
        for name in reversed(frames)
    }
    found = findings(frames, tiers=world.tiers)
    assert len(found.items) > 30
    assert found == findings(shuffled, tiers=world.tiers)


def test_a_shared_tester_changes_no_finding():
    study = random_world("cohort", 12, 2).study(500, mixed=True)
    tester = shared_tester(study)
    collect_findings(study.with_tiers(None), Budget(), tester)
    assert collect_findings(study, Budget(), tester) == collect_findings(study, Budget())


def test_a_pooled_answer_weighs_once():
    study = Study({"north": pair(0, 1), "south": pair(0, 2)})
    (finding,) = collect_findings(study, Budget()).items
    assert (finding.relation, finding.datasets) == ("separated", ("north", "south"))
