"""Graphs in the formats of Tetrad, dagitty and pcalg, and in tasp's own edge lists and JSON."""

import json
import logging
import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from tasp.errors import InputError, suggestion
from tasp.graphs.edges import GraphError, as_edge
from tasp.graphs.named import ADMG, PAG, Graph
from tasp.study.files import dagitty, pasted
from tasp.study.files.cells import number
from tasp.study.files.grid import Grid, grid_in, text_grid
from tasp.study.files.raw_graph import RawGraph
from tasp.study.files.text import plain_text, read_text
from tasp.study.limits import MOST_TEXT_BYTES
from tasp.study.names import brief, folded, known_as, listed, tidy
from tasp.study.sources import PathLike, is_path

_TETRAD = re.compile(r"^[ \t]*graph +nodes *:", re.IGNORECASE | re.MULTILINE)
_TETRAD_EDGE = re.compile(r"(?:\d+\.\s+)?(\S.*?)\s+([-<o]-[->o]|\.\.\.)\s+(\S.*)")
_TETRAD_PROPERTIES = re.compile(r"(\s+(dd|nl|pd|pl))*(\s+\[.*)?$")
"""What may follow an edge: properties such as `dd nl`, or the frequencies of a bootstrap."""
_COMMENT = re.compile(r"^[ \t]*(#|//).*", re.MULTILINE)
_EDGE_COLUMNS = {"x", "edge", "y"}
_GUARD = re.compile(r"^'(?='*\s*[=+\-@])")
"""The apostrophe that keeps a spreadsheet from running a name."""


def read_graph(path: PathLike) -> ADMG | PAG:
    """Read a graph from Tetrad or dagitty text, a pcalg `amat.pag` CSV, an edge-list CSV or tasp's JSON.

    The content tells the format. The result is a `PAG` if it has a circle, a `MAG` if its edges make
    one, and otherwise an `ADMG`; dagitty text says itself which it is. Latent nodes stay in the graph.

    >>> print(*tasp.read_graph(*tasp.save(tasp.MAG(["A --> B"]), "graph.dagitty")))
    A --> B
    """
    notes: list[str] = []
    graph = read_raw_graph(Path(path), notes).graph()
    for note in dict.fromkeys(notes):
        logging.getLogger(__name__).warning(note)
    return graph


def holds_graph(path: Path) -> bool:
    """Tell whether a text file starts like Tetrad or dagitty text, or is an edge list or a pcalg matrix."""
    if path.stat().st_size > MOST_TEXT_BYTES or path.suffix == ".gz":
        return False
    start = _COMMENT.sub("", read_text(path, [])[:100_000])
    if _TETRAD.search(start) or pasted.holds_dagitty(start) or start.lstrip().startswith("{"):
        return True
    grid = text_grid(path, [])
    _, first = next(grid.rows, (0, [""]))
    return _is_edge_list(grid) or (
        not grid.header[0] and [*map(folded, grid.header[1:2])] == [folded(first[0])]
    )


def read_oracle(path: Path, measured: Collection[str], notes: list[str]) -> ADMG:
    """Read a DAG or ADMG, of which the datasets ask about `measured`."""
    raw = read_raw_graph(path, notes)
    measured = {known_as(name, raw.nodes) for name in measured}
    if seen := sorted(raw.latent.intersection(measured)):
        raise InputError(
            f"{path} marks {listed(seen)} as latent, but a dataset lists it. Change one of the two."
        )
    # Only an edge list has no way to name an isolated node.
    if raw.kind != "edges" and (name := min(measured - raw.nodes, default=None)):
        raise InputError(
            f"A dataset lists {name!r}, which is no node of {path}. {suggestion(name, raw.nodes)}"
        )
    try:
        return ADMG(raw.edges, raw.nodes)
    except GraphError as error:
        raise InputError(f"The oracle in {path} is not a DAG or ADMG. {error}") from None


