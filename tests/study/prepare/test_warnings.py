"""Data that would give a wrong answer in silence: each fault is named, and sound data beside it is not."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tasp
from experiments.screening import grave_notes
from tasp import Data, Study
from tests.study.samples import column, content, noted, read, refusal

ROWS = 400
SEEDS = (1, 2, 3)


def people(rng, rows=ROWS):
    return pd.DataFrame(rng.normal([170, 75, 125], [9, 12, 14], (rows, 3)).round(1), columns=["h", "w", "s"])


def some(rng, values, codes, share=0.06):
    return np.where(rng.random(len(values)) < share, rng.choice(codes, len(values)), values)


def first(values, stray):
    return np.append(stray, values[1:])


CODES = {
    "9 on a scale to 5": (lambda r: r.integers(1, 6, ROWS), [9]),
    "7 and 9 on a scale to 5": (lambda r: r.integers(1, 6, ROWS), [7, 9]),
    "9 on a scale to 7": (lambda r: r.integers(1, 8, ROWS), [9]),
    "8 and 9 beside yes and no": (lambda r: r.integers(1, 3, ROWS), [8, 9]),
    "-1 beside yes and no": (lambda r: r.integers(1, 3, ROWS), [-1]),
    "-2 and -1 on a scale": (lambda r: r.integers(1, 6, ROWS), [-2, -1]),
    "-1 among counts": (lambda r: r.poisson(4, ROWS), [-1]),
    "-1 among counts that are mostly 0": (lambda r: r.geometric(0.3, ROWS) - 1, [-1]),
    "-3 and -1 among counts": (lambda r: r.poisson(2, ROWS), [-3, -1]),
    "-9, -8 and -1": (lambda r: r.integers(0, 11, ROWS), [-9, -8, -1]),
    "-1 among measurements": (lambda r: r.gamma(3, 2, ROWS).round(2), [-1]),
    "99 just above an age": (lambda r: r.integers(18, 91, ROWS), [99]),
    "97 to 99 above a score": (lambda r: r.integers(0, 61, ROWS), [97, 98, 99]),
    "99 within a pressure": (lambda r: r.normal(120, 18, ROWS).round(1), [99]),
    "-99 among signed values": (lambda r: r.normal(0, 40, ROWS).round(1), [-99]),
    "999.9": (lambda r: r.normal(80, 12, ROWS).round(1), [999.9]),
    "0 for a pressure": (lambda r: r.normal(72, 12, ROWS).round(), [0]),
    "the largest 16-bit integer": (lambda r: r.normal(3000, 900, ROWS).round(), [32767]),
    "the smallest 32-bit integer": (lambda r: r.normal(3000, 900, ROWS).round(), [-(2**31)]),
    "a fill value": (lambda r: r.normal(15, 5, ROWS), [1e20]),
    "a code of one's own": (lambda r: r.normal(15, 5, ROWS), [-121, 1234]),
}


@pytest.mark.parametrize(("draw", "codes"), CODES.values(), ids=CODES)
def test_missing_codes_of_any_convention(draw, codes):
    for rng in map(np.random.default_rng, SEEDS):
        values = draw(rng)
        assert not noted(read(people(rng).assign(x=values)), "code for")
        (warning, *_) = read(people(rng).assign(x=some(rng, values, codes))).notes
        assert tomllib.loads(warning.split("\n")[1]) == {"missing": {"x": codes}}


FAULTS = {
    "a lost decimal point": (lambda r, f: {"w": first(f.w, 7245)}, "'w' holds 7245, far from"),
    "a point one place left": (lambda r, f: {"w": first(f.w, 7.2)}, "'w' holds 7.2, far from"),
    "one height in metres": (lambda r, f: {"h": first(f.h, 1.72)}, "'h' holds 1.72, far from"),
    "a key struck twice": (lambda r, f: {"x": first(r.integers(1, 6, ROWS), 44)}, "'x' holds 44"),
    "pounds": (lambda r, f: {"w": f.w * some(r, np.ones(ROWS), [2.2046], 0.4)}, "'w' has two ranges"),
    "inches": (lambda r, f: {"h": f.h / some(r, np.ones(ROWS), [2.54], 0.1)}, "'h' has two ranges"),
    "grams": (lambda r, f: {"w": f.w * some(r, np.ones(ROWS), [1000], 0.7)}, "'w' has two ranges"),
    "skew": (lambda r, f: {"x": r.lognormal(0, 1.4, ROWS)}, "'x' is strongly skewed"),
    "skew to the left": (lambda r, f: {"x": 900 - r.lognormal(0, 1.4, ROWS)}, "'x' is strongly skewed"),
    "a ratio": (lambda r, f: {"x": (f.w / f.h**2 * 1e4).round(1)}, "'h', 'w' and 'x' are tied"),
    "a rounded difference": (lambda r, f: {"x": (f.s - f.w).round()}, "'s', 'w' and 'x' are tied"),
    "an interaction": (lambda r, f: {"x": (f.s - 125) * (f.w - 75)}, "'s', 'w' and 'x' are tied"),
    "a share": (lambda r, f: {"x": (100 * f.w / (f.s + f.w)).round(1)}, "'s', 'w' and 'x' are tied"),
    "a centred square": (lambda r, f: {"x": ((f.w - 75) ** 2).round()}, "'w' and 'x' are tied"),
    "a logarithm": (lambda r, f: {"x": np.log(f.w).round(2)}, "'w' and 'x' are nearly the same"),
    "a second reading": (lambda r, f: {"x": f.s + r.normal(0, 2, ROWS)}, "'s' and 'x' are nearly the same"),
    "a rounded mean of items": (
        lambda r, f: (
            (items := {q: r.integers(1, 8, ROWS) for q in "abc"}) | {"x": np.round(sum(items.values()) / 3)}
        ),
        "'a', 'b', 'c' and 'x' are tied",
    ),
    "the weights of NHANES": (lambda r, f: {"WTMEC2YR": f.s.sample(frac=1).to_numpy()}, "a survey design"),
    "a repeated identifier": (
        lambda r, f: {"PatientID": r.integers(0, 150, ROWS)},
        "rows of 'PatientID' repeat",
    ),
    "a date as a number": (
        lambda r, f: {"visit_date": r.integers(43_800, 44_200, ROWS)},
        "looks like a date",
    ),
    "a refusal among categories": (
        lambda r, f: {"x": r.choice(["yes", "no", "Don't know", "-99"], ROWS)},
        """missing = { x = ["-99", "Don't know"] }""",
    ),
    "a weight beside sampling units": (
        lambda r, f: {"weight": r.uniform(500, 9000, ROWS), "psu": r.integers(30, size=ROWS)},
        'weights = "weight"\n  cluster = "psu"',
    ),
    "lists of words": (
        lambda r, f: {
            "x": r.choice(["tv", "pc", "phone", "tv;pc", "pc;phone", "tv;phone", "phone;tv"], ROWS)
        },
        "the cells of 'x', such as 'pc;phone', may be lists",
    ),
}


@pytest.mark.parametrize(("columns", "warning"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_the_first_warning(columns, warning):
    for rng in map(np.random.default_rng, SEEDS):
        frame = people(rng)
        assert read(frame).notes == ()
        assert warning in read(frame.assign(**columns(rng, frame))).notes[0]


def test_sound_studies_seldom_get_a_warning():
    assert sum(bool(grave_notes(rows, seed)) for rows in (100, 600) for seed in range(500, 520)) <= 2


def test_the_test_on_ranks_needs_no_warning_of_skew_or_outliers():
    rng = np.random.default_rng(0)
    frame = people(rng).assign(x=rng.lognormal(0, 2, ROWS), w=lambda f: first(f.w, 7245))
    assert (len(Study(frame).notes), Study(frame, test="rank").notes) == (2, ())


class TestRows:
    FRAME = people(np.random.default_rng(0))

    @pytest.mark.parametrize("name", ["id", "mouse"])
    @pytest.mark.parametrize("form", [int, "P{}".format])
    def test_visits_are_noticed_in_an_excluded_column(self, name, form):
        visits = self.FRAME.iloc[np.arange(ROWS) % 80] + np.random.default_rng(1).normal(0, 3, (ROWS, 3))
        visits[name] = [form(row % 80) for row in range(ROWS)]
        assert noted(read(visits, exclude=[name]), f"rows of {name!r} repeat", f'cluster = "{name}"')
        assert read(visits, exclude=[name], cluster=name).notes == ()

    def test_copied_rows(self):
        assert noted(read(pd.concat([self.FRAME, self.FRAME[:40]])), "40 rows repeat another row")

    def test_the_same_people_by_their_values_or_their_identifiers(self):
        frame = self.FRAME.assign(id=range(ROWS))

        def notes(other):
            return Study({"a": Data(frame, exclude="id"), "b": Data(other, exclude="id")}).notes

        assert "'a' and 'b' seem to hold the same people: 100 rows" in notes(frame[300:].drop(columns="s"))[0]
        assert "400 values of 'id' are in both" in notes(frame.assign(h=frame.h + 0.03, w=frame.w.round()))[0]
        assert notes(people(np.random.default_rng(1)).assign(id=range(ROWS))) == ()

    @pytest.mark.parametrize("options", [{}, {"exclude": "cohort"}])
    def test_stacked_cohorts_and_the_way_to_part_them(self, options):
        north, south = self.FRAME[:200].drop(columns="w"), self.FRAME[200:].drop(columns="h")
        stacked = pd.concat([north.assign(cohort="north"), south.assign(cohort="south")])
        assert noted(
            read(stacked, **options), "stacked in one file, by 'cohort'", 'where = { cohort = "north" }'
        )
        parted = Study(
            {name: Data(stacked, where={"cohort": name}, **options) for name in ("north", "south")}
        )
        assert content(parted) == content(Study({"north": north, "south": south}))
        assert "asks for 'east' in 'cohort', which holds" in refusal(read, stacked, where={"cohort": "east"})

    def test_stacked_cohorts_that_differ_in_their_means(self):
        site = np.arange(ROWS) % 2
        shifted = self.FRAME.add(15 * site, axis=0).assign(site=site)
        assert noted(read(shifted, exclude="site"), "by 'site': they differ in 'h', 'w' and 's'")
        assert read(shifted).notes == read(self.FRAME.assign(site=site), exclude="site").notes == ()

    @pytest.mark.parametrize(
        "statistics",
        [["mean", "std"], ["sum"], ["count", "mean", "std", "min", "median", "max"], ["std", "mean"]],
    )
    @pytest.mark.parametrize("labelled", [False, True])
    @pytest.mark.parametrize("on_top", [False, True])
    def test_summary_rows_are_skipped(self, statistics, labelled, on_top):
        parts = [self.FRAME, self.FRAME.agg(statistics).round(2)]
        pd.concat(parts[:: -1 if on_top else 1]).rename_axis("id").to_csv("a.csv", index=labelled)
        study = read("a.csv", columns=["h", "w", "s"])
        assert content(study) == content(read(self.FRAME))
        assert noted(study, "skipped")

    def test_a_subtotal_among_identifiers_is_skipped_and_a_country_is_not(self):
        frame = self.FRAME.assign(id=[f"P{row}" for row in range(ROWS)])
        total = frame[:9].sum().to_frame().T.assign(id="Subtotal")
        assert content(read(pd.concat([frame[:9], total, frame[9:]]))) == content(read(self.FRAME))
        countries = self.FRAME[:12].assign(
            c=["AT", "BE", "CZ", "DE", "DK", "ES", "FI", "FR", "IT", "PT", "SD", "SE"]
        )
        assert len(column(read(countries), "h")) == 12

    @pytest.mark.parametrize(
        "rows",
        [
            ["cm,kg,mmHg"],
            [",(kg),"],
            ["Your height?,Your weight?,Your pressure?", ",".join(['"{""ImportId"":""QID1""}"'] * 3)],
            ["numeric,numeric,numeric", "Height,Weight,Pressure", "cm,kg,mmHg"],
        ],
    )
    def test_more_headings_are_skipped(self, rows, write):
        names, *lines = self.FRAME.to_csv(index=False).splitlines()
        study = read(write("\n".join([names, *rows, *lines])))
        assert content(study) == content(read(self.FRAME))
        assert noted(study, "more headings", "skipped")

    def test_a_second_row_of_names_is_for_the_user_to_settle(self, write):
        path = write("Q1,Q2,Q3\n" + self.FRAME.rename(columns=lambda name: name * 3).to_csv(index=False))
        assert re.findall(r"header = (\d)", refusal(read, path)) == ["2", "1"]
        assert (read(path, header=1).variables[0], read(path, header=2).variables[0]) == ("Q1", "hhh")


class TestAdvice:
    def pasted(self, text, warnings):
        """The study file with the lines of the warnings, each in place of any line with its key."""
        for line in re.findall(r"\n  (\w+ = .*)", "\n".join(warnings)):
            text = re.sub(rf"(?m)^{line.split()[0]} = .*\n", "", text) + line + "\n"
        return text

    @pytest.fixture(autouse=True)
    def _file(self):
        rng = np.random.default_rng(0)
        frame = people(rng).assign(id=np.arange(ROWS) // 2, x=lambda f: (f.h + f.w).round(), note="none")
        frame["a.b c"] = some(rng, rng.normal(size=ROWS), [-99, 555])
        frame.assign(s=first(frame.s, 12_050), pweight=rng.uniform(1, 9, ROWS)).to_csv("a.csv", index=False)

    @pytest.mark.parametrize("options", ["", 'exclude = ["note"]\nmissing = [555]\nrename = { s = "sbp" }\n'])
    def test_the_lines_can_be_pasted_and_leave_no_warning(self, options, load):
        text = f'[datasets.a]\nfile = "a.csv"\n{options}'
        warnings = load(text).notes
        assert ["repeat" in warnings[0], "-99" in warnings[1], "12050" in warnings[2]] == [True] * 3
        assert [note for note in load(self.pasted(text, warnings)).notes if "'note'" not in note] == []

    def test_init_writes_the_lines_as_comments(self, load):
        text = tasp.init("a.csv", None)
        assert len(load(text).notes) >= 5
        mended = load(re.sub(r'(?m)^ *# ((missing|weights|cluster) = |"\w+",$)', r"\1", text))
        (constant,) = mended.notes
        assert "'note' is constant" in constant and mended.variables == ("a.b c", "h", "s", "w")

    def test_warnings_of_one_kind_are_joined(self):
        rng = np.random.default_rng(0)
        sites = {
            f"s{n:02}": people(rng, 40).mask(np.eye(40, 3, dtype=bool), -99).assign(k=1) for n in range(30)
        }
        codes, rows, constant = Study(sites).notes
        assert "89 more such cases" in codes and codes.endswith(
            "missing = { h = [-99], w = [-99], s = [-99] }"
        )
        assert "only 40 rows" in rows and "'k' is constant" in constant

    def test_a_text_to_declare_missing_is_quoted(self, load):
        people(np.random.default_rng(0)).astype(str).replace({"171.1": 'no "answer"'}).to_csv(
            "a.csv", index=False
        )
        text = '[datasets.a]\nfile = "a.csv"\n'
        line = re.search(r"missing = \[.*\]", refusal(load, text))[0]
        assert None in column(load(text + line), "h")
        assert "stands twice in its section" in refusal(load, f"{text}{line}\n{line}\n")


def test_an_oracle_against_the_tiers_is_named():
    study = Study(
        {"d": ["A", "B", "C"]},
        oracle=["B --> A", "C --> U", "U --> B"],
        tiers={"t1": ["A"], "t2": ["B"], "t3": ["C"]},
    )
    assert noted(
        study, "B --> A (from tier 't2' back to 't1')", "C --> U --> B (from tier 't3' back to 't2')"
    )
    assert study.with_tiers("C < B < A").notes == study.with_tiers(None).notes == ()


def test_the_limit_on_categories_holds_over_all_datasets():
    frames = [
        people(np.random.default_rng(n)).assign(town=[f"t{n}_{row % 60}" for row in range(ROWS)])
        for n in (0, 1)
    ]
    assert "'town' has 120 categories, and the limit is 100" in refusal(Study, frames)


def test_the_bundled_and_the_shared_cohorts_get_no_false_warning():
    shared = Path(__file__).parents[4] / "shared" / "data"
    if not shared.is_dir():
        pytest.skip("the folder shared is absent")
    for name in (
        "actg175",
        "auto_mpg",
        "colon",
        "nhanes_adults",
        "nhanes_children",
        "sachs",
        "star",
        "tpc_cohort",
    ):
        assert [note for note in Study.load(shared / name / "study.toml").notes if "whole" not in note] == []


def test_a_name_that_one_statement_misspells():
    statements = [tasp.Statement("age", "bmi", p=0.5), tasp.Statement("age.", "sbp", p=0.5)]
    assert noted(Study({"d": statements}), "'age' and 'age.' are different variables")
