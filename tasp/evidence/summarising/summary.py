"""The summary of a table of rows, and what it holds back."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import combinations

import numpy as np

from tasp.errors import InputError
from tasp.evidence.associations import Floats, Integers
from tasp.evidence.rows.scales import weights_of
from tasp.evidence.rows.scores import normal_scores
from tasp.evidence.summarising.disclosure import (
    Reason,
    Release,
    Variable,
    fewest_rows,
    is_dominated,
    taken,
    unusual,
)
from tasp.evidence.summarising.grouping import dealt
from tasp.evidence.summarising.inflation import inflations
from tasp.study.aggregates import (
    ROWS_PER_VARIABLE,
    SMALLEST_COUNT,
    Form,
    Group,
    Remark,
    Remarks,
    SummarySet,
    Term,
)
from tasp.study.datasets import ColumnType, ReferenceLast, RowSet
from tasp.study.events import EventSet
from tasp.study.names import listed

_NUMBERS_AT_ONCE = 2_000_000
_NAMED = 12
_CHANGES = {
    "events": (
        "Left out, since a test of a time to an event needs to know who was at risk when. A yes or no at a "
        "time that all have reached can be summarised, and `derive` makes one"
    ),
    "imputed": f"Values that were imputed in fewer than {SMALLEST_COUNT} rows count as missing",
    "rare values": "Rare values are merged with the next",
    "rare categories": "Rare categories count as missing",
    "ranks only": "Only normal scores are given, since one or two rows rule the variance",
}


def summary_of(dataset: RowSet, remarks: Remarks) -> tuple[SummarySet, Remarks]:
    weights, changed = weights_of(dataset), defaultdict(list)
    events = changed["events"] = sorted(dataset.times if isinstance(dataset, EventSet) else ())
    names = [name for name in dataset.variables if name not in events]
    variables = {name: _guarded(dataset, name, weights, fewest_rows(len(names)), changed) for name in names}
    reasons = {name: Reason.RARE for name, variable in variables.items() if not _varies(variable.values[0])}
    variables = {name: variable for name, variable in variables.items() if name not in reasons}
    had, possible = _counts(variables), len(variables) > 1 and len(weights) >= fewest_rows(len(names))
    groups, more, merged = dealt(variables, weights) if possible else ([], {}, set())
    changed["rare values"] = sorted(merged)
    # Scores and shares rest on the released values alone, or the others would follow from their totals.
    for name, variable in list(variables.items()):
        released = np.zeros(len(weights), bool)
        for rows, found in groups:
            released[rows] = name in found.variables
        variable.values[:, ~released] = np.nan
        if not _varies(variable.values[0]):
            reasons[name] = more.get(name, Reason.FEW)
            del variables[name]
    if len(variables) < 2:
        raise InputError(
            f"Dataset {dataset.name!r} cannot be summarised without giving people away. A summary needs two "
            f"variables, and for each variable {ROWS_PER_VARIABLE} complete rows, also in each category. "
            f"It has {len(weights):,} rows and {len(names):,} variables"
            f"{' besides times to an event' * bool(events)}. Select fewer with `columns`."
        )
    groups = [(rows, found) for rows, found in groups if not variables.keys().isdisjoint(found.variables)]
    shown = {pair for _, found in groups for pair in set(combinations(found.variables, 2)) - found.pairs}
    kept = _counts(variables)
    lost = 1 - sum(kept.values()) / sum(had[name] for name in kept)
    held_back = _held_back(changed, reasons, sorted(set(combinations(variables, 2)) - shown), lost)
    remarks = remarks._replace(unused=tuple(sorted({*remarks.unused, *events, *reasons})))
    return _summary(dataset, variables, groups, shown), remarks._replace(held_back=tuple(held_back))


def _held_back(
    changed: Mapping[str, list[str]], reasons: Mapping[str, Reason], pairs: list[tuple[str, str]], lost: float
) -> Iterator[Remark]:
    for kind, text in _CHANGES.items():
        if names := tuple(name for name in changed[kind] if name not in reasons):
            yield Remark(kind, names, text)
    for reason in Reason:
        if names := tuple(sorted(name for name in reasons if reasons[name] is reason)):
            yield Remark("variables", names, f"Left out, since {reason.value}")
    if pairs:
        both = listed(pairs, _NAMED, lambda pair: "{!r} with {!r}".format(*pair))
        yield Remark("pairs", (), f"No test can hold both of a pair with too few rows in some cell: {both}")
    # The exact share would give the number of the rows that are not in the file.
    rare = "of the values are not used, since their rows have rare patterns of gaps"
    if lost >= 0.05:
        advice = "Impute them, or select fewer columns, to keep more"
        yield Remark("many values", (), f"About {5 * round(20 * lost)}% {rare}. {advice}")
    elif lost:
        yield Remark("few values", (), f"Under 5% {rare}")


def _summary(
    dataset: RowSet,
    variables: Mapping[str, Variable],
    groups: list[tuple[Integers, Release]],
    shown: Collection[tuple[str, str]],
) -> SummarySet:
    terms = {name: dict(_terms(dataset, name, variable)) for name, variable in variables.items()}
    used, weights = np.concatenate([rows for rows, _ in groups]), weights_of(dataset)
    levels = {name: tuple(t.category for t in terms[name]) for name, v in variables.items() if v.discrete}
    for name in levels:  # The file lists a binary variable's reference first.
        levels[name] = levels[name][:: -1 if isinstance(dataset.levels[name], ReferenceLast) else 1]
    effects = {}
    if len(dataset.imputations) > 1 or dataset.weights is not None or dataset.clusters is not None:
        tested = {name: _tested(own) for name, own in terms.items()}
        effects = inflations(tested, [rows for rows, _ in groups], dataset.weights, dataset.clusters)
    return SummarySet(
        dataset.name,
        tuple(variables),
        types={n: ColumnType.BINARY if len(levels.get(n, ())) == 2 else dataset.types[n] for n in variables},
        levels=levels,
        groups=tuple(_group(terms, rows, found, weights / weights[used].mean()) for rows, found in groups),
        commonest={n: share for n, v in variables.items() if not v.discrete and (share := _commonest(v))},
        imputations=len(dataset.imputations),
        weighted=dataset.weights is not None,
        clusters=None if dataset.clusters is None else len(np.unique(dataset.clusters[used])),
        inflations={pair: effect for pair, effect in effects.items() if pair in shown},
        randomised=tuple(name for name in dataset.randomised if name in variables),
    )


def _counts(variables: Mapping[str, Variable]) -> dict[str, int]:
    return {
        name: int(np.count_nonzero(~np.isnan(variable.values[0]))) for name, variable in variables.items()
    }


def _column(dataset: RowSet, name: str) -> Floats:
    return np.array([table[:, dataset.variables.index(name)] for table in dataset.imputations])


def _varies(column: Floats) -> bool:
    return bool(np.fmin.reduce(column) < np.fmax.reduce(column))


def _guarded(
    dataset: RowSet, name: str, weights: Floats, fewest: int, changed: dict[str, list[str]]
) -> Variable:
    """Return a copy of a variable, without the detail that would keep all of it from being released."""
    values, kind = _column(dataset, name), dataset.types[name]
    if len(values) > 1:
        values[:, np.isnan(values).any(axis=0)] = np.nan
        if 0 < (imputed := np.any(np.abs(values - values[0]) > 0, axis=0)).sum() < SMALLEST_COUNT:
            values[:, imputed] = np.nan
            changed["imputed"].append(name)
    for code in range(len(dataset.levels[name])) if kind is ColumnType.CATEGORICAL else ():
        members = values == code
        if members.any() and members.sum(axis=1).min() < fewest:
            values[:, members.any(axis=0)] = np.nan
            changed["rare categories"] += [name] * (name not in changed["rare categories"])
    present, continuous = np.flatnonzero(~np.isnan(values[0])), kind is ColumnType.CONTINUOUS
    copies, weights = taken(values, present), taken(weights, present)
    ranked = continuous and len(present) > 2 and any(is_dominated(copy, weights) for copy in copies)
    changed["ranks only"] += [name] * ranked
    return Variable(values, not continuous, continuous or kind is ColumnType.ORDINAL, ranked)


def _terms(dataset: RowSet, name: str, variable: Variable) -> Iterator[tuple[Term, Floats]]:
    values = variable.values
    if variable.discrete:
        for code, level in enumerate(dataset.levels[name]):
            if (members := values == code).any():
                yield Term(name, Form.CATEGORY, level), np.where(np.isnan(values), values, members)
        return
    if not variable.ranks_only:
        yield Term(name, Form.VALUE), values
    scores = np.array([normal_scores(copy, dataset.weights) for copy in values])
    yield Term(name, Form.SCORE), scores
    yield Term(name, Form.SQUARE), (scores - scores.mean(axis=1, keepdims=True, where=scores == scores)) ** 2


def _tested(terms: Mapping[Term, Floats]) -> Floats:
    """Return a variable's scores, or the indicators of all its categories but the first."""
    scores = [column for term, column in terms.items() if term.form is Form.SCORE]
    return scores[0][None] if scores else np.array(list(terms.values())[1:])


