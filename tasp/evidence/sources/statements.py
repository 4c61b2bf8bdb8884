"""Results of tests from elsewhere. They have no sizes, and only those with a p or a weight may be wrong."""

from tasp.evidence.source import Source
from tasp.numerals import counted
from tasp.study.datasets import StatementSet


class Statements(Source, of=StatementSet):
    holds = "statements"

    def __init__(self, dataset: StatementSet) -> None:
        super().__init__(dataset)
        self.statements = dataset.statements
        self.fallible = any(s.p is not None or s.weight is not None for s in self.statements)

    @property
    def extent(self) -> str:
        return counted(len(self.statements), "statement")
