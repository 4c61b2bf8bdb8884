"""The page as it is used: with two grades, cut short, by keyboard, on a phone and on paper."""

import re
import shlex
import shutil
import subprocess
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import Knowledge, Statement, Study
from tasp.output.report.notes import by_gravity
from tasp.output.report.sheets import sheets
from tests import command_line
from tests.output.samples import cohorts, fork, measured

ZERO = "if the associations shown to be small (r under 0.1, ratio 0.82 to 1.22, under 0.2 SD) are truly zero"
UNFOLD = "document.querySelectorAll('main details').forEach(fold => fold.open = true)"
IN_VIEW = """part => {
    const box = part.getBoundingClientRect(), panel = document.querySelector('aside').getBoundingClientRect();
    const covered = !part.closest('aside') && panel.height
        && box.bottom > panel.top && box.right > panel.left;
    return box.top >= 0 && box.bottom <= innerHeight + 1 && !covered;
}"""
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")


@pytest.fixture(scope="module")
def graded():
    return tasp.report(measured(labels={"end": "The end point"}), jobs=1)


@pytest.fixture(scope="module")
def swept():
    return tasp.report(cohorts(), sweep=True, jobs=1)


def cell(page, report, x, y):
    x, y = map(report.study.variables.index, (x, y))
    return page.locator(f'#matrix td[data-x="{x}"][data-y="{y}"]')


def printed(page, tmp_path, *options):
    page.pdf(path=tmp_path / "page.pdf", format="A4")
    command = ["pdftotext", *options, tmp_path / "page.pdf", "-"]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode()


def test_what_is_firm_leads_and_a_suggestion_fills_only_what_is_open(opened, graded):
    page, answer = opened(graded), graded.consensus
    page.check("#suggest")
    kinds = page.eval_on_selector_all(
        "#matrix td[data-x]", "cells => cells.map(c => [c.classList[0], c.dataset])"
    )
    for kind, ends in kinds:
        x, y = (answer.variables[int(ends[end])] for end in "xy")
        firm, suggested = answer.firm.causes(x, y), answer.causes(x, y)
        opens = {"always": "suggested", "never": "doubted", "sometimes": "sometimes"}[suggested]
        assumed = "later" if graded.study.tiers.later(x, y) else "barred" if y in ("lot", "dose") else None
        assert kind == (assumed or (opens if firm == "sometimes" else firm))
    assert {"always", "never", "suggested", "barred"} <= {kind for kind, _ in kinds}

    firm = page.inner_text("#firm")
    assert "middle causes The end point" in firm and f"Ruled out, {ZERO}" in firm
    assert "dose causes faint" not in firm and "other does not cause lot" not in firm
    assert "direction assumed" in page.locator("#firm tr", has_text="lot causes middle").first.inner_text()
    assert "dose --> faint" in page.inner_text("#suggested") and "middle" not in page.inner_text("#suggested")
    cell(page, graded, "lot", "faint").click()
    assert re.search(f"firm\\s+lot does not cause faint\\s+.*{re.escape(ZERO)}", page.inner_text("#details"))
    assert "r = " in page.inner_text("#details details[open]")
    page.evaluate(UNFOLD)
    assert "certain" not in page.inner_text("body").lower()
    document = graded.to_dict()
    assert document["firm"]["status"] == "complete" and all("firm" in a for a in document["ancestors"])


def test_with_firm_nothing_is_suggested_and_the_page_says_why_little_is_firm(opened):
    tests = [Statement("A", "B", p=1e-9), Statement("B", "C", p=1e-9), Statement("A", "C", ("B",), p=0.4)]
    study = Study({"paper": tests}, tiers="A < B < C", knowledge=Knowledge(exogenous=["A", "B"]))
    report = tasp.report(study, firm=True, jobs=1)
    page, grounds = opened(report), report.consensus.grounds
    assert report.whatif.baseline.consensus.settings.firm
    assert grounds.shortfalls and all(why in page.inner_text("#firm") for why in grounds.shortfalls)
    assert f"Set aside{grounds.set_aside[0]}" in re.sub("These findings.*|\n", "", page.inner_text("#firm"))
    assert page.locator(".tentative, #dropped, td.suggested, td.doubted").count() == 0


