"""The page with the effects that were asked for, on a trial, and with a suggestion that does not end."""

import csv
from html import unescape

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import Status, Study
from tasp.exact import both
from tasp.output.effect_words import Words
from tests import command_line
from tests.commands.test_report_one_answer import UNFOLD, pick, saved
from tests.output.samples import measured

STUDY = """
tiers = "age < drug < bp < death"
labels = { bp = "Pressure", death = "Dying" }
datasets.rct = { file = "rct.csv", follow_up = { death = "days" }, randomised = ["drug"] }
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("trial"), np.random.default_rng(0)
    age, drug = rng.normal(size=800), rng.integers(2, size=800)
    bp = age - drug + rng.normal(size=800)
    died, left = rng.exponential(np.exp(-0.6 * bp)), rng.exponential(3, 800)
    rows = {"age": age, "drug": drug, "bp": bp, "days": np.minimum(died, left), "death": 1 * (died < left)}
    pd.DataFrame(rows).to_csv(folder / "rct.csv", index=False)
    (folder / "study.toml").write_text(STUDY)
    return folder / "study.toml"


@pytest.fixture(scope="module")
def report(path):
    effect = [("drug", "death"), ("death", "age")]
    return tasp.report(Study.load(path), effect=effect, whatif=(), reasons_time=0, jobs=1)


def test_the_effects_are_those_of_the_command_and_in_the_json_only_if_asked_for(path, tmp_path):
    arguments = ("report", "-o", tmp_path / "out.html", "--json", "--reasons-time", 0, "--jobs", 1)
    asked = command_line.tasp(*arguments, "--effect", "drug", "death", path, "--effect", "age", "bp")
    alone = [
        command_line.tasp("effect", path, *pair, "--json") for pair in (("drug", "death"), ("age", "bp"))
    ]
    assert asked.json["effects"] == [outcome.json for outcome in alone]
    assert "--effect drug death --effect age bp" in (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "effects" not in command_line.tasp(*arguments, path).json
    refused = command_line.tasp(*arguments, path, "--effect", "drug")
    assert refused.status == 2 and "--effect X Y" in refused.err


def test_the_section_and_the_panel_have_the_effect_and_it_can_be_saved(opened, report):
    page, words = opened(report), Words(report.effects[0], labelled=True)
    page.evaluate(UNFOLD)
    said = (words.title, words.answers[0][1:], words.source, words.assumptions, words.firm, "Cox regression")
    assert all(text in page.inner_text("#effect-1") for text in said)
    assert "no honest number" in page.inner_text("#effect-2") and not page.locator("#effect-2 svg").count()
    with saved(page, '[data-rows="effect-1"]').open(encoding="utf-8-sig") as file:
        _, row, *notes = csv.reader(file)
    assert words.interval(report.effects[0].effect) in row and words.assumptions in notes[0][0]
    figure = saved(page, '[data-figure="effect-1-forest"]').read_text(encoding="utf-8")
    assert words.interval(report.effects[0].effect) in figure and "Methods." in figure

    shown = pick(page, report, "death", "drug")
    assert words.answers[0] in shown and "tasp effect" not in shown
    assert all(
        text in shown for text in ("randomised in rct", "needs no adjustment", "95% CI", "hazard ratio = ")
    )
    assert "tasp effect STUDY age bp" in pick(page, report, "bp", "age")


def test_the_size_of_an_event_is_called_no_rank_correlation(path, report, tmp_path):
    tasp.save(report.consensus, tmp_path / "tables.md")
    tables, printed = (
        (tmp_path / "tables.md").read_text(encoding="utf-8"),
        command_line.tasp("solve", path).out,
    )
    for text in (tables, unescape(report.html)):
        assert "With Dying, it is a hazard ratio" in text and "rank correlation" not in text
    finding = next(f for f in report.consensus.firm.findings if f.contrast == "hazard ratio")
    assert finding.contrast_text in tables and "({:.3f} to {:.3f})".format(*finding.interval) in tables
    assert f"tasp effect {path} drug death" in printed


def test_a_suggestion_that_does_not_end_is_cut_short(monkeypatch):
    solve = both.consensus_of

    def endless(study, settings, budget, findings):
        while not (settings.firm or budget.spent):
            pass
        return solve(study, settings, budget, findings)

    monkeypatch.setattr(both, "consensus_of", endless)
    report = tasp.report(measured(), suggestion_time=0.2, reasons_time=0, jobs=1)
    assert (report.status, report.consensus.status) == (Status.COMPLETE, Status.PARTIAL)
    assert "Show the suggestion (cut short)" in report.html and "cut short" in str(report)


def test_a_trial_is_described_with_all_its_variables():
    age, drug, noise = np.random.default_rng(0).normal(size=(3, 200))
    trial = tasp.Data(pd.DataFrame({"age": age, "drug": drug, "bp": drug + noise}), randomised=["drug"])
    assert "3 continuous" in str(tasp.solve(Study({"rct": trial}, tiers="age < drug < bp"), jobs=1))
