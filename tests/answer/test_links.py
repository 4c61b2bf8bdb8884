"""The pairs that stay linked whatever else their datasets hold."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import norm

import tasp
from tasp.answer.grades import Grades
from tasp.answer.links import links_of
from tasp.budget import Budget


def noise(columns, rows=2000, seed=0):
    return np.random.default_rng(seed).normal(size=(columns, rows))


def confounded(rows, seed):
    c, x, y = noise(3, rows, seed)
    return pd.DataFrame({"c": c, "x": c + x, "y": c + y})


def linked(datasets, **options):
    return links_of(tasp.Study(datasets, **options))


def test_the_size_is_that_of_a_regression_on_normal_scores():
    frame = confounded(2000, 0).assign(y=lambda f: np.exp(f.y - 0.3 * f.x))
    scores = (frame.rank() / (len(frame) + 1)).apply(norm.ppf)
    fit = sm.OLS(scores.y, sm.add_constant(scores[["x", "c"]])).fit()
    expected = fit.tvalues.x / np.hypot(fit.tvalues.x, np.sqrt(fit.df_resid))
    link = linked([frame], tiers="c < x < y").between("y", "x")
    assert link.size.estimate == pytest.approx(expected, abs=0.005)
    assert expected < -0.2 and link.every_set and link.turns


def test_a_variable_of_one_dataset_can_account_for_a_link_in_all():
    lacking = confounded(6000, 1)[["x", "y"]]
    assert linked([lacking]).between("x", "y")
    assert set(linked([lacking, confounded(500, 2)]).pairs) == {("c", "x"), ("c", "y")}


def test_a_dataset_too_small_to_show_a_link_does_not_end_it():
    def cohort(rows, seed):
        x, y, other = noise(3, rows, seed)
        return pd.DataFrame({"x": x, "y": y + 0.15 * x, "other": other})

    assert not linked([cohort(60, 1)]).pairs
    assert set(linked([cohort(3000, 0)[["x", "y"]], cohort(60, 1)]).pairs) == {("x", "y")}


def test_a_common_effect_makes_no_link_and_a_later_one_changes_no_size():
    x, y, z = noise(3)
    assert not linked([pd.DataFrame({"x": x, "y": y, "z": x + y + z})]).between("x", "y")
    frame = pd.DataFrame({"x": x, "y": x + y, "z": 2 * x + y + z})
    assert linked([frame], tiers="x,y < z").between("x", "y").size.estimate == pytest.approx(0.71, abs=0.03)


def test_a_cohort_selected_on_a_common_effect_is_left_out():
    x, y, z = noise(3, 6000)
    frame = pd.DataFrame({"x": x, "y": 0.3 * x + y, "kept": (x + y + z > 0) * 1})
    link = linked({"all": frame[:2000], "some": frame[2000:].query("kept == 1")}, tiers="x < y < kept")
    assert link.between("x", "y").datasets == ("all",)


def test_a_wide_table_says_that_not_every_set_was_tried():
    chain = pd.DataFrame(noise(14).cumsum(axis=0).T, columns=list("abcdefghijklmn"))
    links = linked([chain])
    assert set(links.pairs) == set(zip(chain.columns, chain.columns[1:], strict=False))
    assert "whatever" not in links.whatever and "For 13 of them, only some sets" in links.reading()


def test_a_cap_on_the_sets_is_kept_and_told():
    links = linked([confounded(2000, 0)], max_given=0)
    assert links.between("x", "y") and not links.between("x", "y").every_set
    assert "given up to 0" in links.reading()


def test_the_sign_names_its_level_and_categories_have_none():
    x, y, z = noise(3)
    site = np.array(["north", "east", "west"])[np.digitize(z, [-0.5, 0.5])]
    frame = pd.DataFrame({"arm": np.where(x > 0, "placebo", "drug"), "y": y - x + z, "site": site})
    links = linked([frame])
    assert links.between("arm", "y").text.startswith("-") and "Higher means arm = placebo" in links.reading()
    assert links.between("site", "y").text.startswith("w=")


def test_no_link_is_known_if_time_runs_out_and_a_later_search_starts_anew():
    study = tasp.Study([confounded(2000, 0)])
    assert not links_of(study, Budget(0)).finished
    assert len(links_of(study).pairs) == 2


@pytest.mark.parametrize(
    ("options", "marked"),
    [
        ({}, "x o-o y"),
        ({"tiers": "y < x"}, "y o-> x"),
        ({"knowledge": tasp.Knowledge(exogenous=["y"])}, "y --> x"),
        ({"knowledge": tasp.Knowledge(not_causes=[["x", "y"], ["y", "x"]])}, "x <-> y"),
    ],
)
def test_a_link_is_marked_only_as_far_as_is_settled(options, marked):
    answer = tasp.solve(tasp.Study([confounded(500, 0)[["x", "y"]]], **options), jobs=1)
    assert str(Grades(answer).marked("x", "y")) == marked


def test_a_trial_gives_the_link_of_what_it_set_and_is_not_pooled_with_cohorts():
    c, x, y = noise(3)
    trial = tasp.Data(pd.DataFrame({"c": c, "x": x, "y": c + y - 0.3 * x}), randomised=["x"])
    links = linked({"trial": trial, "cohort": confounded(4000, 1)[["x", "y"]]}, tiers="c < x < y")
    assert {pair: link.datasets for pair, link in links.pairs.items()} == {
        ("c", "y"): ("trial",),
        ("x", "y"): ("trial",),
    }
    assert links.between("x", "y").size.estimate == pytest.approx(-0.29, abs=0.04)
