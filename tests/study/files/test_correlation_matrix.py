"""A table of correlations is not solved as if its rows were people."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import Data, Study
from tasp.study.files.correlation_matrix import holds_matrix
from tests.study.samples import refusal

pytestmark = pytest.mark.usefixtures("in_empty_folder")

PEOPLE = pd.DataFrame(
    np.random.default_rng(0).normal(size=(200, 12)).cumsum(axis=1), columns=[*"abcdefghijkl"]
)
LOWER = np.tri(12, dtype=bool)
PARTS = {"full": LOWER | True, "lower": LOWER, "upper": LOWER.T}


def asks_for_rows(source, name="t.csv"):
    return f'\n  correlations = "{name}"\n  rows = 1200' in refusal(Study, {"d": source})


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("kind", ["corr", "cov"])
def test_bare_or_named_and_full_or_one_triangle(kind, part, named):
    table = getattr(PEOPLE, kind)().round(3).where(PARTS[part])
    table.to_csv("t.csv", index=named)
    assert asks_for_rows("t.csv") and asks_for_rows(Data("t.csv"))
    table.to_csv("t.csv", index=named, header=named, sep=";", decimal=",", na_rep="NA")
    assert asks_for_rows("t.csv")
    table.to_excel("t.xlsx", index=named)
    assert asks_for_rows("t.xlsx", "t.xlsx")
    assert asks_for_rows(table.reset_index() if named else table, "table.csv")


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c,d\n1\n.3,1\n.2,.1,1\n.4,.2,.3,1\n",
        ",a,b,c,Mean\na,1,,,41\nb,.3,1,,26\nc,.2,.1,1,131\n",
        "1\n.3 1\n.2 .1 1\n.4 .2 .3 1\n",
        ",a,b,c,d\na\nb,.3\nc,.2,.1\nd,.4,.2,.3\n",
        ",a,b,c,d\na,,.3,.2,.1\nb,,,.4,.2\nc,,,,.3\n",
        ",a,b,c\na,1,0.001,0.04\nb,0.3,1,0.5\nc,0.2,-0.1,1\n",
        "Table 2\nVariable,M,SD,1,2,3\n1. Age,41,9,-,,\n"
        "2. BMI,26,4,.31**,-,\n3. SBP,131,17,\u2212.12,.40*,-\n* p<.05\n",
        ",a,b,c\na,-,,\nb,.31**,-,\nc,-.12,.40*,-\n",
    ],
)
def test_as_journals_print_it(write, text):
    assert asks_for_rows(write(text, "t.csv"))


def test_init_writes_the_key_for_it():
    PEOPLE.corr().to_csv("t.csv")
    tasp.init("t.csv")
    assert '\ncorrelations = "t.csv"\n# Mend this first' in Path("study.toml").read_text()


def test_a_few_people_are_no_matrix():
    rng = np.random.default_rng(1)
    for _ in range(100):
        shape = rng.integers(10, 16), rng.integers(5, 16)
        for table in (
            rng.uniform(-1, 1, shape).round(1),
            rng.integers(0, 2, shape),
            rng.integers(1, 4, shape),
        ):
            assert not holds_matrix(table.astype(str).tolist())
