"""A diagram as the user drew it: over the study's names, as a DAG, and its paths in words."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from tasp.errors import InputError
from tasp.graphs.bits import BitGraph
from tasp.graphs.edges import Edge
from tasp.graphs.named import ADMG
from tasp.study.files.raw_graph import RawGraph
from tasp.study.names import folded, known_as, listed
from tasp.study.study import Study


def respelt(raw: RawGraph, study: Study) -> RawGraph:
    """Call each node as the study does, if it is a variable by name or by label."""
    labels = {folded(label): variable for variable, label in study.labels.items()}

    def spelt(node: str) -> str:
        known = known_as(node, study.variables)
        known = known if known in study.variables else labels.get(folded(node), node)
        return node if known in raw.nodes else known

    names = {node: spelt(node) for node in sorted(raw.nodes)}
    if twins := [node for node in names if list(names.values()).count(names[node]) > 1]:
        raise InputError(f"{raw.place} has {listed(twins)}, which spell one variable. Keep one spelling.")
    return replace(
        raw,
        nodes=set(names.values()),
        edges=[Edge(names[x], kind, names[y]) for x, kind, y in raw.edges],
        latent={names[node] for node in raw.latent},
        exposures={names[node] for node in raw.exposures},
        outcomes={names[node] for node in raw.outcomes},
        adjusted={names[node] for node in raw.adjusted},
        positions={names[node]: at for node, at in raw.positions.items()},
        bends={Edge(names[x], kind, names[y]).sorted(): at for (x, kind, y), at in raw.bends.items()},
    )


def as_dag(graph: ADMG, names: Sequence[str], more: Sequence[tuple[int, int]] = ()) -> BitGraph:
    """Return the DAG over `names`, with `more` arrows. Each `<->` is a further node, which has no name."""
    at = [names.index(node) for node in graph.nodes]
    hidden = list(graph._bits.bidirected_edges())
    arrows = [(at[a], at[b]) for a, b in graph._bits.directed_edges()]
    arrows += [(node, at[end]) for node, ends in enumerate(hidden, len(names)) for end in ends]
    return BitGraph.of(len(names) + len(hidden), [*arrows, *more])


def path_words(dag: BitGraph, names: Sequence[str], path: Sequence[int] | None) -> str:
    """Draw a path of a graph from `as_dag`."""
    words = [names[path[0]]] if path else []
    for a, b in pairwise(path or ()):
        arrow = "<->" if a >= len(names) else "-->" if dag.parents[b] >> a & 1 else "<--"
        words += [arrow, names[b]] if b < len(names) else []
    return " ".join(words)
