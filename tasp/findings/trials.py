"""What a trial shows of the whole graph.

A dataset that set x at random comes from the true graph with every arrowhead at x cut. Each trial is searched
as a study of its own, in which x is exogenous. A MAG does not fix all the separations of the cut graph, so
only these findings are taken over:

- x and y are dependent, or independent, given nothing that x can cause: x causes y, or does not.
- Any dependence holds in the whole graph too, since cutting edges opens no path.

The variables that x cannot cause are as in any cohort, and `measuring` pools them with the cohorts.
"""

import copy
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from tasp.budget import Budget
from tasp.evidence.source import Source
from tasp.evidence.sources import cannot_cause, cut_by, measuring, sources_of, untouched
from tasp.findings import weights
from tasp.findings.finding import Finding, Findings, Relation, in_order
from tasp.graphs.bits import mask_of
from tasp.study.knowledge import Belief, BeliefKind
from tasp.study.study import Study

EVERY_SET = 8
"""Up to this many variables, a trial that is read off an oracle gives every one of its dependences."""


class Trial(NamedTuple):
    """The datasets that set the same variables at random, as a study."""

    study: Study
    randomised: tuple[str, ...]


def trials_of(study: Study) -> list[Trial]:
    groups: dict[tuple[str, ...], list[Source]] = defaultdict(list)
    for source in sources_of(study):
        groups[cut_by(study, source.randomised)].append(source)
    trials = []
    for randomised, sources in sorted(groups.items()):
        if randomised:
            own = copy.copy(study)
            own.datasets = tuple(source.as_trial() for source in sources)
            # These alone of the knowledge are sure to hold in the cut graph.
            kept = (BeliefKind.EXOGENOUS, BeliefKind.UNCONFOUNDED, BeliefKind.NOT_CAUSES)
            own.beliefs = tuple(belief for belief in study.beliefs if belief.kind in kept)
            own.beliefs += tuple(Belief(BeliefKind.EXOGENOUS, name, name) for name in randomised)
            trials.append(Trial(own, randomised))
    return trials


def with_trials(
    study: Study, findings: Findings, search: Callable[[Study], Findings], budget: Budget
) -> Findings:
    """Add what the trials show. `search` gave the `findings`, and gives those of a trial by itself."""
    for trial in trials_of(study):
        found = search(trial.study)
        items, notes = list(found.items), found.notes
        if found.grounds is None:
            items += _marginal(trial, found, budget)
        for source in sources_of(trial.study):
            items += _read_off(source, budget)
            if source.graph is not None and len(source.variables) > EVERY_SET:
                notes += (
                    f"The trial {source.name!r} has over {EVERY_SET} variables, so of its dependences only "
                    "those next to a separation are used. The answer may leave open what the others settle.",
                )
        taken = {(f.relation, f.x, f.y, f.given, f.scope): f for f in _taken_over(study, trial, items)}
        findings = replace(
            findings,
            items=in_order([*findings.items, *taken.values()]),
            tests=findings.tests + found.tests,
            notes=tuple(dict.fromkeys(findings.notes + notes)),
        )
    return findings


def reveals(study: Study, randomised: Sequence[str], x: str, y: str) -> bool:
    """Tell whether a trial would show any effect of x on y. It cuts one through another that it sets."""
    others = (other for other in randomised if other != x)
    return y not in randomised and all(cannot_cause(study, x, v) or cannot_cause(study, v, y) for v in others)


def _taken_over(study: Study, trial: Trial, items: list[Finding]) -> Iterator[Finding]:
    """Where several findings show one cause, that with the fewest variables given comes last."""
    before, randomised = untouched(study, trial.randomised), set(trial.randomised)
    for finding in sorted(items, key=lambda f: (f.relation is not Relation.INSEPARABLE, -len(f.given))):
        ends, separated = {finding.x, finding.y}, finding.relation is Relation.SEPARATED
        if ends | {*finding.given} <= before:
            continue
        x, y = sorted(ends, key=lambda name: name not in randomised)
        causal = x in randomised and y not in randomised and {*finding.given} <= before | randomised
        if not separated and (not causal or finding.given or finding.relation is Relation.INSEPARABLE):
            yield finding
        if not causal:
            continue
        shown = replace(finding, x=x, y=y, given=(), scope=())
        if not separated:
            yield replace(shown, relation=Relation.CAUSES)
        elif not cannot_cause(study, x, y) and reveals(study, trial.randomised, x, y):
            yield replace(shown, relation=Relation.NOT_CAUSES)


def _marginal(trial: Trial, found: Findings, budget: Budget) -> Iterator[Finding]:
    """Yield the dependence of each pair that took some set to separate, which the search does not keep."""
    study, at = trial.study, trial.study.variables.index
    fixed = {source.name: source.fixed for source in measuring(study)}
    pairs = [f for f in found.items if f.p is not None and {*f.given} > {*fixed[f.datasets[0]]}]
    if not pairs:
        return
    from tasp.evidence.tester import Tester

    questions = [(at(f.x), at(f.y), mask_of(map(at, fixed[f.datasets[0]]))) for f in pairs]
    for finding, p in zip(pairs, Tester(study).p_values(questions, budget), strict=True):
        if p is not None and p <= study.alpha:
            given, weight = fixed[finding.datasets[0]], weights.inseparable_weight(p, study.alpha)
            yield replace(finding, relation=Relation.CONNECTED, given=given, p=p, weight=weight, tested_in=())


def _read_off(source: Source, budget: Budget) -> Iterator[Finding]:
    """Yield the dependences of each pair that an oracle's trial can separate."""
    graph, scope = source.graph, source.variables
    for x, y in combinations(scope, 2) if graph is not None else ():
        assert graph is not None
        budget.check()
        separator = graph._bits.separator(graph._index[x], graph._index[y], graph._mask(scope))
        if separator is None:
            continue
        others, least = [name for name in scope if name not in (x, y)], {*graph._names(separator)}
        sets = [(), *(tuple(sorted(least ^ {name})) for name in others)]
        if len(scope) <= EVERY_SET:
            sets = [given for size in range(len(others) + 1) for given in combinations(others, size)]
        for given in sets:
            if not graph.m_separated(x, y, given):
                yield Finding(Relation.CONNECTED, x, y, given, scope, (source.name,))
