"""Figures and tables as they go into a paper, and results as they are printed."""

import csv
import doctest
import re
import shutil
import subprocess
import zipfile
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib import get_data_path, image
from matplotlib.ft2font import FT2Font

import tasp
from tasp import InputError, Knowledge, Study
from tasp.output.picture import lettering
from tasp.output.picture.scene import GREEN, YELLOW
from tests import command_line
from tests.output.samples import ODD_NAMES, cohorts, fork, measured, random_pag

EXAMPLE = Path(__file__).parents[2] / "examples" / "paper" / "example-2.toml"
ZERO = "if the associations shown to be small (r under 0.1, ratio 0.82 to 1.22, under 0.2 SD) are truly zero"


@pytest.fixture(scope="module")
def graded():
    return tasp.solve(measured(alpha=0.02, labels={"end": "The end point"}), bootstrap=4, jobs=1)


@pytest.fixture
def drawn(tmp_path):
    return lambda thing, **options: ElementTree.parse(
        tasp.save(thing, tmp_path / "g.svg", **options)[0]
    ).getroot()


@pytest.fixture
def table(tmp_path):
    def read(thing, name=None):
        (path,) = tasp.save(thing, tmp_path / "t.csv", table=name)
        return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))

    return read


def words(svg):
    return " ".join(" ".join(text.text or "" for text in svg.iterfind(".//{*}text")).split())


def parts(svg, kind="edge"):
    return {group.find("{*}title").text: group for group in svg.iterfind(f".//*[@data-{kind}]")}


def test_a_picture_from_data_sets_firm_suggested_and_assumed_apart(drawn, graded):
    svg = drawn(graded)
    lines = {re.sub(r", [+-]0\.\d+", "", title): group.find("{*}path") for title, group in parts(svg).items()}
    assert not lines["middle --> The end point"].get("stroke-dasharray")
    assert lines["dose --> faint, suggested, direction assumed"].get("stroke-dasharray")
    assert lines["lot --> middle, direction assumed"].get("stroke") == GREEN
    assert lines["middle --> The end point"].get("stroke") != GREEN
    assert sum(label.text.isdigit() for label in svg.findall(".//*[@data-x]/{*}text")) == 1, (
        "the bootstrap rates only the suggestion"
    )
    assert "certain" not in ElementTree.tostring(svg, encoding="unicode")
    assert "suggested" not in words(drawn(graded.firm))


def test_the_caption_states_the_test_its_level_the_tiers_and_the_knowledge(drawn, graded):
    caption = words(drawn(graded))
    for part in (
        "Fisher's z",
        "at level 0.02",
        "1,500 rows",
        "dose and lot are exogenous",
        f"Ruled out, {ZERO}",
    ):
        assert part in caption
    assert "dose, lot, other < faint, middle < The end point" in caption


def test_a_firm_cause_with_no_firm_edge_is_drawn_as_a_path(drawn):
    tests = [tasp.Statement(x, y, p=1e-9) for x, y in ("AB", "BC", "AC", "AD")]
    knowledge = Knowledge(exogenous=["A"], causes=[["B", "C"]])
    edges = parts(drawn(tasp.solve(Study({"paper": tests}, knowledge=knowledge), firm=True, jobs=1)))
    assert set(edges) == {*(f"A causes {y}, direction assumed" for y in "BD"), "B causes C, assumed"}
    assert len(edges["B causes C, assumed"].findall("{*}polygon")) == 2


def test_what_only_restates_knowledge_is_drawn_apart(drawn):
    result = tasp.solve(fork(knowledge=Knowledge(required=["A --> B"])))
    for svg in (drawn(result), drawn(tasp.pags(result.study))):
        assumed = {title: group.get("data-assumed") for title, group in parts(svg).items()}
        assert assumed["A --> B, assumed"] == "edge" and sum(map(bool, assumed.values())) == 1
        assert "the edge A --> B is required" in words(svg) and "only restates" in words(svg)


def test_the_table_of_pairs_has_every_certain_edge(drawn):
    left, right = [f"a{at}" for at in range(5)], [f"b{at}" for at in range(5)]
    joined = Knowledge(adjacent=[["a0", "a1"], ["b0", "b1"]])
    result = tasp.solve(Study({"l": left, "r": right}, oracle=["a0 --> a1", "b0 --> b1"], knowledge=joined))
    cells = drawn(result).findall(".//*[@data-cell='certain']/{*}title")
    assert [cell.text for cell in cells] == ["a0 o-o a1, assumed", "b0 o-o b1, assumed"]


def test_scenarios_share_one_layout_and_mark_their_changes(drawn):
    svg = drawn(tasp.whatif(cohorts(), {"backwards": "D < C < B < A", "same": "A < B,C < D"}, jobs=1))
    panels = [group for group in svg.iter() if group.find("*[@data-node]") is not None]
    places = [[node.get("transform") for node in parts(panel, "node").values()] for panel in panels]
    assert places[0] == places[1] == places[2]
    changed = set(parts(panels[1])) - set(parts(panels[0]))
    assert changed and [len(p.findall(f"*[@stroke='{YELLOW}']")) for p in panels] == [0, len(changed), 0]
    assert "backwards D < C < B < A" in words(svg)


