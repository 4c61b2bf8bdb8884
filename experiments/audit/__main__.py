"""Try each claim of the paper on many studies, draw a counterexample to each that fails, and seed faults."""

import argparse
import json
import logging
import sys
from contextlib import closing
from pathlib import Path
from typing import Any

from experiments.audit.brute import enumerated
from experiments.audit.cases import Case, shrink
from experiments.audit.claims import CLAIMS, FIVE, SAMPLED, UNTIERED, solved, verdicts
from experiments.audit.pictures import picture
from experiments.audit.plan import add, plan, power_plan, work
from experiments.audit.power import studies_to_find
from experiments.audit.tables import examples
from tasp import InputError
from tasp.atomic import write_text
from tasp.budget import Budget
from tasp.cli.exits import ExitStatus
from tasp.cli.messages import ProgressLine, complain
from tasp.parallel import fingerprint, run_many

_MOST_ENUMERATED = 5


def counterexample(claim: str, case: Case) -> tuple[Case, str]:
    """Shrink a case with the exact solver as the judge. Return it, and what has confirmed it."""

    def fails(other: Case) -> bool:
        return verdicts(other).get(FIVE.get(claim, claim)) is False

    if not fails(case):
        raise AssertionError(f"The exact solver does not confirm that {claim} fails on {case}.")
    case = shrink(case, fails)
    if len(case.variables) > _MOST_ENUMERATED:
        return case, "the exact solver"
    if enumerated(case) != solved(case):
        raise AssertionError(f"The exact solver and brute force disagree on {case}.")
    return case, "the exact solver and by brute force"


def audit(options: argparse.Namespace) -> ExitStatus:
    if options.effort < 0:
        raise InputError(f"The effort is {options.effort}. Give 0 or more.")
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {options.out}: {error.strerror}.") from None
    tasks, checkpoint = list(plan(options.effort)), options.out / "checkpoint.jsonl"
    seeded, power_checkpoint = list(power_plan(options.effort)), options.out / "checkpoint-power.jsonl"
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
            keys=[fingerprint("audit", options.seed)],
            executor=options.scheduler,
            checkpoint=checkpoint,
        )
        # A fault changes the code of a whole process, so these tasks never go to a cluster's threads.
        finds = run_many(
            studies_to_find,
            options.seed,
            seeded if all(isinstance(tally, dict) for tally in tallies) else [],
            budget=budget,
            stage="Seeding faults",
            keys=[fingerprint("power", options.seed)],
            checkpoint=power_checkpoint,
        )
    if unfinished := len(tasks) + len(seeded) - sum(isinstance(done, dict) for done in (*tallies, *finds)):
        print(f"No verdicts yet: {unfinished} of {len(tasks) + len(seeded)} tasks are left.")
        return ExitStatus.PARTIAL

    totals: dict[str, Any] = {}
    ranges: dict[str, Any] = {}
    for task, tally in zip(tasks, tallies, strict=True):
        for claim, entry in tally.items():
            add(totals, claim, entry)
            counts = ranges.setdefault(claim, {}).setdefault(task["range"], {"studies": 0, "failed": 0})
            counts.update({key: number + entry[key] for key, number in counts.items()})
    _write_counterexamples(totals, options.out)
    power: dict[str, list[int | None]] = {}
    for task, found in zip(seeded, finds, strict=True):
        power.setdefault(task["fault"], []).append(found["studies"])
    print(f"\n{'seeded fault':<30}studies until it is found, in each stream")
    for fault, numbers in power.items():
        print(f"{fault:<30}{', '.join(str(number or 'MISSED') for number in numbers)}")
    print(f"\n{'range':<48}{'studies':>9}{'sampled':>9}")
    for name, counts in ranges["studies"].items():
        print(
            f"{name:<48}{counts['studies']:>9,}{ranges.get(SAMPLED, {}).get(name, {}).get('studies', 0):>9,}"
        )
    worked = examples()
    for name, counts in worked.items():
        print(f"{name}: {json.dumps(counts)}")
    document = {"seed": options.seed, "effort": options.effort, "examples": worked, "claims": ranges}
    document["power"] = power
    write_text(options.out / "results.json", json.dumps(document, indent=1, sort_keys=True) + "\n")
    checkpoint.unlink(missing_ok=True)
    power_checkpoint.unlink(missing_ok=True)
    return ExitStatus.COMPLETE


def _write_counterexamples(totals: dict[str, Any], folder: Path) -> None:
    """Print a line for each claim, and write a study file and a picture for each that fails."""
    print(f"{'claim':<30}{'studies':>12}{'failed':>9}  smallest counterexample")
    for claim, total in sorted(totals.items()):
        path, statement = folder / f"{claim}.toml", CLAIMS.get(claim.removesuffix(UNTIERED))
        refuted = statement and total["failed"]
        if refuted:
            case, judge = counterexample(claim, total["smallest"])
            beyond = " Beyond the paper, a variable here has no tier." * case.untiered
            write_text(path, case.toml(f"This refutes: {statement}{beyond}\n# Confirmed by {judge}."))
            write_text(path.with_suffix(".svg"), picture(claim, case))
        else:
            path.unlink(missing_ok=True)
            path.with_suffix(".svg").unlink(missing_ok=True)
        print(f"{claim:<30}{total['studies']:>12,}{total['failed']:>9,}  {path if refuted else ''}".rstrip())


def main(arguments: list[str] | None = None) -> ExitStatus:
    parser = argparse.ArgumentParser(prog="python -m experiments.audit", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--effort", type=int, default=1, help="0 is a quick trial; samples grow in proportion"
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path(__file__).parent / "scratch",
        help="the folder for the results and the checkpoint; by default experiments/audit/scratch",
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
