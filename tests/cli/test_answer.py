"""The terminal answer of `solve`."""

import io
import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest
from rich.cells import cell_len
from rich.console import Console

import tasp as library
from tasp.exact.verdicts import Pair
from tasp.output.text.page import Page
from tasp.output.text.solve import show
from tests.cohorts import cohort_files, cohorts
from tests.command_line import tasp


def sections(text):
    """Map each unindented line to the words of what is indented under it."""
    blocks = re.findall(r"^(\S.*)\n((?:(?: .*)?\n)*)", text, re.M)
    return {title: " ".join(body.split()) for title, body in blocks}


def written(write, width=80):
    out = io.StringIO()
    write(Page(Console(file=out, width=width, soft_wrap=True)))
    return out.getvalue()


def test_the_answer_for_an_oracle():
    found = sections(tasp("solve", "diamond.toml").out)
    assert "Never measured together (1 pair): A & D" in found["Read 4 variables in 2 datasets"]
    assert found["Certain: 2 edges in every solution"] == (
        "A o-o B A o-o C No edge in any solution (1 pair): B & C"
    )
    assert found["Open: 3 edges in some solutions and absent from others"] == (
        "A o-> D or none * B o-> D or none C o-> D or none "
        "* never measured together, so inferred from other pairs"
    )
    assert "A o-> B B does not cause A" in found["How to read this"]
    assert "statistical" not in found["How to read this"]


def test_the_answer_for_data(tmp_path):
    frames = cohorts()
    frames["first"].loc[:99, "a"] = None
    frames["second"]["smokes"] = ["yes", "no"] * 200
    for name, frame in frames.items():
        frame.to_csv(f"{name}.csv", index=False)
    found = sections(
        tasp("solve", "first.csv", "second.csv", "--tiers", "a,b < c", "--suggested", "--describe").out
    )
    read = found["Read 6 variables in 2 datasets"]
    assert "first 4 variables 400 rows, 300 complete second 5 variables 400 rows, all complete" in read
    assert "Continuous: a, b, c, d, e Binary: smokes Missing values: a 25%" in read
    assert "in no tier: d, e, smokes" in read
    assert "c seems to cause d" in " ".join(found.values())
    assert not [heading for heading in found if "certain" in heading.lower()]
    assert "tasp solve first.csv second.csv --bootstrap 100 --tiers 'a,b < c'" in found["Next"]


def test_what_was_given_up_is_listed():
    cost = tasp("solve", "conflict.toml", "--json").json["cost"]
    found = sections(tasp("solve", "conflict.toml", "--suggested").out)
    assert "A and B are independent given C" in found[f"Given up: 1 of 4 findings, at cost {cost}"]


def test_a_partial_answer_claims_only_what_is_proved():
    found = sections(tasp("solve", "diamond.toml", "--time-limit", 0).out)
    assert "A & B" in found["Undecided: 6 pairs and 9 causes"]
    assert "Certain: 0 edges in every solution" in found
    assert not any(title.startswith(("Open", "Given up")) for title in found)


def test_marks_that_a_circle_cannot_say_are_flagged():
    result = library.solve(library.Study.load("diamond.toml"))
    pairs = (Pair("A", "B", ("-->", "<--")), Pair("A", "C", ("-->",), ("<->",)), *result.pairs[2:])
    text = written(lambda page: show(page, replace(result, pairs=pairs, status=library.Status.PARTIAL)))
    assert "A o-> C ? A o-o B ! ? not fully settled; ! --> or <--, never <->" in " ".join(text.split())


def test_an_inconsistent_answer_points_to_explain():
    assert sections(tasp("solve", "clash.toml").out)["Next"].endswith("tasp explain clash.toml")


@pytest.mark.parametrize("study", ["diamond.toml", "conflict.toml --repair all", "clash.toml", "data"])
def test_every_suggested_command_runs(tmp_path, study):
    arguments = [*cohort_files(tmp_path), "--tiers", "a < c"] if study == "data" else study.split()
    lines = [line for line in tasp("solve", *arguments).out.splitlines() if line.startswith("    tasp ")]
    assert lines
    for line in lines:
        assert tasp(*shlex.split(line)[1:], "--time-limit", 0).status in (3, 4)


@pytest.mark.parametrize("size", [4, 12, 50])
@pytest.mark.parametrize("width", [50, 80])
def test_the_answer_fits_the_terminal_and_shows_every_certain_edge(size, width):
    names = [f"体重_{n}" for n in range(size)]
    edges = [(names[n // 2], "-->", names[n]) for n in range(1, size)]
    result = library.solve(library.Study({"all": names}, oracle=edges, tiers=[names[:2], names[2:]]))
    lines = written(lambda page: show(page, result), width).splitlines()
    assert max(cell_len(line) for line in lines if not line.startswith("    tasp ")) <= width
    assert all(line == line.rstrip() for line in lines)
    words = " ".join(" ".join(lines).split())
    assert all(f"{edge.forwards()} " in words for edge in result.graph)


@pytest.mark.parametrize("command", ["solve", "mags", "pags"])
def test_names_stay_text(command):
    text = (
        Path("diamond.toml").read_text().replace("A", "[bold]:smile:[/x]").replace("B", r"b\u001b[2J\u202e")
    )
    Path("odd.toml").write_text(text)
    outcome = tasp(command, "odd.toml")
    assert "[bold]:smile:[/x]" in outcome.out
    assert r"b\x1b[2J\u202e" in outcome.out
    assert all(line.isprintable() for line in outcome.out.split("\n"))
