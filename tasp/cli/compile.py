"""`tasp compile`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from tasp.atomic import check_writable, write_text
from tasp.budget import Status
from tasp.cli import options
from tasp.cli.messages import inform, warn
from tasp.cli.run import Run
from tasp.exact import program
from tasp.output.text.page import Page


class Language(StrEnum):
    ASP = "asp"
    DIMACS = "dimacs"


_SUFFIXES = {".cnf": Language.DIMACS, ".dimacs": Language.DIMACS, ".lp": Language.ASP}

ProgramFile = Annotated[
    Path | None, options.option("--output", "-o", metavar="FILE", help="Write the program here.")
]
ProgramFormat = Annotated[
    Language | None,
    options.option(
        "--format", case_sensitive=False, help="By default asp, or dimacs with --engine sat or a .cnf output."
    ),
]


def compile(
    files: options.Files,
    tiers: options.Tiers = None,
    no_tiers: options.NoTiers = False,
    alpha: options.Alpha = None,
    test: options.Test = None,
    time_limit: options.TimeLimit = None,
    engine: options.Engine = None,
    repair: options.Repair = None,
    slack: options.Slack = 0,
    jobs: options.Jobs = None,
    json: options.Json = False,
    output: ProgramFile = None,
    format: ProgramFormat = None,
) -> None:
    """Write the whole program, for plain clingo or a SAT solver."""
    language = format or _SUFFIXES.get(output.suffix.lower() if output else "")
    as_clauses = language is Language.DIMACS if language else engine is options.EngineChoice.SAT

    def show(page: Page, result: program.Program) -> None:
        if output is None:
            sys.stdout.write(result.text or "")

    with Run(json=json, time_limit=time_limit) as run:
        if output is not None:
            check_writable(output)
        study = run.load(files, tiers=tiers, no_tiers=no_tiers, alpha=alpha, test=test)
        if output is not None:
            run.check_apart(output)
        result = program.compile(
            study,
            format="dimacs" if as_clauses else "asp",
            engine=options.engine_name(engine),
            repair=options.repair_name(repair),
            slack=slack,
            jobs=jobs,
            time_limit=run.time_left,
            progress=run.progress,
        )
        run.progress.close()
        if output is not None and result.text is not None:
            write_text(output, result.text)
            inform(f"Wrote {output}")
        if result.status is Status.INCONSISTENT:
            warn("No graph fits the study, so the program has no model.")
        run.finish(result, show)
