"""Excel, Parquet, Stata, SPSS and SAS."""

import datetime
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from tasp import Data, Study
from tasp.study.prepare.measurements import read_measurements
from tests.study.samples import cohort, column, content, distinct, noted, numbers, read, refusal

FRAME = cohort().rename(columns={"Größe": "height"}).fillna({"town": ""})
WRITERS = {
    "data.xlsx": lambda frame, name: frame.to_excel(name, index=False),
    "data.parquet": lambda frame, name: frame.to_parquet(name),
    "data.dta": pyreadstat.write_dta,
    "old.dta": lambda frame, name: frame.to_stata(name, write_index=False, version=114),
    "data.sav": pyreadstat.write_sav,
    "data.zsav": lambda frame, name: pyreadstat.write_sav(frame, name, compress=True),
    "data.xpt": pyreadstat.write_xport,
    "old.xpt": lambda frame, name: pyreadstat.write_xport(frame, name, file_format_version=5),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_study_of_the_frame(name):
    WRITERS[name](FRAME, name)
    assert content(read(name)) == content(read(FRAME))
    assert read(name, columns=["sex", "INCOME"]).variables == ("income", "sex")


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_that_was_cut_short_is_refused(name, write):
    WRITERS[name](FRAME.assign(odd="x"), name)  # so that no cut falls between two rows
    whole = Path(name).read_bytes()
    for size in (40, len(whole) // 2, len(whole) * 7 // 8 // 80 * 80):
        assert name in refusal(read, write(whole[:size], name))


@pytest.mark.parametrize("name", ["data.xlsx", "data.parquet", "data.dta", "data.sav", "data.xpt"])
def test_the_content_tells_the_format(name):
    WRITERS[name](FRAME, name)
    assert content(read(Path(name).rename("data.csv"))) == content(read(FRAME))


def test_spss_portable():
    frame = numbers().rename(columns=str.upper)
    pyreadstat.write_por(frame, "data.por")
    assert column(read("data.por"), "U") == pytest.approx(sorted(frame.U))


def test_a_zero_in_a_sas_transport_file_is_zero():
    pyreadstat.write_xport(numbers(dose=[0.0, 1.5, 4.0]), "data.xpt")
    assert distinct(read("data.xpt"), "dose") == [0, 1.5, 4]


@pytest.mark.parametrize(("save", "name"), [(pyreadstat.write_dta, "a.dta"), (pyreadstat.write_sav, "a.sav")])
def test_value_labels_meet_the_text_of_another_dataset(save, name):
    labels = {"region": {1: "north", 2: "south", 3: "east", 9: "Refused"}}
    save(numbers(region=[1, 2, 3, 9]), name, variable_value_labels=labels)
    assert noted(read(name), "'region' holds 9", "missing")
    text = numbers(seed=1, region=["North", "south", "east"])
    study = Study({"a": Data(name, missing={"region": "refused"}), "b": text})
    assert distinct(study, "region") == ["east", "north", "south", None]
    assert study.datasets[0].types["region"] == "categorical"


def test_a_label_on_one_value_leaves_numbers_continuous():
    pyreadstat.write_dta(
        numbers(age=range(50, 90)), "a.dta", variable_value_labels={"age": {89: "89 or more"}}
    )
    assert column(read("a.dta"), "age") == list(range(50, 90))


def test_user_defined_missing_values_of_spss():
    frame = numbers(score=[1.5, 2.5, 4.0, -1.0, 98.0, 99.0], answer=["yes", "no", "dk"])
    ranges = {"score": [-1, {"lo": 90, "hi": 99}], "answer": ["dk"]}
    pyreadstat.write_sav(frame, "a.sav", missing_ranges=ranges)
    assert distinct(read("a.sav"), "score") == [1.5, 2.5, 4, None]
    assert distinct(read("a.sav"), "answer") == ["no", "yes", None]


def test_extended_missing_values_of_stata():
    frame = numbers(score=[1.5, 2.5, 4.0, "a", "b"])
    pyreadstat.write_dta(frame, "a.dta", missing_user_values={"score": ["a", "b"]})
    assert distinct(read("a.dta"), "score") == [1.5, 2.5, 4, None]


def test_a_missing_code_in_single_precision():
    numbers(w=[1.5, 2.5, 4, 999.9]).astype(np.float32).to_stata("a.dta", write_index=False)
    assert distinct(read("a.dta", missing=999.9), "w") == [1.5, 2.5, 4, None]


def test_an_ordinal_of_spss_keeps_the_order_of_its_codes():
    labels = {"health": {1: "poor", 2: "fair", 3: "good"}}
    frame = numbers(health=[3, 1, 2])
    pyreadstat.write_sav(frame, "a.sav", variable_value_labels=labels, variable_measure={"health": "ordinal"})
    (dataset,) = read("a.sav").datasets
    assert (dataset.types["health"], dataset.levels["health"]) == ("ordinal", ("poor", "fair", "good"))


def test_parquet_keeps_ordered_categories_and_nullable_types():
    frame = numbers(n=[1, 5, 30, None], ill=[True, False, None], health=["good", "poor", "fair"])
    order = pd.CategoricalDtype(["poor", "fair", "good"], ordered=True)
    frame.astype({"n": "Int64", "ill": "boolean", "health": order}).iloc[::-1].to_parquet("a.parquet")
    study = read("a.parquet")
    assert distinct(study, "health") == ["poor", "fair", "good"]
    assert distinct(study, "n") == [1, 5, 30, None]
    assert distinct(study, "ill") == ["0", "1", None]


def test_parquet_without_pyarrow_says_how_to_get_it(monkeypatch):
    FRAME.to_parquet("a.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "pip install pyarrow" in refusal(read, "a.parquet")


class TestExcel:
    def test_a_table_below_a_title_and_after_a_cover_sheet(self):
        with pd.ExcelWriter("a.xlsx") as book:
            pd.DataFrame({"About": ["A cohort"]}).to_excel(book, sheet_name="Cover", index=False)
            FRAME.to_excel(book, sheet_name="Rows", index=False, startrow=3, startcol=1)
            book.sheets["Rows"]["A1"] = "Table 1"
            numbers().to_excel(book, sheet_name="Other", index=False)
        study = read("a.xlsx")
        assert content(study) == content(read(FRAME))
        assert noted(study, "'Rows' was read")
        assert read("a.xlsx", sheet="other").variables == read("a.xlsx", sheet=3).variables == ("u", "v")
        assert "has no sheet 'Row' with cells in it. Did you mean 'Rows'?" in refusal(
            read, "a.xlsx", sheet="Row"
        )

    def test_a_typed_number_never_has_thousands(self):
        numbers(w=[1.234, 2.5, 12.125], typed=["1,5", "2,25", "7"])[["w", "typed"]].to_excel(
            "a.xlsx", index=False
        )
        assert distinct(read("a.xlsx"), "w") == [1.234, 2.5, 12.125]
        assert distinct(read("a.xlsx"), "typed") == [1.5, 2.25, 7]

    def test_dates_are_left_out(self):
        days = [datetime.datetime(2020, 1, day) for day in (1, 2, 3)]
        numbers(visit=days).to_excel("a.xlsx", index=False)
        assert noted(read("a.xlsx"), "'visit' holds dates")

    def test_a_value_beside_the_table(self):
        numbers(300).to_excel("a.xlsx", index=False)
        book = openpyxl.load_workbook("a.xlsx")
        book.active["D250"] = "check"
        book.save("a.xlsx")
        assert "line 250, has a value in a column without a name" in refusal(read, "a.xlsx")

    @pytest.mark.filterwarnings("ignore:The xlrd engine")
    def test_the_old_format(self):
        folder = Path(pytest.importorskip("statsmodels").__file__).parent
        path = folder / "tsa/statespace/tests/results/frbny_nowcast/Nowcasting/data/US/2016-06-29.xls"
        if not path.exists():
            pytest.skip("statsmodels comes without its sample workbook")
        assert content(read(path)) == content(read(pd.read_excel(path)))

    def test_an_empty_workbook(self):
        openpyxl.Workbook().save("a.xlsx")
        assert "a.xlsx is empty" in refusal(read, "a.xlsx")


@pytest.mark.parametrize("packing", ["zip", "bz2", "xz"])
def test_an_archive_is_named_as_one(packing):
    FRAME.to_csv("data.csv", compression=packing)
    assert "data.csv is an archive. Unpack it" in refusal(read, "data.csv")


def test_what_is_no_readable_file(write):
    write("a,b\n", "cohort.csv")
    Path("folder.csv").mkdir()
    assert refusal(read, "cohrt.csv") == "There is no file 'cohrt.csv'. Did you mean 'cohort.csv'?"
    assert "Check its name and its folder" in refusal(read, "nowhere/cohort.csv")
    assert "There is no file" in refusal(read, "a\0b")
    assert "folder.csv is a folder" in refusal(read, "folder.csv")
    assert "does not read .ods files" in refusal(read, write("x", "a.ods"))
    assert "Cannot read a.sas7bdat in the SAS format" in refusal(read, write("x", "a.sas7bdat"))
    assert "in the old Excel format" in refusal(read, write(b"\xd0\xcf\x11\xe0" + bytes(600), "a.xls"))


def test_an_option_of_another_format_is_refused(write):
    pyreadstat.write_dta(FRAME, "a.dta")
    assert "`header` does not apply to a.dta" in refusal(read, "a.dta", header=2)
    assert "`sheet` does not apply to data.csv" in refusal(read, write("a,b\n"), sheet=1)
    assert "`delimiter` does not apply to Dataset 'd'" in refusal(read, FRAME, delimiter=";")


class TestSharedSamples:
    def columns(self, path):
        return {c.name: c for c in read_measurements("d", Data(path), []).columns}

    def test_nhanes(self, shared):
        path = shared / "data/formats/ECQ_F.xpt"
        assert noted(read(path), "'SEQN' looks like an identifier")
        assert noted(read(path), "'ECD010' holds 9999")
        study = read(path, columns=["SEQN", "ECD*"], missing=[7777, 9999])
        assert len(column(study, "ECD010")) == 3648
        assert column(study, "ECD070B")[0] == 0
        assert 9999 not in column(study, "ECD010")
        assert len(column(read(shared / "data/formats/CRP_F.xpt"), "LBXCRP")) == 9211

    def test_spss(self, shared):
        assert self.columns(shared / "data/formats/sample.sav")["mylabl"].categories == ["Male", "Female"]
        columns = self.columns(shared / "data/formats/sample_missing.sav")
        assert columns["myord"].categories == ["low", "medium", "high"]
        assert np.isnan(columns["mynum"].values).sum() == 2

    def test_stata(self, shared):
        columns = self.columns(shared / "data/formats/missing_test.dta")
        assert sum(np.isnan(c.values[0]) for c in columns.values()) == 8

    @pytest.mark.parametrize("name", ["nhanes_adults", "nhanes_children", "sachs", "tpc_cohort"])
    def test_no_row_or_column_of_a_real_study_is_lost(self, shared, name):
        study = Study.load(shared / "data" / name / "study.toml")
        for dataset in study.datasets:
            frame = pd.read_csv(study.sources[dataset.name][0])
            assert dataset.variables == tuple(sorted(frame.columns))
            assert np.isfinite(dataset.imputations[0]).sum() == frame.notna().sum().sum()
