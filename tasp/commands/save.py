"""`save`: a result or a graph as a picture, as tables, as JSON, or in the format of another tool."""

import json
import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from tasp.analysis.adjust.result import Adjustment
from tasp.analysis.effect.result import TotalEffect
from tasp.analysis.plan.result import Plan
from tasp.analysis.refine.result import Refinement
from tasp.atomic import check_writable, write_all
from tasp.budget import Budget, Status
from tasp.errors import InputError, suggestion
from tasp.exact.consensus import Consensus
from tasp.graphs.named import Graph
from tasp.output import formats
from tasp.output.effect_files import effect_file
from tasp.output.estimate_files import check_holds_estimate, estimate_file
from tasp.output.methods import listed
from tasp.output.picture.size import Size, read_size
from tasp.output.refine_files import refine_file
from tasp.output.subject import Subject, subject_of
from tasp.posterior.result import Estimate
from tasp.result import FORMAT_VERSION, Result
from tasp.study.tiers import TiersLike

_log = logging.getLogger(__name__)

_PICTURES = ("svg", "png", "pdf")
_SUPPLEMENTS = ("md", "tex", "docx")
FORMATS = (*_PICTURES, *_SUPPLEMENTS, "json", "csv", "dot", "tetrad", "pcalg", "dagitty", "gml")
_SUFFIXES = {".amat.csv": "pcalg", ".amat.pag": "pcalg", ".amat": "pcalg", ".gv": "dot", ".txt": "tetrad"} | {
    f".{format}": format for format in FORMATS
}
_ONE_GRAPH = {
    "dot": formats.dot,
    "tetrad": formats.tetrad,
    "pcalg": formats.pcalg,
    "dagitty": formats.dagitty,
    "gml": formats.gml,
}
_MOST_DRAWN = 12
_MOST_FILES = 1000
_RENDERING_SECONDS = 2.0
"""Kept back from the layout, for matplotlib."""


def check_target(
    path: str | Path,
    format: str | None = None,
    names: Sequence[str] = (),
    *,
    table: str | None = None,
    size: str | None = None,
) -> str:
    """Refuse, before any long work, a file that could not be written. Return its format.

    `names` are the variables that the file will have to hold.
    """
    if format is None:
        format = _SUFFIXES.get(_suffix(Path(path)).lower())
        if format is None and Path(path).suffix.lower() in (".html", ".htm"):
            raise InputError(f"Cannot save an answer as the page {path}. Use report, which writes one.")
        if format is None:
            raise InputError(
                f"Cannot tell which format {path} should have. End the name in .svg, .png, .pdf, .json, "
                ".csv, .md, .tex, .docx, .dot, .txt (Tetrad), .amat.csv (pcalg), .dagitty or .gml (DoWhy), "
                "or name the format."
            )
    elif format.lower() not in FORMATS:
        raise InputError(f"There is no format {format!r}. {suggestion(format, FORMATS)}")
    format = format.lower()
    if table is not None and format not in ("csv", *_SUPPLEMENTS):
        raise InputError(f"The format {format} holds no table. End the name in .csv, .md, .tex or .docx.")
    if size is not None and read_size(size) and format not in _PICTURES:
        raise InputError(
            f"Only a picture has a size, and {path} is none. End the name in .svg, .png or .pdf."
        )
    check_writable(path)
    formats.check_names(format, names)
    return format


def is_export(format: str, table: str | None) -> bool:
    """Tell whether a file is for a program. From data, such a file holds the suggested answer."""
    return format not in (*_PICTURES, *_SUPPLEMENTS) and table is None


def check_holds_scenarios(path: str | Path, format: str) -> None:
    if format in _ONE_GRAPH:
        raise InputError(
            f"Cannot write {path}: the format {format} cannot hold scenarios. Save them as a picture, "
            "a table or JSON, or solve with the tiers of one and save that."
        )


