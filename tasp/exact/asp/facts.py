"""A problem as the facts that the encodings read, and the order in which the encodings build on them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from tasp.exact.engine import Feature
from tasp.exact.problem import Problem
from tasp.findings.finding import Relation
from tasp.graphs.bits import members
from tasp.resources import bundled


class Stage(NamedTuple):
    """Encodings that are grounded together. They read only what earlier stages have defined."""

    files: tuple[str, ...]
    by_node: bool = False
    """Whether their rules hold for the nodes `first..last`, so that they can be grounded in pieces."""
    prunes: bool = False
    """Whether propagating their constraints makes the later stages much smaller."""


STAGES = (
    Stage(("findings", "tiers", "implied_colliders", "edges")),
    Stage(("ancestral",), by_node=True),
    Stage(("knowledge", "claimed", "implied_ancestry", "implied_edges"), prunes=True),
    Stage(("hidden_paths",), by_node=True),
    Stage(("projection",), by_node=True),
    Stage(("projected_marks",)),
    Stage(("inducing",), by_node=True, prunes=True),
    Stage(("separation",), by_node=True, prunes=True),
)


@cache
def encoding(name: str) -> str:
    return (bundled("encodings") / f"{name}.lp").read_text(encoding="utf-8")


def facts_of(problem: Problem) -> Iterator[str]:
    """Yield the facts, one to a line. They hold only numbers, never a user's text."""
    yield from (f"node({node})." for node in range(problem.size))
    yield from (f"tier({node},{rank})." for node, rank in enumerate(problem.ranks) if rank is not None)
    yield from (f"known({kind.value},{x},{y})." for kind, x, y in problem.beliefs)
    yield from (f"apart({x},{y})." for x, y in sorted(problem.apart))

    datasets: dict[int, int] = {}
    sets: dict[int, int] = {}
    # Findings that start at the same node share their walks, so each starts at its busier end.
    busy = Counter((f.scope, f.given, end) for f in problem.tests for end in (f.x, f.y))
    for index, (relation, x, y, given, scope, weight) in enumerate(problem.facts):
        if relation.belief:
            yield f"claimed({index},{relation.value},{x},{y})."
        else:
            if busy[scope, given, y] > busy[scope, given, x]:
                x, y = y, x
            dataset = datasets.setdefault(scope, len(datasets))
            own = "" if relation is Relation.INSEPARABLE else f",{sets.setdefault(given, len(sets))}"
            yield f"{relation.value}({index},{dataset},{x},{y}{own})."
        if weight is not None:
            yield f"weight({index},{weight})."
        if index in problem.minimal:
            yield f"minimal({index})."
    for predicate, numbers in (("observed", datasets), ("member", sets)):
        for mask, number in numbers.items():
            yield from (f"{predicate}({number},{node})." for node in members(mask))


def due_facts(pairs: Iterable[tuple[int, int]], turn: int = 0) -> Iterator[str]:
    """Yield the facts that have maximal.lp check these pairs."""
    return (f"due({turn},{x},{y})." for x, y in pairs)


def query_facts(feature: Feature, query: int) -> Iterator[str]:
    """Yield the facts that put a question about adjustment to unamenable.lp or biased.lp."""
    yield f"effect({query},{feature.x},{feature.y})."
    yield from (f"adjusted({query},{node})." for node in members(feature.z))
