"""Explanations against brute force: reasons must be true, enough, and each of them needed."""

import random
from dataclasses import replace
from itertools import combinations, permutations

import pytest

import tasp
from tasp import Knowledge, Statement, Study
from tasp.analysis.claims import Claim
from tasp.analysis.explain.premises import binding
from tasp.analysis.explain.subproblem import Prover
from tasp.budget import Budget
from tasp.exact.engine import Feature, Trait
from tasp.exact.optimum import Optimum
from tasp.exact.problem import make_problem
from tasp.exact.settings import Settings
from tasp.findings.collect import collect_findings
from tasp.findings.finding import Findings, in_order
from tasp.study.knowledge import Belief, BeliefKind
from tests import reference
from tests.exact.studies import cohorts

LINKS = ("-->", "<->", "o->", "adjacent", "causes")
COLLIDER = {"oracle": ["A --> C", "B --> C", "C --> D"]}


def finding_holds(finding, mag):
    given = finding.scope if finding.relation == "inseparable" else finding.given
    return reference.Claim(finding.relation.value, finding.x, finding.y, given).holds(mag)


def reason_holds(reason, mag):
    if reason.kind == "tiers":
        return not mag.causes(reason.y, reason.x)
    if reason.kind == "apart":
        return mag.edge(reason.x, reason.y) == "none"
    if reason.kind == "knowledge":
        return reference.believes(mag, reason.belief.kind.value, reason.belief.x, reason.belief.y)
    return any(finding_holds(finding, mag) for finding in reason.findings)


def claim_holds(claim, mag):
    edge = mag.edge(claim.x, claim.y)
    truth = {
        "causes": mag.causes(claim.x, claim.y),
        "adjacent": edge != "none",
        "o->": edge in ("-->", "<->"),
    }.get(claim.link, edge == claim.link)
    return truth != claim.negated


def assert_minimally_exclude(reasons, mags):
    """No MAG meets all the reasons, and for each reason some MAG meets all the others."""
    broken = {tuple(at for at, r in enumerate(reasons) if not reason_holds(r, mag)) for mag in mags}
    assert () not in broken
    assert broken >= {(at,) for at in range(len(reasons))}


def assert_each_step_follows(result, mags):
    for number, step in enumerate(result.steps):
        assert all(earlier < number for earlier in step.steps)
        for mag in mags:
            assert (
                claim_holds(step.claim, mag)
                or not all(claim_holds(result.steps[at].claim, mag) for at in step.steps)
                or not all(reason_holds(result.reasons[at], mag) for at in step.reasons)
            )
    if result.steps:
        assert all(claim_holds(result.steps[-1].claim, m) == claim_holds(result.claim, m) for m in mags)


@pytest.mark.parametrize("seed", range(32))
def test_claims_against_brute_force(seed):
    study, rng = reference.random_study(seed), random.Random(seed)
    options = {"repair": rng.choice(["default", "all"]), "slack": rng.choice([0, 0, 1])}
    solutions = reference.answer(study, **options).solutions
    mags = list(reference.all_mags(study.variables))
    claims = [
        Claim(x, link, y, negated)
        for x, y in permutations(study.variables, 2)
        for link in LINKS
        for negated in (False, True)
    ]
    rng.shuffle(claims)
    true = [claim for claim in claims if all(claim_holds(claim, mag) for mag in solutions)]
    for claim in [*sorted(true, key=lambda c: c.negated)[:2], *true[:1], *claims[:2]]:
        result = tasp.explain(study, claim, engine=rng.choice(["sat", "asp"]), jobs=1, **options)
        if not solutions:
            assert (result.status, result.holds) == ("inconsistent", None)
            continue
        assert (result.status, result.holds) == ("complete", claim in true)
        assert result.possible == any(claim_holds(claim, mag) for mag in solutions)
        if result.holds:
            assert result.minimal
            assert all(reason_holds(reason, mag) for reason in result.reasons for mag in solutions)
            assert_minimally_exclude(result.reasons, [mag for mag in mags if not claim_holds(claim, mag)])
            assert_each_step_follows(result, mags)
        else:
            witness = reference.Graph(study.variables, result.witness)
            assert witness.edges in [mag.edges for mag in solutions]
            assert not claim_holds(claim, witness)


@pytest.mark.parametrize("seed", range(2, 50, 4))
def test_each_finding_given_up_has_a_minimal_conflict(seed):
    study = reference.random_study(seed, evidence="weighted")
    solved, result = tasp.solve(study, jobs=1), tasp.explain(study, jobs=1)
    assert result.status == solved.status
    assert [conflict.finding for conflict in result.conflicts] == list(solved.dropped)
    for conflict in result.conflicts:
        keeping = [mag for mag in reference.all_mags(study.variables) if finding_holds(conflict.finding, mag)]
        assert_minimally_exclude(conflict.reasons, keeping)


def contradicted(seed):
    """A study with random tiers and knowledge, which are seldom true."""
    rng = random.Random(seed)
    a, b, c, d = rng.sample("ABCD", 4)
    edges = [(x, "-->", y) for x, y in combinations("ABCD", 2) if rng.random() < 0.5]
    knowledge = Knowledge(causes=[rng.sample("ABCD", 2) for _ in range(rng.randrange(3))])
    return Study({"all": list("ABCD")}, oracle=edges, tiers=[[a], [b, c], [d]], knowledge=knowledge)


def edited(study, edits):
    """Take variables out of their tiers, and remove beliefs."""
    study = study.with_tiers([[v for v in group if v not in edits] for group in study.tiers.groups])
    study.beliefs = tuple(belief for belief in study.beliefs if belief not in edits)
    return study


