from itertools import combinations

import pytest

import tasp
from experiments.audit.cases import Case
from experiments.audit.tables import EXAMPLE_2, EXAMPLE_3, HIDDEN_SEPARATOR, examples
from tasp import MAG, PAG, InputError, Knowledge, Statement, Status, Study
from tests import command_line
from tests.conftest import shared_cases
from tests.procedural.test_tfci import simulated
from tests.reference import Graph, answer, questions, random_study

STAR = Case(("A --> B", "B --> C", "B --> D"), ("ABC", "ABD"), ("A", "BCD"))


@pytest.mark.parametrize("case", shared_cases("exact.jsonl"))
def test_solved_cases(case, load):
    study = load(case["study"])
    result = tasp.tiod(study)
    expected = [
        (PAG(entry["pag"], study.variables), PAG(entry["refined"], study.variables)) for entry in case["pags"]
    ]
    assert list(zip(result.simple_graphs, result.graphs, strict=True)) == sorted(
        expected, key=lambda e: e[0].edges
    )
    if result.visited < 1000:
        assert len(tasp.tiod(study, simple=True, as_printed=True).graphs) == case["pags_passing_criterion_iv"]


@pytest.mark.parametrize("seed", range(80))
def test_random_studies_with_untiered_variables_and_wrong_tiers(seed):
    study = random_study(seed, evidence="oracle", knowledge=False)
    result, exact = tasp.tiod(study, simple=True), answer(study)
    assert result.status == exact.status
    assert [graph.edges for graph in result.graphs] == [pag for pag, _ in exact.pags]


def test_example_2():
    result = tasp.tiod(EXAMPLE_2.study())
    assert (result.skeletons, result.visited, len(result.graphs)) == (8, 18, 8)
    assert result.removable == (("A", "D"), ("B", "D"), ("C", "D"))


@pytest.mark.parametrize("case", [EXAMPLE_2, EXAMPLE_3, HIDDEN_SEPARATOR])
def test_tiod_and_pags_list_in_one_order_and_mark_the_oracles_class(case, tmp_path):
    result, exact, own = tasp.tiod(case.study()), tasp.pags(case.study()), MAG(case.edges).to_pag()
    assert [result.graphs[at] for at in result.order] == [entry.refined for entry in exact.pags]
    assert result.simple_graphs[result.oracle_class] == exact.pags[exact.oracle_class].pag == own
    path = tmp_path / "study.toml"
    path.write_text(case.toml(""))
    ours, theirs = (" ".join(command_line.tasp(name, path).out.split()) for name in ("tiod", "pags"))
    listing = theirs[: theirs.index(" Complete")]
    assert listing in ours and listing.count("oracle's own") == 1
    assert command_line.tasp("pags", path, "--json").json["oracle_class"] == exact.oracle_class


def test_no_class_is_marked_unless_it_is_listed():
    study = HIDDEN_SEPARATOR.study()
    assert tasp.tiod(study, as_printed=True).oracle_class is None
    assert tasp.pags(EXAMPLE_3.study(), limit=0).oracle_class is None
    assert tasp.pags(Study(listed(EXAMPLE_2))).oracle_class is None


def test_tables_1_and_2_and_example_3():
    found = examples()
    assert found["Table 1"]["rows_that_differ"] == found["Table 2"]["rows_that_differ"] == {}
    assert found["Table 1"]["visited"] == 76
    assert (found["Example 3, IOD"]["output"], found["Example 3, tIOD"]["output"]) == (29, 20)
    assert found["Example 3, IOD"]["output_with_noncollider_BDC"] > 0
    assert found["Example 3, tIOD"]["output_with_noncollider_BDC"] == 0


def test_criterion_iv_is_not_enough():
    printed, corrected = (
        tasp.tiod(STAR.study(), simple=True, as_printed=flag).graphs for flag in (True, False)
    )
    assert (len(printed), len(corrected)) == (5, 4)
    assert set(printed) - set(corrected) == {PAG(["B --> A", "C o-> B", "D o-> B"])}


def test_the_printed_removable_edges_can_lose_the_true_graph():
    study, truth = HIDDEN_SEPARATOR.study(), MAG(HIDDEN_SEPARATOR.edges).to_pag()
    assert truth in tasp.tiod(study, simple=True).graphs
    assert truth not in tasp.tiod(study, simple=True, as_printed=True).graphs


