import json
import random
import re
from functools import cache
from itertools import combinations
from pathlib import Path
from statistics import median

import pytest

from experiments.audit import __main__ as command
from experiments.audit import five, hunt, power
from experiments.audit.brute import classes, enumerated, every_case
from experiments.audit.cases import Case, edges_of, shrink
from experiments.audit.claims import CLAIMS, FIVE, UNTIERED, solved, verdicts
from experiments.audit.five import every_design, sweep_five
from experiments.audit.plan import plan, work
from experiments.audit.power import seeded, studies_to_find
from experiments.audit.tables import HIDDEN_SEPARATOR
from tasp import PAG, Study
from tasp.budget import Budget, OutOfTime
from tasp.graphs import rules
from tasp.graphs.equivalence import markov_key
from tests.parallel.test_dask import cluster, needs_dask  # noqa: F401
from tests.reference import answer

ROOT = Path(__file__).parents[2]
RESULTS = Path(command.__file__).parent / "results"
SMALL = [
    *(task for task in plan(0) if task["range"].startswith("all on 3")),
    next(task for task in plan(1) if task["range"] == "random on 6 variables, 1 dataset"),
]


def test_brute_force_has_every_mag_and_agrees_with_the_solver():
    assert (len(classes(4)), sum(len(group.relations) for group in classes(4).values())) == (248, 2492)
    for case, exact in list(every_case(("ABC", "ABD"), slice(None)))[::60]:
        assert solved(case) == enumerated(case) == exact


@cache
def by_the_reference(case):
    return {PAG(pag, case.variables): PAG(full, case.variables) for pag, full in answer(case.study()).pags}


@pytest.mark.parametrize("path", sorted(RESULTS.glob("*.toml")), ids=lambda path: path.stem)
def test_the_reference_confirms_each_counterexample(path):
    study = Study.load(path)
    scopes = tuple("".join(dataset.variables) for dataset in study.datasets)
    case = Case(edges_of(study.datasets[0].graph), scopes, tuple(map("".join, study.tiers.groups)))
    assert verdicts(case, by_the_reference(case))[FIVE.get(path.stem, path.stem)] is False
    assert path.with_suffix(".svg").exists()


def test_every_claim_was_tried_and_each_that_failed_has_a_file():
    claims = json.loads((RESULTS / "results.json").read_text())["claims"]
    failed = {
        claim for claim, ranges in claims.items() if any(counts["failed"] for counts in ranges.values())
    }
    assert {claim.removesuffix(UNTIERED) for claim in claims} >= set(CLAIMS)
    assert {path.stem for path in RESULTS.glob("*.toml")} == failed - {"control"}


def test_the_page_has_the_recorded_figures():
    recorded = json.loads((RESULTS / "results.json").read_text())
    page = (ROOT / "docs/methods/audit.md").read_text()
    counts = {name: found for name, *found in re.findall(r"^\| `(\S+)` .* \| (\S+) of (\S+) \|", page, re.M)}
    assert set(CLAIMS) <= counts.keys()
    for claim, found in counts.items():
        ranges = recorded["claims"][claim].values()
        assert found == [f"{sum(entry[key] for entry in ranges):,}" for key in ("failed", "studies")]
    for name, fault in power.FAULTS.items():
        found = recorded["power"][name]
        assert f"| `{name}` | {fault.text} | {median(found)} | {min(found)} to {max(found)} |" in page


def test_a_study_too_large_to_run_whole_is_sampled_with_the_same_verdicts(monkeypatch):
    whole = verdicts(HIDDEN_SEPARATOR)
    monkeypatch.setattr("experiments.audit.claims.MOST_VISITED", 0)
    sample = verdicts(HIDDEN_SEPARATOR)
    assert sample.pop("sampled") and sample.items() <= whole.items()
    assert (sample["simple-tiod"], sample["printed-tiod-complete"]) == (True, False)


def fails_on_four_variables():
    entries = sweep_five(slice(None), Budget(), size=4)
    return any(entry["failed"] for claim, entry in entries if claim == "five-complete")


