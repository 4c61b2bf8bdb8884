"""`tasp adjust`."""

from pathlib import Path
from typing import Annotated

import typer

import tasp
from tasp.cli import options
from tasp.cli.run import Run
from tasp.errors import InputError
from tasp.output.text.adjust import show

Arguments = Annotated[
    list[str],
    typer.Argument(
        metavar="FILES X Y",
        show_default=False,
        help="One study file or some data files, then the exposure and the outcome.",
    ),
]


def adjust(
    arguments: Arguments, reading: options.Reading, answering: options.Answering, solving: options.Solving
) -> None:
    """Give the sets to adjust for that are valid in every solution, for the effect of X on Y."""
    if len(arguments) < 3:
        raise InputError("Give the study, then the exposure and the outcome: tasp adjust study.toml X Y")
    *files, x, y = arguments
    with Run(**vars(answering)) as run:
        study = run.load([Path(file) for file in files], reading)
        run.finish(tasp.adjust(study, x, y, **run.keywords(solving)), show)
