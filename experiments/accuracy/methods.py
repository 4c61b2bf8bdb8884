"""The methods that are compared. Each returns its definite claims about a study, and how it ended."""

import contextlib
import copy
import io
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias
from unittest.mock import patch

import pandas as pd

from experiments.accuracy import claims
from experiments.accuracy.samples import Sample
from tasp import PAG, Status, Study, tfci
from tasp.budget import Budget
from tasp.exact.settings import RepairScope, Settings
from tasp.exact.solve import consensus_of
from tasp.findings import weights
from tasp.findings.collect import collect_findings
from tasp.findings.finding import Finding
from tasp.procedural.tiod import run_tiod

SECONDS = 10


class Answer(NamedTuple):
    claims: set[claims.Claim]
    status: Status = Status.COMPLETE
    pairs: tuple[tuple[str, str], ...] | None = None
    """The sorted pairs on which it is scored, if not all."""


class ProcessorBudget(Budget):
    """A limit on CPU time, so that a busy machine does not change which runs finish."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._end = time.process_time() + seconds

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - time.process_time())


def solve(
    sample: Sample,
    *,
    alpha: float | None = None,
    contrast: float = weights.CLEAR_CONTRAST,
    weigh: Callable[[Finding], float | None] = lambda finding: finding.weight,
    slack: float = 0,
    repair: RepairScope = "default",
) -> Answer:
    """Solve at the defaults, but for the options given. A partial answer is scored on what it settled."""
    study, budget = copy.copy(sample.study), ProcessorBudget(SECONDS)
    study.alpha = alpha or study.alpha
    with patch.object(weights, "CLEAR_CONTRAST", contrast):
        findings = collect_findings(study, Budget())
    findings = replace(findings, items=tuple(replace(f, weight=weigh(f)) for f in findings.items))
    result = consensus_of(study, Settings(None, repair, slack), budget, findings)
    return Answer(claims.of_consensus(result), result.status)


def firm(sample: Sample, *, max_given: int | None = None) -> Answer:
    study = copy.copy(sample.study)
    study.max_given = max_given
    result = consensus_of(study, Settings(firm=True), ProcessorBudget(SECONDS))
    return Answer(claims.of_consensus(result), result.status)


def solve_never_together(sample: Sample) -> Answer:
    return solve(sample)._replace(pairs=sample.study.never_together())


def tiod(sample: Sample) -> Answer:
    """What some of the graphs share need not hold in all, so a partial run claims nothing."""
    result = run_tiod(sample.study, False, False, ProcessorBudget(SECONDS))
    return Answer(claims.of_all(result.graphs if result.status is Status.COMPLETE else ()), result.status)


def tfci_per_dataset(sample: Sample) -> Answer:
    studies = (Study(frame, tiers=tiers, alpha=sample.study.alpha) for frame, tiers in _apart(sample))
    return Answer(claims.of_datasets(graph for study in studies for graph in tfci(study).graphs))


def fci_per_dataset(sample: Sample, *, tiered: bool) -> Answer:
    graphs = (_fci(frame, tiers if tiered else [], sample.study.alpha) for frame, tiers in _apart(sample))
    return Answer(claims.of_datasets(graphs))


def _apart(sample: Sample) -> Iterator[tuple[pd.DataFrame, list[list[str]]]]:
    """Yield each dataset with the tiers of its own variables."""
    rank = sample.study.tiers.rank
    for frame in sample.frames.values():
        yield frame, [[v for v in frame if rank[v] == tier] for tier in sorted({rank[v] for v in frame})]


def _fci(frame: pd.DataFrame, tiers: list[list[str]], alpha: float) -> PAG:
    """Run causal-learn's FCI with Fisher z. It has no test for mixed types, so categories become codes."""
    from causallearn.graph.GraphNode import GraphNode
    from causallearn.search.ConstraintBased.FCI import fci
    from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

    knowledge = BackgroundKnowledge()
    for rank, tier in enumerate(tiers):
        for name in tier:
            knowledge.add_node_to_tier(GraphNode(name), rank)
    texts = frame.select_dtypes(exclude="number")
    table = frame.assign(**{name: pd.factorize(texts[name], sort=True)[0] for name in texts})
    with contextlib.redirect_stdout(io.StringIO()):
        _, edges = fci(
            table.to_numpy(float),
            "fisherz",
            alpha,
            background_knowledge=knowledge if tiers else None,
            show_progress=False,
            node_names=list(frame),
        )
    # A tail opposite a circle or a tail would need selection bias, of which there is none.
    kinds = {"--o": "-->", "o--": "<--", "---": "o-o"}
    return PAG([(x, kinds.get(kind, kind), y) for x, kind, y in (str(e).split() for e in edges)], list(frame))


Method: TypeAlias = Callable[[Sample], Answer]

COMPARED: dict[str, Method] = {
    "Firm": firm,
    "Firm, marginal tests alone": partial(firm, max_given=0),
    "Suggested": solve,
    "Suggested, `--slack 4`": partial(solve, slack=4),
    "tFCI per dataset": tfci_per_dataset,
    "FCI per dataset, tiers": partial(fci_per_dataset, tiered=True),
    "FCI per dataset, no tiers": partial(fci_per_dataset, tiered=False),
    "tIOD": tiod,
    "Suggested, only pairs never measured together": solve_never_together,
}
GRADES = {name: COMPARED[name] for name in ("Firm", "Suggested")}
CANDIDATES: dict[str, Method] = {
    "The defaults": solve,
    "Faint below a factor of 1e4": partial(solve, contrast=1e4),
    "Faint below a factor of 1e8": partial(solve, contrast=1e8),
    "No separator is faint": partial(solve, contrast=0),
    "No separator is in doubt": partial(
        solve, weigh=lambda f: f.weight or weights.separated_weight(f.p, 0.01)
    ),
    "The weights of statements": partial(solve, weigh=lambda f: weights.stated_weight(f.p, 0.01)),
    "Equal weights": partial(solve, weigh=lambda _: 1.0),
    "Alpha 0.001": partial(solve, alpha=0.001),
    "Alpha 0.05": partial(solve, alpha=0.05),
    "`--slack 4`": partial(solve, slack=4),
    "`--repair all`": partial(solve, repair="all"),
}
