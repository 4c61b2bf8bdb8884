"""Reasons to doubt that a small association is truly zero.

A bound shows only that it is small, and the engines reason from a separation as if it were exact. So a
separation is firm only where nothing else in the data suggests a faint dependence.
"""

from collections.abc import Mapping, Sequence

from scipy.special import chdtrc

from tasp.evidence.question import Question
from tasp.findings.firm.gauges import Gauges
from tasp.findings.firm.levels import CONTRAST, DEPENDENT, FAINT_PER_PLAIN, PLAIN, SEEN
from tasp.graphs.bits import NodePair, mask_of, members, reachable, union

_FEWEST_BALANCED, _MORE_PER_FAINT, _BALANCE_P = 8, 4, 0.01
"""A balanced variable is unlinked to so many others, more for each faint link, and to all jointly."""
_LONGEST_CHAIN = 3
"""Through more variables than this, a wide table links nearly every pair."""


class Doubts:
    """`marginal` has the deviate of each pair that was tested, given only `base`."""

    def __init__(
        self, gauges: Gauges, past: Sequence[int], marginal: Mapping[NodePair, float], base: int
    ) -> None:
        self._gauges, self._past, self._base = gauges, past, base
        self._seen = sorted(z for z in marginal.values() if z > SEEN)
        self._deviates: list[dict[int, float]] = [{} for _ in past]
        for (x, y), z in marginal.items():
            self._deviates[x][y] = self._deviates[y][x] = z
        self._links = [mask_of(v for v, z in row.items() if z >= DEPENDENT) for row in self._deviates]
        plain = sum(z > PLAIN for z in self._seen)
        self._faint = len(self._seen) - plain > FAINT_PER_PLAIN * (plain + 1)

    def too_faint(self, x: int, y: int) -> bool:
        """Tell whether the study shows no gap between its dependences and zero, to set this pair in.

        A variable that is balanced on many others, as one that was set at random is, needs no such gap.
        """
        return self._faint and not any(
            self._balanced(v, self._before(x, y) | 1 << x | 1 << y) for v in (x, y)
        )

    @property
    def times_the_rows(self) -> float:
        """By what factor the rows must grow for enough of the dependences to be plain."""
        return (PLAIN / self._seen[int(len(self._seen) * FAINT_PER_PLAIN / (1 + FAINT_PER_PLAIN))]) ** 2

    def _balanced(self, v: int, others: int) -> bool:
        zs = [z for u, z in self._deviates[v].items() if others >> u & 1]
        null = [z for z in zs if z < DEPENDENT]
        needed = _FEWEST_BALANCED + _MORE_PER_FAINT * sum(DEPENDENT <= z < PLAIN for z in zs)
        return len(null) >= needed and float(chdtrc(len(null), sum(z * z for z in null))) > _BALANCE_P

    def _before(self, x: int, y: int) -> int:
        """Return the other nodes that do not come after both. Any later one is a collider by the tiers."""
        return (self._past[x] | self._past[y]) & ~(1 << x | 1 << y | self._base)

    def chained(self, x: int, y: int) -> bool:
        """Tell whether a chain of dependences links the pair, with no plain collider in it.

        Correlations multiply along a chain, so that of its ends is faint even where every link is strong.
        """
        links, before = self._links, self._before(x, y)
        near = reachable(links, 1 << x, before) & reachable(links, 1 << y, before) & before
        near &= ~self.breaking(x, y, self._base, near)
        reached = 1 << x
        for _ in range(_LONGEST_CHAIN):
            reached |= union(links, reached) & near
        return bool(links[y] & reached & near)

    def shared(self, x: int, y: int, given: int, scope: int) -> int:
        """Return the nodes that depend on both ends in spite of a separator. Each must be a collider."""
        quick, others = self._gauges.quick, self._before(x, y) & scope & ~given
        quick.ask((end, v, given) for v in members(others) for end in (x, y))
        return mask_of(
            v for v in members(others) if min(quick.z(x, v, given), quick.z(y, v, given)) >= DEPENDENT
        )

    def breaking(self, x: int, y: int, given: int, nodes: int) -> int:
        """Return those of `nodes` that plainly make the pair dependent when they are given too."""
        quick = self._gauges.quick
        quick.ask((x, y, given | 1 << v) for v in members(nodes))
        return mask_of(
            v for v in members(nodes) if quick.z(x, y, given | 1 << v) - quick.z(x, y, given) >= CONTRAST
        )

    def curved(self, questions: Sequence[Question]) -> set[Question]:
        """Return the questions in which a square depends on the other end, as in a U-shaped effect."""
        curve = self._gauges.curve
        variants = {question: self._gauges.squared(*question) for question in questions}
        curve.ask(variant for group in variants.values() for variant in group)
        return {
            q for q, group in variants.items() if any(curve.z(*variant) >= DEPENDENT for variant in group)
        }
