"""The sections on oracle studies. Each yields lines of Markdown."""

import subprocess
import sys
import time
from collections.abc import Iterator
from statistics import geometric_mean

import tasp
from experiments.benchmark.measure import Bench, consensus_agrees, header, ratio_of, row, span


def solve(bench: Bench) -> Iterator[str]:
    """`solve` on known graphs: the range over three seeds"""
    yield header("Studies", "SAT", "ASP", "ASP / SAT", "Agree")
    for size in ("cohort-030", "cohort-050", "twin-100"):
        studies = [bench.study(f"{size}-{seed}") for seed in (1, 2, 3)]
        sat, asp = (
            [bench.tasp("solve", s, "--engine", engine) for s in studies] for engine in ("sat", "asp")
        )
        agree = bench.expect(all(map(consensus_agrees, sat, asp)), f"solve {size}")
        ratio = geometric_mean(b.seconds / a.seconds for a, b in zip(sat, asp, strict=True))
        yield row(size, span(sat), span(asp), f"{ratio:.1f}", agree)


def baselines(bench: Bench) -> Iterator[str]:
    """`solve` beside other ways to the same answer, near their limits"""
    yield header("Study", "`solve`", "Baseline", "Its time", "Ratio")
    for shape, size in (("cohort", 15), ("twin", 10)):
        ours = bench.tasp("solve", bench.generated(shape, size, 1))
        theirs = bench.tasp("solve", bench.every_statement(shape, size, 1), "--engine", "asp")
        bench.expect(consensus_agrees(ours, theirs), f"every statement {shape} {size}")
        yield row(f"{shape}, {size} variables", ours, "Every statement", theirs, ratio_of(theirs, ours))
    for shape, size in (("cohort", 7), ("twin", 10)):
        study = bench.generated(shape, size, 1)
        ours, theirs = bench.tasp("solve", study), bench.tasp("tiod", study, limit=bench.limit / 4)
        yield row(f"{shape}, {size} variables", ours, "tIOD", theirs, ratio_of(theirs, ours))


def pags(bench: Bench) -> Iterator[str]:
    """`pags`"""
    yield header("Study", "Classes", "Count", "Count, one core", "Both marks", "Agree")
    for name in ("twin-010-1", "cohort-007-1"):
        study = bench.study(name)
        runs = [
            bench.tasp("pags", study, *options) for options in (["--count"], ["--count", "--jobs", "1"], [])
        ]
        counts = {run.answer["count"] for run in runs if run.complete}
        yield row(
            name,
            f"{max(counts):,}" if counts else None,
            *runs,
            bench.expect(len(counts) <= 1, f"pags {name}"),
        )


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
