"""Seeded studies with a known truth: a random tiered DAG with latent confounders, seen through datasets.

    world = random_world("cohort", 30, seed=1)
    world.study_text()            # an oracle study file
    world.study(rows=1000)        # a Study of linear Gaussian data

`cohort` has three datasets that each follow three of five life stages. `twin` has two that each
lack a different fifth of the variables. `single` has one that measures everything.
"""

import json
import random
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tasp import ADMG, MAG, Study

if TYPE_CHECKING:
    import pandas as pd

CONFOUNDERS_PER_VARIABLE = {"cohort": 0.1, "twin": 0.15, "single": 0.1}
MEASURED_IN_A_STAGE = 0.8


@dataclass(frozen=True)
class World:
    seed: int
    tiers: dict[str, list[str]]
    datasets: dict[str, list[str]]
    edges: list[tuple[str, str]]
    latent: list[str]

    @property
    def variables(self) -> list[str]:
        """The measured variables, each after its causes."""
        return [name for tier in self.tiers.values() for name in tier]

    def graph(self) -> ADMG:
        return ADMG([f"{cause} --> {effect}" for cause, effect in self.edges], self.variables)

    def mag(self) -> MAG:
        """Return the truth over the measured variables."""
        return self.graph().to_mag(self.variables)

    def study_text(self) -> str:
        """Return a study file in which the graph answers for every dataset."""
        edges = json.dumps([f"{cause} --> {effect}" for cause, effect in self.edges])
        entries = {name: f"variables = {json.dumps(columns)}" for name, columns in self.datasets.items()}
        return f"{self.text(entries)}\n[oracle]\nedges = {edges}\n"

    def frames(
        self, rows: int, *, mixed: bool = False, effects: tuple[float, float] = (0.2, 0.8)
    ) -> "dict[str, pd.DataFrame]":
        """Draw separate people for each dataset.

        A variable is a sum of its causes, with coefficients of either sign and a size drawn evenly
        from `effects`, plus standard normal noise. With `mixed`, a quarter of the variables are
        binary and a tenth have three categories; these follow logistic models.
        """
        import numpy as np
        import pandas as pd

        rng = np.random.default_rng(self.seed)
        slopes = {edge: rng.choice([-1, 1]) * rng.uniform(*effects) for edge in self.edges}
        categories = {v: rng.choice([0, 2, 3], p=[0.65, 0.25, 0.1]) * mixed for v in self.variables}
        size = rows * len(self.datasets)
        values = {name: rng.standard_normal(size) for name in self.latent}
        columns: dict[str, Any] = {}
        for name in self.variables:
            mean = sum((slopes[u, v] * values[u] for u, v in self.edges if v == name), np.zeros(size))
            if categories[name]:
                scores = np.linspace(-1, 1, categories[name])
                codes = (mean[:, None] * scores + rng.gumbel(size=(size, len(scores)))).argmax(axis=1)
                values[name] = scores[codes]
                columns[name] = codes if len(scores) == 2 else np.array(["blue", "green", "red"])[codes]
            else:
                values[name] = columns[name] = mean + rng.standard_normal(size)
        return {
            name: pd.DataFrame({v: columns[v][number * rows : (number + 1) * rows] for v in measured})
            for number, (name, measured) in enumerate(self.datasets.items())
        }

    def study(self, rows: int, **options: Any) -> Study:
        """Return a study of simulated rows. The options are those of `frames`."""
        return Study(self.frames(rows, **options), tiers=self.tiers)

    def write(self, folder: Path, rows: int, **options: Any) -> Path:
        """Write simulated rows as CSV files with a study file, and return the path of the latter."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, frame in self.frames(rows, **options).items():
            frame.to_csv(folder / f"{name}.csv", index=False, float_format="%.6g")
        path = folder / "study.toml"
        path.write_text(self.text({name: f'file = "{name}.csv"' for name in self.datasets}))
        return path

    def text(self, entries: dict[str, str]) -> str:
        """Return a study file with the tiers, and these lines for each dataset."""
        tiers = "".join(f"{name} = {json.dumps(sorted(tier))}\n" for name, tier in self.tiers.items())
        return f"[tiers]\n{tiers}" + "".join(f"\n[datasets.{n}]\n{entry}\n" for n, entry in entries.items())


def random_world(shape: str, size: int, seed: int, *, degree: float = 3, tiers: int = 5) -> World:
    """Draw a world of `size` measured variables, whose names say nothing of their causal order."""
    rng = random.Random(f"{shape} {size} {seed}")
    order = rng.sample([f"v{number:03}" for number in range(size)], size)
    stages = [[v for place, v in enumerate(order) if place * tiers // size == t] for t in range(tiers)]
    pairs = list(combinations(order, 2))
    edges = rng.sample(pairs, min(len(pairs), round(size * degree / 2)))
    latent = [f"hidden{number}" for number in range(round(size * CONFOUNDERS_PER_VARIABLE[shape]))]
    edges += [(name, effect) for name in latent for effect in rng.sample(order, 2)]

    if shape == "cohort":
        followed = [[v for stage in stages[start : start + 3] for v in stage] for start in range(tiers - 2)]
        measured = [[v for v in window if rng.random() < MEASURED_IN_A_STAGE] for window in followed]
        for v in order:
            if not any(v in columns for columns in measured):
                measured[max(n for n, window in enumerate(followed) if v in window)].append(v)
        measured = [columns if len(columns) > 1 else followed[n] for n, columns in enumerate(measured)]
    elif shape == "twin":
        lacking = rng.sample(order, size // 5 * 2)
        measured = [[v for v in order if v not in lacking[side::2]] for side in (0, 1)]
    else:
        measured = [order]
    return World(
        seed,
        {f"t{number}": stage for number, stage in enumerate(stages, 1)},
        {f"d{number}": sorted(columns) for number, columns in enumerate(measured, 1)},
        sorted(edges),
        latent,
    )