def test_an_open_claim_gives_a_command_that_plans_for_it(opened, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["A", "it's B", 'C "$x"']
    edges = ", ".join(f"['A', '-->', '''{name}''']" for name in names[1:])
    sets = "".join(f"[datasets.d{at}]\nvariables = ['A', '''{names[at]}''']\n" for at in (1, 2))
    (tmp_path / "my study.toml").write_text(f"{sets}[oracle]\nedges = [{edges}]\n")
    command_line.tasp("report", "my study.toml", "-o", "r.html", "--title", "T", "-j", 1, "--tiers", "A")
    page = opened(type("Written", (), {"html": (tmp_path / "r.html").read_text(encoding="utf-8")}))
    page.locator('#matrix td[data-x="2"][data-y="1"]').click()
    words = shlex.split(page.locator("#details .command").first.text_content())
    assert words == ["tasp", "plan", "my study.toml", '"it\'s B" causes "C ""$x"""', "--tiers", "A"]
    assert command_line.tasp(*words[1:], "-j", 1).status == 0


def test_an_open_firm_claim_is_planned_for_with_firm(opened, graded):
    page = opened(graded)
    cell(page, graded, "dose", "faint").click()
    assert "tasp plan STUDY 'dose causes faint' --firm" in page.text_content("#details")
    cell(page, graded, "middle", "end").click()
    assert "plan STUDY 'middle causes end'" not in page.text_content("#details")


@pytest.mark.parametrize("study", [cohorts, measured])
def test_undecided_is_never_shown_as_none(opened, study):
    page = opened(tasp.report(study(), move=study().variables[0], time_limit=0, jobs=1))
    numbers = page.locator(".tiles b").all_inner_texts()
    assert "undecided" in numbers and "0" not in numbers
    assert "not known yet" in page.inner_text("#details")
    page.locator("aside select").first.select_option(index=3)
    shown = page.inner_text("#details")
    assert "Undecided: " in shown and "none" not in shown.lower()
    assert not re.search(
        r"None\.|None is firm|No (edge|cause|conclusion) (is|rests)", page.inner_text("main")
    )


def test_a_variable_lists_its_possible_causes_and_a_link_opens_its_own_reasons(opened, swept):
    page = opened(swept)
    assert "no line: independent" in page.inner_text("#graph .legend")
    page.click('#graph [data-node="2"]')
    assert "Certain: B" in page.inner_text("#details") and "Open: A" in page.inner_text("#details")
    for name, unfolded in (("B", ["Why B causes C"]), ("A", [])):
        page.click('#graph [data-node="2"]')
        page.locator("#details button", has_text=name).click()
        assert page.locator("#details details[open] summary").all_inner_texts() == unfolded
    for target, claim in (
        (cell(page, swept, "C", "B"), "C does not cause B"),
        (page.locator("#edges th button", has_text="B --> C"), "B --> C"),
        (page.locator("#scenarios .compare button", has_text="B causes C").first, "B causes C"),
    ):
        page.evaluate(UNFOLD)
        target.click()
        assert page.locator("#details details[open] summary").all_inner_texts() == [f"Why {claim}"]


@pytest.mark.parametrize("width", [1400, 1100, 375])
def test_focus_moves_to_the_panel_and_back_and_stays_in_view(opened, swept, width):
    page = opened(swept)
    page.set_viewport_size({"width": width, "height": 600})
    for start in ('#graph [data-edge][tabindex="0"]', '#matrix td[tabindex="0"]'):
        opener = page.locator(start)
        opener.focus()
        opener.evaluate("part => part.scrollIntoView({block: 'end'})")
        for way_back in ("Shift+Tab", "Escape"):
            page.keyboard.press("Enter")
            assert page.locator("aside:focus").evaluate(IN_VIEW) and opener.evaluate(IN_VIEW)
            page.keyboard.press("Tab")
            assert page.locator("aside select:focus").count() == 1
            page.keyboard.press(way_back)
            assert opener.evaluate("part => part === document.activeElement") and opener.evaluate(IN_VIEW)


def test_the_pickers_step_through_and_follow_the_history(opened, swept):
    page = opened(swept)
    first, second = page.locator("aside select").all()

    def shown():
        return page.inner_text("#details h2"), first.input_value(), second.input_value()

    first.select_option(label="B")
    second.focus()
    steps = [shown()]
    for _ in range(3):
        page.keyboard.press("ArrowDown")
        steps.append(shown())
    assert [title for title, *_ in steps] == ["B", "B and A", "B and C", "B and D"]
    page.click('nav a[href="#trust"]')
    assert shown() == steps[-1]
    for step in (*reversed(steps), ("Evidence and reasons", "", "")):
        page.go_back()
        page.wait_for_function(
            "title => document.querySelector('#details h2').innerText === title", arg=step[0]
        )
        assert shown() == step


def test_a_phone_can_read_and_reach_everything(opened, swept, graded):
    for report in (swept, graded):
        page = opened(report)
        page.set_viewport_size({"width": 360, "height": 700})
        page.evaluate(UNFOLD)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        outside = "parts => parts.filter(part => part.getBoundingClientRect().right > 360).length"
        assert not page.eval_on_selector_all(".stacked td, .legend li, h2, h3, dd", outside)
        assert not page.evaluate("""() => {
            const walker = document.createTreeWalker(document.querySelector('main'), NodeFilter.SHOW_TEXT);
            const broken = [], range = document.createRange();
            for (let node; (node = walker.nextNode()); ) {
                if (node.parentElement.closest('code, svg')) continue;
                for (const word of node.data.matchAll(/[A-Za-z]+/g)) {
                    range.setStart(node, word.index);
                    range.setEnd(node, word.index + word[0].length);
                    if (range.getClientRects().length > 1) broken.push(word[0]);
                }
            }
            return broken;
        }""")
        heading, button = (page.locator(part).bounding_box() for part in ("#consensus h2", "#graph .save"))
        assert (
            heading["x"] + heading["width"] <= button["x"] or heading["y"] + heading["height"] <= button["y"]
        )
        assert page.locator("#graph [data-node] text").first.bounding_box()["height"] >= 12
        assert (
            page.locator(".legend li").first.evaluate("li => parseFloat(getComputedStyle(li).fontSize)") >= 13
        )
        assert "Tap" in page.inner_text("#consensus .hint")
        page.click("#look-up")
        assert page.locator("aside select").first.is_visible()


def test_every_scenario_has_its_before_and_after_however_many_there_are(opened, swept):
    page = opened(swept)
    page.evaluate(UNFOLD)
    shown = page.eval_on_selector_all(
        ".compare tbody td:not(:nth-child(2))",
        "cells => cells.map(c => [c.dataset.label, ...[...c.parentNode.cells].slice(0, 2), c])"
        ".map(([label, ...cells]) => [label, ...cells.map(cell => cell.textContent.trim())].join('|'))",
    )
    shown = [line.replace("assumed: ", "") for line in shown]
    words = {"always": "causes", "never": "does not cause", "sometimes": "open"}
    expected = [
        f"{scenario.label}|{change.x} causes {change.y}|{words[change.before]}|{words[change.after]}"
        for scenario in swept.whatif.scenarios
        for change in swept.whatif.news(scenario)
        if change.about == "cause"
    ]
    assert len(swept.whatif.scenarios) > 7 and expected and set(expected) <= set(shown)


def test_an_ordering_against_the_tiers_is_flagged(opened):
    oracle = ["A --> C", "B --> C", "C --> D"]
    page = opened(tasp.report(Study([list("ABCD")], oracle=oracle, tiers="D < C"), jobs=1))
    assert "Against your tiers: C before D" in page.inner_text("#scenarios-against")
    assert opened(tasp.report(fork(), jobs=1)).locator("#scenarios-against").count() == 0


def test_a_grave_warning_comes_first_and_is_not_folded(opened, tmp_path):
    a, b = np.random.default_rng(0).normal(size=(2, 300))
    (tmp_path / "one.csv").write_text("My cohort\n" + pd.DataFrame({"A": a, "B": a + b}).to_csv(index=False))
    other = pd.DataFrame({"A": b, "B": 1000 * (a - b), "C": a, "D": a})
    report = tasp.report(Study({"one": tmp_path / "one.csv", "two": other}), reasons_time=0, jobs=1)
    page = opened(report)
    grave = page.locator("#warnings li:visible").all_inner_texts()
    assert "was skipped" in page.text_content("#notes") and "disagree beyond chance" in grave[0]
    assert "disagree" not in report.notes[0] and any("differs sharply" in note for note in grave)
    assert sorted(chain(*by_gravity(report.notes))) == sorted(report.notes)


@needs_poppler
def test_paper_has_all_that_the_screen_has(opened, swept, graded, tmp_path):
    tied = [Statement("A", "B", independent=verdict, weight=3) for verdict in (True, False)]
    conflicting = tasp.report(Study({"one": tied[:1], "two": tied[1:]}), repair="all", jobs=1)
    for report in (swept, graded, conflicting):
        page = opened(report)
        for switch in page.locator("#suggest").all():
            switch.check()
        paper = re.sub(r"\W", "", printed(page, tmp_path, "-raw"))
        page.evaluate(UNFOLD)
        blocks = "main :is(h2, h3, summary, dt, dd, li, p:not(.chips, .screen), th, .chip, .wide td)"
        screen = page.eval_on_selector_all(
            blocks,
            """parts => parts.filter(part => part.checkVisibility() && !part.querySelector('details, .screen')
                && !part.closest('.matrix, .legend, .key')).map(part => part.innerText)""",
        )
        assert len(screen) > 50
        assert [text for text in screen if re.sub(r"\W", "", text) not in paper] == []
        assert all(f"PAG{at}of{report.pags.count}" in paper for at in range(1, report.pags.count + 1))
        assert "Leftoutonpaperthesidepanel" in paper


def test_reasons_that_are_not_minimal_are_printed_and_said_to_be_so(opened, swept):
    (reasons,) = swept._reasons
    loose = {claim: replace(why, minimal=False) for claim, why in reasons.claims.items()}
    page = opened(replace(swept, _reasons=(replace(reasons, claims=loose),)))
    page.emulate_media(media="print")
    assert re.search("B and C stay dependent.*some may not be needed", page.inner_text("#edges"), re.DOTALL)


@needs_poppler
def test_thirty_long_names_are_legible_on_paper(opened, tmp_path):
    names = [f"measurement_no_{at:02}" for at in range(32)]
    study = Study(
        {"early": names[:20], "late": names[10:]},
        oracle=[(x, "-->", y) for x, y in pairwise(names)],
        tiers=[names[at : at + 4] for at in range(0, 32, 4)],
    )
    page = opened(tasp.report(study, whatif=(), reasons_time=0, jobs=1))
    assert page.locator("#graph .sheet").count() > 1
    assert "too large for a page" in page.text_content("#graph")
    box = r'xMin="([\d.]+)" yMin="([\d.]+)" xMax="([\d.]+)" yMax="([\d.]+)">(measurement_no_\d\d)<'
    found = re.findall(box, printed(page, tmp_path, "-bbox"))
    assert {name for *_, name in found} == set(names)
    assert min(min(float(c) - float(a), float(d) - float(b)) for a, b, c, d, _ in found) >= 7


@pytest.mark.parametrize("size", [300 + 200j, 1100 + 600j, 2500 + 900j, 1500 + 4000j])
def test_the_sheets_cover_a_drawing_at_a_legible_scale(size):
    views = []
    for sheet in sheets(size, 13):
        left, top, across, down = map(float, sheet.view.split())
        assert 13 * 0.75 * sheet.width / across > 6.99 and sheet.width < 681 and sheet.height < 851
        views.append((-top - down, left, down, across) if sheet.sideways else (left, top, across, down))
    for x, y in np.random.default_rng(0).uniform((1, 1), (size.real - 141, size.imag - 141), (200, 2)):
        assert any(a <= x <= a + w - 140 and b <= y <= b + h - 140 for a, b, w, h in views)


def test_a_very_wide_study_says_what_it_leaves_out_and_keeps_every_pair(opened):
    names = [f"v{at:03}" for at in range(130)]
    study = Study([names], oracle=tasp.ADMG([], names), tiers=[names[:1], names[1:]])
    page = opened(tasp.report(study, time_limit=0, jobs=1))
    assert "the table is left out" in page.inner_text("#causes")
    for picker, name in zip(page.locator("aside select").all(), ("v129", "v000"), strict=True):
        picker.select_option(label=name)
    assert re.search(r"assumed\s+v129 does not cause v000", page.inner_text("#details"))
    assert re.search(r"undecided\s+v000 may cause v129", page.inner_text("#details"))


@needs_poppler
def test_a_picture_that_fits_only_on_its_side_is_printed_whole(opened, tmp_path):
    names = [f"measurement_no_{at:02}" for at in range(5)]
    study = Study([names], oracle=[(x, "-->", y) for x, y in pairwise(names)], tiers=[[v] for v in names])
    page = opened(tasp.report(study, whatif=(), reasons_time=0, jobs=1))
    assert page.locator("#graph .sheet use").get_attribute("transform") == "rotate(-90)"
    page.evaluate(
        "document.querySelectorAll('section:not(#consensus), .caption').forEach(part => part.remove())"
    )
    assert sorted(re.findall(r"measurement_no_\d\d", printed(page, tmp_path))) == names
