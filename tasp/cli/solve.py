"""`tasp solve`."""

from dataclasses import replace
from enum import StrEnum
from typing import Annotated

import tasp
from tasp.answer.links import Links, links_of
from tasp.budget import Allowance, Budget, Status
from tasp.cli import options
from tasp.cli.run import Run
from tasp.evidence.sources import is_fallible
from tasp.exact.consensus import Consensus
from tasp.output.text.page import Page
from tasp.output.text.solve import show_beginning, show_ending

_BRIEF_SECONDS = 90.0
"""With no time limit, the plain answer is partial after this. With --firm it goes on."""

TableChoice = StrEnum("TableChoice", ["edges", "causes", "findings"])
Table = Annotated[
    TableChoice | None, options.option("--table", case_sensitive=False, help="The table that -o writes.")
]


def solve(
    files: options.Files,
    reading: options.Reading,
    solving: options.Solving,
    resampling: options.Resampling,
    answering: options.Answering,
    suggested: options.Suggested = False,
    table: Table = None,
) -> None:
    """Say which causes are firm, which pairs are linked, and what is open."""
    with Run(**vars(answering), table=table) as run:
        study = run.load(files, reading)
        asked = suggested or solving.firm or resampling.bootstrap is not None
        brief = is_fallible(study) and not (asked or run.wants_suggestion(solving))
        with Budget(run.time_left, run.progress).interruptible() as budget:
            left = budget.remaining
            links = Links() if run.json else links_of(study, Allowance(budget, left and left / 2))
        if brief or solving.firm:
            run.warn(links.notes)
        keywords = run.resampling(resampling) | run.keywords(solving)
        if brief:
            keywords |= {"firm": True, "time_limit": _BRIEF_SECONDS if left is None else run.time_left}
        if budget.spent:
            keywords["time_limit"] = 0
        begun: list[Consensus] = []

        def begin(answer: Consensus) -> None:
            run.show_early(lambda page: show_beginning(page, answer, Budget(0), in_full=solving.firm))
            begun.append(answer)

        def show(page: Page, result: Consensus) -> None:
            if not begun:
                begin(result.beside or result)
            show_ending(page, result, Budget(0))
            if result.beside is not None and not result.shows_suggestion and run.format != "json":
                page.gap()
                page.text(f"{run.output} holds the suggested graph, which --suggested prints.", indent=0)

        result = tasp.solve(study, suggested=suggested, on_firm=None if run.json else begin, **keywords)
        if not links.finished and result.status is Status.COMPLETE:
            result = replace(result, status=Status.PARTIAL)
        run.finish(result, show)
