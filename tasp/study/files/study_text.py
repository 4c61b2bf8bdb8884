"""Writing a study file: the reverse of `study_file.py`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from tasp.study.datasets import Dataset, OracleSet, StatementSet
from tasp.study.knowledge import NO_HIDDEN_CAUSE, Belief
from tasp.study.toml import toml_entry, toml_key


def study_text(sections: Mapping[str, Mapping[str, Any]], datasets: Mapping[str, Mapping[str, Any]]) -> str:
    tables = {**sections, **{f"datasets.{toml_key(name)}": entry for name, entry in datasets.items()}}
    return "\n".join(
        "\n".join([f"[{title}]", *(toml_entry(key, value) for key, value in table.items()), ""])
        for title, table in tables.items()
        if table
    )


def knowledge_section(beliefs: Iterable[Belief]) -> dict[str, list[Any]]:
    section: dict[str, list[Any]] = defaultdict(list)
    for belief in beliefs:
        key, _, edge = belief.kind.value.partition("_")
        if belief.kind in NO_HIDDEN_CAUSE:
            section[belief.kind.value].append(belief.x)
        elif edge.endswith("directed"):
            section[key].append([belief.x, "-->" if edge == "directed" else "<->", belief.y])
        else:
            section[belief.kind.value].append([belief.x, belief.y])
    return section


def oracle_section(datasets: Iterable[Dataset]) -> dict[str, Any]:
    graph = next((d.graph for d in datasets if isinstance(d, OracleSet) and not d.published), None)
    return {} if graph is None else {"edges": [list(edge) for edge in graph.edges]}


def inline_section(dataset: Dataset) -> dict[str, Any] | None:
    """Return the keys that state a dataset in full, if it needs no file. Marks are among the knowledge."""
    section: dict[str, Any] = {"variables": list(dataset.variables)}
    if isinstance(dataset, StatementSet):
        stated = [{k: v for k, v in vars(s).items() if v not in (None, ())} for s in dataset.statements]
        return section | {"statements": stated}
    if not isinstance(dataset, OracleSet):
        return None
    if dataset.published:
        return section | {"graph": [list(edge) for edge in dataset.graph.edges], "marks": False}
    return section | ({"randomised": list(dataset.randomised)} if dataset.randomised else {})
