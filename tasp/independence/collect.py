"""From a study to its findings, whichever kinds of evidence it holds."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from tasp.budget import Budget
from tasp.graphs.bits import members
from tasp.independence.answers import Sources
from tasp.independence.findings import Finding, Findings, Relation, in_order, merged
from tasp.independence.oracle import oracle_findings
from tasp.independence.search import SkeletonSearch
from tasp.independence.weights import LIGHT, inseparable_weight, separated_weight, stated_weight
from tasp.study.datasets import DataSet, OracleSet, Statement, StatementSet
from tasp.study.study import Study

if TYPE_CHECKING:
    from tasp.independence.tester import Tester


def collect_findings(study: Study, budget: Budget, tester: "Tester | None" = None) -> Findings:
    """Return what the datasets say. Raises `OutOfTime` if the tests do not finish.

    A `tester` from `shared_tester` saves repeating tests, and changes nothing in the result.
    """
    sources = Sources(study, budget, tester)
    read: list[Finding] = []
    tested: list[Finding] = []
    stated: list[Finding] = []
    for dataset in study.datasets:
        if isinstance(dataset, OracleSet):
            read += oracle_findings(dataset, budget)
        elif isinstance(dataset, StatementSet):
            stated += [_stated(statement, dataset, study.alpha) for statement in dataset.statements]
        else:
            answers, scope = sources.of(dataset), sources.scope(dataset)
            search = SkeletonSearch(answers, scope, sources.ranks, budget, dataset.name).run()
            tested += _tested(search, dataset, study)
    return Findings(in_order(merged(read) + merged(tested) + stated), sources.count, sources.notes)


def shared_tester(study: Study) -> "Tester | None":
    """Return a store of test results for variants of a study with other tiers; None if it has no rows."""
    if not any(isinstance(dataset, DataSet) for dataset in study.datasets):
        return None
    from tasp.independence.tester import Tester

    return Tester(study)


def _tested(search: SkeletonSearch, dataset: DataSet, study: Study) -> Iterator[Finding]:
    """Yield a finding for each pair on which any test could be computed."""
    names, answers = study.variables, search.answers
    # A function's p-values may have a floor, as a permutation test's do, so their ratios say little.
    reduced = {
        pair: [(*pair, given & ~(1 << v)) for v in members(given) if isinstance(study.test, str)]
        for pair, given in search.separators.items()
    }
    answers.ask([question for questions in reduced.values() for question in questions])
    for (x, y), (p, given) in search.best.items():
        if (x, y) in search.separators:
            relation, separator = Relation.SEPARATED, tuple(names[v] for v in members(given))
            weight = separated_weight(p, study.alpha, answers.ask(reduced[x, y]))
        else:
            relation, separator = Relation.INSEPARABLE, ()
            weight = LIGHT if (x, y) in search.unanswered else inseparable_weight(p, study.alpha)
        yield Finding(relation, names[x], names[y], separator, dataset.variables, (dataset.name,), p, weight)


def _stated(statement: Statement, dataset: StatementSet, alpha: float) -> Finding:
    independent, weight = statement.independent, statement.weight
    if statement.p is not None:
        independent = statement.p > alpha if independent is None else independent
        weight = stated_weight(statement.p, alpha) if weight is None else weight
    relation = Relation.SEPARATED if independent else Relation.CONNECTED
    x, y = sorted((statement.x, statement.y))
    given = tuple(sorted(statement.given))
    return Finding(relation, x, y, given, dataset.variables, (dataset.name,), statement.p, weight)
