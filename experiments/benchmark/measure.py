"""Timing whole commands, start-up included."""

import json
import signal
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path
from typing import Any

from experiments.simulate import random_world

TASP = (sys.executable, "-m", "tasp")
_GRACE = 20
"""Seconds past its time limit after which a command is killed."""


@dataclass(frozen=True)
class Run:
    seconds: float
    """Whole wall time."""
    megabytes: float
    """The peak resident memory of the largest process."""
    answer: dict[str, Any]

    @property
    def complete(self) -> bool:
        return self.answer.get("status") == "complete"

    def __str__(self) -> str:
        seconds = f"{self.seconds:.2f}" if self.complete else f"over {self.seconds:.0f}"
        return f"{seconds} s, {self.megabytes:.0f} MB"


@dataclass
class Bench:
    """What the sections of the benchmark share."""

    out: Path
    studies: Path | None
    real: list[Path]
    seed: int
    limit: float
    disagreements: list[str] = field(default_factory=list)

    @property
    def scratch(self) -> Path:
        (self.out / "scratch").mkdir(parents=True, exist_ok=True)
        return self.out / "scratch"

    def generated(self, shape: str, size: int, seed: int) -> Path:
        path = self.scratch / f"{shape}-{size:03}-{seed}.toml"
        path.write_text(random_world(shape, size, seed + self.seed).study_text())
        return path

    def every_statement(self, shape: str, size: int, seed: int) -> Path:
        """Return the same study with one statement for each pair and each set that a dataset could test."""
        world, path = random_world(shape, size, seed + self.seed), self.scratch / f"every-{shape}-{size}.toml"
        mag, entries = world.mag(), {}
        for name, columns in world.datasets.items():
            lines = ["x,y,given,independent"]
            for x, y in combinations(columns, 2):
                others = [v for v in columns if v not in (x, y)]
                sets = (given for count in range(len(others) + 1) for given in combinations(others, count))
                lines += [f"{x},{y},{'+'.join(given)},{mag.m_separated(x, y, given)}" for given in sets]
            (self.scratch / f"{path.stem}-{name}.csv").write_text("\n".join(lines))
            entries[name] = f'statements = "{path.stem}-{name}.csv"'
        path.write_text(world.text(entries))
        return path

    def study(self, name: str) -> Path:
        """Return the study `SHAPE-SIZE-SEED`: from the folder of studies if there is one, else made here."""
        if self.studies is not None:
            return self.studies / f"{name}.toml"
        shape, size, seed = name.split("-")
        return self.generated(shape, int(size), int(seed))

    def simulated(self, shape: str, size: int, seed: int, rows: int, tiers: int = 5) -> Path:
        world = random_world(shape, size, seed + self.seed, tiers=tiers)
        return world.write(self.scratch / f"{shape}-{size}-{seed}-{rows}", rows)

    def tasp(self, command: str, study: Path, *options: str, limit: float | None = None) -> Run:
        return self.run([*TASP, command, "--json", *options], study, limit)

    def run(self, command: list[str], study: Path, limit: float | None = None) -> Run:
        limit = limit or self.limit
        return self.timed([*command, str(study), "--time-limit", str(limit)], limit)

    def timed(self, command: list[str], limit: float) -> Run:
        """Run a command that prints JSON. One that crashes ends the benchmark; it is never a timeout."""
        output = self.scratch / "output.json"
        launcher = [sys.executable, "-S", str(Path(__file__).with_name("launch.py"))]
        report = subprocess.run(
            [*launcher, output, str(limit + _GRACE), *command], capture_output=True, check=True
        )
        seconds, megabytes, status = json.loads(report.stdout)
        if status == -signal.SIGKILL and seconds >= limit:
            return Run(seconds, megabytes, {"status": "partial"})
        if status not in (0, 3, 4):
            raise SystemExit(f"{' '.join(command)} failed:\n{Path(f'{output}.err').read_text()}")
        return Run(seconds, megabytes, json.loads(output.read_text()))

    def expect(self, agree: bool, about: str) -> str:
        """Record a comparison of answers, and return its cell of the table."""
        if not agree:
            self.disagreements.append(about)
        return "yes" if agree else "**NO**"


def consensus_agrees(first: Run, second: Run) -> bool:
    """Tell whether two answers of `solve` can both be true, complete or not."""
    for one, other in ((first, second), (second, first)):
        if not one.complete:
            continue
        pairs = {(pair["x"], pair["y"]): set(pair["possible"]) for pair in one.answer["pairs"]}
        for pair in other.answer.get("pairs", ()):
            truth, possible = pairs[pair["x"], pair["y"]], set(pair["possible"])
            if not possible <= truth <= possible | set(pair["undecided"]):
                return False
        causes = zip(one.answer.get("ancestors", ()), other.answer.get("ancestors", ()), strict=False)
        if any(theirs["holds"] not in (ours["holds"], "undecided") for ours, theirs in causes):
            return False
    costs = {run.answer["cost"] for run in (first, second) if run.complete and "cost" in run.answer}
    return len(costs) <= 1


def span(runs: Sequence[Run]) -> str:
    """Summarise several runs by their shortest and longest time, and their largest memory."""
    seconds, unfinished = [run.seconds for run in runs], sum(not run.complete for run in runs)
    text = f"{min(seconds):.1f} to {max(seconds):.1f} s, {max(run.megabytes for run in runs):.0f} MB"
    return text + f", {unfinished} unfinished" * bool(unfinished)


def ratio_of(slow: Run, fast: Run) -> str:
    return "over " * (not slow.complete) + f"{slow.seconds / fast.seconds:.0f}"


def row(*cells: object) -> str:
    return "| " + " | ".join("-" if cell is None else str(cell) for cell in cells) + " |"


def header(*titles: str) -> str:
    return row(*titles) + "\n|" + "---|" * len(titles)
