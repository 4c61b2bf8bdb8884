"""The examples of study files in the manual."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

import tasp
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
    write(blocks("evidence.md", "csv")[0], "tests.csv")


@pytest.mark.parametrize(
    "text", [text for page in ("study-file.md", "data.md", "evidence.md") for text in blocks(page, "toml")]
)
def test_each_study_file_can_be_read(text, load):
    assert len(load(text).datasets) == text.count("[datasets.")


def test_the_python_builds_the_first_study(load):
    names = {"tasp": tasp}
    exec(blocks("python.md", "python")[1], names)
    assert content(names["study"]) == content(load(blocks("study-file.md", "toml")[0]))


def test_every_option_is_described():
    page = (DOCS / "study-file.md").read_text(encoding="utf-8")
    keys = {field.name for field in (*fields(Data), *fields(Knowledge))} - {"source"}
    assert keys <= {*re.findall(r"(?m)^\| `(\w+)` \|", page), *re.findall(r"Also spelt `(\w+)`", page)}
