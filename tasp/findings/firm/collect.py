"""From a study to the findings that have positive evidence. They may still conflict."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from statistics import NormalDist
from typing import TYPE_CHECKING

from tasp.budget import Budget
from tasp.evidence.rows.adapters import resolved
from tasp.evidence.sources import measuring
from tasp.findings.collect import given_findings
from tasp.findings.finding import Finding, Findings, Grounds, Relation, in_order
from tasp.graphs.bits import mask_of, members
from tasp.study.study import Study

if TYPE_CHECKING:
    from tasp.evidence.tester import Tester

FIRM_P = 0.001
"""Where a finding has a p-value and no size, it is a firm dependence from here down.

It is the rate of error that `levels.DEPENDENT` has as a deviate.
"""


def firm_candidates(
    study: Study, smallest: float, budget: Budget, tester: "Tester | None" = None
) -> Findings:
    """Return the firm findings, each with its strength, and the evidence that is beyond doubt."""
    items, shortfalls, tests = [], [], 0
    unsized = 0
    for finding in given_findings(study, budget):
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

    if measuring(study):
        if isinstance(resolved(study.test), str):
            from tasp.findings.firm.search import FirmSearch

            search = FirmSearch(study, smallest, budget).run()
            items += search.findings()
            shortfalls += search.shortfalls()
            tests = search.gauges.count
        else:
            items += _plain_dependences(study, budget, tester)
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
    from tasp.evidence.tester import Tester

    tester = tester or Tester(study)
    names, sources = study.variables, defaultdict(list)
    for source in measuring(study):
        fixed = mask_of(map(names.index, source.fixed))
        for x, y in combinations(members(mask_of(map(names.index, source.variables)) & ~fixed), 2):
            sources[x, y, fixed].append(source.name)
    questions = sorted(sources)
    for (x, y, given), p in zip(questions, tester.p_values(questions, budget), strict=True):
        if p is not None and p <= FIRM_P:
            held, datasets = tuple(names[v] for v in members(given)), tuple(sorted(sources[x, y, given]))
            yield Finding(
                Relation.CONNECTED, names[x], names[y], held, names, datasets, p, strength=_deviate(p)
            )


def _deviate(p: float) -> float:
    return -NormalDist().inv_cdf(max(p, 1e-300) / 2)