def diagram_of(source: Any, notes: list[str]) -> RawGraph:
    """Take a diagram as a file, as text, as a graph or as a list of edges."""
    if is_path(source):
        return read_diagram(source, notes)
    raw = RawGraph("The diagram")
    try:
        source = Graph.from_networkx(source) if hasattr(source, "is_directed") else source
        if not isinstance(source, Graph | list | tuple):
            raise InputError(f"A diagram cannot be {brief(source)}. Give a path, dagitty text or a graph.")
        raw.add_nodes(source.nodes if isinstance(source, Graph) else ())
        for edge in source:
            raw.add_edge(*as_edge(edge))
    except GraphError as error:
        raise InputError(f"{raw.place}: {error}") from None
    return raw


def read_diagram(source: PathLike, notes: list[str]) -> RawGraph:
    """Read a user's diagram in any format, with its latent nodes, marks and positions.

    A string is the diagram itself if it has a brace, an arrow or a line break, and names no file.

    >>> read_diagram("x [exposure] ; x -> y", []).exposures
    {'x'}
    """
    if (
        isinstance(source, str)
        and re.search(rf"[{{\n]|{dagitty.ARROW}", source)
        and not os.path.isfile(source)
    ):
        return _from_text(plain_text(source), "The diagram", notes)
    return read_raw_graph(Path(source), notes)


def read_raw_graph(path: Path, notes: list[str]) -> RawGraph:
    return _from_text(read_text(path, notes), str(path), notes)


def _from_text(text: str, place: str, notes: list[str]) -> RawGraph:
    if start := _TETRAD.search(text):
        return _tetrad(text, start.end(), place, notes)
    uncommented = _COMMENT.sub("", text)
    if pasted.holds_dagitty(uncommented):
        return pasted.read_pasted(uncommented, place, notes)
    if text.lstrip().startswith("{"):
        return _json(text, place)
    try:
        grid = grid_in(text.encode(errors="replace"), place, notes)
    except InputError:
        grid = Grid(place, [""], iter(()), 0)
    if _is_edge_list(grid):
        return _edge_list(grid)
    if len(grid.header) > 1 and not grid.header[0]:
        return _pcalg(grid, notes)
    raise InputError(
        f"{place} holds no graph that tasp can read. It reads Tetrad text ('Graph Nodes:'), dagitty text "
        "('dag { A -> B }'), a pcalg amat.pag matrix with names on both sides, and a CSV with x, edge and y."
    )


def _tetrad(text: str, start: int, place: str, notes: list[str]) -> RawGraph:
    raw, section = RawGraph(place), "graph nodes"
    for at, line in enumerate(map(tidy, text[start:].split("\n")), text.count("\n", 0, start) + 1):
        if not line or line.startswith(("//", "#")):
            continue
        if heading := re.fullmatch(r"(graph \w+( \w+)?|.*\btriples\b.*):", folded(line)):
            section = heading[1]
        elif edge := _TETRAD_EDGE.fullmatch(line):
            x, kind, y = _tetrad_edge(edge, raw.nodes, f"{place}, line {at}")
            if kind != "...":  # A pair that most of a bootstrap's graphs do not join.
                raw.add_edge(x, kind, y)
        elif section == "graph edges":
            raise InputError(f"{place}, line {at}: {brief(line)} is not an edge like '1. A --> B'.")
        elif section == "graph nodes":
            for name in filter(None, map(str.strip, re.split("[;,]", line))):
                # Tetrad puts a latent node in brackets here, but not in its edges.
                if re.fullmatch(r"\([^()]+\)", name) and text.count(name) == 1:
                    raw.latent.add(name := name[1:-1])
                raw.add_nodes([name])
        elif "attributes" not in section:
            notes.append(f"{place}: tasp reads nodes and edges, so {brief(section)} went unused.")
    return raw


