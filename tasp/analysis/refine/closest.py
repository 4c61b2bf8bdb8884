"""The solutions closest to some diagrams.

The findings are hard, and each pair of each diagram's MAG is a wish of weight 1. So the least cost is the
distance, and the consensus of the cheapest solutions is that of the closest ones.
"""

import copy
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import combinations
from statistics import NormalDist

from tasp.analysis.refine.diagram import Diagram
from tasp.analysis.refine.separations import Check
from tasp.analysis.witness import edge_feature, option_of
from tasp.budget import Budget
from tasp.evidence.sources import observed, sources_of
from tasp.exact.engine import Feature, Ledger
from tasp.exact.optimum import Optimum
from tasp.exact.settings import Settings
from tasp.exact.verdicts import OPTIONS, Option, Pair, read_pairs
from tasp.findings.finding import Finding, Findings, Grounds, Relation, in_order, merged
from tasp.findings.oracle import oracle_findings
from tasp.findings.trials import with_trials
from tasp.graphs.bits import BitGraph
from tasp.study.knowledge import BeliefKind
from tasp.study.study import Study

_PRIORITY = 1e6
"""A tested contradiction is this much stronger than a firm finding, should the two conflict."""
_IN_EVERY_MARGIN = (BeliefKind.CAUSES, BeliefKind.NOT_CAUSES, BeliefKind.EXOGENOUS)


def with_contradictions(study: Study, firm: Findings, checks: Iterable[Check], budget: Budget) -> Findings:
    """Add the dependences that tests showed. What is beyond doubt is among the firm findings already."""
    scopes = {source.name: tuple(sorted((*source.variables, *source.fixed))) for source in sources_of(study)}
    cohorts, trials = list[Finding](), list[Finding]()
    for check in checks:
        if check.verdict == "contradicted" and check.p is not None:
            strength = -_PRIORITY * NormalDist().inv_cdf(max(check.p, 1e-300) / 2)
            scope = scopes[check.datasets[0]]
            shown = Finding(Relation.CONNECTED, check.x, check.y, check.given, scope, check.datasets, check.p)
            (trials if check.randomised else cohorts).append(replace(shown, strength=strength))

    def of_trial(own: Study) -> Findings:
        names = {dataset.name for dataset in own.datasets}
        return Findings(tuple(f for f in trials if f.datasets[0] in names), grounds=Grounds(0))

    findings = replace(firm, items=in_order([*firm.items, *cohorts]))
    return with_trials(study, findings, of_trial, budget) if trials else findings


def margins(study: Study, variables: Sequence[str]) -> Iterator[Study]:
    """Yield the study over some of its variables: with all that is known of them, then with what must hold.

    Knowledge of an edge or a hidden cause may fail once other variables are hidden.
    """
    margin = copy.copy(study)
    margin.variables = tuple(variables)
    margin.beliefs = tuple(b for b in study.beliefs if b.x in variables and b.y in variables)
    yield margin
    sure = tuple(belief for belief in margin.beliefs if belief.kind in _IN_EVERY_MARGIN)
    if margin.variables != study.variables and sure != margin.beliefs:
        margin = copy.copy(margin)
        margin.beliefs = sure
        yield margin


def among(study: Study, findings: Findings, variables: Sequence[str], budget: Budget) -> Findings:
    """Return the findings that speak of these variables alone."""
    kept = {*variables}
    if kept == {*study.variables}:
        return findings
    items = [
        replace(f, scope=tuple(v for v in f.scope if v in kept))
        for f in findings.items
        if {f.x, f.y, *f.given} <= kept
    ]
    for source in observed(study):
        if source.graph is not None:
            source.variables = tuple(v for v in source.variables if v in kept)
            items += merged(oracle_findings(source, source.graph, budget))
    return replace(findings, items=in_order(dict.fromkeys(items)))


def wishes(diagrams: Sequence[Diagram]) -> Iterator[Finding]:
    for diagram in diagrams:
        for x, y in combinations(diagram.variables, 2):
            edge = diagram.edge(x, y)
            relation = {"none": Relation.NOT_ADJACENT, "<->": Relation.REQUIRED_BIDIRECTED}.get(
                edge or "", Relation.REQUIRED_DIRECTED
            )
            cause, effect = (y, x) if edge == "<--" else (x, y)
            yield Finding(relation, cause, effect, (), (), (diagram.name,), weight=1)


