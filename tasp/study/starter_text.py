"""The text of the study file that `init` writes."""

import logging
import os
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tasp.errors import InputError
from tasp.study.errors import NeedsOption
from tasp.study.files.statements import read_statements
from tasp.study.files.study_file import FORMAT
from tasp.study.files.toml import toml_entry, toml_key, toml_value
from tasp.study.limits import FEWEST_ROWS
from tasp.study.names import folded, listed
from tasp.study.prepare import screening
from tasp.study.prepare.assembly import classify
from tasp.study.prepare.coding import coding_of
from tasp.study.prepare.columns import Column
from tasp.study.prepare.measurements import Measurements, read_measurements
from tasp.study.prepare.published import read_published
from tasp.study.sources import Data, Published, Statements
from tasp.study.study import file_names


@dataclass
class _Entry:
    """What the study file says about one file."""

    key: str
    variables: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)


def _entry(name: str, path: Path, notes: list[str]) -> _Entry:
    try:
        source = classify(name, path)
        if isinstance(source, Data):
            table = read_measurements(name, source, notes)
            if table.rows < FEWEST_ROWS:
                notes.append(f"{path} has too few rows. Tests of independence need at least {FEWEST_ROWS}.")
            kept = [column for column in table.columns if not _reason(column, table)]
            return _Entry("file", [column.name for column in kept], kept, list(_options(table, kept)))
    except NeedsOption as error:
        logging.getLogger(__name__).warning("%s", error)
        return _Entry("file", lines=[_comment(f"Mend this first: {error}")])
    if isinstance(source, Statements):
        return _Entry("statements", list(read_statements(name, source, notes).variables))
    assert isinstance(source, Published)
    return _Entry("graph", list(read_published(name, source, notes)[0].variables))


def starter_text(paths: list[Path], folder: Path) -> str:
    """Return a study file for `paths` that works when it is saved in `folder`."""
    sections: list[str] = []
    variables: dict[str, str] = {}
    measured: dict[str, dict[str, Column]] = {}
    for name, path in zip(file_names(paths), paths, strict=True):
        notes: list[str] = []
        entry = _entry(name, path, notes)
        for column in entry.columns:
            measured.setdefault(folded(column.name), {})[name] = column
        variables = {folded(variable): variable for variable in entry.variables} | variables
        sections += [f"[datasets.{toml_key(name)}]", toml_entry(entry.key, _relative(path, folder))]
        sections += [*entry.lines, *(_comment(f"Note: {note}") for note in dict.fromkeys(notes)), ""]

    ordered = sorted(variables.values())
    a, b = [*ordered, "A", "B"][:2]
    warnings = [
        _comment(f"Check: {note}") for key, own in measured.items() for note in _check(variables[key], own)
    ]
    return "\n".join(
        [
            "# A study file for tasp. Put the variables in tiers, check the rest, and run `tasp solve`.",
            f"format = {FORMAT}",
            "",
            "[tiers]",
            "# One line for each period, earliest first. Nothing causes a variable of an earlier tier.",
            '# A variable may have no tier, and a pattern such as "*_age7" matches many.',
            f"# earlier = {toml_value([a])}",
            f"# later = {toml_value([b])}",
            _comment(f"The variables are {', '.join(map(toml_value, ordered))}"),
            "",
            *warnings,
            *[""] * bool(warnings),
            *sections,
            "[knowledge]  # never given up, so state only what is certain",
            f"# exogenous = {toml_value([a])}  # no arrowhead points at it",
            f"# causes = {toml_value([[a, b]])}  # also not_causes, adjacent, not_adjacent",
            f"# forbidden = {toml_value([f'{b} --> {a}'])}  # an edge of the MAG; also required",
            "",
            "[test]",
            'name = "auto"  # chosen by the types of the columns',
            "alpha = 0.01",
            "",
        ]
    )


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    except ValueError:  # another drive
        return path.resolve().as_posix()


def _comment(text: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in text)
    return textwrap.fill(
        printable, 100, initial_indent="# ", subsequent_indent="#     ", break_long_words=False
    )


def _reason(column: Column, table: Measurements) -> str | None:
    """Say why a column is better left out."""
    if column.texts is None and screening.is_identifier(column.name, column.values[: table.rows]):
        return "looks like an identifier"
    return screening.unusable(column, table.imputations)


def _options(table: Measurements, kept: list[Column]) -> Iterator[str]:
    """Describe each column, and offer the options that it may need."""
    yield f"# {table.rows:,} row{'s' * (table.rows != 1)} of:"
    width = min(24, max(len(column.name) for column in table.columns))
    for column in table.columns:
        yield _comment(f"  {column.name:{width}}  {_reason(column, table) or _summary(column)}")
    if excluded := [column.name for column in table.columns if column not in kept]:
        yield toml_entry("exclude", excluded)
    if not kept:
        return
    first = kept[0].name
    coded = {c.name: "ordinal" for c in kept if not c.categories and screening.looks_coded([c])}
    codes = {c.name: [float(v) if v % 1 else int(v) for v in screening.missing_codes(c)] for c in kept}
    codes = {name: values for name, values in codes.items() if values}
    coded = {name: kind for name, kind in coded.items() if name not in codes}
    yield f"# columns = {toml_value([column.name for column in kept[:3]])}  # use only these"
    yield f"# rename = {toml_value({first: 'new_name'})}"
    usual = "binary" if len(kept[0].distinct) == 2 else "categorical" if kept[0].categories else "continuous"
    yield f"# types = {toml_value(coded or {first: usual})}"
    yield "#   A type is continuous, binary, categorical, ordinal, or a list of levels from low to high."
    yield f"# missing = {toml_value(codes or [9999])}" + "  # these look like codes" * bool(codes)


def _summary(column: Column) -> str:
    if column.categories or len(column.distinct) <= 2:
        text = listed(column.shown, 6)
    else:
        text = f"numbers from {column.distinct[0]:.6g} to {column.distinct[-1]:.6g}"
    absent = int(np.isnan(column.values).sum())
    return text + (f"; {absent:,} missing" if absent else "")


def _check(name: str, columns: Mapping[str, Column]) -> list[str]:
    """Return what reading the study would say about a variable."""
    notes: list[str] = []
    try:
        notes += screening.of_variable(name, columns, coding_of(name, columns, notes).type)
    except InputError as error:
        notes.append(str(error))
    return notes
