"""An answer from data in the terminal: what is firm, and then what is only suggested."""

from tasp.answer.grade import if_truly_zero
from tasp.answer.grades import Grades, presence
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
    unsettled,
)
from tasp.output.text.page import Page
from tasp.output.text.repair import MOST_FINDINGS, show_given_up, show_wider_repair
from tasp.study.knowledge import BeliefKind


def shown_firm_edges(grades: Grades) -> list[Pair]:
    """Return the pairs that every firm solution joins, unless the knowledge says so itself."""
    pairs = (pairing.lead for pairing in grades.pairings)
    return [p for p in pairs if presence(p) == "certain" and grades.assumed.restated(p) != "edge"]


def show_firm(page: Page, firm: Consensus, *, alone: bool = False) -> None:
    """List nothing that the tiers and the knowledge say by themselves. If `alone`, no suggestion follows."""
    assert firm.grounds is not None
    grades, grounds = Grades(firm), firm.grounds
    fits = f"the {counted(len(firm.findings), 'finding')} with positive evidence, the tiers and the knowledge"
    if firm.status is Status.COMPLETE:
        page.status(firm.status, f"the firm answer. It holds in every graph that fits {fits}.")
    elif firm.findings:
        page.status(
            firm.status, f"the firm answer stopped early. What it says holds in every graph that fits {fits}."
        )
    else:
        page.status(firm.status, "the firm answer stopped before its findings were known.")
        return

    always = grades.having("always")
    page.heading(f"Firm: {counted(len(always), 'cause')}, direct or indirect")
    show_effects(page, firm, always, "causes", None)
    exogenous = {belief.x for belief in firm.study.beliefs if belief.kind is BeliefKind.EXOGENOUS}
    if exogenous & {x for x, _ in always}:
        page.text(
            "For an exogenous cause, the data give the link and the knowledge its direction.", style="dim"
        )
    if edges := shown_firm_edges(grades):
        page.heading(f"Firm: {counted(len(edges), 'edge')}")
        show_pairs(page, firm, edges)
    never = grades.having("never")
    absent = [p for p in firm.pairs if presence(p) == "absent" and grades.assumed.restated(p) != "edge"]
    if never or absent:
        page.heading(
            f"Firm: {counted(len(never), 'cause')} ruled out, {if_truly_zero(grounds.smallest_effect)}"
        )
        show_effects(page, firm, never, "does not cause")
        if absent:
            label = f"No edge ({counted(len(absent), 'pair')}):"
            page.flow((f"{pair.x} & {pair.y}" for pair in absent), label=label, most=MOST_NAMES)
        page.text(
            "The bound is on those premises, and not on the size of an effect that is denied.", style="dim"
        )
    if grounds.set_aside:
        page.heading(f"Set aside: {counted(len(grounds.set_aside), 'firm finding')}")
        page.text("Each conflicts with the knowledge, or with findings that are not clearly weaker.")
        page.items(map(str, grounds.set_aside), most=MOST_FINDINGS)
    if sometimes := grades.having("sometimes"):
        page.heading(
            f"Open: {counted(len(sometimes), 'cause')} that the firm findings allow and do not force"
        )
        if alone:
            show_effects(page, firm, sometimes, "may cause")
        page.items(grounds.shortfalls)
    show_undecided(page, firm)


def show_suggested(page: Page, result: Consensus) -> list[Pair]:
    """Write what the suggested answer adds to the firm one. Return the pairs whose edges were shown."""
    grades = Grades(result)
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
        show_effects(page, result, causes, "seems to cause")
    if doubted := grades.having("doubted"):
        page.heading(f"Suggested: {counted(len(doubted), 'more cause')} ruled out")
        page.text(
            "These are the least reliable claims, since one missed effect denies a whole row of causes."
        )
        if result.stability is None:
            page.text("The report and --json list them.", style="dim")
        else:
            show_effects(page, result, doubted, "seems not to cause")
    if overruled := grades.overruled:
        page.heading(
            f"Overruled: {counted(len(overruled), 'suggestion')}, where the firm answer says the opposite"
        )
        page.flow((f"{x} & {y}" for x, y in overruled), most=MOST_NAMES)
    loose = (result.pair(p.lead.x, p.lead.y) for p in grades.pairings if presence(p.lead) == "possible")
    unsure = show_open_edges(page, result, loose, "Open in both answers")
    show_undecided(page, result, "Undecided in the suggested answer")
    show_given_up(page, result)
    show_wider_repair(page, result)
    return edges + unsure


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
