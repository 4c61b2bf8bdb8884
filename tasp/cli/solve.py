"""`tasp solve`."""

import sys
from contextlib import suppress
from enum import StrEnum
from typing import Annotated

import tasp
from tasp.cli import options
from tasp.cli.run import Run
from tasp.exact.consensus import Consensus
from tasp.output.text.solve import show, show_beginning, show_ending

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
    """Say which edges and causes are firm, which are suggested, and which are open."""
    with Run(**vars(answering), table=table) as run:
        study = run.load(files, reading)
        begun: list[Consensus] = []

        def begin(firm: Consensus) -> None:
            run.progress.clear()
            # A reader that closes the pipe early does not cost the user the file.
            with suppress(*[BrokenPipeError] * (run.output is not None)):
                show_beginning(run.page, firm)
                sys.stdout.flush()
                begun.append(firm)

        result = tasp.solve(
            study, on_firm=None if run.json else begin, **run.resampling(resampling), **run.keywords(solving)
        )
        run.finish(result, show_ending if begun else show)
