"""Print the tables of docs/estimate.md."""

import argparse

import numpy as np
import pandas as pd

from experiments.calibration import enumeration, trials
from experiments.calibration.scores import judged, summary
from experiments.calibration.worlds import FAMILIES


def against_enumeration() -> None:
    print("The largest difference from enumeration")
    for seed, (shape, direct) in enumerate(enumeration.SHAPES.items()):
        model = enumeration.model_of(direct, ["abcd"], 500, seed, hidden=False)
        gap = np.abs(enumeration.sampled(model, 2400)[0] - enumeration.over_dags(model)).max()
        print(f"  {shape}, 543 DAGs: {gap:.3f} in a probability", flush=True)
    for case in enumeration.WITH_HIDDEN_CAUSES:
        model = enumeration.with_hidden_causes(case)
        *listed, effective = enumeration.over_all(model, 2_000_000)
        gaps = np.abs(np.array(enumeration.sampled(model, 4000)) - listed).max((1, 2))
        print(
            f"  {case}, 1,600 graphs with hidden causes: {gaps[0]:.3f} in a probability, "
            f"{gaps[1]:.3f} in an effect ({effective:.0f} effective points)",
            flush=True,
        )


def main() -> None:
    parts = ["trials", "worlds", "enumeration"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=parts, help=", ".join(parts))
    parser.add_argument("--trials", type=int, default=200, help="of each kind")
    parser.add_argument("--worlds", type=int, default=10, help="of each family")
    options = parser.parse_args()
    if "trials" in options.parts:
        table = {kind: trials.compared(kind, range(1000, 1000 + options.trials)) for kind in trials.KINDS}
        print(pd.DataFrame(table).T.round(3).to_string(), flush=True)
    if "worlds" in options.parts:
        seeds = range(1000, 1000 + options.worlds)
        table = {
            f: summary(pd.concat([judged(f, seed) for seed in seeds], ignore_index=True)) for f in FAMILIES
        }
        print(pd.DataFrame(table).T.round(3).to_string(na_rep="-"), flush=True)
    if "enumeration" in options.parts:
        against_enumeration()


if __name__ == "__main__":
    main()
