"""Selecting, renaming and typing columns, and what is said about doubtful ones."""

import numpy as np
import pandas as pd
import pytest

from tasp import Data, Study
from tests.study.samples import cohort, column, content, distinct, noted, numbers, read, refusal


def two(first, second, **options):
    """A study whose datasets a and b have these cells for `w`. The options are those of a."""
    return Study({"a": Data(numbers(w=first), **options), "b": numbers(seed=1, w=second)})


@pytest.mark.parametrize(
    ("cells", "declared", "kind", "levels"),
    [
        ([0.5, 1.5, 7], None, "continuous", None),
        ([1, 2, 3], None, "continuous", None),
        ([2, 1], None, "binary", ("1", "2")),
        ([True, False], None, "binary", ("0", "1")),
        (["TRUE", "false"], None, "binary", ("0", "1")),
        (["yes", "no"], None, "binary", ("no", "yes")),
        (["None", "mild", "severe"], None, "categorical", ("mild", "None", "severe")),
        (["0", "1", "2+"], None, "categorical", ("0", "1", "2+")),
        ([0, 1], "continuous", "continuous", None),
        ([10, 2, 3], "Categorical", "categorical", ("2", "3", "10")),
        ([10, 2, 3], "ordinal", "ordinal", ("2", "3", "10")),
        ([1, 2, 3], [3, 1, 2], "ordinal", ("3", "1", "2")),
        (["good", "Poor", "fair"], ["poor", "fair", "good", "great"], "ordinal", ("Poor", "fair", "good")),
    ],
)
def test_types(cells, declared, kind, levels):
    (dataset,) = read(numbers(w=cells), types={"w": declared} if declared else {}).datasets
    assert (dataset.types["w"], dataset.levels.get("w")) == (kind, levels)


def test_the_types_of_pandas_count():
    frame = numbers(arm=[1, 2, 3], health=["good", "poor", "fair"], wait=pd.to_timedelta([12, 24, 72], "h"))
    order = pd.CategoricalDtype(["poor", "fair", "good"], ordered=True)
    study = read(frame.astype({"arm": "category", "health": order}))
    assert study.datasets[0].types["arm"] == "categorical"
    assert distinct(study, "health") == ["poor", "fair", "good"]
    assert distinct(study, "wait") == [0.5, 1, 3]


def test_the_frame_is_left_as_it_was():
    frame = numbers(w=[1.0, 2.0, 3.0, 99.0])
    read(frame, missing=99, rename={"w": "x"})
    assert frame.equals(numbers(w=[1.0, 2.0, 3.0, 99.0]))


def test_select_rename_and_exclude_take_either_name_and_patterns():
    frame = numbers(BMI_7=[15.5, 17, 19], BMI_40=[22.5, 31], BMI_x=["a", "b"])
    options = {"columns": ["early", "bmi_*", "u"], "exclude": "*_x", "types": {"BMI_7": "ordinal"}}
    (dataset,) = read(frame, rename={"bmi_7": "early"}, **options).datasets
    assert dict(dataset.types) == {"BMI_40": "binary", "early": "ordinal", "u": "continuous"}


def test_two_columns_can_swap_names():
    assert column(read(numbers(), rename={"u": "v", "v": "u"}), "u") == sorted(numbers().v)


def test_a_name_beats_a_pattern():
    (dataset,) = read(
        numbers(a1=[1, 2, 3], a2=[4, 5, 6]), types={"a1": "categorical", "a*": "ordinal"}
    ).datasets
    assert (dataset.types["a1"], dataset.types["a2"]) == ("categorical", "ordinal")


def test_missing_codes_for_all_columns_or_by_column():
    frame = numbers(age=[20, 31, 45, 9999], town=["Oslo", "Rome", "9999", "Unknown"], n=[1, 5, 9999])
    everywhere = read(frame, missing=[9999, "unknown"])
    assert distinct(everywhere, "town") == ["Oslo", "Rome", None]
    assert distinct(everywhere, "n") == ["1", "5", None]
    by_column = read(frame, missing={"age": 9999})
    assert distinct(by_column, "age") == [20, 31, 45, None]
    assert distinct(by_column, "n") == [1, 5, 9999]


def test_a_missing_code_with_a_decimal_comma():
    assert distinct(read(numbers(w=["1,5", "2,5", "3", "99,9"]), missing="99,9"), "w") == [1.5, 2.5, 3, None]


def test_labels_join_codes_and_text():
    study = two([1, 2, 3], ["male", "female"], labels={"w": {1: "male", 2: "female", 3: "female"}})
    assert distinct(study, "w") == distinct(study, "w", 1) == ["female", "male"]
    assert distinct(two(["M", "f"], ["male", "female"], labels={"w": {"m": "male", "F": "female"}}), "w") == [
        "female",
        "male",
    ]
    assert distinct(two([True, False], ["yes", "no"], labels={"w": {True: "yes", False: "no"}}), "w") == [
        "no",
        "yes",
    ]


