"""An interrupted bootstrap on the command line."""

import json
import os
import signal
import time

from tests.cohorts import cohort_files
from tests.command_line import tasp


def records(folder):
    return sum(file.read_bytes().count(b'"task"') for file in folder.glob("cache/tasp/checkpoints/*"))


def test_ctrl_c_then_the_same_command_gives_the_uninterrupted_answer(tmp_path, start):
    command = ["solve", *cohort_files(tmp_path), "--seed", 3, "--json"]
    process = start(*command, "--bootstrap", 100_000, "--jobs", 2)
    while records(tmp_path) < 5 and process.poll() is None:
        time.sleep(0.02)
    os.killpg(process.pid, signal.SIGINT)
    out, errors = process.communicate()
    counts = json.loads(out)["bootstrap"]
    assert (process.returncode, counts["complete"]) == (3, records(tmp_path))
    assert counts["complete"] + counts["partial"] + counts["not_run"] == 100_000
    assert "Run the same command again" in errors
    assert "Traceback" not in errors

    command += ["--bootstrap", counts["complete"] + 5, "--jobs", 1]
    resumed = tasp(*command)
    assert "Resuming with" in resumed.err
    assert "the checkpoint was removed" in resumed.err
    assert (resumed.status, records(tmp_path)) == (0, 0)
    assert resumed.json == tasp(*command).json


def test_the_terminal_shows_stability(tmp_path):
    outcome = tasp(
        "solve", *cohort_files(tmp_path), "--bootstrap", 5, "--jobs", 1, "--checkpoint", "kept.jsonl"
    )
    words = " ".join(outcome.out.split())
    assert "c --> d 100% 100%" in words
    assert "c seems to cause d (100%)" in words
    assert "Stability: 5 of 5 replicates complete, seed 0" in words
    assert (tmp_path / "kept.jsonl").exists()


def test_a_cache_that_cannot_be_written_costs_only_the_checkpoint(tmp_path):
    (tmp_path / "cache").touch()
    outcome = tasp("solve", *cohort_files(tmp_path), "--bootstrap", 1)
    assert outcome.status == 0
    assert "cannot resume" in outcome.err
