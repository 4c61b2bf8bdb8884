"""`tasp solve`."""

from enum import StrEnum
from typing import Annotated

import tasp
from tasp.cli import options
from tasp.cli.run import Run
from tasp.output.text.solve import show

TableChoice = StrEnum("TableChoice", ["edges", "causes", "findings"])
Table = Annotated[
    TableChoice | None, options.option("--table", case_sensitive=False, help="The table that -o writes.")
]


def solve(
    files: options.Files,
    reading: options.Reading,
    solving: options.Solving,
    resampling: options.Resampling,
    answering: options.Answering,
    table: Table = None,
) -> None:
    """Say which edges and causes are certain, which are open, and which are ruled out."""
    with Run(**vars(answering), table=table) as run:
        study = run.load(files, reading)
        result = tasp.solve(study, **run.resampling(resampling), **run.keywords(solving))
        run.finish(result, show)
