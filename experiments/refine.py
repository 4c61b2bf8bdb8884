"""How often `refine` accepts a true diagram, finds a missing arrow, and how long it takes.

    python -m experiments.refine [--timing] [FOLDER...]

A folder holds `study.toml`, a CSV for each dataset, and `truth.json` with the true `edges`. With no folders,
the studies are those of `simulate.py`.
"""

import argparse
import json
import random
import time
from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.simulate import random_world
from tasp import ADMG, Study, refine
from tasp.graphs.edges import Edge, GraphError

LEFT = 0.2
"""An arrow counts if its removal leaves a partial correlation this large."""


class Case(NamedTuple):
    study: Study
    frames: list[pd.DataFrame]
    truth: ADMG


def simulated(size: int, seed: int, rows: int = 2000) -> Case:
    world = random_world("cohort", size, seed)
    frames = world.frames(rows)
    return Case(Study(frames, tiers=world.tiers), list(frames.values()), world.graph())


def stored(folder: Path) -> Case:
    study = Study.load(folder / "study.toml")
    edges = json.loads((folder / "truth.json").read_text())["edges"]
    return Case(
        study, [pd.read_csv(path) for (path,) in study.sources.values()], ADMG(edges, study.variables)
    )


def arrows(case: Case) -> list[Edge]:
    edges = map(Edge.forwards, case.truth.edges)
    return [edge for edge in edges if edge.kind == "-->" and edge.x in case.study.variables]


def missing_arrows(case: Case) -> Iterator[tuple[Edge, ADMG, float]]:
    """Yield each diagram that lacks one arrow, and what is left given the ends' ancestors in some dataset."""
    for arrow in arrows(case):
        diagram = ADMG([edge for edge in case.truth.edges if edge.forwards() != arrow], case.truth.nodes)
        ends, sizes = [arrow.x, arrow.y], [0.0]
        for frame in case.frames:
            given = [v for v in frame if v not in ends and any(v in diagram.ancestors(end) for end in ends)]
            if {*ends} <= {*frame} and diagram.m_separated(*ends, given):
                precision = np.linalg.inv(frame[ends + given].corr())
                sizes.append(abs(precision[0, 1]) / np.sqrt(precision[0, 0] * precision[1, 1]))
        if max(sizes) >= LEFT:
            yield arrow, diagram, max(sizes)


def miswired(case: Case, seed: int) -> ADMG:
    """Return the truth with three arrows left out, one turned round, and one that is not there."""
    rng, truth = random.Random(seed), case.truth
    absent = [pair for pair in combinations(case.study.variables, 2) if truth.edge(*pair) is None]
    while True:
        wrong, (x, y) = rng.sample(arrows(case), 4), rng.choice(absent)
        edges = [edge for edge in truth.edges if edge.forwards() not in wrong]
        edges += [
            Edge(wrong[0].y, "-->", wrong[0].x),
            Edge(x, "<--" if case.study.tiers.later(x, y) else "-->", y),
        ]
        try:
            return ADMG(edges, truth.nodes)
        except GraphError:
            continue


def scores(case: Case) -> Counter[str]:
    """Of the arrows that count, the one that leaves the least is tried."""
    true = refine(case.study, case.truth, jobs=1)
    found = Counter(
        {
            "worlds": 1,
            "true diagram fits": bool(true.fits),
            "and is left as it is": true.mended is not None and true.mended.graph == case.truth,
        }
    )
    if weakest := min(missing_arrows(case), key=lambda missing: missing[2], default=None):
        arrow, diagram, _ = weakest
        result = refine(case.study, diagram, jobs=1)
        (pair,) = (pair for pair in result.pairs if {pair.x, pair.y} == {arrow.x, arrow.y})
        found.update({"missing arrows": 1, "found": not result.fits, "joined": pair.possible != ("none",)})
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--timing", action="store_true", help="time diagrams with five wrong arrows")
    options = parser.parse_args()
    own = (simulated(30 if options.timing else 12, seed) for seed in range(10 if options.timing else 50))
    total: Counter[str] = Counter()
    for seed, case in enumerate(map(stored, options.folders) if options.folders else own):
        if options.timing:
            start = time.process_time()
            result = refine(case.study, miswired(case, seed), jobs=1)
            print(f"{time.process_time() - start:.1f} CPU seconds, distance {result.distance}", flush=True)
        else:
            total.update(scores(case))
    for name, count in total.items():
        print(f"{name}: {count}")


if __name__ == "__main__":
    main()