@pytest.mark.parametrize("seed", range(24))
def test_conflicts_and_mends_against_brute_force(seed):
    study = contradicted(seed)
    result = tasp.explain(study, jobs=1)
    assert result.status == reference.answer(study).status
    if result.status == "complete":
        assert not result.reasons and not result.mends
        return
    assert_minimally_exclude(result.reasons, reference.all_mags(study.variables))
    for size in range(1, 6):
        choices = combinations([*study.variables, *study.beliefs], size)
        if smallest := {frozenset(c) for c in choices if reference.answer(edited(study, c)).solutions}:
            break
    assert result.all_mends
    assert {frozenset(edit.subject for edit in mend.edits) for mend in result.mends} == smallest
    for mend in result.mends:
        mended = edited(study, [edit.subject for edit in mend.edits])
        assert reference.answer(mended.with_tiers(mend.tiers or mended.tiers)).solutions


def test_contradicting_statements_are_mended_by_removing_either():
    said = [Statement("A", "B", (), independent=truth) for truth in (True, False)]
    result = tasp.explain(Study({"one": said[:1], "two": said[1:]}))
    assert sorted(reason.text for reason in result.reasons) == [
        "A and B are dependent (two)",
        "A and B are independent (one)",
    ]
    assert [[edit.kind for edit in mend.edits] for mend in result.mends] == [["statement"]] * 2


def test_reasons_name_datasets_and_p_values():
    said = [Statement("A", "B", (), p=0.62), Statement("A", "C", (), p=0.001)]
    result = tasp.explain(Study({"trial": said}), "A not adjacent B")
    assert [reason.text for reason in result.reasons] == ["A and B are independent (trial; p = 0.62)"]


@pytest.mark.parametrize("seed", range(3))
def test_reasons_hold_up_among_more_variables(seed):
    """Proofs are found in small windows. A solver over all the variables must agree with them."""
    study = cohorts(8, seed)
    solved = tasp.solve(study, jobs=1)
    claims = [c for p in solved.pairs if (c := Claim.of_edges(p.x, p.y, p.options)) and not c.negated]
    assert claims
    for claim in claims[:3]:
        reasons = tasp.explain(study, claim, jobs=1).reasons
        assert follows(claim, reasons, study)
        assert not any(follows(claim, set(reasons) - {reason}, study) for reason in reasons)


def follows(claim, reasons, study):
    bare = study.with_tiers(None)
    bare.beliefs = tuple(Belief(BeliefKind.NOT_CAUSES, r.y, r.x) for r in reasons if r.kind == "tiers")
    # Under another name, an oracle's separators are not taken to be minimal.
    findings = in_order(replace(f, datasets=("reasons",)) for reason in reasons for f in reason.findings)
    x, y = map(study.variables.index, (claim.x, claim.y))
    edges = {
        "none": Feature(Trait.ABSENT, *sorted((x, y))),
        "<->": Feature(Trait.BIDIRECTED, *sorted((x, y))),
        "-->": Feature(Trait.DIRECTED, x, y),
        "<--": Feature(Trait.DIRECTED, y, x),
    }
    with Optimum(bare, Findings(findings), Settings("sat"), Budget()) as optimum:
        assert optimum.reach()
        return not any(optimum.engine.find([edges[edge]]) for edge in claim.opposite().edges)


@pytest.mark.parametrize("seed", range(6))
def test_windows_and_twins_change_no_verdict(seed):
    """Few premises leave most variables free, which is where the shortcuts apply."""
    study, rng = cohorts(7, seed, stages=4), random.Random(seed)
    problem = make_problem(study, collect_findings(study, Budget()))
    orders, facts = ([p for p in binding(problem) if p.kind == kind] for kind in ("order", "fact"))
    prover, whole, verdicts = Prover(problem, Budget()), Prover(problem, Budget()), set()
    for _ in range(60):
        premises = rng.sample(facts, rng.randint(1, 4))
        premises += [p for p in orders if rng.random() < rng.choice((0.2, 1, 1, 1, 1))]
        fact = problem.facts[premises[0].a]
        goal = Feature(rng.choice([Trait.ABSENT, Trait.ABSENT, Trait.ANCESTOR]), fact.x, fact.y)
        core = prover.core(premises, goal)
        assert (core is None) == (whole.graph(premises, goal) is not None)
        assert core is None or (set(core) <= set(premises) and whole.graph(core, goal) is None)
        verdicts.add(core is None)
    assert verdicts == {True, False}


def test_a_search_for_mends_that_is_given_up_says_so(monkeypatch):
    monkeypatch.setattr("tasp.analysis.explain.mend._MOST_WORK", 0)
    study = Study({"all": list("ABCD")}, tiers="D < C", **COLLIDER)
    result = tasp.explain(study)
    assert (result.status, result.minimal, result.mends, result.all_mends) == (
        "inconsistent",
        True,
        (),
        False,
    )
    assert "smallest mends" in result.notes[-1]
    assert tasp.explain(study, time_limit=100).all_mends


def test_both_engines_give_the_same_explanation():
    study = Study({"one": ["A", "B", "C"], "two": ["B", "C", "D"]}, **COLLIDER)
    for claim in ("A --> C", "C does not cause A"):
        assert tasp.explain(study, claim, engine="sat") == tasp.explain(study, claim, engine="asp")


def test_no_time_gives_no_verdict():
    result = tasp.explain(Study({"all": list("ABCD")}, **COLLIDER), "C --> D", time_limit=0)
    assert (result.status, result.holds, result.reasons, result.minimal) == ("partial", None, (), False)
