"""The answer of `solve`."""

from tasp.exact.consensus import Consensus
from tasp.output.text.graphs import show_edges, show_legend
from tasp.output.text.page import Page
from tasp.output.text.study import show_study


def show(page: Page, result: Consensus) -> None:
    show_study(page, result.study)
    page.heading("Edges in every solution")
    show_edges(page, result.graph)
    show_legend(page, result.graph)
