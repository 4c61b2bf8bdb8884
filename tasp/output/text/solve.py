"""The answer of `solve`: what was read, what holds, what is open, and what to do next."""

from tasp.analysis.bootstrap import check_bootstrap
from tasp.answer.grades import Grades, unsettled
from tasp.budget import Budget, Status
from tasp.errors import InputError
from tasp.evidence.sources import sources_of
from tasp.exact.consensus import Consensus
from tasp.output.text.consensus import show_certain
from tasp.output.text.firm import show_firm
from tasp.output.text.graphs import in_reading_order, show_legend
from tasp.output.text.page import Page
from tasp.output.text.stability import show_stability
from tasp.output.text.study import describe_study, show_inconsistent, show_study
from tasp.output.text.suggested import show_suggested
from tasp.study.knowledge import BeliefKind
from tasp.study.study import Study


def show(page: Page, result: Consensus, budget: Budget | None = None) -> None:
    """The `budget` is for the links, unless they were measured already."""
    if result.settings.firm:
        page.flags |= {"--firm": True}
    if result.described:
        describe_study(page, result.study)
    show_beginning(page, result.beside or result, budget, in_full=result.settings.firm)
    show_ending(page, result, budget)


def show_beginning(page: Page, answer: Consensus, budget: Budget | None, *, in_full: bool = False) -> None:
    """Write the part that need not wait for the suggested answer."""
    show_study(page, answer.study)
    if answer.status is not Status.INCONSISTENT and (grades := Grades(answer, budget)).grade == "firm":
        show_firm(page, grades, in_full=in_full)


def show_ending(page: Page, result: Consensus, budget: Budget | None) -> None:
    if result.status is Status.INCONSISTENT:
        show_inconsistent(page)
        return
    grades, shown = Grades(result, budget), None
    if grades.grade == "certain":
        page.status(result.status, _outcome(grades.answer))
        shown = show_certain(page, grades.answer)
    elif result.shows_suggestion or grades.grade == "suggested":
        shown = show_suggested(page, grades) or None
    elif (
        result.status is Status.PARTIAL and grades.lead.status is not Status.PARTIAL and grades.links.finished
    ):
        page.status(result.status, "the suggested answer, which is not shown here, stopped early.")
    if result.stability is not None:
        show_stability(page, result, result.stability)
    if shown is not None:
        show_legend(page, (pair.edge for pair in shown if pair.edge))
    page.next_steps(_next_steps(page, grades))


def _outcome(result: Consensus) -> str:
    solution = "A solution is a graph that fits the evidence, tiers and knowledge."
    if result.status is Status.PARTIAL and result.cost is None:
        return "stopped before any graph was found to fit. What follows holds if there is one."
    if not any(unsettled(result)):
        return f"every solution is accounted for. {solution}"
    return f"stopped early. What is called certain is proved, and the rest is undecided. {solution}"


def _effect_to_ask(grades: Grades) -> tuple[str, str, str] | None:
    """Prefer what a trial set, then what was called unconfounded, and else the latest link across tiers."""
    study, rank = grades.study, grades.study.tiers.rank
    sources = [source for source in sources_of(study) if source.measures]
    stated = [belief.x for belief in study.beliefs if belief.kind is BeliefKind.UNCONFOUNDED]
    for purpose, exposures in (
        ("Estimate an effect of the trial", [(x, source) for source in sources for x in source.randomised]),
        ("Estimate an effect of what is unconfounded", [(x, source) for source in sources for x in stated]),
    ):
        pairs = [
            (x, y)
            for x, own in exposures
            for y in own.variables
            if x in own.variables and study.tiers.later(y, x)
        ]
        if pairs:
            return purpose, *max(pairs, key=lambda pair: (rank[pair[1]], bool(grades.links.between(*pair))))
    marked = (grades.marked(*pair) for pair in grades.links.pairs)
    if asked := [edge for edge in marked if edge.kind == "o->" and study.tiers.later(edge.y, edge.x)]:
        x, _, y = max(asked, key=lambda edge: rank[edge.x])
        return "Estimate an effect, if nothing hidden confounds it", x, y
    return None


def _resamples(study: Study) -> bool:
    try:
        check_bootstrap(study, 1, 0)
    except InputError:
        return False
    return True


def _next_steps(page: Page, grades: Grades) -> list[tuple[str, str]]:
    result, suggested = grades.answer, ["--suggested"] * grades.answer.suggested
    brief = grades.grade == "firm" and not result.shows_suggestion
    if result.status is Status.PARTIAL:
        if result.stability is not None:
            options = ("--bootstrap", str(result.stability.replicates), "--seed", str(result.stability.seed))
            return [("Resume it", page.command("solve", *options))]
        alone = [("Let the firm answer finish", page.command("solve", "--firm"))] * (grades.grade == "firm")
        return alone if brief else [("Let it run to its end", page.command("solve", *suggested)), *alone]
    steps = []
    if grades.lead.status is Status.PARTIAL:
        steps.append(("Let the firm answer finish", page.command("solve", "--firm")))
    if brief and (effect := _effect_to_ask(grades)):
        purpose, x, y = effect
        steps.append((purpose, page.command("effect", x, y, exact=False)))
    elif grades.grade != "certain" and (causes := grades.having("always")):
        claim = "{} causes {}".format(*causes[0])
        steps.append(("See why a firm claim holds", page.command("explain", claim, "--firm")))
    elif (
        brief
        and "--firm" not in page.flags
        and grades.links.pairs
        and grades.count("sometimes")
        and not grades.count("never")
    ):
        steps.append(("See why more is not firm", page.command("solve", "--firm")))
    elif not brief and (directed := [e for e in in_reading_order(result.graph) if e.kind in ("-->", "<->")]):
        steps.append(("See why a claim holds", page.command("explain", str(directed[0]))))
    if brief and "--firm" not in page.flags:
        steps.append(
            ("See what the tests suggest, which is far less sure", page.command("solve", "--suggested"))
        )
    elif result.stability is None and _resamples(result.study):
        steps.append(("See which claims survive resampling", page.command("solve", "--bootstrap", "100")))
    elif not result.settings.slack and (weights := [f.weight for f in result.findings if f.weight]):
        slack = f"{sorted(weights)[len(weights) // 4]:g}"
        steps.append(
            ("See what holds in nearly cheapest graphs too", page.command("solve", "--slack", slack))
        )
    steps.append(("Draw it, and browse every pair", page.command("report", "-o", "report.html")))
    return steps