def _commonest(variable: Variable) -> float | None:
    others = unusual(variable.values[0][~np.isnan(variable.values[0])])
    return None if others is None else round(1 - float(f"{others.mean():.2g}"), 12)


def _group(
    terms: Mapping[str, Mapping[Term, Floats]], rows: Integers, found: Release, weights: Floats
) -> Group:
    """The imputations count as one table. Apart, their differences would show the imputed rows."""
    own = {t: taken(c, rows).ravel() for name in found.variables for t, c in terms.get(name, {}).items()}
    own = {term: column for term, column in own.items() if term.form is not Form.CATEGORY or column.any()}
    order = sorted(own, key=lambda term: (term.form is Form.SQUARE, term.form is Form.SCORE))
    columns = [own[term] for term in order]
    shares = np.resize(weights[rows], len(columns[0]))
    shares /= shares.sum()
    sizes = np.array([np.abs(column).max() or 1 for column in columns])  # Squares of huge numbers overflow.
    means = np.array([column @ shares if np.ptp(column) else column[0] for column in columns])
    moments, step = np.zeros((len(order), len(order))), _NUMBERS_AT_ONCE // len(order) + 1
    for part in (slice(start, start + step) for start in range(0, len(shares), step)):
        block = np.array([column[part] for column in columns])
        block -= means[:, None]
        block *= np.sqrt(shares[part]) / sizes[:, None]
        moments += block @ block.T
    spreads = np.sqrt(moments.diagonal())
    correlations = np.clip(moments / np.maximum(np.outer(spreads, spreads), 1e-300), -1, 1)
    np.fill_diagonal(correlations, 1)
    owners, forms = (np.array([term[part] for term in order], object) for part in (0, 1))
    hidden = np.outer(forms == Form.VALUE, forms == Form.SQUARE)
    for x, y in found.pairs:
        hidden |= np.outer(owners == x, owners == y)
    correlations[hidden | hidden.T] = np.nan
    return Group(len(rows), float(weights[rows].sum()), tuple(order), means, spreads * sizes, correlations)
