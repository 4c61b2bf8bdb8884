"""Input past a limit is refused before the work that it would cause."""

import gzip
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tasp import Statement, Study, read_graph
from tasp.study import limits
from tests.study.samples import numbers, read, refusal


def wide(columns):
    return pd.DataFrame(np.random.default_rng(0).normal(size=(12, columns)).round(2)).add_prefix("v")


def test_variables(write):
    path = write(wide(501).to_csv(index=False))
    assert "data.csv has 501 variables, and the limit is 500" in refusal(read, path)
    assert len(read(path, exclude="v0").variables) == 500
    assert "The study has 600 variables" in refusal(Study, [wide(300), wide(300).add_prefix("w")])
    assert "The study has 501 variables" in refusal(Study, {"d": list(wide(501))}, oracle=[])
    assert "has 501 variables" in refusal(
        read, [Statement("v0", name, p=0.5) for name in list(wide(501))[1:]]
    )


@pytest.mark.parametrize(("name", "size"), [("a.csv", 10**9), ("a.dta", 10**9), ("study.toml", 10**7)])
def test_bytes(name, size):
    with Path(name).open("wb") as file:
        file.truncate(size + 1)
    message = refusal(Study.load if name == "study.toml" else read, name)
    assert f"{name} has {size + 1:,} bytes, and the limit is {size:,}" in message


def test_unpacked_bytes(write):
    assert "study.toml, unpacked, has" in refusal(
        Study.load, write(gzip.compress(b"#" * 11**7), "study.toml")
    )


def test_values(write):
    path = write(",".join(wide(500)) + "\n" + ",".join("1" * 500) + "\n" * 100_001)
    assert "has 50,000,500 values, and the limit is 50,000,000" in refusal(read, path)


def test_endless_lines(write):
    assert "has 50,000,001 lines" in refusal(read, write("a,b" + "\n" * 50_000_002))
    assert "characters or more in one line" in refusal(read, write("1," * 2_600_000))


def test_statements(write):
    path = write("x,y,given,p\n" + "a,b,,1\n" * 1_000_001)
    assert "has 1,000,001 statements, and the limit is 1,000,000" in refusal(read, path)


def test_categories_and_imputations():
    assert "'u' has 101 categories" in refusal(read, numbers(101), types={"u": "categorical"})
    assert "has 1,001 imputations" in refusal(read, numbers(1001, m=range(1, 1002)), imputation="m")


def test_nodes_and_edges(write):
    def names(letter, count):
        return "{" + " ".join(f"{letter}{n}" for n in range(count)) + "}"

    assert "5,001 nodes or more" in refusal(read_graph, write("dag " + names("a", 5001)))
    assert "200,001 edges or more" in refusal(
        read_graph, write(f"dag {{{names('a', 500)} -> {names('b', 500)}}}")
    )


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[2] / "docs" / "data.md").read_text(encoding="utf-8")
    stated = re.findall(r"\| ([\d,]+) \|", page.partition("## Limits")[2])
    assert sorted(stated) == sorted(f"{value:,}" for name, value in vars(limits).items() if name.isupper())
