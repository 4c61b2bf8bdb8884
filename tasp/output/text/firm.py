"""An answer from data in the terminal: what is firm, which pairs are linked, and what is open."""

from tasp.answer.grade import BASIS, if_truly_zero
from tasp.answer.grades import Grades
from tasp.answer.pair import BY_KNOWLEDGE, EDGE_MEANINGS, LINK_MEANINGS, VERBS, known
from tasp.budget import Status
from tasp.evidence.sources import sources_of
from tasp.graphs.edges import Edge
from tasp.numerals import counted
from tasp.output.text.consensus import MOST_NAMES, show_effects, show_pairs, show_undecided
from tasp.output.text.page import Page

_FIRM = " firm"
_MOST_LINKS = 30
_MOST_SHOWN = 3
_MOST_PAIRS = 6
_MOST_CAUSES = 40


def show_firm(page: Page, grades: Grades, *, in_full: bool = False) -> None:
    """`in_full` adds every open cause, and why it is open."""
    firm = grades.lead
    if firm.status is Status.COMPLETE:
        page.status(firm.status, f"what is called firm is {BASIS['firm']}.")
    elif firm.findings:
        page.status(firm.status, f"the search stopped early. What is called firm is {BASIS['firm']}.")
    else:
        page.status(firm.status, "the firm answer stopped before its findings were known.")
    _show_set_aside(page, grades)
    _show_assumed(page, grades)
    if firm.findings or firm.status is Status.COMPLETE:
        _show_claims(page, grades, None if in_full else _MOST_CAUSES)
    _show_links(page, grades)
    if sometimes := grades.having("sometimes"):
        page.heading(f"Open: {counted(len(sometimes), 'cause')} that the data neither show nor rule out")
        if in_full or len(sometimes) <= _MOST_PAIRS:
            show_effects(page, firm, sometimes, VERBS["sometimes"])
        if in_full or not grades.links.pairs:
            page.items(grades.shortfalls)
        else:
            page.text("A hidden confounder could explain a link, and no link does not mean no effect.")
            page.items(told for told in grades.shortfalls if "unconfounded" in told)
            if not (grades.study.beliefs or grades.count("always", "never")):
                page.text("If you can rule one out, say so under [knowledge]: exogenous or unconfounded.")
    if firm.findings:
        show_undecided(page, firm)


def _show_set_aside(page: Page, grades: Grades) -> None:
    told = [{one.x, one.y} for one in grades.contradictions]
    if findings := [finding for finding in grades.set_aside if {finding.x, finding.y} not in told]:
        page.heading(f"Set aside: {counted(len(findings), 'clear finding')}")
        page.text("Each conflicts with what was assumed, or with findings that are not clearly weaker.")
        page.items(map(str, findings), most=_MOST_SHOWN)


def _show_assumed(page: Page, grades: Grades) -> None:
    if causes := grades.having("assumed"):
        page.heading(f"Assumed, and not shown by the data: {counted(len(causes), 'cause')}")
        show_effects(page, None, causes, VERBS["always"], _MOST_CAUSES)


def _show_claims(page: Page, grades: Grades, most: int | None) -> None:
    firm, always = grades.lead, grades.having("always")
    never, absent = grades.having("never"), grades.claimed("absent")
    if always or not (never or absent):
        page.heading(f"Firm: {counted(len(always), 'cause')}, direct or indirect")
    show_effects(page, firm, always, VERBS["always"], None)
    if any(grades.direction_assumed(*pair) for pair in always):
        page.text(BY_KNOWLEDGE, style="dim")
    # An edge that is a link too stands among the links, with its size.
    every = grades.claimed("certain")
    edges = [p for p in every if firm.stability or not grades.links.between(p.x, p.y)]
    if edges:
        page.heading(
            f"Firm: {counted(len(every), 'edge')}"
            + f", of which {len(every) - len(edges):,} under Linked" * (edges != every)
        )
        show_pairs(page, firm, edges)
        kinds = {pair.edge.forwards().kind for pair in edges if pair.edge}
        page.table((f"A {kind} B", words) for kind, words in EDGE_MEANINGS.items() if kind in kinds)
    if never or absent:
        zero = if_truly_zero(firm.settings.smallest_effect)
        denied = counted(len(never), "cause") if never else counted(len(absent), "edge")
        page.heading(f"Firm: {'no cause shown, and ' * (not always)}{denied} ruled out, {zero}")
        show_effects(page, firm, never, VERBS["never"], most)
        if absent:
            label = f"No edge ({counted(len(absent), 'pair')}):"
            page.flow((f"{p.x} & {p.y}" for p in absent), label=label, most=MOST_NAMES if not most else 4)


def _show_links(page: Page, grades: Grades) -> None:
    links = grades.links
    if not links.finished:
        page.heading("Linked: not known, since time ran out")
    if not links.searched:
        return
    page.heading(f"Linked: {counted(len(links.pairs), 'pair')}, {links.whatever}")
    rows = {}
    notes: dict[str, str] = {}
    for link in list(links.pairs.values())[:_MOST_LINKS]:
        about, flags = known(grades, link.x, link.y), {}
        if about.edge.holds and about.edge.standing == "firm":
            flags[_FIRM] = "an edge that no variable of the study accounts for"
        if about.edge.holds is False:
            flags["!"] = "Linked, though " + (
                "it was assumed to have no edge"
                if about.edge.standing == "assumed"
                else "it firmly has no edge: the link counts as zero, or other variables account for it"
            )
        if link.turns:
            flags["~"] = "The sign depends on what is adjusted for"
        if any(
            s.name in link.datasets and {link.x, link.y} & {*s.randomised} for s in sources_of(grades.study)
        ):
            flags["^"] = "Measured where it was set at random"
        if link.fixed:
            flags["#"] = "Measured in a cohort that was selected on another variable"
        notes |= flags
        rows[grades.marked(link.x, link.y)] = link.text + "".join(sorted(flags, key=len))

    def outcomes_first(edge: Edge) -> tuple[bool, int]:
        return (True, 0) if edge.kind == "o-o" else (False, -grades.place[edge.y])

    page.folded([f"{edge} {rows[edge]}" for edge in sorted(rows, key=outcomes_first)])
    if len(rows) < len(links.pairs):
        page.text(f"and {len(links.pairs) - len(rows):,} weaker ones, in the report and in -o table.md")
    if rows:
        kinds = {edge.kind for edge in rows}
        key = [f"A {kind} B: {words}." for kind, words in LINK_MEANINGS.items() if kind in kinds]
        key += [f"{'Firm:' if flag == _FIRM else flag} {note}." for flag, note in notes.items()]
        page.sentences([links.reading(), *key])
