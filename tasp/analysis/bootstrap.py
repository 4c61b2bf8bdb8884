"""The bootstrap: redo the tests and the solve on random halves of the rows.

Drawing n rows with replacement would not do. A test takes the copies for new people, so between
independent variables its statistic has twice the variance that it assumes, and a test at level 0.01
rejects 7% of the time. Half the rows, without replacement, are a true sample of the population: every
test keeps its level, and an estimate varies around that of all rows as much as in the usual bootstrap.
Where rows come in clusters, it is half the clusters that are such a sample.
"""

import copy
from collections import Counter
from dataclasses import replace
from itertools import combinations, permutations
from numbers import Integral
from pathlib import Path
from typing import Any

from tasp.analysis.codes import HOLDS_OF, digit_of, letters_of, options_of
from tasp.analysis.keys import keys_of
from tasp.budget import Budget, OutOfTime, Status
from tasp.errors import InputError
from tasp.evidence.sources import sources_of
from tasp.exact.consensus import Consensus
from tasp.exact.settings import Settings
from tasp.exact.solve import consensus_of
from tasp.exact.stability import Stability
from tasp.exact.verdicts import Option, Pair
from tasp.parallel import ExecutorLike, Unfinished, run_many
from tasp.study.study import Study

MOST_REPLICATES = 100_000


def check_bootstrap(study: Study, replicates: int, seed: int) -> None:
    """Refuse a bootstrap that cannot be run, before any long work."""
    if isinstance(replicates, bool) or not (
        isinstance(replicates, Integral) and 1 <= replicates <= MOST_REPLICATES
    ):
        raise InputError(
            f"The bootstrap has {replicates} replicates. "
            f"Give a number from 1 to {MOST_REPLICATES:,}, such as 100."
        )
    if not isinstance(seed, Integral):
        raise InputError(f"The seed is {seed!r}. Give a whole number.")
    if not any(source.half("") for source in sources_of(study)):
        raise InputError(
            "A bootstrap resamples rows, and no dataset of this study has any. "
            "To see how firm weighted statements are, use --slack."
        )


def with_stability(
    consensus: Consensus,
    settings: Settings,
    budget: Budget,
    *,
    replicates: int,
    seed: int = 0,
    executor: ExecutorLike = None,
    checkpoint: str | Path | None = None,
) -> Consensus:
    """Return the consensus with its `stability`. It is partial unless every replicate was solved."""
    if consensus.status is Status.INCONSISTENT:
        return consensus
    study, replicates, seed = consensus.study, int(replicates), int(seed)
    records = run_many(
        _replicate,
        (study, settings, seed),
        range(replicates),
        budget=budget,
        stage="Bootstrap",
        keys=keys_of("bootstrap", study, settings, seed),
        executor=executor,
        checkpoint=checkpoint,
    )
    stability = _tally(consensus, records, seed)
    notes = consensus.notes
    if stability.complete < replicates:
        notes += (
            f"Stability rests on {stability.complete:,} of {replicates:,} replicates: "
            f"{stability.partial:,} cut short, {stability.inconsistent:,} inconsistent, "
            f"{stability.not_run:,} not run.",
        )
    status = Status.PARTIAL if stability.partial or stability.not_run else consensus.status
    return replace(consensus, status=status, stability=stability, notes=notes)


def resampled(study: Study, seed: int, replicate: int) -> Study:
    """Return the study with half the rows, or clusters, of each dataset. Other evidence stays as it is."""
    half = copy.copy(study)
    half.datasets = tuple(
        source.half(f"{seed} {replicate}") or source.dataset for source in sources_of(study)
    )
    return half


def _replicate(shared: tuple[Study, Settings, int], replicate: int, budget: Budget) -> dict[str, str]:
    """Solve one replicate, and return what a checkpoint keeps of it."""
    study, settings, seed = shared
    result = consensus_of(resampled(study, seed, replicate), settings, budget)
    if result.status is Status.PARTIAL:
        raise OutOfTime
    return {
        "status": result.status.value,
        "pairs": "".join(digit_of(pair.possible) for pair in result.pairs),
        "ancestors": letters_of(result.ancestors),
    }


def _tally(consensus: Consensus, records: list[Any], seed: int) -> Stability:
    names = consensus.variables
    solved = [record for record in records if isinstance(record, dict)]
    complete = [record for record in solved if record["status"] == Status.COMPLETE]
    pairs: dict[tuple[str, str], dict[frozenset[Option], int]] = {}
    for place, (x, y) in enumerate(combinations(names, 2)):
        pairs[x, y], pairs[y, x] = {}, {}
        for digit, count in Counter(record["pairs"][place] for record in complete).items():
            pair = Pair(x, y, options_of(digit))
            pairs[x, y][frozenset(pair.possible)] = pairs[y, x][frozenset(pair.mirrored().possible)] = count
    return Stability(
        replicates=len(records),
        seed=seed,
        complete=len(complete),
        partial=sum(isinstance(record, Unfinished) for record in records),
        inconsistent=len(solved) - len(complete),
        answer={ends: frozenset(consensus.pair(*ends).options) for ends in pairs},
        pairs=pairs,
        ancestors={
            ends: Counter(HOLDS_OF[record["ancestors"][place]] for record in complete)
            for place, ends in enumerate(permutations(names, 2))
        },
    )
