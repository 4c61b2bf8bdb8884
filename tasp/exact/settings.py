"""The settings of a solve, which travel as one value and are checked once."""

from dataclasses import dataclass, field
from math import isfinite
from typing import Literal, TypeAlias, get_args

from tasp.errors import InputError, suggestion

EngineName: TypeAlias = Literal["asp", "sat"]
RepairScope: TypeAlias = Literal["default", "all"]

SMALLEST_EFFECT = 0.1
"""A partial correlation that explains 1% of the variance, and the least that Cohen (1988) calls small."""


@dataclass(frozen=True)
class Settings:
    """Two values are equal if they give the same answer, so the engine is not compared."""

    engine: EngineName | None = field(default=None, compare=False)
    """None leaves the choice to the query."""
    repair: RepairScope = "default"
    slack: float = 0
    firm: bool = False
    """Reason from the firm findings alone."""
    smallest_effect: float = SMALLEST_EFFECT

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
    def engine_name(self) -> EngineName:
        return self.engine or "sat"
