"""Solutions that differ widely from each other, one for each of some Markov classes."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from itertools import combinations

from tasp.exact.engine import Engine, Feature, Trait
from tasp.exact.sat.cnf import FALSE
from tasp.exact.sat.engine import SatEngine
from tasp.exact.sat.search import Search, Undecided
from tasp.graphs.bits import BitGraph, NodePair
from tasp.graphs.equivalence import MarkovKey, markov_key

_EFFORT = 300
"""The conflicts that one call may take. A wish that needs more is not granted."""
_ROUNDS = 5
"""How often more wishes are added to one solution. Their number doubles each time."""
_REPEATS = 10
"""After so many known classes in a row, the rest are listed in the engine's own order."""


def spread(engine: Engine, rng: random.Random) -> Iterator[BitGraph]:
    """Yield a solution of each class, once. The first ones lie far apart.

    Each is asked to have, on many pairs, the edge that the solutions so far had least often. The rarest
    edge of all goes first. That is no uniform sample, and favours the odd.
    """
    assert isinstance(engine, SatEngine)
    wishes = _Wishes(engine._search, rng)
    seen: set[MarkovKey] = set()
    repeats = 0
    while repeats < _REPEATS and (graph := wishes.granted()) is not None:
        repeats = repeats + 1 if (key := markov_key(graph)) in seen else 0
        if not repeats:
            seen.add(key)
            yield graph
    with closing(engine.graphs(per_class=True)) as rest:  # type: ignore[type-var]
        yield from (graph for graph in rest if markov_key(graph) not in seen)


def in_class(engine: Engine, mag: BitGraph) -> BitGraph | None:
    """Return a solution that is Markov equivalent to `mag`, or None if there is none."""
    key = markov_key(mag)
    return engine.find(
        [
            *(
                Feature(Trait.PRESENT if mag.neighbours[x] >> y & 1 else Trait.ABSENT, x, y)
                for x, y in combinations(range(len(mag)), 2)
            ),
            *(Feature(Trait.COLLIDER, *triple) for triple in sorted(key.colliders)),
            *(Feature(Trait.NONCOLLIDER, *triple) for triple in sorted(key.noncolliders)),
        ]
    )


class _Wishes:
    """The edges that a solution may have, as far as is known, and how often each has come."""

    def __init__(self, search: Search, rng: random.Random) -> None:
        self.search, self.rng = search, rng
        self.options = [_options(pair) for pair in combinations(range(search.problem.size), 2)]
        literals = ((wish, search.encoding.literal(wish)) for own in self.options for wish in own)
        self.literals = {wish: literal for wish, literal in literals if literal != FALSE}
        """Those that prove impossible, or too hard, are taken out."""
        self.used: Counter[Feature] = Counter()

    def granted(self) -> BitGraph | None:
        """Return a solution with the rarest wish and many more, or None if no wish is left."""
        rarity = {wish: self.used[wish] + 2 * self.rng.random() for wish in self.literals}
        graph, kept = None, []
        for wish in sorted(rarity, key=rarity.__getitem__):
            kept = [wish]
            with suppress(Undecided):
                if (graph := self._solve([], kept)) is not None:
                    break
            self.literals.pop(wish, None)
        if graph is None:
            return None
        # Rare edges tend to exclude each other, so the further pairs come in a random order.
        left = ([wish for wish in own if wish in self.literals] for own in self.options)
        waiting = [min(own, key=rarity.__getitem__) for own in left if len(own) > 1]
        self.rng.shuffle(waiting)
        with suppress(Undecided):
            for turn in range(_ROUNDS):
                asked: list[Feature] = []
                while waiting and len(asked) < 4 << turn:
                    if not _has(graph, wish := waiting.pop()):
                        asked.append(wish)
                if (found := self._solve(kept, asked)) is not None:
                    graph, kept = found, kept + asked
        self.used.update(wish for wish in self.literals if _has(graph, wish))
        return graph

    def _solve(self, kept: Sequence[Feature], asked: list[Feature]) -> BitGraph | None:
        """Return a solution with `kept` and some of `asked`. Those that stand in the way leave `asked`."""
        while asked:
            graph = self.search.solve([self.literals[wish] for wish in (*kept, *asked)], _EFFORT)
            if graph is not None:
                return graph
            core = set(self.search.core())
            blamed = next((wish for wish in reversed(asked) if self.literals[wish] in core), asked[-1])
            asked.remove(blamed)
            if core == {self.literals[blamed]}:
                del self.literals[blamed]
        return None


def _options(pair: NodePair) -> list[Feature]:
    return [
        Feature(Trait.ABSENT, *pair),
        Feature(Trait.DIRECTED, *pair),
        Feature(Trait.DIRECTED, *pair[::-1]),
        Feature(Trait.BIDIRECTED, *pair),
    ]


def _has(graph: BitGraph, feature: Feature) -> bool:
    trait, x, y, _ = feature
    if trait is Trait.ABSENT:
        return not graph.neighbours[y] >> x & 1
    return bool((graph.parents if trait is Trait.DIRECTED else graph.spouses)[y] >> x & 1)
