"""The answer of `effect` on one screen: the number, its assumption, the datasets, and how far to trust it."""

from tasp.analysis.claims import Claim
from tasp.analysis.effect.result import TotalEffect
from tasp.budget import Status
from tasp.output.effect_words import Line, Words
from tasp.output.text.page import Page
from tasp.output.text.study import show_contradictions

_MOST_LINES = 12


def show(page: Page, result: TotalEffect) -> None:
    words = Words(result)
    show_contradictions(page, result.contradictions)
    page.heading(words.title)
    if result.figures:
        for answer in words.answers:
            page.text(
                answer[0].upper() + answer[1:] if len(result.figures) == 1 else answer, style="bold", hang=2
            )
        for text in (words.source, f"Assumes: {words.assumptions}", *words.readings):
            page.text(text, hang=2)
    else:
        page.text(f"There is no honest number: {result.obstacle}.")
    if any(own.figures for own in result.datasets):
        _show_datasets(page, words)
    page.gap()
    for warning in result.warnings:
        page.text(f"Warning: {warning}", style="yellow", indent=0, hang=2)
    for lead, text in (
        ("Diagram", words.diagram_test and f"{words.diagram_test} See tasp refine."),
        ("Borrowing", words.borrowing),
        ("Sensitivity", words.hidden),
        (words.firm_lead, words.firm),
    ):
        if text:
            page.text(f"{lead}: {text}", indent=0, hang=2)
    if result.firm == "sometimes" and not words.is_known:
        command = page.command("plan", str(Claim(result.x, "causes", result.y)), "--firm")
        page.line(command, style="cyan", indent=2)
    if result.status is Status.PARTIAL:
        page.status(result.status, "what is shown is true, but the work did not finish.")


def _show_datasets(page: Page, words: Words) -> None:
    contrasts, first = words.result.contrasts, words.lines(0)
    several = len(contrasts) > 1
    page.gap()
    if several and (len(first) == 1 or len(first) * len(contrasts) > _MOST_LINES):
        rows = [(line.name, _count(line), line.remark) for line in first]
        page.table(rows, header=("Dataset", "Rows", "Adjusted for"), align="<>")
        if len(first) > 1:
            page.text("Each dataset's figures are in --json, and in the files of -o.", style="dim")
    else:
        cells = []
        for at, contrast in enumerate(contrasts):
            cells += [(contrast, "", "", "")] * several
            for line in words.lines(at):
                remark = "" if at else line.remark
                cells.append(("  " * several + line.name, _count(line), words.interval(line.figure), remark))
        page.table(cells, header=("Dataset", "Rows", words.heading, "Adjusted for"), align="<>")
    if words.clash:
        page.text(words.clash)


def _count(line: Line) -> str:
    return f"{line.rows:,}" if line.rows else ""
