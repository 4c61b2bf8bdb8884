"""The options of the exact commands. Each is declared here alone, for Python and for the command line."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from math import isfinite
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar, get_args

from tasp.errors import InputError, suggestion

EngineName: TypeAlias = Literal["asp", "sat"]
RepairScope: TypeAlias = Literal["default", "all"]

SMALLEST_EFFECT = 0.1
"""A partial correlation that explains 1% of the variance, and the least that Cohen (1988) calls small."""


Command = TypeVar("Command", bound=Callable[..., object])


def _option(default: Any, help: str, metavar: str | None = None, *, compare: bool = True) -> Any:
    return field(default=default, compare=compare, metadata={"help": help, "metavar": metavar})


@dataclass(frozen=True)
class Settings:
    """Two values are equal if they give the same answer, so the engine is not compared."""

    engine: EngineName | None = _option(None, "The solver. Both give the same answer.", compare=False)
    repair: RepairScope = _option(
        "default", "With all, a conflict may also join pairs that a test separated. Slow on wide studies."
    )
    slack: float = _option(0, "Also admit graphs within weight W of the least cost.", "W")
    firm: bool = _option(False, "Reason only from findings with positive evidence, and repair nothing.")
    smallest_effect: float = _option(
        SMALLEST_EFFECT,
        f"A partial correlation shown to be below R counts as zero; {SMALLEST_EFFECT} by default.",
        "R",
    )

    def __post_init__(self) -> None:
        for what, chosen, known in (
            ("engine", self.engine_name, get_args(EngineName)),
            ("scope of repair", self.repair, get_args(RepairScope)),
        ):
            if chosen not in known:
                raise InputError(f"There is no {what} {chosen!r}. {suggestion(str(chosen), known)}")
        if not (isfinite(self.slack) and self.slack >= 0):
            raise InputError(f"The slack is {self.slack}. Give a weight of 0 or more.")
        if not 0 < self.smallest_effect < 1:
            raise InputError(
                f"The smallest effect is {self.smallest_effect}. "
                f"Give a partial correlation between 0 and 1, such as {SMALLEST_EFFECT}."
            )

    @property
    def shapes_suggestion(self) -> bool:
        """Whether an option is set that only the suggested answer heeds, so that the user must want that."""
        return bool(self.slack) or self.repair != "default"

    @property
    def engine_name(self) -> EngineName:
        return self.engine or "sat"


class Options(TypedDict, total=False):
    """The fields of `Settings` as keywords, for type checkers."""

    engine: EngineName | None
    repair: RepairScope
    slack: float
    firm: bool
    smallest_effect: float


def exact_command(function: Command) -> Command:
    """Show a function's `**options` as the keywords that they are, to `help` and to editors."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    keywords = [
        inspect.Parameter(f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default, annotation=f.type)
        for f in fields(Settings)
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *keywords])
    return function
