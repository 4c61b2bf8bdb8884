"""Where a dataset comes from, and how to read it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from tasp.errors import InputError, suggestion
from tasp.graphs.named import Graph
from tasp.study.datasets import ColumnType, Statement
from tasp.study.names import brief, folded

if TYPE_CHECKING:
    import pandas as pd

PathLike: TypeAlias = str | os.PathLike[str]
Code: TypeAlias = str | float


@dataclass(frozen=True, eq=False)
class Data:
    """Rows of measurements, and how to read them. The options are those of docs/study-file.md.

    Options name a column as the file does or as `rename` does, and all but `rename` take patterns.
    """

    source: "PathLike | pd.DataFrame | Sequence[PathLike | pd.DataFrame]"
    """A file or a DataFrame, or one for each imputation of the same people."""
    _: KW_ONLY
    columns: Sequence[str] | None = None
    """The columns to use; by default, all."""
    exclude: Sequence[str] = ()
    rename: Mapping[str, str] = field(default_factory=dict)
    """From the name in the file to the name in the study."""
    derive: Mapping[str, str] = field(default_factory=dict)
    """New columns, by formulas of the file's own: `{"smokes": "cigs > 0"}`."""
    types: Mapping[str, str | Sequence[Code]] = field(default_factory=dict)
    """`"continuous"`, `"binary"`, `"categorical"`, `"ordinal"`, or an ordinal's levels from low to high."""
    missing: Code | Sequence[Code] | Mapping[str, Code | Sequence[Code]] = ()
    """Codes for a missing value, in every column or by column."""
    labels: Mapping[str, Mapping[Any, str]] = field(default_factory=dict)
    """By column, the category that each code stands for: `{"sex": {1: "male", 2: "female"}}`."""
    imputation: str | None = None
    """The column that numbers the imputations in a long table."""
    weights: str | None = None
    """The column of sampling weights."""
    cluster: str | Sequence[str] | None = None
    """The column, or the columns, in which rows that belong together agree."""
    where: Mapping[str, Code | Sequence[Code]] = field(default_factory=dict)
    """Use only the rows with these values: `{"cohort": "north"}`."""
    randomised: Sequence[str] = ()
    """The variables that were set at random in this dataset."""
    randomized: Sequence[str] = ()
    """The same."""
    follow_up: Mapping[str, str] = field(default_factory=dict)
    """For each event, the column of the time at which it came or had not yet come: `{"death": "days"}`."""
    sheet: str | int | None = None
    header: int | None = None
    """The line that holds the column names, counted from 1."""
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None

    def __post_init__(self) -> None:
        for key, (fits, example) in _SHAPES.items():
            if not fits(value := getattr(self, key)):
                raise InputError(f"`{key}` cannot be {brief(value)}. Write it like {key} = {example}.")
        object.__setattr__(self, "randomised", (*as_list(self.randomised), *as_list(self.randomized)))
        kinds = [kind.value for kind in ColumnType]
        for column, kind in self.types.items():
            if isinstance(kind, str) and folded(kind) not in kinds:
                raise InputError(f"{column!r} cannot have the type {kind!r}. {suggestion(kind, kinds)}")


@dataclass(frozen=True)
class Statements:
    """A table or a list of CI statements, with the variables that its dataset measures besides."""

    source: "Path | pd.DataFrame | Sequence[Statement]"
    variables: Sequence[str] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    """`sheet`, `header`, `encoding` and `delimiter`, as in `Data`."""


@dataclass(frozen=True)
class Published:
    """A graph that stands in for a dataset."""

    source: Path | Graph
    variables: Sequence[str] = ()
    """Variables in no edge."""
    marks: bool = True
    """Whether the marks that the independences alone do not imply become knowledge."""


def parts_of(data: Data) -> list[Any]:
    """Return the files or DataFrames."""
    return list(data.source) if isinstance(data.source, list | tuple) else [data.source]


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def is_frame(source: object) -> bool:
    """Recognise a pandas DataFrame without importing pandas."""
    return hasattr(source, "iloc") and hasattr(source, "columns")


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _names(value: object) -> bool:
    return not isinstance(value, Mapping) and all(isinstance(name, str) for name in as_list(value))


def _codes(value: object) -> bool:
    return not isinstance(value, Mapping) and all(
        isinstance(code, str) or hasattr(code, "__float__") for code in as_list(value)
    )


def _table_of(fits: Any) -> Any:
    return lambda value: isinstance(value, Mapping) and all(map(fits, value.values()))


def _text(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


_SHAPES: dict[str, tuple[Any, str]] = {
    "columns": (lambda v: v is None or _names(v), '["age", "bmi_*"]'),
    "exclude": (_names, '["id"]'),
    "rename": (_table_of(_text), '{ RIDAGEYR = "age" }'),
    "derive": (_table_of(_text), '{ smokes = "cigs > 0", kg = "lb * 0.4536" }'),
    "types": (
        _table_of(lambda v: isinstance(v, str) or (_codes(v) and len(as_list(v)) > 1)),
        '{ region = "categorical", health = ["poor", "fair", "good"] }',
    ),
    "missing": (lambda v: _codes(v) or _table_of(_codes)(v), "[9999], or missing = { age = [777, 999] }"),
    "labels": (_table_of(_table_of(_text)), '{ sex = { 1 = "male", 2 = "female" } }'),
    "imputation": (lambda v: v is None or _text(v), '".imp"'),
    "weights": (lambda v: v is None or _text(v), '"survey_weight"'),
    "cluster": (
        lambda v: v is None or (_names(v) and len(as_list(v)) > 0),
        '"id", or cluster = ["stratum", "psu"]',
    ),
    "where": (_table_of(_codes), '{ cohort = "north" }'),
    "randomised": (_names, '["drug"]'),
    "randomized": (_names, '["drug"]'),
    "follow_up": (_table_of(_text), '{ death = "days" }'),
    "sheet": (lambda v: v is None or _text(v) or (type(v) is int and v > 0), '"Sheet1"'),
    "header": (lambda v: v is None or (type(v) is int and v > 0), "3"),
    "encoding": (lambda v: v is None or _text(v), '"cp1252"'),
    "delimiter": (lambda v: v is None or (isinstance(v, str) and len(v) == 1 and v not in '"\r\n'), '";"'),
    "decimal": (lambda v: v in (None, ".", ","), '","'),
}
