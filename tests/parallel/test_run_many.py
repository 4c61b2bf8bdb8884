import json
import os
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from types import SimpleNamespace

import numpy as np
import pytest

from tasp import InputError
from tasp.budget import Budget
from tasp.parallel import Unfinished, pools, run_many
from tests.parallel.works import cut_short, dying, endless, failing, logged, square, threads


def run(work, shared, tasks, *, jobs=1, time_limit=None, key="k", budget=None, **options):
    budget = budget or Budget(time_limit, jobs=jobs)
    return run_many(work, shared, tasks, budget=budget, stage="Working", keys=[key], **options)


def squares(count):
    return [{"square": [task, task * task]} for task in range(count)]


def calls(folder):
    return sorted(int(line.split()[0]) for line in (folder / "calls").read_text().splitlines())


def test_every_place_gives_the_same_plain_results_in_order():
    assert run(square, None, range(20)) == squares(20)
    assert run(square, None, range(20), jobs=2) == squares(20)
    with ThreadPoolExecutor(3) as executor:
        assert run(square, None, range(20), executor=executor) == squares(20)
        assert executor.submit(int).result() == 0
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        assert run(lambda *a: square(*a), None, range(20), executor=executor) == squares(20)


def test_workers_are_other_processes_with_one_blas_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    for pid, count in run(threads, np.zeros(1), range(2), jobs=2):
        assert (pid != os.getpid(), count) == (True, 1)


def test_what_cannot_be_pickled_runs_here(caplog):
    assert run(square, threading.Lock(), range(3), jobs=2) == squares(3)
    assert "one core" in caplog.text


def test_progress_counts_finished_tasks():
    seen = []
    run(square, None, range(3), budget=Budget(progress=lambda *step: seen.append(step)))
    assert seen == [("Working", done, 3) for done in range(4)]


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_error_in_a_task_reaches_the_caller(jobs):
    with pytest.raises(InputError, match="task 1 is bad"):
        run(failing, None, range(3), jobs=jobs)


def test_a_killed_worker_is_replaced(tmp_path):
    assert run(dying, (tmp_path, 3, 1), range(8), jobs=2) == squares(8)
    assert (tmp_path / "deaths").read_text() == "x"


def test_a_task_that_always_kills_its_worker_is_the_only_one_left_out(tmp_path, caplog):
    expected = squares(6)
    expected[3] = None
    assert run(dying, (tmp_path, 3, 99), range(6), jobs=2) == expected
    assert "Task 4 lost its worker 3 times" in caplog.text


def test_a_broken_executor_hands_over_to_this_machine(tmp_path, caplog):
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        assert run(dying, (tmp_path, 3, 1), range(8), executor=executor) == squares(8)
    assert "run on this machine" in caplog.text


@pytest.mark.parametrize("place", ["here", "processes", "threads"])
def test_ctrl_c_collects_what_running_tasks_have(tmp_path, place):
    def interrupt():
        while not (tmp_path / "started").exists():
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with ThreadPoolExecutor(2) as pool, Budget(jobs=1 if place == "here" else 2).interruptible() as budget:
        results = run(
            endless, tmp_path, range(5), budget=budget, executor=pool if place == "threads" else None
        )
    signal.signal(signal.SIGINT, previous)
    assert Unfinished("so far") in results[:2]
    assert results[2:] == [None] * 3


def test_no_time_runs_nothing():
    assert run(failing, None, range(3), jobs=2, time_limit=0) == [None] * 3


def test_a_wrong_executor_is_refused():
    with pytest.raises(InputError, match="The executor is a int"):
        run(square, None, range(3), executor=4)


def test_a_checkpoint_repeats_only_what_was_cut_short(tmp_path):
    file = tmp_path / "saved.jsonl"
    first = run(cut_short, None, range(4), checkpoint=file)
    assert first == [*squares(2), Unfinished(), Unfinished([3])]
    assert run(logged, (tmp_path, 0), range(5), checkpoint=file) == squares(5)
    assert calls(tmp_path) == [2, 3, 4]
    assert json.loads(file.read_text().splitlines()[0]) == {"tasp_checkpoint": 1}


def test_a_checkpoint_torn_anywhere_resumes(tmp_path):
    file = tmp_path / "saved.jsonl"
    run(square, None, range(2), checkpoint=file)
    whole = file.read_bytes()
    for length in range(len(whole)):
        file.write_bytes(whole[:length])
        assert run(square, None, range(2), checkpoint=file) == squares(2)
        assert run(failing, None, range(2), checkpoint=file) == squares(2)


def test_work_under_another_key_is_neither_used_nor_lost(tmp_path, caplog):
    file = tmp_path / "saved.jsonl"
    run(square, None, range(2), checkpoint=file, key="old")
    assert run(lambda *_: "new", None, range(2), checkpoint=file, key="new") == ["new", "new"]
    assert "not used" in caplog.text
    assert run(failing, None, range(2), checkpoint=file, key="old") == squares(2)


def test_a_checkpoint_in_a_folder_lasts_until_the_work_is_done(tmp_path):
    run(cut_short, None, range(4), checkpoint=tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["k.jsonl"]
    run(square, None, range(4), checkpoint=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("content", "message"), [("a,b\n1,2\n", "no checkpoint"), ('{"tasp_checkpoint": 2}\n', "another version")]
)
def test_another_file_is_left_alone(tmp_path, content, message):
    file = tmp_path / "precious"
    file.write_text(content)
    with pytest.raises(InputError, match=message):
        run(square, None, range(2), checkpoint=file)
    assert file.read_text() == content


def test_a_checkpoint_in_no_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="Cannot write the checkpoint"):
        run(square, None, range(2), checkpoint=tmp_path / "nowhere" / "saved")


def test_on_windows_a_worker_waits_on_a_handle_to_its_parent(monkeypatch):
    states = {"handle to 7": [258, 0]}
    api = SimpleNamespace(
        SYNCHRONIZE=1,
        WAIT_TIMEOUT=258,
        OpenProcess=lambda access, inherit, pid: f"handle to {pid}",
        WaitForSingleObject=lambda handle, time: states[handle].pop(0),
    )
    monkeypatch.setitem(sys.modules, "_winapi", api)
    monkeypatch.setattr(pools, "sys", SimpleNamespace(platform="win32"))
    is_alive = pools._liveness(7)
    assert (is_alive(), is_alive()) == (True, False)
