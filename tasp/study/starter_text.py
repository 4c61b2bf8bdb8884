"""The text of the study file that `init` writes."""

import logging
import os
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

import numpy as np

from tasp.errors import InputError
from tasp.study.aggregates import Summary
from tasp.study.errors import NeedsOption, NeedsRanks
from tasp.study.files.correlation_matrix import NeedsRows
from tasp.study.files.statements import read_statements
from tasp.study.files.study_file import FORMAT
from tasp.study.files.summary_file import read_summary
from tasp.study.limits import FEWEST_ROWS
from tasp.study.names import brief, folded, listed
from tasp.study.notes import Kind, Note, advised
from tasp.study.prepare import screening
from tasp.study.prepare.assembly import classify, respelt_table
from tasp.study.prepare.coding import build_datasets, coding_of
from tasp.study.prepare.columns import Column
from tasp.study.prepare.measurements import Measurements, read_measurements
from tasp.study.prepare.published import read_published
from tasp.study.prepare.survival import pairs_in
from tasp.study.sources import Data, Published, Statements
from tasp.study.study import file_names
from tasp.study.toml import toml_entry, toml_key, toml_value


@dataclass
class _Entry:
    """What the study file says about one file."""

    key: str = "file"
    variables: list[str] = field(default_factory=list)
    table: Measurements | None = None
    excluded: dict[str, str] = field(default_factory=dict)
    """The columns that are better left out, and why."""
    problem: str = ""
    notes: list[str] = field(default_factory=list)
    ranked: bool = False
    follow_up: dict[str, str] = field(default_factory=dict)


def _entry(name: str, path: Path, follow_up: Mapping[str, str]) -> _Entry:
    entry = _Entry(follow_up=dict(follow_up))
    source: object = None
    try:
        source = classify(name, path)
        if isinstance(source, Data):
            source = replace(source, follow_up=follow_up)
            try:
                entry.table = read_measurements(name, source, entry.notes)
            except NeedsRanks as error:
                entry.problem, entry.ranked = str(error), True
                entry.table = read_measurements(name, source, [], ranked=True)
    except NeedsRows:
        entry.key = "correlations"
        entry.problem = f"{path} holds correlations. Add the number of rows behind them, like rows = 1200"
    except NeedsOption as error:
        entry.problem = entry.problem or str(error)
    if entry.problem:
        logging.getLogger(__name__).warning("%s", entry.problem)
    if isinstance(source, Statements):
        entry.key, entry.variables = "statements", list(read_statements(name, source, entry.notes).variables)
    elif isinstance(source, Summary):
        summary = read_summary(name, path, entry.notes)[0]
        entry.key, entry.variables = "summary", list(summary.variables)
    elif isinstance(source, Published):
        entry.key, entry.variables = "graph", list(read_published(name, source, entry.notes)[0].variables)
    elif table := entry.table:
        if table.rows < FEWEST_ROWS:
            entry.notes.append(f"{path} has too few rows. Tests of independence need at least {FEWEST_ROWS}.")
        entry.excluded = {c.name: reason for c in table.columns if (reason := _reason(c, table))}
        entry.variables = [column.name for column in _varying(table, entry.excluded)]
    return entry


def _events(entries: Mapping[str, _Entry]) -> dict[str, dict[str, str]]:
    """Return each file's `follow_up`, for the events that are clear in every file that has them."""
    found = {
        name: {pair.status.name: pair.time.name for pair in pairs_in(entry.table) if pair.is_clear}
        for name, entry in entries.items()
        if entry.table and not entry.problem
    }
    plain = {
        folded(column.name)
        for name, entry in entries.items()
        for column in (entry.table.columns if entry.table else ())
        if column.name not in found.get(name, ())
    }
    return {
        name: {e: time for e, time in own.items() if folded(e) not in plain} for name, own in found.items()
    }


def starter_text(paths: list[Path], folder: Path) -> str:
    """Return a study file for `paths` that works when it is saved in `folder`."""
    names = file_names(paths)
    entries = {name: _entry(name, path, {}) for name, path in zip(names, paths, strict=True)}
    entries |= {n: _entry(n, paths[names.index(n)], own) for n, own in _events(entries).items() if own}
    variables = {folded(v): v for entry in reversed(entries.values()) for v in entry.variables}
    ranked = any(entry.ranked for entry in entries.values())
    checks = _checks(entries, variables, ranked=ranked)

    sections: list[str] = []
    for (name, entry), path in zip(entries.items(), paths, strict=True):
        own = [note for note in checks if isinstance(note, Note) and note.dataset == name]
        sections += [f"[datasets.{toml_key(name)}]", toml_entry(entry.key, _relative(path, folder))]
        sections += [_comment(f"Mend this first: {entry.problem}")] * bool(entry.problem)
        if entry.follow_up:
            sections.append(
                f"follow_up = {toml_value(entry.follow_up)}  # an event, and the column of its time"
            )
        sections += _options(entry.table, entry.excluded, own) if entry.table else ()
        sections += [*(_comment(f"Note: {note}") for note in dict.fromkeys(entry.notes)), ""]

    ordered = sorted(variables.values())
    a, b = [*ordered, "A", "B"][:2]
    warnings = [_comment(f"Check: {note}") for note in checks if not getattr(note, "dataset", "")]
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
            *(
                ['# name = "rank"  # keeps values such as <0.1; the default is "auto"']
                if ranked
                else ['name = "auto"  # chosen by the types of the columns; "rank" is for skew and outliers']
            ),
            "alpha = 0.01",
            "",
            "[labels]  # what pictures and the page call a variable",
            f"# {toml_key(a)} = {toml_value(a)}",
            "",
        ]
    )


