"""From data, one short answer: contradictions first, then what is firm, then the links."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tasp as library
from tasp.answer.contradictions import HEADLINE, contradictions_of
from tasp.answer.grades import Grades
from tasp.answer.pair import MISSED_CAUSE, known
from tests.command_line import tasp

NHEFS = Path(__file__).parents[2] / "examples" / "nhefs" / "study.toml"


def chain(direct=0.0, rows=2000):
    age, drug, y = np.random.default_rng(0).normal(size=(3, rows))
    return pd.DataFrame({"age": age, "drug": age + drug, "y": age + drug + direct * age + y})


@pytest.fixture
def refuted():
    chain().to_csv("cohort.csv", index=False)
    Path("refuted.toml").write_text(
        '[tiers]\na = ["age"]\nb = ["drug"]\nc = ["y"]\n[datasets.cohort]\nfile = "cohort.csv"\n'
        '[knowledge]\nexogenous = ["age", "drug"]\n'
    )
    return "refuted.toml"


def test_the_plain_answer_fits_a_screen_and_seeks_no_least_cost(monkeypatch):
    monkeypatch.setattr("tasp.exact.grades.collect_findings", None)
    outcome = tasp("solve", NHEFS, "-o", "graph.svg")
    assert outcome.status == 0 and len((outcome.out + outcome.err).splitlines()) <= 50
    assert "quit_smoking o-> weight_gain +0.18" in outcome.out and "seems" not in outcome.out
    assert "Quit smoking o-&gt; Weight gain (kg), link, +0.18" in Path("graph.svg").read_text(
        encoding="utf-8"
    )


def test_python_shows_the_suggestion_only_on_request_and_explains_it():
    study = library.Study.load(NHEFS)
    plain, full = library.solve(study, jobs=1), library.solve(study, suggested=True, jobs=1)
    assert plain == full and plain.to_dict() == full.to_dict()
    assert "Suggested" not in str(plain) and "only suggested" not in plain._repr_svg_()
    assert MISSED_CAUSE in " ".join(str(full).split()) and "only suggested" in full._repr_svg_()
    for suggested in (False, True):
        (path,) = library.save(plain, "tables.md", suggested=suggested)
        text = path.read_text(encoding="utf-8")
        assert ("Suggested" in text) is suggested and "+0.18 (+0.13 to +0.23)" in text
    about = known(Grades(plain), "quit_smoking", "weight_gain")
    forth, back = about.causes
    assert (forth.verdict.standing, forth.suggested.holds, back.verdict.standing) == (
        "open",
        False,
        "assumed",
    )
    assert about.disagreements == (MISSED_CAUSE,)


@pytest.mark.parametrize(
    "arguments",
    [
        ("solve",),
        ("adjust", "drug", "y"),
        ("explain", "drug causes y"),
        ("plan", "drug causes y"),
        ("whatif", "--move", "y", "--jobs", "1"),
        ("pags",),
    ],
)
def test_every_command_says_first_that_the_data_contradict_the_knowledge(refuted, arguments):
    command = arguments[0], refuted, *arguments[1:]
    out = tasp(*command).out
    assert out.startswith(HEADLINE) and "age and drug are exogenous" in out
    outcome = tasp(*command, "--json")
    assert outcome.err.startswith(HEADLINE) and outcome.json["format"] == 1


def test_bad_input_still_prints_no_answer(refuted):
    assert tasp("adjust", refuted, "drug", "nobody")[:2] == (2, "")


def test_so_do_print_a_picture_and_a_table_but_a_program_stays_a_program(refuted):
    result = library.adjust(library.Study.load(refuted), "drug", "y", jobs=1)
    assert str(result).startswith(HEADLINE)
    assert HEADLINE in library.save(result, "sets.md")[0].read_text(encoding="utf-8")
    assert HEADLINE in library.solve(result.study, jobs=1)._repr_svg_()
    outcome = tasp("compile", refuted)
    assert HEADLINE in outcome.err and HEADLINE not in outcome.out


@pytest.mark.parametrize(
    "assumed",
    [
        {"knowledge": library.Knowledge(not_adjacent=[["age", "y"]])},
        {"other": library.MAG(["age --> drug", "drug --> y"])},
        {"other": [library.Statement("age", "y", ("drug",), independent=True)]},
    ],
)
def test_an_assumed_independence_is_refuted_only_if_it_is_false(assumed):
    others = {key: value for key, value in assumed.items() if key == "other"}
    for direct, expected in ((0, []), (0.5, [("age", "y", ("drug",))])):
        study = library.Study({"rows": chain(direct), **others}, knowledge=assumed.get("knowledge"))
        assert [(one.x, one.y, one.given) for one in contradictions_of(study)] == expected


def test_a_randomised_variable_that_follows_the_baseline_is_a_contradiction():
    study = library.Study({"trial": library.Data(chain(), randomised=["drug"])}, tiers="age < drug < y")
    assert [(one.x, one.assumption) for one in contradictions_of(study)] == [
        ("age", "drug was set at random")
    ]


def test_a_graph_beside_rows_is_called_assumed():
    graph = library.MAG(["age --> drug", "drug --> y"])
    answer = library.solve(library.Study({"rows": chain(0.5), "dag": graph}), jobs=1)
    text, grades = str(answer), Grades(answer)
    assert text.startswith(HEADLINE) and "Firm: 0 causes" in text and "ruled out" not in text
    assert {known(grades, *pair).edge.standing for pair in (("age", "y"), ("age", "drug"))} == {"assumed"}


def test_whatif_leads_with_the_firm_answer(refuted):
    plain, both = (
        tasp("whatif", refuted, "--move", "y", "--jobs", "1", *more).out for more in ((), ["--suggested"])
    )
    assert "are firm answers" in plain and "are suggested answers" not in plain
    assert both.index("are firm answers") < both.index("are suggested answers")


def test_what_a_cohort_holds_fixed_is_part_of_the_set():
    rng = np.random.default_rng(0)

    def people(rows):
        treat, male = rng.integers(0, 2, (2, rows))
        y = 0.5 * treat + male + rng.normal(size=rows)
        admitted = (treat + y + rng.normal(size=rows) > 1) * 1
        return pd.DataFrame({"treat": treat, "male": male, "y": y, "admitted": admitted})

    cohorts = {"all": people(3000), "sick": people(3000).query("admitted == 1")}
    cohorts["men"] = people(3000).query("male == 1")
    knowledge = library.Knowledge(exogenous=["treat", "male"])
    study = library.Study(cohorts, tiers="treat,male < y < admitted", knowledge=knowledge)
    result = library.adjust(study, "treat", "y", jobs=1)
    assert (result.sets, result.datasets) == (((),), (("all", "men"),))
    assert "Everyone in sick has the same admitted" in str(result)


def test_sets_and_plans_are_saved_as_tables(refuted):
    def rows(name):
        return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))

    assert tasp("adjust", refuted, "drug", "y", "-o", "sets.csv").status == 0
    assert [(row["Adjust for"], row["Measured in"]) for row in rows("sets.csv")] == [("nothing", "cohort")]
    plan = library.plan(library.Study.load("diamond.toml"), "A adjacent D", jobs=1)
    library.save(plan, "plan.csv", table="designs")
    assert (
        [row["Measure"] for row in rows("plan.csv")] == [", ".join(d.variables) for d in plan.designs] != []
    )


def test_the_help_groups_the_commands():
    study, methods = tasp("--help").out.split("For a study of data:")[1].split("For work on the methods:")
    assert "  adjust " in study and "  tiod " in methods and "  tiod " not in study
