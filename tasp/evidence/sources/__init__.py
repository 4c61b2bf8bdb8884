"""The source for each kind of dataset. These modules load no numpy until they are asked for numbers."""

from collections.abc import Callable
from typing import Any

from tasp.evidence.source import Source
from tasp.evidence.sources.graph import Graph
from tasp.evidence.sources.rows import Rows
from tasp.evidence.sources.statements import Statements
from tasp.study.datasets import Dataset, OracleSet, RowSet, StatementSet
from tasp.study.study import Study

KINDS: dict[type, Callable[[Any], Source]] = {OracleSet: Graph, RowSet: Rows, StatementSet: Statements}


def source_of(dataset: Dataset) -> Source:
    return KINDS[type(dataset)](dataset)


def sources_of(study: Study) -> list[Source]:
    return list(map(source_of, study.datasets))


def measuring(study: Study) -> list[Source]:
    """Return the sources that give associations and moments."""
    return [source for source in sources_of(study) if source.measures]


def is_fallible(study: Study) -> bool:
    """Tell whether some evidence may be wrong. If none may, the firm answer is the suggested one."""
    return any(source.fallible for source in sources_of(study))
