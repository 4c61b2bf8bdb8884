"""`tasp check`."""

from typing import Annotated

import typer

import tasp
from tasp.cli import options
from tasp.cli.run import Run
from tasp.cli.tiod import AsPrinted
from tasp.errors import InputError
from tasp.exact.settings import RepairScope
from tasp.output.text.check import show

Sample = Annotated[
    int | None,
    typer.Option(
        "--sample", metavar="N", help="Follow N classes and N branches of tIOD, where it cannot be run whole."
    ),
]
Seed = Annotated[int | None, typer.Option("--seed", metavar="S", help="Seeds the sample; 0 by default.")]


def check(
    files: options.Files,
    reading: options.Reading,
    as_printed: AsPrinted = False,
    sample: Sample = None,
    seed: Seed = None,
    time_limit: options.TimeLimit = None,
    repair: RepairScope = "default",
    jobs: options.Jobs = None,
    json: options.Json = False,
) -> None:
    """Compare both exact engines with tFCI or tIOD, and name each difference."""
    with Run(json=json, time_limit=time_limit) as run:
        if seed is not None and sample is None:
            raise InputError("--seed picks a sample. Add --sample N, or drop it.")
        study = run.load(files, reading)
        result = tasp.check(
            study,
            as_printed=as_printed,
            sample=sample,
            seed=seed or 0,
            repair=repair,
            jobs=jobs,
            time_limit=run.time_left,
            progress=run.progress,
        )
        run.finish(result, show, differs=bool(result.differences))
