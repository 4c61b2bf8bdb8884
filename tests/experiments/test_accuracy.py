"""The accuracy experiment scores what it says it scores."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tasp
from experiments.accuracy import claims, methods
from experiments.accuracy.samples import Design, tpc_cohort
from experiments.accuracy.tables import rates, table
from experiments.accuracy.trials import Trial, run
from experiments.simulate import random_world
from tasp import MAG, PAG, Study


def test_a_pag_claims_only_what_its_marks_settle():
    found = claims.of_graph(PAG(["a o-> b", "b --> c", "c --> d"]))
    assert {(x, y) for kind, x, y in found if kind == "causes"} == {("b", "c"), ("b", "d"), ("c", "d")}
    assert ("does not cause", "d", "a") in found
    assert ("does not cause", "a", "d") not in found


def test_datasets_that_contradict_each_other_claim_no_cause():
    assert claims.of_datasets([PAG(["a --> b"]), PAG(["a <-> b"])]) == {
        ("adjacent", "a", "b"),
        ("does not cause", "b", "a"),
    }


def test_claims_can_be_scored_on_some_pairs_only():
    found = claims.about([("a", "c")], claims.of_graph(MAG(["c --> b", "b --> a"])))
    assert found == {("not adjacent", "a", "c"), ("causes", "c", "a"), ("does not cause", "a", "c")}


def test_what_the_tiers_give_for_free_is_not_scored():
    study = Study({"d": ["a", "b"]}, oracle=["a --> b"], tiers="a < b")
    made, truth = (claims.of_graph(MAG([edge])) for edge in ("a <-> b", "a --> b"))
    assert claims.score(made, truth, study) == [[1, 1, 1], [0, 0, 0], [0, 0, 1], [0, 1, 0]]


@pytest.mark.parametrize("seed", range(3))
def test_every_claim_from_an_oracle_is_true(seed):
    world = random_world("cohort", 10, seed)
    result = tasp.solve(Study(world.datasets, tiers=world.tiers, oracle=world.graph()), jobs=1)
    assert set() < claims.of_consensus(result) <= claims.of_graph(world.mag())


def test_the_experiment_solves_as_the_product_does():
    sample = Design(12, 500).sample(1)
    answer = tasp.solve(sample.study, jobs=1)
    assert methods.solve(sample).claims == claims.of_consensus(answer)
    assert methods.firm(sample).claims == claims.of_consensus(answer.firm)


def test_every_method_gets_a_row(monkeypatch):
    monkeypatch.setattr(methods, "run_tiod", lambda study, *_: tasp.tiod(study, time_limit=0))
    every = methods.COMPARED | methods.CANDIDATES
    _, _, *rows = table(run(Trial(Design(8, 200, mixed=True), every, range(1)), jobs=1, cache=None))
    endings = {row.split(" | ")[0][2:]: row.split(" | ")[-1][:-2] for row in rows}
    assert endings == dict.fromkeys(every, "1 of 1") | {"tIOD": "0 of 1, 1 out of time"}


def test_the_truth_of_tpc_cohort_goes_through_latent_variables(shared):
    sample = tpc_cohort(shared / "data" / "tpc_cohort")
    assert {("causes", "bmi_t0", "bmi_t2"), ("does not cause", "sex", "country")} <= sample.truth


def test_the_command_runs_on_two_cores():
    command = [
        sys.executable,
        "-m",
        "experiments.accuracy",
        "--only",
        "tuning",
        "--seeds",
        "1",
        "--jobs",
        "2",
    ]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert "| The defaults |" in done.stdout, done.stderr


def test_a_denied_cause_is_counted_against_the_true_causes():
    study = Study({"d": ["a", "b", "c"]}, oracle=["a --> b", "b --> c"], tiers="a, b < c")
    made, truth = (claims.of_graph(MAG(edges)) for edges in (["a <-> b", "b --> c"], ["a --> b", "b --> c"]))
    found, false, cleared, denied = rates(np.array(claims.score(made, truth, study)))
    assert (round(found), false, cleared, round(denied)) == (33, 0, 100, 67)
