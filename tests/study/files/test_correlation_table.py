"""A table of correlations, as papers and programs print it."""

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp.budget import Budget
from tasp.evidence.moments import Recoding
from tasp.evidence.sources import sources_of
from tasp.evidence.tester import Tester
from tasp.study.aggregates import Correlations

NAMES = ["age", "bmi", "sbp", "stress"]
R = np.array([[1, 0.31, 0.45, -0.12], [0.31, 1, 0.4, 0.08], [0.45, 0.4, 1, 0.2], [-0.12, 0.08, 0.2, 1]])

FORMS = {
    "full": (
        ",age,bmi,sbp,stress\nage,1,.31,.45,-.12\nbmi,.31,1,.4,.08\nsbp,.45,.4,1,.2\nstress,-.12,.08,.2,1"
    ),
    "no names at the left": "age,bmi,sbp,stress\n1,.31,.45,-.12\n.31,1,.4,.08\n.45,.4,1,.2\n-.12,.08,.2,1",
    "no names at the top": "age,1\nbmi,.31,1\nsbp,.45,.40,1\nstress,-.12,.08,.20,1",
    "lower, with stars": (
        "Table 2. Correlations (N = 1200)\n\nVariable,1,2,3,4\n1. age,\u2014\n2. bmi,.31**,\u2014\n"
        "3. sbp,.45***,.40**,\u2014\n4. stress,\u2212.12*,.08\u2020,.20**,\u2014\n"
        '"Note. *p < .05, **p < .01."'
    ),
    "no diagonal or last column": ",1,2,3\n1. age,,,\n2. bmi,.31,,\n3. sbp,.45,.40,\n4. stress,-.12,.08,.20",
    "no first row": ",age,bmi,sbp\nbmi,.31,,\nsbp,.45,.40,\nstress,-.12,.08,.20",
    "upper": ",(2),(3),(4)\n(1) age,.31,.45,-.12\n(2) bmi,,.40,.08\n(3) sbp,,,.20\n(4) stress,,,",
    "upper, by name": ",bmi,sbp,stress\nage,.31,.45,-.12\nbmi,,.40,.08\nsbp,,,.20",
    "numbers in a column": ",,1,2,3\n1,age\n2,bmi,.31\n3,sbp,.45,.40\n4,stress,-.12,.08,.20",
    "numbers only at the top": ",1,2,3,4\nage,1\nbmi,.31,1\nsbp,.45,.40,1\nstress,-.12,.08,.20,1",
    "numbers at the top, no diagonal": ",1,2,3\nage\nbmi,.31\nsbp,.45,.40\nstress,-.12,.08,.20",
    "headings": (",1,2,3\nBackground\n1. age\nOutcomes\n2. bmi,.31\n3. sbp,.45,.40\n4. stress,-.12,.08,.20"),
    "reliabilities": ",1,2,3,4\n1 age,-\n2 bmi,.31,-\n3 sbp,.45,.40,(.91)\n4 stress,-.12,.08,.20,(.84)",
    "decimal commas": ";1;2;3\n1. age\n2. bmi;,31**\n3. sbp;0,45;0,40\n4. stress;-,12;,08;,20",
    "p-values beside": (
        ",age,bmi,sbp\nbmi,.31 (<.001)\nsbp,.45 (<.001),.40 (.002)\nstress,-.12 (.04),.08 ns,.20a"
    ),
    "p-values below": (
        ",age,bmi,sbp\nbmi,.31\n,.001\nsbp,.45,.40\n,.000,.000\nstress,-.12,.08,.20\n,.04,.3,.01"
    ),
    "text beside": "age,bmi,sbp,name,unit\n.31,,,bmi,kg\n.45,.40,,sbp,mm\n-.12,.08,.20,stress,points",
    "abbreviations": ",A,B,S,St\nage,1\nbmi,.31,1\nsbp,.45,.40,1\nstress,-.12,.08,.20,1",
    "another order": (
        ",sbp,age,stress,bmi\nage,.45,1,-.12,.31\nbmi,.4,.31,.08,1\nsbp,1,.45,.2,.4\nstress,.2,-.12,1,.08"
    ),
    "pasted": (
        "Variable 1 2 3 4\n1. age \u2014\n2. bmi .31** \u2014\n3. sbp .45 .40 \u2014\n"
        "4. stress -.12 .08 .20 \u2014"
    ),
    "pasted, upper": "age bmi sbp stress\nage 1 .31 .45 -.12\nbmi 1 .40 .08\nsbp 1 .20\nstress 1",
    "R": (
        '"age" "bmi" "sbp" "stress"\n"age" 1 0.31 0.45 -0.12\n"bmi" 0.31 1 0.4 0.08\n'
        '"sbp" 0.45 0.4 1 0.2\n"stress" -0.12 0.08 0.2 1'
    ),
    "R, with tabs": (
        "age\tbmi\tsbp\tstress\nage\t1\t0.31\t0.45\t-0.12\nbmi\t0.31\t1\t0.4\t0.08\n"
        "sbp\t0.45\t0.4\t1\t0.2\nstress\t-0.12\t0.08\t0.2\t1"
    ),
    "Stata": (
        "       |   age    bmi    sbp  stress\n-------+------------------\n   age |  1.00\n"
        "   bmi |  0.31*  1.00\n   sbp |  0.45*  0.40*  1.00\nstress | -0.12   0.08   0.20  1.00"
    ),
    "Markdown": (
        "| | age | bmi | sbp |\n|---|---|---|---|\n| bmi | .31 | | |\n| sbp | .45 | .40 | |\n"
        "| stress | -.12 | .08 | .20 |"
    ),
    "SPSS": "Correlations\n,,age,bmi,sbp,stress\n"
    + "".join(
        f"{name},Pearson Correlation,{','.join(f'{r:g}' for r in row)}\n"
        ",Sig. (2-tailed),.001,.002,.003,.004\n,N,1200,1200,1200,1200\n"
        for name, row in zip(NAMES, R, strict=True)
    ),
}
WITH_MEANS = {
    "columns": (
        "Variable,M,SD,1,2,3\n1. age,50,10\n2. bmi,26.5,4,.31\n3. sbp,130,15,.45,.40\n"
        "4. stress,2.5,0.8,-.12,.08,.20"
    ),
    "rows": (
        ",1,2,3,4\n1. age,1\n2. bmi,.31,1\n3. sbp,.45,.40,1\n4. stress,-.12,.08,.20,1\n"
        "Mean,50,26.5,130,2.5\nStd. Dev.,10,4,15,.80\nN,1200,1200,1200,1200"
    ),
    "one column": (
        ",M (SD),1,2,3\n1. age,50 (10)\n2. bmi,26.5 (4),.31\n3. sbp,130 \u00b1 15,.45,.40\n"
        "4. stress,2.5 (0.8),-.12,.08,.20"
    ),
    "pasted": (
        "Variable M SD 1 2 3\n1. age 50.0 10.0\n2. bmi 26.5 4.0 .31\n3. sbp 130 15 .45 .40\n"
        "4. stress 2.5 0.8 -.12 .08 .20"
    ),
    "covariances": (
        ",age,bmi,sbp,stress\nage,100\nbmi,12.4,16\nsbp,67.5,24,225\nstress,-.96,.256,2.4,.64\n"
        "M,50,26.5,130,2.5"
    ),
}


