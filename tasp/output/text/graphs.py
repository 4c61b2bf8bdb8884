"""Edges in the terminal, and what they mean."""

from collections.abc import Iterable

from tasp.answer.pair import EDGE_MEANINGS
from tasp.graphs.edges import Edge
from tasp.output.text.page import Page


def in_reading_order(edges: Iterable[Edge]) -> list[Edge]:
    """Return the edges with lone arrowheads on the right, the most definite kinds first."""
    kinds = list(EDGE_MEANINGS)
    return sorted(map(Edge.forwards, edges), key=lambda edge: (kinds.index(edge.kind), edge.x, edge.y))


def show_edges(page: Page, edges: Iterable[Edge], *, indent: int = 2) -> None:
    """Write one edge a line, with the arrows aligned."""
    rows = in_reading_order(edges)
    if rows:
        page.columns(rows, align=">", indent=indent)
    else:
        page.text("no edges", indent=indent)


def show_legend(page: Page, edges: Iterable[Edge]) -> None:
    """Say in plain words what the kinds among `edges` mean."""
    kinds = {edge.forwards().kind for edge in edges}
    page.heading("How to read this")
    rows = [(f"A {kind} B", meaning) for kind, meaning in EDGE_MEANINGS.items() if kind in kinds]
    page.table([*rows, ("no edge", "A and B are independent, alone or given some other variables")])
