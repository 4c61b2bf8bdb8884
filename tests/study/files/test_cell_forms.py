"""Cells with a unit, a limit or a list, and workbooks with a codebook."""

import numpy as np
import pandas as pd
import pytest

from tasp import Data, Study
from tests.study.samples import cohort, column, content, distinct, noted, numbers, read, refusal

VALUES = np.random.default_rng(0).normal(2000, 900, 40).round(1).tolist()


@pytest.mark.parametrize(
    "form",
    [
        "{} kg".format,
        "{}mmHg".format,
        "{} mg/dL".format,
        "{} widgets".format,
        "${:,.2f}".format,
        "EUR {}".format,
        lambda v: f"{v:,.2f} €".translate(str.maketrans(",.", ".,")),
        lambda v: f"{v} {'Years' if v > 2000 else 'yr'}",
        lambda v: f"{v} kg" if v > 1500 else str(v),
    ],
)
def test_numbers_with_one_unit(form):
    study = read(numbers(w=map(form, VALUES)))
    assert column(study, "w") == sorted(VALUES)
    assert noted(study, "'w' was read as numbers, without the unit")


def test_negative_money():
    cells = ["($1,200)", "-$35", "$-7", *(f"${n},000" for n in range(1, 38))]
    assert column(read(numbers(w=cells)), "w")[:4] == [-1200, -35, -7, 1000]


@pytest.mark.parametrize("forms", [("{} kg", "{} lbs"), ("${}", "€{}"), ("{}C", "{}F"), ("${}", "${}k")])
def test_different_units_are_refused_by_name(forms):
    cells = [forms[row == 30].format(value) for row, value in enumerate(VALUES)]
    message = refusal(read, numbers(w=cells))
    assert f"row 31: 'w' holds {cells[30]!r}, but other cells have another unit" in message


@pytest.mark.parametrize(
    "cells",
    [
        ["10 mg", "20 mg", "40 mg"],
        [f"{n}{'FM'[n % 2]}" for n in range(12)],
        [f"{n}a" for n in range(12)],
        ["<18", "18-64", "65+"],
    ],
)
def test_categories_that_look_like_measures_stay_categories(cells):
    assert sorted(distinct(read(numbers(w=cells)), "w")) == sorted(cells)


@pytest.mark.parametrize("form", ["{}/3/2020", "{}JAN2020", "{} Feb 21"])
def test_a_date_has_no_unit(form):
    assert noted(read(numbers(w=map(form.format, range(1, 29)))), "'w' holds dates")


def test_values_beyond_a_limit_are_kept_by_the_test_on_ranks():
    frame = numbers(w=["<0.1", "< 0.1", "<LOD", ">9000", *VALUES])
    assert "--test rank" in refusal(read, frame)
    study = Study(frame, test="rank")
    values = column(study, "w")
    assert values[0] == values[2] < values[3] and values[-2] < 9000 < values[-1]
    assert noted(study, "was kept as the lowest rank", "'>9000' was kept as the highest rank")
    assert "says too little about its rank" in refusal(Study, numbers(w=["<5000", *VALUES]), test="rank")


def test_lists_that_could_be_decimals():
    frame = (
        numbers(w=["1", "2", "3", "1,2", "1,3", "2,4", "3,4"]).drop(columns=["u", "v"]).assign(k=range(40))
    )
    assert noted(read(frame), "the cells of 'w' may be lists", "decimal")
    as_numbers, as_lists = (Study({"d": Data(frame, decimal=mark)}) for mark in ",.")
    assert (distinct(as_numbers, "w")[1], distinct(as_lists, "w")[1]) == (1.2, "1,2")
    assert not noted(as_numbers, "lists") and not noted(as_lists, "lists")
    assert noted(read(numbers(w=["1", "2", "1,2", "1,3", "2,3", "1,2,3"])), "may be lists")


@pytest.mark.parametrize("cells", [["1", "1,5", "2,5", "3,5"], ["1,3", "1,7", "2,3", "2,7", "3,3"]])
def test_decimals_that_are_no_lists(cells):
    assert not noted(read(numbers(w=cells)), "lists")


@pytest.mark.parametrize(
    ("name", "header"), [("Codebook", ["a", "b"]), ("Sheet1", ["Variable", "Label"]), ("Tabelle1", None)]
)
def test_a_codebook_before_the_data_is_passed_over(name, header):
    entries = [*cohort().columns] * 3 if header is None else [f"x{n}" for n in range(15)]
    with pd.ExcelWriter("a.xlsx") as book:
        codebook = pd.DataFrame({"Feld": entries, "Sinn": "text"})
        codebook.to_excel(book, sheet_name=name, index=False, header=header or True)
        cohort().to_excel(book, sheet_name="Sheet2", index=False)
        cohort(90).to_excel(book, sheet_name="Sheet3", index=False)
    assert content(read("a.xlsx")) == content(read(cohort()))


@pytest.mark.parametrize(("ordered", "kind"), [(True, "ordinal"), (False, "categorical")])
def test_parquet_keeps_categories_of_numbers(ordered, kind):
    frame = numbers(w=[1, 2, 3]).astype({"w": pd.CategoricalDtype([1, 2, 3], ordered)})
    frame.to_parquet("a.parquet")
    assert content(read("a.parquet")) == content(read(frame))
    assert read("a.parquet").datasets[0].types["w"] == kind
