"""What makes a finding firm."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tasp
from experiments.simulate import random_world
from tasp import Knowledge, Statement, Study
from tasp.budget import Budget
from tasp.findings.firm import inseparable, levels, separators
from tasp.findings.firm.collect import FIRM_P, firm_candidates
from tasp.findings.firm.doubts import Doubts


def y_structure(rows=3000, seed=1):
    """a --> c <-- b, and c --> d."""
    rng = np.random.default_rng(seed)
    a, b, *noise = rng.normal(size=(4, rows))
    c = a + b + noise[0]
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": c + 2 * noise[1]})


def firm(data, **options):
    return tasp.solve(Study(data, **options), firm=True, jobs=1)


def separations(answer):
    return {(f.x, f.y, f.given) for f in answer.findings if f.relation == "separated"}


def test_contrasts_make_a_cause_firm():
    answer = firm(y_structure())
    assert [answer.causes(*pair) for pair in ("cd", "ca", "ab", "ac")] == [
        "always",
        "never",
        "never",
        "sometimes",
    ]
    assert answer.pair("c", "d").possible == ("-->",)


def test_an_estimate_and_its_bound_are_those_of_a_partial_correlation():
    frame = y_structure()
    scores = frame.rank().sub(0.5).div(len(frame)).apply(stats.norm.ppf)
    precision = np.linalg.inv(scores[["a", "d", "c"]].corr())
    r = -precision[0, 1] / np.sqrt(precision[0, 0] * precision[1, 1])
    (finding,) = (f for f in firm(frame).findings if (f.x, f.y, f.given) == ("a", "d", ("c",)))
    assert finding.estimate == pytest.approx(r, abs=1e-6)
    assert finding.bound == pytest.approx(
        np.tanh(abs(np.arctanh(r)) + 1.645 / np.sqrt(len(frame) - 4)), abs=1e-4
    )


def test_few_rows_leave_a_pair_open_and_the_answer_says_how_many_would():
    few = firm(y_structure(450, seed=2))
    assert ("a", "d", ("c",)) not in separations(few)
    assert "about 1,300 rows" in few.to_dict()["firm"]["shortfalls"][0]
    assert ("a", "d", ("c",)) in separations(tasp.solve(few.study, firm=True, smallest_effect=0.2))


def test_a_u_shaped_effect_is_not_denied():
    rng = np.random.default_rng(0)
    x = np.abs(rng.normal(size=1500)).repeat(2) * np.tile([1, -1], 1500)
    frame = pd.DataFrame({"x": x, "y": x**2 + rng.normal(size=3000)})
    assert tasp.solve(Study(frame)).causes("x", "y") == "never"
    assert firm(frame).causes("x", "y") == "sometimes"


def test_the_faint_end_of_a_chain_is_not_denied():
    rng = np.random.default_rng(2)
    columns = [rng.normal(size=3000)]
    for _ in range(3):
        columns.append(0.25 * columns[-1] + rng.normal(size=3000))
    answer = tasp.solve(Study(pd.DataFrame(dict(zip("abcd", columns, strict=True))), tiers="a < b < c < d"))
    assert ("a", "d", ()) in separations(answer)
    assert answer.firm.causes("a", "d") != "never"


def test_datasets_whose_effects_cancel_separate_nothing():
    x, noise = np.random.default_rng(0).normal(size=(2, 3000))
    frames = {
        name: pd.DataFrame({"x": x, "y": sign * (0.1 * x + noise)})
        for name, sign in (("up", 1), ("down", -1))
    }
    assert not separations(firm(frames))


def test_data_that_contradict_the_knowledge_are_set_aside():
    answer = firm(y_structure(), knowledge=Knowledge(causes=[("a", "b")]))
    assert answer.status == "complete"
    assert ("separated", "a", "b") in {
        (f["relation"], f["x"], f["y"]) for f in answer.to_dict()["firm"]["set_aside"]
    }


@pytest.mark.parametrize("kind", ["categories", "missing", "imputed", "pooled"])
def test_every_kind_of_data(kind):
    frame, rng = y_structure(6000), np.random.default_rng(0)
    data = {
        "categories": frame.assign(a=pd.qcut(frame.a, 3, labels=["x", "y", "z"]).astype(str), b=frame.b > 0),
        "missing": frame.mask(rng.random(frame.shape) < 0.1),
        "imputed": {"one": [frame.assign(d=frame.d + rng.normal(0, 0.1, 6000)) for _ in range(3)]},
        "pooled": {f"part{k}": frame.iloc[k::20] for k in range(20)},
    }[kind]
    answer = firm(data)
    assert [answer.causes("c", "a"), answer.causes("c", "b"), answer.causes("a", "c")] == [
        "never",
        "never",
        "sometimes",
    ]


def test_a_test_without_sizes_separates_nothing_and_the_answer_says_so():
    answer = firm(y_structure(), test=tasp.causal_learn_test("fisherz"), knowledge=Knowledge(exogenous=["a"]))
    assert (separations(answer), answer.causes("a", "d")) == (set(), "always")
    assert "makes no separation firm" in answer.to_dict()["firm"]["shortfalls"][0]


def test_a_cap_on_conditioning_sets_holds():
    answer = firm(y_structure(), max_given=0)
    assert {(f.given, f.relation == "inseparable") for f in answer.findings} == {((), False)}


def test_of_statements_only_plain_ones_and_clear_dependences_are_firm():
    statements = [
        Statement("A", "B", p=0.9),
        Statement("A", "C", p=1e-5),
        Statement("B", "C", p=0.005),
        Statement("A", "D", independent=True),
    ]
    assert {(f.x, f.y) for f in firm({"tests": statements}).findings} == {("A", "C"), ("A", "D")}


@pytest.mark.parametrize("seed", range(4))
def test_neither_order_nor_names_nor_engine_matter(seed):
    world = random_world("cohort", 9, seed)
    frames, rng = world.frames(4000, mixed=seed % 2), np.random.default_rng(seed)
    new = dict(zip(world.variables, (f"w{k}" for k in rng.permutation(9)), strict=True))
    shuffled = {
        f"other{-number}": frame.sample(frac=1, random_state=0).iloc[:, ::-1].rename(columns=new)
        for number, frame in enumerate(reversed(frames.values()))
    }
    first = firm(frames, tiers=world.tiers)
    study = Study(shuffled, tiers=[[new[v] for v in tier] for tier in world.tiers.values()])
    second = tasp.solve(study, firm=True, engine="asp", jobs=1)
    assert separations(first)
    assert all(second.causes(new[a.x], new[a.y]) == a.holds for a in first.ancestors)
    assert all(second.pair(new[p.x], new[p.y]).possible == p.possible for p in first.pairs)


def exactly(rows=2000, **equations):
    """Return a table whose sample has exactly these coefficients, each variable with noise of variance 1."""
    noise = np.random.default_rng(0).normal(size=(rows, len(equations)))
    noise = np.linalg.qr(noise - noise.mean(axis=0))[0].T * np.sqrt(rows)
    columns = {}
    for (name, slopes), own in zip(equations.items(), noise, strict=True):
        columns[name] = own + sum(slope * columns[cause] for cause, slope in slopes.items())
    return pd.DataFrame(columns)


def claims(data, **options):
    found = firm_candidates(Study(data, **options), 0.1, Budget(jobs=1))
    return {(f.relation.value, f.x, f.y, *f.given) for f in found.items}


def trial(rows, untreated, treated):
    deaths = np.r_[np.arange(rows) < untreated, np.arange(rows) < treated] * 1
    return firm(pd.DataFrame({"drug": np.repeat([0, 1], rows), "death": deaths}), tiers="drug < death")


@pytest.mark.parametrize("counts", [(1000, 10, 20), (1000, 10, 10), (5000, 1, 4), (20_000, 100, 125)])
def test_few_deaths_rule_out_no_effect(counts):
    answer = trial(*counts)
    assert answer.causes("drug", "death") == "sometimes"
    assert "too few cases" in answer.grounds.shortfalls[0]


def test_an_open_doubled_risk_is_shown_as_its_odds_ratio():
    assert "odds ratio = 2.02, 95% CI 0.94 to 4.34" in trial(1000, 10, 20).grounds.shortfalls[0]


def test_many_deaths_rule_out_an_effect_and_state_the_odds_ratio():
    answer = trial(20_000, 500, 510)
    (finding,) = answer.findings
    ratio, reach = 510 * 19_500 / 500 / 19_490, 1.96 * np.sqrt(1 / 500 + 1 / 510 + 1 / 19_500 + 1 / 19_490)
    expected = {"estimate": ratio, "low": ratio * np.exp(-reach), "high": ratio * np.exp(reach)}
    assert answer.causes("drug", "death") == "never"
    contrast = finding.to_dict()["contrast"]
    assert (contrast.pop("measure"), contrast) == ("odds ratio", pytest.approx(expected, rel=1e-4))
    assert "odds ratio = 1.02, 95% CI 0.90 to 1.16" in str(finding)


@pytest.mark.parametrize(
    ("tiers", "words"), [("arm < y", "difference in SDs of y"), ("y < arm", "odds ratio per SD of y")]
)
def test_a_contrast_follows_the_tiers_and_names_its_levels(tiers, words):
    frame = pd.DataFrame({"arm": ["drug", "placebo"] * 1000, "y": np.arange(1000.0).repeat(2)})
    (finding,) = firm(frame, tiers=tiers).findings
    assert finding.contrast == f"{words} for arm placebo against drug"


def test_a_rare_exposure_needs_enough_exposed_people():
    def verdict(every):
        frame = pd.DataFrame({"x": (np.arange(6000) % every == 1) * 1, "y": np.arange(6000.0)})
        return firm(frame, tiers="x < y").causes("x", "y")

    assert (verdict(200), verdict(3)) == ("sometimes", "never")


@pytest.mark.parametrize("seed", range(8))
def test_unrelated_columns_change_no_verdict(seed):
    rng = np.random.default_rng(seed)
    faint, noise = rng.normal(size=(2, 2000, 6))
    for column in range(6):
        faint[:, column] += 0.12 * faint[:, :column].sum(axis=1)
    x = rng.normal(size=2000)
    pair = pd.DataFrame({"x": x, "y": 0.03 * x + rng.normal(size=2000)})
    wide = pair.join(pd.DataFrame(faint).add_prefix("f"))
    tables = pair, wide, wide.join(pd.DataFrame(noise).add_prefix("n"))
    assert len({("separated", "x", "y") in claims(table, tiers="x < y") for table in tables}) == 1


def test_only_linked_variables_count_towards_the_largest_pool():
    def joined(count, slope):
        others = {f"c{k}": {"x": slope} for k in range(count)}
        return ("inseparable", "x", "y") in claims(exactly(x={}, y={"x": 1}, **others))

    most = inseparable.LARGEST_POOL
    assert [joined(most, 0.3), joined(most + 1, 0.3), joined(most + 5, 0)] == [True, False, True]


def test_no_separator_is_larger_than_a_blanket():
    def separated(count):
        causes = {f"c{k:02}": {} for k in range(count)}
        frame = exactly(8000, **causes, x=dict.fromkeys(causes, 1), y=dict.fromkeys(causes, 1))
        return ("separated", "x", "y", *causes) in claims(frame, tiers="c* < x < y")

    assert [separated(separators.LARGEST_BLANKET + more) for more in (0, 1)] == [True, False]


@pytest.mark.parametrize(("z", "claim"), [(1.8, "separated"), (2.1, None), (3.15, None), (3.45, "connected")])
def test_the_levels_of_a_separation_and_of_a_dependence(z, claim):
    assert claims(exactly(4000, x={}, y={"x": z / 4000**0.5})) == ({(claim, "x", "y")} if claim else set())


def test_a_p_value_without_a_size_has_the_same_level():
    assert 2 * stats.norm.sf(levels.DEPENDENT) == pytest.approx(FIRM_P, rel=0.05)


@pytest.mark.parametrize(("errors", "separated"), [(10, False), (13, True)])
def test_the_links_of_a_pair_must_stand_out(errors, separated):
    frame = exactly(x={}, y={}, a={"x": np.sinh(errors / 2000**0.5)})
    assert (("separated", "x", "y") in claims(frame)) == separated


def test_the_links_of_its_neighbours_must_stand_out_too():
    frame = exactly(x={}, y={}, a={"x": 0.35}, b={"a": 0.1}, c={"a": 0.1})
    assert ("separated", "x", "y") in claims(frame[["x", "y", "a"]])
    assert ("separated", "x", "y") not in claims(frame)


CANCELLED = {"x": {}, "m": {"x": 0.7}, "y": {"m": 0.7, "x": -0.49}}
DOUBTED = {
    "chained": (False, (), {"x": {}, "a": {"x": 0.3}, "b": {"a": 0.3}, "y": {"b": 0.3}}, "x < a < b < y"),
    "_may_follow": (True, (), CANCELLED, "x < m < y"),
    "bridged": (
        False,
        ("c",),
        {"c": {}, "x": {"c": 1}, "m": {"x": 0.7}, "y": {"c": 1, "m": 0.7, "x": -0.49}},
        "c < x < m < y",
    ),
    "has_idle_member": (
        False,
        ("a", "b"),
        {"a": {}, "b": {}, "x": {"a": 1, "b": 0.36}, "y": {"a": 1, "b": 0.36}},
        "a, b < x < y",
    ),
}


@pytest.mark.parametrize("doubt", DOUBTED)
def test_each_doubt_alone_stops_a_separation(doubt, monkeypatch):
    without, given, equations, tiers = DOUBTED[doubt]
    frame, claim = exactly(3000, **equations), ("separated", "x", "y", *given)
    assert claim not in claims(frame, tiers=tiers)
    monkeypatch.setattr(Doubts, doubt, lambda *_: without)
    assert claim in claims(frame, tiers=tiers)
