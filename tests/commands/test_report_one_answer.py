"""The page gives one answer: the firm one, the links, and all that is known of a pair in one place."""

import csv
import re
import shlex
from dataclasses import replace
from functools import partial
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import Knowledge, Statement, Status, Study
from tasp.answer.grades import Grades
from tasp.commands import report as reporting
from tasp.output.effects import IDENTIFIED
from tasp.output.report.words import Words
from tasp.study.notes import Grave
from tests import command_line
from tests.output.samples import cohorts, fork, measured

UNFOLD = "document.querySelectorAll('details').forEach(fold => fold.open = true)"
OTHER_TIERS = ["lot, other, faint < dose, middle < end", "lot, other, dose < end < middle, faint"]
LABELS = {"lot": "The lot", "middle": "=Half way", "end": "The end point"}


@pytest.fixture(scope="module")
def graded():
    return tasp.report(measured(labels=LABELS), whatif=OTHER_TIERS, jobs=1)


@pytest.fixture(scope="module")
def estimated():
    """A link that the estimate finds likely to be a cause, and the suggestion puts down to confounding."""
    draws = np.random.default_rng(0).normal(size=(600, 3))
    quits, weight, gain = np.linalg.qr(draws - draws.mean(axis=0))[0].T
    rows = pd.DataFrame({"quits": quits, "weight": weight, "gain": gain + 0.5 * quits + 0.5 * weight})
    labels = {"quits": "Gave up smoking by 1982", "weight": "Weight at the start"}
    study = Study({"rows": rows}, tiers="quits, weight < gain", labels=labels)
    return tasp.report(study, estimate=True, whatif=(), jobs=1)


def pick(page, report, x, y):
    page.keyboard.press("Escape")
    for picker, name in zip(page.locator("aside select").all(), (x, y), strict=True):
        picker.select_option(str(report.study.variables.index(name)))
    return page.inner_text("#details")


def saved(page, button):
    with page.expect_download() as download:
        page.locator(button).first.click()
    return download.value.path()


def test_the_whole_suggestion_is_behind_one_switch(opened, graded):
    page = opened(graded)
    pick(page, graded, "dose", "faint")
    page.evaluate(UNFOLD)
    sections = partial(page.eval_on_selector_all, "section:visible", "parts => parts.map(part => part.id)")
    assert sections()[:4] == ["consensus", "firm", "links", "causes"]
    assert not re.search(r"suggest|seems|\(●\)", page.inner_text(".page"), re.IGNORECASE)
    assert page.locator('[data-edge="suggested"]:visible').count() == 0
    assert Grades(graded.consensus).links.between("middle", "end").text in page.inner_text("#links")

    page.check("#suggest")
    page.reload()
    assert {"suggested", "dropped", "pags"} < set(sections())
    assert "dose seems to cause faint" in page.inner_text("#details") and "(●)" in page.inner_text("#matrix")
    assert page.is_visible("#graph-suggested") and not page.is_visible("#graph")


def test_a_contradiction_of_the_knowledge_comes_first(opened):
    study = measured(knowledge=Knowledge(exogenous=["lot", "middle"]), labels=LABELS)
    report = tasp.report(study, whatif=(), reasons_time=0, jobs=1)
    page = opened(report)
    first = page.inner_text("h1 + *")
    assert first.startswith("The data contradict") and "The lot and =Half way are exogenous" in first
    shown = pick(page, report, "lot", "middle")
    assert shown.index("are associated") < shown.index("does not cause")
    assert page.locator("#details .state.firm").count() == 0


def test_all_that_is_known_of_a_pair_stands_together(opened, estimated):
    page = opened(estimated)
    link = Grades(estimated.consensus).links.between("quits", "gain")
    page.click('#heat-map [data-cause="quits"][data-of="gain"]')
    shown = page.inner_text("#details")
    assert all(words in shown for words in (link.text, "may cause gain", "probability", "yet it is not firm"))
    for section in ("#links", "#estimate"):
        row = page.locator(f"{section} tr:visible", has_text="Gave up").filter(has_text="gain").first
        assert all(words in row.inner_text() for words in ("open", link.text, "Why these differ"))


def test_the_estimate_has_its_footnotes_and_its_grave_warnings(opened):
    x, y = np.random.default_rng(0).normal(size=(2, 300))
    study = Study({"rows": pd.DataFrame({"x": x, "y": x + y})}, knowledge=Knowledge(exogenous=["x"]))
    report = tasp.report(study, estimate=True, reasons_time=0, jobs=1)
    page = opened(replace(report, estimate=replace(report.estimate, notes=(Grave("It is all amiss."),))))
    assert page.inner_text("#estimate .notice.grave") == "Warning: It is all amiss."
    assert IDENTIFIED in page.inner_text("#estimate") and IDENTIFIED in pick(page, report, "x", "y")
    table = saved(page, '[data-rows="likely-causes"]').read_text(encoding="utf-8")
    assert IDENTIFIED in table and "all amiss" in table


