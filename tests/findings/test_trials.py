"""A trial among cohorts: what it shows of the whole graph, and that the truth is never excluded."""

import random
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import Data, Knowledge, Study
from tasp.budget import Budget
from tasp.exact.grades import findings_of
from tasp.exact.problem import make_problem
from tasp.exact.settings import Settings
from tasp.graphs.bits import BitGraph
from tests import reference
from tests.study.samples import refusal

NAMES, PAIRS = "ABCD", list(combinations(range(4), 2))


def diagram(dag, hidden):
    edges = [(NAMES[x], "-->", NAMES[y]) for x, y in dag] + [(NAMES[x], "<->", NAMES[y]) for x, y in hidden]
    return tasp.ADMG(edges, NAMES)


@pytest.mark.parametrize("randomised", ["A", "B", "C", "D", "BC"])
def test_no_finding_of_a_trial_fails_in_the_true_mag(randomised):
    """Up to the names, these are all the diagrams. The tiers and the trial's variables vary at random."""
    rng, seen = random.Random(randomised), set()
    for dag in reference.subsets(PAIRS):
        for hidden in reference.subsets(PAIRS):
            scope = sorted({*randomised, *rng.sample(NAMES, rng.choice([3, 4, 4]))})
            tiers = rng.choice(["", "A < B < C < D", "A < B,C < D", "A,B < C,D"])
            datasets = {"trial": {"variables": scope, "randomised": [*randomised]}, "rest": [*NAMES]}
            study = Study(datasets, oracle=diagram(dag, hidden), tiers=tiers)
            study.datasets = study.datasets[1:]
            facts = make_problem(study, findings_of(study, Settings(), Budget())).facts
            truth = BitGraph.of(4, dag, hidden).projected(15)
            assert all(fact.holds_in(truth) for fact in facts), (dag, hidden, scope, tiers)
            seen |= {fact.relation.value for fact in facts}
    assert seen >= {"connected", "inseparable", "not_causes"} and ("causes" in seen) == (randomised != "D")


@pytest.mark.parametrize("seed", range(16))
def test_the_solutions_are_the_mags_that_meet_what_is_sure(seed):
    rng = random.Random(seed)
    truth = diagram(rng.sample(PAIRS, 3), rng.sample(PAIRS, rng.randint(0, 2)))
    x, cohort = rng.choice("ABC"), rng.sample(NAMES, 3)
    tiers = ("A < B,C < D", "")[seed % 3 == 0]
    trial = {"variables": [*NAMES], "randomized": x}
    study = Study({"trial": trial, "cohort": cohort}, oracle=truth, tiers=tiers)
    whole = reference.Graph(NAMES, truth.edges)
    heads = {(x, "<"), (x, ">")}
    cut = reference.Graph(NAMES, [(a, k, b) for a, k, b in whole.edges if not {(a, k[0]), (b, k[2])} & heads])
    before = [v for v in NAMES if study.tiers.later(x, v)]

    def fits(mag):
        return (
            reference.meets_knowledge(mag, study)
            and all(mag.causes(x, y) != cut.separated(x, y) for y in NAMES if y != x)
            and all(cut.separated(*q) or not mag.separated(*q) for q in reference.questions(NAMES))
            and all(
                mag.separated(*q) == whole.separated(*q)
                for scope in (before, sorted(cohort))
                for q in reference.questions(tuple(scope))
            )
        )

    found = tasp.mags(study, engine=("sat", "asp")[seed % 2], jobs=1).mags
    assert sorted(mag.edges for mag in found) == sorted(m.edges for m in reference.all_mags(NAMES) if fits(m))
    assert truth.to_mag() in found


def people(seed, *, trial, effect=0.5, rows=4000):
    rng = np.random.default_rng(seed)
    age, frailty, noise = rng.normal(size=(3, rows))
    drug = (rng.normal(size=rows) + (0 if trial else age + frailty) > 0) * 1
    return pd.DataFrame({"age": age, "drug": drug, "y": effect * drug - 0.4 * age - 0.3 * frailty + noise})


def mixed(effect=0.5, **options):
    trial = Data(people(1, trial=True, effect=effect), randomised=["drug"])
    return Study(
        {"trial": trial, "cohort": people(2, trial=False, effect=effect)}, tiers="age < drug < y", **options
    )


@pytest.mark.parametrize(("effect", "holds"), [(0.5, "always"), (0, "never")])
def test_a_trial_settles_its_own_effect_and_is_not_pooled_with_a_cohort(effect, holds):
    answer = tasp.solve(mixed(effect), jobs=1)
    assert answer.causes("drug", "y") == answer.firm.causes("drug", "y") == holds
    assert (answer.cost, answer.to_dict()["firm"]["set_aside"], answer.notes) == (0, [], ())
    assert all(len(f.tested_in) == 1 for f in answer.findings if f.tested_in)


def test_the_cohort_is_not_taken_for_randomised():
    assert tasp.adjust(mixed(), "drug", "y", jobs=1).sets == ()


def test_explain_names_the_trial():
    result = tasp.explain(mixed(), "drug causes y", firm=True, jobs=1)
    assert [reason.text.split(";")[0] for reason in result.reasons] == ["drug causes y (randomised in trial"]
    assert "drug was randomised in trial" in result.steps[0].text


def test_a_trial_of_an_exogenous_variable_is_a_cohort():
    frames = {"one": people(1, trial=True), "other": people(2, trial=True)}
    options = {"tiers": "age < drug < y", "knowledge": Knowledge(exogenous=["drug"])}
    trials = {name: Data(frame, randomized="drug") for name, frame in frames.items()}
    assert tasp.solve(Study(trials, **options), jobs=1) == tasp.solve(Study(frames, **options), jobs=1)


def test_a_scenario_equals_a_solve_with_its_tiers(load):
    text = '[datasets.t]\nvariables = ["A", "B", "C", "D"]\nrandomised = ["C"]\n'
    text += '[oracle]\nedges = ["A --> C", "C --> D"]'
    for study, tiers in ((load(text), "A,B < C < D"), (mixed(), "age,drug < y")):
        (scenario,) = tasp.whatif(study, [tiers], jobs=1).scenarios
        assert scenario.consensus.pairs == tasp.solve(study.with_tiers(tiers), jobs=1).pairs


@pytest.mark.parametrize("procedure", [tasp.tfci, tasp.tiod])
def test_the_procedures_refuse_a_trial(procedure):
    assert "'trial' is a trial" in refusal(procedure, mixed())


def test_a_wrong_name_is_refused():
    assert "Did you mean 'drug'" in refusal(Study, {"t": Data(people(1, trial=True), randomised=["drugs"])})
    assert "randomised = " in refusal(Study, {"t": {"variables": ["A"], "random": ["A"]}})


def test_adjust_names_a_trial_of_the_exposure_and_offers_no_trial_of_a_mediator():
    assert "In trial, drug was set at random" in str(tasp.adjust(mixed(), "drug", "y", jobs=1))
    datasets = {"cohort": [*"ABC"], "trial": {"variables": [*"ABC"], "randomised": ["B"]}}
    study = Study(datasets, oracle=["A --> B", "B --> C"], knowledge=Knowledge(exogenous=["A"]))
    assert tasp.adjust(study, "A", "C", jobs=1).datasets == (("cohort",),)


def test_what_the_knowledge_says_is_explained_as_assumed():
    study = mixed(knowledge=Knowledge(causes=[["age", "y"]]))
    assert tasp.explain(study, "age causes y", firm=True, jobs=1).summary.startswith("Assumed")
    assert tasp.explain(study, "drug causes y", firm=True, jobs=1).summary.startswith("True in every firm")
