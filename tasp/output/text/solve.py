"""The answer of `solve`: what was read, what holds, what is open, and what to do next."""

from tasp.answer.grade import grade_of
from tasp.answer.grades import Grades
from tasp.budget import Status
from tasp.evidence.sources import measuring
from tasp.exact.consensus import Consensus
from tasp.output.text.consensus import show_certain, unsettled
from tasp.output.text.grades import show_firm, show_suggested, shown_firm_edges
from tasp.output.text.graphs import in_reading_order, show_legend
from tasp.output.text.page import Page
from tasp.output.text.stability import show_stability
from tasp.output.text.study import show_inconsistent, show_study


def show(page: Page, result: Consensus) -> None:
    if result.beside is not None:
        show_beginning(page, result.beside)
    else:
        show_study(page, result.study)
    show_ending(page, result)


def show_beginning(page: Page, firm: Consensus) -> None:
    """Write the part that need not wait for the suggested answer."""
    show_study(page, firm.study)
    if firm.status is not Status.INCONSISTENT:
        show_firm(page, firm)


def show_ending(page: Page, result: Consensus) -> None:
    if result.status is Status.INCONSISTENT:
        show_inconsistent(page)
        return
    grade = grade_of(result.study, result.settings)
    if grade == "certain":
        page.status(result.status, _outcome(result))
        shown = show_certain(page, result)
    else:
        if grade == "firm":
            show_firm(page, result, alone=True)
        shown = shown_firm_edges(Grades(result.firm)) if result.firm else []
        if grade == "suggested":
            shown += show_suggested(page, result)
    if result.stability is not None:
        show_stability(page, result, result.stability)
    if shown or grade == "certain":
        show_legend(page, (pair.edge for pair in shown if pair.edge))
    page.next_steps(_next_steps(page, result))


def _outcome(result: Consensus) -> str:
    solution = "A solution is a graph that fits the evidence, tiers and knowledge."
    if result.status is Status.COMPLETE or not any(unsettled(result)):
        return f"every solution is accounted for. {solution}"
    if result.cost is None:
        return "stopped before any graph was found to fit. What follows holds if there is one."
    return f"stopped early. What is called certain is proved, and the rest is undecided. {solution}"


def _next_steps(page: Page, result: Consensus) -> list[tuple[str, str]]:
    if result.status is Status.PARTIAL:
        if result.stability is not None:
            options = ("--bootstrap", str(result.stability.replicates), "--seed", str(result.stability.seed))
            return [("Resume it", page.command("solve", *options))]
        alone = [("Get the firm answer alone", page.command("solve", "--firm"))] * (result.beside is not None)
        return [("Let it run to its end", page.command("solve")), *alone]
    steps, rows = [], measuring(result.study)
    if result.beside is not None and result.beside.status is Status.PARTIAL:
        steps.append(("Let the firm answer finish", page.command("solve", "--firm")))
    if grade_of(result.study, result.settings) != "certain" and (causes := Grades(result).having("always")):
        claim = "{} causes {}".format(*causes[0])
        steps.append(("See why a firm claim holds", page.command("explain", claim, "--firm")))
    elif directed := [edge for edge in in_reading_order(result.graph) if edge.kind in ("-->", "<->")]:
        steps.append(("See why a claim holds", page.command("explain", str(directed[0]))))
    if result.stability is None and rows:
        steps.append(("See which claims survive resampling", page.command("solve", "--bootstrap", "100")))
    elif not result.settings.slack and (weights := [f.weight for f in result.findings if f.weight]):
        slack = f"{sorted(weights)[len(weights) // 4]:g}"
        steps.append(
            ("See what holds in nearly cheapest graphs too", page.command("solve", "--slack", slack))
        )
    steps.append(("Draw it, and browse every pair", page.command("report", "-o", "report.html")))
    return steps
