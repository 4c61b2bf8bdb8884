"""numba's cache saves time, and can cost nothing else."""

import errno
import os
import runpy

import pytest

import tasp
from tasp.budget import OutOfTime
from tasp.posterior import sampling
from tasp.posterior.compiled import StillCompiling, compiled
from tests.posterior.samples import trial_study

numba = pytest.importorskip("numba")


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    (tmp_path / "small.py").write_text("def double(x):\n    return 2 * x\n")
    function = runpy.run_path(str(tmp_path / "small.py"), run_name=__name__)["double"]
    return lambda: compiled(function, (numba.int64,))


@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
@pytest.mark.parametrize("kept", [0, 40])
def test_a_damaged_cache_is_replaced(load, tmp_path, suffix, kept):
    load()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:kept])
    assert load()(4) == 8
    assert load().stats.cache_hits


def test_a_full_disk_is_done_without(load, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert load()(4) == 8


@pytest.mark.parametrize(("stop", "blamed"), [(StillCompiling, "compile"), (OutOfTime, "4 variables")])
def test_a_run_with_no_draw_names_what_took_the_time(monkeypatch, stop, blamed):
    def stopped(*_):
        raise stop

    monkeypatch.setattr(sampling, "sample", stopped)
    assert blamed in tasp.estimate(trial_study()).notes[-1]
