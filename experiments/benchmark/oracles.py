"""The sections on oracle studies. Each yields lines of Markdown."""

import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import combinations, product
from statistics import geometric_mean

import tasp
from experiments.benchmark.measure import Bench, Run, consensus_agrees, header, row


def _solved(bench: Bench, sizes: list[str], patience: float, ratios: list[float]) -> Iterator[str]:
    yield header("Study", "SAT", "ASP", "Yardstick", "Yardstick / SAT", "Agree")
    for size, seed in product(sizes, (1, 2, 3)):
        name = f"{size}-{seed}"
        study = bench.study(name)
        sat, asp = (bench.tasp("solve", study, "--engine", engine) for engine in ("sat", "asp"))
        baseline = bench.baseline("solve", study, limit=patience)
        runs: list[Run] = [run for run in (sat, asp, baseline) if run]
        agree = bench.expect(all(consensus_agrees(*two) for two in combinations(runs, 2)), f"solve {name}")
        if baseline:
            ratios.append(baseline.seconds / sat.seconds)
        yield row(name, sat, asp, baseline, f"{ratios[-1]:.0f}" if baseline else None, agree)


def solve(bench: Bench) -> Iterator[str]:
    """`solve` on studies that the yardstick can attempt"""
    ratios: list[float] = []
    yield from _solved(bench, ["cohort-025", "cohort-030", "twin-075"], 2 * bench.limit, ratios)
    if ratios:
        yield f"\nGeometric mean of the ratios: {geometric_mean(ratios):.0f}."


def reach(bench: Bench) -> Iterator[str]:
    """`solve` at twice the yardstick's reach"""
    yield from _solved(bench, ["cohort-050", "twin-100"], bench.limit, [])


def pags(bench: Bench) -> Iterator[str]:
    """`pags`"""
    yield header("Study", "Classes", "Count", "Count, one core", "Both marks", "Yardstick count", "Agree")
    for name in ("twin-010-3", "cohort-008-1"):
        study = bench.study(name)
        runs = [
            bench.tasp("pags", study, *options) for options in (["--count"], ["--count", "--jobs", "1"], [])
        ]
        baseline = bench.baseline("pags", study)
        counts = {run.answer["count"] for run in (*runs, baseline) if run and run.complete}
        classes = f"{max(counts):,}" if counts else None
        yield row(name, classes, *runs, baseline, bench.expect(len(counts) <= 1, f"pags {name}"))


def sweep(bench: Bench) -> Iterator[str]:
    """`whatif --sweep` against separate solves, in one process on one core"""
    yield header("Study", "Scenarios", "Sweep", "Separate solves", "Ratio", "Agree")
    tasp.whatif(tasp.Study.load(bench.generated("single", 3, 0)), sweep=True, jobs=1)
    for name in ("cohort-020-1", "cohort-020-2", "cohort-020-3"):
        study = tasp.Study.load(bench.study(name))
        start = time.perf_counter()
        swept = [scenario.consensus for scenario in tasp.whatif(study, sweep=True, jobs=1).scenarios]
        middle = time.perf_counter()
        apart = [tasp.solve(study.with_tiers(answer.study.tiers), jobs=1) for answer in swept]
        together, separate = middle - start, time.perf_counter() - middle
        same = all(
            (a.status, a.pairs, a.ancestors) == (b.status, b.pairs, b.ancestors)
            for a, b in zip(swept, apart, strict=True)
        )
        times = f"{together:.2f} s", f"{separate:.2f} s", f"{separate / together:.1f}"
        yield row(name, len(swept), *times, bench.expect(same, f"sweep {name}"))


def start_up(bench: Bench) -> Iterator[str]:
    """Start-up"""
    yield header("Command", "Wall time", "Imports pandas or scipy")
    tiny = str(bench.generated("single", 3, 0))
    for title, arguments in {"`--help`": ["--help"], "`solve`, three variables": ["solve", tiny]}.items():
        start = time.perf_counter()
        command = [sys.executable, "-X", "importtime", "-m", "tasp", *arguments]
        imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
        yield row(
            title, f"{time.perf_counter() - start:.2f} s", "yes" if {"pandas", "scipy"} & {*imports} else "no"
        )
