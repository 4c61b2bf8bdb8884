"""Score `solve` and its baselines on data with a known graph, for the tables of docs/methods/accuracy.md.

All figures are in percent. The tuning and the report share no seed.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from experiments.accuracy.methods import CANDIDATES, COMPARED, GRADES
from experiments.accuracy.rows import ROWS, plot
from experiments.accuracy.samples import Design
from experiments.accuracy.tables import table
from experiments.accuracy.trials import Trial, run

TARGET = Design(12, 2000)
WEAK = Design(12, 2000, weak=True)
OTHERS = (Design(12, 2000, mixed=True), Design(20, 2000))
GROWING = tuple(Design(12, rows, weak=weak) for weak in (False, True) for rows in ROWS)
FIRST_REPORTED_SEED = 20_001


def trials(options: argparse.Namespace) -> Iterator[Trial]:
    def reported(count: int) -> range:
        return range(FIRST_REPORTED_SEED, FIRST_REPORTED_SEED + count)

    if "tuning" in options.only:
        yield Trial(TARGET, CANDIDATES, range(1, 1 + options.seeds))
    if "target" in options.only:
        yield from (Trial(design, COMPARED, reported(options.seeds)) for design in (TARGET, WEAK))
    for section, designs in (("sizes", OTHERS), ("rows", GROWING)):
        if section in options.only:
            yield from (Trial(design, GRADES, reported(max(1, options.seeds // 4))) for design in designs)
    if options.tpc_cohort:
        yield Trial(options.tpc_cohort, COMPARED, range(1))


def main() -> None:
    sections = ["tuning", "target", "sizes", "rows"]
    parser = argparse.ArgumentParser(prog="python -m experiments.accuracy", description=__doc__)
    parser.add_argument("--only", nargs="*", choices=sections, default=sections[1:])
    parser.add_argument("--seeds", type=int, default=200, help="per table; a quarter for `sizes` and `rows`")
    parser.add_argument("--plot", type=Path, default=Path("rows.svg"), help="where `rows` draws")
    parser.add_argument("--tpc-cohort", type=Path, help="a folder with study.toml and true_dag.json")
    parser.add_argument("--jobs", type=int, help="processes; by default, one per core")
    parser.add_argument("--cache", type=Path, help="a folder to resume from; empty it when the code changes")
    options = parser.parse_args()
    if not 0 < options.seeds < FIRST_REPORTED_SEED:
        parser.error(f"--seeds must be from 1 to {FIRST_REPORTED_SEED - 1}")
    if options.cache:
        options.cache.mkdir(parents=True, exist_ok=True)

    results = {}
    for trial in trials(options):
        source, seeds = trial.source, trial.seeds
        title = source.name if isinstance(source, Path) else f"{source}, seeds {seeds[0]} to {seeds[-1]}"
        results[source] = run(trial, options.jobs, options.cache)
        print(f"\n### {title}\n", *table(results[source]), sep="\n", flush=True)
    if "rows" in options.only:
        plot({design: results[design] for design in GROWING}, options.plot)


if __name__ == "__main__":
    main()
