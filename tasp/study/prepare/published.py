"""A published MAG or PAG in place of a dataset.

Its independences are hard evidence. A mark that they do not imply is a claim about ancestry, which
holds among all variables just as among the graph's own, so it becomes knowledge.
"""

from collections.abc import Iterator
from pathlib import Path

from tasp.errors import InputError
from tasp.graphs.edges import Edge, GraphError
from tasp.graphs.named import ADMG, MAG, PAG, Graph
from tasp.graphs.pag import without_circles
from tasp.study.datasets import OracleSet
from tasp.study.files.graphs import read_raw_graph
from tasp.study.knowledge import Belief, BeliefKind
from tasp.study.limits import check_variables
from tasp.study.names import listed
from tasp.study.sources import Published


def read_published(name: str, source: Published, notes: list[str]) -> tuple[OracleSet, list[Belief]]:
    graph: Graph
    if isinstance(source.source, Path):
        raw = read_raw_graph(source.source, notes)
        graph, latent = raw.graph(), raw.latent
    else:
        graph, latent = source.source, set()
    observed = sorted({*graph.nodes, *source.variables} - latent)
    check_variables(len(observed), f"Dataset {name!r}")
    if not observed:
        raise InputError(f"The graph of dataset {name!r} has no variable. Give its edges or its `variables`.")
    try:
        if any("o" in edge.kind for edge in graph.edges):
            if latent:
                raise GraphError("A PAG has no latent nodes.")
            shown: Graph = PAG(graph.edges, observed)
            mag = _member(PAG(graph.edges, observed))
        else:
            shown = mag = ADMG(graph.edges, [*graph.nodes, *observed]).to_mag(observed)
            if not latent and mag.edges != graph.edges:
                notes.append(
                    f"The graph of {name!r} is no MAG, so it was read as a causal diagram in which <-> is a "
                    "hidden common cause. If it is the output of FCI, its tests conflicted."
                )
    except GraphError as error:
        raise InputError(f"The graph of dataset {name!r} cannot be used. {error}") from None
    extra = sorted(set(_marks(shown)) - set(_marks(mag.to_pag()))) if source.marks else []
    if extra:
        notes.append(
            f"The graph of {name!r} says more than its independences do, so this was added to the knowledge: "
            f"{listed(map(str, extra), 3)}. For the independences alone, "
            "set marks = false or give its to_pag()."
        )
    return OracleSet(name, mag.nodes, mag, published=True), extra


def _ends(graph: Graph) -> Iterator[Edge]:
    return (end for edge in graph.edges for end in (edge, edge.mirrored()))


def _marks(graph: Graph) -> Iterator[Belief]:
    """Yield what the edges say about ancestry. `x --> y` needs no word on y, since there are no cycles."""
    for x, kind, y in _ends(graph):
        if kind == "-->":
            yield Belief(BeliefKind.CAUSES, x, y)
        elif kind in ("<-o", "<->"):
            yield Belief(BeliefKind.NOT_CAUSES, x, y)


def _member(pag: PAG) -> MAG:
    """Return a MAG of the one class whose marks `pag` has, perhaps with more, as from tiers."""
    advice = "Conflicting tests can cause this. Give its independences as `statements` instead."
    bits = without_circles(pag._marks())
    if not bits.is_mag():
        raise GraphError(f"It is not a valid PAG: no MAG could be built from its marks. {advice}")
    mag = MAG._from_bits(bits, pag.nodes)
    for edge in _ends(mag.to_pag()):
        own = pag.edge(edge.x, edge.y)
        if own is not None and edge.kind[2] not in ("o", own[2]):
            raise GraphError(
                f"It is not a valid PAG: its other marks call for '{edge}' in place of '{edge.x} {own} "
                f"{edge.y}'. " + advice
            )
    return mag
