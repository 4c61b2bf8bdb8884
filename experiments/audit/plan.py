"""What the audit searches, in tasks that are independent of each other."""

import random
from collections.abc import Iterator
from typing import Any

from experiments.audit.brute import designs, every_case
from experiments.audit.cases import Case, random_case
from experiments.audit.claims import verdicts
from experiments.audit.five import sweep_five
from experiments.audit.hard import hard_case
from experiments.audit.hunt import PATTERNS, hunt
from experiments.audit.power import FAULTS
from experiments.audit.tables import EXAMPLE_2, EXAMPLE_3
from tasp.budget import Budget

Task = dict[str, Any]
_BLOCK = 25
"""The studies, or planted MAGs, of one sampling task."""
_STREAMS = 5
_HARD = ((5, 8, 25), (6, 6, 25), (8, 4, 25), (10, 8, 10), (15, 10, 5), (20, 10, 5), (30, 25, 2))
"""Variables, tasks, and the studies of each task."""


def plan(effort: int) -> Iterator[Task]:
    """Yield the tasks. Effort 0 is a quick trial. From 1 on, the samples grow in proportion."""

    def sweep(size: int, count: int, parts: int) -> Iterator[Task]:
        name = f"all on {size} variables, {count} dataset{'s' * (count > 1)}"
        for datasets in designs(size, count):
            for part in range(parts):
                yield {"range": name, "datasets": datasets, "part": [part, None, parts]}

    def blocks(name: str, number: int, **settings: object) -> Iterator[Task]:
        return ({"range": name, "block": block, **settings} for block in range(number * effort))

    yield {"range": "worked examples"}
    for count in (1, 2, 3):
        yield from sweep(3, count, 1)
    yield from sweep(4, 1, 1)
    if effort:
        for count in (2, 3, 4, 5, 6):
            yield from sweep(4, count, 4)
        yield from sweep(5, 1, 24)
        yield from (
            {"range": "all on 5 variables, overlapping", "five": [part, None, 24]} for part in range(24)
        )
    for size in (6, 7, 8):
        yield from blocks(f"random on {size} variables, 1 dataset", 24, size=size, overlapping=False)
    for pattern in PATTERNS:
        yield from blocks(f"planted {pattern}", 12, pattern=pattern)
    for size, number in ((5, 16), (6, 12), (7, 8), (8, 8)):
        yield from blocks(f"random on {size} variables, 2 to 4 datasets", number, size=size, overlapping=True)
    for size, number, studies in _HARD:
        yield from blocks(f"hard on {size} variables", number, hard=size, studies=studies)


def power_plan(effort: int) -> Iterator[Task]:
    """Yield each seeded fault, once for each stream of random studies."""
    return ({"fault": fault, "stream": stream} for stream in range(_STREAMS * effort) for fault in FAULTS)


def work(seed: int, task: Task, budget: Budget) -> dict[str, Any]:
    """Return, for each claim, how many studies were tried, how many failed, and the smallest of those."""
    tally: dict[str, Any] = {}
    if "five" in task:
        for claim, more in sweep_five(slice(*task["five"]), budget):
            add(tally, claim, more)
        return tally
    for case, found in _judged(random.Random(f"{seed} {task['range']} {task.get('block')}"), task, budget):
        budget.check()
        for claim, holds in (found | {"studies": True}).items():
            add(tally, claim, {"studies": 1, "failed": int(not holds), "smallest": None if holds else case})
    return tally


def add(tally: dict[str, Any], claim: str, more: dict[str, Any]) -> None:
    entry = tally.setdefault(claim, {"studies": 0, "failed": 0, "smallest": None})
    entry["studies"] += more["studies"]
    entry["failed"] += more["failed"]
    cases = [Case.of(case) for case in (entry["smallest"], more["smallest"]) if case]
    entry["smallest"] = min(cases, key=lambda case: case.size, default=None)


def _judged(rng: random.Random, task: Task, budget: Budget) -> Iterator[tuple[Case, dict[str, bool]]]:
    if "datasets" in task:
        for case, exact in every_case(tuple(task["datasets"]), slice(*task["part"])):
            yield case, verdicts(case, exact)
    elif "hard" in task:
        for _ in range(task["studies"]):
            case = hard_case(rng, task["hard"])
            yield case, verdicts(case)
    elif "pattern" in task:
        for _ in range(_BLOCK):
            yield from hunt(task["pattern"], rng, budget)
    elif "size" in task:
        for _ in range(_BLOCK):
            case = random_case(rng, task["size"], task["overlapping"])
            yield case, verdicts(case)
    else:
        yield from ((case, verdicts(case)) for case in (EXAMPLE_2, EXAMPLE_3))
