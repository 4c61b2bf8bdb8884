"""`mags`, `pags` and `compile`."""

import json
from pathlib import Path

import clingo
import pytest

import tasp as library
from tests.command_line import tasp


@pytest.mark.parametrize("name", ["mags", "pags"])
@pytest.mark.parametrize("file", ["diamond.toml", "clash.toml", "conflict.toml"])
@pytest.mark.parametrize("limit", [None, 0, 3])
def test_the_streamed_document_is_that_of_the_python_function(name, file, limit):
    expected = getattr(library, name)(library.Study.load(file), limit=limit).to_dict()
    assert tasp(name, file, "--json", *(() if limit is None else ("--limit", limit))).json == expected


def test_a_count_leaves_the_list_out():
    document = tasp("mags", "diamond.toml", "--count", "--json").json
    assert (document["count"], "mags" in document) == (77, False)
    assert tasp("pags", "diamond.toml", "--count").out == "Complete: 8 PAGs.\n"


def test_the_text_has_a_line_for_each_graph():
    study = library.Study.load("diamond.toml")
    lines = [line for line in tasp("mags", "diamond.toml").out.splitlines() if line.startswith("MAG ")]
    read = [library.MAG(line.split(": ")[1].split(", ")) for line in lines]
    assert read == list(library.mags(study).mags)
    assert ": A o-o B, A o-o C, A o-o D\n  refined: A o-> D\n" in tasp("pags", "diamond.toml").out


def test_a_list_is_saved():
    printed = tasp("pags", "diamond.toml", "--json", "-o", "all.json").json
    assert printed == json.loads(Path("all.json").read_text()) == tasp("pags", "diamond.toml", "--json").json
    assert tasp("pags", "diamond.toml", "-o", "all.csv") == (0, "Complete: 8 PAGs.\n", "Wrote all.csv\n")
    assert "o-o" in Path("all.csv").read_text()


def test_the_printed_program_has_a_model_for_each_mag():
    control = clingo.Control(["0"])
    control.add(tasp("compile", "diamond.toml").out)
    control.ground()
    with control.solve(yield_=True) as models:
        assert sum(1 for _ in models) == 77


@pytest.mark.parametrize(
    ("options", "language"),
    [
        ("", "asp"),
        ("--engine sat", "dimacs"),
        ("--format dimacs", "dimacs"),
        ("-o out.CNF", "dimacs"),
        ("-o out.lp --engine sat", "asp"),
        ("-o out.cnf --format asp", "asp"),
    ],
)
def test_the_language_of_a_program(options, language):
    document = tasp("compile", "diamond.toml", "--json", *options.split()).json
    assert (document["language"], "\np cnf " in document["program"]) == (language, language == "dimacs")
    if "-o" in options.split():
        assert Path(options.split()[1]).read_text() == document["program"]


def test_no_program_is_written_when_time_runs_out():
    assert tasp("compile", "diamond.toml", "-o", "out.lp", "--time-limit", 0).status == 3
    assert not Path("out.lp").exists()
