"""A text table as people save it gives the same study as a clean one, or a message that says why not."""

import gzip
import re
import unicodedata

import pytest

from tasp import Study
from tests.study.samples import cohort, column, content, distinct, noted, numbers, read, refusal

FRAME = cohort()
CLEAN = FRAME.to_csv(index=False, lineterminator="\n")
HEADER, *ROWS = CLEAN.splitlines()


def saved(**options):
    return FRAME.to_csv(**{"index": False, "lineterminator": "\n", **options})


def lines(*parts):
    return "\n".join(parts) + "\n"


def grouped(value):
    return f"{value:,.2f}"


SAME = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "gzip": gzip.compress(CLEAN.encode()),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "DOS end mark": CLEAN + "\x1a",
    "tabs": saved(sep="\t"),
    "bars": saved(sep="|"),
    "spaces": saved(sep=" ", na_rep="NA"),
    "semicolons": saved(sep=";"),
    "decimal commas": saved(sep=";", decimal=","),
    "quoted decimal commas": saved(decimal=","),
    "delimiter hint": "sep=;\n" + saved(sep=";"),
    "all quoted": saved(quoting=1),
    "thousands": FRAME.assign(income=FRAME.income.map(grouped)).to_csv(index=False),
    "German thousands": FRAME.assign(
        income=FRAME.income.map(grouped).str.translate(str.maketrans(",.", ".,"))
    ).to_csv(index=False, sep=";", decimal=","),
    "minus sign": CLEAN.replace("-", "\u2212"),
    "full-width digits": CLEAN.replace("1", "\uff11"),
    **{f"{gap} for missing": saved(na_rep=gap) for gap in ("NA", ".", "NaN", "n/a", "#N/A", "NULL", ".a")},
    "stray spaces": CLEAN.replace(",", " , "),
    "no-break spaces": CLEAN.replace(",", "\xa0,"),
    "case of categories": CLEAN.replace("female", "FEMALE", 2).replace("Köln", "köln ", 2),
    "empty rows": lines("", HEADER, "", *ROWS[:9], ",,,,", *ROWS[9:], "", ",,,,"),
    "empty columns": CLEAN.replace("\n", ",,\n"),
    "rows reversed": lines(HEADER, *ROWS[::-1]),
    "columns reversed": FRAME.iloc[:, ::-1].to_csv(index=False),
}
SAME_WITH_A_NOTE = {
    **{name: (CLEAN.encode(name), f"read as {name}") for name in ("cp1252", "mac_roman", "cp850")},
    "title": (lines("Table 1: the cohort", "", HEADER, *ROWS), "names are on line 3"),
    "padded title": (lines("Cohort,,,,", "Saved on,2024-01-02,,,", HEADER, *ROWS), "names are on line 3"),
    "comment above": (lines("# a, b, c, d, e", HEADER, *ROWS), "names are on line 2"),
    "comment inside": (lines(HEADER, *ROWS[:4], "# wave two", *ROWS[4:]), "line 6, is a comment"),
    "footnote": (lines(HEADER, *ROWS, "Source: the register"), "from line 42"),
    "total": (lines(HEADER, *ROWS, "Total,6500,120000,,0.5"), "'Total'"),
    "header repeated": (lines(HEADER, *ROWS[:9], HEADER, *ROWS[9:]), "line 11, repeats the column names"),
    "write.csv in R": (saved(index=True), "row names"),
    "write.table in R": (saved(index=True, index_label=False, na_rep="NA"), "row names"),
    "read and saved by pandas": (saved(index=True, index_label="Unnamed: 0"), "row names"),
}


@pytest.mark.parametrize("name", SAME)
def test_same_as_the_clean_file(name, write):
    study = read(write(SAME[name]))
    assert content(study) == content(read(FRAME))
    assert study.notes == read(FRAME).notes


@pytest.mark.parametrize("name", SAME_WITH_A_NOTE)
def test_same_as_the_clean_file_and_says_what_it_skipped_or_guessed(name, write):
    text, note = SAME_WITH_A_NOTE[name]
    study = read(write(text))
    assert content(study) == content(read(FRAME))
    assert noted(study, "data.csv", note)


def test_the_clean_file_has_the_values_of_the_frame(write):
    study = read(write(CLEAN))
    assert column(study, "Größe") == [*sorted(FRAME["Größe"].dropna()), None, None]
    assert column(study, "town") == [*sorted(FRAME.town.dropna()), None]


@pytest.mark.parametrize(
    ("encoding", "words"),
    [("cp1251", ["Москва", "Новосибирск"]), ("cp932", ["とても良い", "あまり良くない"])],
)
def test_legacy_encodings_of_other_scripts(encoding, words, write):
    path = write(numbers(answer=words).to_csv(index=False).encode(encoding))
    assert set(distinct(read(path), "answer")) == set(words)


def test_options_settle_what_cannot_be_guessed(write):
    text = lines("a:b:c", "1:2:3", numbers(town=["Łódź", "Gdańsk"]).to_csv(index=False, sep=":"))
    study = read(write(text.encode("iso8859_2")), encoding="iso8859_2", delimiter=":", header=3)
    assert content(study) == content(read(numbers(town=["Łódź", "Gdańsk"])))


def test_headers_in_another_case_are_one_variable_spelt_as_in_the_tiers(write):
    files = [write(CLEAN, "a.csv"), write(lines(HEADER.replace("sex", " SEX"), *ROWS), "b.csv")]
    study = Study.from_files(files, tiers="Sex < income")
    assert study.datasets[0].variables == study.datasets[1].variables
    assert study.tiers.groups == (("Sex",), ("income",))
    assert noted(study, "letter case")