def test_a_line_for_a_cause_is_not_taken_for_an_edge(opened):
    a, b, c, d = np.random.default_rng(0).normal(size=(4, 500))
    datasets = {"one": pd.DataFrame({"a": a, "b": a + b}), "two": pd.DataFrame({"c": c, "b": c + d})}
    report = tasp.report(Study(datasets, knowledge=Knowledge(exogenous=["a"])), whatif=(), jobs=1)
    page = opened(report)
    page.locator('#graph [data-edge="cause"]').first.press("Enter")
    shown = page.inner_text("#details")
    assert page.locator("#details details[open] summary").all_inner_texts() == ["Why a causes b"]
    assert shown.index("a causes b") < shown.index("needs none") < shown.index("no edge")
    assert not re.search(r"\b[Ee]dge", page.inner_text("#firm")) and "a causes b" in page.inner_text("#links")


def test_a_pair_says_what_to_adjust_for_or_why_nothing_serves(opened):
    edges = ["I --> X", "C --> X", "C --> Y", "X --> Y"]
    study = Study([["C", "I", "X", "Y"]], oracle=edges, tiers="C,I < X < Y")
    report = tasp.report(study, whatif=(), jobs=1)
    page = opened(report)
    assert len(report._adjustments) == 5
    for (x, y), found in report._adjustments.items():
        own, shown = tasp.adjust(study, x, y), pick(page, report, y, x)
        assert (found.sets, found.flaws) == (own.sets, own.flaws)
        assert all(words in shown for words in (own.summary, *own.flaws, f"tasp adjust STUDY {x} {y}"))
    assert report._adjustments["X", "Y"].sets == (("C",),) and report._adjustments["I", "X"].flaws


def test_the_firm_verdict_leads_in_every_scenario(opened, graded):
    page = opened(graded)
    page.check("#suggest")
    cells = page.eval_on_selector_all(
        '.compare tr:has([data-about="cause"]) td',
        "all => all.map(c => [c.dataset.label, c.parentNode.querySelector('button').dataset, c.textContent])",
    )
    firm = tasp.whatif(graded.study, tiers=OTHER_TIERS, firm=True, count=0, jobs=1)
    answers = {scenario.label: scenario.consensus for scenario in (firm.baseline, *firm.scenarios)}
    verdicts = {
        "always": "(firm|assumed): causes$",
        "never": "(firm|assumed): does not cause$",
        "sometimes": "open",
    }
    for label, ends, text in cells:
        holds = answers[label].causes(*(graded.study.variables[int(ends[end])] for end in "xy"))
        assert re.match(verdicts[holds], text)
    assert any("but seems" in text for *_, text in cells)


@pytest.mark.parametrize("study", [cohorts, measured])
def test_undecided_has_one_meaning(opened, monkeypatch, study):
    """One edge is proved but not its direction, and the cause of another was never asked about."""
    solve = reporting.graded_consensus
    whole = solve(study(), reporting.Settings(), reporting.Budget(jobs=1)).firm
    arrow = next(pair for pair in whole.pairs if pair.options in (("-->",), ("<--",)))
    loose, unseen, absent = [pair for pair in whole.pairs if pair != arrow][:3]
    changed = {
        absent: replace(absent, possible=(), undecided=("none",)),
        loose: replace(loose, possible=("<->",), undecided=("-->", "<--")),
        unseen: replace(unseen, possible=("<->",), undecided=("none",)),
    }
    x, _, y = arrow.edge.forwards()
    cut = replace(
        whole,
        status=Status.PARTIAL,
        pairs=tuple(changed.get(pair, pair) for pair in whole.pairs),
        ancestors=tuple(
            replace(a, holds="undecided") if (a.x, a.y) == (x, y) else a for a in whole.ancestors
        ),
    )
    monkeypatch.setattr(reporting, "graded_consensus", lambda *_: cut)
    report = tasp.report(study(), jobs=1)
    page = opened(report)
    assert re.findall(r"Undecided (\w+)\s+(\d+)", page.inner_text(".tiles")) == [("pairs", "2")]
    assert page.locator("main tr:has(.tag.undecided)").count() == 1
    assert "undecided" not in pick(page, report, x, y)
    pick(page, report, unseen.x, unseen.y)
    assert page.locator("#details .said .state").last.inner_text() == "undecided"
    assert report.consensus.causes(x, y) == "undecided"


def test_each_table_and_figure_is_saved(opened, graded, estimated):
    page = opened(graded)
    page.check("#suggest")
    assert page.locator("table:not(.printed *)").count() == page.locator(".save[data-rows]").count()
    tables = {}
    for name in ("links", "causes"):
        with open(saved(page, f'[data-rows="{name}"]'), encoding="utf-8-sig", newline="") as file:
            tables[name] = list(csv.reader(file))
        assert len(set(map(len, tables[name]))) == 1
    assert ["'=Half way causes The end point", "firm: causes"] in [row[:2] for row in tables["links"]]
    heads, *rows = tables["causes"]
    assert {row[0]: row[heads.index("faint")] for row in rows}["dose"] == "open, but seems to cause"
    assert "PAG 1" in ElementTree.parse(saved(page, ".pag .save")).getroot().itertext()

    page = opened(estimated)
    for name in ("heat-map", "forest-1"):
        words = " ".join(ElementTree.parse(saved(page, f'[data-figure="{name}"]')).getroot().itertext())
        assert "Gave up smoking" in words and "R-hat" in words


