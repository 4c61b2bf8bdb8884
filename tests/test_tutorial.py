"""The tutorial works as written, and what it says of the answers is so."""

import re
import shlex
from pathlib import Path

import pytest

from tests.command_line import tasp

TUTORIAL = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", TUTORIAL, re.DOTALL | re.MULTILINE)


@pytest.mark.timeout(600)
def test_the_tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    printed = {}
    for line in "".join(blocks("sh")).replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line)
        outcome = tasp(*arguments)
        assert (program, outcome.status) == ("tasp", 0), f"{line}\n{outcome.err}"
        printed[arguments[0], arguments[-1]] = " ".join(outcome.out.split())

    assert "costs cannot be compared" in printed["whatif", "quit_smoking"]
    assert "quit_smoking <-> weight_gain" in printed["whatif", "quit_smoking"]
    argument = printed["explain", "height causes weight_1971"]
    assert "sex (birth) comes before height" in argument
    assert "sex and weight_1971 are independent given height" in argument
    assert "A solution in which it fails" in printed["explain", "quit_smoking causes weight_gain"]
    assert "sex and weight_gain are independent" in printed["explain", "quit_smoking <-> weight_gain"]
    assert re.search(r"quit_smoking <-> weight_gain [89]\d% \d%", printed["solve", "100"])
    assert re.search(r"height seems to cause weight_1971 \([89]\d%\)", printed["solve", "100"])
    assert "r = 0.121, at least 0.080" in printed["explain", "--firm"]
    assert "may have a hidden confounder" in printed["adjust", "--firm"]
    assert re.search(r"over all graphs .*? [23]\.\d \(", printed["estimate", "weight_gain"])
    assert "cigarettes_1971 and weight_gain are independent given age, quit" in printed["plan", "weight_gain"]
    assert "Given up" in printed["explain", "nhefs/study.toml"]
    assert "quit_smoking first" in Path("report.html").read_text(encoding="utf-8")
    assert "<svg" in Path("graph.svg").read_text(encoding="utf-8")

    exec("".join(blocks("python")), {})
    assert capsys.readouterr().out.startswith("always\n")