def save(
    result: Result | Graph,
    path: str | Path,
    *,
    format: str | None = None,
    tiers: TiersLike = None,
    table: str | None = None,
    size: str | None = None,
    suggested: bool = False,
    time_limit: float | None = None,
) -> tuple[Path, ...]:
    """Write a result or a graph to a file, and return the paths written.

    The format is that of the suffix, unless `format` names one: svg, png, pdf, json, csv (an edge
    list), dot, tetrad, pcalg, dagitty or gml; or md, tex or docx for the tables of a supplement. `table`
    chooses one of those, also for csv: edges, causes or findings, and for a what-if scenarios or changes.
    Those of `adjust` and `plan` are sets and designs. From data, pictures and tables show the firm answer and
    the links, and with `suggested` the suggestion too. The other formats hold the suggested graph.

    `tiers` set the columns of a picture, in place of the study's. `size` is its width, such as "170mm", or
    its width and greatest height, such as "170x120mm". After `time_limit` seconds it is finished in haste.

    JSON and CSV hold every graph of a list, a picture shows the first 12 and says so, and the other
    formats get a numbered file for each. What a format leaves out is logged as a warning.

    >>> [path.name for path in tasp.save(tasp.MAG(["A --> B"]), "graph.svg", size="85mm")]
    ['graph.svg']
    """
    path, budget = Path(path), Budget(time_limit)
    format = check_target(path, format, table=table, size=size)
    subject = None if format == "json" and isinstance(result, Result) else subject_of(result, tiers)
    if suggested and subject and isinstance(subject.result, Consensus) and subject.result.beside:
        subject = replace(subject, suggested=True)
    tabular = format in ("csv", *_SUPPLEMENTS)
    if subject is None and tabular and isinstance(result, Adjustment | Plan):
        subject = None if result.status is Status.INCONSISTENT else Subject("MAG", (), result=result)
    warnings: list[str] = []
    if format == "json":
        files = {path: _json(result)}
    elif isinstance(result, TotalEffect):
        files = {path: effect_file(result, path, format, None if size is None else read_size(size), table)}
    elif isinstance(result, Refinement):
        files = {path: refine_file(result, path, format, None if size is None else read_size(size), table)}
    elif isinstance(result, Estimate) and result.ancestors:
        check_holds_estimate(path, format, table)
        shown = result if tiers is None else replace(result, study=result.study.with_tiers(tiers))
        files = {path: estimate_file(shown, format, None if size is None else read_size(size))}
    elif subject is None or not (subject.graphs or tabular):
        table_too = " or CSV" * isinstance(result, Adjustment | Plan) * (not tabular)
        raise InputError(f"Cannot write {path}: {_why_empty(result)} Save it as JSON{table_too}.")
    elif format in _PICTURES:
        files = {path: _picture(subject, format, None if size is None else read_size(size), budget)}
        warnings += _losses(subject, format, path)
    elif (
        format in _SUPPLEMENTS
        or table is not None
        or (tabular and (subject.kind == "scenarios" or not subject.graphs))
    ):
        files = {path: _tables(subject, format, table)}
    else:
        files = _exchanged(subject, format, path)
        warnings += _losses(subject, format, path)
    warnings += _left_over(path, list(files)) if format in _ONE_GRAPH else ()
    write_all(files)
    for warning in warnings:
        _log.warning("%s", warning)
    return tuple(files)


def _exchanged(subject: Subject, format: str, path: Path) -> dict[Path, bytes]:
    if subject.kind == "scenarios":
        check_holds_scenarios(path, format)
    if format == "csv":
        return {path: formats.edge_list(subject).encode()}
    formats.check_names(format, subject.nodes)
    texts = (_ONE_GRAPH[format](subject, graph).encode() for graph in subject.graphs)
    return dict(zip(_numbered(path, format, subject), texts, strict=True))


def _tables(subject: Subject, format: str, chosen: str | None) -> bytes:
    from tasp.output.tables import by_grade, tables_of
    from tasp.output.typeset import WRITERS

    tables = tables_of(subject)
    if chosen is not None and chosen not in tables:
        raise InputError(f"This result has no table {chosen!r}. {suggestion(str(chosen), tables)}")
    names = [chosen] if chosen else list(tables)[: 1 if format == "csv" else None]
    made = [tables[name]() for name in names]
    return WRITERS[format](made if format == "csv" else [part for table in made for part in by_grade(table)])


