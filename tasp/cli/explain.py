"""`tasp explain`."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import tasp
from tasp.cli import options
from tasp.cli.run import Run
from tasp.errors import InputError
from tasp.output.text.explain import show

Arguments = Annotated[
    list[str],
    typer.Argument(
        metavar='FILES ["CLAIM"]',
        show_default=False,
        help="One study file or some data files, then a claim in quotes: 'A --> B', 'A <-> B', "
        "'A o-> B', 'A adjacent B', 'A not adjacent B', 'A causes B' or 'A does not cause B'.",
    ),
]

_FILE_NAME = re.compile(r"[^<>←→↔]*\.[A-Za-z]\w*")
_WORDED_LINK = re.compile(r"\s(\w*causes?|\w*adjacent|none|o-o)\s", re.IGNORECASE)


def explain(
    arguments: Arguments, reading: options.Reading, answering: options.Answering, solving: options.Solving
) -> None:
    """Give the reasons for a claim, or a solution in which it fails; with no claim, the conflicts."""
    files, claim = files_and_claim(arguments)
    with Run(**vars(answering)) as run:
        study = run.load(files, reading)
        result = tasp.explain(study, claim, **run.keywords(solving))
        run.finish(result, show)


def files_and_claim(arguments: Sequence[str], command: str = "explain") -> tuple[list[Path], str | None]:
    """Tell the files from the claim. A lone argument is a file, whatever it looks like."""
    claims = [word for word in arguments if len(arguments) > 1 and not _is_file(word)]
    if len(claims) > 1 or len(claims) == len(arguments):
        raise InputError(
            f"There is no file {claims[0]!r}, and only one claim can be taken at a time. "
            f'Put the claim in quotes, after the files: tasp {command} study.toml "A --> B"'
        )
    return [Path(word) for word in arguments if word not in claims], next(iter(claims), None)


def _is_file(word: str) -> bool:
    """A mistyped file counts too, so that it is reported as missing and not as a bad claim."""
    return os.path.isfile(word) or bool(_FILE_NAME.fullmatch(word) and not _WORDED_LINK.search(word))
