import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

DIAMOND = """
[tiers]
early = ["A", "B", "C"]
late = ["D"]
[datasets.one]
variables = ["A", "B", "C"]
[datasets.two]
variables = ["B", "C", "D"]
[oracle]
edges = ["A --> B", "A --> C", "B --> D", "C --> D"]
"""


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    """Work in an empty folder that holds a few studies, on an 80-column terminal."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    (tmp_path / "diamond.toml").write_text(DIAMOND)
    (tmp_path / "clash.toml").write_text(DIAMOND + '[knowledge]\ncauses = [["D", "A"]]\n')
    (tmp_path / "vast.toml").write_text(
        '[datasets.one]\nvariables = ["A", "B", "C", "D", "E", "F", "G", "H", "I"]\n[oracle]\nedges = ['
        + ", ".join(f'"{x} --> {y}"' for x in "ABCDEFGHI" for y in "ABCDEFGHI" if x < y)
        + "]\n"
    )
    (tmp_path / "tests.csv").write_text("x,y,given,p\nA,B,,0.5\nA,C,,1e-9\nB,C,,1e-9\nA,B,C,0.02\n")
    (tmp_path / "conflict.toml").write_text('[datasets.published]\nstatements = "tests.csv"\n')


@pytest.fixture
def start():
    """Start `tasp` in a process group of its own, as a shell does."""
    started = []

    def run(*arguments, environment=None, **options):
        process = subprocess.Popen(
            [sys.executable, "-m", "tasp", *map(str, arguments)],
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options,
            env=os.environ | (environment or {}),
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        started.append(process)
        return process

    yield run
    for process in started:
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.wait()
