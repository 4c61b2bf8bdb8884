"""Solutions that differ little from a known one. Graph code finds and checks them, with no solver.

Where findings are few, nearly every feature is possible, and one such change shows it.
"""

from collections import defaultdict
from collections.abc import Iterator

from tasp.exact.engine import Feature, Trait
from tasp.exact.problem import Fact, Problem, believes
from tasp.findings.finding import Relation
from tasp.graphs.bits import BitGraph, mask_of, members, transpose, union

Change = tuple[int, Trait, int]
"""Make the edge between two nodes `DIRECTED`, `BIDIRECTED` or `ABSENT`."""


class Variations:
    """Each graph that it yields meets all the facts, and so costs nothing."""

    def __init__(self, problem: Problem) -> None:
        self._problem, nodes = problem, range(problem.size)
        self._later = [mask_of(x for x in nodes if problem.later(x, y)) for y in nodes]
        self._dependent, self._independent = [0] * problem.size, [0] * problem.size
        self._others: defaultdict[tuple[int, int, bool], list[Fact]] = defaultdict(list)
        """By their pair, and by whether an edge meets them."""
        self._beliefs = problem.beliefs + problem.as_beliefs(range(len(problem.facts)))
        for fact in problem.tests:
            if fact.given or fact.relation is Relation.INSEPARABLE:
                self._others[fact.x, fact.y, fact.relation is not Relation.SEPARATED].append(fact)
            else:
                table = self._dependent if fact.relation is Relation.CONNECTED else self._independent
                table[fact.x] |= 1 << fact.y
                table[fact.y] |= 1 << fact.x

    def showing(self, feature: Feature, known: BitGraph) -> Iterator[BitGraph]:
        """Yield solutions that are likely to have a feature which `known` lacks."""
        for changes in self._changes(feature, known):
            if (graph := self._mended(_changed(known, changes), feature.x, feature.y)) is not None:
                yield graph

    def _changes(self, feature: Feature, known: BitGraph) -> Iterator[list[Change]]:
        trait, x, y, _ = feature
        if trait in (Trait.ANCESTOR, Trait.DIRECTED):
            yield [(x, Trait.DIRECTED, y)]
        elif trait is Trait.BIDIRECTED:
            yield [(x, Trait.BIDIRECTED, y)]
        elif trait is Trait.NOT_ANCESTOR:
            yield [(x, Trait.BIDIRECTED, v) for v in members(known.children[x] & known.ancestors[y])]
        elif trait is Trait.ABSENT:
            yield [(x, Trait.ABSENT, y)]
            for a, b in ((x, y), (y, x)):
                for v in members(known.neighbours[a] & known.neighbours[b] & ~self._later[a]):
                    if not self._dependent[v] & self._independent[a]:
                        yield [(x, Trait.ABSENT, y), (v, Trait.DIRECTED, a)]
            # Dependence given many sets takes many paths.
            shared = known.neighbours[x] & known.neighbours[y] & ~self._later[x]
            yield [(x, Trait.ABSENT, y), *((v, Trait.DIRECTED, x) for v in members(shared))]

    def _mended(self, graph: BitGraph, x: int, y: int) -> BitGraph | None:
        """Make a graph ancestral and maximal, and restore its dependences. Return it if it is a solution."""
        if not graph.is_acyclic() or any(map(int.__and__, graph.ancestors, self._later)):
            return None
        above, below = graph.ancestors, transpose(graph.ancestors)
        spouses = [s & ~(a | b) for s, a, b in zip(graph.spouses, above, below, strict=True)]
        # The nodes with a trek to v descend from its ancestors or from their spouses.
        descending = mask_of(v for v, children in enumerate(graph.children) if children)
        sources = [a | union(spouses, a) for a in above]
        treks = [source | union(below, source & descending) for source in sources]
        if any(map(int.__and__, treks, self._independent)):
            return None
        lost = [wanted & ~trek for wanted, trek in zip(self._dependent, treks, strict=True)]
        graph = BitGraph(graph.parents, tuple(map(int.__or__, spouses, lost)))
        if any(lost):
            return None if lost[x] >> y & 1 else self._mended(graph, x, y)
        for (a, b, joining), facts in self._others.items():
            if not (joining and graph.neighbours[a] >> b & 1) and not all(f.holds_in(graph) for f in facts):
                return None
        if missing := [(a, Trait.BIDIRECTED, b) for a, b in graph.missing_edges()]:
            graph = _changed(graph, missing)  # That changes no separation and no ancestry.
        return graph if all(believes(graph, *belief) for belief in self._beliefs) else None


def _changed(graph: BitGraph, changes: list[Change]) -> BitGraph:
    parents, spouses = list(graph.parents), list(graph.spouses)
    for x, trait, y in changes:
        for a, b in ((x, y), (y, x)):
            parents[a] &= ~(1 << b)
            spouses[a] = spouses[a] & ~(1 << b) | (trait is Trait.BIDIRECTED) << b
        parents[y] |= (trait is Trait.DIRECTED) << x
    return BitGraph(tuple(parents), tuple(spouses))
