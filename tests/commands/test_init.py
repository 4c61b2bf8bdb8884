"""`tasp init` and `tasp example`."""

import re
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

import tasp as library
from tasp import Study
from tests.command_line import tasp
from tests.study.samples import cohort, content, numbers, refusal

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def test_the_file_that_init_writes_gives_the_study_of_the_files(write):
    cohort().to_csv("a.csv", index=False)
    pyreadstat.write_dta(cohort(seed=1).drop(columns="Größe"), "b.dta")
    files = ["a.csv", "b.dta", write("x,y,given,p\nsex,town,,0.5\n"), write("pag { sex @-@ z }", "g.txt")]
    Path("plans").mkdir()
    outcome = tasp("init", *files, "-o", "plans/study.toml")
    assert (outcome.status, "tasp solve plans/study.toml" in outcome.out) == (0, True)
    assert content(Study.load("plans/study.toml")) == content(Study.from_files(files))


def test_it_excludes_identifiers_and_offers_the_options_that_work(load):
    numbers(id=range(40), age=[20, 31, 45, 9999], stage=[1, 2, 3]).to_csv("a.csv", index=False)
    text = library.init("a.csv", None)
    assert '\nexclude = ["id"]\n' in text
    assert "# missing = { age = [9999] }" in text
    study = load(re.sub(r"(?m)^# (?!columns|rename)(\w+ = )", r"\1", text))
    assert study.tiers.groups == (("age",), ("stage",))
    assert study.datasets[0].types["stage"] == "ordinal"
    assert len(study.beliefs) == 3


def test_any_name_stays_text(load):
    names = ['say "no"', "a\\b", "[x]", "=1 # y", "年齢", "\x7f"]
    pd.DataFrame(dict.fromkeys(names, range(40))).join(numbers()).to_csv("it's a.b.csv", index=False)
    assert load(library.init("it's a.b.csv", None)).variables == ("u", "v")


def test_a_file_that_needs_an_option_still_gets_its_section():
    numbers(w=[*range(39), "<0.1"]).to_csv("a.csv", index=False)
    numbers(9, sex=[1, 2]).to_csv("b.csv", index=False)
    numbers(sex=["m", "f"]).to_csv("c.csv", index=False)
    outcome = tasp("init", "a.csv", "b.csv", "c.csv")
    text = Path("study.toml").read_text()
    assert (outcome.status, "'<0.1'" in outcome.err) == (0, True)
    assert "file = \"a.csv\"\n# Mend this first: a.csv, line 41: 'w' holds '<0.1'" in text
    assert "# Note: b.csv has too few rows" in text
    assert "# Check: 'sex' has different types" in text


def test_it_replaces_nothing_unasked(write):
    numbers().to_csv("a.csv", index=False)
    mine = write("mine", "study.toml")
    assert "exists already" in refusal(library.init, "a.csv")
    assert "would replace an input" in refusal(library.init, "a.csv", "a.csv", force=True)
    assert "There is no file" in refusal(library.init, "b.csv", force=True)
    assert "at least one data file" in refusal(library.init, [])
    printed = tasp("init", "a.csv", "-o", "-").out
    assert mine.read_text() == "mine"
    assert tasp("init", "a.csv", "--force", "--json").json["text"] == mine.read_text() == printed


def test_the_examples_are_listed():
    assert list(tasp("example", "--json").json["examples"]) == ["nhefs", "paper"]
    assert "tasp example nhefs" in tasp("example").out
    assert "Did you mean 'nhefs'?" in tasp("example", "nhef").err


def test_the_cohort_has_twelve_variables_in_two_halves():
    assert "tasp solve nhefs/study.toml" in tasp("example", "nhefs").out
    study = Study.load("nhefs/study.toml")
    assert [len(dataset.imputations[0]) for dataset in study.datasets] == [814, 815]
    assert (len(study.variables), len(study.tiers.rank), len(study.never_together())) == (12, 12, 6)
    assert study.notes == ()


@pytest.mark.parametrize("name", ["example-2", "example-3", "criterion-iv"])
def test_each_example_of_the_paper_has_the_counts_that_it_states(name):
    tasp("example", "paper", "here")
    path = Path(f"here/{name}.toml")
    stated = re.search(r"finds (\d+) PAGs, and `tasp mags` (\d+) MAGs", path.read_text()).groups()
    found = (tasp(command, path, "--count", "--json").json["count"] for command in ("pags", "mags"))
    assert tuple(map(str, found)) == stated


def test_an_edited_example_is_never_replaced(write):
    assert tasp("example", "paper").status == tasp("example", "paper").status == 0
    edited = write("mine", "paper/example-2.toml")
    assert "differs from the example's" in tasp("example", "paper").err
    assert edited.read_text() == "mine"
    assert "Cannot write in" in tasp("example", "paper", f"{edited}/below").err


@pytest.mark.parametrize("others", [[], ["f"], ["m", "f"]])
def test_a_cohort_of_men_only_keeps_its_column_of_sex(load, others):
    numbers(sex=["m"]).to_csv("a.csv", index=False)
    numbers(60, **{"sex": others} if others else {}).to_csv("b.csv", index=False)
    text = library.init(["a.csv", "b.csv"], None)
    assert "\nexclude" not in text and "always 'm'" in text
    assert any("'sex' is constant" in note for note in load(text).notes)
