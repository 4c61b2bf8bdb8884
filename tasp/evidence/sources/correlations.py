"""A published table of correlations: a summary with one group, and with no scores or squares."""

from tasp.evidence.sources.summary import Summaries
from tasp.numerals import counted
from tasp.study.aggregates import CorrelationSet


class CorrelationTable(Summaries, of=CorrelationSet):
    holds = "a table of correlations"

    def __init__(self, dataset: CorrelationSet) -> None:
        super().__init__(dataset)
        self.curved = ()

    @property
    def extent(self) -> str:
        return ", ".join([f"correlations of {counted(self.rows, 'row')}", *self._trial])