def test_names_that_differ_in_case_within_one_table_stay_apart():
    study = read(numbers().rename(columns={"v": "U"}))
    assert study.variables == ("U", "u")
    assert noted(study, "side by side")


def test_a_category_called_total_is_a_row(write):
    frame = numbers(part=["half", "total"])[["part", "u", "v"]]
    assert content(read(write(frame.to_csv(index=False)))) == content(read(frame))


def test_curly_and_straight_apostrophes_are_one_category():
    study = read(numbers(town=["St John's", "St John\u2019s", "St John's", "Oslo"]))
    assert distinct(study, "town") == ["Oslo", "St John's"]


class TestAmbiguousNumbers:
    STEPS = ("1,200", "3,450", "800")

    def test_commas_that_may_mark_thousands_are_refused(self, write):
        path = write(numbers(steps=self.STEPS)[["steps"]].assign(n=range(40)).to_csv(index=False))
        assert "line 2: 'steps' holds '1,200', where the comma may mark" in refusal(read, path)
        assert distinct(read(path, decimal="."), "steps") == [800, 1200, 3450]
        assert distinct(read(path, decimal=","), "steps") == [1.2, 3.45, 800]

    def test_other_columns_settle_it(self, write):
        study = read(write(numbers(steps=self.STEPS).to_csv(index=False)))
        assert distinct(study, "steps") == [800, 1200, 3450]
        assert noted(study, "'1,200' was read as 1200")

    def test_points_beside_decimal_commas_mark_thousands(self, write):
        study = read(
            write(numbers(steps=["1.200", "3.450", "800"]).to_csv(index=False, sep=";", decimal=","))
        )
        assert distinct(study, "steps") == [800, 1200, 3450]
        assert noted(study, "'1.200' was read as 1200")

    def test_points_between_semicolons_with_no_other_clue_are_told(self, write):
        study = read(write("steps;n\n" + "1.200;1\n800;2\n3.450;2\n" * 20))
        assert noted(study, "'1.200' was read as 1.2", "`decimal`")

    def test_percentages(self):
        assert distinct(read(numbers(share=["12%", "7.5 %", "0"])), "share") == [0, 7.5, 12]
        message = refusal(read, numbers(share=["12%", "0.3", "4%"]))
        assert "row 2: 'share' holds '0.3', but other cells are percentages" in message

    def test_an_underscore_makes_no_number(self):
        assert distinct(read(numbers(arm=["1_1", "1_2", "2_1"])), "arm") == ["1_1", "1_2", "2_1"]


def with_cell(text):
    return lines(HEADER, *ROWS[:2], re.sub("[^,]*$", text, ROWS[2], count=1), *ROWS[3:])


REFUSED = {
    "empty": ("", "data.csv is empty"),
    "only blanks": ("\n \n,,\n", "data.csv is empty"),
    "only a header": (HEADER, "data.csv has too few rows: 0"),
    "nine rows": (lines(HEADER, *ROWS[:9]), "data.csv has too few rows: 9"),
    "no header": (lines(*ROWS), "line 1, holds numbers where the column names should be"),
    "title as wide as the table": ("a,b,c,d,e\n" + CLEAN, "holds the column names, set header = 2"),
    "long row": (with_cell("1,2"), "line 4, has 6 cells, but the header has 5"),
    "cut short": (CLEAN + "male,17", "line 42, has 2 cells, but the header has 5"),
    "open quote": (with_cell('"1'), "line 4: a quote is never closed"),
    "open quote in a long file": (with_cell('"1') + CLEAN * 200, "Look for a quote that is never closed"),
    "word among numbers": (with_cell("<0.1"), "line 4: 'change' holds '<0.1', which is not a number"),
    "two decimal marks": (with_cell('"0,5"'), "holds '0,5', but the decimal mark is otherwise '.'"),
    "infinity": (with_cell("Inf"), "line 4: 'change' is inf, which no test can use"),
    "one name twice": (CLEAN.replace("change", "income"), "more than one column named 'income'"),
    "column without a name": (CLEAN.replace("income", ""), "column 3 has values"),
    "binary": (bytes(range(256)) * 9, "data.csv is not text"),
    "two encodings": (CLEAN.encode() + b"male,1,1,K\xf6ln,1\n", "line 42 has a byte of another encoding"),
    "cut UTF-16": (CLEAN.encode("utf-16")[:-1], "is not utf-16 text"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-40], "Cannot unpack data.csv"),
    "web page": (FRAME.to_html(), "no table, but HTML or XML"),
    "JSON": (FRAME.to_json(orient="records"), "no table, but JSON"),
    "knowledge": ("/knowledge\naddtemporal\n1 A\n", "no table, but a Tetrad knowledge file"),
    "study file": ('# mine\n[datasets.a]\nfile = "a.csv"\n', "no table, but a study file"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refused_with_the_cause(name, write):
    text, message = REFUSED[name]
    assert message in refusal(read, write(text))


@pytest.mark.parametrize("cell", ["<0.1", "Inf", "1.23456789e200"])
def test_the_advice_to_declare_a_value_missing_works(cell, write):
    path = write(with_cell(cell))
    code = re.search(r'missing = \["(.*?)"\]', refusal(read, path))[1]
    assert column(read(path, missing=[code]), "change").count(None) == 1


def test_without_a_study_file_the_advice_leads_to_one(write):
    assert refusal(Study.from_files, write(with_cell("<0.1"))).endswith("To start one: tasp init data.csv")


def test_a_wrong_encoding_option(write):
    assert "there is no encoding 'klingon'" in refusal(read, write(CLEAN), encoding="klingon")
    assert "line 1, is not ascii text" in refusal(read, write(CLEAN), encoding="ascii")
