"""Reasons to doubt that a small association is truly zero.

A bound shows only that it is small, and the engines reason from a separation as if it were exact. So a
separation is firm only where the data around the pair suggest no faint dependence. A variable that is linked
to neither end, however indirectly, takes no part in any doubt.
"""

from collections.abc import Mapping, Sequence
from math import inf
from statistics import fmean

from tasp.evidence.question import Question
from tasp.evidence.sizes import Size
from tasp.findings.firm import levels
from tasp.findings.firm.gauges import Gauges
from tasp.graphs.bits import NodePair, mask_of, members, reachable


class Doubts:
    """All is given `base`. `links` has each node's dependences, and `direct` the sizes of the direct ones."""

    def __init__(
        self,
        gauges: Gauges,
        past: Sequence[int],
        base: int,
        links: Sequence[int],
        direct: Mapping[NodePair, float],
        smallest: float,
    ) -> None:
        self._gauges, self._past, self._base = gauges, past, base
        self._links, self._direct, self._smallest = links, direct, smallest

    def faintness(self, x: int, y: int, size: Size) -> float:
        """Return by what factor the direct links of the pair, or those around it, fail to stand out.

        Above 1, the effects here barely show, and so others lie below what the test can see.
        """
        pair = 1 << x | 1 << y
        weakest = min(map(self._mean_link, (pair, pair | self._links[x] | self._links[y])))
        return levels.STANDS_OUT * size.error / weakest

    def _mean_link(self, nodes: int) -> float:
        sizes = [size for (a, b), size in self._direct.items() if (1 << a | 1 << b) & nodes]
        return fmean(sizes) if any(sizes) else inf

    def disputed(self, size: Size) -> bool:
        """Tell whether one dataset shows a dependence, or they disagree."""
        return size.dissent >= levels.DEPENDENT

    def has_idle_member(self, x: int, y: int, given: int) -> bool:
        """Tell whether a member of the set may only have nudged a faint dependence out of sight."""
        without = (self._gauges.size(x, y, given ^ 1 << v) for v in members(given & ~self._base))
        return not all(levels.matters(size, self._smallest) for size in without)

    def curved(self, questions: Sequence[Question]) -> set[Question]:
        """Return the questions in which a square depends on the other end, as in a U-shaped effect."""
        curve = self._gauges.curve
        variants = {question: self._gauges.squared(*question) for question in questions}
        curve.ask(variant for group in variants.values() for variant in group)
        return {q for q, group in variants.items() if any(levels.is_dependent(curve(*v)) for v in group)}

    def chained(self, x: int, y: int) -> bool:
        """Tell whether a chain of dependences with no collider in it links a pair that needs no separator.

        Correlations multiply along a chain, so that of its ends is faint even where every link is strong.
        """
        links, before = self._links, self._before(x, y)
        near = reachable(links, 1 << x, before) & reachable(links, 1 << y, before) & before
        near &= ~self._colliders(x, y, self._base, near)
        return bool(links[y] & near & reachable(links, 1 << x, near))

    def bridged(self, x: int, y: int, given: int, scope: int) -> bool:
        """Tell whether a third variable that is no collider links the pair in spite of its separator."""
        shared = self.shared(x, y, given, scope)
        return self._colliders(x, y, given, shared) != shared

    def shared(self, x: int, y: int, given: int, scope: int) -> int:
        """Return the nodes that depend on both ends in spite of a separator."""
        quick, others = self._gauges.quick, self._before(x, y) & scope & ~given
        quick.ask((end, v, given) for v in members(others) for end in (x, y))
        return mask_of(
            v for v in members(others) if all(levels.is_dependent(quick(end, v, given)) for end in (x, y))
        )

    def _colliders(self, x: int, y: int, given: int, nodes: int) -> int:
        """Return those of `nodes` that, when they are given too, make the pair dependent by enough to matter.

        One that comes before an end does not count: it may as well lie on a path that cancels another.
        """
        quick = self._gauges.quick
        late = [v for v in members(nodes) if self._may_follow(v, x, y)]
        quick.ask((x, y, given | 1 << v) for v in late)
        return mask_of(v for v in late if levels.matters(quick(x, y, given | 1 << v), self._smallest))

    def _may_follow(self, v: int, x: int, y: int) -> bool:
        return not (1 << x | 1 << y) & ~self._past[v]

    def _before(self, x: int, y: int) -> int:
        """Return the other nodes that do not come after both. Any later one is a collider by the tiers."""
        return (self._past[x] | self._past[y]) & ~(1 << x | 1 << y | self._base)