def _tetrad_edge(edge: re.Match[str], nodes: Collection[str], place: str) -> tuple[str, str, str]:
    x = known_as(edge[1], nodes)
    y = edge[3] if edge[3] in nodes else known_as(_TETRAD_PROPERTIES.sub("", edge[3], count=1), nodes)
    for name in (x, y):
        if name not in nodes:
            raise InputError(f"{place}: {name!r} is not among the graph's nodes. {suggestion(name, nodes)}")
    return x, edge[2], y


def _is_edge_list(grid: Grid) -> bool:
    return _EDGE_COLUMNS.issubset(map(folded, grid.header))


def _name(cell: str) -> str:
    return _GUARD.sub("", cell.strip())


def _edge_list(grid: Grid) -> RawGraph:
    raw, keys = RawGraph(grid.place, "edges"), list(map(folded, grid.header))
    rows = [dict(zip(keys, cells, strict=True)) for _, cells in grid.rows]
    if len({row.get("graph") for row in rows}) > 1:
        raise InputError(f"{grid.place} lists several graphs. Keep the rows of one.")
    if any(folded(row.get("presence", "certain")) != "certain" for row in rows):
        raise InputError(
            f"{grid.place} is a consensus with edges that are not certain, and so not one graph."
        )
    for row in rows:
        raw.add_edge(_name(row["x"]), folded(row["edge"]), _name(row["y"]))
    return raw


def _pcalg(grid: Grid, notes: list[str]) -> RawGraph:
    """Row i, column j has the mark at j: 0 no edge, 1 circle, 2 arrowhead, 3 tail."""
    raw, names = RawGraph(grid.place), [_name(cell) for cell in grid.header[1:] if cell]
    raw.add_nodes(names)
    rows = [(known_as(_name(cells[0]), raw.nodes), cells[1:]) for _, cells in grid.rows]
    if sorted(name for name, _ in rows) != sorted(raw.nodes) or len(names) > len(raw.nodes):
        raise InputError(
            f"{grid.place}: a pcalg matrix needs the same names, once each, on its rows and columns."
        )
    texts = {(i, j): cell.strip() for i, cells in rows for j, cell in zip(names, cells, strict=False)}
    marks = {
        pair: text if (n := number(text.replace(",", "."))) is None else f"{n:g}"
        for pair, text in texts.items()
    }
    for (i, j), mark in marks.items():
        if mark not in ("0", "1", "2", "3") or (mark == "0") != (marks[j, i] == "0"):
            raise InputError(
                f"{grid.place} has {brief(mark)} at [{i}, {j}] and {brief(marks[j, i])} at [{j}, {i}]. "
                "In pcalg's amat.pag both are 0, or each is 1 (circle), 2 (arrowhead) or 3 (tail)."
            )
    for (i, j), mark in marks.items():
        if mark != "0" and i <= j:
            raw.add_edge(i, f"{' o<-'[int(marks[j, i])]}-{' o>-'[int(mark)]}", j)
    heads = [names.index(j) < names.index(i) for (i, j), m in marks.items() if m == "2" != marks[j, i]]
    if grid.delimiter == " " and heads and all(heads):
        notes.append(
            f"{grid.place}: every one-way arrowhead is at the variable that is listed first. Tetrad 7.6.4 to "
            "7.6.9 save amat.pag so, whichever way an edge points. If it comes from Tetrad, save it as text."
        )
    return raw


def _json(text: str, place: str) -> RawGraph:
    raw = RawGraph(place)
    try:
        document = json.loads(text)
        nodes, edges = document["variables"], [(x, kind, y) for x, kind, y in document["edges"]]
        if not all(isinstance(name, str) for name in nodes):
            raise TypeError
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            f'{place} is not a graph in JSON, like {{"variables": ["A", "B"], "edges": [["A", "-->", "B"]]}}.'
        ) from None
    raw.add_nodes(nodes)
    for edge in edges:
        raw.add_edge(*edge)
    return raw
