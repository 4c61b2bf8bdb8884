"""The study file, tiers, knowledge, and the same study built in Python."""

import pickle
import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest

from tasp import PAG, Data, InputError, Knowledge, Statement, Study
from tests.command_line import tasp
from tests.study.samples import cohort, content, numbers, refusal

# A stored file of format 1, with every key. Every later release must read it to the same study.
EVERY_KEY = """\
format = 1

[tiers]
birth = ["sex", "Größe"]
child = ["bmi_7", "*_age7"]
adult = ["bmi_40"]

[datasets.children]
file = "rows/children.csv"
columns = ["SEX", "sleep_age7", "u", "v"]
exclude = ["v"]
rename = { SEX = "sex", u = "bmi_7" }
types = { sleep_age7 = ["short", "usual", "long"], bmi_7 = "continuous" }
missing = { sex = [9] }
labels = { sex = { 1 = "male", 2 = "female" } }
header = 2
encoding = "utf-8"
delimiter = ";"
decimal = ","

[datasets.imputed]
file = "imputed.xlsx"
sheet = "Sheet1"
imputation = "copy"

[datasets.published]
statements = "tests.csv"
variables = ["Größe"]

[datasets.drawn]
graph = "pag.txt"
marks = false

[datasets.planned]
variables = ["bmi_7", "bmi_40"]

[oracle]
edges = ["bmi_7 --> bmi_40", "hidden <-> bmi_7"]

[knowledge]
causes = [["sex", "bmi_7"]]
not_causes = [["Größe", "sex"]]
adjacent = [["sex", "Größe"]]
not_adjacent = [["u", "sex"]]
required = ["bmi_7 --> bmi_40"]
forbidden = ["sex <-> bmi_40"]
exogenous = ["sex"]
file = "knowledge.txt"

[test]
name = "mixed"
alpha = 0.05
"""
DATASET = '[datasets.d]\nvariables = ["sex", "Größe", "bmi_7"]\n'
SMALL = (
    f'[tiers]\nbirth = ["sex", "Größe"]\nchild = ["bmi_*"]\n{DATASET}[oracle]\nedges = ["sex --> bmi_7"]\n'
)


def test_every_key_means_what_it_does_in_python(write, monkeypatch):
    children = numbers(SEX=[1, 2, 9, 1], sleep_age7=["long", "short", "usual"])
    imputed = numbers(seed=1, copy=[1] * 20 + [2] * 20)
    Path("rows").mkdir()
    write("Children\n" + children.to_csv(index=False, sep=";", decimal=","), "rows/children.csv")
    imputed.to_excel("imputed.xlsx", index=False)
    write("x,y,given,p\nsex,bmi_40,bmi_7,0.4\n", "tests.csv")
    write("pag { u -> bmi_40 }", "pag.txt")
    write("/knowledge\nforbiddirect\nu v\n", "knowledge.txt")
    write(EVERY_KEY, "study.toml")
    monkeypatch.chdir("rows")
    study = Study.load("../study.toml")

    tidy = children.assign(sex=children.SEX.map({1: "male", 2: "female"}), bmi_7=children.u)
    built = Study(
        {
            "children": Data(
                tidy[["sex", "bmi_7", "sleep_age7"]], types={"sleep_age7": ["short", "usual", "long"]}
            ),
            "imputed": [imputed[["u", "v"]][:20], imputed[["u", "v"]][20:]],
            "published": [Statement("sex", "bmi_40", ("bmi_7",), p=0.4)],
            "drawn": PAG(["u o-o bmi_40"]),
            "planned": ["bmi_7", "bmi_40"],
        },
        oracle=["bmi_7 --> bmi_40"],
    )
    assert content(study)[0][0] == content(built)[0][0]
    assert content(study)[0][2:4] == content(built)[0][2:4]
    assert study.datasets[1].graph.to_pag() == PAG(["u o-o bmi_40"])
    assert study.datasets[4].variables == ("Größe", "bmi_40", "bmi_7", "sex")
    assert study.datasets[4].statements == built.datasets[4].statements
    assert study.tiers.groups == (("Größe", "sex"), ("bmi_7", "sleep_age7"), ("bmi_40",))
    assert sorted(map(str, study.beliefs)) == [
        "Größe and sex are adjacent",
        "Größe does not cause sex",
        "sex and u are not adjacent",
        "sex causes bmi_7",
        "sex is exogenous",
        "the edge bmi_40 <-> sex is forbidden",
        "the edge bmi_7 --> bmi_40 is required",
        "the edge u --> v is forbidden",
    ]
    assert (study.test, study.alpha, len(study.files)) == ("mixed", 0.05, 6)