def test_a_label_keeps_na_as_a_category():
    frame = numbers(region=["NA", "EU", "AS"])
    assert distinct(read(frame), "region") == ["AS", "EU", None]
    assert distinct(read(frame, labels={"region": {"NA": "America"}}), "region") == ["America", "AS", "EU"]


def test_a_type_declared_once_holds_in_every_dataset():
    study = two([1, 2, 3], [2, 3, 4], types={"w": "categorical"})
    assert [dataset.levels["w"] for dataset in study.datasets] == [("1", "2", "3", "4")] * 2
    assert distinct(study, "w", 1) == ["2", "3", "4"]


def test_numbers_meet_the_same_numbers_among_text():
    assert distinct(two([0, 1], ["0", "1", "2+"]), "w") == ["0", "1"]


def test_the_order_of_rows_columns_and_datasets_changes_nothing():
    a, b = cohort(), cohort(seed=1).drop(columns="sex")
    shuffled = {"b": b.sample(frac=1, random_state=0), "a": a.iloc[::-1, ::-1]}
    assert content(Study(shuffled)) == content(Study({"a": a, "b": b}))


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (
            [1, 2],
            {"columns": ["uu"]},
            "`columns` names 'uu', which is no column of Dataset 'd'. Did you mean",
        ),
        ([1, 2], {"rename": {"q": "r"}}, "`rename` names 'q'"),
        ([1, 2], {"missing": {"z*": 9}}, "`missing` names 'z*'"),
        ([1, 2], {"rename": {"u": "v"}}, "more than one column named 'v'"),
        ([1, 2], {"exclude": "*"}, "has no column to use"),
        ([1], {"columns": "w"}, "has no column that a test can use: 'w' is constant"),
        ([1, 2], {"types": {"w": "ordnal"}}, "'w' cannot have the type 'ordnal'. Did you mean 'ordinal'?"),
        (
            [1, 2, 3],
            {"types": {"w": "binary"}},
            "'w' is declared binary, but has the values '1', '2' and '3'",
        ),
        (["1", "x"], {"types": {"w": "continuous"}}, "row 2: 'w' holds 'x', which is not a number"),
        (["a", "b", "c"], {"types": {"w": "ordinal"}}, "'w' is ordinal, but nothing says where"),
        (["a", "b", "c"], {"types": {"w": ["a", "b"]}}, "nothing says where 'c' stands"),
        ([1, 2, 3], {"labels": {"w": {1: "a", 2: "b"}}}, "the `labels` of 'w' leave out 3"),
        *(
            ([1, 2], {key: 1.5}, f"`{key}` cannot be 1.5")
            for key in ("columns", "exclude", "rename", "types")
        ),
        *(([1, 2], {key: 0}, f"`{key}` cannot be 0") for key in ("labels", "imputation", "sheet", "header")),
        *(([1, 2], {key: ""}, f"`{key}` cannot be ''") for key in ("encoding", "delimiter", "decimal")),
        ([1, 2], {"missing": [[9]]}, "`missing` cannot be [[9]]. Write it like"),
    ],
)
def test_bad_options(cells, options, message):
    assert message in refusal(read, numbers(w=cells), **options)


def test_different_types_in_two_datasets():
    assert "'w' has different types: text in 'b' ('no' and 'yes') and numbers in 'a' (0 and 1)" in refusal(
        two, [0, 1], ["yes", "no"]
    )
    assert "binary in 'a' (0 and 1) and continuous in 'b'" in refusal(two, [0, 1], range(40))

    def typed(first, second):
        frame = numbers(w=[1, 2, 3])
        return Study({"a": Data(frame, types={"w": first}), "b": Data(frame, types={"w": second})})

    assert "it is ordinal in 'a' and continuous in 'b'" in refusal(typed, "ordinal", "continuous")
    assert "its datasets order its levels differently" in refusal(typed, [1, 2, 3], [3, 2, 1])


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ([None], "is empty"),
        ([5, None], "is constant there (always 5)"),
        (["2020-01-02", "3 Feb 2021"], "holds dates"),
        ([f"P{n}x" for n in range(400)], "looks like an identifier"),
        ([f"town {n}" for n in range(101)], "has 101 different texts"),
    ],
)
def test_a_column_that_no_test_can_use_is_left_out_by_name(cells, reason):
    study = Study({"d": numbers(400, w=cells)}, tiers="w < u")
    assert study.variables == ("u", "v")
    assert noted(study, f"Left out of 'd': 'w' {reason}")


def test_a_column_that_is_constant_in_one_dataset_stays_in_the_other():
    assert [dataset.variables for dataset in two([1], [0, 1]).datasets] == [("u", "v"), ("u", "v", "w")]


