"""`tasp effect`."""

import atexit
import gc
from pathlib import Path
from typing import Annotated

import typer

from tasp.cli import options
from tasp.cli.options import option
from tasp.cli.run import Run
from tasp.commands.effect import effect as total_effect
from tasp.errors import InputError
from tasp.output.effect_files import check_holds_effect
from tasp.output.text.effect import show

Arguments = Annotated[
    list[str],
    typer.Argument(
        metavar="FILES X Y",
        show_default=False,
        help="One study file or some data files, then X and Y, unless a diagram marks them.",
    ),
]
Diagram = Annotated[
    Path | None,
    option("--diagram", metavar="FILE", help="Adjust as this diagram requires, such as dagitty's."),
]
Adjust = Annotated[
    list[str] | None, option("--adjust", metavar="VARIABLE...", help='Adjust for these; "" for nothing.')
]
Reference = Annotated[
    str | None, option("--reference", metavar="LEVEL", help="Set the other levels of X against this one.")
]


def effect(
    arguments: Arguments,
    reading: options.Reading,
    answering: options.Answering,
    diagram: Diagram = None,
    adjust: Adjust = None,
    reference: Reference = None,
) -> None:
    """Estimate the effect of X on Y, with what it assumes and how far it can be wrong."""
    marked = diagram is not None and all(Path(word).is_file() for word in arguments[1:])
    if len(arguments) < 3 and not marked:
        raise InputError("Give the study, then the exposure and the outcome: tasp effect study.toml X Y")
    files, ends = (arguments, []) if marked else (arguments[:-2], arguments[-2:])
    # With statsmodels loaded, Python's last search for garbage would take a sixth of the whole run.
    atexit.register(gc.freeze)
    with Run(**vars(answering)) as run:
        if run.output is not None:
            check_holds_effect(run.output, str(run.format))
        study = run.load([Path(file) for file in files], reading, others=[diagram] if diagram else [])
        result = total_effect(
            study,
            *ends,
            diagram=diagram,
            adjust=None
            if adjust is None
            else [name for word in adjust for name in _names(word, study.variables)],
            reference=reference,
            time_limit=run.time_left,
            progress=run.progress,
        )
        run.finish(result, show)


def _names(word: str, variables: tuple[str, ...]) -> list[str]:
    return [word] if word in variables else [name.strip() for name in word.split(",") if name.strip()]
