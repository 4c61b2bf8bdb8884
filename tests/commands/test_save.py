import csv
import json
import shutil
import signal
import subprocess
from contextlib import nullcontext
from dataclasses import replace
from itertools import count, pairwise
from pathlib import Path

import pytest

import tasp
from tasp import ADMG, MAG, PAG, InputError, Status
from tasp.commands.save import check_target
from tests.output.samples import EVERY_KIND, ODD_NAMES, cohorts, fork

ODD = PAG([(x, "o->", y) for x, y in pairwise(ODD_NAMES)])


def saved(thing, path, **options):
    assert tasp.save(thing, path, **options) == (path,)
    return path.read_text(encoding="utf-8")


def table(thing, path):
    return list(csv.reader(saved(thing, path).splitlines()))


def test_causal_learn_reads_tetrad_text_and_agrees_with_the_pcalg_matrix(tmp_path):
    reader = pytest.importorskip("causallearn.utils.TXT2GeneralGraph")
    saved(EVERY_KIND, tmp_path / "g.txt")
    read = reader.txt2generalgraph(str(tmp_path / "g.txt"))
    assert PAG([str(edge) for edge in read.get_graph_edges()], read.get_node_names()) == EVERY_KIND

    header, *rows = table(EVERY_KIND, tmp_path / "g.amat.csv")
    assert header[1:] == [row[0] for row in rows] == read.get_node_names()
    # causal-learn has the mark at i in [i, j], and pcalg the mark at j.
    codes = {0: "0", 2: "1", 1: "2", -1: "3"}
    assert [row[1:] for row in rows] == [[codes[mark] for mark in row] for row in read.graph.T]


def test_pcalg_has_the_mark_at_the_column(tmp_path):
    rows = table(PAG(["a --> b", "b <-o c"]), tmp_path / "g.amat")
    assert rows == [["", "a", "b", "c"], ["a", "0", "2", "0"], ["b", "3", "0", "1"], ["c", "0", "2", "0"]]
    with pytest.raises(InputError, match="both edges between 'a' and 'b'"):
        tasp.save(ADMG(["a --> b", "a <-> b"]), tmp_path / "g.amat")


def test_dagitty(tmp_path):
    path = tmp_path / "g.dagitty"
    text = saved(PAG(["A o-> B", "A o-o C", "B <-> D", "D <-- C"]), path)
    assert text == "pag {\nA\nB\nC\nD\nA @-> B\nA @-@ C\nB <-> D\nC -> D\n}\n"
    assert saved(MAG(['a "b" --> c']), path).startswith('mag {\n"a \\"b\\""\nc\n')
    assert saved(ADMG(["a --> b"]), path).startswith("dag {")


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_shows_names_and_marks_as_they_are(tmp_path):
    path = tmp_path / "g.dot"
    saved(ODD, path, tiers={"<b>&lt;": ODD_NAMES[:2]})
    drawn = json.loads(subprocess.run(["dot", "-Tjson", path], capture_output=True, check=True).stdout)
    shown = {op["text"] for part in drawn["objects"] for op in part.get("_ldraw_", ()) if "text" in op}
    assert shown == {*ODD_NAMES, "<b>&lt;"}
    assert [(e["arrowtail"], e["arrowhead"]) for e in drawn["edges"]] == [("odot", "normal")] * len(ODD.edges)


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_keeps_the_tiers_in_order(tmp_path):
    path = tmp_path / "g.dot"
    saved(PAG(["E o-> U", "U o-> A", "B o-o C"], ["D"]), path, tiers="A < B,C < D < E")
    drawn = json.loads(subprocess.run(["dot", "-Tjson", path], capture_output=True, check=True).stdout)
    left = {part["name"]: float(part["pos"].split(",")[0]) for part in drawn["objects"] if "pos" in part}
    assert left["A"] < left["B"] == left["C"] < left["D"] < left["E"]


