"""The sections on studies with rows of data. Each yields lines of Markdown."""

import sys
from collections.abc import Iterator
from pathlib import Path

from experiments.benchmark.measure import Bench, Run, consensus_agrees, header, row, span


def _cost(run: Run) -> str:
    lower, upper = run.answer.get("lower_bound"), run.answer.get("cost")
    return str(upper) if lower == upper else f"{lower} to {upper}"


def _both_engines(bench: Bench, studies: dict[str, Path], *options: str) -> Iterator[str]:
    yield header("Study", "Cost", "SAT", "SAT, one core", "ASP", "Agree")
    for name, study in studies.items():
        setups = (["sat"], ["sat", "--jobs", "1"], ["asp"])
        sat, *others = (bench.tasp("solve", study, *options, "--engine", *setup) for setup in setups)
        agree = bench.expect(all(consensus_agrees(sat, other) for other in others), f"solve {name}")
        yield row(name, _cost(sat), sat, *others, agree)


def simulated(bench: Bench) -> Iterator[str]:
    """`solve` on simulated cohorts of 1,000 rows per dataset: the range over five seeds"""
    yield header("Variables", "Both grades", "Firm part complete", "`--firm` alone")
    for size in (12, 30, 50):
        studies = [bench.simulated("cohort", size, seed, 1000) for seed in range(1, 6)]
        both, firm = ([bench.tasp("solve", study, *flags) for study in studies] for flags in ([], ["--firm"]))
        done = sum(run.answer["firm"]["status"] == "complete" for run in both)
        yield row(size, span(both), f"{done} of {len(both)}", span(firm))


def repair(bench: Bench) -> Iterator[str]:
    """`solve --repair all` on real data"""
    study = Path(__file__).parents[2] / "examples" / "nhefs" / "study.toml"
    yield from _both_engines(bench, {"nhefs": study}, "--repair", "all")


def tfci(bench: Bench) -> Iterator[str]:
    """`tfci` with Fisher z: 100 variables, 5,000 rows, mean degree 3, four tiers"""
    yield header("Study", "tasp", "causal-learn's FCI", "Ratio", "Adjacencies: shared, tasp only, FCI only")
    rival = [sys.executable, str(Path(__file__).with_name("causal_learn_fci.py"))]
    for seed in (1, 2):
        study = bench.simulated("single", 100, seed, 5000, tiers=4)
        runs = bench.tasp("tfci", study, "--test", "fisherz"), bench.run(rival, study, 2 * bench.limit)
        overlap = None
        if all(run.complete for run in runs):
            ours, theirs = ({frozenset((x, y)) for x, _, y in run.answer["graphs"][0]} for run in runs)
            overlap = f"{len(ours & theirs)}, {len(ours - theirs)}, {len(theirs - ours)}"
        yield row(f"seed {seed}", *runs, f"{runs[1].seconds / runs[0].seconds:.0f}", overlap)


def rows(bench: Bench) -> Iterator[str]:
    """Ten times the rows"""
    yield header("Job", "5,000 rows", "50,000 rows", "Ratio")
    for command, shape, size, tiers in (("tfci", "single", 100, 4), ("solve", "cohort", 20, 5)):
        few, many = (bench.tasp(command, bench.simulated(shape, size, 1, n, tiers)) for n in (5000, 50000))
        yield row(f"`{command}`, {size} variables", few, many, f"{many.seconds / few.seconds:.1f}")
