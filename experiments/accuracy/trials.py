"""Running methods on studies. Workers import this module, which they could not do with `__main__`."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from experiments.accuracy import claims
from experiments.accuracy.methods import CANDIDATES, COMPARED, Method
from experiments.accuracy.samples import Design, Sample, tpc_cohort
from tasp.budget import Budget
from tasp.parallel import fingerprint, run_many


class Trial(NamedTuple):
    source: Design | Path
    methods: Mapping[str, Method]
    seeds: range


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
    # tIOD often uses up its time, so it gets fewer studies.
    most_for_tiod = max(5, len(trial.seeds) // 20)
    tasks = [
        (seed, name)
        for number, seed in enumerate(trial.seeds)
        for name in trial.methods
        if name != "tIOD" or number < most_for_tiod
    ]
    key = fingerprint("accuracy", str(trial.source))
    checkpoint = cache and cache / f"{key}.jsonl"
    budget = Budget(jobs=jobs)
    found = run_many(_score, trial.source, tasks, budget=budget, stage="", keys=[key], checkpoint=checkpoint)
    return {
        name: [record for task, record in zip(tasks, found, strict=True) if task[1] == name]
        for name in trial.methods
    }
