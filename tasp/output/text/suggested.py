"""The suggested answer in the terminal: what it adds to the firm one, and where the two differ."""

from collections import defaultdict

from tasp.answer.grades import Grades, presence, unsettled
from tasp.answer.pair import DROPPED_LINK, MISSED_CAUSE, SUGGESTED_VERBS, known
from tasp.budget import Status
from tasp.exact.consensus import Consensus
from tasp.exact.verdicts import Pair
from tasp.numerals import counted
from tasp.output.text.consensus import (
    MOST_NAMES,
    show_effects,
    show_open_edges,
    show_pairs,
    show_undecided,
)
from tasp.output.text.page import Page
from tasp.output.text.repair import show_given_up, show_wider_repair


def show_suggested(page: Page, grades: Grades) -> list[Pair]:
    """Write what the suggested answer adds to the firm one. Return the pairs whose edges were shown."""
    result = grades.answer
    page.status(result.status, f"the suggested answer. {_basis(result)}")
    if result.cost is None:
        return []
    added = [pairing.suggested for pairing in grades.pairings if pairing.suggested is not None]
    edges = [pair for pair in added if presence(pair) == "certain"]
    page.heading(f"Suggested: {counted(len(edges), 'edge')}")
    if edges:
        show_pairs(page, result, edges)
    if absent := len(added) - len(edges):
        page.text(f"No edge is suggested for {counted(absent, 'pair')}.")
    if causes := grades.having("suggested"):
        page.heading(f"Suggested: {counted(len(causes), 'more cause')}, direct or indirect")
        show_effects(page, result, causes, SUGGESTED_VERBS["always"])
    if doubted := grades.having("doubted"):
        page.heading(f"Suggested: {counted(len(doubted), 'more cause')} ruled out")
        page.text(
            "These are the least reliable claims, since one missed effect denies a whole row of causes."
        )
        if result.stability is None:
            page.text("The report and --json list them.", style="dim")
        else:
            show_effects(page, result, doubted, SUGGESTED_VERBS["never"])
    if overruled := grades.overruled:
        page.heading(
            f"Overruled: {counted(len(overruled), 'suggestion')}, where the firm answer says the opposite"
        )
        page.flow((f"{x} & {y}" for x, y in overruled), most=MOST_NAMES)
    _show_doubted_links(page, grades)
    loose = (result.pair(p.lead.x, p.lead.y) for p in grades.pairings if presence(p.lead) == "possible")
    unsure = show_open_edges(page, result, loose, "Open in both answers")
    show_undecided(page, result, "Undecided in the suggested answer")
    show_given_up(page, result)
    show_wider_repair(page, result)
    return edges + unsure


def _show_doubted_links(page: Page, grades: Grades) -> None:
    doubted = defaultdict(list)
    for link in grades.links.pairs.values():
        about = known(grades, link.x, link.y)
        for why in {DROPPED_LINK, MISSED_CAUSE} & {*about.disagreements}:
            doubted[why].append(f"{about.marked} {link.text}")
    if doubted:
        page.heading("Where the suggestion differs from the links")
    for why, links in sorted(doubted.items()):
        page.text(why)
        page.flow(links, indent=4, most=MOST_NAMES)


def _basis(result: Consensus) -> str:
    if result.cost is None:
        return "It stopped before any graph was found to fit."
    slack = result.settings.slack
    graphs = f"graphs within {slack:g} of the least cost" if slack else "graphs that fit best"
    basis = (
        f"It takes each test that found no dependence for an independence, and holds in all {graphs}. "
        "A weak effect that a test missed turns into a false <-> or a false denial, so treat it as a lead."
    )
    if result.status is Status.COMPLETE:
        return basis
    if any(unsettled(result)):
        return f"{basis} It stopped early, and the rest is undecided."
    return f"{basis} The {'bootstrap' if result.stability else 'list of findings given up'} did not finish."
