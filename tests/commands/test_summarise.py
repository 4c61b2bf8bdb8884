"""A study is solved from its summaries as from its rows."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import summarise
from tasp.budget import Budget
from tasp.evidence.moments import Recoding
from tasp.evidence.source import View
from tasp.evidence.sources import sources_of
from tasp.evidence.tester import Tester
from tasp.graphs.bits import mask_of
from tasp.study.aggregates import Correlations, Summary
from tasp.study.notes import Grave


def chain(rows=600, seed=0):
    noise = np.random.default_rng(seed).normal(size=(4, rows))
    b = 0.7 * noise[0] + noise[1]
    return pd.DataFrame({"a": 50 + 10 * noise[0], "b": b, "c": np.exp(0.3 * (b + noise[2])), "d": noise[3]})


def every_question(study):
    nodes = range(len(study.variables))
    return [
        (x, y, mask_of(given))
        for x, y in combinations(nodes, 2)
        for size in range(3)
        for given in combinations(set(nodes) - {x, y}, size)
    ]


@pytest.fixture
def shared(tmp_path):
    return lambda study: tasp.Study.load(summarise(study, tmp_path / "out", force=True).study_file)


@pytest.fixture
def site(tmp_path):
    def summarised(name, source):
        return summarise(tasp.Study({name: source}), tmp_path / name).folder / f"{name}.json"

    return summarised


@pytest.mark.parametrize("view", View)
@pytest.mark.parametrize("test", ["auto", "rank"])
def test_complete_continuous_rows_give_the_same_tests(shared, view, test):
    study = tasp.Study({"one": chain(), "two": chain(seed=1)[["a", "b", "c"]]}, test=test)
    questions = every_question(study)
    if view is View.SQUARES:
        questions = [(x + 4, y, given | given << 4) for x, y, given in questions]
    rows, summary = (Tester(s, view).sizes(questions, Budget()) for s in (study, shared(study)))
    assert np.array([s[:6] for s in summary]) == pytest.approx(np.array([s[:6] for s in rows]), abs=1e-6)


def test_categories_and_common_patterns_of_gaps_give_the_same_linear_tests(shared):
    frame = chain(1500)
    frame["sex"] = np.where(frame.b + frame.d > 0, "male", "female")
    frame["grade"] = pd.cut(frame.d + frame.c, [-99, 0.5, 1.5, 99], labels=["low", "middle", "high"])
    frame["place"] = np.random.default_rng(2).choice(list("pqr"), 1500)
    frame.loc[:400, "c"] = frame.loc[401:700, "sex"] = np.nan
    study = tasp.Study(frame)
    questions = [q for q in every_question(study) if q[0] < 4]
    rows, summary = (Tester(s).p_values(questions, Budget()) for s in (study, shared(study)))
    assert summary == pytest.approx(rows, rel=1e-5)


def test_two_unordered_ends_agree_with_the_table_of_counts(shared):
    rng = np.random.default_rng(3)
    x = rng.choice(list("pqr"), 2000)
    frame = pd.DataFrame({"x": x, "y": np.where(rng.random(2000) < 0.06, x, rng.choice(list("pqrs"), 2000))})
    study = tasp.Study(frame)
    rows, summary = (Tester(s).associations([(0, 1, 0)], Budget())[0] for s in (study, shared(study)))
    assert summary.df == rows.df == 6
    assert summary.statistic == pytest.approx(rows.statistic, rel=0.05)


def test_two_risks_that_share_a_strong_cause_are_not_dependent_given_it(shared):
    rng = np.random.default_rng(6)
    cause = rng.normal(size=20_000)
    ill = rng.random((2, 20_000)) < 1 / (1 + np.exp(1.5 - 2.5 * cause))
    frame = pd.DataFrame({"a": ill[0], "b": ill[1], "c": cause})
    linear, allowed = (
        Tester(shared(tasp.Study(frame, test=test))).p_values([(0, 1, 0b100)], Budget())[0]
        for test in ("fisherz", "auto")
    )
    assert linear < 1e-10 < 0.05 < allowed


def test_a_binary_end_has_its_contrast(shared):
    frame = chain(2000).assign(ill=lambda f: f.b + f.d > 1.5, old=lambda f: f.a > 55)[
        ["b", "c", "ill", "old"]
    ]
    study, questions = tasp.Study(frame), [(0, 2, 0), (1, 2, 0b1), (2, 3, 0)]
    rows, summary = (Tester(s, View.SCORES).sizes(questions, Budget()) for s in (study, shared(study)))
    for one, two in zip(rows, summary, strict=True):
        assert two.contrast == pytest.approx(one.contrast, abs=0.01)


@pytest.mark.parametrize("design", ["weights", "cluster", "imputations"])
def test_a_design_widens_the_errors_as_in_the_rows(shared, design):
    rng, frame = np.random.default_rng(4), chain(2000)
    if design == "weights":
        data = tasp.Data(frame.assign(w=rng.lognormal(0, 0.9, 2000)), weights="w")
    elif design == "cluster":
        data = tasp.Data(
            (frame + chain(200, 1).loc[frame.index // 10].values).assign(k=frame.index // 10), cluster="k"
        )
    else:
        data = [frame.assign(d=np.where(frame.index % 2, frame.d, rng.normal(size=2000))) for _ in range(30)]
    study = tasp.Study({"site": data})
    questions = [q for q in every_question(study) if q[1] == 3]
    rows, summary = (Tester(s, View.SCORES).sizes(questions, Budget()) for s in (study, shared(study)))
    assert min(size.error for size in rows) > 1.1 * 2000**-0.5
    for one, two in zip(rows, summary, strict=True):
        assert two.estimate == pytest.approx(one.estimate, abs=1e-3)
        assert 0.92 < two.error / one.error < 1.3  # A pair has its larger factor for all questions.


def test_the_moments_are_those_of_the_rows_in_the_users_units(shared):
    frame = chain(1000).assign(sex=lambda f: np.where(f.d > 0.3, "male", "female"))
    frame.loc[frame.a > 56, "b"] = np.nan
    study = tasp.Study(frame)
    rows, summary = (sources_of(s)[0].moments(Recoding(), 4, Budget()) for s in (study, shared(study)))
    assert summary.means == pytest.approx(rows.means, abs=0.005)
    assert summary.spreads == pytest.approx(rows.spreads, abs=0.005)
    assert summary.correlations == pytest.approx(rows.correlations, abs=0.005)


@pytest.mark.parametrize("most", [1, 2, 4])
def test_no_block_holds_a_pair_that_is_held_back(shared, most):
    frame = chain(1000).assign(x=np.arange(1000) < 300, y=np.abs(np.arange(1000) - 500) < 202)
    frame.loc[::4, "b"] = np.nan
    moments = sources_of(shared(tasp.Study(frame)))[0].moments(Recoding(), most, Budget())
    assert len(moments.blocks) == most
    assert {*moments.variables} == {name for block in moments.blocks for name in block.variables} >= {*"abcd"}
    assert not any({"x", "y"} <= {*block.variables} for block in moments.blocks)
    assert sum(block.rows for block in moments.blocks if "b" in block.variables) <= 750


def test_the_size_of_the_file_does_not_grow_with_the_rows(site):
    small, large = (site(f"n{rows}", chain(rows)).stat().st_size for rows in (100, 50_000))
    assert large < 1.05 * small


def test_the_study_file_keeps_all_but_the_rows(shared):
    frame = chain().assign(drug=np.arange(600) % 2).rename(columns={"d": 'd "1" --> x'})
    study = tasp.Study(
        {
            "../trial": tasp.Data(frame, randomised=["drug"]),
            "paper": [tasp.Statement("a", "e", ("b",), p=0.4)],
            "graph": tasp.MAG(["a --> f"]),
        },
        tiers={"first": ["a", "drug"], "then": ["b", "c"]},
        knowledge=tasp.Knowledge(
            causes=[("a", "b")], forbidden=[("c", "<->", 'd "1" --> x')], unconfounded=["b"], exogenous=["a"]
        ),
        test="rank",
        alpha=0.05,
        max_given=2,
        labels={"a": "Age"},
    )
    again = shared(study)
    for key in ("variables", "tiers", "beliefs", "test", "alpha", "max_given", "labels"):
        assert getattr(again, key) == getattr(study, key)
    assert again.datasets[0].randomised == ("drug",)
    assert again.datasets[1:] == study.datasets[1:]
    assert again.sources["../trial"][0].name == "trial.json"


def test_a_time_to_an_event_is_held_back_with_its_knowledge(tmp_path):
    frame = chain().assign(days=np.random.default_rng(5).exponential(99, 600), death=np.arange(600) % 3 == 0)
    data = tasp.Data(frame, follow_up={"death": "days"})
    study = tasp.Study(data, tiers="a < death", knowledge=tasp.Knowledge(causes=[("a", "death")]))
    result = summarise(study, tmp_path)
    assert "at risk" in result.datasets[0].held_back[0]
    assert "a causes death" in result.notes[-1]
    again = tasp.Study.load(result.study_file)
    assert again.variables == ("a", "b", "c", "d")
    assert "'death'" in " ".join(again.notes)


def test_files_are_not_replaced_unasked(tmp_path):
    summarise(tasp.Study(chain()), tmp_path)
    summarise(tasp.Study(chain().iloc[::-1]), tmp_path)
    with pytest.raises(tasp.InputError, match="exists already"):
        summarise(tasp.Study(chain(seed=1)), tmp_path)
    with pytest.raises(tasp.InputError, match="nothing to summarise"):
        summarise(tasp.Study.load(tmp_path / "study.toml"), tmp_path / "again")


def test_names_and_categories_are_matched_across_sites_and_rows(site):
    def cohort(seed, *levels):
        frame = chain(900, seed)
        return frame.assign(place=np.array(levels)[np.digitize(frame.b + frame.d, [-0.5, 0.5]) % len(levels)])

    frames = {"east": cohort(0, "Town", "farm"), "west": cohort(1, "town", "city", "farm")}
    frames["east"] = frames["east"].rename(columns={"a": "A"})
    frames["here"] = cohort(2, "town", "village")
    together = tasp.Study(frames)
    apart = tasp.Study(
        {name: frame if name == "here" else site(name, frame) for name, frame in frames.items()}
    )
    assert apart.variables == together.variables
    assert [(d.types, d.levels) for d in apart.datasets] == [(d.types, d.levels) for d in together.datasets]
    questions = every_question(together)
    rows, summary = (Tester(study).p_values(questions, Budget()) for study in (together, apart))
    assert summary == pytest.approx(rows, rel=1e-5)


def test_codes_that_differ_are_refused_until_they_are_labelled(site):
    male = [chain(seed=seed).assign(sex=lambda f: f.b + f.d > 0) for seed in (0, 1)]
    worded = site("east", male[0].assign(sex=np.where(male[0].sex, "male", "female")))
    coded = site("west", male[1].assign(gender=2 - male[1].sex).drop(columns="sex"))
    with pytest.raises(tasp.InputError, match=r"text in 'east' .* Use `labels`"):
        tasp.Study({"east": worded, "west": Summary(coded, rename={"gender": "sex"})})
    west = Summary(coded, rename={"gender": "sex"}, labels={"sex": {1: "male", 2: "female"}})
    parts = Tester(tasp.Study({"east": worded, "west": west})).associations([(1, 4, 0)], Budget())
    assert [part.sign[0] for part in parts] == [1, 1]


def test_what_one_site_cannot_see_shows_where_the_summaries_meet(site):
    women = site("women", chain().assign(sex="female", a=lambda f: f.a * 12, kids=np.arange(600) % 2))
    mixed = chain(seed=1).assign(sex=["male", "female"] * 300, kids=np.arange(600) % 9)
    study = tasp.Study([women, site("mixed", mixed)])
    assert study.datasets[1].fixed == ("sex",)
    assert study.datasets[1].types["kids"] == "continuous"
    assert "The scale of 'a' differs sharply" in " ".join(study.notes)


def test_a_grave_warning_travels(site):
    path = site("east", chain().assign(a=lambda f: f.a.round().mask(f.index < 30, 999)))
    (note,) = tasp.Study(path).notes
    assert isinstance(note, Grave)
    assert "codes for a missing value: 'a'" in note


@pytest.mark.parametrize("kind", ["summary", "correlations"])
def test_each_kind_serves_each_command_or_is_refused_by_name(site, kind):
    frame = chain(3000)
    source = site("east", frame) if kind == "summary" else Correlations(frame.cov(), rows=3000)
    study, rows = (tasp.Study({"east": own}, tiers="a, d < b < c") for own in (source, frame))
    assert tasp.solve(study, jobs=1).ancestors == tasp.solve(rows, jobs=1).ancestors
    assert tasp.tfci(study).graphs == tasp.tfci(rows).graphs
    assert f"{kind} of 3,000 rows" in tasp.report(study, jobs=1).html
    found, expected = (tasp.effect(s, "b", "c", adjust=["a"]).to_dict()["effect"] for s in (study, rows))
    assert found == pytest.approx(expected, rel=0.02)
    with pytest.raises(tasp.InputError, match=r"'east' holds a .* bootstrap"):
        tasp.solve(tasp.Study({"alpha": frame, "east": source}), bootstrap=2, jobs=1)
    with pytest.raises(tasp.InputError, match=r"'east' holds a .* 'g2' needs rows"):
        tasp.solve(tasp.Study({"east": source}, test="g2"), jobs=1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(format=2), "has format 2, and this tasp reads 1"),
        (lambda d: d.update(kind="result"), "no summary"),
        (lambda d: d.update(rows=7), "do not add up"),
        (lambda d: d.pop("groups"), "lacks `groups`"),
        (lambda d: d["variables"].pop(), "`variable` of term 4 of group 1"),
        (lambda d: d["groups"][0]["terms"][0].update(sd="x"), "`sd` of term 1 of group 1 cannot be 'x'"),
        (lambda d: d["groups"][0]["terms"][0].update(mean=float("nan")), "`mean` of term 1"),
        (lambda d: d["groups"][0]["terms"][2].update(correlations=[2, 0]), "each from -1 to 1"),
        (lambda d: d["groups"][0]["terms"][2].update(correlations=[0.9, -0.9]), "no data could give"),
        (lambda d: d["groups"][0]["terms"].pop(), "terms of 'd' do not fit"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(site, change, message):
    path = site("east", chain(100))
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))
    with pytest.raises(tasp.InputError, match=message):
        tasp.Study(Summary(path))


FORMAT_1 = """{
  "format": 1, "kind": "tasp summary", "rows": 103, "a key of a later release": 0,
  "variables": [
    {"name": "dose", "type": "continuous", "share_of_commonest_value": 0.6},
    {"name": "sex", "type": "binary", "categories": ["female", "male"]}
  ],
  "randomised": ["dose"], "constant": ["year"], "unused": ["death"],
  "held_back": [{"kind": "variables", "variables": ["death"], "text": "Left out"}],
  "warnings": [{"kind": "of a later release", "variables": ["dose"], "text": "something is odd"}],
  "imputations": 5, "weighted": true, "clusters": 31,
  "design_effects": [{"x": "dose", "y": "sex", "variance_factor": 4.0, "degrees_of_freedom": 30}],
  "groups": [{"rows": 103, "weight": 103.0, "terms": [
    {"variable": "dose", "as": "value", "mean": 5, "sd": 2, "correlations": []},
    {"variable": "sex", "as": "category", "category": "female", "mean": 0.5, "sd": 0.5,
     "correlations": [-0.3]},
    {"variable": "sex", "as": "category", "category": "male", "mean": 0.5, "sd": 0.5,
     "correlations": [0.3, -1]},
    {"variable": "dose", "as": "normal score", "mean": 0, "sd": 1, "correlations": [0.9, -0.25, 0.25]},
    {"variable": "dose", "as": "squared score", "mean": 1, "sd": 1.4, "correlations": [null, 0, 0, 0.1]}
  ]}]
}"""


def test_a_file_of_format_1_keeps_opening(tmp_path):
    (tmp_path / "old.json").write_text(FORMAT_1)
    study = tasp.Study(tmp_path / "old.json", tiers="year, sex < dose < death")
    (source,) = sources_of(study)
    assert source.extent == "summary of 103 rows, 5 imputations, weighted, in 31 clusters, dose randomised"
    assert study.notes[0] == "In 'old', something is odd: 'dose'."
    for view, r in ((View.VALUES, 0.3), (View.SCORES, 0.25)):
        found = source.associations(study.variables, "auto", view)([(0, 1, 0)], Budget())
        assert [np.tanh(found.estimate[0]), found.error[0], found.freedom[0]] == pytest.approx([r, 0.2, 30])


def test_init_lists_the_summaries_of_the_sites(site, tmp_path):
    tasp.init([site("east", chain(100)), site("west", chain(100, 1))], tmp_path / "joint.toml")
    assert tasp.Study.load(tmp_path / "joint.toml").variables == ("a", "b", "c", "d")


def test_a_summary_is_not_taken_for_rows(site):
    with pytest.raises(tasp.InputError, match="Write `summary` in place of `file`"):
        tasp.Study(tasp.Data(site("east", chain(100))))


def test_a_file_that_was_cut_short_is_refused(site):
    path = site("east", chain(100))
    path.write_text(path.read_text()[:-200])
    with pytest.raises(tasp.InputError, match="no whole summary"):
        tasp.Study(path)
