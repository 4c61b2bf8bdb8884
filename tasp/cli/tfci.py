"""`tasp tfci`."""

from typing import Annotated

import typer

import tasp
from tasp.cli import options
from tasp.cli.run import Run
from tasp.output.text.tfci import show

Simple = Annotated[bool, typer.Option("--simple", help="Return plain PAGs, not oriented by the tiers.")]


def tfci(
    files: options.Files, reading: options.Reading, answering: options.Answering, simple: Simple = False
) -> None:
    """Run tiered FCI on datasets with the same variables. With --no-tiers it is FCI."""
    with Run(**vars(answering)) as run:
        study = run.load(files, reading)
        run.finish(tasp.tfci(study, simple=simple, time_limit=run.time_left, progress=run.progress), show)
