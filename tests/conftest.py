import json
from pathlib import Path

import pytest

from tasp import Study

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_cases(name):
    """The lines of a file of solved cases as test parameters, or one skip where it is absent."""
    path = SHARED / "cases" / name
    if not path.exists():
        return [
            pytest.param(None, marks=pytest.mark.skip(reason="the shared cases are not beside the project"))
        ]
    cases = [json.loads(line) for line in path.read_text().splitlines()]
    return [pytest.param(case, id=case.get("name") or Path(case["source"]).stem) for case in cases]


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("the shared material is not beside the project")
    return SHARED


@pytest.fixture
def load(tmp_path):
    """Read a study from the text of a study file."""

    def read(text):
        path = tmp_path / "study.toml"
        path.write_text(text, encoding="utf-8")
        return Study.load(path)

    return read


@pytest.fixture
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write():
    """Write text or bytes to a file in the current folder, and return its path."""

    def to_file(content, name="data.csv"):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return Path(name)

    return to_file
