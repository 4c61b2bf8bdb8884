"""The test of a time to an event. `experiments.events` measures its level."""

import numpy as np
import pytest
from scipy.stats import norm

import tasp
from experiments import events
from experiments.events import followed, timed
from tasp import Data, Study
from tasp.budget import Budget
from tasp.evidence.source import View
from tasp.evidence.tester import Tester
from tasp.findings.finding import Relation
from tasp.graphs.bits import mask_of
from tests.evidence.questions import p_value
from tests.study.samples import refusal
from tests.test_r import r

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def size(data, x, given=(), view=View.SCORES, shift=0):
    study = Study({"d": data})
    at = study.variables.index
    question = at("death") + shift * len(study.variables), at(x), mask_of(map(at, given))
    return Tester(study, view).sizes([question], Budget())[0]


def cohort(rows=1500, effect=0.25, seed=0):
    """z causes x and death."""
    rng = np.random.default_rng(seed)
    z, noise = rng.normal(size=(2, rows))
    x = 1 * (z + noise > 0)
    return followed(rng, effect * x + 0.6 * z - 1, -1, x=x, z=z)


@pytest.mark.parametrize("case", [c for c in events.CASES if "unmeasured" not in c.__name__])
def test_no_bias_shows_in_many_rows(case):
    assert events.p_value(*case(np.random.default_rng(1), 6000)) > 0.002


def test_censoring_by_a_variable_outside_the_question_misleads_only_if_that_is_unmeasured():
    assert (
        events.p_value(*events.censoring_by_an_unmeasured_variable(np.random.default_rng(1), 40_000)) < 1e-5
    )
    assert events.p_value(*events.censoring_by_another_variable(np.random.default_rng(1), 40_000)) > 0.01


def test_a_bend_in_the_tails_is_fitted():
    assert events.p_value(*events.wavy_confounder(np.random.default_rng(50), 30_000)) > 0.05


def test_late_entry_protects_only_if_the_time_is_ignored():
    table = events.late_entry(np.random.default_rng(0), 2000)[0].source
    assert p_value({"d": table.drop(columns="days")}, "x", "death") < 1e-9
    assert p_value({"d": timed(table)}, "x", "death") > 0.05


@pytest.mark.parametrize("design", [{}, {"weights": "w"}, {"weights": "w", "cluster": "site"}])
def test_against_survival_in_r(design):
    table = cohort().assign(w=lambda t: 1 + t.index % 4, site=lambda t: t.index // 5)
    table["days"] = np.ceil(table["days"] * 50)
    table.to_csv("d.csv", index=False)
    more = ", weights = w" * ("weights" in design) + ", cluster = site" * ("cluster" in design)
    (line,) = r(
        "survival",
        f"""
        d <- read.csv("d.csv"); k <- quantile(d$z, pnorm(seq(-8, 8, length = 7) / 3))
        d$s <- splines::ns(d$z, knots = k[2:6], Boundary.knots = k[c(1, 7)])
        fit <- function(f, ...) coxph(f, d, model = TRUE, ties = "breslow", robust = TRUE{more}, ...)
        full <- fit(Surv(days, death) ~ x + s); start <- c(0, coef(fit(Surv(days, death) ~ s)))
        null <- fit(Surv(days, death) ~ x + s, init = start, iter.max = 0)
        cat(coef(full)[1], sqrt(vcov(full)[1, 1]), sqrt(null$rscore))
        """,
    )
    slope, error, z = map(float, line.split())
    found = size(timed(table, columns=["x", "z"], **design), "x", ["z"])
    assert found.contrast.estimate == pytest.approx(slope, abs=0.001)
    assert (found.contrast.high - found.contrast.low) / 2 / norm.ppf(0.975) == pytest.approx(error, rel=0.04)
    assert found.z == pytest.approx(z, rel=0.04)


def test_few_events_bound_nothing_however_many_the_rows():
    rng = np.random.default_rng(0)
    found = size(timed(followed(rng, -7, -3, x=rng.normal(size=30_000))), "x")
    assert found.at_most > 0.2
    assert found.contrast.at_most > np.log(1.25)


def test_a_rare_group_with_no_event_is_neither_a_dependence_nor_bounded():
    table = cohort(effect=0)
    table["x"] = table.index.isin(table.index[table["death"] == 0][:6])
    found = size(timed(table), "x")
    assert found.z < 2
    assert found.contrast.at_most > np.log(5)


def test_hazards_that_cross_show_as_the_square_of_the_event():
    rng = np.random.default_rng(0)
    x = np.arange(3000) % 2
    data = timed(cohort(3000).assign(x=x, days=(1 - 0.1 * x) * rng.weibull(1 + 0.5 * x), death=1))
    assert size(data, "x", view=View.SQUARES, shift=1).z > 6
    assert size(timed(cohort(3000, effect=0)), "x", ["z"], View.SQUARES, shift=1).z < 2.5


def test_other_questions_are_those_of_plain_rows():
    table = cohort()
    assert p_value({"d": timed(table)}, "x", "z") == pytest.approx(
        p_value({"d": table[["x", "z"]]}, "x", "z")
    )


def test_no_answer_given_an_event_or_for_two_events_or_with_few():
    table = cohort().assign(relapse=lambda t: 1 - t.death)
    datasets = {"d": Data(table, follow_up={"death": "days", "relapse": "days"})}
    assert p_value(datasets, "x", "z", ["death"]) is None
    assert p_value(datasets, "death", "relapse") is None
    assert p_value({"d": timed(cohort().assign(death=lambda t: t.index < 9))}, "x", "death") is None
    answer = tasp.solve(Study(datasets), jobs=1)
    assert not any({finding.x, finding.y} == {"death", "relapse"} for finding in answer.findings)


def test_a_confounder_firmly_separates_and_the_bootstrap_runs():
    study = Study({"d": timed(cohort(8000, effect=0))}, tiers=[["z"], ["x"], ["death"]])
    answer = tasp.solve(study, bootstrap=2, jobs=1)
    assert [(f.x, f.y, f.given) for f in answer.firm.findings if f.relation is Relation.SEPARATED] == [
        ("death", "x", ("z",))
    ]


def test_estimate_refuses_by_name():
    assert "`follow_up`" in refusal(tasp.estimate, Study({"d": timed(cohort())}), jobs=1)


def test_a_firm_finding_states_a_hazard_ratio():
    answer = tasp.solve(Study([timed(cohort(effect=0.5))]), firm=True, jobs=1)
    stated = [
        finding for finding in answer.findings if finding.contrast and "death" in (finding.x, finding.y)
    ]
    assert stated and all(finding.contrast.startswith("hazard ratio") for finding in stated)
    assert all(finding.contrast_interval[0] > 0 for finding in stated)
