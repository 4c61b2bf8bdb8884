import signal
from html import unescape
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import InputError, Knowledge, Status, Study
from tasp.analysis.explain.wording import sentences
from tests import command_line
from tests.output.samples import ODD_NAMES, cohorts, fork

STUDY = """
[tiers]
birth = ["A"]
later = ["B", "C"]
[datasets.one]
variables = ["A", "B"]
[datasets.two]
variables = ["A", "C"]
[oracle]
edges = ["A --> B", "A --> C"]
"""


@pytest.fixture(scope="module")
def chain():
    return tasp.report(cohorts(), jobs=1)


def cell(page, x, y):
    return page.locator(f'#matrix td[data-x="{x}"][data-y="{y}"]')


def test_a_click_on_an_edge_shows_its_evidence_and_reasons(opened, chain):
    page = opened(chain)
    edge = page.locator('#graph [data-edge][data-x="1"][data-y="2"] .hit')
    edge.scroll_into_view_if_needed()
    middle = """path => {
        const point = path.getPointAtLength(path.getTotalLength() / 2).matrixTransform(path.getScreenCTM());
        return [point.x + 2, point.y + 2];
    }"""
    page.mouse.click(*edge.evaluate(middle))
    shown = page.text_content("#details")
    reasons = tasp.explain(cohorts(), "B --> C").reasons
    assert shown.startswith("B and C") and "Measured together in early, late" in shown
    assert reasons and all(line in shown for line in sentences(reasons, cohorts().tiers))

    page.hover("#details .reasons li")
    lit = page.locator("#graph .lit > title").all_text_contents()
    assert lit == ["B", "C"]

    cell(page, 0, 3).click()
    assert "No dataset measures both" in page.inner_text("#details")
    page.click('#graph [data-node="1"]')
    page.locator("#details button", has_text="C").click()
    assert page.inner_text("#details h2") == "B and C"
    page.locator("aside select").nth(1).select_option(label="D")
    assert page.inner_text("#details h2") == "B and D"


def test_the_saved_figure_is_that_of_solve(opened, chain, tmp_path):
    page = opened(chain)
    with page.expect_download() as download:
        page.click("#graph .save")
    drawn = ElementTree.parse(tasp.save(chain.consensus, tmp_path / "g.svg")[0]).iter()
    saved = ElementTree.parse(download.value.path()).iter()
    assert [(e.tag, e.attrib) for e in saved] == [(e.tag, e.attrib) for e in drawn]


def test_the_matrix_is_the_consensus(opened, chain):
    page = opened(chain)
    shown = page.eval_on_selector_all("#matrix td[data-x]", "cells => cells.map(cell => cell.classList[0])")
    assert [holds.replace("later", "never") for holds in shown] == [
        a.holds for a in chain.consensus.ancestors
    ]
    assert set(shown) == {"always", "sometimes", "never", "later"}


