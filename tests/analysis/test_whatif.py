"""Each scenario must equal a separate solve, wherever it runs, and the comparisons must be right."""

import json
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import InputError, Study
from tasp.analysis.whatif import compare, work
from tasp.budget import Budget, OutOfTime
from tasp.evidence.sources import is_fallible
from tasp.exact.sat.search import Search
from tasp.findings.collect import collect_findings
from tasp.output.scenarios import surviving_news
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
        reference.suggested_part(found, same=not is_fallible(study))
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


def test_a_sweep_encodes_once_and_once_more_for_no_tiers(monkeypatch):
    built, original = [], Search.__init__
    monkeypatch.setattr(Search, "__init__", lambda *args: built.append(original(*args)))
    assert len(tasp.whatif(cohorts(10, 1), sweep=True, count=0, jobs=1).scenarios) > 90
    assert len(built) == 2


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

    monkeypatch.setattr(compare, "_COUNTING_WORK", 10)
    assert counted() == ("complete", None, None)
    assert counted(count=total) == ("complete", total, None)

    def too_slow(*_):
        raise OutOfTime

    monkeypatch.setattr(work, "_count", too_slow)
    assert counted() == counted(count=total) == ("partial", None, None)


def test_a_complete_answer_ends_its_rations_at_the_same_point_however_it_runs(monkeypatch):
    monkeypatch.setattr(compare, "_COUNTING_WORK", 30_000)
    monkeypatch.setattr(compare, "_UNTIERED_WORK", 4_000)
    study = cohorts(10, 1)
    first = tasp.whatif(study, move="v04", jobs=1)
    assert (first.status, first.all_forced) == ("complete", False) and first.implied
    assert {scenario.pags is None for scenario in first.scenarios} == {True, False}
    with ThreadPoolExecutor(2) as threads:
        assert tasp.whatif(study, move="v04", engine="asp", executor=threads).to_dict() == first.to_dict()
    monkeypatch.setattr(compare, "_UNTIERED_SECONDS", 0)
    assert tasp.whatif(study, move="v04", count=0, jobs=1).status == "partial"


def test_a_scenario_that_was_not_started_takes_a_line():
    result = tasp.whatif(cohorts(10, 1), sweep=True, time_limit=0, jobs=1)
    entries = result.to_dict()["scenarios"]
    assert len(entries) > 90 and not any(entry["started"] for entry in entries)
    assert max(len(json.dumps(entry)) for entry in entries) < 400
    assert "no edges" not in str(result) and "not started" in str(result)


@pytest.mark.parametrize(
    "named",
    [
        {"backwards": "C < B < A", "free": None},
        {"backwards": [["C"], ["B"], ["A"]], "free": ""},
        ["backwards: C < B < A", "free:"],
    ],
)
def test_scenarios_take_names(named):
    result = tasp.whatif(chain(), named, jobs=1)
    assert [(s.label, str(s.tiers)) for s in result.scenarios] == [("backwards", "C < B < A"), ("free", "")]
    assert "With backwards" in str(result)


def test_what_could_be_read_as_tiers_is_never_taken_for_names():
    (scenario,) = tasp.whatif(chain(), {"early": "C", "late": ["A", "B"]}, jobs=1).scenarios
    assert (scenario.label, str(scenario.tiers)) == ("scenario 1", "C < A,B")
    study = Study([["A", "B", "A:B"]], oracle=[("A", "-->", "B"), ("B", "-->", "A:B")])
    assert tasp.whatif(study, ["A:B < A"], jobs=1).scenarios[0].tiers.groups == (("A:B",), ("A",))


@pytest.mark.parametrize("common", [False, True])
def test_tiers_against_a_forced_ordering_fit_worse_and_are_not_called_impossible(common):
    a, b, c, d = np.random.default_rng(1).normal(size=(4, 2000))
    rows = pd.DataFrame({"A": a, "B": b, "C": a + b + c, "D": a + b + c + d})
    study = Study({"all": rows}, tiers="A,B < C < D")
    result = tasp.whatif(study, {"reversed": "A,B < D < C", "free": ""}, common_findings=common, jobs=1)
    backwards, free = result.scenarios
    same = tasp.whatif(study, [backwards.text], common_findings=True, jobs=1).scenarios[0]
    assert ("C", "D") in result.forced and result.baseline.worse_by is None
    assert backwards.worse_by == same.cost - free.cost > 0
    assert f"fits worse by {backwards.worse_by:g}" in str(result) and "none of these" not in str(result)


def test_firm_scenarios_equal_firm_solves():
    result = tasp.whatif(measured(), ["E < D < C < B < A", None], firm=True, jobs=1)
    assert_equal_to_solves(result, firm=True)
    backwards = result.scenarios[0].consensus
    assert backwards.grounds == tasp.solve(backwards.study, firm=True, jobs=1).grounds
    assert backwards.findings and all(finding.weight is None for finding in backwards.findings)
    assert "These are firm answers" in str(result)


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
        ({"tiers": {"odd": "A < Q"}}, "Scenario 'odd': .*'Q', which no dataset measures"),
        ({"tiers": ["twice: A < B", "twice: B < A"]}, "'twice' is taken"),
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


def test_what_survives_by_assumption_alone_is_not_shown():
    knowledge = tasp.Knowledge(required=["A --> B"])
    study = Study([list("ABC")], oracle=["A --> B", "B --> C"], tiers="A < B < C", knowledge=knowledge)
    result = tasp.whatif(study, ["A < B,C"], jobs=1)
    shown = set(map(str, surviving_news(result)))
    assert shown == {"B --> C", "A and C are not adjacent", "A causes C", "B causes C", "C does not cause B"}
    assert {"A --> B", "C does not cause A"} <= set(map(str, result.surviving))
