"""`tasp report`."""

from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from tasp.cli import options
from tasp.cli.run import Run
from tasp.commands import report as reporting
from tasp.output.text.report import show

Page = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The page to write.")]
Title = Annotated[
    str | None,
    options.option("--title", metavar="TEXT", help="The heading of the page."),
]
WhatIf = Annotated[
    list[str] | None,
    options.option(
        "--whatif",
        metavar="TIERS",
        help='Other tiers to compare with, perhaps after "NAME: "; may be repeated. By default, no tiers.',
    ),
]
ReasonsTime = Annotated[
    float | None,
    options.option(
        "--reasons-time",
        metavar="SECONDS",
        help="Search this long for reasons. By default, hard proofs are skipped and 8 s is the most.",
    ),
]
Estimate = Annotated[
    bool, options.option("--estimate", help="Add the probabilities and effects of estimate.")
]


def report(
    files: options.Files,
    reading: options.Reading,
    solving: options.Solving,
    varying: options.Varying,
    resampling: options.Resampling,
    output: Page = Path("report.html"),
    title: Title = None,
    whatif: WhatIf = None,
    reasons_time: ReasonsTime = None,
    estimate: Estimate = False,
    time_limit: options.TimeLimit = None,
    json: options.Json = False,
) -> None:
    """Write one web page, which works offline, with the answer and the reasons for it."""
    with Run(json=json, time_limit=time_limit) as run:
        reporting.check_path(output)
        study = run.load(files, reading)
        run.check_apart(output)
        result = reporting.report(
            study,
            title=title or f"Causal structure of {_name(files)}",
            whatif=whatif or None,
            reasons_time=reasons_time,
            estimate=estimate,
            **vars(varying),
            **run.resampling(resampling),
            **run.keywords(solving),
        )
        suggest = copy(run.page).command
        run.page.flags = dict(run.page.flags)
        run.remember(engine=solving.engine, bootstrap=resampling.bootstrap, seed=resampling.seed, title=title)
        scenarios = [f"--whatif={text}" for text in whatif or ()] + [
            f"--move={name}" for name in varying.move or ()
        ]
        scenarios += ["--sweep"] * varying.sweep + ["--common-findings"] * varying.common_findings
        longer = [] if reasons_time is None else [f"--reasons-time={reasons_time:g}"]
        command = run.page.command(
            "report", "-o", output.name, *scenarios, *longer, *["--estimate"] * estimate
        )
        run.finish(reporting.written(replace(result, _command=command, _suggest=suggest), output), show)


def _name(files: list[Path]) -> str:
    """Name a study after its files, or after its folder if the file is just `study.toml`."""
    return ", ".join(file.absolute().parent.name if file.stem == "study" else file.stem for file in files)
