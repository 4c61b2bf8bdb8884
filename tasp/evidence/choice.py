"""The model that suits an exposure and an outcome, and the regression that each dataset can give."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from tasp.errors import InputError, suggestion
from tasp.evidence.regression.fit import Fit, Measure, Model
from tasp.evidence.regression.parts import Part
from tasp.evidence.source import Column, Source
from tasp.evidence.sources import sources_of
from tasp.study.datasets import ColumnType
from tasp.study.names import folded, known_as
from tasp.study.study import Study

_UNEXPOSED = ("control", "never", "no", "none", "normal", "placebo", "unexposed", "untreated")
"""Among levels that are in the order of the alphabet, one with such a name is the reference."""


class Regression(Protocol):
    source: Source

    def measure(self, y: str) -> Measure:
        """Return what its effects on a variable are."""

    def has_unit(self, name: str) -> bool: ...

    def complete(self, names: Sequence[str]) -> int:
        """Return the number of rows that have all these variables."""

    def fit(self, model: Model, *, checked: bool = False) -> Fit:
        """Raises `Unfit`. Only a fit that is `checked` looks for overlap, curves and uneven hazards."""

    def part(self, model: Model, names: tuple[str, ...]) -> Part:
        """Raises `Unfit`."""


class Choice(NamedTuple):
    model: Model
    contrasts: tuple[str, ...]
    scale: str
    """What the effect counts, where that is not the outcome's own unit."""
    regressions: tuple[Regression, ...]
    with_both: tuple[Regression, ...]
    obstacle: str


def _reference(x: str, column: Column, levels: Sequence[str], named: str | None) -> str:
    if named is None:
        unordered = column.type == ColumnType.CATEGORICAL
        return next((level for level in levels if unordered and folded(level) in _UNEXPOSED), levels[0])
    if (level := known_as(str(named), levels)) not in levels:
        raise InputError(f"{x!r} has no level {named!r}. {suggestion(level, levels)}")
    return level


def choose(study: Study, x: str, y: str, reference: str | None = None) -> Choice:
    """The other levels of x are set against `reference`, or else against the natural one."""
    sources = [source for source in sources_of(study) if source.measures]
    regressions: list[Regression] = [source.regression() for source in sources]
    both = [own for own in regressions if {x, y} <= {*own.source.variables}]
    columns = {name: column for source in sources for name, column in source.columns.items() if column.levels}
    levels = {name: column.contrast or column.levels for name, column in columns.items()}
    if reference is not None and x not in levels:
        raise InputError(f"{x!r} has no levels, so none can be the reference. Leave the reference out.")
    if x in levels:
        first = _reference(x, columns[x], levels[x], reference)
        levels[x] = (first, *(level for level in levels[x] if level != first))

    leading = [own for own in both if x in own.source.randomised] or both
    measures = {own.measure(y) for own in leading} or {"mean difference"}
    measure: Measure = "hazard ratio" if "hazard ratio" in measures else max(measures)
    standard = bool(both) and not any(own.has_unit(x) and own.has_unit(y) for own in leading)
    if standard:
        measure, levels = "mean difference", {name: own for name, own in levels.items() if name not in (x, y)}
    contrasts = tuple(f"{level} vs {levels[x][0]}" for level in levels.get(x, ())[1:])
    scale, obstacle = "standard deviations" if standard else "", ""
    if measure == "risk difference":
        scale = f"the risk of {levels[y][-1]!r}" * (levels[y][-1].lower() not in ("1", "yes", "true"))
    elif measure == "mean difference" and y in levels:
        scale = f"steps of a scale that runs from {levels[y][0]} to {levels[y][-1]}"
    if not both:
        obstacle = f"no dataset has measurements of both {x} and {y}"
    elif y in levels and columns[y].type == ColumnType.CATEGORICAL:
        obstacle = f"{y} has {len(levels[y])} levels in no order. Make a yes or no of one with `derive`"
    elif any(own.measure(x) == "hazard ratio" for own in both):
        obstacle = (
            f"{x} comes during follow-up, so those who have it had to live until then. "
            "That takes a model with an exposure that changes over time"
        )
    per = "per standard deviation" if standard else "per unit"
    model = Model(x, y, measure, levels, standard=standard)
    return Choice(model, contrasts or (per,), scale, (*regressions,), (*both,), obstacle)
