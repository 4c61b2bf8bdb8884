"""`plan`, against the definition applied to every solution."""

import random
from itertools import permutations

import pytest

import tasp
from tasp.analysis.claims import Claim
from tasp.analysis.plan import planner
from tests import command_line, reference
from tests.analysis import definitions
from tests.cohorts import cohort_files
from tests.conftest import shared_cases
from tests.exact import studies

CHAIN = tasp.Study([["A", "B"], ["B", "C"]], oracle=["A --> B", "B --> C"], tiers="A < B < C")


def check_some_claims(study, mags, seed, **options):
    rng, names = random.Random(seed), study.variables
    links = ("causes", "causes", "-->", "<->", "o->", "adjacent")
    claims = [Claim(x, link, y, rng.random() < 0.2) for x, y in permutations(names, 2) for link in links]
    claims = [claim for claim in claims if len({definitions.meets(mag, claim) for mag in mags}) == 2]
    for claim in rng.sample(claims, min(2, len(claims))):
        barred, most = rng.sample(names, rng.choice((0, 0, 1))), rng.choice((3, 99, 99))
        result = tasp.plan(study, claim, unmeasurable=barred, max_variables=most, jobs=1, **options)
        assert result.status == "complete"
        definitions.check_search(result, mags, [name for name in names if name not in barred], most)
        proposed = rng.sample(names, rng.randint(2, len(names)))
        (design,) = tasp.plan(study, claim, measure=proposed, jobs=1, **options).designs
        definitions.check_design(design, mags, claim)
        assert (bool(design.confirming), bool(design.refuting)) == (design.can_confirm, design.can_refute)


@pytest.mark.parametrize("seed", range(16))
def test_random_studies(seed):
    study, options = reference.random_study(seed), [{}, {"slack": 1}, {"repair": "all"}][seed % 3]
    if mags := reference.answer(study, **options).solutions:
        check_some_claims(study, mags, seed, **options)
    else:
        assert tasp.plan(study, "A causes B").status == "inconsistent"


@pytest.mark.parametrize("case", shared_cases("exact.jsonl")[::8])
def test_shared_cases(case, load):
    study = load(case["study"])
    check_some_claims(study, definitions.solutions_of(study, case), case["name"])


def test_a_discriminating_path_tells_solutions_apart():
    """The two solutions have the same skeleton and unshielded colliders, and differ only in B --> Y."""
    apart = [("X", "B"), ("X", "Y")]
    known = tasp.Knowledge(
        required=["X --> Q", "Q <-> B", "Q --> Y"], adjacent=[("B", "Y")], not_adjacent=apart
    )
    study = tasp.Study([["X", "Q"], ["B", "Y"]], oracle=["X --> Q", "B --> Y"], knowledge=known)
    assert tasp.mags(study, count=True).count == 2
    assert tasp.plan(study, "B --> Y", measure=study.variables).designs[0].settles == "always"


def test_a_settled_claim_needs_nothing():
    result = tasp.plan(CHAIN, "C causes A")
    assert (result.holds, [(d.variables, d.settles) for d in result.designs]) == ("never", [((), "always")])


def test_where_no_dataset_helps_it_names_the_tier_and_the_experiment():
    result = tasp.plan(tasp.Study([["A", "B"]], oracle=["A --> B"]), "A causes B")
    assert (result.designs, result.everything.settles) == ((), "never")
    assert list(map(str, result.remedies)) == [
        "An experiment that sets A at random and measures B",
        "Knowing that B comes before A",
    ]


def test_costs_order_the_sets():
    edges = ["I --> X", "J --> X", "X --> Y"]
    study = tasp.Study([["I", "J", "X"], ["X", "Y"]], oracle=edges, tiers="I,J < X < Y")
    for dear, cheap in permutations("IJ"):
        designs = tasp.plan(study, "X causes Y", cost={dear: 7.5}).designs
        assert designs[0].variables == (cheap, "Y")
        assert [design.cost for design in designs] == sorted(design.cost for design in designs)
        assert designs[-1].cost > 7.5


def test_a_search_that_skips_sets_says_so_and_stays_right(monkeypatch):
    monkeypatch.setattr(planner, "_MOST_SETS", 1)
    result = tasp.plan(CHAIN, "B causes C")
    assert result.reach == 1 and result.designs
    for design in result.designs:
        definitions.check_design(design, reference.answer(CHAIN).solutions, result.claim)


