"""What makes a finding firm."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tasp
from experiments.simulate import random_world
from tasp import Knowledge, Statement, Study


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


def test_few_rows_rule_nothing_out_and_the_answer_says_how_many_would():
    few = firm(y_structure(250, seed=2))
    assert not separations(few)
    assert "about 1,300 rows" in few.to_dict()["firm"]["shortfalls"][0]
    assert ("a", "d", ("c",)) in separations(tasp.solve(few.study, firm=True, smallest_effect=0.3))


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