def test_a_consensus_keeps_its_possible_edges_or_says_that_it_cannot(tmp_path, caplog):
    result = tasp.solve(fork())
    assert result.pair("B", "C").possible[0] == "none" and result.pair("B", "C").edge
    rows = list(csv.DictReader(saved(result, tmp_path / "g.csv").splitlines()))
    assert [(row["x"], row["y"], row["measured_together"]) for row in rows] == [
        ("A", "B", "true"),
        ("A", "C", "true"),
        ("B", "C", "false"),
    ]
    assert rows[2]["presence"] == "possible"
    assert '"B" -> "C" [arrowtail=odot, arrowhead=odot, style=dashed' in saved(result, tmp_path / "g.dot")
    assert json.loads(saved(result, tmp_path / "g.json")) == result.to_dict()
    assert not caplog.text
    assert "B o-o C" not in saved(result, tmp_path / "g.txt")
    assert "has only the edges of every solution" in caplog.text


@pytest.mark.parametrize("name", ["g.csv", "g.amat.csv"])
def test_no_name_is_a_formula(tmp_path, caplog, name):
    cells = {cell for row in table(ODD, tmp_path / name) for cell in row}
    assert cells >= {*ODD_NAMES, "'=1+1"} - {"=1+1"}
    assert "=1+1" not in cells
    assert "'=1+1'" in caplog.text


def test_an_edge_list_names_the_variables_it_has_no_row_for(tmp_path, caplog):
    header, *rows = table(EVERY_KIND, tmp_path / "g.csv")
    assert header == ["x", "edge", "y"]
    assert PAG(rows, ["alone"]) == EVERY_KIND
    assert "no row for 'alone'" in caplog.text


@pytest.mark.parametrize(
    ("format", "name"),
    [("tetrad", "a b"), ("tetrad", "a;b"), ("dagitty", "a\\"), ("dagitty", "a\nb"), ("dot", "a\0")],
)
def test_a_name_that_a_format_cannot_hold_is_refused(tmp_path, format, name):
    with pytest.raises(InputError) as refusal:
        tasp.save(PAG([(name, "-->", "z")]), tmp_path / "g", format=format)
    assert repr(name) in str(refusal.value)
    with pytest.raises(InputError):
        check_target(tmp_path / "g", format, [name])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "format", "message"),
    [
        ("g.jpeg", None, "Cannot tell which format"),
        ("g.html", None, "Use report"),
        ("g", "daggity", "Did you mean 'dagitty'"),
        ("missing/g.svg", None, "Choose a folder that exists"),
        (".", "svg", "not a plain file"),
    ],
)
def test_a_bad_target_is_refused_beforehand(tmp_path, name, format, message):
    with pytest.raises(InputError, match=message):
        check_target(tmp_path / name, format)


def test_a_result_with_no_graph_is_saved_as_json_only(tmp_path):
    result = replace(tasp.solve(cohorts()), status=Status.INCONSISTENT, pairs=(), ancestors=())
    with pytest.raises(InputError, match="no graph fits"):
        tasp.save(result, tmp_path / "g.svg")
    assert json.loads(saved(result, tmp_path / "G.JSON"))["status"] == "inconsistent"
    with pytest.raises(InputError, match="Cannot draw or save a Study"):
        tasp.save(cohorts(), tmp_path / "g.svg")


@pytest.mark.parametrize(("step", "written"), [("write_bytes", False), ("replace", True)])
def test_ctrl_c_leaves_all_the_numbered_files_or_none(tmp_path, monkeypatch, step, written):
    result, original, calls = tasp.mags(fork()), getattr(Path, step), count()

    def interrupted(*arguments):
        if next(calls) >= 2:
            signal.raise_signal(signal.SIGINT)
        return original(*arguments)

    monkeypatch.setattr(Path, step, interrupted)
    with nullcontext() if written else pytest.raises(KeyboardInterrupt):
        tasp.save(result, tmp_path / "g.txt")
    assert result.count > 3 and len(list(tmp_path.iterdir())) == result.count * written
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_numbered_files_of_an_earlier_run_are_named(tmp_path, caplog):
    (tmp_path / "g-other.txt").touch()
    old = tasp.save(tasp.mags(fork(), limit=4), tmp_path / "g.txt")
    assert "Left from before" not in caplog.text
    tasp.save(tasp.mags(fork(), limit=2), tmp_path / "g.txt")
    assert "no part of this answer: g-3.txt, g-4.txt." in caplog.text
    tasp.save(tasp.mags(fork(), limit=1), tmp_path / "g.txt")
    assert "g-1.txt, g-2.txt, g-3.txt, g-4.txt." in caplog.text and all(path.exists() for path in old)
