"""`tasp compile`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import tasp
from tasp.atomic import check_writable, write_text
from tasp.budget import Status
from tasp.cli import options
from tasp.cli.messages import inform, warn
from tasp.cli.run import Run
from tasp.output.text.page import Page

LanguageChoice = StrEnum("LanguageChoice", ["ASP", "DIMACS"])
_SUFFIXES = {".cnf": LanguageChoice.DIMACS, ".dimacs": LanguageChoice.DIMACS, ".lp": LanguageChoice.ASP}

ProgramFile = Annotated[
    Path | None, options.option("--output", "-o", metavar="FILE", help="Write the program here.")
]
ProgramFormat = Annotated[
    LanguageChoice | None,
    options.option(
        "--format", case_sensitive=False, help="By default asp, or dimacs with --engine sat or a .cnf output."
    ),
]


def compile(
    files: options.Files,
    reading: options.Reading,
    solving: options.Solving,
    time_limit: options.TimeLimit = None,
    json: options.Json = False,
    output: ProgramFile = None,
    format: ProgramFormat = None,
) -> None:
    """Write the whole program, for plain clingo or a SAT solver."""
    language = format or _SUFFIXES.get(output.suffix.lower() if output else "")
    as_clauses = language is LanguageChoice.DIMACS if language else solving.engine == "sat"

    def show(page: Page, result: tasp.Program) -> None:
        if output is None:
            sys.stdout.write(result.text or "")

    with Run(json=json, time_limit=time_limit) as run:
        if output is not None:
            check_writable(output)
        study = run.load(files, reading, aside=True)
        if output is not None:
            run.check_apart(output)
        result = tasp.compile(study, format="dimacs" if as_clauses else "asp", **run.keywords(solving))
        run.progress.close()
        if output is not None and result.text is not None:
            write_text(output, result.text)
            inform(f"Wrote {output}")
        if result.status is Status.INCONSISTENT:
            warn("No graph fits the study, so the program has no model.")
        run.finish(result, show)
