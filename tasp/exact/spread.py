"""Solutions that differ widely from each other, one for each of some Markov classes."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import combinations

from tasp.exact.engine import Engine, Feature, Ledger, Trait
from tasp.graphs.bits import BitGraph, NodePair
from tasp.graphs.equivalence import MarkovKey, markov_key

_CALLS = 12
"""The questions put to the engine for one solution."""
_REPEATS = 10
"""After so many known classes in a row, the rest are listed in the engine's own order."""


def spread(engine: Engine, size: int, rng: random.Random) -> Iterator[BitGraph]:
    """Yield a solution of each class, once. The first ones lie far apart.

    Each is asked to have, on as many pairs as it can, the edge that the solutions so far had least
    often. The rarest edge of all is always granted. That is no uniform sample, and favours the odd.
    """
    ledger = Ledger()
    engine.settle(ledger)
    options = (
        [feature for feature in _options(pair) if feature in ledger.possible]
        for pair in combinations(range(size), 2)
    )
    choices = [own for own in options if len(own) > 1]
    used: Counter[Feature] = Counter()
    seen: set[MarkovKey] = set()
    repeats = 0
    while choices and repeats < _REPEATS:
        rarity = {feature: used[feature] + 2 * rng.random() for own in choices for feature in own}
        wishes = sorted((min(own, key=rarity.__getitem__) for own in choices), key=rarity.__getitem__)
        # Rare edges tend to exclude each other, so only the first wish goes by its rarity.
        graph = _granted(engine, [wishes[0], *rng.sample(wishes[1:], len(wishes) - 1)])
        used.update(feature for feature in rarity if _has(graph, feature))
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


def _granted(engine: Engine, wishes: Sequence[Feature]) -> BitGraph:
    """Return a solution with the first wish, and with as many more as a few calls can add."""
    kept, waiting, step = [wishes[0]], wishes[1:], 4
    graph = engine.find(kept)
    assert graph is not None, "each wish is possible by itself"
    for _ in range(_CALLS):
        asked = [wish for wish in waiting if not _has(graph, wish)][:step]
        if not asked:
            break
        waiting = waiting[waiting.index(asked[-1]) + 1 :]
        if (found := engine.find([*kept, *asked])) is None:
            step = max(1, step // 2)
        else:
            graph, kept, step = found, kept + asked, 2 * step
    return graph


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
