"""`tasp whatif`."""

from dataclasses import dataclass
from typing import Annotated

import tasp
from tasp.cli import options
from tasp.cli.options import option
from tasp.cli.run import Run
from tasp.errors import InputError
from tasp.output.text.whatif import show

Scenarios = Annotated[
    list[str] | None,
    option(
        "--tiers",
        metavar="TIERS",
        help='Tiers to try, like "sex,age < bmi_7 < bmi_40", or "" for none. May be repeated.',
    ),
]
Move = Annotated[
    list[str] | None,
    option("--move", metavar="VARIABLE", help="Try it in every tier and between tiers. May be repeated."),
]
Sweep = Annotated[bool, option("--sweep", help="Try each single move, and each merge of neighbouring tiers.")]
CommonFindings = Annotated[
    bool,
    option("--common-findings", help="Run the tests once, with no tiers, so that costs can be compared."),
]
Count = Annotated[
    int | None,
    option("--count", metavar="N", help="Count each scenario's PAGs up to N, however long that takes."),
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
    scenarios: Scenarios = None,
    move: Move = None,
    sweep: Sweep = False,
    common_findings: CommonFindings = False,
    count: Count = None,
    time_limit: options.TimeLimit = None,
    scheduler: options.Scheduler = None,
    checkpoint: options.Checkpoint = None,
    json: options.Json = False,
    output: options.Output = None,
    format: options.Format = None,
) -> None:
    """Compare other tiers with the study's own, and see which conclusions rest on them."""
    if reading.tiers is not None and reading.no_tiers:
        raise InputError("--baseline and --no-tiers contradict each other. Give one of them.")
    with Run(json=json, time_limit=time_limit, output=output, format=format) as run:
        study = run.load(files, reading)
        result = tasp.whatif(
            study,
            scenarios or (),
            move=move or (),
            sweep=sweep,
            common_findings=common_findings,
            count=count,
            executor=scheduler,
            checkpoint=run.checkpoint(checkpoint),
            **run.keywords(solving),
        )
        run.finish(result, show)
