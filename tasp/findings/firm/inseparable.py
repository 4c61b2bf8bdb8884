"""The pairs that stay dependent whatever is given. Only a search of every set can show that."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from tasp.evidence.sizes import Size
from tasp.findings.firm import levels
from tasp.findings.firm.gauges import Gauges
from tasp.graphs.bits import NodePair, members, reachable

LARGEST_POOL = 8
"""A pair that is linked to more variables of its pool is not searched, and is at most dependent."""


def inseparable(
    gauges: Gauges, pools: Mapping[NodePair, int], links: Sequence[int], smallest: float
) -> dict[NodePair, Size]:
    """Return the weakest size of each pair for which no subset of its pool brings it below `smallest`.

    Variables that no chain of `links` joins to the pair are tried only all at once, and count for no limit.
    """
    quick = gauges.quick
    linked = {(x, y): pool & reachable(links, 1 << x, pool | 1 << y) for (x, y), pool in pools.items()}
    left = {
        pair: [1 << v for v in members(pool)]
        for pair, pool in linked.items()
        if pool.bit_count() <= LARGEST_POOL
    }
    weakest = dict.fromkeys(left, 0)
    # The whole pool comes first, since it ends the search for most pairs.
    for count in (None, *range(LARGEST_POOL)):
        questions = [
            (x, y, sum(subset))
            for (x, y), pool in left.items()
            for subset in combinations(pool, len(pool) if count is None else count)
        ]
        quick.ask(questions)
        for x, y, given in questions:
            if not levels.matters(quick(x, y, given), smallest):
                left.pop((x, y), None)
            elif quick.z(x, y, given) < quick.z(x, y, weakest[x, y]):
                weakest[x, y] = given
    quick.ask((*pair, pools[pair]) for pair in left)
    stay = [pair for pair in left if levels.is_dependent(quick(*pair, pools[pair]))]
    stay = [pair for pair in stay if gauges.survives_curves(*pair, pools[pair])]
    sizes = {pair: gauges.size(*pair, weakest[pair]) for pair in stay}
    return {pair: size for pair, size in sizes.items() if size and levels.matters(size, smallest)}
