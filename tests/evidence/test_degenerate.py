"""A test that cannot be computed is named, and is no evidence of independence."""

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import Data, Study
from tests.evidence.questions import findings, p_value, people

ROWS = people()
FIRST_HALF = ROWS.index < 300

CASES = {
    "duplicated": (
        ROWS.assign(twin=2 * ROWS.age + 1),
        ("age", "weight", ["twin"]),
        "duplicated or collinear",
    ),
    "collinear": (
        ROWS.assign(twin=ROWS.age + ROWS.height),
        ("age", "twin", ["height"]),
        "duplicated or collinear",
    ),
    "separated by a number": (
        ROWS.assign(twin=(ROWS.age > 0).astype(int)),
        ("twin", "weight", ["age"]),
        "perfect separation",
    ),
    "separated by two numbers": (
        ROWS.assign(twin=ROWS.age + ROWS.weight > 0, smokes=ROWS.age + ROWS.weight > 0.2 * ROWS.height),
        ("twin", "smokes", ["age", "weight"]),
        "perfect separation",
    ),
    "separated by a category": (
        ROWS.assign(twin=(ROWS.region == "east").astype(int)),
        ("twin", "smokes", ["region"]),
        "perfect separation",
    ),
    "never complete together": (
        ROWS.assign(twin=ROWS.height.mask(FIRST_HALF) ** 3, age=ROWS.age.where(FIRST_HALF)),
        ("twin", "age", []),
        "too few rows",
    ),
    "constant where the other is measured": (
        ROWS.assign(twin=(ROWS.height**3).where(ROWS.smokes == 1)),
        ("twin", "smokes", []),
        "constant in the complete rows",
    ),
    "nearly empty categories": (
        ROWS.assign(twin=(ROWS.index < 6).astype(int), smokes=(ROWS.index > 592).astype(int)),
        ("twin", "smokes", []),
        "empty or nearly so",
    ),
}


@pytest.mark.parametrize(("rows", "question", "cause"), CASES.values(), ids=CASES)
def test_a_question_without_an_answer(rows, question, cause):
    x, y, given = question
    rows = rows[[x, y, *given]]
    assert p_value(rows, x, y, given) is None
    result = tasp.solve(Study(rows), jobs=1)
    assert result.status == "complete"
    assert any(cause in note and "twin" in note for note in result.notes)
    assert result.pair(x, y).possible != ("none",)


def test_a_pair_that_cannot_be_tested_gets_no_finding():
    rows = CASES["never complete together"][0][["twin", "age", "weight"]]
    assert {(f.x, f.y) for f in findings(rows).items} == {("age", "weight"), ("twin", "weight")}


def test_a_dataset_in_which_a_test_fails_leaves_the_answer_to_the_others():
    broken, sound = ROWS.assign(height=ROWS.age), people(seed=1)
    question = ("age", "weight", ["height"])
    assert p_value([broken, sound], *question) == p_value(sound, *question)


def test_collinear_columns_that_are_given_count_once():
    rows = ROWS.assign(twin=2 * ROWS.age + 1)
    for x, y in (("weight", "height"), ("smokes", "drinks")):
        assert p_value(rows, x, y, ["age", "twin"]) == pytest.approx(p_value(rows, x, y, ["age"]), rel=1e-6)


@pytest.mark.parametrize("test", ["g2", "mixed"])
def test_an_empty_category_adds_no_degree_of_freedom(test):
    rows = ROWS[["region", "job", "smokes"]]
    extra = pd.DataFrame({"region": ["south"] * 20, "job": None, "smokes": [0, 1] * 10})
    assert p_value(pd.concat([rows, extra]), "region", "job", ["smokes"], test=test) == pytest.approx(
        p_value(rows, "region", "job", ["smokes"], test=test), rel=1e-6, abs=0
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("test", ["auto", "mixed"])
@pytest.mark.parametrize("seed", range(6))
def test_small_and_ragged_tables_give_a_p_value_or_none(seed, test):
    rng = np.random.default_rng(seed)
    rows = people(int(rng.choice([40, 80, 200])), seed)
    rows = rows.assign(twin=rows[rng.choice(rows.columns)], flat=1.5, rare=rng.random(len(rows)) < 0.05)
    rows = rows.mask(rng.random(rows.shape) < rng.uniform(0, 0.4, rows.shape[1]))
    found = findings({"a": Data(rows), "b": Data(rows[::2])}, test=test)
    assert found.items
    assert all(0 <= finding.p <= 1 and finding.weight >= 0 for finding in found.items)
