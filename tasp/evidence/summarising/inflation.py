"""By how much weights, clusters and imputation change the variance of each pair's correlation.

That depends on what is given, and a summary cannot know the question. So each pair is measured given nothing
and given all else, and the larger factor is kept.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from tasp.evidence.associations import Associations, Fault, Floats, Integers, Uncomputable
from tasp.evidence.design import Sampling
from tasp.evidence.pooling import across_imputations
from tasp.study.aggregates import Inflation

_MOST_UNITS = 30_000
"""A factor is a ratio, so this many rows or clusters of a larger table show it well enough."""
_RIDGE = 1e-3


def inflations(
    terms: Mapping[str, Floats],
    groups: Sequence[Integers],
    weights: Floats | None,
    clusters: NDArray[np.int64] | None,
) -> dict[tuple[str, str], Inflation]:
    """`terms` has, for each variable, its columns by imputation and row. They are NaN outside its groups."""
    size = next(iter(terms.values())).shape[-1]
    units = np.arange(size) if clusters is None else clusters
    at = np.flatnonzero(units % (units.max() // _MOST_UNITS + 1) == 0)
    at = at[np.argsort(units[at], kind="stable")]
    mass = np.ones(len(at)) if weights is None else weights[at]
    simple = weights is None and clusters is None
    sampling = None if simple else Sampling(mass, None if clusters is None else clusters[at])
    owners = [name for name, own in terms.items() for _ in own]
    pairs = [(a, b) for a, b in combinations(range(len(owners)), 2) if owners[a] != owners[b]]
    tables = np.concatenate([own[:, :, at] for own in terms.values()]).transpose(1, 0, 2)
    members = [np.isin(at, rows) for rows in groups]
    found: dict[tuple[str, str], Inflation] = {}
    for partial in (False, True):
        parts = [
            _correlations(_residuals(table, members, mass, partial), pairs, sampling) for table in tables
        ]
        pooled, each = across_imputations(parts), defaultdict(list)
        for index in np.flatnonzero(pooled.fault == 0):
            factor = pooled.error[index] ** 2 * parts[0].rows[index]
            each[owners[pairs[index][0]], owners[pairs[index][1]]].append((factor, pooled.freedom[index]))
        for pair, values in each.items():
            own = Inflation(*(float(f"{value:.3g}") for value in np.mean(values, axis=0)))
            found[pair] = max(own, found.get(pair, own))
    # A pair that could not be measured takes the worst of the others.
    worst = max(found.values(), default=Inflation(size / len(np.unique(units)), np.inf))
    return {(x, y): found.get((x, y), worst) for x, y in combinations(terms, 2)}


def _residuals(table: Floats, groups: Sequence[NDArray[np.bool_]], weights: Floats, partial: bool) -> Floats:
    """If `partial`, return what all the other terms of a row's group leave of each term."""
    table, known = table.copy(), ~np.isnan(table)
    for term, rows in zip(table, known, strict=True):
        if rows.any():
            term -= np.average(term[rows], weights=weights[rows])
            term /= np.sqrt(np.average(term[rows] ** 2, weights=weights[rows])) or 1
    for rows in groups if partial else ():
        if rows.any():
            at = np.ix_(known[:, rows].all(axis=1), rows)
            own = table[at] - np.average(table[at], 1, weights[rows])[:, None]
            moments = (own * weights[rows]) @ own.T / weights[rows].sum()
            precision = np.linalg.inv(moments + _RIDGE * np.eye(len(own)))
            table[at] = precision @ own / precision.diagonal()[:, None]
    return table


def _correlations(table: Floats, pairs: Sequence[tuple[int, int]], design: Sampling | None) -> Associations:
    found = Associations.blank(len(pairs))
    for index, (a, b, sampling) in enumerate(_complete(table, pairs, design)):
        weights = sampling.weights if sampling else np.ones(len(a))
        lengths = np.sqrt([a**2 @ weights, b**2 @ weights]) / np.sqrt(max(len(a), 1))
        try:
            if lengths.min() < 1e-9:
                raise Uncomputable(Fault.CONSTANT)
            spare = sampling.spare(np.ones((1, len(a))) / np.sqrt(len(a))) if sampling else np.inf
        except Uncomputable as fault:
            found.fail(index, fault.fault)
            continue
        a, b = a / lengths[0], b / lengths[1]
        r = float(np.clip(a * b @ weights / len(a), -0.999, 0.999))
        error = (
            sampling.error(a * b - r * (a**2 + b**2) / 2, spare) / (1 - r**2) if sampling else len(a) ** -0.5
        )
        z = float(np.arctanh(r))
        error = max(error, 0.01 * len(a) ** -0.5)
        found.enter(index, (z / error) ** 2, 1, 1 if z >= 0 else -1, len(a), error, z, spare)
    return found


def _complete(
    table: Floats, pairs: Sequence[tuple[int, int]], design: Sampling | None
) -> Iterator[tuple[Floats, Floats, Sampling | None]]:
    known = ~np.isnan(table)
    for a, b in pairs:
        rows = known[a] & known[b]
        yield table[a][rows], table[b][rows], design.within(rows) if design else None
