"""The definite claims of a result, and how many of them are true."""

from collections.abc import Collection, Iterable
from itertools import combinations, permutations
from typing import TypeAlias

import networkx as nx

from tasp import MAG, PAG, Consensus, Study

KINDS = ("adjacent", "not adjacent", "causes", "does not cause")
Claim: TypeAlias = tuple[str, str, str]


def of_consensus(result: Consensus) -> set[Claim]:
    claims = {("not adjacent", p.x, p.y) for p in result.pairs if p.options == ("none",)}
    claims |= {("adjacent", p.x, p.y) for p in result.pairs if "none" not in p.options}
    kinds = {"always": "causes", "never": "does not cause"}
    return claims | {(kinds[a.holds], a.x, a.y) for a in result.ancestors if a.holds in kinds}


def of_graph(graph: PAG | MAG) -> set[Claim]:
    """Read "causes" off a directed path, and "does not cause" off the lack of a possibly directed one."""
    certain, possible = nx.empty_graph(graph.nodes, nx.DiGraph), nx.empty_graph(graph.nodes, nx.DiGraph)
    for x, y in permutations(graph.nodes, 2):
        if (kind := graph.edge(x, y)) == "-->":
            certain.add_edge(x, y)
        if kind in ("-->", "o->", "o-o"):
            possible.add_edge(x, y)
    pairs = combinations(sorted(graph.nodes), 2)
    claims = {("adjacent" if graph.edge(x, y) else "not adjacent", x, y) for x, y in pairs}
    for x in graph.nodes:
        claims |= {("causes", x, y) for y in nx.descendants(certain, x)}
        claims |= {("does not cause", x, y) for y in {*graph.nodes} - nx.descendants(possible, x) - {x}}
    return claims


def of_all(graphs: Iterable[PAG]) -> set[Claim]:
    """Return the claims that hold in every graph."""
    each = [of_graph(graph) for graph in graphs]
    return set.intersection(*each) if each else set()


def of_datasets(graphs: Iterable[PAG]) -> set[Claim]:
    """Join one graph per dataset, as a careful reader would.

    A pair that any dataset separates is not adjacent. Claims of cause that contradict each other cancel.
    """
    claims = {claim for graph in graphs for claim in of_graph(graph)}
    denials = {"adjacent": "not adjacent", "causes": "does not cause", "does not cause": "causes"}
    return {(kind, x, y) for kind, x, y in claims if (denials.get(kind), x, y) not in claims}


def about(pairs: Collection[tuple[str, str]] | None, claims: set[Claim]) -> set[Claim]:
    """Keep the claims about these pairs, in either order; with None, all of them."""
    return {(kind, x, y) for kind, x, y in claims if pairs is None or (x, y) in pairs or (y, x) in pairs}


def score(claims: set[Claim], truth: set[Claim], study: Study) -> list[list[int]]:
    """Count, for each kind, the claims that are right, made, and there to be found.

    Those that the tiers give for free are left out.
    """

    def count(chosen: set[Claim], kind: str) -> int:
        return sum(
            k == kind and not (k == "does not cause" and study.tiers.later(x, y)) for k, x, y in chosen
        )

    return [[count(chosen, kind) for chosen in (claims & truth, claims, truth)] for kind in KINDS]
