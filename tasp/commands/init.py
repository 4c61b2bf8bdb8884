"""`init`: a commented study file to start from."""

import os
from collections.abc import Iterable
from pathlib import Path

from tasp.atomic import write_text
from tasp.errors import InputError
from tasp.study.sources import PathLike, as_list


def init(
    files: PathLike | Iterable[PathLike], output: PathLike | None = "study.toml", *, force: bool = False
) -> str:
    """Write a commented study file for some data files, and return its text.

    An existing `output` is replaced only with `force`. With `output=None`, nothing is written.
    A file that needs an option before it can be read is listed with that problem, which is also logged.

    >>> "[datasets.clinic]" in tasp.init("nhefs/clinic.csv", None)
    True
    """
    from tasp.study.starter_text import starter_text  # imports numpy

    paths = [Path(file) for file in as_list(files)]
    if not paths:
        raise InputError("Name at least one data file, like: tasp init cohort.csv")
    if output is not None and os.path.lexists(output):
        if any(path.exists() and os.path.exists(output) and path.samefile(output) for path in paths):
            raise InputError(f"Writing {output} would replace an input. Choose another name.")
        if not force:
            raise InputError(f"{output} exists already. Choose another name, or replace it with --force.")
    text = starter_text(paths, Path(output).parent if output is not None else Path())
    if output is not None:
        write_text(Path(output), text)
    return text
