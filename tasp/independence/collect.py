"""From a study to its findings, whichever kinds of evidence it holds."""

from tasp.budget import Budget
from tasp.independence.findings import Finding, Findings, Relation, in_order, merged
from tasp.independence.oracle import oracle_findings
from tasp.independence.weights import weight_of
from tasp.study.datasets import OracleSet, Statement, StatementSet
from tasp.study.study import Study


def collect_findings(study: Study, budget: Budget) -> Findings:
    """Return what the datasets say. Raises `OutOfTime` if the tests do not finish."""
    oracles = [dataset for dataset in study.datasets if isinstance(dataset, OracleSet)]
    items = merged(finding for dataset in oracles for finding in oracle_findings(dataset, budget))
    for dataset in study.datasets:
        if isinstance(dataset, StatementSet):
            items += [_stated(statement, dataset, study.alpha) for statement in dataset.statements]
    return Findings(in_order(items))


def _stated(statement: Statement, dataset: StatementSet, alpha: float) -> Finding:
    independent, weight = statement.independent, statement.weight
    if statement.p is not None:
        independent = statement.p > alpha if independent is None else independent
        weight = weight_of(statement.p, alpha) if weight is None else weight
    relation = Relation.SEPARATED if independent else Relation.CONNECTED
    x, y = sorted((statement.x, statement.y))
    given = tuple(sorted(statement.given))
    return Finding(relation, x, y, given, dataset.variables, (dataset.name,), statement.p, weight)
