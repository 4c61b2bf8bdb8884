"""Dealing the rows into groups that are complete in some variables, and large enough to be described.

A test uses the groups that have all its variables. If each pattern of missing values had its own group, those
would be the rows that are complete for it. Rows with a rare pattern join a group of fewer variables, and lose
some values. Nothing is filled in.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tasp.evidence.associations import Floats, Integers
from tasp.evidence.summarising.disclosure import Reason, Release, Variable, fewest_rows, release

MOST_GROUPS = 16
_COMMONEST, _TRIED = 12, 25
"""How many patterns are combined into candidates for each group, and how many of those are examined."""


class Dealt(NamedTuple):
    groups: list[tuple[Integers, Release]]
    reasons: dict[str, Reason]
    """For each variable that a group had to do without, the first reason."""
    merged: set[str]
    """The variables of which some group has merged rare values."""


def dealt(variables: Mapping[str, Variable], weights: Floats) -> Dealt:
    """Take one group after another: each time that which keeps the largest share of its pairs of values.

    Rare values are merged in place.
    """
    names = np.array(list(variables), object)
    seen = np.array([~np.isnan(variable.values[0]) for variable in variables.values()]).T
    packed = np.ascontiguousarray(np.packbits(seen, axis=1))
    _, first, pattern = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
    patterns, counts, result = seen[first], np.bincount(pattern), Dealt([], {}, set())
    lacking, pairs = (~patterns).astype(np.float32), patterns.sum(axis=1) ** 2
    while counts.any() and len(result.groups) < MOST_GROUPS:
        # The last group is the last chance for all the rows that are left.
        whole = counts @ pairs if len(result.groups) == MOST_GROUPS - 1 else 0
        options = []
        for chosen in _candidates(patterns, counts):
            fitting = (lacking @ chosen.astype(np.float32) == 0) & (counts > 0)
            if (size := counts @ fitting) >= fewest_rows(chosen.sum()):
                per_pair = size / (whole or counts @ (fitting * pairs))
                options.append((per_pair * chosen.sum() ** 2, size, per_pair, chosen, fitting))
        options.sort(key=lambda option: option[:2], reverse=True)
        best, most = None, 0.0
        for at_best, _, per_pair, chosen, fitting in options[:_TRIED] + options[_TRIED:][-1:]:
            if at_best > most:
                rows = np.flatnonzero(fitting[pattern])
                fewest = fewest_rows(chosen.sum())
                own = {name: variables[name].within(rows).merged(fewest) for name in names[chosen]}
                found = release(own, weights[rows])
                kept = per_pair * (len(found.variables) ** 2 - 2 * len(found.pairs))
                if kept > most and len(found.variables) > 1:
                    best, most = (rows, found, own), kept
        if best is None:
            break
        rows, found, own = best
        result.reasons.update({**found.dropped, **result.reasons})
        for name in found.variables:
            if np.any(variables[name].within(rows).values != own[name].values):
                variables[name].values[:, rows] = own[name].values
                result.merged.add(name)
        result.groups.append((rows, found))
        counts[pattern[rows]] = 0
    return result


def _candidates(patterns: NDArray[np.bool_], counts: NDArray[np.intp]) -> Iterator[NDArray[np.bool_]]:
    """Yield sets of variables: common patterns, what two of them share, and ever fewer of the fullest."""
    order = np.argsort(-counts, kind="stable")[: min(_COMMONEST, np.count_nonzero(counts))]
    sets = [*patterns[order], *(a & b for a, b in combinations(patterns[order], 2))]
    present = counts @ patterns
    place = np.argsort(np.argsort(-present, kind="stable"))
    sets += [place < size for size in range(2, len(present) + 1)]
    yield from (chosen for chosen in np.unique(sets, axis=0) if chosen.sum() > 1)
