"""The answer of `tfci`."""

from tasp.budget import Status
from tasp.numerals import counted
from tasp.output.text.graphs import show_edges, show_legend
from tasp.output.text.page import Page
from tasp.output.text.study import show_study
from tasp.procedural.result import Discovery


def show(page: Page, result: Discovery) -> None:
    show_study(page, result.study)
    tests = counted(result.tests, "test")
    if result.status is Status.PARTIAL:
        page.status(result.status, f"{result.name} was stopped after {tests}, before it had a graph.")
        return
    if result.status is Status.INCONSISTENT:
        page.status(result.status, "no graph fits the evidence, the tiers and the knowledge.")
        page.next_steps([("See what conflicts", page.command("explain"))])
        return
    (graph,) = result.graphs
    page.heading(f"The graph of {result.name}")
    show_edges(page, graph)
    show_legend(page, graph)
    summary = f"{result.name} kept {counted(len(graph.edges), 'edge')} after {tests}."
    if result.valid:
        page.status(result.status, summary)
        page.next_steps([("Compare with the exact answer", page.command("check"))])
    else:
        page.status(result.status, f"{summary} The tests conflict, so its graph is not a valid PAG.")
        page.next_steps([("Find the valid graphs that give up the least evidence", page.command("solve"))])
