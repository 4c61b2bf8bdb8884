"""What a bootstrap found again."""

from tasp.answer.grade import grade_of
from tasp.exact.consensus import Consensus
from tasp.exact.stability import READING, STABLE, Stability
from tasp.graphs.edges import Edge
from tasp.numerals import counted
from tasp.output.text.consensus import MOST_NAMES, as_percent, having
from tasp.output.text.page import Page


def show_stability(page: Page, result: Consensus, stability: Stability) -> None:
    asked = counted(stability.replicates, "replicate")
    page.heading(f"Stability: {stability.complete:,} of {asked} complete, seed {stability.seed}")
    others = {
        "cut short": stability.partial,
        "inconsistent": stability.inconsistent,
        "not run": stability.not_run,
    }
    if left_out := [f"{count:,} {what}" for what, count in others.items() if count]:
        page.flow(left_out, label="Left out:")
    if not stability.complete:
        return

    def stable(share: float | None) -> bool:
        return share is not None and share >= STABLE

    edges: list[Edge] = list(result.graph)
    causes = having(result, "always")
    grade = grade_of(result.study, result.settings)
    joined = sum(stable(stability.adjacent(x, y)) for x, _, y in edges)
    drawn = sum(stable(stability.edge(x, y)) for x, _, y in edges)
    caused = sum(stable(stability.cause(x, y)) for x, y in causes)
    page.text(
        f"Found again in at least {STABLE:.0%}: {joined} of {counted(len(edges), f'{grade} edge')} as "
        f"joined, {drawn} of them as drawn, and {caused} of {counted(len(causes), f'{grade} cause')}."
    )
    absent = [(stability.edge(p.x, p.y), p.x, p.y) for p in result.pairs if p.options == ("none",)]
    if shaky := [f"{x} & {y} ({as_percent(share)})" for share, x, y in sorted(absent) if not stable(share)]:
        page.flow(shaky, label="Less stable absences of an edge:", most=MOST_NAMES)
    page.text(READING)
    page.table(
        [
            ("joined", "every solution of the replicate has an edge, of whatever kind"),
            ("as drawn", "they all have the marks shown too"),
            ("as open", "it leaves exactly the same choices open"),
        ]
    )