def study_of(tmp_path, text, rows=1200, **options):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return tasp.Study({"paper": Correlations(tmp_path / "table.csv", rows=rows, **options)})


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_correlations(tmp_path, form):
    (dataset,) = study_of(tmp_path, FORMS[form]).datasets
    assert list(dataset.variables) == NAMES
    assert dataset.groups[0].correlations == pytest.approx(R)
    assert dataset.steps == pytest.approx(0.01 * (1 - np.eye(4)))


@pytest.mark.parametrize("form", WITH_MEANS)
def test_means_and_standard_deviations_give_the_units(tmp_path, form):
    study = study_of(tmp_path, WITH_MEANS[form])
    assert study.datasets[0].groups[0].correlations == pytest.approx(R)
    moments = sources_of(study)[0].moments(Recoding(), 4, Budget())
    assert [moments.means[name] for name in NAMES] == pytest.approx([50, 26.5, 130, 2.5])
    assert [moments.spreads[name] for name in NAMES] == pytest.approx([10, 4, 15, 0.8], rel=1e-3)


def test_without_standard_deviations_there_are_no_units(tmp_path):
    moments = sources_of(study_of(tmp_path, FORMS["full"]))[0].moments(Recoding(), 4, Budget())
    assert not moments.means
    assert not moments.spreads


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,1\nb,.9,1\nc,.9,-.9,1\nd,.1,.1,.1,1", r"among 'a', 'b' and 'c', even.*b with c \(-\.9\)"),
        (",a,b\nb,31\nc,.2,.1", r"no data could give b with a \(31\)"),
        (",a,b\nb,.31\nc,ns,.1", r"cannot read c with a \(ns\)"),
        (",a,b\nb,.31\nc,,.1", "no correlation for c with a"),
        (",a,b,c\na,1,.001,.2\nb,.31,1,.1\nc,.2,.1,1", r"triangles differ, as in a with b \(\.001\)"),
        (",a,b,c\na,.85\nb,.31,.91\nc,.2,.1,.77", "If it holds correlations, write 1 there"),
        (",a,b,c\na,1\nb,.31,1\nb,.2,.1,1", "'b'"),
        (",a,b,c,d\na,1\nbb,.31,1\nc,.2,.1,1\nd,.1,.1,.1", "'bb' and 'b' should head both"),
        (",1,2\n1. a\n2. b,.3\n3. c,.2,.1,.5", "stands in a column with no name"),
        (",a,b\nb,.31\nc,(.2),.1", r"brackets around c with a \(\(\.2\)\)"),
        (",a,b,c\naa,9\nb,.31,4\nc,.2,.1,2", "'aa' and 'a' should head both"),
        ("", "holds no table"),
        ("a,b\nx,y", "holds no table"),
        ("x,y\n" + "1.5,2.5\n" * 30, "rows with no names"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused_with_its_cells(tmp_path, text, message):
    with pytest.raises(tasp.InputError, match=message):
        study_of(tmp_path, text)


def test_a_table_that_only_its_rounding_makes_impossible_is_moved_within_it(tmp_path):
    study = study_of(tmp_path, "a,1\nb,.00,1\ntotal,.71,.71,1")
    found = study.datasets[0].groups[0].correlations
    assert np.linalg.eigvalsh(found)[0] > -1e-8
    assert np.abs(found - [[1, 0, 0.71], [0, 1, 0.71], [0.71, 0.71, 1]]).max() <= 0.005 + 1e-12
    assert "only within its rounding" in " ".join(study.notes)


def test_an_unrounded_table_gives_the_p_values_of_its_rows():
    frame = pd.DataFrame(np.random.default_rng(0).multivariate_normal([0] * 4, R, 300), columns=NAMES)
    questions = [(0, 1, 0), (1, 3, 0b100), (0, 3, 0b110)]
    expected = Tester(tasp.Study(frame)).p_values(questions, Budget())
    for table in (frame.corr(), frame.cov()):
        found = Tester(tasp.Study(Correlations(table, rows=300))).p_values(questions, Budget())
        assert found == pytest.approx(expected, rel=1e-6)


def test_rounding_alone_is_no_evidence_however_many_the_rows(tmp_path):
    rng, p = np.random.default_rng(1), []
    for a, b in rng.uniform(0.3, 0.9, (60, 2)):
        study = study_of(tmp_path, f"a,1\nb,{a:.2f},1\nc,{a * b:.2f},{b:.2f},1", rows=10**8)
        p += Tester(study).p_values([(0, 2, 0b10)], Budget())
    assert min(p) > 0.005
    assert 0.3 < np.mean(p) < 0.7


def test_a_study_file_needs_the_rows_and_takes_a_workbook(tmp_path):
    pd.DataFrame(R, NAMES, NAMES).to_excel(tmp_path / "table.xlsx")
    path, section = tmp_path / "study.toml", '[datasets.paper]\ncorrelations = "table.xlsx"\n'
    for rest, message in (("", "like rows = 1200"), ("rows = 3", "`rows` cannot be 3")):
        path.write_text(section + rest)
        with pytest.raises(tasp.InputError, match=message):
            tasp.Study.load(path)
    path.write_text(section + 'rows = 500\nrename = { sbp = "pressure" }\nexclude = ["age"]')
    (dataset,) = tasp.Study.load(path).datasets
    assert dataset.variables == ("bmi", "pressure", "stress")
    assert dataset.groups[0].correlations == pytest.approx(R[1:, 1:])


def test_a_smaller_number_of_people_in_the_table_is_pointed_out(tmp_path):
    assert "speaks of 1,200 people" in study_of(tmp_path, FORMS["lower, with stars"], rows=12_000).notes[0]
    assert not study_of(tmp_path, FORMS["lower, with stars"]).notes
