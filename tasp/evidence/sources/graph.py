"""Independences that are read off a graph: the study's oracle, or a published one."""

from tasp.evidence.source import Source
from tasp.graphs.named import ADMG
from tasp.study.datasets import OracleSet


class Graph(Source, of=OracleSet):
    holds = "independences read off a graph"

    def __init__(self, dataset: OracleSet) -> None:
        super().__init__(dataset)
        self.graph, self.published = dataset.graph, dataset.published
        self.randomised = dataset.randomised

    def as_trial(self) -> OracleSet:
        assert self.graph is not None
        edges = (edge.forwards() for edge in self.graph.edges)
        kept = [
            (x, k, y)
            for x, k, y in edges
            if y not in self.randomised and (k == "-->" or x not in self.randomised)
        ]
        return OracleSet(self.name, self.variables, ADMG(kept, self.graph.nodes))

    @property
    def extent(self) -> str:
        return "published graph" if self.published else "oracle"

    @property
    def description(self) -> str:
        trial = f", {' and '.join(self.randomised)} randomised" * bool(self.randomised)
        return "a published graph" if self.published else f"answered by the oracle{trial}"
