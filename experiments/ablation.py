"""Take each part of the firm rule out in turn, and print the table of docs/firm.md.

A FOLDER holds a `study.toml`, and a `truth.json` whose `causes` and `not_causes` list pairs. Its family is
its name up to the last hyphen. With no folder, the studies are those of `experiments.accuracy`.
"""

import argparse
import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import nullcontext
from itertools import permutations
from math import inf
from pathlib import Path
from unittest.mock import patch

from experiments.accuracy.samples import Design
from tasp import Study
from tasp.budget import Budget
from tasp.exact import conflicts
from tasp.exact.settings import SMALLEST_EFFECT, Settings
from tasp.exact.solve import consensus_of
from tasp.findings.finding import Findings, Grounds, in_order
from tasp.findings.firm import inseparable, levels, separators
from tasp.findings.firm.doubts import Doubts
from tasp.findings.firm.gauges import Gauges
from tasp.findings.firm.search import FirmSearch

Truth = dict[tuple[str, str], bool]
DESIGNS = {
    "strong": Design(12, 2000),
    "weak": Design(12, 2000, weak=True),
    "mixed": Design(12, 2000, mixed=True),
}
FIRST_SEED = 30_001


def always(owner: object, name: str, value: object):
    return patch.object(owner, name, lambda *_: value)


VARIANTS = {
    "The whole rule": nullcontext(),
    "The interval need not hold 0": always(levels, "looks_null", True),
    "No bound on the correlation": always(levels, "is_small", True),
    "No bound on the odds ratio": always(levels, "has_small_contrast", True),
    "No doubt from faint links": patch.object(levels, "STANDS_OUT", 0),
    "No doubt from a chain": always(Doubts, "chained", False),
    "No doubt from a third variable": always(Doubts, "bridged", False),
    "No doubt from an idle member": always(Doubts, "has_idle_member", False),
    "No doubt from a curve": always(Doubts, "curved", set()),
    "A curve may leave an edge": always(Gauges, "survives_curves", True),
    "No doubt from one dataset": always(Doubts, "disputed", False),
    "A collider may come first": always(Doubts, "_may_follow", True),
    "Dependent from p = 0.05": patch.object(levels, "DEPENDENT", 1.96),
    "No limit on predictors": patch.object(separators, "LARGEST_BLANKET", 100),
    "No limit on the pool": patch.object(inseparable, "LARGEST_POOL", 100),
    "In a conflict the stronger stays": patch.object(conflicts, "CLEARLY", 1),
    "In a conflict none stays": patch.object(conflicts, "CLEARLY", inf),
}


def studies(folders: list[Path], seeds: int) -> Iterator[tuple[str, Study, Truth]]:
    for folder in folders:
        lists = json.loads((folder / "truth.json").read_text())
        truth = {(x, y): key == "causes" for key in ("causes", "not_causes") for x, y in lists[key]}
        yield folder.name.rsplit("-", 1)[0], Study.load(folder / "study.toml"), truth
    for family, design in ({} if folders else DESIGNS).items():
        for seed in range(FIRST_SEED, FIRST_SEED + seeds):
            study, _, claims = design.sample(seed)
            pairs = (pair for pair in permutations(study.variables, 2) if not study.tiers.later(*pair))
            yield family, study, {pair: ("causes", *pair) in claims for pair in pairs}


def verdicts(study: Study, truth: Truth, names: list[str]) -> Iterator[Counter]:
    """For each variant, count the pairs by their truth and their verdict. No test or solve is done twice."""
    budget, solved = Budget(jobs=1), {}
    gauges = Gauges(study, budget)
    for name in names:
        with VARIANTS[name]:
            with patch("tasp.findings.firm.search.Gauges", lambda *_: gauges):
                items = in_order(FirmSearch(study, SMALLEST_EFFECT, budget).run().findings())
            if (key := (items, conflicts.CLEARLY)) not in solved:
                kept = conflicts.reconciled(study, Findings(items, grounds=Grounds(SMALLEST_EFFECT)), budget)
                answer = consensus_of(study, Settings(firm=True), budget, kept)
                solved[key] = Counter((true, answer.causes(*pair)) for pair, true in truth.items())
        yield solved[key]


def share(counts: Counter, true: bool, verdict: str) -> str:
    return f"{100 * counts[true, verdict] / max(1, sum(n for (t, _), n in counts.items() if t == true)):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.ablation", description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER")
    parser.add_argument("--seeds", type=int, default=40, help="for each design, if no folder is given")
    parser.add_argument("--whole", action="store_true", help="score only the whole rule")
    options = parser.parse_args()
    names = list(VARIANTS)[: 1 if options.whole else None]
    counts = {name: defaultdict(Counter) for name in names}
    for family, study, truth in studies(options.folders, options.seeds):
        for name, found in zip(names, verdicts(study, truth, names), strict=True):
            counts[name][family] += found
    print("| | Denied, % | Cleared, % | Found | False | Denied by family, % |\n" + "|---" * 6 + "|")
    for name, families in counts.items():
        total = sum(families.values(), Counter())
        each = ", ".join(f"{family} {share(own, True, 'never')}" for family, own in families.items())
        cells = (share(total, True, "never"), share(total, False, "never"), total[True, "always"])
        print("", name, *cells, total[False, "always"], each, "", sep=" | ")


if __name__ == "__main__":
    main()
