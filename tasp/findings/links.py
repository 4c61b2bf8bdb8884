"""The pairs that stay linked whatever else their datasets hold.

Each dataset adjusts a pair for sets of its other variables, but for none that the tiers put after both, which
would be a common effect. Its weakest result is pooled with those of the other datasets. The pair is linked if
that is plain, and if no set accounts for the association in the datasets that hold the set.

A count bounds the search, so with many variables not every set is tried. The graphs never rest on a link.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import combinations

import numpy as np
from scipy.special import ndtri

from tasp.budget import Budget
from tasp.evidence.associations import Associations
from tasp.evidence.pooling import common, pooled_sizes
from tasp.evidence.question import Question
from tasp.evidence.sizes import Size
from tasp.evidence.source import View
from tasp.evidence.tester import Tester
from tasp.findings.search import pasts
from tasp.graphs.bits import NodePair, mask_of, members
from tasp.study.study import Study

PLAIN_P = 0.001
_NULL = 2.0
"""In standard errors: a set accounts for an association that it lowers by this much, and to below this."""
_EVERY_SET = 8
"""With more other variables, the sets tried are none, all, and `_STEPS` steps downhill from the weaker."""
_STEPS = 3
LARGEST_POOL = 50
"""Of more other variables, only those are used that are most associated with both ends."""
_BATCH = 2048


@dataclass(frozen=True)
class Measured:
    """The link of the nodes x < y."""

    x: int
    y: int
    size: Size
    """Pooled over the datasets, each adjusted for the largest set that it could be."""
    turns: bool
    """Whether the sign depends on what is adjusted for."""
    every_set: bool
    fixed: int
    """The nodes that have one value in some of its datasets."""


def measure_links(study: Study, budget: Budget) -> tuple[list[Measured], tuple[str, ...]]:
    """Return the links, and the warnings about the unadjusted tests. Raises `OutOfTime`."""
    search = _Search(study, budget)
    return search.run(), search.notes


class _Search:
    def __init__(self, study: Study, budget: Budget) -> None:
        self._tester, self._budget, at = Tester(study, View.LINEAR), budget, study.variables.index
        self._most = len(study.variables) if study.max_given is None else study.max_given
        self._past = pasts([study.tiers.rank.get(name) for name in study.variables])
        self._own = [mask_of(map(at, source.variables)) for source in self._tester.sources]
        self._fixed = [mask_of(map(at, source.fixed)) for source in self._tester.sources]
        self._parts = [Associations.blank(0) for _ in self._own]
        self._z = np.zeros((len(self._own), 0))
        """By dataset and question, signed if there is a sign; NaN where the dataset has no answer."""
        self._place: dict[Question, int] = {}
        self._tried: dict[NodePair, list[int]] = {}
        self.notes: tuple[str, ...] = ()

    def run(self) -> list[Measured]:
        pairs = sorted({pair for own in self._own for pair in combinations(members(own), 2)})
        self._holders = {pair: self._holding(*pair) for pair in pairs}
        crude = self._ask([(*pair, self._fixed[d]) for pair in pairs for d in self._holders[pair]])
        for start in range(0, len(crude), _BATCH):
            self._tester.p_values(crude[start : start + _BATCH], self._budget)
        self.notes = self._tester.notes(set(crude))
        self._crude = np.zeros((len(self._own), len(self._past), len(self._past)))
        for (x, y, _), z in zip(crude, np.abs(self._z.T), strict=True):
            self._crude[:, x, y] = self._crude[:, y, x] = np.fmax(self._crude[:, x, y], z)
        pairs = self._plain(pairs)
        self._pools = {(x, y, d): self._pool(x, y, d) for x, y in pairs for d in self._holders[x, y]}
        for step in range(_STEPS + 1):
            self._ask(
                [
                    (x, y, given | self._fixed[d])
                    for x, y in pairs
                    for d in self._holders[x, y]
                    for given in self._sets(x, y, d, step)
                    if given.bit_count() <= self._most
                ]
            )
            pairs = [pair for pair in self._plain(pairs) if not self._accounted_for(*pair)]
        return [link for pair in pairs if (link := self._measured(*pair))]

    def _holding(self, x: int, y: int) -> list[int]:
        """Return the datasets with the pair. One selected on a common effect counts only if all are."""
        both = [d for d, own in enumerate(self._own) if own >> x & own >> y & 1]
        return [d for d in both if not self._fixed[d] & ~(self._past[x] | self._past[y])] or both

    def _pool(self, x: int, y: int, d: int) -> int:
        self._budget.check()
        pool = self._own[d] & (self._past[x] | self._past[y]) & ~(1 << x | 1 << y)
        if pool.bit_count() <= LARGEST_POOL:
            return pool
        nodes = np.array(list(members(pool)))
        closeness = np.minimum(self._crude[d, x, nodes], self._crude[d, y, nodes])
        return mask_of(nodes[np.argsort(closeness)[-LARGEST_POOL:]].tolist())

    def _sets(self, x: int, y: int, d: int, step: int) -> Iterator[int]:
        """The whole pool comes first, since it ends the search for most pairs."""
        pool = self._pools[x, y, d]
        nodes = [1 << v for v in members(pool)]
        if not step:
            yield pool
        elif len(nodes) > _EVERY_SET:
            weakest = self._tried[x, y][self._weakest(x, y, d)] & pool
            yield from (start ^ node for start in {0, pool, weakest} for node in nodes)
        elif step == 1:
            yield from (sum(some) for count in range(len(nodes)) for some in combinations(nodes, count))

    def _ask(self, questions: Sequence[Question]) -> list[Question]:
        new = [question for question in dict.fromkeys(questions) if question not in self._place]
        batches = [self._parts]
        for start in range(0, len(new), _BATCH):
            self._budget.report("Adjusting each pair", len(self._place) + start)
            batches.append(self._tester.associations(new[start : start + _BATCH], self._budget))
        for x, y, given in new:
            self._place[x, y, given] = len(self._place)
            self._tried.setdefault((x, y), []).append(given)
        self._parts = [
            Associations(*(np.concatenate([getattr(a, f.name) for a in own]) for f in fields(Associations)))
            for own in zip(*batches, strict=True)
        ]
        self._z = np.array([_deviates(part) for part in self._parts])
        return new

    def _table(self, x: int, y: int) -> tuple[list[int], np.ndarray]:
        """Return the places of a pair's questions, and their deviates by dataset."""
        self._budget.check()
        places = [self._place[x, y, given] for given in self._tried[x, y]]
        return places, self._z[:, places]

    def _weakest(self, x: int, y: int, d: int) -> int:
        return int(np.fmin(np.abs(self._table(x, y)[1][d]), np.inf).argmin())

    def _pooled(self, chosen: Sequence[dict[int, int]]) -> list[Size | None]:
        """Pool one question of each dataset, for each choice of their places."""
        parts = [Associations.blank(len(chosen)) for _ in self._parts]
        for d, (part, own) in enumerate(zip(parts, self._parts, strict=True)):
            if at := [index for index, places in enumerate(chosen) if d in places]:
                taken = [chosen[index][d] for index in at]
                part.insert(np.array(at), Associations(*(getattr(own, f.name)[taken] for f in fields(own))))
        return pooled_sizes(parts) if chosen else []

    def _weakest_places(self, x: int, y: int) -> dict[int, int]:
        return {d: self._place[x, y, self._tried[x, y][self._weakest(x, y, d)]] for d in self._holders[x, y]}

    def _plain(self, pairs: Sequence[NodePair]) -> list[NodePair]:
        sizes = self._pooled([self._weakest_places(*pair) for pair in pairs])
        return [pair for pair, size in zip(pairs, sizes, strict=True) if size and size.p <= PLAIN_P]

    def _accounted_for(self, x: int, y: int) -> bool:
        """Each set is judged by the datasets that hold it, so that a small one does not end a link."""
        held, (places, z) = self._holders[x, y], self._table(x, y)
        crude = np.array([[self._z[d, self._place[x, y, self._fixed[d]]]] for d in held])
        known = ~np.isnan(z[held] + crude)
        rows = np.array([self._parts[d].rows[places] for d in held]) * known
        after, before = (np.abs(common(np.where(known, one, 0), rows).z) for one in (z[held], crude))
        return bool(((after < _NULL) & (before - after >= _NULL)).any())

    def _measured(self, x: int, y: int) -> Measured | None:
        held, (places, z) = self._holders[x, y], self._table(x, y)
        counts = np.array([given.bit_count() for given in self._tried[x, y]])
        # Among sets of one size the weakest is taken, so that no name decides.
        fullest = {d: places[np.lexsort((np.abs(z[d]), -counts, np.isnan(z[d])))[0]] for d in held}
        if (size := self._pooled([fullest])[0]) is None:
            return None
        turns = any((z[d] >= _NULL).any() and (z[d] <= -_NULL).any() for d in held)
        tried = (np.count_nonzero(~np.isnan(z[d])) == 2 ** self._pools[x, y, d].bit_count() for d in held)
        fixed = mask_of(v for d in size.datasets for v in members(self._fixed[d]))
        return Measured(x, y, size, turns, all(tried), fixed)


def _deviates(part: Associations) -> np.ndarray:
    unsigned = np.where(part.p > 1e-300, -ndtri(np.maximum(part.p, 1e-300) / 2), np.sqrt(part.statistic))
    z = np.where(part.sign != 0, part.sign * np.sqrt(part.statistic), unsigned)
    return np.where(np.isnan(part.p), np.nan, z)