def listed(case, flip=None, **extra):
    truth = Graph(case.variables, tasp.ADMG(case.edges).edges)
    return {
        scope: [
            Statement(*q, independent=truth.separated(*q) != (q == flip), **extra) for q in questions(scope)
        ]
        for scope in case.datasets
    }


def test_complete_lists_do_as_an_oracle_does():
    study = Study(listed(EXAMPLE_2), tiers="A,B,C < D")
    assert tasp.tiod(study).graphs == tasp.tiod(EXAMPLE_2.study()).graphs


def test_conflicting_tests_leave_no_graph_and_point_to_solve():
    result = tasp.tiod(Study(listed(EXAMPLE_2, flip=("B", "C", ()), weight=1)))
    assert (result.status, result.graphs) == (Status.INCONSISTENT, ())
    assert "tasp solve" in result.notes[-1]


def test_a_dataset_that_fits_no_graph_ends_the_search_before_it_begins():
    far = [Statement(x, y, independent=True) for x, y in combinations("UVWXYZ", 2)]
    collider = listed(Case(("A --> C", "B --> C", "C --> D"), ("ABCD",), ()), weight=1)["ABCD"]
    result = tasp.tiod(Study({"near": collider, "far": far}, tiers="D < A,B,C"))
    assert (result.status, result.visited) == (Status.INCONSISTENT, 0)
    assert "'near' conflict" in result.notes[-1] and "tasp solve" in result.notes[-1]


def test_on_data_ending_early_changes_no_answer(monkeypatch):
    frames = [simulated(seed, size=5, rows=60) for seed in range(30)]
    studies = [
        Study({"one": frame.iloc[:, :4], "two": frame.iloc[:, 1:]}, tiers="v3,v1 < v0,v2,v4", alpha=0.2)
        for frame in frames
    ]
    early = [tasp.tiod(study) for study in studies]
    assert {(bool(result.visited), bool(result.graphs)) for result in early} >= {(False, False), (True, True)}
    monkeypatch.setattr("tasp.procedural.tiod.hopeless_dataset", lambda *_: None)
    assert [result.graphs for result in early] == [tasp.tiod(study).graphs for study in studies]


def test_refusals_name_the_cause():
    with pytest.raises(InputError, match=r"tIOD takes only tiers.*A --> B is required"):
        tasp.tiod(Study(listed(EXAMPLE_2), knowledge=Knowledge(required=["A --> B"])))
    with pytest.raises(InputError, match="'paper' do not say whether A and B are independent,"):
        tasp.tiod(Study({"paper": [Statement("A", "C", ("B",), independent=True)]}))


def test_a_stopped_run_keeps_the_graphs_and_counts_so_far():
    def stop(stage, done, total):
        if stage == "Trying skeletons" and done == 10:
            assert total == 64
            raise tasp.budget.OutOfTime

    part, whole = tasp.tiod(EXAMPLE_3.study(), progress=stop), tasp.tiod(EXAMPLE_3.study())
    assert part.status is Status.PARTIAL
    assert set() < set(part.graphs) < set(whole.graphs)
    assert part.per_skeleton[:10] == whole.per_skeleton[:10]
    assert part.visited == sum(row.visited for row in part.per_skeleton)


def test_the_time_limit_stops_an_astronomical_search():
    names = [f"v{i}" for i in range(40)]
    study = Study({"one": names[:20], "two": names[20:]}, oracle=["v0 --> v1"])
    result = tasp.tiod(study, time_limit=0.3)
    assert result.status is Status.PARTIAL


def test_command_line(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(EXAMPLE_2.toml("Example 2"))
    document = command_line.tasp("tiod", path, "--simple", "--json").json
    assert (document["status"], document["visited"], len(document["graphs"])) == ("complete", 18, 8)
    assert document["per_skeleton"][1] == {
        "removed": [["A", "D"]],
        "v_structures": 2,
        "visited": 4,
        "output": 4,
    }
    text = " ".join(command_line.tasp("tiod", path, "--no-tiers").out.split())
    assert "IOD returns 8 graphs" in text and "32 skeletons, 76 graphs visited" in text
    assert command_line.tasp("tiod", path, "--time-limit", 0).status == 3
