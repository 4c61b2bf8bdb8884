"""What the solutions say of one pair of variables, and reading that off a ledger."""

from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Literal, TypeAlias

from tasp.exact.engine import Feature, Ledger, Trait
from tasp.graphs.edges import Edge

Option: TypeAlias = Literal["none", "-->", "<--", "<->"]
Holds: TypeAlias = Literal["always", "sometimes", "never", "undecided"]

OPTIONS: tuple[Option, ...] = ("none", "-->", "<--", "<->")
_MIRRORED: dict[Option, Option] = {"none": "none", "<--": "-->", "-->": "<--", "<->": "<->"}


@dataclass(frozen=True)
class Pair:
    """The edges between x and y that some solution has, and those not yet ruled in or out."""

    x: str
    y: str
    possible: tuple[Option, ...]
    undecided: tuple[Option, ...] = ()

    @property
    def options(self) -> tuple[Option, ...]:
        """Everything that has not been ruled out."""
        return tuple(o for o in OPTIONS if o in self.possible or o in self.undecided)

    @property
    def edge(self) -> Edge | None:
        """The edge with the marks shared by all solutions that have one, or None if none has."""
        kinds = set(self.options) - {"none"}
        if not kinds:
            return None
        left = "-" if kinds == {"-->"} else "o" if "-->" in kinds else "<"
        right = "-" if kinds == {"<--"} else "o" if "<--" in kinds else ">"
        return Edge(self.x, f"{left}-{right}", self.y)  # type: ignore[arg-type]

    def mirrored(self) -> "Pair":
        def mirror(options: tuple[Option, ...]) -> tuple[Option, ...]:
            return tuple(new for old, new in _MIRRORED.items() if old in options)

        return Pair(self.y, self.x, mirror(self.possible), mirror(self.undecided))


@dataclass(frozen=True)
class Ancestry:
    """Whether x is a cause of y, directly or not."""

    x: str
    y: str
    holds: Holds


def read_pairs(names: tuple[str, ...], ledger: Ledger) -> tuple[Pair, ...]:
    pairs = []
    for x, y in combinations(range(len(names)), 2):
        features: dict[Option, Feature] = {
            "none": Feature(Trait.ABSENT, x, y),
            "-->": Feature(Trait.DIRECTED, x, y),
            "<--": Feature(Trait.DIRECTED, y, x),
            "<->": Feature(Trait.BIDIRECTED, x, y),
        }
        possible = tuple(option for option, f in features.items() if f in ledger.possible)
        undecided = tuple(o for o, f in features.items() if f not in ledger.impossible and o not in possible)
        pairs.append(Pair(names[x], names[y], possible, undecided))
    return tuple(pairs)


def read_ancestors(names: tuple[str, ...], ledger: Ledger) -> tuple[Ancestry, ...]:
    def holds(x: int, y: int) -> Holds:
        yes, no = Feature(Trait.ANCESTOR, x, y), Feature(Trait.NOT_ANCESTOR, x, y)
        if yes in ledger.impossible:
            return "never"
        if no in ledger.impossible:
            return "always"
        return "sometimes" if yes in ledger.possible and no in ledger.possible else "undecided"

    return tuple(Ancestry(names[x], names[y], holds(x, y)) for x, y in permutations(range(len(names)), 2))
