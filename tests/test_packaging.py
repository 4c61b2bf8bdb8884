"""The package as users get it: built, installed elsewhere, and run outside the checkout."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(folder):
    python("-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(_):
    if not (ROOT / ".git").exists():
        pytest.skip("the project is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_runs_with_its_own_encodings_and_examples(source, tmp_path):
    site = tmp_path / "site"
    offline = ("--no-index", "--no-deps", "--no-build-isolation")
    python("-m", "pip", "install", *offline, "--target", site, source(tmp_path / "dist"))
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {"bin", "tasp"}
    assert (site / "tasp" / "py.typed").exists()

    def installed(*arguments):
        return python(*arguments, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)})

    home = installed("-c", "from tasp.resources import bundled; print(bundled('encodings'))")
    assert Path(home.strip()) == site / "tasp" / "encodings"
    tasp = site / "bin" / "tasp"
    installed(tasp, "example", "paper")
    answer = installed(tasp, "pags", "paper/example-2.toml", "--engine", "asp", "--json")
    assert json.loads(answer)["count"] == 8
    installed(tasp, "report", "paper/example-2.toml", "-o", "report.html")
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")
