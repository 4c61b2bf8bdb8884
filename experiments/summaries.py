"""How far the firm answer from summaries is that from the rows.

python -m experiments.summaries STUDY.toml...

A verdict is whether x causes y: always, never, or neither. Pairs that the tiers settle are not counted.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import tasp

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


def main() -> None:
    total = Counter[str]()
    print("| Study |", " | ".join(COLUMNS), "|\n|---|" + "---|" * len(COLUMNS))
    for path in map(Path, sys.argv[1:]):
        total.update(counts := compared(path))
        print("|", path.parent.name, "|", " | ".join(str(counts[key]) for key in COLUMNS), "|", flush=True)
    print("| All |", " | ".join(str(total[key]) for key in COLUMNS), "|")


if __name__ == "__main__":
    main()
