"""From the sources that a user gives to the datasets of a study."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tasp.errors import InputError
from tasp.graphs.named import ADMG, Graph
from tasp.study.aggregates import Aggregate, Correlations, Remarks, Summary, SummarySet
from tasp.study.datasets import Dataset, RowSet, Statement, StatementSet
from tasp.study.files.graphs import holds_graph
from tasp.study.files.sheets import GRIDS, format_of, read_grid
from tasp.study.files.statements import is_statements_header, read_statements, respelt
from tasp.study.files.text import reading
from tasp.study.knowledge import Belief
from tasp.study.limits import MOST_DATA_BYTES, check_variables
from tasp.study.names import brief, common_spelling, folded, listed, look_alikes, tidy, told_apart
from tasp.study.notes import Kind, Note
from tasp.study.prepare.oracle import answered
from tasp.study.prepare.published import read_published
from tasp.study.prepare.remarks import arrived, remarks_of
from tasp.study.prepare.trials import planned_trial, randomised_in
from tasp.study.sources import Data, Published, Statements, is_frame, is_path, parts_of

if TYPE_CHECKING:
    from tasp.study.prepare.matching import Site
    from tasp.study.prepare.measurements import Measurements


@dataclass
class Assembled:
    """The datasets of a study, and what came with them."""

    datasets: list[Dataset] = field(default_factory=list)
    files: dict[str, tuple[Path, ...]] = field(default_factory=dict)
    beliefs: list[Belief] = field(default_factory=list)
    """The marks of published graphs that their independences do not imply."""
    left_out: set[str] = field(default_factory=set)
    """The columns that no dataset can use, or that hold a design."""
    options: dict[str, Data] = field(default_factory=dict)
    """Those of each dataset with rows."""
    remarks: dict[str, Remarks] = field(default_factory=dict)
    """What the summary of each of those would say besides its numbers."""


def assemble(
    sources: Mapping[str, Any],
    oracle: ADMG | Path | None,
    mentioned: Iterable[str],
    notes: list[str],
    *,
    ranked: bool,
) -> Assembled:
    """Read every source. The spelling of names `mentioned` in the tiers and knowledge is preferred."""
    evidence = Assembled()
    tables: list[Measurements] = []
    sites: list[Site] = []
    on_reading: dict[str, list[str]] = {}
    stated: list[StatementSet] = []
    planned: dict[str, tuple[str, ...]] = {}
    declared: list[str] = []
    trials: dict[str, Sequence[str]] = {}
    for name in sorted(sources):
        source = sources[name]
        if isinstance(source, Mapping):
            source, trials[name] = planned_trial(name, source)
        source = classify(name, source)
        evidence.files[name] = _files(source)
        if isinstance(source, Data):
            from tasp.study.prepare.measurements import read_measurements

            _refuse_summary(source)
            tables.append(read_measurements(name, source, on_reading.setdefault(name, []), ranked=ranked))
            notes += on_reading[name]
            evidence.options[name] = source
        elif isinstance(source, Aggregate):
            sites.append(_site(name, source, notes))
        elif isinstance(source, Statements):
            typed = isinstance(source.source, Sequence)
            (evidence.datasets if typed else stated).append(read_statements(name, source, notes))
            declared += source.variables
        elif isinstance(source, Published):
            dataset, beliefs = read_published(name, source, notes)
            evidence.datasets.append(dataset)
            evidence.beliefs += beliefs
        elif isinstance(source, tuple):
            planned[name] = source
        else:
            evidence.datasets.append(source if source.name == name else replace(source, name=name))
    for own in answered(planned, oracle, notes):
        randomised = randomised_in(own.name, own.variables, trials.get(own.name, ()), {})
        evidence.datasets.append(replace(own, randomised=randomised))

    declared += [variable for dataset in evidence.datasets for variable in dataset.variables]
    headers = [[column.name for column in table.columns] for table in tables] + [site.names for site in sites]
    spelling = _spelling(headers, stated, declared, mentioned, notes)
    sites = [site.renamed(spelling) for site in sites]
    evidence.datasets += [respelt(dataset, spelling) for dataset in stated]
    tables = [respelt_table(table, spelling) for table in tables]
    read = {column.name for table in tables for column in table.columns}
    known = (*evidence.datasets, *(site.dataset for site in sites))
    elsewhere = {variable for dataset in known for variable in dataset.variables}
    check_variables(len(read | elsewhere), "The study")
    if tables:
        from tasp.study.prepare.coding import build_datasets

        start = len(notes)
        for rows in build_datasets(tables, elsewhere, notes, ranked=ranked):
            data = evidence.options[rows.name]
            randomised = randomised_in(rows.name, rows.variables, data.randomised, data.rename)
            evidence.datasets.append(replace(rows, randomised=randomised))
        read.update(column.name for table in tables for column in (table.weights, *table.cluster) if column)
        used = {dataset.name: dataset.variables for dataset in evidence.datasets}
        for table in tables:
            evidence.remarks[table.name] = remarks_of(
                table, used[table.name], on_reading[table.name], notes[start:]
            )
    if sites:
        from tasp.study.prepare.matching import matched

        evidence.datasets = matched(sites, evidence.datasets, notes)
        read.update(name for site in sites for name in (*site.remarks.constant, *site.remarks.unused))
        notes += arrived({site.dataset.name: site.remarks for site in sites})
    evidence.datasets.sort(key=lambda dataset: dataset.name)
    evidence.left_out = read.difference(*(dataset.variables for dataset in evidence.datasets))
    notes += _isolated(evidence.datasets) + _misspelt(evidence.datasets)
    return evidence


def _site(name: str, source: Aggregate, notes: list[str]) -> "Site":
    from tasp.study.files.summary_file import read_summary
    from tasp.study.prepare.correlations import read_correlations
    from tasp.study.prepare.matching import Site, with_options

    if isinstance(source, Correlations):
        return with_options(Site(read_correlations(name, source, notes), Remarks()), source)
    return with_options(Site(*read_summary(name, Path(source.source), notes)), source)


def respelt_table(table: "Measurements", spelling: Mapping[str, str]) -> "Measurements":
    return replace(table, columns=[replace(c, name=spelling.get(c.name, c.name)) for c in table.columns])


def classify(name: str, source: Any) -> Data | Aggregate | Statements | Published | Dataset | tuple[str, ...]:
    """Tell which kind of evidence a source is. A tuple of names is answered by the oracle."""
    if isinstance(source, Data | Aggregate | Statements | Published | Dataset):
        return source
    if isinstance(source, Graph):
        return Published(source)
    if is_frame(source):
        return Statements(source) if is_statements_header(source.columns) else Data(source)
    if is_path(source):
        return _from_path(Path(source))
    if isinstance(source, list | tuple | set | frozenset) and source:
        if all(isinstance(item, Statement) for item in source):
            return Statements(list(source))
        if all(isinstance(item, str) and item.strip() for item in source):
            return tuple(sorted(set(source)))
        if all(is_frame(item) or isinstance(item, os.PathLike) for item in source):
            return Data(list(source))
    raise InputError(
        f"Dataset {name!r} cannot be {brief(source)}. Give a pandas DataFrame, a path, tasp.Data(...), "
        "tasp.Correlations(...), a list of tasp.Statement, a list of variables for the oracle, "
        "or a MAG or PAG."
    )


def _from_path(path: Path) -> Data | Summary | Statements | Published:
    kind = format_of(path)
    with reading(path, MOST_DATA_BYTES):
        if kind == "text" and _holds_summary(path):
            return Summary(path)
        if kind == "text" and holds_graph(path):
            return Published(path)
    if kind in GRIDS and is_statements_header(read_grid(path, []).header):
        return Statements(path)
    return Data(path)


def _refuse_summary(data: Data) -> None:
    for path in _files(data):
        if path.suffix.lower() == ".json" and isinstance(_from_path(path), Summary):
            raise InputError(f"{path} is a summary, and has no rows. Write `summary` in place of `file`.")


def _holds_summary(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(1000).replace(b"\0", b"")
    return bool(re.match(rb"[\x80-\xff\s]*\{", start)) and b"tasp summary" in start


def _files(source: object) -> tuple[Path, ...]:
    if isinstance(source, Data):
        return tuple(Path(part) for part in parts_of(source) if is_path(part))
    if isinstance(source, Aggregate) and is_path(source.source):
        return (Path(source.source),)
    if isinstance(source, Statements | Published) and isinstance(source.source, Path):
        return (source.source,)
    return ()


def _spelling(
    headers: list[list[str]],
    stated: list[StatementSet],
    declared: list[str],
    mentioned: Iterable[str],
    notes: list[str],
) -> dict[str, str]:
    """Join the names in files that differ only in case, unless one table or statement holds both."""
    distinct = {key for header in headers for key in told_apart(header)}
    for dataset in stated:
        if told_apart(dataset.variables):
            distinct.update(key for s in dataset.statements for key in told_apart((s.x, s.y, *s.given)))
    found = [name for names in (*headers, *(dataset.variables for dataset in stated)) for name in names]
    spelling = common_spelling(found, declared, map(tidy, mentioned), distinct) if found else {}
    if changed := sorted(f"{old} as {new}" for old, new in spelling.items() if old != new):
        notes.append(f"Names that differ only in letter case are one variable: read {listed(changed, 4)}.")
    for key in sorted(distinct):
        spellings = sorted({name for name in found if folded(name) == key})
        notes.append(f"{listed(spellings)} stand side by side, so they are different variables.")
    return spelling


def _isolated(datasets: Sequence[Dataset]) -> list[str]:
    """Warn of measurements that share no variable with the rest, which is mostly a matter of names."""
    return [
        Note(
            Kind.ISOLATED,
            f"{dataset.name!r} shares no variable with another dataset.",
            "If it should, use `rename`.",
            about=repr(dataset.name),
        )
        for dataset in datasets
        if isinstance(dataset, RowSet | SummarySet)
        and len(datasets) > 1
        and all(
            set(dataset.variables).isdisjoint(other.variables) for other in datasets if other is not dataset
        )
    ]


def _misspelt(datasets: Sequence[Dataset]) -> list[str]:
    """Warn of names that look alike and that no table, graph or statement holds together."""
    return [
        Note(
            Kind.NAMES,
            f"{listed(alike)} are different variables.",
            "If they are one, spell them alike, or use `rename`.",
            about=f"({listed(alike)})",
        )
        for alike in look_alikes(name for dataset in datasets for name in dataset.variables)
        if not any(set(alike).issubset(names) for dataset in datasets for names in _side_by_side(dataset))
    ]


def _side_by_side(dataset: Dataset) -> Iterable[Sequence[str]]:
    if isinstance(dataset, StatementSet):
        return ((statement.x, statement.y, *statement.given) for statement in dataset.statements)
    return [dataset.variables]