def test_the_keyboard_reaches_cells_and_edges(opened, chain):
    page = opened(chain)
    page.focus("#graph .save")
    for key in ("Tab", "ArrowRight", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    assert page.inner_text("#details h2") == "B and C"
    page.keyboard.press("Escape")
    assert "Select an edge" in page.inner_text("#details")
    page.focus('#graph [data-edge][tabindex="0"]')
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Space")
    assert page.locator("#graph [data-edge].chosen").count() == 1


def test_the_pag_browser_steps_through_the_list(opened):
    report = tasp.report(fork(), jobs=1)
    page = opened(report)
    listed = tasp.pags(fork()).pags
    assert len(listed) > 1
    for entry in (*listed, listed[0]):
        titles = page.locator(".pag:visible [data-edge] > title").all_text_contents()
        assert {title.split(",")[0] for title in titles} == {str(edge.forwards()) for edge in entry.refined}
        page.click("#next")


def test_scenarios_stand_side_by_side(opened):
    page = opened(tasp.report(cohorts(), whatif=["D < C < B < A"], jobs=1))
    row = page.locator(".compare tbody tr", has_text="B causes C")
    assert row.locator("td").all_inner_texts() == ["causes", "assumed: does not cause"]
    assert "becomes C → B" in page.locator("#edges tr", has_text="B --> C").inner_text()
    page = opened(tasp.report(cohorts(), sweep=True, jobs=1))
    assert "What rests on each assumption" in page.inner_text("#scenarios")


def test_a_narrow_screen_and_paper(opened, chain):
    page = opened(chain)
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert not page.is_visible("aside")
    cell(page, 1, 2).click()
    assert page.is_visible("aside")
    page.click("#close")
    assert not page.is_visible("aside")
    assert not page.locator("#edges .printed").first.is_visible()
    page.emulate_media(media="print")
    assert page.locator("#edges .printed").first.is_visible()


def test_names_stay_text(opened):
    names = sorted([*ODD_NAMES[:5], "</title><img src=x onerror=alert(1)>"])
    study = Study(
        {"<i>one": names[:5], "{{ two }}": names[1:]},
        oracle=[(x, "-->", y) for x, y in pairwise(names)],
        tiers={"<b>first": names[:1], "'second'": names[1:3]},
    )
    page = opened(tasp.report(study, title="</title><u>", jobs=1))
    assert page.title() == "</title><u>"
    assert page.locator("#matrix thead bdi").all_text_contents() == names
    for at in range(len(names) - 1):
        cell(page, at, at + 1).click()
        assert page.inner_text("#details h2") == f"{names[at]} and {names[at + 1]}"
    assert page.locator("img, i, u").count() == 0
    assert page.locator("script").count() == 2


def test_an_inconsistent_study_gets_its_conflict(opened):
    study = fork(knowledge=Knowledge(causes=[["B", "A"]]))
    report = tasp.report(study, jobs=1)
    shown = opened(report).inner_text("#conflict")
    explanation = tasp.explain(study)
    assert report.status is Status.INCONSISTENT and explanation.mends
    assert all(str(part) in shown for part in (*explanation.reasons, *explanation.mends[0].edits))


def test_with_no_time_the_page_says_so(opened):
    report = tasp.report(cohorts(), time_limit=0, jobs=1)
    page = opened(report)
    assert report.status is Status.PARTIAL
    assert "This answer is partial" in page.inner_text("main")
    assert "Time ran out" in page.inner_text("#pags")
    cell(page, 1, 2).click()
    assert "Time ran out" in page.inner_text("#details")


def test_sections_that_run_out_of_time_say_so_and_leave_the_answer_complete(monkeypatch):
    monkeypatch.setattr("tasp.commands.report._UNASKED_SECONDS", 0)
    report = tasp.report(cohorts(), jobs=1)
    assert report.status is Status.COMPLETE
    for words in (
        "have no reasons yet",
        "ran out before the first was found",
        "ran out before the scenarios",
    ):
        assert words in report.html


def test_a_conclusion_with_no_reasons_gives_the_command_that_finds_them(opened):
    page = opened(tasp.report(cohorts(), reasons_time=0, jobs=1))
    cell(page, 1, 2).click()
    assert "tasp explain STUDY 'B causes C'" in page.inner_text("#details")


def test_ctrl_c_leaves_a_page_with_what_was_done(tmp_path):
    def interrupt(stage, *_):
        if stage == "Drawing":
            signal.raise_signal(signal.SIGINT)

    report = tasp.report(cohorts(), tmp_path / "out.html", jobs=1, progress=interrupt)
    assert report.status is Status.COMPLETE and report.pags.count
    assert "have no reasons yet" in report.path.read_text(encoding="utf-8")


def test_thirty_variables_fit_the_page(opened):
    names = [f"variable_{at:02}" for at in range(30)]
    study = Study(
        {"early": names[:20], "late": names[10:]},
        oracle=[(x, "-->", y) for x, y in pairwise(names)],
        tiers=[names[at : at + 6] for at in range(0, 30, 6)],
    )
    page = opened(tasp.report(study, whatif=(), reasons_time=0, jobs=1))
    overflow = "boxes => boxes.map(box => box.scrollWidth - box.clientWidth)"
    assert not any(page.eval_on_selector_all("html, #graph, #causes .scroll, #datasets .scroll", overflow))
    assert page.locator("#graph [data-node] text").first.bounding_box()["height"] >= 10


def test_findings_given_up():
    statements = [
        tasp.Statement("A", "B", independent=True, weight=5),
        tasp.Statement("A", "C", independent=True, weight=7),
        tasp.Statement("B", "C", independent=True, weight=7),
        tasp.Statement("A", "B", ("C",), independent=False, weight=2),
    ]
    report = tasp.report(Study({"paper": statements}), jobs=1)
    section = unescape(report.html).split('<section id="dropped"')[1].split("</section>")[0]
    assert "A and B are dependent given C" in section and "(paper)" in section
    assert "The least cost is 2." in section and "What contradicts it" in section


def test_findings_that_only_other_solutions_give_up_are_set_apart(opened):
    tied = [tasp.Statement("A", "B", independent=verdict, weight=3) for verdict in (True, False)]
    report = tasp.report(Study({"one": tied[:1], "two": tied[1:]}), repair="all", jobs=1)
    page = opened(report)
    page.check("#suggest")
    (first,), (other,) = report.consensus.dropped, report.consensus.sometimes_dropped
    assert page.locator("#dropped td button:visible").all_inner_texts() == [str(first)]
    page.get_by_text("1 finding that only other solutions give up").click()
    assert page.locator("#dropped td button:visible").all_inner_texts() == [str(first), str(other)]


def test_stability_is_in_the_picture_the_matrix_and_the_panel(opened):
    a, b, noise = np.random.default_rng(0).normal(size=(3, 400))
    study = Study({"rows": pd.DataFrame({"A": a, "B": b, "C": a + 0.17 * b + noise})}, tiers="A, B < C")
    report = tasp.report(study, bootstrap=10, seed=1, jobs=1)
    share = report.consensus.stability.edge("B", "C")
    page = opened(report)
    assert 0 < share < 1
    assert (
        page.locator('#graph-suggested [data-x="1"][data-y="2"] text').text_content() == f"{100 * share:.0f}"
    )
    cell(page, 1, 2).click()
    assert f"Stability: {100 * share:.0f}%" in page.inner_text("#details")
    assert cell(page, 0, 1).locator("small").count() == 1
    assert "10 replicates, seed 1" in page.inner_text("#settings")


def test_the_command(tmp_path):
    study, path = tmp_path / "study.toml", tmp_path / "out.html"
    study.write_text(STUDY)
    arguments = ("report", study, "-o", path, "--whatif", "B < A", "--jobs", 1, "--json")
    outcome = command_line.tasp(*arguments)
    assert (outcome.status, outcome.json["status"], outcome.json["path"]) == (0, "complete", str(path))
    first = path.read_text(encoding="utf-8")
    assert "-o out.html '--whatif=B < A'" in unescape(first)
    assert "Wrote" in command_line.tasp(*arguments[:-1]).out
    assert path.read_text(encoding="utf-8") == first


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("out.pdf", {}, "should end in .html"),
        ("missing/out.html", {}, "Choose a folder"),
        ("out.html", {"whatif": "A < Z"}, "'Z'"),
        ("out.html", {"reasons_time": -1}, "time for reasons"),
        ("out.html", {"suggestion_time": -1}, "time for the suggestion"),
        ("out.html", {"effect": ["A", "B"]}, "list of pairs"),
        ("out.html", {"effect": [("A", "Z")]}, "outcome.*'Z'"),
        ("out.html", {"effect": [("A", "A")]}, "two variables"),
        ("out.html", {"bootstrap": 5}, "resamples rows"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, name, options, message):
    stages = []
    with pytest.raises(InputError, match=message):
        tasp.report(fork(), tmp_path / name, progress=lambda *stage: stages.append(stage), **options)
    assert not stages and not list(tmp_path.iterdir())
