"""The examples of docs/study-file.md and docs/data.md."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

from tasp import Data, Knowledge
from tests.study.samples import content, numbers

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def _files(_in_empty_folder, write):
    children = numbers(id=range(40), sex="fm", birth_weight=[2.5, 3, 4, 9999], sleep_age7=[8, 9.5, 11])
    children.rename(columns={"u": "bmi_7"}).to_csv("children.csv", index=False)
    adults = numbers(
        BMI=[21.5, 25, 31], health=["poor", "fair", "good", "Refused"], weight=[60, 75, 90, 7777]
    )
    adults.assign(sex=["f", "m"] * 20).to_stata("adults.dta", write_index=False)
    write(blocks("study-file.md", "csv")[0], "tests.csv")


@pytest.mark.parametrize("text", blocks("study-file.md", "toml") + blocks("data.md", "toml"))
def test_each_study_file_can_be_read(text, load):
    assert len(load(text).datasets) == text.count("[datasets.")


def test_the_python_builds_the_first_study(load):
    names = {}
    exec(blocks("study-file.md", "python")[0], names)
    assert content(names["study"]) == content(load(blocks("study-file.md", "toml")[0]))


def test_every_option_is_described():
    page = (DOCS / "study-file.md").read_text(encoding="utf-8")
    keys = {field.name for field in (*fields(Data), *fields(Knowledge))} - {"source"}
    assert keys <= set(re.findall(r"(?m)^\| `(\w+)` \|", page))
