"""Graphs in the text formats of other tools. A name that a format cannot hold is refused."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from tasp.errors import InputError
from tasp.graphs.edges import Edge
from tasp.graphs.named import ADMG, Graph
from tasp.output.subject import Link, Subject
from tasp.study.knowledge import NO_HIDDEN_CAUSE

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_CONTROL = r"[\x00-\x1f\x7f]"


def _refuse(names: Iterable[str], pattern: str, format: str, reason: str) -> None:
    if bad := [name for name in names if re.search(pattern, name)]:
        listed = ", ".join(map(repr, bad[:5])) + (", ..." if len(bad) > 5 else "")
        raise InputError(
            f"{format} cannot hold the name{'s' * (len(bad) > 1)} {listed}: {reason}. "
            "Rename the variable, or save as JSON or CSV."
        )


def check_names(format: str, names: Sequence[str]) -> None:
    if format == "tetrad":
        _refuse(
            names, rf"[\s;,]|{_CONTROL}|^Nodes:$", "Tetrad text", "it splits at spaces, commas and semicolons"
        )
    if format == "dagitty":
        _refuse(
            names,
            rf"{_CONTROL}|\\$",
            "dagitty",
            "it has no escape for a control character or a final backslash",
        )
        _refuse(names, "^(graph|node)$", "dagitty", "it keeps that word for itself")
    if format == "dot":
        _refuse(names, "\x00", "DOT", "it has no escape for this character")


def tetrad(subject: Subject, graph: Graph) -> str:
    edges = "".join(f"{number}. {edge.forwards()}\n" for number, edge in enumerate(graph.edges, 1))
    return f"Graph Nodes:\n{';'.join(graph.nodes)}\n\nGraph Edges:\n{edges}"


def dagitty(subject: Subject, graph: Graph) -> str:
    def name(text: str) -> str:
        return text if re.fullmatch("[0-9A-Za-z_.]+", text) else '"' + text.replace('"', '\\"') + '"'

    arrows = {"-->": "->", "<->": "<->", "o->": "@->", "o-o": "@-@"}
    lines = [name(node) for node in graph.nodes]
    lines += (f"{name(x)} {arrows[kind]} {name(y)}" for x, kind, y in map(Edge.forwards, graph.edges))
    kind = {"MAG": "mag", "ADMG": "dag"}.get(subject.kind, "pag")
    return f"{kind} {{\n" + "".join(f"{line}\n" for line in lines) + "}\n"


def gml(subject: Subject, graph: Graph) -> str:
    """The DAG of `to_dag`, as DoWhy and networkx read it."""
    import networkx as nx

    if not isinstance(graph, ADMG):
        raise InputError(
            "GML holds one solution as a DAG, and this is a summary of several. "
            "Save solutions instead: tasp mags STUDY --limit 5 -o solution.gml"
        )
    beliefs = subject.study.beliefs if subject.study else ()
    dag = graph.to_dag(unconfounded=[belief.x for belief in beliefs if belief.kind in NO_HIDDEN_CAUSE])
    return "".join(f"{line}\n" for line in nx.generate_gml(dag))


def pcalg(subject: Subject, graph: Graph) -> str:
    """The matrix `amat.pag` as CSV with names on both sides: row i, column j has the mark at j."""
    codes = {"o": 1, "<": 2, ">": 2, "-": 3}
    marks: dict[tuple[str, str], int] = {}
    for x, kind, y in graph.edges:
        if (x, y) in marks:
            raise InputError(
                f"pcalg's matrix cannot hold both edges between {x!r} and {y!r}. Save the graph's to_mag()."
            )
        marks[x, y], marks[y, x] = codes[kind[2]], codes[kind[0]]
    rows = ([_cell(i), *(marks.get((i, j), 0) for j in graph.nodes)] for i in graph.nodes)
    return _csv([["", *map(_cell, graph.nodes)], *rows])


def dot(subject: Subject, graph: Graph) -> str:
    def name(text: str) -> str:
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'

    def label(text: str) -> str:
        # Graphviz reads entities such as &lt; in any label.
        return name(text.replace("&", "&amp;"))

    def node(text: str) -> str:
        # Graphviz takes a name that starts with % for one of its own, and would draw a number.
        own = "&" in text or text.startswith("%")
        return name(text) + f" [label={label(text)}]" * own + ";"

    shapes = {"-": "none", "<": "normal", ">": "normal", "o": "odot"}
    lines = ["rankdir=LR;", "newrank=true;", "node [shape=box, style=rounded];", "edge [dir=both];"]
    # Each tier is a column with an unseen anchor, whose name is longer than any variable's.
    tiers = [
        (tier, group) for tier, group in zip(subject.tiers.names, subject.tiers.groups, strict=True) if group
    ]
    anchors = ["_" * max(map(len, graph.nodes), default=0) + f"tier{at}" for at in range(len(tiers))]
    for number, ((tier, group), anchor) in enumerate(zip(tiers, anchors, strict=True), 1):
        column = f'rank=same; {anchor} [style=invis, label="", height=0]; {" ".join(map(node, group))}'
        lines.append(f"subgraph cluster_{number} {{ label={label(tier)}; {{ {column} }} }}")
    lines += (f"{earlier} -> {later} [style=invis];" for earlier, later in pairwise(anchors))
    rank = subject.tiers.rank
    lines += (node(variable) for variable in graph.nodes if variable not in rank)
    for link in subject.links(graph):
        edge = link.edge.forwards()
        x, kind, y = edge.mirrored() if subject.tiers.later(edge.x, edge.y) else edge
        style = f"arrowtail={shapes[kind[0]]}, arrowhead={shapes[kind[2]]}"
        style += {"certain": "", "possible": ", style=dashed", "undecided": ", style=dotted"}[link.presence]
        style += ", constraint=false" * ((x in rank) != (y in rank))
        words = ["//"] * link.apart + ["?"] * link.unsettled
        words += [] if link.stability is None else [f"{link.stability:.2f}"]
        style += f', label="{" ".join(words)}"' if words else ""
        lines.append(f"{name(x)} -> {name(y)} [{style}];")
    return f"digraph {subject.kind} {{\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def edge_list(subject: Subject) -> str:
    """One row an edge. A list of graphs adds their numbers, and a consensus what it knows of each edge."""
    header = ["x", "edge", "y"] + ["graph"] * subject.listed
    if subject.kind == "consensus":
        header += ["presence", "possible", "undecided", "measured_together"]
        header += ["stability", "share_adjacent"] * any(
            link.stability is not None for link in subject.links(subject.graphs[0])
        )

    def rows() -> Iterator[list[Any]]:
        yield header
        for number, graph in enumerate(subject.graphs, 1):
            for link in subject.links(graph):
                values = _edge_row(link) | {"graph": number}
                yield [values[column] for column in header]

    return _csv(rows())


def _edge_row(link: Link) -> dict[str, Any]:
    x, kind, y = link.edge.forwards()
    row: dict[str, Any] = {"x": _cell(x), "edge": kind, "y": _cell(y)}
    if link.pair is not None:
        pair = link.pair if link.pair.x == x else link.pair.mirrored()
        row |= {
            "presence": link.presence,
            "possible": " ".join(pair.possible),
            "undecided": " ".join(pair.undecided),
            "measured_together": str(not link.apart).lower(),
            "stability": link.stability,
            "share_adjacent": link.joined,
        }
    return row


def looks_like_formula(name: str) -> bool:
    return bool(_FORMULA.match(name))


def _cell(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet would run."""
    return "'" + name if looks_like_formula(name) else name


def _csv(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()
