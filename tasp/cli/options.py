"""The arguments and options that commands share, so that each is spelt and explained once."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from tasp.exact.engine import EngineName
from tasp.exact.problem import Repair as RepairName

_STUDY, _SOLVING, _OUTPUT, _MANY = "Study", "Solving", "Output", "Many solves"


class EngineChoice(StrEnum):
    ASP = "asp"
    SAT = "sat"


class RepairChoice(StrEnum):
    DEFAULT = "default"
    ALL = "all"


def engine_name(choice: EngineChoice | None) -> EngineName | None:
    return None if choice is None else cast(EngineName, choice.value)


def repair_name(choice: RepairChoice | None) -> RepairName:
    return "default" if choice is None else cast(RepairName, choice.value)


def _option(*names: str, panel: str, help: str, metavar: str | None = None, **settings: Any) -> Any:
    return typer.Option(
        *names, metavar=metavar, help=help, rich_help_panel=panel, show_default=False, **settings
    )


Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILES...", help="One study file (.toml), or one data file per dataset.", show_default=False
    ),
]
Tiers = Annotated[
    str | None,
    _option(
        "--tiers",
        metavar="TIERS",
        panel=_STUDY,
        help='The time order, like "sex,age < bmi_7 < bmi_40". Overrides the study file.',
    ),
]
NoTiers = Annotated[bool, _option("--no-tiers", panel=_STUDY, help="Drop the study file's tiers.")]
Alpha = Annotated[
    float | None,
    _option("--alpha", metavar="LEVEL", panel=_STUDY, help="The significance level of the tests."),
]
Test = Annotated[
    str | None,
    _option(
        "--test", metavar="NAME", panel=_STUDY, help="The test of independence; auto goes by column type."
    ),
]

TimeLimit = Annotated[
    float | None,
    _option(
        "--time-limit",
        metavar="SECONDS",
        panel=_SOLVING,
        help="Stop then with a partial answer, as Ctrl-C does.",
    ),
]
Engine = Annotated[
    EngineChoice | None,
    _option("--engine", panel=_SOLVING, case_sensitive=False, help="The solver. Both give the same answer."),
]
Repair = Annotated[
    RepairChoice | None,
    _option(
        "--repair",
        panel=_SOLVING,
        case_sensitive=False,
        help="With all, a conflict may also join pairs that a test separated. Far slower.",
    ),
]
Slack = Annotated[
    float,
    _option(
        "--slack", metavar="W", panel=_SOLVING, help="Also admit graphs within weight W of the least cost."
    ),
]
Jobs = Annotated[
    int | None,
    _option("--jobs", "-j", metavar="N", panel=_SOLVING, help="The cores to use; all by default."),
]

Json = Annotated[bool, _option("--json", panel=_OUTPUT, help="Print one JSON document.")]
Output = Annotated[
    Path | None,
    _option(
        "--output",
        "-o",
        metavar="FILE",
        panel=_OUTPUT,
        help="Also save the answer, in the format that the name ends in: .svg, .png, .json, .dot, ...",
    ),
]
Format = Annotated[
    str | None,
    _option("--format", metavar="NAME", panel=_OUTPUT, help="The format of -o, whatever the file's name."),
]
Count = Annotated[bool, _option("--count", panel=_OUTPUT, help="Only count.")]
Limit = Annotated[int | None, _option("--limit", metavar="N", panel=_OUTPUT, help="Stop after the first N.")]

Bootstrap = Annotated[
    int | None,
    _option(
        "--bootstrap",
        metavar="N",
        panel=_MANY,
        help="Rate each claim by N solves of a random half of the rows.",
    ),
]
Seed = Annotated[int, _option("--seed", metavar="S", panel=_MANY, help="Seeds the bootstrap; 0 by default.")]
Scheduler = Annotated[
    str | None,
    _option("--scheduler", metavar="ADDRESS", panel=_MANY, help="Run on the Dask cluster at this address."),
]
Checkpoint = Annotated[
    Path | None,
    _option(
        "--checkpoint",
        metavar="FILE",
        panel=_MANY,
        help="Keep finished work here, not in the cache folder.",
    ),
]
