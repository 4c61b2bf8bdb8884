"""The tutorial works as written, and what it says of the answers is so."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

from tests.command_line import tasp

DOCS = Path(__file__).parents[1] / "docs"


def blocks(page):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def assert_quotes(shown, printed):
    """Each passage between lines of dots must be printed, in that order."""
    passages = (re.escape(" ".join(passage.split())) for passage in shown.split("\n...\n"))
    assert re.search(".*".join(passages), " ".join(printed.split())), f"{shown}\nis not in\n{printed}"


def run(block):
    for line in block.replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line)
        outcome = tasp(*arguments)
        assert (program, outcome.status) == ("tasp", 0), f"{line}\n{outcome.err}"
    return outcome.out


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.mark.timeout(600)
def test_the_tutorial():
    printed = ""
    for language, block in blocks("tutorial.md"):
        if language == "sh":
            printed = run(block)
        elif language == "toml":
            study = tomllib.loads(Path("nhefs/study.toml").read_text(encoding="utf-8"))
            assert tomllib.loads(block).items() <= study.items()
        else:
            assert_quotes(block, printed)

    paragraph = re.findall(r"^> (.*)", (DOCS / "tutorial.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert paragraph
    assert_quotes(" ".join(paragraph), Path("effect.md").read_text(encoding="utf-8"))
    assert "Warning" not in printed
    for figure in (Path("effect.svg"), DOCS / "tutorial.svg"):
        assert "3.3 (2.3 to 4.2)" in figure.read_text(encoding="utf-8")


@pytest.mark.timeout(600)
@pytest.mark.parametrize("page", ["adjust.md", "explain.md", "output.md", "plan.md", "whatif.md"])
def test_the_commands_of_a_task_run_on_the_example(page):
    run("tasp example nhefs")
    (block,) = (block for language, block in blocks(page) if language == "sh")
    assert run(block)
