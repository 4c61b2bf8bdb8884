"""The section on time limits: a command must end within 2 s and a tenth of its limit, drawing included."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.benchmark.measure import TASP, Bench, header, row


def deadlines(bench: Bench) -> Iterator[str]:
    """Time limits, with start-up, drawing and writing"""
    noise, page = bench.scratch / "noise-500.csv", str(bench.scratch / "page.html")
    pd.DataFrame(np.random.default_rng(bench.seed).normal(size=(1000, 500))).add_prefix("v").to_csv(
        noise, index=False
    )
    cohorts, twins = bench.study("cohort-050-1"), bench.study("twin-100-1")
    yield header("Command", "Study", "Limit", "Wall time", "Allowed", "JSON")
    for command, study, limit in (
        (["report", "-o", page], noise, 8),
        (["solve", "-o", str(bench.scratch / "graph.svg")], noise, 8),
        (["report", "-o", page], bench.study("cohort-030-2"), 0.2),
        (["report", "-o", page], twins, 2),
        (["report", "-o", page], twins, 10),
        (["solve", "-o", str(bench.scratch / "graph.png")], twins, 2),
        (["whatif", "--sweep"], cohorts, 3),
        (["whatif", "--sweep"], cohorts, 20),
    ):
        fresh = ["--checkpoint", str(bench.scratch / f"sweep-{limit}.jsonl")] * (command[0] == "whatif")
        run = bench.timed([*TASP, *command, *fresh, str(study), "--json", "--time-limit", str(limit)], limit)
        allowed, size = 2 + 1.1 * limit, (bench.scratch / "output.json").stat().st_size / 1e6
        words = " ".join(word.rpartition("/")[2] for word in command)
        late = " **late**" * (run.seconds > allowed)
        yield row(
            f"`{words}`",
            study.stem,
            f"{limit} s",
            f"{run.seconds:.1f} s{late}",
            f"{allowed:.1f} s",
            f"{size:.1f} MB",
        )
