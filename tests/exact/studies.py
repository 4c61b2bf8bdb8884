"""Studies that are beyond the brute-force reference."""

import random
from itertools import combinations

from tasp import Study
from tasp.study.datasets import StatementSet


def no_evidence(size):
    return Study({"nothing": StatementSet("nothing", tuple(f"v{i:02}" for i in range(size)), ())})


def cohorts(size, seed, stages=5, degree=3, **options):
    """Three cohorts that each follow some of the life stages of a random ADMG."""
    rng = random.Random(seed)
    names = [f"v{i:02}" for i in range(size)]
    edges = [
        (x, "<->" if rng.random() < 0.15 else "-->", y)
        for x, y in combinations(names, 2)
        if rng.random() < degree / (size - 1)
    ]
    tiers = [names[i * size // stages : (i + 1) * size // stages] for i in range(stages)]
    datasets = {f"cohort {i}": [v for tier in tiers[i : stages - 2 + i] for v in tier] for i in range(3)}
    return Study(datasets, oracle=edges, **{"tiers": tiers} | options)
