"""The answer of `refine`: the verdict, what it means for adjustment, the contradictions and the mends."""

import os

from tasp.analysis.refine.changes import Change
from tasp.analysis.refine.result import Difference, Refinement
from tasp.budget import Status
from tasp.evidence.sources import is_fallible
from tasp.numerals import counted
from tasp.output.mends import because, coverage, edge_words, mend_words, shown_changes
from tasp.output.text.page import Page
from tasp.output.text.study import show_inconsistent
from tasp.study.names import listed

_MOST = 6
_MENDED = "mended.dagitty"


def show(page: Page, result: Refinement) -> None:
    several = len(result.diagrams) > 1
    page.heading(result.summary)
    mending = result.needs_mending or any(c.made != c.drawn for c in result.changes or ())
    for survival in result.adjustment:
        page.text(f"{survival.diagram}: " * several + survival.summary)
    if result.against:
        page.heading("Against the tiers or the knowledge")
        page.items((f"{name}: " * several + text for name, text in result.against), most=_MOST)
    if result.contradictions:
        page.heading("Dependent, where the diagram says independent")
        page.items(
            (str(c) + f"; against {listed(c.diagrams, word=str)}" * several for c in result.contradictions),
            most=_MOST,
        )
    if result.differences:
        _show_differences(page, result)
    _show_changes(page, result)
    if result.tests is not None:
        _show_coverage(page, result)
    _show_independences(page, result)
    if result.status is Status.INCONSISTENT:
        show_inconsistent(page)
    elif result.status is Status.PARTIAL:
        lacking = (
            "the search for mends did not finish" if result.changes is None else "the search did not finish"
        )
        page.status(result.status, f"what is shown is true, but {lacking}.")
    elif mending:
        _show_next(page, result)


def _show_next(page: Page, result: Refinement) -> None:
    given = [d.raw.place if os.path.isfile(d.raw.place) else "DIAGRAM" for d in result.diagrams]
    marked = result.mended.raw.adjusted - result.diagrams[0].raw.adjusted if result.mended else set()
    more = f", and with {listed(sorted(marked), word=str)} marked as adjusted" * bool(marked)
    steps = [(f"Save the diagram with one mend{more}", page.command("refine", *given, "-o", _MENDED))]
    if question := result.diagrams[0].question:
        steps.append(("Then estimate the effect", page.command("effect", *question, "--diagram", _MENDED)))
    page.next_steps(steps)


def _show_changes(page: Page, result: Refinement) -> None:
    changes = shown_changes(result)
    shown = {check.separation for check in result.contradictions[:_MOST]}
    made = [change for change in changes if change.made != change.drawn]
    others = [c for c in changes if c not in made and not _is_spared(c, result)]
    if made:
        choice = not all(change.always for change in made)
        page.heading("The fewest changes, in the plainest mend" if choice else "The fewest changes")
        every = " Every mend changes this pair." * choice
        page.items(
            (f"{mend_words(c, result)}{because(c, shown)}.{every * c.always}" for c in made), most=_MOST
        )
    if made and others:
        pairs = listed((f"{change.x} & {change.y}" for change in others), 4, str)
        page.text(f"Other mends are as close, and change {pairs} instead.")
    named = {name for diagram in result.diagrams for name in diagram.variables}
    if made and (left_out := [name for name in result.study.variables if name not in named]):
        page.text(f"A link may also run through what the diagram leaves out: {listed(left_out, 4, str)}.")
    if result.unmended:
        page.heading("No mend within the tiers and the knowledge was found for these")
        page.items(map(str, result.unmended), most=_MOST)


def _is_spared(change: Change, result: Refinement) -> bool:
    """Tell whether only a small estimate asks for a change, and the mended diagram does not make it."""
    return change.ground == "independence" and change.made == change.drawn and is_fallible(result.study)


def _show_independences(page: Page, result: Refinement) -> None:
    changes = shown_changes(result)
    unseen = {change.reason for change in changes if _is_spared(change, result)}
    unseen -= {c.reason for c in changes if c.made != c.drawn} | {str(idle.finding) for idle in result.idle}
    if result.idle or unseen:
        page.heading("No contradiction, since an arrow only allows an effect")
    if result.idle:
        page.flow((str(idle.edge) for idle in result.idle), label="Firm evidence of no effect:", most=_MOST)
    if unseen:
        page.text("The diagram has an open path, which must be weak, where")
        page.items(sorted(unseen), most=2)


def _show_coverage(page: Page, result: Refinement) -> None:
    page.heading("How much could be tested")
    for diagram in result.diagrams:
        page.text(f"{diagram.name}: " * (len(result.diagrams) > 1) + coverage(result, diagram))
    slight = [check for check in result.by_pair() if check.verdict == "slight"]
    if slight:
        page.text(f"Clear, but below {result.smallest_effect:g} in size, so no contradiction:")
        page.items(map(str, slight), most=2)
    doubts = [c for c in result.by_pair() if c.verdict == "inconclusive" and (c.p or 1) <= result.study.alpha]
    if doubts:
        page.text("Doubtful, though not clear once the number of tests is allowed for:")
        page.items(map(str, doubts), most=2)


def _show_differences(page: Page, result: Refinement) -> None:
    def verdict(difference: Difference) -> str:
        judges = listed(dict.fromkeys(filter(None, difference.objections)), word=str)
        if not judges:
            return "not decided"
        return f"{listed(difference.favours, word=str) or 'no diagram'}, by {judges}"

    decided = sorted(result.differences, key=lambda difference: not any(difference.objections))
    count = sum(any(difference.objections) for difference in decided)
    page.heading(f"The diagrams differ on {counted(len(decided), 'pair')}, of which {count} can be decided")
    closest = {(pair.x, pair.y): " or ".join(map(edge_words, pair.options)) for pair in result.pairs}
    rows = [
        (f"{d.x}, {d.y}", *map(edge_words, d.drawn), closest.get((d.x, d.y), "?"), verdict(d))
        for d in decided
    ]
    page.table(
        rows[: 2 * _MOST],
        header=("Pair", *(d.name for d in result.diagrams), "Closest to all", "In favour of"),
    )
    if len(rows) > 2 * _MOST:
        page.text(f"and {len(rows) - 2 * _MOST:,} more in --json", style="dim")
