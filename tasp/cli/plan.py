"""`tasp plan`."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import tasp
from tasp.cli import options
from tasp.cli.explain import files_and_claim
from tasp.cli.options import option
from tasp.cli.run import Run
from tasp.errors import InputError
from tasp.output.text.plan import show

Arguments = Annotated[
    list[str],
    typer.Argument(
        metavar='FILES "CLAIM"',
        show_default=False,
        help="One study file or some data files, then a claim in quotes as for explain: 'A causes B'.",
    ),
]
Measure = Annotated[
    list[str] | None,
    option("--measure", metavar="VARIABLE...", help="Judge a dataset of these. Without it, search for one."),
]
Randomise = Annotated[
    list[str] | None,
    option(
        "--randomise", "--randomize", metavar="VARIABLE...", help="Judge a trial that sets these at random."
    ),
]
Unmeasurable = Annotated[
    list[str] | None, option("--unmeasurable", metavar="VARIABLE...", help="Leave these out of the search.")
]
Cost = Annotated[
    list[str] | None,
    option("--cost", metavar="VARIABLE=COST...", help="What measuring it costs; 1 by default."),
]
MaxVariables = Annotated[
    int | None, option("--max-variables", metavar="K", help="Search only sets of at most K variables.")
]
_LISTS = ("--measure", "--randomise", "--randomize", "--unmeasurable", "--cost", "--adjust")


class WithLists(TyperCommand):
    """Reads `--measure A B` as `--measure A --measure B`, which is all that typer knows."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words: list[str] = []
        flag = None
        for word in args:
            if word.startswith("-"):
                flag = next((name for name in _LISTS if word.partition("=")[0] == name), None)
            elif flag is not None and words[-1] != flag:
                words.append(flag)
            words.append(word)
        return super().parse_args(ctx, words)


def plan(
    arguments: Arguments,
    reading: options.Reading,
    answering: options.Answering,
    solving: options.Solving,
    measure: Measure = None,
    randomise: Randomise = None,
    unmeasurable: Unmeasurable = None,
    cost: Cost = None,
    max_variables: MaxVariables = None,
) -> None:
    """Say what a new dataset must measure to settle a claim, or whether a proposed one would."""
    files, claim = files_and_claim(arguments, "plan")
    if claim is None:
        raise InputError('Give the study, then a claim in quotes: tasp plan study.toml "A causes B"')
    costs = _costs(cost or ())
    with Run(**vars(answering)) as run:
        study = run.load(files, reading)
        own: dict[str, Any] = {
            "unmeasurable": unmeasurable or (),
            "randomise": randomise or (),
            "cost": costs,
            "max_variables": max_variables,
        }
        run.finish(tasp.plan(study, claim, measure=measure, **own, **run.keywords(solving)), show)


def _costs(entries: Sequence[str]) -> dict[str, float]:
    costs = {}
    for entry in entries:
        name, _, price = entry.rpartition("=")
        try:
            costs[name] = float(price if name else "")
        except ValueError:
            raise InputError(f"Cannot read the cost {entry!r}. Write it like --cost mri=20 bmi=0.5") from None
    return costs
