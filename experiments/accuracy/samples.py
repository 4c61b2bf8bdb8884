"""The data of the experiment, with the claims that are true of them."""

import json
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from experiments.accuracy import claims
from experiments.simulate import random_world
from tasp import ADMG, Study


class Sample(NamedTuple):
    study: Study
    frames: dict[str, pd.DataFrame]
    truth: set[claims.Claim]


class Design(NamedTuple):
    """Cohort studies with so many variables, and so many rows in each of three datasets."""

    variables: int
    rows: int
    mixed: bool = False
    weak: bool = False
    """More edges, and many of them too faint to see, as in real cohorts."""

    def __str__(self) -> str:
        variables = f"{self.variables} {'mixed ' * self.mixed}variables"
        return f"{variables}, {self.rows:,} rows{', weak effects' * self.weak}"

    def sample(self, seed: int) -> Sample:
        world = random_world("cohort", self.variables, seed, degree=4 if self.weak else 3)
        frames = world.frames(self.rows, mixed=self.mixed, effects=(0, 0.3) if self.weak else (0.2, 0.8))
        return Sample(Study(frames, tiers=world.tiers), frames, claims.of_graph(world.mag()))


def tpc_cohort(folder: Path) -> Sample:
    """Read a folder with `study.toml` and `true_dag.json`, whose key `directed` lists [cause, effect]."""
    study = Study.load(folder / "study.toml")
    edges = json.loads((folder / "true_dag.json").read_text())["directed"]
    truth = ADMG([(cause, "-->", effect) for cause, effect in edges]).to_mag(study.variables)
    frames = {name: pd.read_csv(path) for name, (path,) in study.sources.items()}
    return Sample(study, frames, claims.of_graph(truth))