def test_an_edge_that_a_scenario_loses_leaves_a_trace(drawn):
    tests = [tasp.Statement("A", "B", p=1e-9)]
    study = Study({"paper": tests}, tiers="A < B", knowledge=Knowledge(exogenous=["A"]))
    svg = drawn(tasp.whatif(study, ["B < A"], firm=True, jobs=1))
    assert list(parts(svg, "gone")) == ["gone: A --> B, direction assumed"] and "firm answers" in words(svg)


@pytest.mark.parametrize(("size", "width", "height"), [("170mm", 642.5, None), ("6 x 4.5 in", 576, 432)])
def test_a_picture_takes_its_size(drawn, graded, tmp_path, caplog, size, width, height):
    svg = drawn(graded, size=size)
    assert float(svg.get("width")) == width and float(svg.get("height")) <= (height or 2 * width)
    assert min(float(text.get("font-size")) for text in svg.iterfind(".//*[@data-node]/{*}text")) >= 8
    assert "hard to read" not in caplog.text
    (path,) = tasp.save(graded, tmp_path / "g.png", size=size)
    assert image.imread(path).shape[1] == pytest.approx(width * 300 / 96, abs=1)


def test_too_small_a_size_is_warned_of_and_hands_over_its_caption(drawn, graded, caplog):
    assert "Evidence" not in words(drawn(graded, size="60x60mm"))
    assert "hard to read" in caplog.text and "no room for the caption" in caplog.text and ZERO in caplog.text


