"""What every exact engine offers, and the features of a solution that can be asked about."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import combinations, permutations
from typing import NamedTuple, Protocol

from tasp.exact.problem import Problem
from tasp.graphs.bits import BitGraph


class Trait(IntEnum):
    ABSENT = 0
    """x < y are not adjacent."""
    PRESENT = 1
    """x < y are adjacent."""
    DIRECTED = 2
    """x --> y."""
    BIDIRECTED = 3
    """x <-> y, with x < y."""
    ANCESTOR = 4
    NOT_ANCESTOR = 5
    DROPPED = 6
    """The soft fact at position x fails. y is 0."""
    KEPT = 7
    """The soft fact at position x holds. y is 0."""
    COLLIDER = 8
    """Neither y --> x nor y --> z, with x < z. Ask for it only together with both edges."""
    NONCOLLIDER = 9
    """y --> x or y --> z, with x < z."""
    UNAMENABLE = 10
    """A causal path from x to y starts with an invisible edge, so no set is valid for adjustment."""
    BIASED = 11
    """For the effect of x on y, the set z (a mask) has a forbidden member or leaves a non-causal path."""


class Feature(NamedTuple):
    """Something that a solution has or lacks."""

    trait: Trait
    x: int
    y: int = 0
    z: int = 0


def consensus_features(problem: Problem) -> Iterator[Feature]:
    """Yield the features whose possibility makes up the consensus."""
    for x, y in combinations(range(problem.size), 2):
        yield Feature(Trait.ABSENT, x, y)
        yield Feature(Trait.BIDIRECTED, x, y)
    for x, y in permutations(range(problem.size), 2):
        yield Feature(Trait.DIRECTED, x, y)
        yield Feature(Trait.ANCESTOR, x, y)
        yield Feature(Trait.NOT_ANCESTOR, x, y)
    for index in problem.soft:
        yield Feature(Trait.DROPPED, index)
        yield Feature(Trait.KEPT, index)


@dataclass
class Bounds:
    """What is known so far of the least cost."""

    lower: int = 0
    upper: int | None = None
    best: BitGraph | None = None
    """A graph of cost `upper`."""


@dataclass
class Ledger:
    """What is known so far of the consensus. A feature in neither set is undecided."""

    possible: set[Feature] = field(default_factory=set)
    impossible: set[Feature] = field(default_factory=set)


class Engine(Protocol):
    """Answers questions about the solutions of one problem.

    Building an engine, and every method, raises `OutOfTime` when the budget ends. What a method
    had written into its argument by then is true.
    """

    def minimise(self, bounds: Bounds, slack: int = 0) -> bool:
        """Close `bounds`, and from then on admit only graphs within `slack` of the least cost.

        `bounds` may bring a known graph. Returns False if no graph fits. Call it first, and once.
        """

    def settle(self, ledger: Ledger) -> None:
        """Enter each of the `consensus_features` as possible or impossible."""

    def find(self, features: Iterable[Feature] = ()) -> BitGraph | None:
        """Return an admitted graph with all of `features`, or None if there is none."""

    def graphs(self, features: Iterable[Feature] = (), *, per_class: bool = False) -> Iterator[BitGraph]:
        """Yield each admitted graph with all of `features`, or one per Markov class, in any order."""

    def close(self) -> None:
        """Free the solver."""
