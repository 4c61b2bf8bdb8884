"""Small simulated studies for the tests of `estimate`."""

import numpy as np
import pandas as pd

import tasp
from tasp.budget import Budget
from tasp.commands.estimate import _lawful_graph
from tasp.evidence.joint import joint_moments
from tasp.posterior.cohorts import spreads_of
from tasp.posterior.model import model_of


def trial(rows=600, seed=0):
    """dose --> level --> response, with effects of 2 and 0.5; `other` is unrelated."""
    noise = np.random.default_rng(seed).normal(size=(4, rows))
    level = 2 * noise[0] + 2 * noise[1]
    return pd.DataFrame(
        {"dose": noise[0], "level": level, "response": level / 2 + noise[2], "other": noise[3]}
    )


def trial_study(*frames, **options):
    options = {
        "tiers": "dose,other < level < response",
        "knowledge": tasp.Knowledge(exogenous=["dose"]),
    } | options
    return tasp.Study(list(frames or [trial()]), **options)


def model_for(study):
    joint = joint_moments(study, 6, Budget())
    return model_of(study, joint, spreads_of(joint.parts), _lawful_graph(study, Budget()))
