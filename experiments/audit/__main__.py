"""Try each claim of the paper on many small studies, and shrink a counterexample to each that fails."""

import argparse
import json
import logging
import sys
from contextlib import closing
from pathlib import Path
from typing import Any

from experiments.audit.cases import Case, shrink
from experiments.audit.claims import CLAIMS, UNTIERED, TooLarge, verdicts
from experiments.audit.plan import add, plan, work
from experiments.audit.tables import examples
from tasp import InputError
from tasp.atomic import write_text
from tasp.budget import Budget
from tasp.cli.exits import ExitStatus
from tasp.cli.messages import ProgressLine, complain
from tasp.many import fingerprint, run_many


def counterexample(claim: str, case: Case) -> Case:
    """Shrink a case. The exact solver is the judge here, so it also confirms what brute force found."""

    def fails(other: Case) -> bool:
        try:
            return verdicts(other).get(claim) is False
        except TooLarge:
            return False

    if not fails(case):
        raise AssertionError(f"The exact solver does not confirm that {claim} fails on {case}.")
    return shrink(case, fails)


def audit(options: argparse.Namespace) -> ExitStatus:
    options.out.mkdir(parents=True, exist_ok=True)
    tasks = list(plan(options.effort))
    with (
        closing(ProgressLine()) as progress,
        Budget(options.time_limit, progress, options.jobs).interruptible() as budget,
    ):
        tallies = run_many(
            work,
            options.seed,
            tasks,
            budget=budget,
            stage="Auditing",
            key=fingerprint("audit", options.seed),
            executor=options.scheduler,
            checkpoint=options.out,
        )
    if not all(isinstance(tally, dict) for tally in tallies):
        return ExitStatus.PARTIAL

    totals: dict[str, Any] = {}
    ranges: dict[str, Any] = {}
    for task, tally in zip(tasks, tallies, strict=True):
        for claim, entry in tally.items():
            add(totals, claim, entry)
            counts = ranges.setdefault(claim, {}).setdefault(task["range"], {"studies": 0, "failed": 0})
            counts.update({key: number + entry[key] for key, number in counts.items()})

    folder = options.out / "counterexamples"
    folder.mkdir(exist_ok=True)
    print(f"{'claim':<30}{'studies':>9}{'failed':>9}  smallest counterexample")
    for claim, total in sorted(totals.items()):
        path, statement = folder / f"{claim}.toml", CLAIMS.get(claim.removesuffix(UNTIERED))
        refuted = statement and total["failed"]
        if refuted:
            write_text(path, counterexample(claim, total["smallest"]).toml(f"This refutes: {statement}"))
        else:
            path.unlink(missing_ok=True)
        print(f"{claim:<30}{total['studies']:>9,}{total['failed']:>9,}  {path if refuted else ''}".rstrip())
    worked = examples()
    for name, counts in worked.items():
        print(f"{name}: {json.dumps(counts)}")
    document = {"seed": options.seed, "effort": options.effort, "examples": worked, "claims": ranges}
    write_text(options.out / "results.json", json.dumps(document, indent=1, sort_keys=True) + "\n")
    return ExitStatus.COMPLETE


def main(arguments: list[str] | None = None) -> ExitStatus:
    parser = argparse.ArgumentParser(prog="python -m experiments.audit", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--effort", type=int, default=1, help="0 is a quick trial; samples grow in proportion"
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path(__file__).parent,
        help="the folder for the results and the checkpoint",
    )
    parser.add_argument("--jobs", type=int, help="the cores to use; all by default")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop then; run again to resume")
    logging.basicConfig(format="%(message)s")
    logging.getLogger("tasp").setLevel(logging.INFO)
    try:
        return audit(parser.parse_args(arguments))
    except InputError as error:
        complain(str(error))
        return ExitStatus.BAD_INPUT


if __name__ == "__main__":
    sys.exit(main())