def _suffix(path: Path) -> str:
    return next((path.name[-len(end) :] for end in _SUFFIXES if path.name.lower().endswith(end)), path.suffix)


def _json(result: Result | Graph) -> bytes:
    if isinstance(result, Graph):
        document = {"format": FORMAT_VERSION, "variables": result.nodes, "edges": result.edges}
        return (json.dumps(document) + "\n").encode()
    return (json.dumps(result.to_dict()) + "\n").encode()


def _picture(subject: Subject, format: str, size: Size | None, budget: Budget) -> bytes:
    from tasp.output.picture.encoding import encoded
    from tasp.output.picture.figure import figure

    if format != "svg" and (left := budget.remaining) is not None:
        budget = Budget(max(0.0, left - _RENDERING_SECONDS))
    return encoded(figure(subject, _MOST_DRAWN, size, budget), format, hasty=budget.spent)


def _numbered(path: Path, format: str, subject: Subject) -> list[Path]:
    count = len(subject.graphs)
    if count > _MOST_FILES:
        raise InputError(
            f"Cannot write {path}: the format {format} holds one graph a file, and there are {count:,}. "
            f"Save them as CSV or JSON, or set a limit of at most {_MOST_FILES}."
        )
    suffix = _suffix(path)
    stem = path.name.removesuffix(suffix)
    numbered = [
        path.with_name(f"{stem}-{number:0{len(str(count))}}{suffix}") for number in range(1, count + 1)
    ]
    return [path] if count == 1 else numbered


def _left_over(path: Path, written: Sequence[Path]) -> Iterator[str]:
    """Name the files of an earlier run that could be taken for part of this one."""
    suffix = _suffix(path)
    alike = re.compile(rf"{re.escape(path.name.removesuffix(suffix))}(-\d+)?{re.escape(suffix)}")
    names = {other.name for other in path.parent.glob("*") if alike.fullmatch(other.name)}
    if old := sorted(names - {file.name for file in written}, key=lambda name: (len(name), name)):
        span = listed(old) if len(old) <= 12 else f"{len(old):,} files, from {old[0]} to {old[-1]}"
        yield f"Left from before, and no part of this answer: {span}. Remove them, or write to another name."


def _why_empty(result: Result | Graph) -> str:
    if isinstance(result, Result) and result.status is Status.INCONSISTENT:
        return "no graph fits the study."
    if isinstance(result, Result) and result.status is Status.PARTIAL:
        return "the search stopped before it had a graph."
    return "this result holds no graph."


def _losses(subject: Subject, format: str, path: Path) -> Iterator[str]:
    count = len(subject.graphs)
    if format in _PICTURES and count > _MOST_DRAWN:
        yield f"{path} shows the first {_MOST_DRAWN} of {count} graphs. JSON holds them all."
    if format in _ONE_GRAPH and count > 1:
        yield f"The format {format} holds one graph a file, so {path} became {count} numbered files."
    if format in ("tetrad", "pcalg", "dagitty") and subject.kind == "consensus":
        doubtful = sum(link.presence != "certain" for link in subject.links(subject.graphs[0]))
        if doubtful:
            yield (
                f"{path} has only the edges of every solution: the format {format} cannot say that an "
                f"edge is merely possible, as {doubtful} {'is' if doubtful == 1 else 'are'}. "
                "CSV, DOT and JSON hold them all."
            )
    if format in ("csv", "pcalg") and (names := list(filter(formats.looks_like_formula, subject.nodes))):
        yield f"In {path}, an apostrophe keeps spreadsheets from running {', '.join(map(repr, names))}."
    if format == "csv":
        joined = {
            name for graph in subject.graphs for link in subject.links(graph) for name in link.edge[::2]
        }
        if alone := [name for name in subject.nodes if name not in joined]:
            yield f"{path} has no row for {', '.join(map(repr, alone))}, which no edge touches."
