"""`save`: a result or a graph as a picture, as JSON, or in the format of another tool."""

import json
import logging
from collections.abc import Sequence
from pathlib import Path

from tasp.atomic import check_writable, replacing
from tasp.budget import Status
from tasp.errors import InputError, suggestion
from tasp.graphs.named import Graph
from tasp.output import formats
from tasp.output.subject import Subject, subject_of
from tasp.result import FORMAT_VERSION, Result
from tasp.study.tiers import TiersLike

_log = logging.getLogger(__name__)

_PICTURES = ("svg", "png", "pdf")
FORMATS = (*_PICTURES, "json", "csv", "dot", "tetrad", "pcalg", "dagitty")
_SUFFIXES = {".amat.csv": "pcalg", ".amat.pag": "pcalg", ".amat": "pcalg", ".gv": "dot", ".txt": "tetrad"} | {
    f".{format}": format for format in FORMATS
}
_ONE_GRAPH = {
    "dot": formats.dot,
    "tetrad": formats.tetrad,
    "pcalg": formats.pcalg,
    "dagitty": formats.dagitty,
}
_MOST_DRAWN = 12
_MOST_FILES = 1000


def check_target(path: str | Path, format: str | None = None, names: Sequence[str] = ()) -> str:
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
                ".csv, .dot, .txt (Tetrad), .amat.csv (pcalg) or .dagitty, or name the format."
            )
    elif format.lower() not in FORMATS:
        raise InputError(f"There is no format {format!r}. {suggestion(format, FORMATS)}")
    check_writable(path)
    formats.check_names(format.lower(), names)
    return format.lower()


def save(
    result: Result | Graph, path: str | Path, *, format: str | None = None, tiers: TiersLike = None
) -> tuple[Path, ...]:
    """Write a result or a graph to a file, and return the paths written.

    The format is that of the suffix, unless `format` names one: svg, png, pdf, json, csv (an edge
    list), dot, tetrad, pcalg or dagitty. `tiers` set the columns of a picture, in place of the study's.

    JSON and CSV hold every graph of a list, a picture shows the first 12 and says so, and the other
    formats get a numbered file for each. What a format leaves out is logged as a warning.

    >>> [path.name for path in tasp.save(tasp.MAG(["A --> B"]), "graph.svg")]
    ['graph.svg']
    """
    path = Path(path)
    format = check_target(path, format)
    subject = subject_of(result, tiers)
    if format == "json":
        files = {path: _json(result)}
    elif subject is None:
        raise InputError(f"Cannot write {path}: {_why_empty(result)} Save it as JSON.")
    elif subject.kind == "scenarios" and format not in _PICTURES:
        raise InputError(
            f"Cannot write {path}: the format {format} cannot hold scenarios. Save them as a picture or as "
            "JSON, or solve with the tiers of one and save that."
        )
    elif format == "csv":
        files = {path: formats.edge_list(subject).encode()}
    elif format in _ONE_GRAPH:
        formats.check_names(format, subject.nodes)
        texts = (_ONE_GRAPH[format](subject, graph).encode() for graph in subject.graphs)
        files = dict(zip(_numbered(path, format, subject), texts, strict=True))
    else:
        files = {path: _picture(subject, format)}
    for target, content in files.items():
        with replacing(target) as file:
            file.write(content)
    if subject is not None:
        _warn_of_losses(subject, format, path)
    return tuple(files)


def _suffix(path: Path) -> str:
    return next((path.name[-len(end) :] for end in _SUFFIXES if path.name.lower().endswith(end)), path.suffix)


def _json(result: Result | Graph) -> bytes:
    if isinstance(result, Graph):
        document = {"format": FORMAT_VERSION, "variables": result.nodes, "edges": result.edges}
        return (json.dumps(document) + "\n").encode()
    return (json.dumps(result.to_dict()) + "\n").encode()


def _picture(subject: Subject, format: str) -> bytes:
    from tasp.output.picture.figure import figure
    from tasp.output.picture.svg import to_svg

    scene = figure(subject, _MOST_DRAWN)
    if format == "svg":
        return to_svg(scene).encode()
    from tasp.output.picture.canvas import to_bytes

    return to_bytes(scene, "png" if format == "png" else "pdf")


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


def _why_empty(result: Result | Graph) -> str:
    if isinstance(result, Result) and result.status is Status.INCONSISTENT:
        return "no graph fits the study."
    if isinstance(result, Result) and result.status is Status.PARTIAL:
        return "the search stopped before it had a graph."
    return "this result holds no graph."


def _warn_of_losses(subject: Subject, format: str, path: Path) -> None:
    count = len(subject.graphs)
    if format in _PICTURES and count > _MOST_DRAWN:
        _log.warning("%s shows the first %d of %d graphs. JSON holds them all.", path, _MOST_DRAWN, count)
    if format in _ONE_GRAPH and count > 1:
        _log.warning(
            "The format %s holds one graph a file, so %s became %d numbered files.", format, path, count
        )
    if format in ("tetrad", "pcalg", "dagitty") and subject.kind == "consensus":
        doubtful = sum(link.presence != "certain" for link in subject.links(subject.graphs[0]))
        if doubtful:
            _log.warning(
                "%s has only the certain edges: the format %s cannot say that an edge is merely possible, "
                "as %d %s. CSV, DOT and JSON hold them all.",
                *(path, format, doubtful, "is" if doubtful == 1 else "are"),
            )
    if format in ("csv", "pcalg") and (names := list(filter(formats.looks_like_formula, subject.nodes))):
        _log.warning(
            "In %s, an apostrophe keeps spreadsheets from running %s.", path, ", ".join(map(repr, names))
        )
    if format == "csv":
        joined = {
            name for graph in subject.graphs for link in subject.links(graph) for name in link.edge[::2]
        }
        if alone := [name for name in subject.nodes if name not in joined]:
            _log.warning("%s has no row for %s, which no edge touches.", path, ", ".join(map(repr, alone)))
