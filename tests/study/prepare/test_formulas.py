"""`derive`: new columns from a file's own."""

import numpy as np
import pandas as pd
import pytest

from tests.study.samples import content, noted, numbers, read, refusal

NAN = np.nan
COLUMNS = {
    "cigs": [0, 5, 20, NAN, 0],
    "lb": [110, 150.5, NAN, 200, 132],
    "sex": ["female", "male", "Female", "male", None],
    "wt.1": [1, 2, 3, 4, 5],
    "lambda": [2, 2, 3, 5, 8],
    "at home": [1, 0, 0, 1, 1],
}


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("cigs > 0", [0, 1, 1, NAN, 0]),
        ("LB * 0.5", [55, 75.25, NAN, 100, 66]),
        ("-wt.1^2 + 2 ** 3 / 4", [1, -2, -7, -14, -23]),
        ("0 < cigs <= 5", [0, 1, 0, NAN, 0]),
        ("cigs > 0 or lb > 120", [0, 1, NAN, NAN, 1]),
        ("cigs > 0 & !(wt.1 = 2)", [0, 0, 1, NAN, 0]),
        ("not `at home` AND lambda != 2", [0, 0, 1, 0, 0]),
        ("sex == 'FEMALE'", [1, 0, 1, 0, NAN]),
        ('"male" != sex', [1, 0, 1, 0, NAN]),
        ("cigs in [5, 20]", [0, 1, 1, NAN, 0]),
        ("cigs %in% c(5, 20)", [0, 1, 1, NAN, 0]),
        ("cigs not in (0)", [0, 1, 1, NAN, 0]),
        ("log(lambda) + 1e-1", np.log([2, 2, 3, 5, 8]) + 0.1),
        ("ifelse(cigs > 0, log10(cigs), NA)", [NAN, np.log10(5), np.log10(20), NAN, NAN]),
        ("ifelse(missing(cigs), -1, cigs)", [0, 5, 20, -1, 0]),
        ("missing(sex)", [0, 0, 0, 0, 1]),
        ("max(cigs, lambda, 3)", [3, 5, 20, NAN, 8]),
        ("cigs ^ 0 * wt.1", [1, 2, 3, NAN, 5]),
    ],
)
def test_a_formula_gives_the_study_of_the_column_made_by_hand(formula, values):
    derived = read(numbers(**COLUMNS), derive={"new": formula}, exclude=list(COLUMNS))
    assert content(derived) == content(read(numbers(new=values)))


def test_missing_codes_apply_before_the_formula_and_not_after():
    frame = numbers(lb=[198, 99, 150, 120])
    study = read(frame, derive={"kg": "lb / 2"}, missing=[99], columns=["u", "v"])
    assert content(study) == content(read(numbers(kg=[99, NAN, 75, 60])))


def test_a_column_is_replaced_under_either_of_its_names():
    expected = content(read(numbers(kg=[1, 2, 4])))
    assert content(read(numbers(kg=[2, 4, 8]), derive={"kg": "kg / 2"})) == expected
    assert content(read(numbers(lb=[2, 4, 8]), rename={"lb": "kg"}, derive={"kg": "lb / 2"})) == expected


def test_other_options_take_a_derived_column():
    frame = numbers(80, item_a=[1, 2, 3, 4], item_b=[0, 1])
    derive = {"step": "item_a + item_b", "item_sum": "step > 2", "kept": "item_a > 1 or u > -99"}
    labels = {"item_sum": {0: "low", 1: "high"}}
    study = read(frame, derive=derive, exclude=["item_*", "step", "kept"], labels=labels, where={"kept": 1})
    assert content(study) == content(read(numbers(80, item_sum=["low", "high", "high", "high"])))


def test_each_imputation_is_derived():
    copies = [numbers(a=[1, 2, 3]), numbers(a=[1, 2, 5])]
    long = pd.concat(frame.assign(copy=at) for at, frame in enumerate(copies, 1))
    expected = content(read([frame.assign(a=frame.a * 2) for frame in copies]))
    assert content(read(copies, derive={"a": "2 * a"})) == expected
    assert content(read(long, derive={"a": "2 * a"}, imputation="copy")) == expected


def test_a_variable_beside_what_it_comes_from_gets_the_line_to_paste():
    frame = numbers(cigs=[0, 5, 20, 7])
    assert noted(read(frame, derive={"smokes": "cigs > 0"}), "derived from 'cigs'", 'exclude = ["cigs"]')
    assert not noted(read(frame, derive={"smokes": "cigs > 0"}, exclude=["cigs"]), "derived from")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("cig > 0", "Did you mean 'cigs'"),
        ("log(cigs)", "no value in 16 of the rows, first in Dataset 'd', row 1 (cigs = 0)"),
        ("1 / cigs > 0", "no value in 16"),
        ("sex + 1", "'sex' holds text"),
        ("sex == 'femal'", "'sex' is never 'femal'"),
        ("cigs + 'a'", "can only be compared"),
        ("lg(lb)", "no function 'lg'"),
        ("log(lb, 2)", "takes 1 value"),
        ("cigs >", "cannot be read"),
        ("cigs lb", "cannot be read"),
        ("cigs[0]", "cannot be read"),
        ("cigs, lb", "cannot be read"),
        ("cigs in []", "is empty"),
        ("1 + 1", "names no column"),
        ("cigs % 2", "'%' has no meaning"),
        ("__import__('os').getcwd()", "no function"),
        ("(" * 400 + "cigs" + ")" * 400, "cannot be read"),
        ("-" * 990 + "cigs", "deeply"),
        ("cigs + " * 200 + "1", "1,000 characters"),
    ],
)
def test_an_error_names_the_dataset_the_formula_and_the_column(formula, message):
    said = refusal(read, numbers(**COLUMNS), derive={"new": formula})
    assert message in said and "Dataset 'd' derives 'new' as " in said and formula[:3] in said
