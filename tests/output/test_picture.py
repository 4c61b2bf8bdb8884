import os
import subprocess
import sys
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import pytest

import tasp
from tasp import PAG, Status, Study
from tasp.numerals import percent
from tasp.output.notebook import notebook_svg
from tasp.output.picture.scene import YELLOW
from tests.output.samples import EVERY_KIND, ODD_NAMES, cohorts, fork


def parsed(thing):
    return ElementTree.fromstring(notebook_svg(thing))


def words(svg):
    return "".join(text.text for text in svg.iterfind(".//{*}text"))


def edges(svg, kind="edge"):
    return {group.find("{*}title").text: group for group in svg.iterfind(f".//*[@data-{kind}]")}


@pytest.mark.parametrize("edge", EVERY_KIND.edges, ids=str)
def test_each_mark_is_at_its_own_end(edge):
    svg = parsed(EVERY_KIND)
    centres = {
        name: complex(*map(float, group.get("transform")[10:-1].split(",")))
        for name, group in edges(svg, "node").items()
    }
    group = edges(svg)[str(edge.forwards())]
    marks = [("o", complex(float(c.get("cx")), float(c.get("cy")))) for c in group.iterfind("{*}circle")]
    for arrow in group.iterfind("{*}polygon"):
        marks.append((">", complex(*map(float, arrow.get("points").split()[0].split(",")))))
    found = dict.fromkeys((edge.x, edge.y), "-")
    for mark, at in marks:
        found[min(found, key=lambda name: abs(centres[name] - at))] = mark
    assert (found[edge.x], found[edge.y]) == (edge.kind[0].replace("<", ">"), edge.kind[2])


def test_certain_possible_and_unmeasured_differ_in_more_than_colour():
    svg = parsed(tasp.solve(cohorts()))
    assert all(tier in words(svg) for tier in ("birth", "youth", "adult"))
    assert edges(svg)["B --> C"].find("{*}path").get("stroke-dasharray") is None
    svg = parsed(tasp.solve(fork(knowledge=tasp.Knowledge(not_adjacent=[["B", "C"]]))))
    assert "joined in no solution: B and C" in words(svg)

    svg = parsed(tasp.solve(fork()))
    line, *slashes = edges(svg)["B o-o C, possible, never measured together"].findall("{*}path")
    assert line.get("stroke-dasharray") and len(slashes) == 2
    assert "no dataset measures both" in words(svg)


def test_undecided_pairs_are_marked():
    result = tasp.solve(fork(), time_limit=0)
    svg = parsed(result)
    assert result.status is Status.PARTIAL
    assert [group.get("data-edge") for group in edges(svg).values()] == ["undecided"] * 3
    assert words(svg).count("?") == 4
    assert "partial" in words(svg)


def test_a_crowd_of_possible_edges_moves_to_a_table_and_none_is_lost():
    left, right = [f"a{at}" for at in range(5)], [f"b{at}" for at in range(5)]
    result = tasp.solve(Study({"l": left, "r": right}, oracle=["a0 --> a1", "b0 --> b1"]))
    svg = parsed(result)
    shown = {
        (result.variables[int(group.get("data-x"))], result.variables[int(group.get("data-y"))])
        for kind in ("edge", "cell")
        for group in edges(svg, kind).values()
        if group.get(f"data-{kind}") != "none"
    }
    assert shown == {(x, y) for x, y in combinations(result.variables, 2) if result.pair(x, y).edge}
    assert len(shown) - len(edges(svg)) == 25
    assert "leaves out 25 edges" in words(svg)


def test_names_stay_text_in_svg():
    svg = parsed(PAG([], [*ODD_NAMES, "bell\a"]))
    assert set(edges(svg, "node")) == {*ODD_NAMES, "bell\\x07"}
    assert all(name in words(svg) for name in ODD_NAMES)
    assert svg.find(".//{*}script") is None


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_png_and_pdf_repeat_and_take_no_name_for_mathematics(tmp_path, caplog, suffix, start):
    graph = PAG([("$\\broken{$", "o->", "Größe \u03b2")])
    first, second = (tasp.save(graph, tmp_path / f"{name}.{suffix}")[0].read_bytes() for name in "ab")
    assert first.startswith(start) and first == second
    assert "No installed font" not in caplog.text


def test_a_character_that_no_font_has_is_named(tmp_path, caplog):
    tasp.save(PAG([], ["a\u0378"]), tmp_path / "g.png")
    assert "No installed font has the characters \u0378" in caplog.text


@pytest.mark.parametrize("graph", [PAG(), PAG([], ["a"]), tasp.ADMG(["a --> b", "a <-> b"])], ids=repr)
def test_degenerate_graphs(tmp_path, graph):
    assert len(edges(parsed(graph))) == len(graph.edges)
    assert tasp.save(graph, tmp_path / "g.pdf")[0].stat().st_size


def test_a_share_is_never_rounded_to_all_or_nothing():
    assert [percent(share) for share in (0, 0.001, 0.795, 0.999, 1)] == ["0", "1", "79", "99", "100"]


def test_results_draw_themselves():
    result = tasp.solve(cohorts())
    assert result._repr_svg_().startswith("<svg")
    assert replace(result, status=Status.INCONSISTENT, pairs=())._repr_svg_() is None


def test_ipython_draws_a_bare_graph_just_as_another_process_does():
    pytest.importorskip("IPython")
    script = (
        "from IPython.core.interactiveshell import InteractiveShell\n"
        "shell = InteractiveShell.instance()\n"
        "from tasp import PAG\n"
        f"print(shell.display_formatter.format({EVERY_KIND!r})[0]['image/svg+xml'], end='')"
    )
    run = subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONHASHSEED": "5"},
    )
    assert run.stdout == notebook_svg(EVERY_KIND), run.stderr


@pytest.mark.parametrize(
    ("command", "arguments"),
    [
        ("mags", ()),
        ("pags", ()),
        ("tiod", ()),
        ("whatif", ([""],)),
        ("explain", ("B --> C",)),
        ("report", ()),
    ],
)
def test_every_kind_of_result_draws_and_converts(command, arguments):
    result = getattr(tasp, command)(fork(), *arguments)
    assert set(edges(ElementTree.fromstring(result._repr_svg_()), "node")) == {"A", "B", "C"}
    assert len(result.to_frame()) > 0


def test_a_list_marks_the_edges_that_differ_unless_most_do():
    def marked(study):
        return len(parsed(tasp.pags(study)).findall(f".//*[@stroke='{YELLOW}']"))

    assert marked(fork(knowledge=tasp.Knowledge(required=["A --> B", "A --> C"]))) > 0
    assert marked(fork().with_tiers(None)) == 0
