"""A real scheduler and two real workers, on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import pytest

from tasp import InputError
from tasp.budget import Budget
from tasp.parallel import Unfinished, connected, run_many
from tests.cohorts import cohort_files
from tests.command_line import tasp
from tests.parallel.works import dying, endless, logged

needs_dask = pytest.mark.skipif(not find_spec("distributed"), reason="the dask extra is not installed")


def until(condition):
    end = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


@pytest.fixture
def cluster(tmp_path):
    from distributed import Client

    file = tmp_path / "scheduler.json"
    environment = os.environ | {
        "PYTHONPATH": str(Path(__file__).parents[2]),
        "DASK_TEMPORARY_DIRECTORY": str(tmp_path),
    }

    def start(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *local, "--scheduler-file", file]
        return subprocess.Popen(
            command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--port", "0")]
    try:
        processes += [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, *processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@needs_dask
def test_a_cluster_that_loses_a_worker_and_then_its_scheduler(cluster, tmp_path, caplog):
    address, scheduler, victim, survivor = cluster

    def run(work, shared, count, budget):
        return run_many(work, shared, range(count), budget=budget, stage="", keys=["k"], executor=address)

    def killing(process):
        return Budget(progress=lambda stage, done, total: done >= 4 and process.kill())

    def workers():
        pids = {int(line.split()[1]) for line in (tmp_path / "calls").read_text().splitlines()}
        (tmp_path / "calls").unlink()
        return pids

    command = [
        "solve",
        *cohort_files(tmp_path),
        "--bootstrap",
        8,
        "--seed",
        5,
        "--json",
        "--checkpoint",
        tmp_path,
    ]
    assert tasp(*command, "--scheduler", address).json == tasp(*command, "--jobs", 1).json

    budget = Budget(progress=lambda *_: setattr(budget, "interrupted", (tmp_path / "started").exists()))
    assert Unfinished("so far") in run(endless, tmp_path, 9, budget)

    squares = [{"square": [task, task * task]} for task in range(16)]
    assert run(logged, (tmp_path, 0.05), 16, killing(victim)) == squares
    assert workers() == {victim.pid, survivor.pid}
    assert victim.poll() is not None

    assert run(logged, (tmp_path, 0.05), 16, killing(scheduler)) == squares
    assert workers() == {survivor.pid, os.getpid()}
    assert "run on this machine" in caplog.text


@needs_dask
def test_a_worker_without_tasp_and_a_task_that_kills_all_workers(cluster, tmp_path, caplog):
    from distributed import Client

    address = cluster[0]
    with Client(address, set_as_default=False) as client:
        client.run(lambda: sys.modules.update(tasp=None), workers=[min(client.nthreads())])
        with pytest.raises(InputError, match=r"the worker \S+ has no tasp\. Install"), connected(address):
            pass
        client.run(lambda: sys.modules.pop("tasp", None) and None, workers=[min(client.nthreads())])
        client.run_on_scheduler(lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 1))

    def run(work, shared, budget):
        return run_many(work, shared, [0], budget=budget, stage="", keys=["k"], executor=address)

    assert run(dying, (tmp_path, 0, 99), Budget()) == [None]
    assert ((tmp_path / "deaths").read_text(), "lost its worker 2 times" in caplog.text) == ("xx", True)
    budget = Budget(progress=lambda *_: setattr(budget, "interrupted", "has no workers" in caplog.text))
    assert run(logged, (tmp_path, 0), budget) in ([None], [Unfinished()])


@needs_dask
def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr("tasp.parallel.pools._CONNECTING_TIME", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"), connected(address):
            pass


def test_dask_is_an_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"tasp\[dask\]"), connected("tcp://127.0.0.1:8786"):
        pass
