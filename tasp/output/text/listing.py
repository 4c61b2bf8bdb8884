"""The answers of `mags` and `pags`. A graph takes one line, so that a long list suits grep and head."""

from collections.abc import Iterable, Iterator
from functools import cache

from tasp.answer.pair import EDGE_MEANINGS
from tasp.budget import Status
from tasp.exact.listing.results import Listing, MarkovClass, PagList
from tasp.exact.listing.stream import Stream
from tasp.graphs.edges import Edge
from tasp.graphs.named import MAG, PAG
from tasp.numerals import counted
from tasp.output.text.graphs import show_legend
from tasp.output.text.page import Page, printable
from tasp.output.text.study import show_inconsistent

_MANY = 20
ORACLES_OWN = "(the class of the oracle's own graph)"


def entry_lines(entries: Iterable[MAG | MarkovClass]) -> Iterator[str]:
    """Yield the text of each entry. It bypasses the `Page`, which would take longer than the solver."""

    @cache
    def text(edge: Edge) -> str:
        return printable(str(edge.forwards()))

    def listed(edges: Iterable[Edge]) -> str:
        return ", ".join(map(text, edges)) or "no edges"

    for number, entry in enumerate(entries, 1):
        if isinstance(entry, MAG):
            yield f"MAG {number}: {listed(entry.edges)}\n"
            continue
        yield f"PAG {number}: {listed(entry.pag.edges)}\n"
        if refined := refined_edges(*entry):
            yield f"  refined: {listed(refined)}\n"
        if isinstance(entries, Stream) and entries.oracle_class == number - 1:
            yield f"  {ORACLES_OWN}\n"


def refined_edges(pag: PAG, refined: PAG) -> list[Edge]:
    return [new for old, new in zip(pag.edges, refined.edges, strict=True) if old != new]


def show_count(page: Page, result: Listing) -> None:
    """Say how many entries there are, and whether that is all."""
    if result.status is Status.INCONSISTENT:
        show_inconsistent(page)
        return
    found = counted(result.count, "PAG" if isinstance(result, PagList) else "MAG")
    cost = f" The least cost of the findings given up is {result.cost:,.10g}." if result.cost else ""
    if result.status is Status.COMPLETE:
        page.status(result.status, f"{found}.{cost}")
    else:
        page.status(result.status, f"stopped after {found}. There may be more.{cost}")


def show_ending(page: Page, result: Listing) -> None:
    """Close a list that was printed."""
    if result.count:
        page.line()
    show_count(page, result)
    if not result.count:
        return
    classes = isinstance(result, PagList)
    show_legend(page, (Edge("A", kind, "B") for kind in EDGE_MEANINGS if classes or "o" not in kind))
    if classes:
        page.text(
            "A PAG has the marks shared by all graphs with the same independences. "
            "Under it are the edges that the tiers and knowledge refine."
        )
    if result.count > _MANY or result.status is Status.PARTIAL:
        page.next_steps([("See what all solutions share, without listing them", page.command("solve"))])
