"""Print the tables of docs/estimate.md."""

import argparse

import numpy as np
import pandas as pd

from experiments.calibration import enumeration
from experiments.calibration.scores import judged, rank_shares, summary
from experiments.calibration.worlds import FAMILIES

_SHAPES = {
    "chain": [[0, 0.5, 0, 0], [0, 0, 0.5, 0], [0, 0, 0, 0.5], [0, 0, 0, 0]],
    "collider": [[0, 0, 0.5, 0], [0, 0, -0.5, 0], [0, 0, 0, 0.7], [0, 0, 0, 0]],
    "diamond": [[0, 0.6, 0.3, 0], [0, 0, 0, 0.4], [0, 0, 0, 0.15], [0, 0, 0, 0]],
}


def against_enumeration(points: int) -> None:
    print("The largest difference from enumeration, on four variables")
    for seed, (shape, direct) in enumerate(_SHAPES.items()):
        model = enumeration.model_of(np.array(direct), ["abcd"], 500, enumeration.ONLY_DAGS, seed)
        gap = np.abs(enumeration.sampled(model, 20_000)[0] - enumeration.over_dags(model)).max()
        print(f"  {shape}, 543 DAGs: {gap:.3f} in a probability")
        model = enumeration.model_of(
            np.array(direct), ["abc", "bcd"], 50, enumeration.NO_MISFIT, seed, "a bc d"
        )
        *listed, effective = enumeration.over_all(model, points)
        gaps = np.abs(np.array(enumeration.sampled(model, 20_000)) - listed).max((1, 2))
        print(
            f"  {shape}, 36,864 graphs with hidden causes: {gaps[0]:.3f} in a probability, "
            f"{gaps[1]:.3f} in an effect ({effective:.0f} effective points)",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(FAMILIES), help=", ".join(FAMILIES))
    parser.add_argument("--worlds", type=int, default=25, help="of each family; four times as many of prior")
    parser.add_argument("--draws", type=int, default=400)
    parser.add_argument("--points", type=int, default=50_000, help="for each listed DAG; 0 skips the listing")
    options = parser.parse_args()
    if options.points:
        against_enumeration(options.points)
    table = {}
    for family in options.families:
        seeds = range(1000, 1000 + options.worlds * (4 if family == "prior" else 1))
        pairs = pd.concat([judged(family, seed, options.draws) for seed in seeds], ignore_index=True)
        table[family] = summary(pairs)
        if family == "prior":
            print("Ranks of the true effects, by tenths:", rank_shares(pairs).round(3), flush=True)
    print(pd.DataFrame(table).T.round(3).to_string(na_rep="-"))


if __name__ == "__main__":
    main()
