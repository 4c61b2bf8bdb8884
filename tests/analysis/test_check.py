from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tasp
from experiments.audit.tables import EXAMPLE_2, HIDDEN_SEPARATOR
from tasp import Knowledge, Statement, Status, Study
from tasp.exact import optimum
from tasp.findings.collect import collect_findings
from tasp.graphs import rules
from tasp.graphs.marked import Orientation
from tests import command_line
from tests.conftest import shared_cases
from tests.procedural.test_tiod import STAR, listed
from tests.reference import Graph, answer, random_study

NEEDS = {
    "r1": "A --> C, B --> C, C --> D",
    "r2": "A <-> B, B --> D, B <-> E, C <-> E, D <-> E",
    "r3": "A --> B, C --> B, D --> A, D --> C, D --> B",
    "r4": "A --> B, B <-> C, C <-> D, B --> D",
    "r8": "A --> B, A --> C, B --> C, D --> B, B --> F, D --> C, E --> C, F --> C, F --> E, G --> E",
    "r9": "A --> B, A --> C, B --> D, C --> D",
    "r10": "A --> C, A --> D, E --> A, C --> B, D --> B, E --> B, E --> C, E --> D",
}


def one_dataset(text, **options):
    edges = text.split(", ")
    return Study({"all": list(tasp.ADMG(edges).nodes)}, oracle=edges, **options)


def kinds(result):
    return {difference.kind for difference in result.differences}


@pytest.mark.parametrize("case", shared_cases("exact.jsonl")[::6])
def test_solved_cases(case, load):
    result = tasp.check(load(case["study"]), jobs=1)
    assert (result.status, result.agree, result.notes) == (Status.COMPLETE, True, ())
    assert len(result.compared) >= 3


@pytest.mark.parametrize("rule", NEEDS)
def test_a_rule_that_is_switched_off_is_noticed(rule, monkeypatch):
    study = one_dataset(NEEDS[rule])
    assert tasp.check(study, jobs=1).agree
    monkeypatch.setattr(rules, rule, lambda *arguments: ())
    result = tasp.check(study, jobs=1)
    assert result.agree is False
    assert kinds(result) == {"undecided_mark"}
    for difference in result.differences:
        assert difference.witness.edge(difference.edge.x, difference.edge.y)[0] == difference.exact.kind[0]


def test_a_rule_that_is_switched_off_is_noticed_in_tiod(monkeypatch):
    monkeypatch.setattr(rules, "r9", lambda graph: ())
    assert kinds(tasp.check(EXAMPLE_2.study(), jobs=1)) == {"undecided_mark"}


def test_an_unsound_rule_is_noticed_with_a_mag_that_has_the_other_mark(monkeypatch):
    def every_tail(graph):
        return [Orientation(x, y, True) for x, y in graph.pairs() if graph.kind(x, y) == "o->"]

    monkeypatch.setattr(rules, "r8", every_tail)
    study = one_dataset("A --> C, B --> C", tiers="A,B < C")
    result = tasp.check(study, jobs=1)
    assert kinds(result) == {"unsound_mark"}
    for difference in result.differences:
        assert difference.witness.edge(difference.edge.x, "C") == "<->"
        assert difference.witness.edges in answer(study).mags


def test_an_engine_that_forgets_the_tiers_is_noticed(monkeypatch):
    def forgetful(name, problem, budget, real=optimum.open_engine):
        return real(
            name, replace(problem, ranks=(None,) * problem.size) if name == "sat" else problem, budget
        )

    monkeypatch.setattr(optimum, "open_engine", forgetful)
    study = Study({"list": [Statement("A", "B", independent=False)]}, tiers="A < B")
    result = tasp.check(study, jobs=1)
    first = result.differences[0]
    assert (first.kind, first.source, first.witness.edge("A", "B")) == ("engines", "SAT engine", "<--")
    assert result.compared[0].differences > 0


