"""`tasp refine`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from tasp.cli import options
from tasp.cli.run import Run
from tasp.commands.refine import refine as refinement
from tasp.errors import InputError
from tasp.exact.settings import SMALLEST_EFFECT, EngineName
from tasp.output.text.refine import show
from tasp.study.files.graphs import holds_graph

Arguments = Annotated[
    list[str],
    typer.Argument(
        metavar="STUDY DIAGRAM...",
        show_default=False,
        help="One study file or some data files, then each diagram: a file, or dagitty text in quotes.",
    ),
]
TableName = Annotated[
    str | None, options.option("--table", metavar="NAME", help="The table to save: tests or changes.")
]


def refine(
    arguments: Arguments,
    reading: options.Reading,
    answering: options.Answering,
    table: TableName = None,
    smallest_effect: float = SMALLEST_EFFECT,
    engine: EngineName | None = None,
    jobs: options.Jobs = None,
) -> None:
    """Test your own diagram against all the datasets, and mend it with the fewest changes."""
    if len(arguments) < 2:
        raise InputError("Give the study, then a diagram: tasp refine study.toml diagram.txt")
    count = 1
    while (
        not arguments[0].lower().endswith(".toml")
        and count < len(arguments) - 1
        and _is_data(arguments[count])
    ):
        count += 1
    files, diagrams = arguments[:count], arguments[count:]
    if answering.output and answering.output.suffix.lower() == ".txt" and not answering.format:
        answering = replace(answering, format="dagitty")
    with Run(**vars(answering), table=table) as run:
        study = run.load([Path(file) for file in files], reading, others=list(map(Path, diagrams)))
        run.remember(smallest_effect=smallest_effect != SMALLEST_EFFECT and smallest_effect)
        result = refinement(
            study,
            *diagrams,
            smallest_effect=smallest_effect,
            engine=engine,
            time_limit=run.time_left,
            jobs=jobs,
            progress=run.progress,
        )
        run.finish(result, show)


def _is_data(argument: str) -> bool:
    try:
        return os.path.isfile(argument) and not holds_graph(Path(argument))
    except InputError:
        return True
