import json
from pathlib import Path

import pytest

from experiments import audit
from experiments.audit.__main__ import main
from experiments.audit.brute import classes, every_case
from experiments.audit.cases import Case, edges_of
from experiments.audit.claims import solved, verdicts
from tasp import Study


def test_brute_force_has_every_mag_and_agrees_with_the_solver():
    assert (len(classes(4)), sum(len(group.relations) for group in classes(4).values())) == (248, 2492)
    for case, exact in list(every_case(("ABC", "ABD"), slice(None)))[::60]:
        assert solved(case) == exact


@pytest.mark.parametrize(
    "path", sorted(Path(audit.__file__).parent.glob("results/*.toml")), ids=lambda path: path.stem
)
def test_each_counterexample_refutes_its_claim(path):
    study = Study.load(path)
    scopes = tuple("".join(dataset.variables) for dataset in study.datasets)
    case = Case(edges_of(study.datasets[0].graph), scopes, tuple(map("".join, study.tiers.groups)))
    assert verdicts(case)[path.stem] is False


def test_a_quick_trial(tmp_path):
    arguments = ["--effort", "0", "--jobs", "1", "--out", str(tmp_path)]
    assert main([*arguments, "--time-limit", "0"]) == 3
    assert not (tmp_path / "results.json").exists()
    assert main(arguments) == 0
    claims = json.loads((tmp_path / "results.json").read_text())["claims"]
    assert claims["lemma-if"]["all on 4 variables, 1 dataset"]["failed"] > 0
    assert not any(counts["failed"] for counts in claims["full-tfci-complete"].values())
    assert len(Study.load(tmp_path / "lemma-if.toml").variables) == 4
