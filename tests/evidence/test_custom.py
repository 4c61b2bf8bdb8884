"""The user's own test, and those of causal-learn."""

import pickle

import numpy as np
import pandas as pd
import pytest

import tasp
from experiments.simulate import random_world
from tasp import InputError, Study, causal_learn_test
from tasp.budget import Budget, OutOfTime
from tasp.findings.collect import collect_findings
from tests.evidence.questions import GRADES, findings, p_value, people

ROWS = people()


def test_a_function_gets_the_complete_rows_of_its_question():
    calls = []

    def test(frame, x, y, given):
        calls.append((frame, x, y, given))
        return 0.25

    rows = ROWS.assign(age=ROWS.age.mask(ROWS.index < 100), height=ROWS.height.mask(ROWS.index > 400))
    assert p_value(rows, "smokes", "region", ["age", "grade"], test=test) == 0.25
    ((frame, x, y, given),) = calls
    assert (x, y, given) == ("region", "smokes", ["age", "grade"])
    assert sorted(frame.age) == sorted(rows.age.dropna())
    assert (set(frame.smokes), set(frame.region)) == ({0, 1}, set(rows.region))
    assert list(frame.grade.cat.categories) == GRADES and frame.grade.cat.ordered


@pytest.mark.parametrize("seed", range(4))
def test_a_perfect_test_gives_the_answer_of_the_oracle_and_is_asked_once(seed):
    world, asked = random_world("twin", 8, seed), []
    truth = world.mag()

    def test(frame, x, y, given):
        asked.append((x, y, *given, len(frame)))
        return float(truth.m_separated(x, y, given))

    frames = {name: frame[: 40 + int(name[1])] for name, frame in world.frames(50).items()}
    found = tasp.solve(Study(frames, tiers=world.tiers, test=test), jobs=1)
    oracle = tasp.solve(Study(world.datasets, tiers=world.tiers, oracle=world.graph()), jobs=1)
    assert (found.cost, found.pairs, found.ancestors) == (0, oracle.pairs, oracle.ancestors)
    assert len(asked) == len(set(asked))


@pytest.mark.parametrize("test", [lambda *_: None, lambda *_: float("nan"), lambda *_: 1 / 0])
def test_no_p_value_is_no_evidence(test):
    found = findings(ROWS[["age", "height"]], test=test)
    assert not found.items
    assert "the test gave no p-value: age and height" in found.notes[0]


@pytest.mark.parametrize("answer", [1.5, -0.1, True, "0.3", (2.0, 0.3)])
def test_anything_else_is_refused(answer):
    with pytest.raises(InputError, match=r"for 'age' and 'height'.*Return a p-value from 0 to 1"):
        findings(ROWS[["age", "height"]], test=lambda *_: answer)


@pytest.mark.parametrize("answer", [np.int64(1), np.float32(1), np.array(1.0), 1])
def test_any_kind_of_number_will_do(answer):
    assert p_value(ROWS, "age", "height", test=lambda *_: answer) == 1


def test_a_function_with_other_arguments_is_refused():
    with pytest.raises(InputError, match=r"\(frame, x, y, given\)"):
        findings(ROWS, test=lambda x, y: 0.5)


def test_no_test_is_started_once_the_time_is_up():
    budget, calls = Budget(), []

    def test(*question):
        calls.append(question)
        budget.interrupted = len(calls) == 3
        return 0.0

    with pytest.raises(OutOfTime):
        collect_findings(Study(ROWS, test=test), budget)
    assert len(calls) == 3


@pytest.mark.parametrize(
    ("theirs", "ours", "question"),
    [("fisherz", "fisherz", ("weight", "height", ["age"])), ("gsq", "g2", ("smokes", "region", ["job"]))],
)
def test_causal_learn_agrees_with_the_built_in_test(theirs, ours, question):
    rows = ROWS[[*question[:2], *question[2]]]
    assert p_value(rows, *question, test=causal_learn_test(theirs)) == pytest.approx(
        p_value(rows, *question, test=ours)
    )


@pytest.mark.parametrize("name", ["kci", "rcit"])
def test_a_kernel_test_sees_a_dependence_without_a_trend(name):
    x, noise, other = np.random.default_rng(0).standard_normal((3, 120))
    x = np.concatenate([x, -x])
    rows = pd.DataFrame({"x": x, "y": x**2 + np.tile(noise, 2) / 2, "z": np.tile(other, 2)})
    assert p_value(rows, "x", "y", ["z"]) > 0.5
    assert p_value(rows, "x", "y", ["z"], test=name) == p_value(rows, "x", "y", ["z"], test=name) < 0.01


def test_the_adapter_can_be_sent_to_another_process():
    test = causal_learn_test("rcit", num_f=50)
    assert pickle.loads(pickle.dumps(test)) == test


@pytest.mark.parametrize(
    ("name", "rows", "message"),
    [
        ("kcj", ROWS, "no test 'kcj'.*kci"),
        ("fisherz", ROWS[["age", "region"]], "cannot use 'region', which is categorical"),
        ("gsq", ROWS[["age", "region"]], "cannot use 'age', which is continuous"),
        ("kci", people(10_001)[["age", "height"]], "10,001 rows.*rcit"),
    ],
    ids=["name", "categorical", "continuous", "rows"],
)
def test_the_adapter_refuses_what_it_cannot_do(name, rows, message):
    with pytest.raises(InputError, match=message):
        findings(rows, test=causal_learn_test(name))
