"""Each scenario must equal a separate solve, wherever it runs, and the comparisons must be right."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import InputError, Study
from tasp.analysis.whatif import work
from tasp.budget import Budget, OutOfTime
from tasp.exact.sat.search import Search
from tasp.independence.collect import collect_findings
from tests import reference
from tests.exact.studies import cohorts


def chain(tiers="A < B < C"):
    return Study({"all": list("ABC")}, oracle=["A --> B", "B --> C"], tiers=tiers)


def y_structure(tiers="A,B < C < D"):
    return Study({"all": list("ABCD")}, oracle=["A --> C", "B --> C", "C --> D"], tiers=tiers)


def measured(**options):
    """Rows from which other tiers draw other findings."""
    rng = np.random.default_rng(3)
    a, b, c, d, e = rng.normal(size=(5, 600))
    b += 0.5 * a
    c += 0.5 * b
    d += 0.4 * c + 0.4 * a
    e += 0.5 * d + 0.15 * b
    rows = pd.DataFrame({"A": a, "B": b, "C": c, "D": d, "E": e})
    halves = {"early": rows[:300].drop(columns="E"), "late": rows[300:].drop(columns="A")}
    return Study(halves, tiers="A < B,C < D,E", **options)


def assert_equal_to_solves(result, **options):
    for scenario in (result.baseline, *result.scenarios):
        assert scenario.consensus == tasp.solve(result.study.with_tiers(scenario.text), jobs=1, **options)


@pytest.mark.parametrize("seed", range(16))
def test_sweeps_against_brute_force(seed):
    study, rng = reference.random_study(seed), random.Random(seed)
    study = study.with_tiers(study.tiers if study.tiers.rank else [study.variables[:1]])
    options = {"repair": rng.choice(["default", "all"]), "slack": rng.choice([0, 0, 1])}
    result = tasp.whatif(study, sweep=True, jobs=1, **options)
    assert_equal_to_solves(result, **options)
    for scenario in rng.sample(result.scenarios, 3):
        expected, found = reference.answer(study.with_tiers(scenario.text), **options), scenario.to_dict()
        assert (found["pairs"], found["ancestors"]) == (expected.pairs, expected.ancestors)
        assert (found["cost"], found["pags"]) == (expected.cost, len(reference.classes(expected.solutions)))
    holds = {
        (a["x"], a["y"]): a["holds"] for a in reference.answer(study.with_tiers(None), **options).ancestors
    }
    assert set(result.forced) == {pair for pair in holds if holds[pair] == "always"}
    assert set(result.implied) == {
        (y, x) for x, y in holds if holds[x, y] == "never" and study.tiers.later(x, y)
    }


@pytest.mark.parametrize("engine", ["sat", "asp"])
@pytest.mark.parametrize("evidence", [*reference.EVIDENCE, "data"])
def test_each_scenario_equals_a_solve(evidence, engine):
    study = measured() if evidence == "data" else reference.random_study(5, evidence=evidence)
    study = study if evidence == "data" else study.with_tiers("A < B,C < D")
    result = tasp.whatif(study, ["D < A", None], move="B", engine=engine, jobs=1)
    assert_equal_to_solves(result, engine=engine)


@pytest.mark.parametrize(
    "plan", [{"sweep": True}, {"move": "v04"}, {"tiers": ["v09 < v00", "v01 < v02,v07"]}]
)
def test_reuse_changes_nothing_among_more_variables(plan):
    study = cohorts(10, 1)
    result = tasp.whatif(study, count=0, jobs=1, **plan)
    assert_equal_to_solves(result)
    untiered = tasp.solve(study.with_tiers(None), jobs=1)
    assert result.forced == tuple((a.x, a.y) for a in untiered.ancestors if a.holds == "always")


def test_a_sweep_encodes_once(monkeypatch):
    built, original = [], Search.__init__
    monkeypatch.setattr(Search, "__init__", lambda *args: built.append(original(*args)))
    assert len(tasp.whatif(cohorts(10, 1), sweep=True, count=0, jobs=1).scenarios) > 90
    assert len(built) == 1


def test_common_findings_are_those_of_no_tiers():
    study = measured()
    own = tasp.whatif(study, ["E < D < C < B < A"], jobs=1)
    common = tasp.whatif(study, ["E < D < C < B < A"], common_findings=True, jobs=1)
    assert (own.findings, own.comparable, common.findings, common.comparable) == (
        "own",
        False,
        "common",
        True,
    )
    findings = collect_findings(study.with_tiers(None), Budget()).items
    assert common.baseline.consensus.findings == common.scenarios[0].consensus.findings == findings
    assert "cannot be compared" in own.basis and "one set" in common.basis


def test_no_question_is_tested_twice():
    asked = []

    def test(*question):
        asked.append(question)
        return 0.001

    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 3)), columns=list("ABC"))
    study = Study({"all": rows}, test=test, tiers="A < B < C")
    tasp.whatif(study, sweep=True, jobs=1)
    assert len(asked) == 6


def test_a_move_visits_every_place_in_order():
    result = tasp.whatif(y_structure(), move="A", jobs=1)
    assert [scenario.text for scenario in result.scenarios] == [
        "A < B < C < D",
        "A,B < C < D",
        "B < A < C < D",
        "B < A,C < D",
        "B < C < A < D",
        "B < C < A,D",
        "B < C < D < A",
    ]


def test_a_sweep_has_each_move_and_merge_once():
    texts = [scenario.text for scenario in tasp.whatif(chain(), sweep=True, jobs=1).scenarios]
    moves = ["B < A < C", "B < A,C", "B < C < A", "A < C < B", "A,C < B", "C < A < B"]
    assert sorted(texts) == sorted([*moves, "A,B < C", "A < B,C"])


def test_changes_appear_vanish_and_flip():
    result = tasp.whatif(chain("A < B,C"), ["C < B < A", None, "A < B,C"], jobs=1)
    backwards, untiered, same = ({str(c): c.kind for c in s.changes} for s in result.scenarios)
    assert backwards["B causes A: was never, now always"] == "flips"
    assert backwards["B, C: was -->, now <-- or <->"] == "flips"
    assert untiered["B causes C: was always, now sometimes"] == "vanishes"
    assert set(untiered.values()) == {"vanishes"}
    assert not same
    gained = tasp.whatif(chain(None), ["A < B,C"], jobs=1).scenarios[0].changes
    assert {change.kind for change in gained} == {"appears"}
    assert len(gained) == len(untiered)


@pytest.mark.parametrize("seed", range(6))
def test_surviving_and_at_stake_against_brute_force(seed):
    study = reference.random_study(seed, evidence="oracle", knowledge=False).with_tiers("A < B,C < D")
    result = tasp.whatif(study, sweep=True, count=0, jobs=1)
    free = reference.answer(study.with_tiers(None)).solutions

    def solutions(scenario):
        mags = (mag for mag in free if reference.meets_knowledge(mag, scenario.consensus.study))
        return [tasp.MAG(mag.edges, study.variables) for mag in mags]

    everywhere = [mag for scenario in (result.baseline, *result.scenarios) for mag in solutions(scenario)]
    assert all(claim.holds_in(mag) for claim in result.surviving for mag in everywhere)
    assert {(c.x, c.y) for c in result.surviving if c.link == "causes"} == {
        (x, y) for x, y in permutations("ABCD", 2) if len({x in m.ancestors(y) for m in everywhere}) == 1
    }
    for assumption in result.assumptions:
        varied = [mag for at in assumption.scenarios for mag in solutions(result.scenarios[at])]
        for claim in assumption.at_stake:
            assert all(map(claim.holds_in, solutions(result.baseline)))
            assert not all(map(claim.holds_in, varied))


def test_assumptions_are_ranked_by_what_rests_on_them():
    study = Study({"all": list("ABCZ")}, oracle=["A --> B", "B --> C"], tiers="A < B,C,Z")
    ranked = tasp.whatif(study, sweep=True, jobs=1).assumptions
    stakes = [len(assumption.at_stake) for assumption in ranked]
    assert stakes == sorted(stakes, reverse=True)
    assert "B --> C" in map(str, ranked[0].at_stake)
    assert (ranked[-1].variable, ranked[-1].at_stake) == ("Z", ())


def test_only_all_scenarios_together_make_a_study_inconsistent():
    result = tasp.whatif(y_structure("D < C"), ["C < D", "D < A,C"], jobs=1)
    assert (result.status, result.baseline.status) == ("complete", "inconsistent")
    assert [(s.status, s.pags, s.changes) for s in result.scenarios] == [
        ("complete", 1, ()),
        ("inconsistent", 0, ()),
    ]
    assert result.forced == (("C", "D"),)
    assert tasp.whatif(y_structure("D < C"), ["D < A,C"], jobs=1).status == "inconsistent"


def test_a_count_that_stops_is_not_shown_as_a_count(monkeypatch):
    study = Study({"one": list("AB"), "two": list("BC")}, oracle=["A --> B", "B --> C"])
    total = tasp.pags(study, count=True, jobs=1).count

    def counted(**options):
        result = tasp.whatif(study, [None], jobs=1, **options)
        return result.status, result.scenarios[0].pags, result.scenarios[0].more_pags_than

    assert counted() == counted(count=total) == ("complete", total, None)
    assert counted(count=total - 1) == ("complete", None, total - 1)
    assert counted(count=0) == ("complete", None, None)

    def too_slow(*_):
        raise OutOfTime

    monkeypatch.setattr(work, "_count", too_slow)
    assert counted() == ("complete", None, None)
    assert counted(count=total) == ("partial", None, None)


@pytest.mark.parametrize("checks", [0, 3, 60, 150, 400])
def test_a_partial_answer_is_sound(checks, monkeypatch):
    study = cohorts(7, 2)
    whole = tasp.whatif(study, sweep=True, count=0, jobs=1)
    clock = iter(range(checks, -(10**9), -1))
    monkeypatch.setattr(Budget, "remaining", property(lambda _: None if next(clock) > 0 else 0.0))
    part = tasp.whatif(study, sweep=True, count=0, jobs=1)
    assert part.status == "partial"
    assert set(part.forced) <= set(whole.forced)
    assert (part.all_forced, whole.all_forced) == (False, True)
    for some, every in zip((part.baseline, *part.scenarios), (whole.baseline, *whole.scenarios), strict=True):
        assert some.status in ("partial", every.status)
        for p, q in zip(some.consensus.pairs, every.consensus.pairs, strict=False):
            assert set(p.possible) <= set(q.possible) <= set(p.options)
        for a, b in zip(some.consensus.ancestors, every.consensus.ancestors, strict=False):
            assert a.holds in ("undecided", b.holds)
        assert {(c.about, c.x, c.y) for c in some.changes} <= {(c.about, c.x, c.y) for c in every.changes}


@pytest.mark.parametrize("study", [measured, lambda: cohorts(7, 2)], ids=["data", "oracle"])
def test_the_answer_is_the_same_wherever_it_runs(study):
    options = {"move": study().variables[1:3]}
    alone = tasp.whatif(study(), jobs=1, **options)
    with ThreadPoolExecutor(3) as threads:
        assert tasp.whatif(study(), executor=threads, **options) == alone
    assert tasp.whatif(study(), jobs=2, **options).to_dict() == alone.to_dict()


def test_an_interrupted_sweep_resumes_without_repeating_work(tmp_path, monkeypatch):
    study, saved, solved = measured(), tmp_path / "sweep.jsonl", []
    whole = tasp.whatif(study, [None], move="C", jobs=1)
    original = work.Desk.solve

    def solve(desk, variant, budget):
        solved.append(str(variant.tiers))
        if len(solved) == 4:
            raise KeyboardInterrupt
        return original(desk, variant, budget)

    monkeypatch.setattr(work.Desk, "solve", solve)
    with pytest.raises(KeyboardInterrupt):
        tasp.whatif(study, [None], move="C", jobs=1, checkpoint=saved)
    assert tasp.whatif(study, [None], move="C", jobs=1, checkpoint=saved) == whole
    assert len(solved) == len(set(solved)) + 1
    solved.clear()
    tasp.whatif(measured(alpha=0.2), [None], jobs=1, checkpoint=saved)
    assert len(solved) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "nothing to compare"),
        ({"move": "AA"}, "Cannot move 'AA'.* Did you mean 'A'"),
        (
            {"tiers": ["A < B", "A < < B"]},
            r"Scenario 2: Cannot read the tiers.*\n  A < < B\n      \^\nWrite tiers",
        ),
        ({"tiers": "A < Q"}, "'Q', which no dataset measures"),
        ({"tiers": 3}, "Give a list"),
        ({"sweep": True, "count": -1}, "Cannot count PAGs up to -1"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        tasp.whatif(chain(), **options)


def test_a_sweep_needs_tiers():
    with pytest.raises(InputError, match="it has none"):
        tasp.whatif(chain(None), sweep=True)