def test_copied_headings_stay_over_their_columns(opened, graded):
    page = opened(graded)
    page.evaluate(UNFOLD)
    corners = page.locator("table thead th:first-child").all_text_contents()
    assert len(corners) > 5 and all(corner.strip() for corner in corners)


def test_the_history_holds_the_pag(opened):
    page = opened(tasp.report(fork(), jobs=1))
    page.click("#next")
    page.click("#next")
    page.go_back()
    page.wait_for_function("document.querySelector('#pag-picker').selectedIndex === 1")
    page.reload()
    assert page.locator(".pag:visible #pag-2").count() == 1
    assert page.evaluate("document.querySelector('#pags :is(.legend, .pag)').className") == "legend"


def test_the_reasons_that_open_are_those_asked_for(opened, graded):
    page = opened(graded)
    page.check("#suggest")
    page.locator("#suggested td button").first.click()
    unfolded = page.locator("#details details[open] summary").all_inner_texts()
    assert unfolded == ["Why it is suggested that dose --> faint"]


def test_closing_the_panel_does_not_jump_to_an_earlier_choice(opened, graded):
    page = opened(graded)
    page.click('#graph [data-node="0"]')
    page.keyboard.press("Escape")
    page.click('nav a[href="#trust"]')
    place = page.evaluate("scrollY")
    page.locator("#details button").first.click()
    page.click("#close")
    assert page.evaluate("scrollY") == place > 0


def test_the_names_of_rows_stay_on_a_phone(opened, estimated):
    page = opened(estimated)
    page.set_viewport_size({"width": 320, "height": 600})
    box = page.locator(".drawing:has(#forest-1)")
    name = box.locator("text", has_text="Gave up").first.bounding_box()
    before = box.locator(".names").bounding_box()
    assert box.evaluate("box => (box.scrollLeft = 150, box.scrollLeft)") == 150
    assert box.locator(".names").bounding_box() == before
    assert name["x"] + name["width"] <= before["x"] + before["width"] < 220


def test_a_scenario_opens_and_an_inconsistent_one_gives_the_command(opened, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.toml").write_text(
        "[datasets.d]\nvariables = ['A', 'B', 'C', 'D']\n"
        "[oracle]\nedges = ['A --> C', 'B --> C', 'C --> D']\n"
    )
    command_line.tasp("report", "s.toml", "--whatif", "D < C", "--whatif", "A < C", "-j", 1)
    page = opened(type("Written", (), {"html": (tmp_path / "report.html").read_text(encoding="utf-8")}))
    words = shlex.split(page.inner_text("#scenarios .command:visible"))
    assert words == ["tasp", "explain", "s.toml", "--tiers", "D < C"]
    assert "D" in " ".join(
        reason["text"] for reason in command_line.tasp(*words[1:], "--json").json["reasons"]
    )

    page = opened(tasp.report(cohorts(), sweep=True, jobs=1))
    assert page.locator(".compare:visible").count() == 0
    row = page.locator('tr[data-opens="scenarios-1"]').first
    page.evaluate("document.querySelector('#scenarios details').open = true")
    row.locator("td").first.click()
    assert row.locator("button").inner_text() in page.inner_text("#scenarios-1 thead")


def test_reasons_use_labels_and_sentences_have_their_spaces(opened, graded):
    page = opened(graded)
    page.check("#suggest")
    pick(page, graded, "middle", "end")
    page.evaluate(UNFOLD)
    reasons = " ".join(page.locator("#details .reasons").all_inner_texts())
    assert "=Half way" in reasons and not re.search(r"\b(middle|(?<!The )lot)\b", reasons)
    assert not re.findall(r".{9}[a-z)]\.[A-Z]", page.inner_text("body"))


@pytest.mark.parametrize(
    ("p", "shown"), [(0.01004, "p = 0.01004"), (0.00996, "p = 0.00996"), (0.234, "p = 0.23)")]
)
def test_a_p_value_is_never_rounded_onto_the_level(p, shown):
    study = Study({"paper": [Statement("A", "B", p=p)]}, alpha=0.01)
    (finding,) = tasp.solve(study, jobs=1).findings
    assert shown in Words(study).finding(finding).source


def test_the_pickers_follow_the_sections_in_the_order_of_tabs(opened, graded):
    page = opened(graded)
    page.focus("#suggest")
    page.keyboard.press("Tab")
    assert page.locator("aside select:focus").count() == 1
    for _ in range(3):
        page.keyboard.press("Tab")
    assert page.locator("main :focus").count() == 1
