"""The canonical order of solutions, and how to reach it with little memory from an engine's any order.

A graph is placed by its answers to a series of questions. First: is each pair adjacent? Then, for
MAGs: which edge does each adjacent pair have? For classes: is each triple with order a collider?
A *cube* holds the graphs that share their first answers. A small cube is listed whole and sorted;
a large one is split on the next question.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import lru_cache, partial
from itertools import islice
from math import inf
from typing import NamedTuple

from tasp.exact.engine import Engine, Feature, Trait
from tasp.exact.listing.bit_parallel import GraphBatch
from tasp.exact.problem import Problem
from tasp.graphs.bits import BitGraph

# The most graphs that are listed from one cube, at the start and later on.
SMALLEST_CUBE = 64
LARGEST_CUBE = 8192
# With more pairs than this that no finding speaks of, there is no hope of listing all at once.
_FEW_PAIRS = 6


class _Question(NamedTuple):
    options: tuple[Feature, ...]
    answer: int
    """The position of the option that the graph at hand has."""


class _Cube(NamedTuple):
    features: tuple[Feature, ...]
    witness: BitGraph | None
    """A graph in the cube, if one is known."""
    parent_size: float
    """A guess, which decides only how the work is split."""
    parent_start: int
    """How many graphs come before the parent cube."""
    first: bool
    """Whether it is the first part of its parent."""

    def guess_size(self, listed: int) -> float:
        """Guess from the parent, or from the parts of it that have been listed."""
        if self.first:
            return self.parent_size / 2
        return 2 * (listed - self.parent_start) or self.parent_size


def in_order(graphs: Sequence[BitGraph], per_class: bool) -> list[BitGraph]:
    """Sort graphs by their answers."""
    batch = GraphBatch.of(graphs)
    answers = [batch.edges[pair] for pair in batch.pairs]
    if per_class:
        answers += [triple.collider for triple in batch.triples]
    else:
        answers += [batch.heads[end] for x, y in batch.pairs for end in ((x, y), (y, x))]
    keys = batch.rows(answers)
    return [graphs[position] for position in sorted(range(len(graphs)), key=keys.__getitem__)]


def cubes(engine: Engine, problem: Problem, per_class: bool, wanted: int | None) -> Iterator[list[BitGraph]]:
    """Yield each solution, or one per class, in unsorted lists. Each list comes wholly before the next.

    `wanted` is how many the caller expects to take, which decides only how the work is split.
    """
    pairs = [pair for pair in problem.open_pairs() if pair not in problem.apart]
    later_questions = lru_cache(maxsize=1)(partial(_later_questions, per_class=per_class))
    unmeasured = len(set(pairs) - {(fact.x, fact.y) for fact in problem.facts})
    pending, listed = [_Cube((), None, inf if unmeasured > _FEW_PAIRS else 0, 0, True)], 0
    while pending:
        cube = pending.pop()
        if (witness := cube.witness or engine.find(cube.features)) is None:
            continue
        depth, size, room = len(cube.features), cube.guess_size(listed), _room(listed, wanted)
        if depth < len(pairs):
            question = _adjacency_question(witness, *pairs[depth])
        elif depth < len(pairs) + len(later_questions(witness)):
            question = later_questions(witness)[depth - len(pairs)]
        else:
            listed += 1
            yield [witness]
            continue

        # Listing a cube that proves too large is wasted work, so only one that looks small is tried.
        if size <= room / 2:
            with closing(engine.graphs(cube.features, per_class=per_class)) as found:  # type: ignore[type-var]
                graphs = list(islice(found, room + 1))
            if len(graphs) <= room:
                listed += len(graphs)
                yield graphs
                continue
            size = 4 * room if depth else inf
        for position, option in reversed(list(enumerate(question.options))):
            known = witness if position == question.answer else None
            pending.append(_Cube((*cube.features, option), known, size, listed, position == 0))


def _room(listed: int, wanted: int | None) -> int:
    """Return the most graphs to list from the next cube: few at first, so that the first come promptly."""
    useful = 8 * listed if wanted is None else min(8 * listed, max(0, wanted - listed))
    return min(LARGEST_CUBE, SMALLEST_CUBE + useful)


def _adjacency_question(graph: BitGraph, x: int, y: int) -> _Question:
    return _Question(
        (Feature(Trait.ABSENT, x, y), Feature(Trait.PRESENT, x, y)), graph.neighbours[x] >> y & 1
    )


def _later_questions(graph: BitGraph, per_class: bool) -> list[_Question]:
    """Return the questions after the skeleton. Each depends only on the answers before it."""
    batch = GraphBatch.of([graph])
    if per_class:
        return [
            _Question((Feature(Trait.NONCOLLIDER, a, b, c), Feature(Trait.COLLIDER, a, b, c)), collider)
            for a, b, c, collider, _ in batch.triples
        ]
    return [
        _Question(
            (Feature(Trait.DIRECTED, x, y), Feature(Trait.DIRECTED, y, x), Feature(Trait.BIDIRECTED, x, y)),
            batch.heads[x, y] + batch.bidirected(x, y),
        )
        for x, y in batch.pairs
    ]
