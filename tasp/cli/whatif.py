"""`tasp whatif`."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, Any

import tasp
from tasp.budget import Status
from tasp.cli import options
from tasp.cli.options import option
from tasp.cli.run import Run
from tasp.commands.save import check_holds_scenarios
from tasp.errors import InputError
from tasp.evidence.sources import is_fallible
from tasp.output.text.whatif import show

Scenarios = Annotated[
    list[str] | None,
    option(
        "--tiers",
        metavar="TIERS",
        help='Tiers to try, like "sex,age < bmi_7 < bmi_40", or "" for none. May start with "NAME: ". '
        "May be repeated.",
    ),
]
Count = Annotated[
    int | None,
    option("--count", metavar="N", help="Count each scenario's PAGs up to N, however long that takes."),
]
TableChoice = StrEnum("TableChoice", ["scenarios", "changes"])
Table = Annotated[
    TableChoice | None, option("--table", case_sensitive=False, help="The table that -o writes.")
]


@dataclass(frozen=True)
class Baseline(options.Reading):
    """Here --tiers names a scenario, so the study's own tiers have another flag."""

    tiers: Annotated[
        str | None,
        option("--baseline", metavar="TIERS", help="The tiers to compare with. Overrides the study file."),
    ] = None


def whatif(
    files: options.Files,
    reading: Baseline,
    solving: options.Solving,
    varying: options.Varying,
    answering: options.Answering,
    scenarios: Scenarios = None,
    count: Count = None,
    suggested: options.Suggested = False,
    table: Table = None,
    scheduler: options.Scheduler = None,
    checkpoint: options.Checkpoint = None,
) -> None:
    """Compare other tiers with the study's own, and see which conclusions rest on them."""
    if reading.tiers is not None and reading.no_tiers:
        raise InputError("--baseline and --no-tiers contradict each other. Give one of them.")
    if suggested and solving.firm:
        raise InputError("--firm and --suggested contradict each other. Give one of them.")
    with Run(**vars(answering), table=table) as run:
        if run.output is not None and run.format is not None:
            check_holds_scenarios(run.output, run.format)
        study = run.load(files, reading)
        keywords: dict[str, Any] = vars(varying) | {
            "count": count,
            "executor": scheduler,
            "checkpoint": run.checkpoint(checkpoint),
        }
        keywords |= run.keywords(solving)
        if run.json or solving.firm or not is_fallible(study):
            run.finish(tasp.whatif(study, scenarios or (), **keywords), show)
        # The firm answer leads. It has half of a time limit if the suggested one follows.
        both = suggested or varying.common_findings or solving.shapes_suggestion or run.format == "json"
        left = run.time_left
        strict: dict[str, Any] = {
            "firm": True,
            "count": count or 0,
            "common_findings": False,
            "time_limit": left and left / (1 + both),
        }
        firm = tasp.whatif(study, scenarios or (), **keywords | strict)
        if not both:
            run.finish(firm, show)
        run.warn(firm.notes)
        run.show_early(lambda page: show(page, firm, last=False))
        interrupted = firm.status is Status.PARTIAL and left is None
        keywords["time_limit"] = 0 if interrupted else run.time_left
        run.finish(tasp.whatif(study, scenarios or (), **keywords), show)
