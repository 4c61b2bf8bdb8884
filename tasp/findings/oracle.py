"""Findings read off a graph, with no search over conditioning sets."""

from collections.abc import Iterator
from itertools import combinations

from tasp.budget import Budget
from tasp.evidence.source import Source
from tasp.findings.finding import Finding, Relation
from tasp.graphs.named import ADMG


def oracle_findings(source: Source, graph: ADMG, budget: Budget) -> Iterator[Finding]:
    """Yield, for each pair, a minimal separator or the fact that there is none.

    Together these fix the dataset's whole independence model (Tillman and Spirtes 2011). The tiers
    play no part, so the findings hold even where the graph contradicts them.
    """
    scope, datasets = source.variables, (source.name,)
    observed = graph._mask(scope)
    for x, y in combinations(scope, 2):
        budget.check()
        separator = graph._bits.separator(graph._index[x], graph._index[y], observed)
        if separator is None:
            yield Finding(Relation.INSEPARABLE, x, y, (), scope, datasets)
        else:
            yield Finding(Relation.SEPARATED, x, y, graph._names(separator), scope, datasets)
