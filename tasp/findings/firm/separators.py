"""Where to look for separators, in a number of questions that grows only with a power of the variables.

Trying every set would find, among so many, some whose partial correlation merely passes through zero. So
each variable gets a blanket, the few others that predict it, by stepwise regression. A separator is what is
left of a blanket that separates the pair, when members are taken out for as long as it still does.
"""

from collections.abc import Iterable, Mapping
from math import inf, isclose

from tasp.evidence.question import Question
from tasp.findings.firm import levels
from tasp.findings.firm.gauges import Gauge
from tasp.graphs.bits import NodePair, members

LARGEST_BLANKET = 10
"""It bounds the work on dense tables. A separator with more members is not found."""


def _best(scores: Mapping[int, float]) -> int:
    """Return the set of the nodes that share the highest score. Only copies of a column tie."""
    top = max(scores.values())
    return sum(1 << v for v, score in scores.items() if isclose(score, top, rel_tol=1e-7))


def blankets(gauge: Gauge, pools: Mapping[int, int], base: int) -> dict[int, int]:
    """For each node, choose from its pool those that predict it, given `base` and each other."""
    chosen, left = dict.fromkeys(pools, 0), dict(pools)
    for _ in range(LARGEST_BLANKET):
        gauge.ask((v, u, base | chosen[v]) for v, pool in left.items() for u in members(pool))
        for v, pool in list(left.items()):
            scores = {u: gauge.z(v, u, base | chosen[v], 0) for u in members(pool)}
            if max(scores.values(), default=0) < levels.DEPENDENT:
                del left[v]
                continue
            best = _best(scores)
            left[v] &= ~best
            chosen[v] |= best if best.bit_count() == 1 else 0
    while True:
        gauge.ask((v, u, base | around ^ 1 << u) for v, around in chosen.items() for u in members(around))
        before = dict(chosen)
        for v, around in before.items():
            scores = {u: -gauge.z(v, u, base | around ^ 1 << u, inf) for u in members(around)}
            if max(scores.values(), default=-inf) > -levels.DEPENDENT:
                chosen[v] &= ~_best(scores)
        if chosen == before:
            return chosen


def direct_links(gauge: Gauge, predictors: Iterable[Mapping[int, int]], base: int) -> dict[NodePair, float]:
    """Return the size of each link from a node to its blanket, given the rest; of several, the largest."""
    links: dict[NodePair, float] = {}
    for blanket in predictors:
        for v, around in blanket.items():
            for u in members(around):
                if size := gauge(v, u, base | around ^ 1 << u):
                    pair = min(u, v), max(u, v)
                    links[pair] = max(links.get(pair, 0), abs(size.estimate))
    return links


def separators(
    gauge: Gauge, pairs: Iterable[NodePair], blanket: Mapping[int, int], base: int
) -> list[Question]:
    """Return, for some of the pairs, sets that seem to separate them and have no member to spare."""
    starts: set[Question] = set()
    for x, y in pairs:
        for end, other in ((x, y), (y, x)):
            around = blanket[end] & ~(1 << other)
            if not blanket[end] >> other & 1:
                starts.add((x, y, around))
            else:
                # A common effect in the same tier is in both blankets, and joins the pair.
                common = around & blanket[other]
                starts.update((x, y, around ^ 1 << v) for v in members(common))
                starts.add((x, y, around & ~common))
    gauge.ask((x, y, base | given) for x, y, given in sorted(starts))
    open_sets = {
        (x, y, given) for x, y, given in starts if gauge.z(x, y, base | given, inf) < levels.DEPENDENT
    }
    found = set()
    while open_sets:
        gauge.ask((x, y, base | given ^ 1 << v) for x, y, given in sorted(open_sets) for v in members(given))
        smaller = set()
        for x, y, given in open_sets:
            scores = {v: -gauge.z(x, y, base | given ^ 1 << v, inf) for v in members(given)}
            if max(scores.values(), default=-inf) > -levels.DEPENDENT:
                smaller.add((x, y, given & ~_best(scores)))
            elif given:
                found.add((x, y, base | given))
        open_sets = smaller
    return sorted(found)
