"""From a study to its findings, whichever kinds of evidence it holds."""

from collections.abc import Collection, Iterator
from itertools import chain
from typing import TYPE_CHECKING

from tasp.budget import Budget
from tasp.evidence.rows.adapters import resolved
from tasp.evidence.source import Source
from tasp.evidence.sources import measuring, observed, sources_of
from tasp.findings import weights
from tasp.findings.answers import StudyAnswers
from tasp.findings.finding import Finding, Findings, Relation, in_order, merged
from tasp.findings.oracle import oracle_findings
from tasp.findings.search import SkeletonSearch
from tasp.graphs.bits import NodePair, mask_of, members
from tasp.study.datasets import Statement
from tasp.study.names import listed
from tasp.study.study import Study

if TYPE_CHECKING:
    from tasp.evidence.tester import Tester


def collect_findings(study: Study, budget: Budget, tester: "Tester | None" = None) -> Findings:
    """Return what the datasets say. Raises `OutOfTime` if the tests do not finish.

    A `tester` from `shared_tester` saves repeating tests, and changes nothing in the result.
    """
    answers = StudyAnswers(study, budget, tester)
    tested: list[Finding] = []
    unfinished: set[NodePair] = set()
    for source in measuring(study):
        search = SkeletonSearch(answers.of(source), answers.scope(source), answers.ranks, budget, source.name)
        tested += _tested(search.run(), source, study, answers)
        unfinished |= search.unfinished
    notes = answers.notes + beyond_the_cap(
        study, unfinished, "are not taken for inseparable, so their edges stay open"
    )
    return Findings(in_order(given_findings(study, budget) + merged(tested)), answers.count, notes)


def given_findings(study: Study, budget: Budget) -> list[Finding]:
    """Return the findings that need no test: those of graphs and of statements."""
    read: list[Finding] = []
    stated: list[Finding] = []
    for source in observed(study):
        if source.graph is not None:
            read += oracle_findings(source, source.graph, budget)
        stated += [_stated(statement, source, study.alpha) for statement in source.statements]
    return merged(read) + stated


def beyond_the_cap(study: Study, unfinished: Collection[NodePair], consequence: str) -> tuple[str, ...]:
    """Return the warning about pairs that `max_given` kept from being searched to the end, if any."""
    if not unfinished:
        return ()
    pairs = [f"{study.variables[x]} & {study.variables[y]}" for x, y in sorted(unfinished)]
    return (
        f"With max_given = {study.max_given}, the search was not finished for {len(pairs):,} "
        f"pair{'s' * (len(pairs) > 1)}: {listed(pairs, 4, str)}. Such pairs {consequence}.",
    )


def shared_tester(study: Study) -> "Tester | None":
    """Return a store of test results for variants of a study with other tiers; None if it tests nothing."""
    # What a trial adds to the cohorts depends on the tiers.
    if not measuring(study) or any(source.randomised for source in sources_of(study)):
        return None
    from tasp.evidence.tester import Tester

    return Tester(study)


def _tested(search: SkeletonSearch, source: Source, study: Study, answers: StudyAnswers) -> Iterator[Finding]:
    """Yield a finding for each pair on which any test could be computed."""
    names, alpha = study.variables, study.alpha
    # A function's p-values may have a floor, as a permutation test's do, so they cannot be compared.
    in_doubt = _in_doubt(search) if isinstance(resolved(study.test), str) else set()
    scope, fixed = (
        tuple(sorted((*source.variables, *source.fixed))),
        mask_of(map(names.index, source.fixed)),
    )
    for (x, y), (p, given) in search.best.items():
        search.budget.check()
        tried, weight = tuple(names[v] for v in members(given | fixed)), weights.inseparable_weight(p, alpha)
        if (x, y) in search.separators:
            relation = Relation.SEPARATED
            weight = 0.0 if (x, y) in in_doubt else weights.separated_weight(p, alpha)
        elif fixed or (x, y) in search.unfinished:
            # A set that was not tried may separate them, so it is only known that the best one does not.
            relation = Relation.CONNECTED
        else:
            relation, tried = Relation.INSEPARABLE, ()
            weight = weights.LIGHT if (x, y) in search.unanswered else weight
        pooled = answers.answering((x, y, given | fixed))
        yield Finding(relation, names[x], names[y], tried, scope, (source.name,), p, weight, tested_in=pooled)


def _in_doubt(search: SkeletonSearch) -> set[NodePair]:
    """Return the pairs whose separator does not stand out from the sets that differ from it by one node."""
    answers, neighbours, past = search.answers, search.neighbours, search.past
    smaller, larger, unchecked = {}, {}, set()
    for (x, y), given in search.separators.items():
        # A node that comes after both ends is a collider by the tiers, whatever the separator.
        between = neighbours[x] & neighbours[y] & (past[x] | past[y]) & ~given
        if between and given.bit_count() == answers.most:
            between = 0
            unchecked.add((x, y))  # The cap forbids the test that would show a collider.
        smaller[x, y] = [(x, y, given ^ 1 << v) for v in members(given)]
        larger[x, y] = [(x, y, given | 1 << v) for v in members(between)]
    answers.ask(list(chain(*smaller.values(), *larger.values())))  # One batch is faster than many.
    return unchecked | {
        pair
        for pair in search.separators
        if weights.is_faint(search.best[pair][0], answers.ask(smaller[pair]))
        or weights.is_ambiguous(answers.alpha, answers.ask(larger[pair]))
    }


def _stated(statement: Statement, source: Source, alpha: float) -> Finding:
    independent, weight = statement.independent, statement.weight
    if statement.p is not None:
        independent = statement.p > alpha if independent is None else independent
        weight = weights.stated_weight(statement.p, alpha) if weight is None else weight
    relation = Relation.SEPARATED if independent else Relation.CONNECTED
    x, y = sorted((statement.x, statement.y))
    given = tuple(sorted(statement.given))
    return Finding(relation, x, y, given, source.variables, (source.name,), statement.p, weight)
