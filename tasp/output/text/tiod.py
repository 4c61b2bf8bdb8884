"""The answer of `tiod`."""

from tasp.budget import Status
from tasp.numerals import counted
from tasp.output.text.graphs import show_legend
from tasp.output.text.listing import ORACLES_OWN, refined_edges
from tasp.output.text.page import Page
from tasp.output.text.study import show_study
from tasp.procedural.result import Discovery

_MOST_GRAPHS = 30
_MOST_SKELETONS = 32
_MOST_EDGES = 12


def show(page: Page, result: Discovery) -> None:
    show_study(page, result.study)
    if result.skeletons:
        _show_skeletons(page, result)
    if result.graphs:
        _show_graphs(page, result)
    work = (
        f"{counted(result.tests, 'test')}, {counted(result.skeletons, 'skeleton')}, "
        f"{counted(result.visited, 'graph')} visited"
    )
    found = counted(len(result.graphs), "graph")
    if result.status is Status.COMPLETE:
        page.status(result.status, f"{result.name} returns {found} ({work}).")
        flags = ["--as-printed"] if result.as_printed else []
        page.next_steps([("Compare with the exact answer", page.command("check", *flags))])
    elif result.status is Status.PARTIAL:
        page.status(result.status, f"{result.name} was stopped with {found} so far ({work}).")
        page.next_steps([("See what holds in all graphs, without listing them", page.command("solve"))])
    else:
        page.status(result.status, f"{result.name} is left with no graph ({work}).")
        page.next_steps([("Give up the least evidence, or see what conflicts", page.command("solve"))])


def _show_skeletons(page: Page, result: Discovery) -> None:
    page.heading("Skeletons")
    label = f"{counted(len(result.removable), 'edge')} may be absent{':' if result.removable else '.'}"
    page.flow((f"{x} - {y}" for x, y in result.removable), label=label, most=_MOST_EDGES)
    rows = result.per_skeleton
    if len(rows) > _MOST_SKELETONS:
        rows = tuple(row for row in rows if row.output)[:_MOST_SKELETONS]
    if rows:
        page.gap()
        page.table(
            (
                (*(f"{n:,}" for n in counts), ", ".join(f"{x} - {y}" for x, y in removed) or "none")
                for removed, *counts in rows
            ),
            header=("open triples", "visited", "output", "edges removed"),
            align=">>>",
        )
    if len(rows) < result.skeletons:
        hidden = counted(result.skeletons - len(rows), "skeleton")
        kept = len(result.per_skeleton)
        listed = "them all" if kept == result.skeletons else f"the first {kept:,}"
        page.text(f"{hidden} not shown; --json lists {listed}.", style="dim")


def _show_graphs(page: Page, result: Discovery) -> None:
    page.heading(f"The graphs of {result.name}")
    order = result.order or range(len(result.graphs))
    shown = []
    for number, at in enumerate(order, 1):
        if number > _MOST_GRAPHS and at != result.oracle_class:
            continue
        pag, graph = result.simple_graphs[at], result.graphs[at]
        page.flow([str(edge.forwards()) for edge in pag] or ["no edges"], label=f"PAG {number}:")
        if refined := refined_edges(pag, graph):
            page.flow([str(edge.forwards()) for edge in refined], label="refined:", indent=4)
        if at == result.oracle_class:
            page.text(ORACLES_OWN, indent=4)
        shown.append((*pag, *refined))
    if len(shown) < len(result.graphs):
        page.text(f"and {len(result.graphs) - len(shown):,} more; --json lists them all.", style="dim")
    show_legend(page, (edge for edges in shown for edge in edges))
    if result.graphs != result.simple_graphs:
        page.text("Under a PAG are the edges that the full version refines by the tiers.")
