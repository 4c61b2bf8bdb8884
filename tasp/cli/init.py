"""`tasp init`."""

from pathlib import Path
from typing import Annotated

import typer

import tasp
from tasp.cli import options
from tasp.cli.run import Run, print_json
from tasp.result import FORMAT_VERSION
from tasp.shell import shell_line


def init(
    files: Annotated[list[Path], typer.Argument(help="Data files, tables of statements or graphs.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The study file to write; - prints it.")
    ] = Path("study.toml"),
    force: Annotated[bool, typer.Option("--force", help="Replace the study file if it exists.")] = False,
    json: options.Json = False,
) -> None:
    """Write a commented study file to start from."""
    target = None if str(output) == "-" else output
    with Run() as run:
        text = tasp.init(files, target, force=force)
        if json:
            file = target and str(target)
            print_json({"format": FORMAT_VERSION, "status": "complete", "file": file, "text": text})
        elif target is None:
            print(text, end="")
        else:
            run.page.text(
                f"Wrote {target}. Open it, check its comments, and put the variables in tiers.", indent=0
            )
            run.page.next_steps([("Then solve it", shell_line("tasp", "solve", target))])
