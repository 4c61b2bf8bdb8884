"""Simulated studies of eight variables in four tiers, whose causes and effects are known.

Two cohorts each lack two variables, so four pairs are never measured together. Each family changes one
thing about the first.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

import tasp

SIZE, ROWS = 8, 1000
NAMES = [f"v{k}" for k in range(SIZE)]
TIER = np.arange(SIZE) // 2

FAMILIES = {
    "linear": "A third of the pairs have a direct effect, and a tenth a hidden cause",
    "missing": "A third of two variables is missing at random",
    "clustered": "Rows come in clusters of 20, which share 30% of each noise",
    "binary": "Half of the variables are binary",
    "slight": "Two thirds of the pairs have a direct effect, and all are slight",
    "confounded": "Half of the pairs have a hidden cause",
    "noisy": "30% of each variable's variance is measurement error",
    "u-shaped": "Half of the variables act through their distance from the mean",
}


@dataclass(frozen=True)
class World:
    study: tasp.Study
    causes: Any
    effects: Any
    """In the data's units, or None where they are not linear."""


def _parameters(family: str, rng: Any) -> tuple[Any, Any]:
    """Return the direct effects, and the covariance of the noises with the hidden causes."""
    direct, noise = np.zeros((SIZE, SIZE)), np.eye(SIZE)
    joined, width = (2 / 3, 0.12) if family == "slight" else (1 / 3, 0.5)
    for i, j in combinations(range(SIZE), 2):
        if rng.random() < joined:
            direct[(j, i) if TIER[i] == TIER[j] and rng.random() < 0.5 else (i, j)] = rng.normal(0, width)
        if rng.random() < (0.5 if family == "confounded" else 0.1):
            loadings = np.isin(range(SIZE), (i, j)) * rng.normal(0, 1.5 * width, SIZE)
            noise += np.outer(loadings, loadings)
    return direct, noise


def _simulate(family: str, direct: Any, order: Any, noises: Any) -> tuple[Any, Any]:
    """Return standardised values, and what each variable was divided by."""
    values, signals, scales = np.zeros_like(noises), np.zeros_like(noises), np.ones(SIZE)
    for j in order:
        raw = signals @ direct[:, j] + noises[:, j]
        raw = (raw > np.quantile(raw, 0.7)) * 1.0 if family == "binary" and j % 2 else raw
        scales[j] = raw.std()
        signals[:, j] = values[:, j] = (raw - raw.mean()) / scales[j]
        if family == "u-shaped" and j % 2:
            signals[:, j] = (np.abs(values[:, j]) - 0.8) / 0.6
    return values, scales


def world(family: str, seed: int) -> World:
    rng = np.random.default_rng([list(FAMILIES).index(family), seed])
    direct, noise = _parameters(family, rng)
    causes = np.linalg.matrix_power(np.eye(SIZE) + (direct != 0), SIZE) - np.eye(SIZE) > 0.5
    order, root = np.argsort(causes.sum(0)), np.linalg.cholesky(noise).T
    scales = _simulate(family, direct, order, rng.normal(size=(100_000, SIZE)) @ root)[1]
    datasets = {}
    for name, lacking in zip("ab", rng.permutation(NAMES)[:4].reshape(2, 2), strict=True):
        noises, cluster = rng.normal(size=(ROWS, SIZE)), np.arange(ROWS) // 20
        if family == "clustered":
            noises = 0.7**0.5 * noises + 0.3**0.5 * rng.normal(size=(ROWS, SIZE))[cluster]
        values = _simulate(family, direct, order, noises @ root)[0]
        if family == "noisy":
            values = values + (0.3 / 0.7) ** 0.5 * rng.normal(size=values.shape)
        frame = pd.DataFrame(values * scales, columns=NAMES).drop(columns=lacking)
        for column in frame.columns[-2:] if family == "missing" else ():
            frame[column] = frame[column].mask(frame.iloc[:, 0] + rng.normal(size=ROWS) > 0.6)
        clustered = family == "clustered"
        datasets[name] = tasp.Data(frame.assign(site=cluster), cluster="site") if clustered else frame
    study = tasp.Study(datasets, tiers=[NAMES[k : k + 2] for k in range(0, SIZE, 2)])
    effects = (
        None
        if family in ("binary", "u-shaped")
        else np.linalg.inv(np.eye(SIZE) - direct / scales[:, None]) * causes
    )
    return World(study, causes, effects)
