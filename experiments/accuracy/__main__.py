"""Score `solve` and its baselines on data with a known graph, and print the tables of docs/trust.md.

A cell gives precision / recall in percent. The tuning and the report share no seed.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from experiments.accuracy.methods import CANDIDATES, COMPARED
from experiments.accuracy.samples import Design
from experiments.accuracy.tables import table
from experiments.accuracy.trials import Trial, run

TARGET = Design(12, 2000)
OTHERS = (
    Design(8, 500),
    Design(8, 10_000),
    Design(12, 500),
    Design(12, 10_000),
    Design(12, 2000, mixed=True),
    Design(16, 2000),
    Design(20, 500),
    Design(20, 10_000),
)
FIRST_REPORTED_SEED = 20_001


def trials(options: argparse.Namespace) -> Iterator[Trial]:
    def reported(count: int) -> range:
        return range(FIRST_REPORTED_SEED, FIRST_REPORTED_SEED + count)

    if "tuning" in options.only:
        yield Trial(TARGET, CANDIDATES, range(1, 1 + options.seeds))
    if "target" in options.only:
        yield Trial(TARGET, COMPARED, reported(options.seeds))
    if "sizes" in options.only:
        yield from (Trial(design, COMPARED, reported(max(1, options.seeds // 10))) for design in OTHERS)
    if options.tpc_cohort:
        yield Trial(options.tpc_cohort, COMPARED, range(1))


def main() -> None:
    sections = ["tuning", "target", "sizes"]
    parser = argparse.ArgumentParser(prog="python -m experiments.accuracy", description=__doc__)
    parser.add_argument("--only", nargs="*", choices=sections, default=sections)
    parser.add_argument("--seeds", type=int, default=300, help="studies per table; a tenth for `sizes`")
    parser.add_argument("--tpc-cohort", type=Path, help="a folder with study.toml and true_dag.json")
    parser.add_argument("--jobs", type=int, help="processes; by default, one per core")
    parser.add_argument("--cache", type=Path, help="a folder to resume from; empty it when the code changes")
    options = parser.parse_args()
    if not 0 < options.seeds < FIRST_REPORTED_SEED:
        parser.error(f"--seeds must be from 1 to {FIRST_REPORTED_SEED - 1}")
    if options.cache:
        options.cache.mkdir(parents=True, exist_ok=True)

    for trial in trials(options):
        source, seeds = trial.source, trial.seeds
        title = source.name if isinstance(source, Path) else f"{source}, seeds {seeds[0]} to {seeds[-1]}"
        print(f"\n### {title}\n", *table(run(trial, options.jobs, options.cache)), sep="\n", flush=True)


if __name__ == "__main__":
    main()
