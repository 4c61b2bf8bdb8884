"""How often the claims of a consensus come back when the rows are resampled."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from tasp.errors import InputError
from tasp.exact.verdicts import Holds, Option

STABLE = 0.8
"""The share from which answers call a claim stable. It is a convention, not an error rate."""

READING = (
    "Each replicate redoes the tests and the solve on a random half of the rows. Stability is the share "
    "of complete replicates that make the claim again. It is not the probability that the claim is true: "
    "a weak but real edge is often lost in half the rows, and a bias in the data comes back every time."
)


@dataclass(frozen=True, kw_only=True)
class Stability:
    """What the replicates of a bootstrap said. Shares are of the complete ones, or None if none is."""

    replicates: int
    """How many were asked for."""
    seed: int
    complete: int
    partial: int
    inconsistent: int
    answer: Mapping[tuple[str, str], frozenset[Option]] = field(repr=False)
    """For each ordered pair, what all the rows leave possible."""
    pairs: Mapping[tuple[str, str], Mapping[frozenset[Option], int]] = field(repr=False)
    """For each ordered pair, how many replicates left each set of edges possible."""
    ancestors: Mapping[tuple[str, str], Mapping[Holds, int]] = field(repr=False)

    @property
    def not_run(self) -> int:
        return self.replicates - self.complete - self.partial - self.inconsistent

    def edge(self, x: str, y: str) -> float | None:
        """The share that say the same of the pair. More definite marks on a certain edge count too."""
        answer = self.answer[self._checked(x, y)]
        return self._pair(x, y, lambda options: options == answer if "none" in answer else options <= answer)

    def adjacent(self, x: str, y: str) -> float | None:
        """The share in which every solution joins x and y."""
        return self._pair(x, y, lambda options: "none" not in options)

    def not_adjacent(self, x: str, y: str) -> float | None:
        """The share in which no solution joins x and y."""
        return self._pair(x, y, lambda options: options == {"none"})

    def cause(self, x: str, y: str) -> float | None:
        """The share in which x causes y in every solution."""
        return self.holds(x, y, "always")

    def not_cause(self, x: str, y: str) -> float | None:
        """The share in which x causes y in no solution."""
        return self.holds(x, y, "never")

    def holds(self, x: str, y: str, holds: Holds) -> float | None:
        """The share in which x causes y always, sometimes or never."""
        return self._share(self.ancestors[self._checked(x, y)].get(holds, 0))

    def _pair(self, x: str, y: str, agrees: Callable[[frozenset[Option]], bool]) -> float | None:
        counts = self.pairs[self._checked(x, y)]
        return self._share(sum(count for options, count in counts.items() if agrees(options)))

    def _share(self, count: int) -> float | None:
        return count / self.complete if self.complete else None

    def _checked(self, x: str, y: str) -> tuple[str, str]:
        if (x, y) not in self.answer:
            raise InputError(f"{x!r} and {y!r} are not two different variables of the study.")
        return x, y

    def to_dict(self) -> dict[str, Any]:
        keys = ("replicates", "seed", "complete", "partial", "inconsistent", "not_run")
        return {key: getattr(self, key) for key in keys}
