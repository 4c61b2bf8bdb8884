"""The skeleton search of tiered FCI (Bang and Didelez 2025, Algorithm 2, lines 1-22).

It is order-independent in the sense of Colombo and Maathuis (2014): edges go only once all sets of
one size have been tried. Of the smallest separators of a pair, it keeps that of the largest p-value.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, count, islice
from typing import TypeAlias

from tasp.budget import Budget
from tasp.evidence.question import Question
from tasp.findings.answers import Answers
from tasp.findings.dsep import Hideout, Hideouts
from tasp.graphs.bits import NodePair, mask_of, members

Ranks: TypeAlias = Sequence[int | None]

_BATCH = 4096


def pasts(ranks: Ranks) -> list[int]:
    """Return, for each node, the nodes that are not known to come after it."""
    return [
        mask_of(v for v, other in enumerate(ranks) if rank is None or other is None or other <= rank)
        for rank in ranks
    ]


def colliders(
    neighbours: Sequence[int], separators: Mapping[NodePair, int], past: Sequence[int]
) -> Iterator[tuple[int, int, int]]:
    """Yield each unshielded a - b - c, a < c, where b comes after both or is not in their separator."""
    for b, around in enumerate(neighbours):
        for a, c in combinations(members(around), 2):
            if (a, c) in separators and not (separators[a, c] & (past[a] | past[c])) >> b & 1:
                yield a, b, c


class SkeletonSearch:
    """Finds which pairs of `scope` can be separated. After `OutOfTime`, what it holds is still true."""

    def __init__(self, answers: Answers, scope: int, ranks: Ranks, budget: Budget, name: str = "") -> None:
        self.answers, self.budget, self.past = answers, budget, pasts(ranks)
        self._stage = f"Testing independence in {name}" if name else "Testing independence"
        self.neighbours = [scope & ~(1 << v) if scope >> v & 1 else 0 for v in range(len(ranks))]
        self.separators: dict[NodePair, int] = {}
        """For each pair x < y that lost its edge, the set that separated it."""
        self.best: dict[NodePair, tuple[float, int]] = {}
        """The largest p-value of each pair that has any, and its set."""
        self.unanswered: set[NodePair] = set()
        """The pairs for which some question had no answer."""
        self.unfinished: set[NodePair] = set()
        """The pairs that kept their edge, but that a set beyond the cap might separate."""
        self._exhausted: set[NodePair] = set()

    def run(self) -> "SkeletonSearch":
        self._try_neighbours()
        self._try_possible_d_sep()
        self.unfinished &= set(self.edges())
        return self

    def edges(self) -> list[NodePair]:
        return [(x, y) for x, around in enumerate(self.neighbours) for y in members(around >> x << x)]

    def _open_edges(self) -> list[NodePair]:
        return [pair for pair in self.edges() if pair not in self._exhausted]

    def _tested_neighbours(self) -> list[int]:
        """Leave out the pairs that cannot be tested at all, such as those of a constant column."""
        neighbours = list(self.neighbours)
        for x, y in self._exhausted - self.best.keys():
            neighbours[x] &= ~(1 << y)
            neighbours[y] &= ~(1 << x)
        return neighbours

    def _past_neighbours(self) -> list[int]:
        return [around & past for around, past in zip(self._tested_neighbours(), self.past, strict=True)]

    def _try_neighbours(self) -> None:
        for size in count():
            pools = self._past_neighbours()
            sets = (
                (x, y, _subsets_of_either(pools[x] & ~(1 << y), pools[y] & ~(1 << x), size))
                for x, y in self._open_edges()
            )
            if not self._try_sets(size, sets):
                return

    def _families(self) -> list[tuple[int, int, Hideout]]:
        """Return each edge that is left, with each family of sets that might still separate it."""
        neighbours = self._tested_neighbours()
        triples = list(colliders(neighbours, self.separators, self.past))
        into = [0] * len(self.neighbours)
        for a, b, c in triples:
            into[b] |= 1 << a | 1 << c
        hideouts = Hideouts(neighbours, into, self._possible_parents(triples), self.past)
        families: list[tuple[int, int, Hideout]] = []
        for x, y in self._open_edges():
            self.budget.check()
            families += [(x, y, family) for family in hideouts.of(x, y)]
        return families

    def _try_possible_d_sep(self) -> None:
        families = self._families()
        for size in count(1):
            left = set(self._open_edges())
            sets = (
                (x, y, family.sets(size))
                for x, y, family in families
                if (x, y) in left and size <= family.pool.bit_count()
            )
            if not self._try_sets(size, sets):
                return

    def _try_sets(self, size: int, sets: Iterable[tuple[int, int, Iterator[int]]]) -> bool:
        """Try each pair's sets of one size or, beyond the cap, note who has any. False ends the stage."""
        if self.answers.most is None or size <= self.answers.most:
            return self._try((x, y, given) for x, y, own in sets for given in own)
        self.unfinished.update((x, y) for x, y, own in sets if next(own, None) is not None)
        return False

    def _possible_parents(self, triples: Sequence[tuple[int, int, int]]) -> list[int]:
        """Return the neighbours in each node's past, less those that are proved no ancestor of it.

        If a minimal S separates a and c, and b depends on both given S, then b is an ancestor of
        neither (Colombo and others 2012). That holds even where a - b or b - c is a false edge.
        """
        parents = self._past_neighbours()
        useful = ((a, b, c) for a, b, c in triples if (self.past[a] | self.past[c]) >> b & 1)
        while batch := list(islice(useful, _BATCH)):
            self.budget.check()
            asked = [(min(v, b), max(v, b), self.separators[a, c]) for a, b, c in batch for v in (a, c)]
            dependent = [p is not None and p <= self.answers.alpha for p in self.answers.ask(asked)]
            for (a, b, c), with_a, with_c in zip(batch, dependent[::2], dependent[1::2], strict=True):
                if with_a and with_c:
                    parents[a] &= ~(1 << b)
                    parents[c] &= ~(1 << b)
        return parents

    def _try(self, questions: Iterable[Question]) -> bool:
        """Ask all the questions, then remove the edges that they separate. False if there were none."""
        stream, best = iter(questions), self.best
        answered: set[NodePair] = set()
        failed: set[NodePair] = set()
        while batch := list(islice(stream, _BATCH)):
            self.budget.check()
            self.budget.report(self._stage, len(self.answers.known))
            for (x, y, given), p in zip(batch, self.answers.ask(batch), strict=True):
                (failed if p is None else answered).add((x, y))
                if p is not None and ((x, y) not in best or p > best[x, y][0]):
                    best[x, y] = p, given
        self.unanswered |= failed
        self._exhausted |= failed - answered
        for x, y in self.edges():
            if (x, y) in best and best[x, y][0] > self.answers.alpha:
                self.separators[x, y] = best[x, y][1]
                self.neighbours[x] &= ~(1 << y)
                self.neighbours[y] &= ~(1 << x)
        return bool(answered or failed)


def _subsets_of_either(first: int, second: int, size: int) -> Iterator[int]:
    yield from map(sum, combinations([1 << v for v in members(first)], size) if size else [()])
    if size and second & ~first:
        subsets = map(sum, combinations([1 << v for v in members(second)], size))
        yield from (subset for subset in subsets if subset & ~first)