def test_the_widths_of_letters_are_those_of_the_font():
    font = FT2Font(str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    font.set_size(100, 72)
    for code in range(32, 127):
        assert lettering.width(chr(code), 100) == pytest.approx(
            font.load_char(code).linearHoriAdvance / 65536, abs=0.1
        )


def test_a_large_picture_with_no_time_left_lists_its_edges(drawn):
    graph = random_pag(0, 300, 160)
    text = words(drawn(graph, time_limit=0))
    assert "Time ran out before the graph was drawn" in text
    assert all(str(edge.forwards()) in text for edge in graph)


def test_the_edge_list_rates_edges_and_not_the_lack_of_an_answer(table):
    rows = measured().datasets[0]
    frame = pd.DataFrame(rows.imputations[0], columns=rows.variables)
    sets = {"one": frame[["lot", "other", "middle"]], "two": frame[["middle", "end"]]}
    study = Study(sets, tiers="lot, other < middle < end", knowledge=Knowledge(required=["lot --> middle"]))
    result = tasp.solve(study, bootstrap=3, jobs=1)
    assert result.stability.edge("end", "lot") == 1
    shares = {(row["presence"], row["stability"], row["share_adjacent"]) for row in table(result)}
    assert shares == {("certain", "1.0", "1.0"), ("possible", "0.0", "0.0")}


def test_the_tables_of_edges_causes_and_findings(table, graded):
    edges = {(row["A"], row["Edge"], row["B"]): row for row in table(graded, "edges")}
    assert edges["middle", "→", "The end point"]["Grade"] == "firm"
    assert edges["dose", "no edge", "lot"]["Grade"] == "assumed"
    suggestion = edges["dose", "→", "faint"]
    assert suggestion["Grade"] == "suggested"
    assert suggestion["Stability: joined"] == f"{graded.stability.adjacent('dose', 'faint'):.0%}"

    causes = {
        (row["Cause"], row["Effect"]): (row["Firm"], row["Suggested"]) for row in table(graded, "causes")
    }
    assert (causes["lot", "middle"], causes["lot", "faint"]) == (("causes", ""), ("ruled out", ""))
    assert causes["dose", "faint"] == ("open", "causes") and ("other", "lot") not in causes

    findings = table(graded, "findings")
    every = [*graded.firm.findings, *graded.firm.grounds.set_aside, *graded.findings]
    assert [float(row["p"].lstrip("< ")) for row in findings] == pytest.approx([f.p for f in every], rel=0.06)
    assert all(row["Size (95% CI)"].startswith("r = ") == (row["Grade"] == "firm") for row in findings)


def odd_result():
    names = [*ODD_NAMES[:4], "a|b_*c*", "50% ~^#{[", "back\\N"]
    return names, tasp.solve(Study([names], oracle=[(x, "-->", y) for x, y in pairwise(names)]))


def test_names_stay_text_in_word_and_in_a_spreadsheet(tmp_path, table):
    names, result = odd_result()
    with zipfile.ZipFile(tasp.save(result, tmp_path / "t.docx")[0]) as archive:
        document = ElementTree.fromstring(archive.read("word/document.xml"))
    assert len(document.findall(".//{*}tbl")) == 3
    assert set(names) <= {text.text for text in document.iterfind(".//{*}t")}
    assert {row["Cause"] for row in table(result, "causes")} == {*names, "'=1+1"} - {"=1+1"}


@pytest.mark.skipif(not shutil.which("pandoc"), reason="pandoc is not installed")
@pytest.mark.parametrize(("suffix", "reader"), [("md", "gfm"), ("docx", "docx")])
def test_pandoc_reads_the_tables(tmp_path, suffix, reader):
    names, result = odd_result()
    command = [
        "pandoc",
        "-f",
        reader,
        "-t",
        "html",
        "--wrap=none",
        *tasp.save(result, tmp_path / f"t.{suffix}"),
    ]
    page = ElementTree.fromstring(
        b"<body>" + subprocess.run(command, capture_output=True).stdout + b"</body>"
    )
    assert len(page.findall("table")) == 3 and set(names) <= {cell.text for cell in page.iter("td")}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_sets_the_tables(tmp_path, graded):
    tasp.save(odd_result()[1], tmp_path / "odd.tex")
    tasp.save(graded, tmp_path / "graded.tex")
    preamble = r"\documentclass{article}\usepackage{array,booktabs,longtable}\begin{document}"
    (tmp_path / "all.tex").write_text(preamble + r"\input{odd}\input{graded}\end{document}")
    run = subprocess.run(["pdflatex", "-halt-on-error", "all"], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout[-500:]


def test_a_supplement_has_a_note_under_each_table(tmp_path, graded):
    text = tasp.save(graded, tmp_path / "t.md")[0].read_text(encoding="utf-8")
    titles = ["Edges", "Causes", "Findings of the firm answer", "Findings of the suggested answer"]
    assert re.findall(r"Table S\d\. (.*)\.\*\*", text) == titles
    assert text.count("at level 0.02") == 4 and text.count(ZERO) == 2 and "certain" not in text


def test_whatif_writes_its_tables(table):
    result = tasp.whatif(cohorts(), {"backwards": "D < C < B < A"}, jobs=1)
    assert [(row["Scenario"], row["Status"]) for row in table(result)] == [
        ("own tiers", "complete"),
        ("backwards", "complete"),
    ]
    assert ["backwards", "B", "C", "A causes B", "always", "never"] in [
        [*r.values()] for r in table(result, "changes")
    ]
    with pytest.raises(InputError, match="no table 'causes'"):
        table(result, "causes")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("whatif --sweep -o x.dot", "cannot hold scenarios"),
        ("whatif --sweep -o x.png --table changes", "holds no table"),
        ("solve -o x.csv --size 170mm", "Only a picture has a size"),
        ("solve -o x.svg --size 170", "Give a width such as 170mm"),
        ("solve -o x.svg --size 3x900m", "Give a width such as 170mm"),
        ("solve --table causes", "Add -o FILE"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_before_the_study_is_read(in_empty_folder, line, message):
    outcome = command_line.tasp(*line.split(), "absent.toml")
    assert outcome.status == 2 and message in outcome.err


def test_the_flags_reach_the_file(tmp_path):
    assert command_line.tasp("whatif", EXAMPLE, "--tiers", "", "-o", tmp_path / "w.csv", "-j", 1).status == 0
    assert command_line.tasp("solve", EXAMPLE, "-o", tmp_path / "c.csv", "--table", "causes").status == 0
    assert command_line.tasp("solve", EXAMPLE, "-o", tmp_path / "g.svg", "--size", "4in").status == 0
    starts = [(tmp_path / name).read_text(encoding="utf-8-sig")[:60] for name in ("w.csv", "c.csv", "g.svg")]
    assert all(
        word in start for word, start in zip(("Scenario", "Cause", 'width="384"'), starts, strict=True)
    )


@pytest.mark.parametrize(
    ("command", "flags", "arguments"),
    [
        ("solve", (), ()),
        ("mags", (), ()),
        ("pags", (), ()),
        ("tiod", (), ()),
        ("check", (), ()),
        ("compile", (), ()),
        ("explain", (), ()),
        ("whatif", ("--tiers", ""), ([""],)),
    ],
)
def test_print_gives_the_text_of_the_terminal(command, flags, arguments, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.chdir(EXAMPLE.parent)
    alone = {} if command == "tiod" else {"jobs": 1}
    result = getattr(tasp, command)(Study.load(EXAMPLE.name), *arguments, **alone)
    terminal = command_line.tasp(command, EXAMPLE.name, *flags, *("-j", 1) * bool(alone)).out
    assert str(result).strip() == terminal.replace(EXAMPLE.name, "STUDY").strip()


def test_every_kind_of_result_has_a_text():
    from tasp.output.printing import _SHOW
    from tasp.result import Result

    public = (getattr(tasp, name) for name in tasp.__all__)
    results = {kind for kind in public if isinstance(kind, type) and issubclass(kind, Result)}
    assert results - {tasp.Program} <= set(_SHOW)


@pytest.mark.parametrize("name", ["methods", "picture.size", "report.notes", "report.sheets"])
def test_the_examples_in_docstrings_run(name):
    outcome = doctest.testmod(import_module(f"tasp.output.{name}"), extraglobs={"tasp": tasp})
    assert outcome.attempted and not outcome.failed
