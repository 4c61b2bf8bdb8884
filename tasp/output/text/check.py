"""The answer of `check`."""

from tasp.analysis.check.result import EXPECTED, Check, Difference, Sampled
from tasp.budget import Status
from tasp.numerals import counted
from tasp.output.text.graphs import in_reading_order
from tasp.output.text.page import Page
from tasp.output.text.study import show_study

_MOST_DIFFERENCES = 10
_MOST_EDGES = 30
_TITLES = {
    "missing_pag": "Missing PAG",
    "extra_pag": "Extra PAG",
    "unsound_mark": "Unsound mark",
    "undecided_mark": "Undecided mark",
    "engines": "The engines differ",
}


def show(page: Page, result: Check) -> None:
    show_study(page, result.study)
    if result.compared:
        page.heading("Compared")
        page.table((subject, counted(n, "difference") if n else "agree") for subject, n in result.compared)
    if result.sampled is not None:
        _show_sample(page, result.sampled)
    for difference in result.differences[:_MOST_DIFFERENCES]:
        _show_difference(page, difference)
    if len(result.differences) > _MOST_DIFFERENCES:
        page.gap()
        page.text(
            f"and {len(result.differences) - _MOST_DIFFERENCES:,} more; --json lists them all.", style="dim"
        )
    found = f"found {counted(len(result.differences), 'difference')}."
    if result.status is Status.PARTIAL:
        page.status(result.status, f"stopped before all was compared; so far {found}")
    elif result.differences:
        causes = (note.removeprefix(EXPECTED) for note in result.notes if note.startswith(EXPECTED))
        page.status(result.status, found + "".join(f" That can happen here:{cause}" for cause in causes))
    elif result.status is Status.INCONSISTENT:
        judges = "both engines agree" if result.sampled is None else "the SAT engine proves"
        page.status(result.status, f"{judges} that no graph fits.")
    elif result.sampled is not None:
        page.status(result.status, "nothing in this sample shows a difference.")
    else:
        page.status(result.status, "all that was compared agrees.")


def _show_sample(page: Page, sampled: Sampled) -> None:
    def share(whole: bool) -> str:
        return "all there are" if whole else "a sample"

    page.heading("The sample")
    page.table(
        [
            (
                f"{sampled.classes:,}",
                f"classes of solutions followed through tIOD ({share(sampled.all_classes)})",
            ),
            (f"{sampled.branches:,}", f"branches of tIOD that pass line 65 ({share(sampled.all_branches)})"),
            (
                f"{sampled.rejected:,}",
                f"other branches rejected, {sampled.by_tiers:,} of them by the tiers alone",
            ),
        ],
        align=">",
    )
    if not (sampled.all_classes and sampled.all_branches):
        page.text("This is a sample: it can show a fault, but cannot prove that there is none.")


def _show_difference(page: Page, difference: Difference) -> None:
    page.heading(_TITLES[difference.kind])
    page.text(difference.text)
    for label, graph in (("Graph:", difference.pag), ("Witness:", difference.witness)):
        if graph is not None:
            edges = [str(edge) for edge in in_reading_order(graph)]
            page.flow(edges or ["no edges"], label=label, most=_MOST_EDGES)
