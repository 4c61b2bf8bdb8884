"""`tasp report`."""

from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from tasp.cli import options
from tasp.cli.run import Run
from tasp.commands import report as reporting
from tasp.errors import InputError
from tasp.output.text.report import show

_SUGGESTION_SECONDS = 30.0
"""On a wide table the suggestion may never end. JSON, a bootstrap or a time limit lifts this bound."""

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
Effect = Annotated[
    list[str] | None,
    options.option("--effect", metavar="X Y", help="Add the effect of X on Y; may be repeated."),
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
    effect: Effect = None,
    estimate: Estimate = False,
    time_limit: options.TimeLimit = None,
    json: options.Json = False,
) -> None:
    """Write one web page, which works offline, with the answer and the reasons for it."""
    files, pairs = _files_and_pairs(files, effect or [])
    with Run(json=json, time_limit=time_limit) as run:
        reporting.check_path(output)
        study = run.load(files, reading)
        run.check_apart(output)
        patient = json or resampling.bootstrap is not None or time_limit is not None
        result = reporting.report(
            study,
            title=title or f"Causal structure of {_name(files)}",
            whatif=whatif or None,
            reasons_time=reasons_time,
            suggestion_time=None if patient else _SUGGESTION_SECONDS,
            effect=pairs,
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
        more = [word for pair in pairs for word in ("--effect", *pair)] + ["--estimate"] * estimate
        command = run.page.command("report", "-o", output.name, *scenarios, *longer, *more)
        run.finish(reporting.written(replace(result, _command=command, _suggest=suggest), output), show)


def _files_and_pairs(words: list[Path], exposures: list[str]) -> tuple[list[Path], list[tuple[str, str]]]:
    """Typer repeats no option of two values, so the Y of each `--effect X Y` arrives among the files."""
    places = [at for at, word in enumerate(words) if not word.is_file()][::-1][: len(exposures)][::-1]
    files = [word for at, word in enumerate(words) if at not in places]
    if len(places) < len(exposures) or not files:
        raise InputError(
            "Give the study, and each exposure with its outcome: tasp report study.toml --effect X Y"
        )
    return files, [(x, words[at].as_posix()) for x, at in zip(exposures, places, strict=True)]


def _name(files: list[Path]) -> str:
    """Name a study after its files, or after its folder if the file is just `study.toml`."""
    return ", ".join(file.absolute().parent.name if file.stem == "study" else file.stem for file in files)