def test_the_sweep_has_every_design():
    # The antichain covers of a set, less the one of a single dataset.
    assert [len(every_design(size)) for size in (2, 3, 4, 5)] == [1, 8, 113, 6893]
    assert not fails_on_four_variables()


@pytest.mark.parametrize(
    "fault", ["line-34-neighbours", "past-of-line-34", "line-40", "line-41", "r4-one-way"]
)
def test_the_sweep_notices_a_fault_in_each_of_its_parts(fault):
    with seeded(fault):
        assert fails_on_four_variables()


def test_the_sweep_finds_the_fault_of_line_34_in_some_design():
    mag = HIDDEN_SEPARATOR.mag
    apart = frozenset((x, y) for x, y in combinations(range(5), 2) if not mag.neighbours[x] >> y & 1)
    found = dict(five._OfClass(classes(5, apart)[markov_key(mag)], Budget()).entries())
    assert found["five-complete"]["failed"] == 0 < found["five-printed-complete"]["failed"]
    assert verdicts(found["five-printed-complete"]["smallest"])["printed-tiod-complete"] is False


def test_a_seeded_fault_is_found_and_taken_out_again(monkeypatch):
    task = {"fault": "r1", "stream": 0}
    assert studies_to_find(1, task, Budget())["studies"] and rules.r1.__name__ == "r1"
    monkeypatch.setitem(power.FAULTS, "r1", power.Fault("Nothing is changed", []))
    monkeypatch.setattr(power, "MOST_STUDIES", 3)
    assert studies_to_find(1, task, Budget()) == {"studies": None}


def test_shrinking_removes_what_plays_no_part():
    padded = Case(("A --> B", "B --> C", "B --> D", "C --> E"), ("ABCE", "ABDE"), ("A", "BCD", "E"))
    small = shrink(padded, lambda case: verdicts(case).get("printed-tiod-sound") is False)
    assert (len(small.variables), len(small.tiers)) == (4, 2)


def test_the_hunt_notices_a_missing_rule(monkeypatch):
    def failures():
        found = (found for seed in range(8) for _, found in hunt.hunt("R11", random.Random(seed), Budget()))
        return sum(verdict.get("full-tiod-complete") is False for verdict in found)

    assert failures() == 0
    monkeypatch.setattr(rules, "r1", lambda graph: ())
    assert failures() > 0


@pytest.fixture
def audit(tmp_path, monkeypatch):
    """Run a small plan, and return the exit status and the files that it leaves."""
    monkeypatch.setattr(command, "plan", lambda effort: SMALL)
    monkeypatch.setattr(command, "power_plan", lambda effort: [{"fault": "r1", "stream": 0}])

    def run(name, *arguments):
        status = command.main(["--out", str(tmp_path / name), *arguments])
        return status, {path.name: path.read_text() for path in (tmp_path / name).iterdir()}

    return run


def test_a_stopped_audit_resumes_and_any_number_of_cores_agree(audit, monkeypatch):
    status, whole = audit("two", "--jobs", "2")
    assert (
        status == 0
        and {"remark.toml", "remark.svg", "results.json"} <= set(whole)
        and "checkpoint.jsonl" not in whole
    )
    finished, room = [], [2]

    def limited(seed, task, budget):
        if len(finished) == room[0]:
            raise OutOfTime
        finished.append(task)
        return work(seed, task, budget)

    monkeypatch.setattr(command, "work", limited)
    status, files = audit("one", "--jobs", "1")
    assert (status, list(files)) == (3, ["checkpoint.jsonl"])
    room[0] = None
    assert audit("one", "--jobs", "1") == (0, whole)
    assert finished == SMALL


@needs_dask
def test_a_cluster_gives_the_same_files(audit, cluster, caplog):  # noqa: F811
    assert audit("cluster", "--scheduler", cluster[0]) == audit("here", "--jobs", "1")
    assert "was lost" not in caplog.text


def test_bad_options(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert command.main(["--effort", "-1"]) == command.main(["--out", str(tmp_path / "file")]) == 2
    assert "Cannot make the folder" in capsys.readouterr().err