@pytest.mark.parametrize(
    ("frame", "note"),
    [
        (numbers(w=range(40)), "'w' looks like an identifier"),
        (numbers(patient_id=range(1000, 1200, 10)), "'patient_id' looks like an identifier"),
        (numbers(w=[20, 31, 45, 9999]), "missing = { w = [9999] }"),
        (numbers(w=[20, 31, 45, -9]), "missing = { w = [-9] }"),
        (numbers(w=[1, 2, 3]), "'w' takes only a few whole numbers"),
        (numbers(w=["1.5", "2", "7", "?"]), "in 'w', '?' was read as missing"),
        (numbers(w=["1", "2", "unknown"]), "'w' mixes numbers with 'unknown'"),
        (numbers(w=["male", "female"] * 19 + ["male", "mal"]), "only one row has 'mal' for 'w'"),
        (numbers(w=["ex-smoker", "ex smoker", "never"]), "categories 'ex smoker' and 'ex-smoker'"),
        (numbers(w=numbers().u), "'u' and 'w' are duplicates"),
        (numbers(w=["a", "b", "c"], z=["r", "q", "p"]), "'w' and 'z' are duplicates"),
        (numbers(w=numbers().u - 2 * numbers().v), "'u', 'v' and 'w' are collinear"),
        (
            numbers(w=[0.5, 1, 3] * 7 + [None] * 19, z=[None] * 19 + [0.5, 2, 1] * 7),
            "complete for 'w with z'",
        ),
        (numbers(20), "has only 20 rows"),
        (numbers().reindex(range(43)), "3 of its rows had no value and were left out"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubtful_column_is_named(frame, note):
    assert noted(read(frame), note)


def test_a_sound_study_gets_no_note():
    frames = [cohort(300, seed).assign(blood=["A+", "A-", "A", "B"] * 75) for seed in (0, 1)]
    assert Study(frames).notes == ()


def test_differences_between_datasets_are_named():
    metres = np.linspace(1.5, 1.9, 40)
    assert noted(two(metres, metres * 100), "The scale of 'w' differs sharply")
    assert not noted(two(metres, metres + 0.1), "scale")
    assert noted(two([0, 1], [1, 2]), "The coding of 'w' differs")
    assert noted(two(["m", "f"], ["male", "female"]), "The coding of 'w' differs")
    assert noted(two(["a", "b"], ["a", "b", "c"]), "In 'a', no row has 'c' for 'w'")


def test_ordered_categories_that_disagree_lose_their_order_with_a_note():
    orders = (["a", "b", "c"], ["b", "a", "c"])
    frames = [numbers(w="abc").astype({"w": pd.CategoricalDtype(order, ordered=True)}) for order in orders]
    assert Study(frames).datasets[0].types["w"] == "categorical"
    assert noted(Study(frames), "'w' is marked as ordinal")


def test_names_that_may_be_one_variable_are_named():
    assert noted(Study([numbers(bmi_7=[0, 1]), numbers(bmi7=[0, 1])]), "'bmi7' and 'bmi_7' are different")
    assert noted(Study([numbers(), cohort()]), "'data1' shares no variable")


class TestImputations:
    FRAMES = tuple(numbers(w=np.random.default_rng(seed).normal(size=40).round(3)) for seed in (1, 2, 3))

    def long(self, index=".imp", person=".id"):
        frames = [numbers(w=[np.nan]), *self.FRAMES]
        return pd.concat(f.assign(**{index: n, person: range(40)}) for n, f in enumerate(frames))

    def test_each_row_is_the_same_person_in_every_imputation(self):
        tables = read(list(self.FRAMES)).datasets[0].imputations
        for table, frame in zip(tables, self.FRAMES, strict=True):
            assert table.tolist() == frame.sort_values("u").to_numpy().tolist()

    @pytest.mark.parametrize("names", [(".imp", ".id"), ("_mi_m", "_mi_id")])
    def test_a_long_table_equals_the_list(self, names):
        study = read(self.long(*names).sample(frac=1, random_state=0))
        assert content(study) == content(read(list(self.FRAMES)))
        assert noted(study, "3 imputations of 40 rows", "Number 0")

    def test_another_column_can_number_them(self):
        assert len(read(self.long("copy"), imputation="copy").datasets[0].imputations) == 3

    def test_files_of_different_formats(self):
        self.FRAMES[0].to_csv("a.csv", index=False)
        self.FRAMES[1].to_parquet("b.parquet")
        assert content(read(["a.csv", "b.parquet"], exclude=[])) == content(read(list(self.FRAMES[:2])))

    def test_imputations_that_do_not_match(self):
        assert "differ in their number of rows" in refusal(read, [numbers(), numbers(41)])
        assert "differ in 'w'" in refusal(read, [numbers(), self.FRAMES[0]])
        assert "do not all hold the same people" in refusal(read, self.long().iloc[:-1])
        assert "needs a value in every row" in refusal(read, numbers(w=[1, None]), imputation="w")
        assert "several files and an imputation column" in refusal(read, list(self.FRAMES), imputation="w")
        assert "lists no file" in refusal(read, Data([]))
