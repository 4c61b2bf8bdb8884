"""One world's estimate against its truth, and the table of many."""

from itertools import permutations

import numpy as np
import pandas as pd

import tasp
from experiments.calibration.worlds import NAMES, SIZE, TIER, world

_DRAWS = 400


def judged(family: str, seed: int) -> pd.DataFrame:
    """Return a row for each pair that the tiers leave open. Effects are compared in the data's units."""
    truth, rows = world(family, seed), []
    found = tasp.estimate(truth.study, seed=seed, draws=_DRAWS, jobs=1)
    for i, j in permutations(range(SIZE), 2):
        if TIER[i] <= TIER[j]:
            said = found.effect(NAMES[i], NAMES[j])
            row = {"cause": truth.causes[i, j], "probability": said.probability}
            if truth.effects is not None and said.to_units is not None:
                true, (_, low, high) = truth.effects[i, j], said.effect.times(said.to_units)
                row |= {"size": abs(true) / said.to_units, "covered": float(low <= true <= high)}
            rows.append(row)
    return pd.DataFrame(rows).reindex(columns=["cause", "probability", "size", "covered"])


def summary(pairs: pd.DataFrame) -> dict[str, float]:
    error, likely = pairs.probability - pairs.cause, pairs.probability >= 0.8
    tenth = np.minimum(10 * pairs.probability, 9).astype(int)
    return {
        "rated 0.8+": likely.sum(),
        "of those true": pairs.cause[likely].mean(),
        "true of 0.1-": pairs.cause[pairs.probability <= 0.1].mean(),
        "calibration error": error.groupby(tenth).sum().abs().sum() / len(pairs),
        "covered": pairs.covered.mean(),
        "covered of 0.1+": pairs.covered[pairs["size"] >= 0.1].mean(),
    }
