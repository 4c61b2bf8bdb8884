"""The answer of `plan`: the sets worth measuring, what they may show, and what they cannot tell apart."""

from tasp.analysis.plan.result import Design, Plan
from tasp.answer.grade import if_truly_zero
from tasp.budget import Status
from tasp.graphs.named import MAG
from tasp.numerals import counted
from tasp.output.text.graphs import in_reading_order, show_edges, show_legend
from tasp.output.text.page import Page
from tasp.output.text.study import show_inconsistent

_MOST_SETS = 12
_MOST_REMEDIES = 6
_ABLE = {True: "yes", False: "no", None: "not found"}


def show(page: Page, result: Plan) -> None:
    if result.status is Status.INCONSISTENT:
        show_inconsistent(page)
        return
    page.heading(result.summary)
    claim, steps = str(result.claim), []
    if result.holds in ("always", "never"):
        true = result.claim if result.holds == "always" else result.claim.opposite()
        steps.append(("See why", page.command("explain", str(true))))
        if result.grade == "firm":
            page.text(f"That holds {if_truly_zero()}.")
    if result.holds == "sometimes":
        page.text("Today it is true in some solutions, and false in others.")
        if result.proposed:
            _show_proposed(page, result.designs[0])
        elif result.everything is not None:
            _show_search(page, result, result.everything)
        page.gap()
        page.text(result.assumption, indent=0)
    if result.status is Status.PARTIAL:
        page.status(result.status, "what is shown is true, but the search did not finish.")
    if result.holds == "sometimes" and result.proposed and result.designs[0].settles != "always":
        steps.append(("Search for the sets worth measuring", page.command("plan", claim)))
    elif result.holds == "sometimes" and not result.proposed and result.designs:
        command = page.command("plan", claim, "--measure", *result.designs[0].variables)
        steps.append(("Look at one set, or at a cohort of your own", command))
    if result.grade == "suggested":
        page.gap()
        page.text(
            "These are the suggested solutions, which take every effect that was missed for absent.", indent=0
        )
        measure = ["--measure", *result.designs[0].variables] if result.proposed else []
        measure += ["--randomise", *result.randomised] * bool(result.randomised)
        steps.append(("Plan from the firm findings alone", page.command("plan", claim, *measure, "--firm")))
    if steps:
        page.next_steps(steps)


def _show_proposed(page: Page, design: Design) -> None:
    sides = ("true", design.can_confirm, design.confirming), ("false", design.can_refute, design.refuting)
    for side, able, outcome in sides if design.settles in ("always", "sometimes") else ():
        if outcome is not None:
            page.heading(f"It is {side} if the new data show that")
            page.items(outcome.sentences)
        elif not able:
            page.heading(f"No outcome {'that was tried ' * (able is None)}would show it to be {side}")
    if design.twins is not None:
        if design.settles == "undecided":
            page.text("The set does not always settle it, and none of the outcomes tried so far does.")
        _show_twins(page, design.twins, "the new data could not tell apart")


def _show_search(page: Page, result: Plan, everything: Design) -> None:
    sure = [design for design in result.designs if design.settles == "always"]
    hopeful = [design for design in result.designs if design.settles != "always"]
    if sure:
        page.heading(f"{counted(len(sure), 'minimal set')} that would always settle it")
        page.table(
            [(f"{d.cost:,g}", ", ".join(d.variables)) for d in sure[:_MOST_SETS]],
            header=("Cost", "Measure"),
            align=">",
        )
        if len(sure) > _MOST_SETS:
            page.text(f"and {len(sure) - _MOST_SETS:,} more in --json", style="dim")
    elif everything.settles == "always" and result.status is Status.COMPLETE:
        page.text("A set that always settles it exists, but is larger than --max-variables.")
    elif everything.settles != "always":
        page.text("No dataset is sure to settle it, not even one of all the measurable variables.")
    if hopeful:
        page.heading("The cheapest sets that may settle it")
        page.table(
            [
                (f"{d.cost:,g}", _ABLE[d.can_confirm], _ABLE[d.can_refute], ", ".join(d.variables))
                for d in hopeful
            ],
            header=("Cost", "Can confirm", "Can refute", "Measure"),
            align=">",
        )
    if result.reach is not None:
        page.text(
            f"Every set that costs less than {result.reach:,g} was tried, and some others.", style="dim"
        )
    confirming = next(((d, d.confirming) for d in result.designs if d.confirming), None)
    refuting = next(((d, d.refuting) for d in result.designs if d.refuting), None)
    sides = ("true", everything.can_confirm, confirming), ("false", everything.can_refute, refuting)
    for side, able, first in sides:
        if first is not None:
            page.heading(f"It is {side} if a dataset of {', '.join(first[0].variables)} shows that")
            page.items(first[1].sentences)
        elif able is False and everything.settles != "never":
            page.heading(f"No dataset of the measurable variables can show it to be {side}")
    _show_remedies(page, result)
    if everything.twins is not None and everything.settles == "never":
        _show_twins(page, everything.twins, "no such dataset could tell apart")


def _show_remedies(page: Page, result: Plan) -> None:
    titles = {
        False: "Any of these would settle it",
        True: "Any of these would settle it, along with a dataset of all the measurable variables",
    }
    for needs_data, title in titles.items():
        if listed := [str(remedy) for remedy in result.remedies if remedy.needs_data == needs_data]:
            page.heading(title)
            page.items(listed, most=_MOST_REMEDIES)
    if (
        result.status is Status.COMPLETE
        and not result.remedies
        and result.everything
        and result.everything.twins
    ):
        page.text("No one tier or experiment would settle it either, without the unmeasurable variables.")


def _show_twins(page: Page, twins: tuple[MAG, MAG], words: str) -> None:
    page.heading(f"Two solutions that {words}")
    shared = set(twins[0]) & set(twins[1])
    for mag, verdict in zip(twins, ("true", "false"), strict=True):
        own = [str(edge) for edge in in_reading_order(set(mag) - shared)]
        page.flow(own or ["no further edge"], label=f"Where it is {verdict}:")
    if shared:
        page.text("In both:")
        show_edges(page, shared, indent=4)
    show_legend(page, (*twins[0], *twins[1]))
