"""The steps of an explanation, the findings that lost to it, and its words for a firm verdict."""

import re
from itertools import permutations
from typing import get_args

import pytest

import tasp
from tasp import Knowledge, Statement, Study
from tasp.analysis.claims import Claim
from tasp.analysis.explain import rules
from tasp.analysis.explain.premises import binding
from tasp.answer.grade import if_truly_zero
from tasp.budget import Budget
from tasp.exact.problem import make_problem
from tasp.findings.collect import collect_findings
from tests import reference
from tests.cohorts import cohorts


def words(result):
    return " ".join(str(result).split())


def whole(*edges, **options):
    return Study([tasp.ADMG(edges).nodes], oracle=edges, **options)


def said(*statements, **options):
    return Study(
        {"paper": [Statement(x, y, given, independent=v) for x, y, given, v in statements]}, **options
    )


@pytest.mark.parametrize(
    ("study", "claim", "kinds"),
    [
        (whole("A --> B", "B --> C", tiers="A < B"), "B causes C", ["tier", "non-collider"]),
        (whole("A --> C", "B --> C"), "C does not cause A", ["blocked"]),
        (said(("A", "B", (), True), ("A", "B", ("C",), False)), "C does not cause A", ["collider"]),
        (whole("A --> B", knowledge=Knowledge(exogenous=["A"])), "A causes B", ["exogenous"]),
        (whole("A --> B", "B --> C"), "A not adjacent C", ["separation"]),
        (whole("A --> B", tiers="A < B"), "A o-> B", ["edge", "tier", "edge"]),
        (
            Study(
                [["A", "B"], ["B", "C"]],
                oracle=["A --> B", "B --> C"],
                knowledge=Knowledge(causes=[("A", "B"), ("B", "C")]),
            ),
            "A causes C",
            ["knowledge", "knowledge", "chain"],
        ),
    ],
)
def test_the_usual_steps(study, claim, kinds):
    result = tasp.explain(study, claim)
    assert [step.kind for step in result.steps] == kinds
    assert {at for step in result.steps for at in step.reasons} == set(range(len(result.reasons)))
    assert result.steps[-1].text.endswith(f"{result.claim}.") and result.steps[-1].text in words(result)


def test_the_rules_conclude_only_what_every_solution_has():
    used = set()
    for seed in range(90):
        study = reference.random_study(seed, evidence=("oracle", "statements")[seed % 2])
        study = study if seed < 60 else reference.with_unconfounded(study, seed)
        problem = make_problem(study, collect_findings(study, Budget()))
        concluded = rules.Deduction(problem, binding(problem), Budget()).best
        used |= {inference.rule for inference in concluded.values()}
        for mag in reference.answer(study).solutions:
            for kind, a, b in concluded:
                assert reference.believes(mag, kind, study.variables[a], study.variables[b])
    assert used == set(get_args(rules.Rule)) - {"trial"}


def test_a_step_that_the_solver_refutes_is_not_shown(monkeypatch):
    """The faulty rule forgets that the path may run through the separator."""
    study = whole("A --> B", "B --> C", tiers="C < B")
    assert tasp.explain(study, "A does not cause C").steps
    monkeypatch.setattr(rules.Deduction, "_avoiding", lambda *_: ())
    result = tasp.explain(study, "A does not cause C")
    assert result.reasons and not result.steps


def test_with_no_short_argument_the_list_stands_alone_and_is_counted_as_listed():
    separations = [("genes", "sleep", ("bmi",), True), ("genes", "sleep", ("sbp",), True)]
    study = said(*separations, ("genes", "sleep", (), False), tiers="genes < bmi < sbp < sleep")
    result = tasp.explain(study, "bmi causes sbp")
    assert result.holds and not result.steps
    (count,) = re.findall(r"follows from (\d+) reason", str(result))
    assert int(count) == len(re.findall(r"^    - ", str(result), re.MULTILINE)) < len(result.reasons)


def test_a_contrary_test_is_shown_and_an_unrelated_one_is_not():
    tests = [("diet", "bmi", (), 1e-9), ("bmi", "sbp", (), 1e-9), ("diet", "sbp", (), 0.6)]
    tests += [("diet", "sbp", ("bmi",), 0.3)]
    tests += [(x.upper(), y.upper(), tuple(map(str.upper, given)), p) for x, y, given, p in tests]
    study = Study({"published": [Statement(x, y, given, p=p) for x, y, given, p in tests]})
    assert len(tasp.solve(study, jobs=1).always_dropped) == 2
    result = tasp.explain(study, "bmi does not cause sbp", jobs=1)
    (contrary,) = result.to_dict()["contrary"]
    assert contrary["text"].startswith("diet and sbp are independent given bmi")
    assert f"Given up, and contrary to these reasons - {contrary['text']}" in words(result)


def test_a_firm_denial_states_its_condition_and_its_bounds():
    study = Study({"all": cohorts(rows=5000)["first"]})
    result = tasp.explain(study, "c does not cause a", firm=True, jobs=1)
    assert result.summary == f"Ruled out, {if_truly_zero()}: c causes a."
    assert tasp.explain(study, "c causes a", firm=True, jobs=1).summary == result.summary
    assert all(re.search(r"r = -?0\.\d+, at (most|least) 0\.\d+", reason.text) for reason in result.reasons)
    assert "suggested" in words(tasp.explain(study, "c does not cause a", jobs=1))
    for x, y in permutations("acd", 2):
        assert "certain" not in words(tasp.explain(study, Claim(x, "causes", y), firm=True, jobs=1)).lower()
    by_tiers = tasp.explain(study.with_tiers("c < d"), "d does not cause c", firm=True, jobs=1)
    assert by_tiers.summary == "Assumed, and not shown by the data: d does not cause c."


def test_a_firm_finding_that_was_set_aside_is_shown():
    study = Study({"all": cohorts(rows=5000)["first"]}, knowledge=Knowledge(causes=[("a", "b")]))
    for claim in (None, "a causes b"):
        result = tasp.explain(study, claim, firm=True, jobs=1)
        assert "a and b are independent" in str(result.contrary[0]) and str(result.contrary[0]) in words(
            result
        )


def test_an_open_claim_points_to_plan():
    assert "tasp plan STUDY 'A causes B'" in words(tasp.explain(whole("A --> B"), "A causes B"))
