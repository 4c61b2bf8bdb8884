"""From a study to the findings that have positive evidence. They may still conflict."""

import copy
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from statistics import NormalDist
from typing import TYPE_CHECKING

from tasp.budget import Budget
from tasp.graphs.bits import mask_of, members
from tasp.independence.adapters import resolved
from tasp.independence.collect import collect_findings, shared_tester
from tasp.independence.findings import Finding, Findings, Grounds, Relation, in_order
from tasp.study.datasets import RowSet, StatementSet
from tasp.study.study import Study

if TYPE_CHECKING:
    from tasp.independence.tester import Tester

FIRM_P = 0.001
"""Where a finding has a p-value and no size, it is a firm dependence from here down."""


def is_statistical(study: Study) -> bool:
    """Tell whether some evidence may be wrong. If none may, the two grades are the same."""
    return any(
        isinstance(dataset, RowSet)
        or (
            isinstance(dataset, StatementSet)
            and any(s.p is not None or s.weight is not None for s in dataset.statements)
        )
        for dataset in study.datasets
    )


def firm_candidates(
    study: Study, smallest: float, budget: Budget, tester: "Tester | None" = None
) -> Findings:
    """Return the firm findings, each with its strength, and the evidence that is beyond doubt."""
    without_rows = copy.copy(study)
    without_rows.datasets = tuple(d for d in study.datasets if not isinstance(d, RowSet))
    items, shortfalls, tests = [], [], 0
    unsized = 0
    for finding in collect_findings(without_rows, budget).items:
        if finding.weight is None:
            items.append(finding)
        elif finding.relation is Relation.CONNECTED and finding.p is not None and finding.p <= FIRM_P:
            items.append(replace(finding, weight=None, strength=_deviate(finding.p)))
        else:
            unsized += 1
    if unsized:
        shortfalls.append(
            f"A statement with a p-value or a weight has no size, so it is firm only as a dependence with "
            f"p at most {FIRM_P}. That leaves out {unsized:,}."
        )

    if len(without_rows.datasets) < len(study.datasets):
        if isinstance(resolved(study.test), str):
            from tasp.independence.firm.search import FirmSearch

            search = FirmSearch(study, smallest, budget).run()
            items += search.findings()
            shortfalls += search.shortfalls()
            tests = search.gauges.count
        else:
            items += _plain_dependences(study, budget, tester or shared_tester(study))
            shortfalls.append(
                "The study's own test gives a p-value and no size, so it makes no separation firm. "
                "Use a built-in test for that."
            )
    if apart := len(study.never_together()):
        pairs = len(study.variables) * (len(study.variables) - 1) // 2
        shortfalls.append(f"No dataset measures both variables in {apart:,} of the {pairs:,} pairs.")
    return Findings(in_order(items), tests, grounds=Grounds(smallest, shortfalls=tuple(shortfalls)))


def _plain_dependences(study: Study, budget: Budget, tester: "Tester | None") -> Iterator[Finding]:
    """Yield the pairs that a test without sizes finds dependent, given only what a dataset holds fixed."""
    assert tester is not None
    names, sources = study.variables, defaultdict(list)
    for dataset in study.datasets:
        if isinstance(dataset, RowSet):
            fixed = mask_of(map(names.index, dataset.fixed))
            for x, y in combinations(members(mask_of(map(names.index, dataset.variables)) & ~fixed), 2):
                sources[x, y, fixed].append(dataset.name)
    questions = sorted(sources)
    for (x, y, given), p in zip(questions, tester.p_values(questions, budget), strict=True):
        if p is not None and p <= FIRM_P:
            held, datasets = tuple(names[v] for v in members(given)), tuple(sorted(sources[x, y, given]))
            yield Finding(
                Relation.CONNECTED, names[x], names[y], held, names, datasets, p, strength=_deviate(p)
            )


def _deviate(p: float) -> float:
    return -NormalDist().inv_cdf(max(p, 1e-300) / 2)