@pytest.mark.parametrize(
    "text",
    [
        *(SMALL.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        SMALL.replace("\n", "\r\n"),
        SMALL.replace("\n", "\r"),
        SMALL.replace(" = ", "\xa0=\xa0"),
        SMALL.replace("[tiers]", "[Tiers]").replace("edges", "Edges"),
        SMALL.replace('["sex", "Größe"]', '[" SEX", "größe "]'),
        unicodedata.normalize("NFD", SMALL),
    ],
)
def test_a_study_file_as_people_save_it(text, write, load):
    assert content(Study.load(write(text, "other.toml"))) == content(load(SMALL))


def test_a_path_with_backslashes(load):
    Path("rows").mkdir()
    numbers().to_csv("rows/a.csv", index=False)
    assert load("[datasets.d]\nfile = 'rows\\a.csv'").variables == ("u", "v")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "study.toml: There is no dataset"),
        (
            "[tiers]\nbirth = [sex]",
            "line 2, column 10).\n  birth = [sex]\n           ^\nA study file is TOML",
        ),
        ("[tiers]\nbirth = [\u201csex\u201d]", "Use straight quotes"),
        ('[datasets.d]\nfile = "C:\\data\\a.csv"', "Write paths with /"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("format = 2\n[later]", "has format 2, and this tasp reads format 1. Upgrade tasp."),
        ('format = "one"', "`format` cannot be 'one'"),
        (SMALL + "[tests]", "unknown key 'tests'. Did you mean 'test'?"),
        (SMALL + "[TIERS]", "has the key 'tiers' twice"),
        (SMALL + "[test]\nalfa = 0.1", "[test] has the unknown key 'alfa'. Did you mean 'alpha'?"),
        (SMALL + "[test]\nalpha = 5", "alpha cannot be 5"),
        (SMALL + '[test]\nalpha = "0.05"', "alpha cannot be '0.05'"),
        (SMALL + '[test]\nname = "t"', "There is no test 't'. Choose from auto"),
        (SMALL + 'file = "a.txt"', "cannot have both `edges` and `file`"),
        ("datasets = 3", "[datasets] cannot be 3"),
        (
            "[datasets.d]",
            "one of 'file', 'summary', 'correlations', 'statements', 'graph' or 'variables'",
        ),
        ('[datasets.d]\nfiel = "a.csv"', "unknown key 'fiel'. Did you mean 'file'?"),
        ('[datasets.d]\nfile = "a.csv"', "There is no file"),
        ("[datasets.d]\nfile = 3", "`file` in [datasets.d] cannot be 3"),
        ('[datasets.d]\nfile = "a.csv"\nheader = "x"', "[datasets.d]: `header` cannot be 'x'"),
        ('[datasets.d]\nfile = "a.csv"\nvariables = ["A"]', "Select with `columns`"),
        ('[datasets.d]\nfile = "a.csv"\nstatements = "b.csv"', "both `file` and `statements`"),
        ("[datasets.d]\nstatements = []\nsheet = 1", "`sheet` does not apply"),
        ("[datasets.d]\nstatements = [{ z = 1 }]", "statement 1 has the unknown key 'z'"),
        ("[datasets.d]\nvariables = []", "is empty"),
        ("[datasets.d]\nvariables = [1]", "cannot be [1]. List names in quotes"),
        ('[datasets.d]\ngraph = ["A -> B"]', "`graph` in [datasets.d]: 'A -> B' is not an edge"),
        ('[datasets.d]\ngraph = []\nmarks = "no"', "`marks` in [datasets.d] cannot be 'no'"),
        (DATASET, "the study has no oracle to answer for them"),
        (DATASET + "[oracle]\nedges = 1", "`edges` in [oracle] cannot be 1"),
        ('[datasets.d]\ngraph = ["A o-o B"]\n[oracle]', "no dataset asks it"),
        (SMALL.replace("bmi_*", "bmi7"), "Tier 'child' lists 'bmi7', which no dataset measures. Did you"),
        (SMALL.replace("bmi_*", "x*"), "lists 'x*', which matches no variable"),
        (SMALL.replace("bmi_*", "*e"), "'Größe' is in two tiers, 'birth' and 'child' (as '*e')"),
        (SMALL + "[knowledge]\ncause = []", "unknown key 'cause'. Did you mean 'causes'?"),
        (SMALL + '[knowledge]\ncauses = ["sex", "bmi_7"]', "holds 'sex'. List pairs of two variables"),
        (SMALL + '[knowledge]\ncauses = [["sex", "sex"]]', "pairs 'sex' with itself"),
        (SMALL + '[knowledge]\nexogenous = ["sx"]', "'sx', which no dataset measures. Did you mean 'sex'?"),
        (SMALL + '[knowledge]\nrequired = ["sex o-> bmi_7"]', "A MAG has no circles"),
        (SMALL + '[knowledge]\nforbidden = ["sex"]', "Knowledge 'forbidden': 'sex' is not an edge"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_study_file(text, message, load):
    assert message in refusal(load, text)


@pytest.mark.parametrize("value", ["1", "true", '""', "[]", "[1]", "[[]]", "{}", "{ a = 1 }", "2020-01-01"])
def test_no_value_of_any_key_gives_another_error_than_bad_input(value, write, load):
    write(numbers(A=[0, 1]).to_csv(index=False))
    base = {"datasets.d": {"file": '"data.csv"'}, "datasets.e": {"variables": '["A"]'}}
    section, refusals = None, set()
    for line in EVERY_KEY.splitlines():
        if line.startswith("["):
            section = line.strip("[]")
        elif line and section:
            home = "datasets.d" if section in ("datasets.children", "datasets.imputed") else section
            sections = base | {home: base.get(home, {}) | {line.split()[0]: value}}
            text = "".join(f"{name}.{k} = {v}\n" for name, keys in sections.items() for k, v in keys.items())
            try:
                load(text)
            except InputError as error:
                refusals.add(str(error))
    assert len(refusals) > 10


@pytest.mark.parametrize(
    ("text", "problem", "place"),
    [
        ("a < < b", "a variable is missing here", 4),
        ("a, < b", "a variable is missing here", 3),
        ("a <", "a variable is missing here", 3),
        ('a < "b', "this quote is never closed", 4),
        ('"a" b', "',' or '<' should come here", 4),
        ("a > b", "',' or '<' should come here", 2),
        ("a b < c", "',' or '<' should come here", 2),
        ("a; b < c", "',' or '<' should come here", 1),
        ("a <= b", "a variable should come here", 3),
        ("a -> b", "',' or '<' should come here", 2),
    ],
)
def test_a_malformed_tier_string_shows_the_place_and_an_example(text, problem, place):
    message = refusal(Study, {"d": ["a", "b", "c"]}, oracle=[], tiers=text)
    assert f"{problem}.\n  {text}\n  {' ' * place}^\n" in message
    assert '"sex,age < bmi_7 < bmi_40"' in message


def test_any_name_can_stand_in_a_tier_string():
    names = ['say "no"', "a<b", "x, y", "=SUM(A1)", "年齢", "w[1]", "age > 65", "birth weight"]
    study = Study({"d": names}, oracle=[], tiers=[names[:3], names[3:]])
    assert study.with_tiers(str(study.tiers)).tiers == study.tiers
    assert study.with_tiers("birth weight < age > 65").tiers.groups == (("birth weight",), ("age > 65",))


def test_tiers_in_every_form_and_their_overrides(load):
    study = load(SMALL)
    for tiers in ("sex,Größe<bmi*", [["sex", "Größe"], "bmi_7"], {"a": ["Größe", "sex"], "b": "bmi_7"}):
        assert study.with_tiers(tiers).tiers.groups == study.tiers.groups
    assert Study.load("study.toml", tiers="bmi_7 < sex").tiers.groups == (("bmi_7",), ("sex",))
    assert Study.load("study.toml", tiers="").tiers.groups == study.with_tiers(None).tiers.groups == ()


@pytest.mark.parametrize(
    ("datasets", "options", "message"),
    [
        ({}, {}, "needs at least one dataset"),
        (3, {}, "The datasets cannot be 3"),
        ({"d": 3}, {}, "Dataset 'd' cannot be 3"),
        ({"d": Data(3)}, {}, "Give a pandas DataFrame or the path of a file"),
        ({" ": numbers()}, {}, "needs a name of its own"),
        (["a.csv", "./a.csv"], {}, "a.csv is given twice"),
        (numbers(), {"tiers": {"u", "v"}}, "The tiers cannot be"),
        (numbers(), {"tiers": [1]}, "Tier 'tier 1' cannot be 1"),
        (numbers(), {"knowledge": {"causes": []}}, "Give tasp.Knowledge"),
        (numbers(w=[1]), {"knowledge": Knowledge(exogenous="w")}, "'w', a column that no test can use"),
    ],
)
def test_bad_arguments(datasets, options, message):
    assert message in refusal(Study, datasets, **options)


def test_files_are_named_by_as_much_of_their_path_as_it_takes():
    paths = ["one/wave.csv", "two/wave.csv", "other.csv.gz"]
    for path in paths:
        Path(path).parent.mkdir(exist_ok=True)
        numbers().to_csv(path, index=False)
    assert [dataset.name for dataset in Study.from_files(paths).datasets] == ["one/wave", "other", "two/wave"]
    assert "must come alone" in refusal(Study.from_files, ["study.toml", *paths])


def test_pairs_never_measured_together():
    assert Study({"a": ["A", "B"], "b": ["B", "C"]}, oracle=[]).never_together() == (("A", "C"),)


def test_a_study_survives_pickling():
    study = Study(cohort(), tiers="sex < income")
    assert content(pickle.loads(pickle.dumps(study))) == content(study)


def test_bad_input_is_exit_status_2_and_contradictory_knowledge_4(write):
    bad = tasp("solve", write(SMALL + "[tests]", "bad.toml"))
    assert (bad.status, bad.out) == (2, "")
    assert "unknown key 'tests'" in bad.err
    path = write(SMALL + '[knowledge]\ncauses = [["bmi_7", "sex"]]', "study.toml")
    outcome = tasp("solve", path, "--json", "--jobs", 1)
    assert (outcome.status, outcome.json["status"]) == (4, "inconsistent")


def test_graphs_and_statements_need_neither_pandas_nor_scipy(write):
    write("dag { A -> B -> C }", "truth.txt")
    write("x,y,given,p\nA,C,B,0.5\n", "tests.csv")
    write("/knowledge\naddtemporal\n1 A\n2 B\n", "k.txt")
    write(
        '[datasets]\na.variables = ["A", "B"]\nb.statements = "tests.csv"\nc.graph = "truth.txt"\n'
        '[oracle]\nfile = "truth.txt"\n[knowledge]\nfile = "k.txt"',
        "study.toml",
    )
    code = "import sys, tasp; tasp.solve(tasp.Study.load('study.toml'), jobs=1); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"pandas", "scipy"} & set(modules.split())


def test_a_fault_in_the_content_names_the_study_file(load, tmp_path):
    text = '[datasets.a]\nvariables = ["A", "B"]\n[oracle]\nedges = []\n'
    with pytest.raises(InputError, match=r"study\.toml: 'A' is in two tiers"):
        load(text + '[tiers]\nx = ["A"]\ny = ["A"]\n')
    load(text)
    with pytest.raises(InputError, match=r"^'A' is in two tiers"):
        Study.load(tmp_path / "study.toml", tiers="A < A")