def _checks(entries: Mapping[str, _Entry], variables: Mapping[str, str], *, ranked: bool) -> list[str]:
    """Return what reading the study would warn of, the gravest first."""
    tables = []
    for entry in entries.values():
        if (table := entry.table) and entry.variables:
            kept = [column for column in table.columns if column.name not in entry.excluded]
            aside = tuple(c for c in table.columns if c.name in entry.excluded and len(c.distinct) > 1)
            spelling = {column.name: variables.get(folded(column.name), column.name) for column in kept}
            spelling = spelling if len(set(spelling.values())) == len(spelling) else {}
            tables.append(respelt_table(replace(table, columns=kept, aside=aside), spelling))
    notes: list[str] = []
    errors: list[str] = []
    for name in sorted(set(variables.values())):
        columns = {table.name: column for table in tables for column in table.columns if column.name == name}
        try:
            if columns:
                coding_of(name, columns, [])
        except InputError as error:
            errors.append(str(error))
    tables = [table for table in tables if table.rows >= FEWEST_ROWS]
    # Datasets that do not fit together can still be looked at one by one.
    for group in [[table] for table in tables] if errors else [tables]:
        try:
            build_datasets(group, (), notes, ranked=ranked)
        except InputError as error:
            errors.append(str(error))
    return list(dict.fromkeys([*errors, *sorted(notes, key=lambda note: getattr(note, "kind", Kind.OTHER))]))


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    except ValueError:  # another drive
        return path.resolve().as_posix()


def _comment(text: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in text.replace("\n  ", " "))
    return textwrap.fill(
        printable, 100, initial_indent="# ", subsequent_indent="#     ", break_long_words=False
    )


def _reason(column: Column, table: Measurements) -> str | None:
    """Say why a column is better left out. A constant stays: the cohort's findings hold only given it."""
    if screening.is_constant(column):
        return None
    if screening.is_identifier(column.taking(slice(table.rows))):
        return "looks like an identifier"
    return screening.unusable(column, table.imputations)


def _varying(table: Measurements, excluded: Mapping[str, str]) -> list[Column]:
    return [c for c in table.columns if c.name not in excluded and not screening.is_constant(c)]


def _options(table: Measurements, excluded: Mapping[str, str], notes: list[Note]) -> Iterator[str]:
    """Describe each column, and offer the options that it may need."""
    yield f"# {table.rows:,} row{'s' * (table.rows != 1)} of:"
    width = min(24, max(len(column.name) for column in table.columns))
    for column in table.columns:
        yield _comment(f"  {column.name:{width}}  {excluded.get(column.name) or _summary(column)}")
    for advice, alike in groupby(notes, lambda note: note.advice):
        yield _comment(f"Check: {' '.join(note.fact for note in alike)} {advice}")
    offered = advised(notes, {})
    if excluded and "exclude" in offered:
        doubtful = (f"  # {toml_value(name)}," for name in offered.pop("exclude"))
        yield from ("exclude = [", *(f"  {toml_value(name)}," for name in excluded), *doubtful, "]")
    elif excluded:
        yield toml_entry("exclude", list(excluded))
    yield from (f"# {key} = {toml_value(value)}" for key, value in offered.items())
    if not (kept := _varying(table, excluded)):
        return
    first, codes = kept[0].name, offered.get("missing", {})
    coded = [c.name for c in kept if not c.categories and c.name not in codes and screening.looks_coded([c])]
    yield f"# columns = {toml_value([column.name for column in kept[:3]])}  # use only these"
    yield f"# rename = {toml_value({first: 'new_name'})}"
    usual = "binary" if len(kept[0].distinct) == 2 else "categorical" if kept[0].categories else "continuous"
    yield f"# types = {toml_value(dict.fromkeys(coded, 'ordinal') or {first: usual})}"
    yield "#   A type is continuous, binary, categorical, ordinal, or a list of levels from low to high."
    if not codes:
        yield "# missing = [9999]"


def _summary(column: Column) -> str:
    if column.times is not None:
        text = f"a time to an event, which came in {int(np.nansum(column.values)):,} rows"
    elif screening.is_constant(column):
        text = f"always {brief(column.shown[0])}"
    elif column.categories or len(column.distinct) <= 2:
        text = listed(column.shown, 6)
    else:
        text = f"numbers from {column.distinct[0]:.6g} to {column.distinct[-1]:.6g}"
    absent = int(np.isnan(column.values).sum())
    return text + (f"; {absent:,} missing" if absent else "")
