"""`tasp summarise`."""

from pathlib import Path
from typing import Annotated

from tasp.cli import options
from tasp.cli.run import Run
from tasp.commands import summarise as command
from tasp.output.text.summarise import show

Folder = Annotated[Path, options.option("--output", "-o", metavar="FOLDER", help="Write the files here.")]
Force = Annotated[bool, options.option("--force", help="Replace files that exist.")]


def summarise(
    files: options.Files,
    output: Folder,
    reading: options.Reading,
    force: Force = False,
    json: options.Json = False,
) -> None:
    """Write summaries that can be shared and solved in place of the rows."""
    with Run(json=json) as run:
        study = run.load(files, reading)
        run.finish(command.summarise(study, output, force=force, progress=run.progress), show)
