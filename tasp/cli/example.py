"""`tasp example`."""

from pathlib import Path
from typing import Annotated

import typer

from tasp.cli import options
from tasp.cli.run import Run, print_json
from tasp.commands.example import EXAMPLES, copy_example
from tasp.result import FORMAT_VERSION
from tasp.shell import shell_line


def example(
    name: Annotated[str | None, typer.Argument(help="The example to copy; none lists them.")] = None,
    folder: Annotated[Path | None, typer.Argument(help="Where to put it; by default, ./NAME.")] = None,
    json: options.Json = False,
) -> None:
    """List the examples that come with tasp, or copy one into a folder."""
    folder = folder or Path(name or "")
    files = [] if name is None else copy_example(name, folder)
    with Run() as run:
        if json:
            body = {"files": list(map(str, files))} if files else {"examples": EXAMPLES}
            print_json({"format": FORMAT_VERSION, "status": "complete", **body})
        elif files:
            study = next(file for file in files if file.name in ("study.toml", "example-2.toml"))
            run.page.flow([file.name for file in files], label=f"{folder} now holds:", indent=0)
            run.page.next_steps([("Solve it", shell_line("tasp", "solve", study))])
        else:
            run.page.heading("Examples")
            run.page.table(EXAMPLES.items())
            run.page.next_steps([("Copy one into a folder of its name", "tasp example nhefs")])
