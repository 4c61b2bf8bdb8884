"""A Ctrl-C before the command line has begun."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

INTERRUPTING = """
import sys

class Interrupting:
    def find_spec(self, name, *_):
        if name == "tasp.exact":
            raise KeyboardInterrupt

sys.meta_path.insert(0, Interrupting())
"""


@pytest.mark.parametrize(
    ("arguments", "quiet"), [(["-m", "tasp", "solve"], True), (["bin/tasp"], True), (["bin/own.py"], False)]
)
def test_only_the_program_hides_the_traceback(arguments, quiet, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(INTERRUPTING)
    (tmp_path / "bin").mkdir()
    for name in ("tasp", "own.py"):
        (tmp_path / "bin" / name).write_text("from tasp.cli import main")
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(tmp_path), str(Path(__file__).parents[2])])
    }
    ended = subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True)
    assert (ended.returncode == 130, ended.stderr == b"") == (quiet, quiet)
