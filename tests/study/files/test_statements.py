"""Tables and lists of CI statements."""

import io

import pandas as pd
import pytest

from tasp import Statement, Study
from tests.study.samples import content, noted, read, refusal

CLEAN = """\
x,y,given,independent,p,weight
age,Größe,,false,,
age,bmi,Größe+sex,true,,2.5
sex,bmi,,,0.001,
sex,Größe,age,,0.43,
"""
STATEMENTS = [
    Statement("age", "Größe", independent=False),
    Statement("bmi", "age", ("sex", "Größe"), independent=True, weight=2.5),
    Statement("sex", "bmi", p=0.001),
    Statement("sex", "Größe", ("age",), p=0.43),
]
FRAME = pd.read_csv(io.StringIO(CLEAN))
SAME = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")},
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "title and empty rows": "Published tests\n\n" + CLEAN.replace("\n", "\n,,,,,\n"),
    "from R": FRAME.to_csv(na_rep="NA").replace("True", "TRUE"),
    "dots for missing": FRAME.to_csv(na_rep=".", index=False),
    "spaces": CLEAN.replace(",", " , ").replace("+", " + "),
    "case": CLEAN.replace("x,y,given", "X,Y,Given").replace("sex,bmi", "SEX,bmi"),
    "yes and no": CLEAN.replace("true", "yes").replace("false", "0"),
    "p-value": CLEAN.replace(",p,", ",p-value,").replace("0.001", "1e-3"),
    "reordered": FRAME.iloc[::-1, ::-1].to_csv(index=False),
}


@pytest.mark.parametrize("name", SAME)
def test_a_table_as_people_save_it(name, write):
    assert content(read(write(SAME[name]))) == content(read(STATEMENTS))


def test_a_workbook_a_frame_and_the_study_file(load):
    FRAME.to_excel("tests.xlsx", index=False)
    inline = """[datasets.d]
    statements = [
      { x = "age", y = "Größe", independent = false },
      { x = "age", y = "bmi", given = "Größe+sex", independent = true, weight = 2.5 },
      { x = "sex", y = "bmi", p = 0.001 },
      { x = "sex", y = "Größe", given = ["age"], p = 0.43 },
    ]"""
    for study in (read(FRAME), load('[datasets.d]\nstatements = "tests.xlsx"\nsheet = 1'), load(inline)):
        assert content(study) == content(read(STATEMENTS))


def test_a_dataset_can_measure_more_than_its_statements_name(load):
    assert load('[datasets.d]\nstatements = []\nvariables = ["A", "B"]').variables == ("A", "B")
    assert "has no statements" in refusal(load, "[datasets.d]\nstatements = []")


def test_a_name_may_hold_a_plus(write):
    study = read(write("x,y,given,p\nCD4+,a,,0.5\na,b,CD4++c,0.5\n"))
    assert study.datasets[0].statements[1].given == ("CD4+", "c")


def test_unused_columns_and_likely_typing_errors_are_named(write):
    study = read(write("x,y,given,p,source\nweight,a,,0.5,t\nweight,b,,0.5,t\na,b,weigth,0.5,t\n"))
    assert noted(study, "'source' went unused")
    assert noted(study, "only one statement names 'weigth'. Did you mean 'weight'?")
    numbered = [Statement("bmi_10", "a", p=0.5), Statement("bmi_10", "bmi_11", p=0.5)]
    assert read(numbered).notes == ()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",b,,true,,", "`x`, `y` and each member of `given` must name a variable"),
        ("a,a,,true,,", "`x` and `y` are both 'a'"),
        ("a,b,a,true,,", "'a' is both tested and given"),
        ("a,b,,,,", "it has no result"),
        ("a,b,,maybe,,", "`independent` is 'maybe'"),
        ("a,b,,,1.5,", "`p` is 1.5"),
        ("a,b,,,<0.001,", "`p` is '<0.001'"),
        ("a,b,,true,,0", "`weight` is 0"),
        ("a,b,,true,,inf", "`weight` is inf"),
        ('a,b,,true,,"1,200"', "the mark in '1,200' may be for decimals or thousands"),
        ('a,b,"c, d",true,,', "cannot read `given`, 'c, d'. Join the names with +"),
        ("a,b,c+,true,,", "cannot read `given`"),
    ],
)
def test_a_bad_row(row, message, write):
    path = write(f"x,y,given,independent,p,weight\nc,d,,true,,\n{row}\n")
    assert f"data.csv, line 3: {message}" in refusal(read, path)


@pytest.mark.parametrize("header", ["x,y,given,result", "x,z,given,p", "x,y,cond,p", "x,y,p,p"])
def test_a_bad_header(header, write, load):
    write(f"{header}\na,b,c,0.5\n")
    assert "A table of statements has x, y, given" in refusal(load, '[datasets.d]\nstatements = "data.csv"')


def test_statements_given_as_something_else(write, load):
    write(CLEAN)
    FRAME.to_parquet("a.parquet")
    assert "Give it as `statements`" in refusal(load, '[datasets.d]\nfile = "data.csv"')
    assert "Save this table as CSV" in refusal(load, '[datasets.d]\nstatements = "a.parquet"')
    assert "Dataset 'd', statement 1: it has no result" in refusal(Study, {"d": [Statement("a", "b")]})
