"""The study: everything that a command needs to know."""

import copy
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

from tasp.graphs.edges import EdgeLike
from tasp.graphs.named import ADMG
from tasp.study.datasets import DataSet, Dataset, OracleSet, Statement, StatementSet
from tasp.study.knowledge import Knowledge, resolve_knowledge
from tasp.study.tiers import TiersLike, resolve_tiers


class Study:
    """Datasets over overlapping variables, tiers, and further knowledge."""

    def __init__(
        self,
        datasets: Mapping[str, Any],
        *,
        tiers: TiersLike = None,
        oracle: ADMG | Iterable[EdgeLike] | None = None,
        knowledge: Knowledge | None = None,
        test: str | Callable[..., float] = "auto",
        alpha: float = 0.01,
    ) -> None:
        graph = oracle if isinstance(oracle, ADMG) else ADMG(oracle or ())
        self.datasets: tuple[Dataset, ...] = tuple(_dataset(n, datasets[n], graph) for n in sorted(datasets))
        self.variables: tuple[str, ...] = tuple(sorted({v for d in self.datasets for v in d.variables}))
        self.tiers = resolve_tiers(tiers, self.variables)
        self.beliefs = resolve_knowledge(knowledge or Knowledge(), self.variables)
        self.test = test
        self.alpha = alpha
        self.notes: tuple[str, ...] = ()
        """What the user should know about how the input was read."""

    @classmethod
    def load(cls, path: str | Path) -> "Study":
        """Read a study file."""
        document = tomllib.loads(Path(path).read_text())
        return cls(
            {name: entry["variables"] for name, entry in document["datasets"].items()},
            tiers=document.get("tiers"),
            oracle=document["oracle"]["edges"],
            knowledge=Knowledge(**document.get("knowledge", {})),
        )

    def with_tiers(self, tiers: TiersLike) -> "Study":
        """Return the same study with other tiers, or with none."""
        study = copy.copy(self)
        study.tiers = resolve_tiers(tiers, self.variables)
        return study

    def never_together(self) -> tuple[tuple[str, str], ...]:
        """Return the pairs that no dataset measures together."""
        together = {pair for dataset in self.datasets for pair in combinations(dataset.variables, 2)}
        return tuple(pair for pair in combinations(self.variables, 2) if pair not in together)


def _dataset(name: str, source: Sequence[Any] | Dataset, oracle: ADMG) -> Dataset:
    if isinstance(source, DataSet | StatementSet | OracleSet):
        return source
    if isinstance(source[0], Statement):
        variables = {v for s in source for v in (s.x, s.y, *s.given)}
        return StatementSet(name, tuple(sorted(variables)), tuple(source))
    return OracleSet(name, tuple(sorted(source)), ADMG(oracle.edges, [*oracle.nodes, *source]))