def test_too_many_outcomes_are_not_taken_for_never(monkeypatch):
    monkeypatch.setattr(planner, "_GLANCE", 1)
    monkeypatch.setattr(planner, "_PATIENCE", 1)
    study, barred = studies.no_evidence(5), ["v00", "v01"]
    result = tasp.plan(study, "v00 causes v01", unmeasurable=barred)
    assert (result.status, result.everything.settles) == ("partial", "undecided")
    result = tasp.plan(study, "v00 causes v01", unmeasurable=barred, time_limit=1000)
    assert (result.status, result.everything.settles, result.reach) == ("complete", "never", None)


def test_a_time_limit_leaves_the_set_undecided():
    result = tasp.plan(CHAIN, "B causes C", measure=["A", "C"], time_limit=0)
    assert (result.status, result.designs[0].settles) == ("partial", "undecided")


def test_twins_in_a_study_too_large_to_list():
    study = studies.cohorts(15, 1)
    answer = tasp.solve(study, jobs=1)
    x, y = next((a.x, a.y) for a in answer.ancestors if a.holds == "sometimes")
    measure = {x, y, *study.variables[-3:]}
    one, other = tasp.plan(study, (x, "causes", y), measure=measure, jobs=1).designs[0].twins
    assert x in one.ancestors(y) and x not in other.ancestors(y)
    for variables in (measure, *(dataset.variables for dataset in study.datasets)):
        assert one.to_mag(variables).is_markov_equivalent(other.to_mag(variables))
    assert not any(study.tiers.later(a, b) for b in one.nodes for a in one.ancestors(b))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": ["A", "Bb"]}, "Did you mean 'B'"),
        ({"measure": []}, "is empty"),
        ({"measure": ["A"], "unmeasurable": ["A"]}, "both to be measured"),
        ({"measure": ["A"], "max_variables": 2}, "bounds a search"),
        ({"max_variables": 0}, "whole number"),
        ({"cost": {"A": -1}}, "0 or more"),
        ({"cost": {"D": 1}}, "no dataset measures"),
        ({"cost": [1]}, "by name"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(tasp.InputError, match=message):
        tasp.plan(CHAIN, "B causes C", **options)


def test_the_command(tmp_path):
    start = ["plan", *cohort_files(tmp_path), "d causes e", "--firm"]
    spellings = [["a", "d", "e"], ["a,d", "e"], ["a", "--measure", "d", "e"]]
    answers = [command_line.tasp(*start, "--measure", *words, "--json").json for words in spellings]
    assert answers[0] == answers[1] == answers[2]
    assert answers[0]["designs"][0]["variables"] == ["a", "d", "e"]
    for flags in (["--measure", "a", "d", "e"], ["--unmeasurable", "a", "b", "--cost", "c=2", "d=3"]):
        outcome = command_line.tasp(*start, *flags)
        assert outcome.status == 0 and "comes out right" in " ".join(outcome.out.split())
    assert "Write it like" in command_line.tasp(*start, "--cost", "c").err
    assert "then a claim" in command_line.tasp(*start[:2]).err


@pytest.mark.parametrize("seed", range(12))
def test_a_proposed_trial_is_judged_by_what_it_is_sure_to_show(seed):
    study, rng = reference.random_study(seed, evidence="oracle"), random.Random(seed)
    study.beliefs = ()
    mags, names = reference.answer(study).solutions, study.variables
    claims = [Claim(x, link, y, False) for x, y in permutations(names, 2) for link in ("causes", "adjacent")]
    claims = [claim for claim in claims if len({definitions.meets(mag, claim) for mag in mags}) == 2]
    for claim in rng.sample(claims, min(5, len(claims))):
        x, measure = rng.choice([claim.x, *names]), sorted(rng.sample(names, 3))
        before, said = [v for v in measure if study.tiers.later(x, v)], {}
        for mag in mags:
            outcome = definitions.shown(mag, before), *(mag.causes(x, y) for y in measure)
            said.setdefault(outcome, set()).add(definitions.meets(mag, claim))
        (design,) = tasp.plan(study, claim, measure=measure, randomise=x, jobs=1).designs
        assert design.variables == tuple(sorted({x, *measure}))
        assert (design.can_confirm, design.can_refute) == ({True} in said.values(), {False} in said.values())
        assert (design.settles == "always") == ({True, False} not in said.values())


def test_a_trial_settles_what_no_cohort_can():
    study = tasp.Study([["X", "Y"]], oracle=["X --> Y"], tiers="X < Y")
    assert tasp.plan(study, "X causes Y").everything.settles == "never"
    result = tasp.plan(study, "X causes Y", randomise=["X"])
    assert result.summary.startswith("A trial of X that measures X, Y settles the claim")
    assert result.designs[0].confirming.sentences == ["X and Y are dependent, with X set at random"]
    assert result.designs[0].refuting.sentences == ["X and Y are independent, with X set at random"]
