"""`effect`: which figure leads, what it says that it assumes, and when it gives none."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import tasp
from experiments import effect as simulated
from experiments.effect import people, study_of, with_events
from tasp import ADMG, Data, InputError, Knowledge, Status, Study
from tasp.analysis.effect import firm
from tasp.analysis.effect.diagram import Diagram
from tasp.study.files.raw_graph import RawGraph

NHEFS = Path(__file__).parents[2] / "examples" / "nhefs" / "study.toml"
TIERS = "a,b < x < y"


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def effect(study, x="x", y="y", **options):
    """Every answer must also print, tabulate and turn into JSON."""
    result = tasp.effect(study, x, y, **options)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    assert f"Effect of {result.x}" in str(result)
    assert len(result.to_frame()) >= len(result.datasets)
    return result


def covers(figure, truth=0.5):
    return figure.low < truth < figure.high


def told(result, words):
    return any(words in warning for warning in result.warnings)


def mediated(rng, rows=1500):
    """The total effect is 1.5, of which 1 goes through m."""
    frame = people(rng, rows)
    m = frame.x + rng.normal(size=rows)
    return frame.assign(m=m, y=frame.y + m)


def test_quitting_adds_about_three_kilograms():
    result = effect(Study.load(NHEFS), "quit_smoking", "weight_gain")
    document = result.to_dict()
    assert (document["firm"], document["measure"], document["contrast"]) == (
        "sometimes",
        "mean difference",
        "yes vs no",
    )
    assert document["effect"] == pytest.approx({"estimate": 3.1, "low": 2.2, "high": 4.1}, abs=0.06)
    clinic = document["datasets"][0]
    rows = pd.read_csv(NHEFS.with_name("clinic.csv"))
    own = smf.ols(f"weight_gain ~ quit_smoking + {' + '.join(clinic['adjusted_for'])}", rows).fit()
    assert (clinic["estimate"], clinic["rows"]) == pytest.approx(
        (own.params["quit_smoking[T.yes]"], own.nobs)
    )
    assert clinic["lacks"] == ["income_1971", "school_years"]
    assert (result.method, len(result.borrowed.apart), result.hidden.strongest) == ("pooled", 4, "age")
    assert result.borrowed.ranges[0] == pytest.approx((3.0, 3.1), abs=0.1)
    assert len(str(result).splitlines()) <= 26


def test_confounders_are_borrowed_where_cohorts_are_alike(rng):
    result = effect(simulated.spread(rng)[0])
    assert result.method == "borrowed" and covers(result.effect) and not result.warnings
    assert result.pools[0].figures[0].low > result.effect.high
    assert result.borrowed.lone[:3] == ("a", "b", "cohort3")
    assert "share their correlations" in result.assumes[-1]


def test_the_interval_reaches_over_what_a_pair_never_together_leaves(rng):
    result = effect(simulated.KINDS["never-together"](rng)[0])
    low, high = result.borrowed.ranges[0]
    assert result.borrowed.apart == (("a", "b"),)
    assert result.effect.low < low < 0.5 < high < result.effect.high


def test_unlike_cohorts_do_not_lend(rng):
    result = effect(simulated.KINDS["differ-much"](rng)[0])
    assert result.method == "pooled" and not result.borrowed.alike and told(result, "too unlike")


def test_among_unlike_cohorts_those_that_lack_nothing_lead(rng):
    result = effect(study_of(people(rng, 1000), people(rng, 1000, correlation=-0.6).drop(columns="b")))
    assert (result.method, result.used) == ("complete", ("cohort1",)) and covers(result.effect)


def test_a_select_cohort_that_lacks_nothing_counts_beside_what_is_borrowed(rng):
    def rows(count):
        frame = people(rng, count, correlation=0)
        b = frame.b > 0
        return frame.assign(b=b, x=frame.x + b, y=frame.y - 0.6 * frame.b + 2.5 * b)

    frames = [rows(500)[list(columns)] for columns in simulated.SPREAD]
    alone, beside = effect(study_of(*frames)), effect(study_of(*frames, rows(3000).query("b")))
    assert beside.method == "borrowed" and "cohort4" in beside.used and covers(beside.effect)
    assert beside.effect.high - beside.effect.low < (alone.effect.high - alone.effect.low) / 1.5


def test_a_confounder_never_measured_with_the_outcome_is_not_borrowed(rng):
    result = effect(study_of(people(rng, 500)[list("axy")], people(rng, 500)[list("abx")]))
    assert result.borrowed is None and told(result, "Confounding by b may remain")


def test_a_confounder_that_is_mostly_missing_counts_as_lacking(rng):
    frame = people(rng, 500)
    (own,) = effect(study_of(frame.assign(b=frame.b.where(frame.index < 100)))).datasets
    assert (own.rows, own.adjusted_for, own.lacks) == (500, ("a",), ("b",))


def test_a_trial_leads_and_a_clash_is_said(rng):
    x = rng.normal(size=600)
    trial = pd.DataFrame({"x": x, "y": 0.5 * x + rng.normal(size=600)})
    datasets = {"cohort": people(rng, 900)[["x", "y"]], "rct": Data(trial, randomised=["x"])}
    result = effect(Study(datasets, tiers="x < y"))
    assert (result.basis, result.used, result.firm, result.hidden) == ("trial", ("rct",), "always", None)
    assert covers(result.effect) and told(result, "cohorts clash")
    assert [(own.name, own.randomised) for own in result.datasets] == [("rct", True), ("cohort", False)]


def test_a_fixed_variable_is_part_of_the_set(rng):
    everyone, some = (people(rng, 1500).assign(b=lambda f: f.b > 0, z=lambda f: f.y > 0) for _ in range(2))
    datasets = {"all": everyone, "one_b": some[some.b], "one_z": some[some.z & ~some.b].drop(columns="b")}
    result = effect(Study(datasets, tiers="a,b < x < y < z"))
    _, one_b, one_z = result.datasets
    assert (one_b.adjusted_for, one_b.lacks) == (("a", "b"), ())
    assert "selected on z" in one_z.left_out and result.used == ("all", "one_b")


def test_both_readings_of_the_exposures_own_tier(rng):
    frame = mediated(rng)
    result = effect(Study(frame, tiers="a,b < x,m < y"))
    other = result.readings[-1]
    for figure, formula in ((result.effect, "y ~ x + a + b"), (other.figures[0], "y ~ x + a + b + m")):
        assert figure.estimate == pytest.approx(smf.ols(formula, frame).fit().params["x"])
    assert (other.kind, other.variables, other.differs) == ("unsure", ("m",), True)


def test_an_own_set_is_checked_against_the_tiers(rng):
    result = effect(Study(mediated(rng), tiers="a,b < x < m < y"), adjust=["a", "m"])
    assert told(result, "holds m, from after x") and told(result, "x <-- b --> y may be open")
    assert result.datasets[0].adjusted_for == ("a", "m")


def test_in_a_trial_a_set_can_hold_a_mediator_but_leaves_no_path_open(rng):
    study = Study(Data(mediated(rng, 200), randomised=["x"]), tiers="a,b < x < m < y")
    for options in ({}, {"diagram": DIAGRAM % ""}):
        (warning,) = (w for w in effect(study, adjust=["m"], **options).warnings if "our set" in w)
        assert "mediator" in warning and "open" not in warning


def test_a_diagram_against_the_tiers_is_followed_with_a_warning(rng):
    result = effect(Study(people(rng, 200), tiers="a < x < b < y"), diagram="{ a b } -> { x -> y }")
    assert result.datasets[0].adjusted_for == ("a", "b") and told(result, "The tiers put b after x")


DIAGRAM = "dag { x [exposure] ; y [outcome] ; { a -> b } -> { x y } ; x -> m -> y ; x -> y ; %s }"


def test_a_diagram_needs_no_tiers_and_gives_its_marks(rng):
    study = Study(mediated(rng))
    result = effect(study, None, None, diagram=DIAGRAM % "")
    assert covers(result.effect, 1.5) and result.basis == "diagram" and not result.warnings
    marked = effect(study, None, None, diagram=DIAGRAM % "a [adjusted] ; m [adjusted]")
    assert told(marked, "holds m, a mediator") and told(marked, "leaves the path x <-- b --> y open")
    other = effect(study, "m", "y", diagram=DIAGRAM % "a [adjusted]")
    assert other.basis == "diagram" and "adjusted set is not used" in other.notes[-1]


@pytest.mark.parametrize(
    ("tiers", "options", "obstacle"),
    [
        ("y < x", {}, "y comes before x"),
        (None, {}, "x is in no tier"),
        (None, {"diagram": "y -> x"}, "in the diagram y causes x"),
        (None, {"diagram": DIAGRAM % "x <-> y"}, "blocks the path x <-> y"),
        (None, {"diagram": DIAGRAM % "a [latent]"}, "blocks the path x <-- a --> y"),
        (None, {"diagram": DIAGRAM % "u -> { x y }"}, "no variable called u"),
    ],
)
def test_no_number_where_none_is_honest(rng, tiers, options, obstacle):
    result = effect(Study(mediated(rng, 100), tiers=tiers), **options)
    assert obstacle in result.obstacle and result.to_dict()["effect"] is None and not result.assumes


def test_no_number_without_measurements_or_an_order_of_the_outcome(rng):
    oracle = effect(Study([["i", "x", "y"]], oracle=["i --> x", "x --> y"], tiers="i < x < y"))
    assert (oracle.firm, oracle.obstacle) == ("always", "no dataset has measurements of both x and y")
    frame = people(rng, 100).assign(y=rng.choice(list("uvw"), 100))
    assert "3 levels in no order" in effect(study_of(frame)).obstacle


def test_the_sets_of_a_diagram_are_valid_whenever_any_is():
    rng, names = np.random.default_rng(0), list("abcdxy")
    for _ in range(150):
        order = [name if name not in "xy" else None for name in rng.permutation(names)]
        ends = iter("xy")
        order = [str(name or next(ends)) for name in order]
        arrows = {pair for pair in combinations(order, 2) if rng.random() < 0.4} | {("x", "y")}
        hidden = [(a, "<->", b) for a, b in combinations(order, 2) if rng.random() < 0.1]
        graph = ADMG([(a, "-->", b) for a, b in arrows] + hidden, names)
        causal = {v for v in names if "x" in graph.ancestors(v) and (v == "y" or v in graph.ancestors("y"))}
        doors = ADMG([(a, "-->", b) for a, b in arrows if a != "x" or b not in causal] + hidden, names)

        def valid(given, graph=graph, causal=causal, doors=doors):
            barred = any(causal & {v, *graph.ancestors(v)} for v in given)
            return not barred and doors.m_separated("x", "y", given)

        diagram = Diagram(RawGraph("", nodes={*names}, edges=[*graph.edges]), names, "x", "y")
        sets = [given for size in range(4) for given in combinations("abc", size)]
        chosen = diagram.chosen("abc")
        assert valid(chosen) == any(map(valid, sets))
        assert all(valid(given) == (not list(diagram.flaws(given))) for given in sets)
        if (more := diagram.needed(chosen, names)) is not None:
            assert valid(chosen + more) and bool(more) != valid(chosen)
        else:
            assert not any(valid((*given, "d")) or valid(given) for given in sets)


def test_each_level_is_set_against_the_reference(rng):
    x = rng.choice(["a", "b", "c"], 1200)
    frame = pd.DataFrame({"x": x, "y": (x == "b") + 3 * (x == "c") + rng.normal(size=1200)})
    study = Study({"all": frame[:800], "no_b": frame[800:].query("x != 'b'")}, tiers="x < y")
    result = effect(study, reference="c")
    assert result.contrasts == ("a vs c", "b vs c")
    assert covers(result.figures[0], -3) and covers(result.figures[1], -2)
    assert result.datasets[1].figures[1] is None
    named = Study(frame.replace({"x": {"a": "current", "b": "never", "c": "past"}}), tiers="x < y")
    assert effect(named).contrasts == ("current vs never", "past vs never")
    with pytest.raises(InputError, match="no level 'd'"):
        tasp.effect(study, "x", "y", reference="d")


def test_two_levels_keep_the_order_of_their_codes():
    frame = pd.DataFrame(
        {"x": np.repeat([0, 1], 100), "y": np.r_[np.arange(100) < 40, np.arange(100) < 10] * 1}
    )
    labels = {"x": {0: "placebo", 1: "drug"}, "y": {0: "well", 1: "ill"}}
    result = effect(Study(Data(frame, labels=labels), tiers="x < y"))
    assert (result.contrast, result.scale) == ("drug vs placebo", "the risk of 'ill'")
    assert result.effect.estimate == pytest.approx(-0.3)


def test_a_doubled_risk_has_its_ratio_and_e_value():
    frame = pd.DataFrame(
        {"x": np.repeat([0, 1], 1000), "y": np.r_[np.arange(1000) < 10, np.arange(1000) < 20]}
    )
    result = effect(Study(frame, tiers="x < y"))
    assert result.effect.estimate == pytest.approx(0.01)
    assert result.effect.risk_ratio[:3] == pytest.approx((2, 0.92, 4.3), rel=0.04)
    assert (result.hidden.value, result.hidden.for_interval) == (pytest.approx(2 + 2**0.5), None)


def test_a_confounder_as_strong_as_the_robustness_value_removes_the_effect(rng):
    frame = people(rng, 500)
    own, share = smf.ols("y ~ x + a + b", frame).fit(), effect(study_of(frame)).hidden.value
    bias = own.bse["x"] * np.sqrt(own.df_resid * share * share / (1 - share))
    assert bias == pytest.approx(own.params["x"])


def test_refuted_knowledge_leads_and_is_not_relied_on(rng):
    result = effect(Study(people(rng, 1500), tiers=TIERS, knowledge=Knowledge(exogenous=["x"])))
    assert result.basis == "tiers" and covers(result.effect)
    assert str(result).startswith("The data contradict")


def test_summaries_give_what_the_rows_do(rng, tmp_path):
    def frame(columns):
        rows = people(rng, 800)
        return rows.assign(a=pd.cut(rows.a, [-9, -0.5, 0.5, 9], labels=list("uvw")).astype(str))[
            list(columns)
        ]

    study = study_of(*map(frame, simulated.SPREAD))
    tasp.summarise(study, tmp_path / "sites")
    rows, sums = effect(study), effect(Study.load(tmp_path / "sites" / "study.toml"))
    assert sums.method == "borrowed" and told(sums, "There are no rows")
    assert sums.effect[:3] == pytest.approx(rows.effect[:3], abs=0.01)
    for ours, theirs in zip(sums.datasets, rows.datasets, strict=True):
        assert ours.figures[0].estimate == pytest.approx(theirs.figures[0].estimate, abs=0.005)


def test_a_risk_from_a_summary_has_the_variance_of_each_group(rng, tmp_path):
    study = Study(with_events(rng, people(rng, 3000, exposed=-3.5), -4, 3)[["x", "y"]], tiers="x < y")
    tasp.summarise(study, tmp_path / "sites")
    rows, sums = effect(study), effect(Study.load(tmp_path / "sites" / "study.toml"))
    assert sums.effect[:3] == pytest.approx(rows.effect[:3], rel=0.03)


def test_correlations_alone_give_standard_deviations(rng):
    frame = people(rng, 500)
    table = tasp.Correlations(frame.corr(), rows=500)
    result = effect(Study({"paper": table}, tiers=TIERS))
    own = smf.ols("y ~ x + a + b", frame / frame.std()).fit()
    assert (result.contrast, result.scale) == ("per standard deviation", "standard deviations")
    assert result.effect[:3] == pytest.approx((own.params["x"], *own.conf_int().loc["x"]), rel=1e-3)
    beside = effect(Study({"paper": table, "rows": people(rng, 200)}, tiers=TIERS))
    assert beside.used == ("rows",) and "in its units" in beside.datasets[0].left_out


def test_the_firm_line_gives_way_and_the_number_stands(rng, monkeypatch):
    study = study_of(people(rng, 200))
    assert effect(study, time_limit=0).status is Status.PARTIAL
    monkeypatch.setattr(firm, "FIRM_SECONDS", -1)
    result = effect(study)
    assert (result.firm, result.status) == ("undecided", Status.COMPLETE) and covers(result.effect)


@pytest.mark.parametrize(
    ("ends", "options", "message"),
    [
        (("x", "x"), {}, "both 'x'"),
        (("x", "why"), {}, "no dataset measures"),
        ((), {}, "There is no exposure"),
        (("x", "y"), {"adjust": ["y"]}, "an end of the effect"),
        (("x", "y"), {"reference": "1"}, "has no levels"),
        (("x", "y"), {"diagram": "a -> x"}, "has no node 'y'"),
        (("x", "y"), {"diagram": tasp.PAG(["x o-o y"])}, "no direction"),
    ],
)
def test_bad_questions_are_refused(rng, ends, options, message):
    with pytest.raises(InputError, match=message):
        tasp.effect(study_of(people(rng, 50)), *ends, **options)


@pytest.mark.parametrize("kind", simulated.KINDS)
def test_the_interval_mostly_covers_or_warns(kind):
    assert sum(simulated.outcome(kind, seed)[-1] for seed in range(3)) >= 2
