"""Independences that are read off a graph: the study's oracle, or a published one."""

from tasp.evidence.source import Source
from tasp.study.datasets import OracleSet


class Graph(Source, of=OracleSet):
    holds = "independences read off a graph"

    def __init__(self, dataset: OracleSet) -> None:
        super().__init__(dataset)
        self.graph, self.published = dataset.graph, dataset.published

    @property
    def extent(self) -> str:
        return "published graph" if self.published else "oracle"

    @property
    def description(self) -> str:
        return "a published graph" if self.published else "answered by the oracle"
