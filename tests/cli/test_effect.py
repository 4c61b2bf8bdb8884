"""`tasp effect`: its arguments, and the files that it writes."""

import csv
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from experiments.effect import people, with_times
from tests.command_line import tasp

STUDY = '[tiers]\nt1 = ["a", "b"]\nt2 = ["x"]\nt3 = ["y"]\n[labels]\nx = "<Dose & more>"\n'


@pytest.fixture
def study():
    """The effect is curved, and the second dataset's name would be a formula."""
    rng = np.random.default_rng(0)
    for name in "pq":
        frame = people(rng, 400)
        frame.assign(y=frame.y + frame.x**2).to_csv(f"{name}.csv", index=False)
    Path("effect.toml").write_text(STUDY + '[datasets.p]\nfile = "p.csv"\n[datasets."=q"]\nfile = "q.csv"\n')
    return "effect.toml"


def answer(*arguments):
    return tasp("effect", *arguments, "--json").json


@pytest.mark.parametrize(("words", "given"), [(["a", "b"], ["a", "b"]), (["a,b"], ["a", "b"]), ([""], [])])
def test_a_set_is_some_words(study, words, given):
    assert answer(study, "x", "y", "--adjust", *words)["datasets"][0]["adjusted_for"] == given


def test_a_diagram_can_name_the_ends_and_is_never_overwritten(study):
    Path("g.md").write_text("dag { x [exposure] ; y [outcome] ; a -> { x -> y } }")
    document = answer("p.csv", "q.csv", "--diagram", "g.md")
    assert (document["x"], document["y"], document["datasets"][0]["adjusted_for"]) == ("x", "y", ["a"])
    assert "replace an input" in tasp("effect", study, "--diagram", "g.md", "-o", "g.md").err


@pytest.mark.parametrize("format", ["svg", "md", "tex", "csv"])
def test_a_warning_goes_wherever_the_numbers_go(study, format):
    assert "The effect is curved" in tasp("effect", study, "x", "y", "-o", f"e.{format}").out
    text = Path(f"e.{format}").read_text(encoding="utf-8-sig")
    if format == "svg":
        text = " ".join(" ".join(ElementTree.fromstring(text).itertext()).split())
        assert "Effect of <Dose & more> (per unit) on y" in text
    assert "The effect is curved" in text
    if format == "csv":
        assert [row["dataset"] for row in csv.DictReader(text.splitlines())] == ["'=q", "p", ""]
    else:
        assert "pooled by inverse variance" in text


def test_a_ratio_is_drawn_in_logs():
    rng = np.random.default_rng(0)
    with_times(rng, people(rng, 150, exposed=0)).to_csv("t.csv", index=False)
    Path("t.toml").write_text(STUDY + '[datasets.t]\nfile = "t.csv"\nfollow_up = { y = "days" }\n')
    tasp("effect", "t.toml", "x", "y", "-o", "t.svg")
    texts = [own for own in ElementTree.parse("t.svg").iter() if own.tag.endswith("text")]
    ticks = [(np.log(float(t.text)), float(t.get("x"))) for t in texts if t.text in ("1", "1.5", "2", "3")]
    assert len(ticks) >= 3 and np.corrcoef(np.transpose(ticks))[0, 1] > 0.9999


def test_what_cannot_be_written_is_refused(study):
    assert "holds a graph" in tasp("effect", study, "x", "y", "-o", "e.dot").err
    assert "there is no number" in tasp("effect", study, "y", "x", "-o", "e.svg").err
    assert "Give the study" in tasp("effect", study, "x").err
