"""The answer of `adjust`: the sets and where they are measured, or solutions that leave none."""

from tasp.analysis.adjust.result import Adjustment
from tasp.analysis.claims import Claim
from tasp.answer.assumed import assumed_in
from tasp.answer.grade import if_truly_zero
from tasp.answer.pair import VERBS
from tasp.budget import Status
from tasp.evidence.sources import measuring, sources_of
from tasp.output.tables import YES_NO
from tasp.output.text.graphs import show_edges, show_legend
from tasp.output.text.page import Page
from tasp.output.text.study import show_inconsistent

_MOST_SETS = 20
_MOST_DRAWN = 3


def show(page: Page, result: Adjustment) -> None:
    if result.status is Status.INCONSISTENT:
        show_inconsistent(page)
        return
    page.heading(result.summary)
    if result.causes != "undecided":
        page.text(_whether_it_causes(result))
    if result.about_trials:
        page.text(result.about_trials)
    if result.sets:
        _show_sets(page, result)
    elif result.witness:
        _show_witness(page, result)
    if result.status is Status.PARTIAL:
        page.status(result.status, "what is shown is true, but the search did not finish.")
    firm = ["--firm"] * (result.grade == "suggested")
    claim = str(Claim(result.x, "causes", result.y, negated=result.firmly_causes == "never"))
    steps = []
    if result.firmly_causes != "never" and measuring(result.study):
        steps.append(("Estimate the effect", page.command("effect", result.x, result.y, exact=False)))
    if result.firmly_causes == "sometimes":
        command = page.command("plan", claim, *firm)
        steps.append((f"See what a new cohort must measure to tell whether {claim}", command))
    elif result.firmly_causes != "undecided":
        steps.append((f"See why {claim}", page.command("explain", claim, *firm)))
    if steps:
        page.next_steps(steps)


def _whether_it_causes(result: Adjustment) -> str:
    cause, grade = f"{result.x} causes {result.y}", result.grade
    if result.study.tiers.later(result.x, result.y):
        return f"By the tiers, {result.y} comes before {result.x}, so the effect is zero."
    if grade is not None and (assumed := assumed_in(result.study, result.status).cause(result.x, result.y)):
        return f"It is assumed that {result.x} {VERBS[assumed]} {result.y}."
    if grade is not None and result.firmly_causes == "never":
        return f"That {cause} is ruled out, {if_truly_zero()}."
    if grade is not None and result.firmly_causes == "always":
        return f"It is firm that {cause}."
    if grade == "suggested" and result.causes != "sometimes":
        claim = Claim(result.x, "causes", result.y, negated=result.causes == "never")
        doubt = "is not firm" if result.firmly_causes == "sometimes" else "may not be firm"
        return f"The tests suggest that {claim}, but that {doubt}."
    return {
        "always": f"{cause} in every solution.",
        "sometimes": f"{cause} in some solutions. In the others the effect is zero.",
        "never": f"{cause} in no solution, so the effect is zero.",
    }[result.causes]


def _show_sets(page: Page, result: Adjustment) -> None:
    rows = [
        (YES_NO[firm], ", ".join(datasets) or "no dataset", ", ".join(given) or "nothing")
        for given, datasets, firm in zip(result.sets, result.datasets, result.firm, strict=True)
    ]
    page.gap()
    page.table(rows[:_MOST_SETS], header=("Firm", "Measured in", "Adjust for"))
    if len(rows) > _MOST_SETS:
        page.text(f"and {len(rows) - _MOST_SETS:,} more in --json", style="dim")
    page.gap()
    page.text("Use a set as it stands: adding a variable to it can bring bias in.")
    for sentence in result.selection:
        page.text(sentence)
    if not any(result.datasets) and not result.selection:
        page.text(f"No dataset measures a whole set along with {result.x} and {result.y}.")
    if result.grade and (
        graphs := [source.name for source in sources_of(result.study) if source.graph is not None]
    ):
        page.text(f"The sets rest on the graph of {', '.join(graphs)}, which is assumed and not shown.")
    if False in result.firm:
        page.text("A set that is not firm rests on tests that may have missed a weak effect.")
    if True in result.firm and result.grade is not None:
        page.text(f"A firm set is valid, {if_truly_zero()}.")


def _show_witness(page: Page, result: Adjustment) -> None:
    count = len(result.witness)
    for number, (mag, flaw) in enumerate(zip(result.witness, result.flaws, strict=True), 1):
        page.heading("A solution in which no set is valid" if count == 1 else f"Solution {number} of {count}")
        page.text(flaw)
        if number <= _MOST_DRAWN:
            page.gap()
            show_edges(page, mag)
        else:
            page.text("Its edges are in --json.", style="dim")
    show_legend(page, (edge for mag in result.witness for edge in mag))
