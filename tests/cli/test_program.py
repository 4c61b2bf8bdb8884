"""Exit statuses, signals, streams and imports."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import tasp as library
from tests.cohorts import cohort_files
from tests.command_line import tasp

SOLVING = ["solve", "mags", "pags"]


def test_version():
    assert tasp("--version") == (0, f"tasp {library.__version__}\n", "")


@pytest.mark.parametrize("command", SOLVING)
@pytest.mark.parametrize(
    ("arguments", "code", "status"),
    [
        (["diamond.toml"], 0, "complete"),
        (["diamond.toml", "--time-limit", 0], 3, "partial"),
        (["clash.toml"], 4, "inconsistent"),
    ],
)
def test_the_exit_status_follows_the_answer(command, arguments, code, status):
    outcome = tasp(command, *arguments, "--json")
    assert (outcome.status, outcome.json["status"]) == (code, status)
    outcome = tasp(command, *arguments)
    assert outcome.status == code
    assert f"{status.capitalize()}:" in outcome.out


def test_a_difference_has_status_1():
    import typer

    from tasp.cli.run import Run

    result = library.solve(library.Study.load("diamond.toml"))
    with pytest.raises(typer.Exit) as exit, Run() as run:
        run.finish(result, lambda *_: None, differs=True)
    assert exit.value.exit_code == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve", "Missing argument"),
        ("solve absent.toml", "absent.toml"),
        ("solve diamond.toml tests.csv", "must be the only file"),
        ("solve diamond.toml --tiers A<Dd", "Did you mean 'D'?"),
        ("solve diamond.toml --tiers A<D --no-tiers", "contradict"),
        ("solve diamond.toml --engine z3", "asp"),
        ("solve diamond.toml --time-limit -1", "time limit"),
        ("solve diamond.toml --time-limit nan", "time limit"),
        ("solve diamond.toml --slack -1", "slack"),
        ("solve diamond.toml --jobs 0", "jobs"),
        ("solve diamond.toml --alpha 2", "alpha"),
        ("solve diamond.toml --bootstrap 5", "no dataset of this study has any"),
        ("solve diamond.toml --bootstrap 0", "replicates"),
        ("solve diamond.toml --checkpoint saved", "serves a bootstrap"),
        ("solve diamond.toml --format dot", "Add -o FILE"),
        ("solve conflict.toml -o tests.csv", "would replace an input"),
        ("compile diamond.toml -o diamond.toml", "would replace an input"),
        ("mags diamond.toml --limit -1", "limit"),
        ("mags diamond.toml --count -o all.svg", "--count leaves no graph"),
    ],
)
def test_bad_input_has_status_2(arguments, message):
    outcome = tasp(*arguments.split(), "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert "Traceback" not in outcome.err


@pytest.mark.parametrize("command", [*SOLVING, "compile"])
@pytest.mark.parametrize("output", ["nowhere/out.json", "."])
def test_an_output_is_checked_before_the_study_is_read(command, output):
    outcome = tasp(command, "absent.toml", "-o", output)
    assert outcome.status == 2
    assert "absent.toml" not in outcome.err


def test_an_answer_with_no_picture_keeps_its_status():
    outcome = tasp("solve", "clash.toml", "-o", "out.svg")
    assert outcome.status == 4
    assert "out.svg was not written" in outcome.err
    assert not Path("out.svg").exists()


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (ZeroDivisionError, 70, "fault in tasp"),
        (MemoryError, 70, "memory"),
        (KeyboardInterrupt, 130, "Aborted"),
    ],
)
def test_a_failure_is_not_mistaken_for_an_answer(monkeypatch, error, code, message):
    def fail(*_):
        raise error

    monkeypatch.setattr("tasp.commands.solve.graded_consensus", fail)
    outcome = tasp("solve", "diamond.toml", "--json")
    assert (outcome.status, outcome.out) == (code, "")
    assert message in outcome.err


def test_options_override_the_study_file():
    def holds(*options):
        answer = tasp("solve", "diamond.toml", "--json", *options).json
        return next(a["holds"] for a in answer["ancestors"] if (a["x"], a["y"]) == ("A", "D"))

    assert [holds(), holds("--tiers", "D < A")] == ["sometimes", "never"]
    assert tasp("mags", "diamond.toml", "--count", "--json").json["count"] == 77
    assert tasp("mags", "diamond.toml", "--count", "--no-tiers", "--json").json["count"] == 100
    assert tasp("solve", "conflict.toml", "--json").json["cost"] > 0
    assert tasp("solve", "conflict.toml", "--json", "--alpha", 0.05).json["cost"] == 0


def test_notes_are_warnings_on_standard_error(tmp_path):
    first, second = cohort_files(tmp_path)
    first.write_text(
        "".join(f"{line},{1 if n else 'site'}\n" for n, line in enumerate(first.read_text().split()))
    )
    outcome = tasp("solve", first, second, "--json")
    assert any("site" in note for note in outcome.json["notes"])
    assert outcome.err == "".join(f"Warning: {note}\n" for note in outcome.json["notes"])


def slow_load(monkeypatch, before):
    load = library.Study.load
    monkeypatch.setattr(library.Study, "load", lambda path: (before(), load(path))[1])


def test_the_time_limit_counts_the_reading(monkeypatch):
    slow_load(monkeypatch, lambda: time.sleep(0.3))
    outcome = tasp("solve", "diamond.toml", "--json", "--time-limit", 0.25)
    assert (outcome.status, len(outcome.json["pairs"])) == (3, 6)


@pytest.mark.parametrize("cause", ["time", "ctrl-c"])
def test_endless_reading_can_be_stopped(monkeypatch, cause):
    monkeypatch.setattr("tasp.cli.run._LEAST_READING_TIME", 0.05)
    slow_load(monkeypatch, lambda: time.sleep(60) if cause == "time" else signal.default_int_handler(2, None))
    outcome = tasp("solve", "diamond.toml", "--json", "--time-limit", 0)
    assert (outcome.status, outcome.json["status"]) == (3, "partial")
    assert "before the study was read" in outcome.err


@pytest.mark.parametrize("engine", ["asp", "sat"])
def test_ctrl_c_ends_a_stream_with_a_whole_document(start, engine):
    process = start("mags", "vast.toml", "--json", "--engine", engine)
    opening = process.stdout.readline()
    os.killpg(process.pid, signal.SIGINT)
    document = json.loads(opening + process.stdout.read())
    assert (process.wait(), document["status"]) == (3, "partial")
    assert document["count"] == len(document["mags"]) > 0


def test_a_second_ctrl_c_aborts(monkeypatch):
    def stuck(study, settings, budget, on_firm):
        os.kill(os.getpid(), signal.SIGINT)
        assert budget.spent
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(60)

    monkeypatch.setattr("tasp.commands.solve.graded_consensus", stuck)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    outcome = tasp("solve", "diamond.toml")
    signal.signal(signal.SIGINT, previous)
    assert outcome == (130, "", "Aborted: Stopped before the answer was written.\n")


@pytest.mark.parametrize("arguments", [("mags", "vast.toml"), ("solve", "diamond.toml", "-o", "out.json")])
def test_a_closed_pipe_is_quiet(start, arguments):
    process = start(*arguments)
    process.stdout.close()
    assert process.stderr.read() in ("", "Wrote out.json\n")
    assert process.wait() == 141
    assert Path("out.json").exists() == ("-o" in arguments)


def test_a_terminal_that_is_not_utf8(start):
    Path("greek.toml").write_text(Path("diamond.toml").read_text().replace("A", "größe_Ω"), encoding="utf-8")
    out, errors = start("solve", "greek.toml", environment={"PYTHONIOENCODING": "ascii"}).communicate()
    assert r"gr\xf6\xdfe_\u03a9" in out
    assert not errors


def test_help_and_oracle_studies_import_no_heavy_library():
    script = """
import sys
from tasp.cli import main
for arguments in (["--help"], *([name, "diamond.toml"] for name in ("solve", "mags", "pags", "compile"))):
    try:
        main(arguments)
    except SystemExit as exit:
        assert exit.code == 0
print(sorted({"pandas", "scipy", "numpy", "matplotlib", "networkx", "distributed"} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "[]"
