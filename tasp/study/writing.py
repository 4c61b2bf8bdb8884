"""Writing a study file."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict

from tasp.errors import InputError
from tasp.graphs.edges import Edge
from tasp.graphs.named import Graph
from tasp.study.datasets import DataSet, OracleSet, StatementSet
from tasp.study.knowledge import Belief, BeliefKind
from tasp.study.study import Study

_WIDTH = 100


def toml_key(name: str) -> str:
    return name if re.fullmatch("[A-Za-z0-9_-]+", name) else toml_value(name)


def toml_value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{toml_key(key)} = {toml_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)


def toml_entry(key: str, value: object) -> str:
    """Return `key = value`, with a long list spread over several lines."""
    line = f"{toml_key(key)} = {toml_value(value)}"
    if len(line) <= _WIDTH or not isinstance(value, list | tuple):
        return line
    lines: list[str] = []
    for item in map(toml_value, value):
        if not lines or len(lines[-1]) + len(item) + 2 > _WIDTH:
            lines.append(" ")
        lines[-1] += f" {item},"
    return "\n".join([f"{toml_key(key)} = [", *lines, "]"])


def study_text(study: Study) -> str:
    """Return a study file that reads back as `study`, whose evidence must be graphs and statements."""
    return "\n\n".join("\n".join(lines) for lines in _sections(study) if len(lines) > 1) + "\n"


def _sections(study: Study) -> Iterator[list[str]]:
    yield ["[tiers]", *map(toml_entry, study.tiers.names, study.tiers.groups)]
    oracle = next((d.graph for d in study.datasets if isinstance(d, OracleSet) and not d.published), None)
    for dataset in study.datasets:
        if isinstance(dataset, DataSet):
            raise InputError(
                f"Dataset {dataset.name!r} holds rows, which a study file cannot. Save them as CSV."
            )
        lines = [f"[datasets.{toml_key(dataset.name)}]", toml_entry("variables", dataset.variables)]
        if isinstance(dataset, StatementSet):
            tables = [{k: v for k, v in asdict(s).items() if v not in (None, ())} for s in dataset.statements]
            lines.append(toml_entry("statements", tables))
        elif dataset.published or oracle is None or dataset.graph.edges != oracle.edges:
            # The marks of a published graph are among the study's knowledge already.
            lines += [toml_entry("graph", _edges(dataset.graph.to_mag(dataset.variables))), "marks = false"]
        yield lines
    if oracle is not None:
        yield ["[oracle]", toml_entry("edges", _edges(oracle))]
    knowledge: dict[str, list[object]] = {}
    for key, entry in map(_knowledge, study.beliefs):
        knowledge.setdefault(key, []).append(entry)
    yield ["[knowledge]", *map(toml_entry, knowledge, knowledge.values())]
    if study.alpha != 0.01:
        yield ["[test]", toml_entry("alpha", study.alpha)]


def _edge(edge: Edge) -> object:
    """Write an edge as text, unless a name could be taken for a part of the arrow."""
    return list(edge) if re.search(r"[<>]|o-|-o|^\s|\s$", f"{edge.x} {edge.y}") else str(edge)


def _edges(graph: Graph) -> list[object]:
    return [_edge(edge.forwards()) for edge in graph.edges]


def _knowledge(belief: Belief) -> tuple[str, object]:
    key, _, shape = belief.kind.value.partition("_")
    if shape.endswith("directed"):
        return key, _edge(Edge(belief.x, "-->" if shape == "directed" else "<->", belief.y))
    return belief.kind.value, belief.x if belief.kind is BeliefKind.EXOGENOUS else [belief.x, belief.y]