class Closest(AbstractContextManager["Closest"]):
    """The closest solutions, held by an engine. Use it in a `with` block, and call `reach` first."""

    def __init__(
        self,
        study: Study,
        findings: Findings,
        diagrams: Sequence[Diagram],
        settings: Settings,
        budget: Budget,
    ) -> None:
        self.study, self.findings, self.diagrams, self._settings = study, findings, diagrams, settings
        self.names, self.budget = study.variables, budget
        self.optimum = self._optimum()
        self.pairs: tuple[Pair, ...] = ()
        self._choices: dict[tuple[int, int], list[Option]] = {}

    def _optimum(self) -> Optimum:
        wanted = Findings((*self.findings.items, *wishes(self.diagrams)))
        return Optimum(self.study, wanted, self._settings, self.budget)

    def reach(self) -> bool:
        """Prove the distance. Findings that conflict are set aside. Returns False if still no graph fits."""
        if self.optimum.reach():
            return True
        if all(finding.strength is None for finding in self.findings.items):
            return False
        from tasp.exact.conflicts import reconciled

        self.optimum.close()
        self.findings = reconciled(self.study, self.findings, self.budget)
        self.optimum = self._optimum()
        return self.optimum.reach()

    @property
    def distance(self) -> int:
        return self.optimum.bounds.lower

    def settle(self) -> None:
        """Find the edges of the closest solutions. What was proved is in `pairs`, even if time runs out."""
        pairs = list(combinations(range(len(self.names)), 2))
        ledger = Ledger()
        try:
            for done, (x, y) in enumerate(pairs):
                self.budget.report("Comparing the closest solutions", done, len(pairs))
                for feature in (edge_feature(x, option, y) for option in OPTIONS):
                    if feature in ledger.possible:
                        continue
                    if (graph := self.optimum.engine.find([feature])) is None:
                        ledger.impossible.add(feature)
                    else:
                        ledger.possible |= {edge_feature(a, option_of(graph, a, b), b) for a, b in pairs}
        finally:
            self.pairs = read_pairs(self.names, ledger)

    def drawn(self, x: str, y: str) -> list[Option]:
        """Return the edges of the diagrams that name both."""
        return [edge for diagram in self.diagrams if (edge := diagram.edge(x, y))]

    def examples(self, contradicted: set[tuple[str, str]]) -> list[BitGraph]:
        """Return closest solutions among which each possible edge occurs. No engine's luck decides which.

        The first is the plainest mend: it changes the `contradicted` pairs if it can, and by arrows.
        """
        at, first = self.names.index, self.diagrams[0].mag
        depth = {
            name: (len(first.ancestors(name)), -first._bits.children[first._index[name]].bit_count())
            for name in first.nodes
        }
        choices = self._choices
        for pair in sorted(self.pairs, key=lambda pair: (pair.x, pair.y) in contradicted):
            if len(pair.possible) > 1:
                onwards: Option = "-->" if depth.get(pair.x, ()) <= depth.get(pair.y, ()) else "<--"
                drawn = sorted(self.drawn(pair.x, pair.y), key=lambda option: option == "none")
                liked = [*drawn, "none", onwards, "-->", "<--", "<->"]
                if (pair.x, pair.y) in contradicted:
                    liked.sort(key=lambda option: option == "none")
                choices[at(pair.x), at(pair.y)] = sorted(pair.possible, key=liked.index)
        unseen = [(x, y, option) for (x, y), options in choices.items() for option in options]
        graphs = [self._first([])]
        while unseen := [(x, y, o) for x, y, o in unseen if option_of(graphs[-1], x, y) != o]:
            self.budget.report("Trying mends", len(graphs))
            x, y, option = unseen[0]
            graphs.append(self._first([edge_feature(x, option, y)]))
        return graphs

    def example_with(self, feature: Feature) -> BitGraph | None:
        """Return the plainest closest solution with a feature, if there is one. `examples` comes first."""
        return self._first([feature]) if self.optimum.engine.find([feature]) else None

    def _first(self, fixed: list[Feature]) -> BitGraph:
        graph = self.optimum.engine.find(fixed)
        assert graph is not None
        for (x, y), options in self._choices.items():
            for option in options:
                wanted = [*fixed, edge_feature(x, option, y)]
                found = graph if option_of(graph, x, y) == option else self.optimum.engine.find(wanted)
                if found is not None:
                    graph, fixed = found, wanted
                    break
        return graph

    def __exit__(self, *_: object) -> None:
        self.optimum.close()
