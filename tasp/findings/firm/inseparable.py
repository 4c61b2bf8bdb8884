"""The pairs that stay dependent whatever is given. Only a search of every set can show that."""

from itertools import combinations

from tasp.evidence.sizes import Size
from tasp.findings.firm.gauges import Gauges
from tasp.findings.firm.levels import DEPENDENT
from tasp.graphs.bits import NodePair, members

LARGEST_POOL = 8
"""A pair with more variables to condition on is not searched, and is at most dependent."""


def inseparable(gauges: Gauges, pools: dict[NodePair, int], smallest: float) -> dict[NodePair, Size]:
    """Return the weakest size of each pair for which no subset of its pool brings it below `smallest`."""

    def holds(size: Size | None) -> bool:
        return size is not None and size.z >= DEPENDENT and size.at_least >= smallest

    quick = gauges.quick
    left = {
        pair: [1 << v for v in members(pool)]
        for pair, pool in pools.items()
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
            if not holds(quick(x, y, given)):
                left.pop((x, y), None)
            elif quick.z(x, y, given) < quick.z(x, y, weakest[x, y]):
                weakest[x, y] = given
    sizes = {pair: gauges.size(*pair, weakest[pair]) for pair in left}
    return {pair: size for pair, size in sizes.items() if size is not None and holds(size)}
