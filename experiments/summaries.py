"""How far summaries give the firm answer of the rows. With no study, the level of their tests.

python -m experiments.summaries [STUDY.toml...]

A verdict is whether x causes y: always, never, or neither. Pairs that the tiers settle are not counted.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

import tasp
from tasp.budget import Budget
from tasp.evidence.tester import Tester

COLUMNS = ("pairs", "same", "firm in either", "lost", "gained", "opposite")


def verdicts(study: tasp.Study) -> dict[tuple[str, str], str]:
    answer = tasp.solve(study, firm=True, jobs=1)
    return {(a.x, a.y): a.holds for a in answer.ancestors if not study.tiers.later(a.x, a.y)}


def compared(path: Path) -> Counter[str]:
    study, counts = tasp.Study.load(path), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        shared = verdicts(tasp.Study.load(tasp.summarise(study, folder).study_file))
    for pair, rows in verdicts(study).items():
        summary = shared.get(pair, "sometimes")
        change = "lost" if summary == "sometimes" else "gained" if rows == "sometimes" else "opposite"
        counts.update(["pairs", "same" if rows == summary else change])
        counts["firm in either"] += {rows, summary} != {"sometimes"}
    return counts


def independent_given_causes(kind: str, rng: np.random.Generator) -> tasp.Data:
    """Return rows in which a and b are independent given c and d."""
    rows = 1500
    c, d, *noise = rng.normal(size=(4, rows))
    if kind.startswith("binary"):
        _, causes, slope = kind.split()
        risk = 1 / (1 + np.exp(1.5 - float(slope) * (c if causes == "1" else (c + d) / 2**0.5)))
        return tasp.Data(
            pd.DataFrame({"a": rng.random(rows) < risk, "b": rng.random(rows) < risk, "c": c, "d": d})
        )
    frame = pd.DataFrame({"a": c + noise[0], "b": c + noise[1], "c": c, "d": d})
    if kind == "weights":
        return tasp.Data(frame.assign(w=rng.lognormal(size=rows)), weights="w")
    frame[["a", "b"]] += 0.5 * rng.normal(size=(30, 2))[frame.index // 50]
    return tasp.Data(frame.assign(k=frame.index // 50), cluster="k")


def levels(repeats: int = 300) -> None:
    """Binary ends come with their number of causes, and their log odds ratio for a standard deviation."""
    rng = np.random.default_rng(1)
    print("| Rows | p < 0.05 | p < 0.001 |\n|---|---|---|")
    for kind in (
        "weights",
        "clusters",
        *(f"binary {n} {slope}" for n in (1, 2) for slope in (0.7, 1.5, 2.5)),
    ):
        p = []
        with tempfile.TemporaryDirectory() as folder:
            for _ in range(repeats):
                written = tasp.summarise(tasp.Study(independent_given_causes(kind, rng)), folder, force=True)
                p += Tester(tasp.Study.load(written.study_file)).p_values([(0, 1, 0b1100)], Budget())
        tested = np.array([value for value in p if value is not None])
        print(f"| {kind} | {np.mean(tested < 0.05):.3f} | {np.mean(tested < 0.001):.3f} |", flush=True)


def agreement(paths: list[Path]) -> None:
    total = Counter[str]()
    print("| Study |", " | ".join(COLUMNS), "|\n|---|" + "---|" * len(COLUMNS))
    for path in paths:
        total.update(counts := compared(path))
        print("|", path.parent.name, "|", " | ".join(str(counts[key]) for key in COLUMNS), "|", flush=True)
    print("| All |", " | ".join(str(total[key]) for key in COLUMNS), "|")


if __name__ == "__main__":
    agreement(list(map(Path, sys.argv[1:]))) if sys.argv[1:] else levels()
