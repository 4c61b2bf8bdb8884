"""The terminal's text of any result, for `print`."""

import io
from collections.abc import Callable, Sequence
from typing import Any

from rich.console import Console

from tasp.analysis.adjust.result import Adjustment
from tasp.analysis.check.result import Check
from tasp.analysis.effect.result import TotalEffect
from tasp.analysis.explain.result import Explanation
from tasp.analysis.plan.result import Plan
from tasp.analysis.refine.result import Refinement
from tasp.analysis.report.result import Report
from tasp.analysis.summaries import Summaries
from tasp.analysis.whatif.result import WhatIf
from tasp.answer.contradictions import contradictions_of
from tasp.answer.links import links_of
from tasp.exact.consensus import Consensus
from tasp.exact.listing.results import MagList, PagList
from tasp.exact.program import Program
from tasp.output.text import (
    adjust,
    check,
    effect,
    estimate,
    explain,
    listing,
    plan,
    refine,
    report,
    solve,
    summarise,
    tfci,
    tiod,
    whatif,
)
from tasp.output.text.listing import ORACLES_OWN
from tasp.output.text.page import Page
from tasp.output.text.study import show_contradictions
from tasp.posterior.result import Estimate
from tasp.procedural.result import Discovery
from tasp.result import Result

_WIDTH = 100


def text_of(result: Result) -> str:
    """Return what the command of the same name prints, warnings first, with no colours."""
    if isinstance(result, Program):
        return result.text or ""
    text = io.StringIO()
    page = Page(Console(file=text, width=_WIDTH, color_system=None, force_jupyter=False, soft_wrap=True))
    show_contradictions(page, contradictions_of(result.study))
    for note in notes_shown(result):
        page.message("Warning", "", note)
    _SHOW.get(type(result), _show_repr)(page, result)
    return text.getvalue().rstrip("\n")


def notes_shown(result: Result) -> Sequence[str]:
    """Return the warnings about what is printed. Those of a suggestion go with it."""
    if not isinstance(result, Consensus) or result.firm is None or result.shows_suggestion:
        return result.notes
    return (*result.firm.notes, *links_of(result.study).notes)


def _show_repr(page: Page, result: Result) -> None:
    page.line(repr(result))


def _show_list(page: Page, result: MagList | PagList) -> None:
    entries = result.mags if isinstance(result, MagList) else result.pags
    lines = "".join(listing.entry_lines(entries or ())).splitlines()
    if isinstance(result, PagList) and result.oracle_class is not None and entries:
        before = len(list(listing.entry_lines(entries[: result.oracle_class + 1])))
        lines.insert(before, f"  {ORACLES_OWN}")
    for line in lines:
        page.line(line)
    (listing.show_count if entries is None else listing.show_ending)(page, result)


def _show_discovery(page: Page, result: Discovery) -> None:
    (tiod if result.procedure == "tiod" else tfci).show(page, result)


_SHOW: dict[type[Result], Callable[[Page, Any], None]] = {
    Adjustment: adjust.show,
    Check: check.show,
    Consensus: solve.show,
    Discovery: _show_discovery,
    Estimate: estimate.show,
    Explanation: explain.show,
    MagList: _show_list,
    PagList: _show_list,
    Plan: plan.show,
    Refinement: refine.show,
    Report: report.show,
    Summaries: summarise.show,
    TotalEffect: effect.show,
    WhatIf: whatif.show,
}