def test_as_printed_has_an_extra_pag_and_a_missing_one():
    extra = tasp.check(STAR.study(), as_printed=True, jobs=1)
    assert kinds(extra) == {"extra_pag"}
    assert all("B causes the earlier A" in difference.text for difference in extra.differences)
    missing = tasp.check(HIDDEN_SEPARATOR.study(), as_printed=True, jobs=1)
    assert kinds(missing) == {"missing_pag"}
    assert all(difference.witness.to_pag() == difference.pag for difference in missing.differences)
    assert tasp.check(HIDDEN_SEPARATOR.study(), jobs=1).agree


def test_algorithm_1_is_incomplete():
    knowledge = Knowledge(required=["C --> D"], forbidden=["C --> B"])
    study = one_dataset("A --> B, A --> C, A --> D, B --> C, C --> D", knowledge=knowledge)
    result = tasp.check(study, jobs=1)
    assert {(d.kind, d.source) for d in result.differences} == {("undecided_mark", "FCI with the knowledge")}


@pytest.mark.parametrize("seed", range(24))
def test_any_study_can_be_checked(seed):
    study = random_study(seed)
    result = tasp.check(study, jobs=1)
    assert result.status == answer(study).status
    assert "engines" not in kinds(result)
    assert kinds(result) <= {"undecided_mark"} or any("Expect differences" in note for note in result.notes)
    assert len(result.compared) > 1 or "was not compared" in result.notes[-1]


def chain_rows():
    return pd.DataFrame(np.random.default_rng(0).normal(size=(500, 3)).cumsum(axis=1), columns=list("ABC"))


def test_on_data_the_procedure_is_compared_even_if_findings_conflict():
    frame = chain_rows()
    result = tasp.check(Study({"rows": frame}, tiers="A < B,C"), jobs=1)
    assert result.agree and result.compared[-1].subject == "full tFCI and both engines"
    result = tasp.check(Study({"rows": frame}, tiers="A,C < B"), jobs=1)
    assert result.agree and len(result.compared) == 4
    result = tasp.check(Study(listed(EXAMPLE_2, flip=("B", "C", ()), weight=1)), jobs=1)
    assert kinds(result) == {"missing_pag"} and "results conflict" in result.notes[-1]
    assert all(difference.witness.to_pag() == difference.pag for difference in result.differences)


def test_a_separator_in_doubt_binds_the_engines_as_it_does_the_procedure(monkeypatch):
    def doubting(study, _, budget):
        found = collect_findings(study, budget)
        items = (replace(item, weight=0.0) if item.relation == "separated" else item for item in found.items)
        return replace(found, items=tuple(items))

    monkeypatch.setattr("tasp.analysis.check.checker.findings_of", doubting)
    study = Study({"rows": chain_rows()})
    assert tasp.check(study, jobs=1).agree
    monkeypatch.setattr("tasp.analysis.check.checker.trusted", lambda findings: findings)
    assert kinds(tasp.check(study, jobs=1)) == {"missing_pag"}


def test_a_pair_that_cannot_be_tested_is_named_as_the_cause():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(200, 3)), columns=list("ABC"))
    frame.loc[:99, "A"] = frame.loc[100:, "B"] = np.nan
    result = tasp.check(Study({"rows": frame}), jobs=1)
    assert kinds(result) == {"missing_pag"}
    assert any("A and B could not be tested" in note for note in result.notes)


def test_a_timeout_is_never_agreement():
    result = tasp.check(STAR.study(), time_limit=0)
    assert (result.status, result.agree, result.to_dict()["agree"]) == (Status.PARTIAL, None, None)


def test_command_line(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(STAR.toml("Criterion (iv) is not enough."))
    assert command_line.tasp("check", path).status == 0
    assert command_line.tasp("check", path, "--time-limit", 0).status == 3
    printed = command_line.tasp("check", path, "--as-printed")
    assert printed.status == 1 and "Witness: B --> A" in printed.out
    document = command_line.tasp("check", path, "--as-printed", "--json").json
    witness = Graph("ABCD", map(tuple, document["differences"][0]["witness"]))
    assert document["agree"] is False and witness.causes("B", "A")
