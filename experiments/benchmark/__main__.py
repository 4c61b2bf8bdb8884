"""Time tasp beside its baselines, check that the answers agree, and write the tables and the plot.

Run it on a machine that is doing nothing else. It exits with 1 if any two answers disagree.
"""

import argparse
import shutil
from pathlib import Path

from experiments.benchmark import deadlines, loose, oracles, rows, scaling
from experiments.benchmark.measure import Bench

SECTIONS = {
    section.__name__: section
    for section in (
        *(oracles.solve, oracles.baselines, oracles.pags, oracles.sweep),
        *(rows.simulated, loose.wide, loose.statements, rows.repair, rows.tfci, rows.rows),
        *(oracles.start_up, deadlines.deadlines, scaling.scaling),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.benchmark", description=__doc__)
    parser.add_argument(
        "--studies", type=Path, help="a folder of SHAPE-SIZE-SEED.toml to use in place of generated studies"
    )
    parser.add_argument("--real", type=Path, nargs="+", default=[], help="study files of wide real tables")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--seed", type=int, default=0, help="added to the seed of every generated study")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run")
    parser.add_argument("--out", type=Path, default=Path("benchmark-results"))
    options = parser.parse_args()

    bench = Bench(options.out, options.studies, options.real, options.seed, options.limit)
    bench.out.mkdir(parents=True, exist_ok=True)
    with (bench.out / "tables.md").open("w") as tables:
        for section in map(SECTIONS.__getitem__, options.only):
            for lines in ([f"\n### {section.__doc__}\n"], section(bench)):
                for line in lines:
                    print(line, flush=True)
                    print(line, file=tables, flush=True)
    shutil.rmtree(bench.scratch)
    if bench.disagreements:
        raise SystemExit(f"The answers disagree on: {', '.join(bench.disagreements)}.")


if __name__ == "__main__":
    main()
