"""The arguments and options that commands share, so that each is spelt and explained once."""

import inspect
from collections.abc import Callable
from dataclasses import Field, dataclass, fields, is_dataclass
from enum import StrEnum
from functools import partial, wraps
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

from tasp.exact.settings import Settings

option = partial(typer.Option, show_default=False)


Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILES", help="One study file (.toml), or one data file per dataset.", show_default=False
    ),
]
TimeLimit = Annotated[
    float | None,
    option("--time-limit", metavar="SECONDS", help="Stop then with a partial answer, as Ctrl-C does."),
]
Jobs = Annotated[int | None, option("--jobs", "-j", metavar="N", help="The cores to use; all by default.")]
Json = Annotated[bool, option("--json", help="Print one JSON document.")]
Suggested = Annotated[
    bool, option("--suggested", help="Also show what the tests suggest, which is far less sure.")
]
Count = Annotated[bool, option("--count", help="Only count.")]
Limit = Annotated[int | None, option("--limit", metavar="N", help="Stop after the first N.")]

Scheduler = Annotated[
    str | None, option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
Checkpoint = Annotated[
    Path | None,
    option("--checkpoint", metavar="FILE", help="Keep finished work here, not in the cache folder."),
]


@dataclass(frozen=True)
class Reading:
    """What overrides the study's files. All but `no_tiers` and `describe` are keywords of `Study`."""

    tiers: Annotated[
        str | None,
        option(
            "--tiers",
            metavar="TIERS",
            help='The time order, like "sex,age < bmi_7 < bmi_40". Overrides the study file.',
        ),
    ] = None
    no_tiers: Annotated[bool, option("--no-tiers", help="Drop the study file's tiers.")] = False
    alpha: Annotated[
        float | None, option("--alpha", metavar="LEVEL", help="The significance level of the tests.")
    ] = None
    test: Annotated[
        str | None,
        option("--test", metavar="NAME", help="The test of independence; auto goes by column type."),
    ] = None
    max_given: Annotated[
        int | None, option("--max-given", metavar="K", help="Condition on at most K variables in any test.")
    ] = None
    describe: Annotated[bool, option("--describe", help="Describe the data in full first.")] = False


@dataclass(frozen=True)
class Solving(Settings):
    """The keywords that all exact commands take."""

    jobs: Jobs = None


@dataclass(frozen=True)
class Resampling:
    """The bootstrap, and where its replicates run."""

    bootstrap: Annotated[
        int | None,
        option("--bootstrap", metavar="N", help="Rate each claim by N solves of a random half of the rows."),
    ] = None
    seed: Annotated[int, option("--seed", metavar="S", help="Seeds the bootstrap; 0 by default.")] = 0
    executor: Scheduler = None
    checkpoint: Checkpoint = None


@dataclass(frozen=True)
class Varying:
    """The scenarios that are made from the study's own tiers."""

    move: Annotated[
        list[str] | None,
        option("--move", metavar="VARIABLE", help="Try it in and between all tiers. Repeatable."),
    ] = None
    sweep: Annotated[bool, option("--sweep", help="Try each single move, and each merge of tiers.")] = False
    common_findings: Annotated[
        bool, option("--common-findings", help="Test once, with no tiers, so that costs can be compared.")
    ] = False


@dataclass(frozen=True)
class Answering:
    """When the answer is due, and where it goes: the keywords of `Run`."""

    time_limit: TimeLimit = None
    json: Json = False
    output: Annotated[
        Path | None,
        option("--output", "-o", metavar="FILE", help="Also save the answer: .svg, .png, .docx, .json, ..."),
    ] = None
    format: Annotated[str | None, option("--format", metavar="NAME", help="The format of -o.")] = None
    size: Annotated[
        str | None, option("--size", metavar="SIZE", help="Of a picture: 170mm wide, or within 6.5x4in.")
    ] = None


def _flag(setting: Field[Any]) -> Any:
    """Return a field of `Settings` as typer wants it. A choice of words may be given in any case."""
    kind: Any = setting.type
    for part in (kind, *get_args(kind)):
        if get_origin(part) is Literal:
            choice: Any = StrEnum(setting.name, get_args(part))  # type: ignore[misc]
            kind = choice | None
    name = "--" + setting.name.replace("_", "-")
    return Annotated[kind, option(name, case_sensitive=False, **setting.metadata)]


def spread(command: Callable[..., None]) -> Callable[..., None]:
    """Offer typer each field of a parameter that is a dataclass, and hand the command one value.

    A parameter with the name of a setting becomes that setting's flag.
    """
    own = inspect.signature(command).parameters
    kinds: dict[str, Any] = {name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)}
    groups = {name: inspect.signature(kind).parameters for name, kind in kinds.items()}
    settings = {setting.name: _flag(setting) for setting in fields(Settings)}

    @wraps(command)
    def run(**flags: Any) -> None:
        flags |= {name: v.value for name, v in flags.items() if name in settings and isinstance(v, StrEnum)}
        for name, members in groups.items():
            flags[name] = kinds[name](*map(flags.pop, members))
        command(**flags)

    flat = [
        p.replace(kind=p.KEYWORD_ONLY, annotation=settings.get(p.name, p.annotation))
        for name in own
        for p in groups.get(name, {name: own[name]}).values()
    ]
    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in flat}
    return run
