"""`tasp whatif`."""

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
Baseline = Annotated[
    str | None,
    option("--baseline", metavar="TIERS", help="The tiers to compare with. Overrides the study file."),
]
CommonFindings = Annotated[
    bool,
    option("--common-findings", help="Run the tests once, with no tiers, so that costs can be compared."),
]
Count = Annotated[
    int | None,
    option("--count", metavar="N", help="Count each scenario's PAGs up to N, however long that takes."),
]


def whatif(
    files: options.Files,
    tiers: Scenarios = None,
    move: Move = None,
    sweep: Sweep = False,
    baseline: Baseline = None,
    no_tiers: options.NoTiers = False,
    common_findings: CommonFindings = False,
    count: Count = None,
    alpha: options.Alpha = None,
    test: options.Test = None,
    time_limit: options.TimeLimit = None,
    engine: options.Engine = None,
    repair: options.Repair = None,
    slack: options.Slack = 0,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    checkpoint: options.Checkpoint = None,
    json: options.Json = False,
    output: options.Output = None,
    format: options.Format = None,
) -> None:
    """Compare other tiers with the study's own, and see which conclusions rest on them."""
    if baseline is not None and no_tiers:
        raise InputError("--baseline and --no-tiers contradict each other. Give one of them.")
    with Run(json=json, time_limit=time_limit, output=output, format=format) as run:
        study = run.load(files, tiers=baseline, no_tiers=no_tiers, alpha=alpha, test=test)
        run.remember(repair=repair, slack=slack)
        result = tasp.whatif(
            study,
            tiers or (),
            move=move or (),
            sweep=sweep,
            common_findings=common_findings,
            count=count,
            engine=options.engine_name(engine),
            repair=options.repair_name(repair),
            slack=slack,
            executor=scheduler,
            checkpoint=run.checkpoint(checkpoint),
            jobs=jobs,
            time_limit=run.time_left,
            progress=run.progress,
        )
        run.finish(result, show)
