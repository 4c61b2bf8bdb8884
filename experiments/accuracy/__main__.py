"""Score `solve` and its baselines on data with a known graph, and print the tables of docs/trust.md.

A cell gives precision / recall in percent. The tuning and the report share no seed.
"""

import argparse
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from experiments.accuracy import claims
from experiments.accuracy.methods import CANDIDATES, COMPARED, Method
from experiments.accuracy.samples import Design, Sample, tpc_cohort
from experiments.accuracy.tables import table
from tasp.budget import Budget
from tasp.many import fingerprint, run_many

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
# tIOD nearly always uses up its time, so it gets few studies.
MOST_SEEDS_FOR_TIOD = 5


class Trial(NamedTuple):
    source: Design | Path
    methods: Mapping[str, Method]
    seeds: range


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


@lru_cache(1)
def _sample(source: Design | Path, seed: int) -> Sample:
    return tpc_cohort(source) if isinstance(source, Path) else source.sample(seed)


def _score(source: Design | Path, task: tuple[int, str], _: Budget) -> dict[str, Any]:
    seed, name = task
    sample = _sample(source, seed)
    answer = (COMPARED | CANDIDATES)[name](sample)
    made, truth = (claims.about(answer.pairs, chosen) for chosen in (answer.claims, sample.truth))
    return {"status": answer.status.value, "counts": claims.score(made, truth, sample.study)}


def run(trial: Trial, jobs: int | None, cache: Path | None) -> dict[str, list[Any]]:
    """Return the records of each method."""
    tasks = [
        (seed, name)
        for number, seed in enumerate(trial.seeds)
        for name in trial.methods
        if name != "tIOD" or number < MOST_SEEDS_FOR_TIOD
    ]
    key = fingerprint("accuracy", str(trial.source))
    checkpoint = cache and cache / f"{key}.jsonl"
    budget = Budget(jobs=jobs)
    found = run_many(_score, trial.source, tasks, budget=budget, stage="", key=key, checkpoint=checkpoint)
    return {
        name: [record for task, record in zip(tasks, found, strict=True) if task[1] == name]
        for name in trial.methods
    }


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
