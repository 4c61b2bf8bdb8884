"""One world's estimate against its truth, and the tables of many."""

from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from experiments.calibration.worlds import NAMES, SIZE, TIER, world
from tasp.budget import Budget
from tasp.posterior.model import model_of
from tasp.posterior.sampling import sample
from tasp.posterior.summary import effects_of


def judged(family: str, seed: int, draws: int) -> pd.DataFrame:
    """Return a row for each pair that the tiers leave open.

    `rank` is the share of draws below the true effect, with ties broken at random. Under the model's own
    prior it is uniform if, and as far as, the sampler is right.
    """
    truth, rng, rows = world(family, seed), np.random.default_rng(seed), []
    model = model_of(truth.study, Budget())
    found = sample(model, seed, draws, None, Budget())
    said = {(effect.x, effect.y): effect.effect for effect in effects_of(model, found, lambda *_: None)}
    for i, j in permutations(range(SIZE), 2):
        if TIER[i] <= TIER[j]:
            drawn: Any = found.effects[:, :, i, j].ravel()
            row = {"world": seed, "cause": truth.causes[i, j], "probability": np.mean(drawn != 0)}
            if truth.effects is not None:
                true, (_, low, high) = truth.effects[i, j], said[NAMES[i], NAMES[j]]
                rank = np.mean(drawn < true) + rng.random() * np.mean(drawn == true)
                row |= {"size": abs(true), "covered": float(low <= true <= high), "rank": rank}
            rows.append(row)
    return pd.DataFrame(rows).reindex(columns=[*list(rows[0])[:3], "size", "covered", "rank"])


def summary(pairs: pd.DataFrame) -> dict[str, float]:
    error, likely = pairs.probability - pairs.cause, pairs.probability >= 0.8
    return {
        "rated 0.8+": likely.sum(),
        "of those true": pairs.cause[likely].mean(),
        "true of 0.1-": pairs.cause[pairs.probability <= 0.1].mean(),
        "calibration error": error.groupby(_tenth(pairs.probability)).sum().abs().sum() / len(pairs),
        "covered": pairs.covered.mean(),
        "covered of 0.1+": pairs.covered[pairs["size"] >= 0.1].mean(),
    }


def rank_shares(pairs: pd.DataFrame) -> Any:
    return np.bincount(_tenth(pairs["rank"]), minlength=10) / len(pairs)


def _tenth(shares: pd.Series) -> pd.Series:
    return np.minimum(10 * shares, 9).astype(int)
