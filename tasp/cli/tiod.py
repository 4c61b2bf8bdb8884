"""`tasp tiod`."""

from typing import Annotated

import typer

import tasp
from tasp.cli import options
from tasp.cli.run import Run
from tasp.cli.tfci import Simple
from tasp.output.text.tiod import show

AsPrinted = Annotated[
    bool,
    typer.Option(
        "--as-printed",
        help="Run tIOD with the paper's criterion (iv) and removable edges, which can give a wrong list.",
    ),
]


def tiod(
    files: options.Files,
    reading: options.Reading,
    answering: options.Answering,
    simple: Simple = False,
    as_printed: AsPrinted = False,
) -> None:
    """Run tiered IOD on overlapping datasets. With --no-tiers it is IOD."""
    with Run(**vars(answering)) as run:
        study = run.load(files, reading)
        result = tasp.tiod(
            study, simple=simple, as_printed=as_printed, time_limit=run.time_left, progress=run.progress
        )
        run.finish(result, show)
