"""The arguments and options that commands share, so that each is spelt and explained once."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from tasp.exact.engine import EngineName
from tasp.exact.problem import RepairScope as RepairName


class EngineChoice(StrEnum):
    ASP = "asp"
    SAT = "sat"


class RepairChoice(StrEnum):
    DEFAULT = "default"
    ALL = "all"


def engine_name(choice: EngineChoice | None) -> EngineName | None:
    return None if choice is None else choice.value


def repair_name(choice: RepairChoice | None) -> RepairName:
    return "default" if choice is None else choice.value


option = partial(typer.Option, show_default=False)


Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILES", help="One study file (.toml), or one data file per dataset.", show_default=False
    ),
]
Tiers = Annotated[
    str | None,
    option(
        "--tiers",
        metavar="TIERS",
        help='The time order, like "sex,age < bmi_7 < bmi_40". Overrides the study file.',
    ),
]
NoTiers = Annotated[bool, option("--no-tiers", help="Drop the study file's tiers.")]
Alpha = Annotated[
    float | None,
    option("--alpha", metavar="LEVEL", help="The significance level of the tests."),
]
Test = Annotated[
    str | None,
    option("--test", metavar="NAME", help="The test of independence; auto goes by column type."),
]

TimeLimit = Annotated[
    float | None,
    option(
        "--time-limit",
        metavar="SECONDS",
        help="Stop then with a partial answer, as Ctrl-C does.",
    ),
]
Engine = Annotated[
    EngineChoice | None,
    option("--engine", case_sensitive=False, help="The solver. Both give the same answer."),
]
Repair = Annotated[
    RepairChoice | None,
    option(
        "--repair",
        case_sensitive=False,
        help="With all, a conflict may also join pairs that a test separated. Far slower.",
    ),
]
Slack = Annotated[
    float,
    option("--slack", metavar="W", help="Also admit graphs within weight W of the least cost."),
]
Jobs = Annotated[
    int | None,
    option("--jobs", "-j", metavar="N", help="The cores to use; all by default."),
]

Json = Annotated[bool, option("--json", help="Print one JSON document.")]
Output = Annotated[
    Path | None,
    option(
        "--output",
        "-o",
        metavar="FILE",
        help="Also save the answer, in the format that the name ends in: .svg, .png, .json, .dot, ...",
    ),
]
Format = Annotated[
    str | None,
    option("--format", metavar="NAME", help="The format of -o, whatever the file's name."),
]
Count = Annotated[bool, option("--count", help="Only count.")]
Limit = Annotated[int | None, option("--limit", metavar="N", help="Stop after the first N.")]

Bootstrap = Annotated[
    int | None,
    option(
        "--bootstrap",
        metavar="N",
        help="Rate each claim by N solves of a random half of the rows.",
    ),
]
Seed = Annotated[int, option("--seed", metavar="S", help="Seeds the bootstrap; 0 by default.")]
Scheduler = Annotated[
    str | None,
    option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
]
Checkpoint = Annotated[
    Path | None,
    option(
        "--checkpoint",
        metavar="FILE",
        help="Keep finished work here, not in the cache folder.",
    ),
]
