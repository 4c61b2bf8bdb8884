"""What the solutions say of one pair of variables, and reading that off a ledger."""

from dataclasses import dataclass
from itertools import chain, combinations, permutations, starmap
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
    touched = _touched(ledger)

    def pair(x: int, y: int) -> Pair:
        if (x, y) not in touched:
            return Pair(names[x], names[y], (), OPTIONS)
        features: dict[Option, Feature] = {
            "none": Feature(Trait.ABSENT, x, y),
            "-->": Feature(Trait.DIRECTED, x, y),
            "<--": Feature(Trait.DIRECTED, y, x),
            "<->": Feature(Trait.BIDIRECTED, x, y),
        }
        possible = tuple(option for option, f in features.items() if f in ledger.possible)
        undecided = tuple(o for o, f in features.items() if f not in ledger.impossible and o not in possible)
        return Pair(names[x], names[y], possible, undecided)

    return tuple(starmap(pair, combinations(range(len(names)), 2)))


def read_ancestors(names: tuple[str, ...], ledger: Ledger) -> tuple[Ancestry, ...]:
    touched = _touched(ledger)

    def holds(x: int, y: int) -> Holds:
        if (x, y) not in touched:
            return "undecided"
        yes, no = Feature(Trait.ANCESTOR, x, y), Feature(Trait.NOT_ANCESTOR, x, y)
        if yes in ledger.impossible:
            return "never"
        if no in ledger.impossible:
            return "always"
        return "sometimes" if yes in ledger.possible and no in ledger.possible else "undecided"

    return tuple(Ancestry(names[x], names[y], holds(x, y)) for x, y in permutations(range(len(names)), 2))


def _touched(ledger: Ledger) -> set[tuple[int, int]]:
    """Return the pairs of which anything is known. A wide study that ran out of time has few."""
    return {pair for f in chain(ledger.possible, ledger.impossible) for pair in ((f.x, f.y), (f.y, f.x))}
