import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tasp
from experiments.audit.hard import hard_case
from tasp import PAG, InputError, Knowledge, Statement, Status, Study
from tasp.budget import Budget
from tasp.evidence.sources import sources_of
from tasp.findings.answers import StudyAnswers
from tasp.findings.search import SkeletonSearch
from tasp.procedural.background import Background
from tasp.procedural.evidence import Evidence
from tasp.procedural.tfci import orient
from tests import command_line
from tests.conftest import shared_cases
from tests.reference import Graph, questions

CHAIN = ["A --> B", "B --> C"]
Y = ["A --> C", "B --> C", "C --> D"]


def oracle(edges, **options):
    return Study({"all": list(tasp.ADMG(edges).nodes)}, oracle=edges, **options)


def statements(edges, **extra):
    truth = Graph("ABCD", tasp.ADMG(edges).edges)
    return [Statement(*q, independent=truth.separated(*q), **extra) for q in questions(truth.nodes)]


def simulated(seed, size=9, rows=120):
    rng = np.random.default_rng(seed)
    weights = np.triu(rng.uniform(0.3, 1, (size, size)) * (rng.random((size, size)) < 0.4), 1)
    values = rng.normal(size=(rows, size)) @ np.linalg.inv(np.eye(size) - weights)
    return pd.DataFrame(values, columns=[f"v{i}" for i in range(size)])


@pytest.mark.parametrize("case", shared_cases("networks.jsonl"))
def test_published_networks(case, load):
    study = load(case["study"])
    exact = study.datasets[0].graph.to_mag(study.variables).to_pag()
    assert exact == PAG(case.get("pag", exact), study.variables)
    if len(study.variables) <= 20:
        assert tasp.tfci(study).graphs == (tasp.pags(study, jobs=1).pags[0].pag,) == (exact,)
    else:
        # A lower limit on questions keeps this quick.
        evidence = Evidence(study, Budget(), 20_000)
        evidence.search()
        graph = orient(evidence.margins[0], Background(evidence.ranks), simple=True)
        assert PAG._from_marks(graph, study.variables) == exact


@pytest.mark.parametrize("seed", range(20))
def test_separators_are_read_off_only_beyond_the_limit_and_change_no_graph(seed):
    case = hard_case(random.Random(seed), 9)
    study = case._replace(datasets=(case.variables,)).study()
    sources = StudyAnswers(study, Budget())
    printed = SkeletonSearch(sources.of(*sources_of(study)), 511, sources.ranks, Budget()).run()
    graphs = set()
    for most in (sources.count, sources.count // 2, 0):
        evidence = Evidence(study, Budget(), most)
        evidence.search()
        graphs.add(orient(evidence.margins[0], case.background, simple=False).key())
        if most == sources.count:
            assert (evidence.tests, evidence.margins[0].sepsets) == (most, printed.separators)
        assert any("read off" in note for note in evidence.notes) == (most < sources.count)
    assert len(graphs) == 1


def test_a_hub_is_foreseen_before_any_question():
    result = tasp.tfci(oracle([f"hub --> v{i}" for i in range(30)]))
    assert (len(result.graphs[0].edges), result.tests) == (30, 0) and "read off" in result.notes[0]


def test_a_cap_on_sets_is_named_where_it_matters():
    frame = simulated(0, size=5, rows=2000)
    assert tasp.tfci(Study({"rows": frame}, max_given=3)).notes == tasp.tfci(Study({"rows": frame})).notes
    capped = Study({"rows": frame}, max_given=0)
    assert "could not be searched to the end. tFCI keeps" in tasp.tfci(capped).notes[0]
    assert any(
        "Expect differences: with sets of at most 0" in note for note in tasp.check(capped, jobs=1).notes
    )
    two = Study({"one": frame, "two": frame.iloc[:, 1:]}, max_given=0)
    for refusing in (tasp.tiod, lambda study: tasp.check(study, sample=3)):
        with pytest.raises(InputError, match=r"at most 0 \(max_given\), the pair v\d - v\d in 'one'"):
            refusing(two)
    assert "tIOD was not compared" in tasp.check(two, jobs=1).notes[-1]


def test_a_fixed_variable_is_refused():
    frame = simulated(0, size=4)
    study = Study({"one": frame, "two": frame.iloc[:, 1:]})
    study.datasets = (study.datasets[0], replace(study.datasets[1], fixed=("v0",)))
    with pytest.raises(InputError, match="'v0' has one value throughout 'two'"):
        tasp.tiod(study)


def test_tiers_save_tests_and_only_the_full_version_orients_by_them():
    study = oracle(CHAIN, tiers="A < B,C")
    simple, full, plain = tasp.tfci(study, simple=True), tasp.tfci(study), tasp.tfci(study.with_tiers(None))
    assert simple.graphs == plain.graphs == (PAG(["A o-o B", "B o-o C"]),)
    assert full.graphs == (PAG(["A o-> B", "B --> C"]),)
    assert tasp.tfci(oracle(Y, tiers="A,B < C < D")).tests < tasp.tfci(oracle(Y)).tests
    assert (simple.name, full.name, plain.name) == ("simple tFCI", "full tFCI", "FCI")


def test_possible_d_sep_removes_an_edge_that_no_neighbours_do():
    edges = ["A <-> C", "B <-> D", "C --> B", "D --> A", "E --> C", "E --> D"]
    assert tasp.tfci(oracle(edges)).graphs == (tasp.MAG(edges).to_pag(),)


@pytest.mark.parametrize(
    ("knowledge", "expected"),
    [
        (Knowledge(required=["A --> B"]), ["A --> B", "B --> C"]),
        (Knowledge(required=["A <-> B"]), ["A <-> B", "B --> C"]),
        (Knowledge(forbidden=["B --> A"]), ["A o-> B", "B --> C"]),
        (Knowledge(forbidden=["A --> C"]), ["A o-o B", "B o-o C"]),
    ],
)
def test_algorithm_1(knowledge, expected):
    assert tasp.tfci(oracle(CHAIN, knowledge=knowledge)).graphs == (PAG(expected),)


@pytest.mark.parametrize(
    "study",
    [
        oracle(CHAIN, knowledge=Knowledge(required=["A --> C"])),
        oracle(CHAIN, knowledge=Knowledge(required=["A --> B", "C --> B"])),
        oracle(CHAIN, knowledge=Knowledge(required=["A --> B"], forbidden=["A --> B"])),
        oracle(CHAIN, knowledge=Knowledge(required=["B --> A"]), tiers="A < B"),
        oracle(Y, tiers="D < A,B,C"),
        Study({"list": statements(Y)}, tiers="D < A,B,C"),
    ],
)
def test_hard_contradictions_are_inconsistent(study):
    result = tasp.tfci(study)
    assert (result.status, result.graphs) == (Status.INCONSISTENT, ())
    assert result.notes and tasp.solve(study).status is Status.INCONSISTENT


@pytest.mark.parametrize(
    ("study", "simple", "message"),
    [
        (oracle(CHAIN, knowledge=Knowledge(causes=[("A", "C")])), False, r"A causes C \(under `causes`\)"),
        (oracle(CHAIN, knowledge=Knowledge(exogenous=["A"])), False, "A is exogenous"),
        (oracle(CHAIN, knowledge=Knowledge(forbidden=["A <-> B"])), False, "A <-> B is forbidden"),
        (oracle(CHAIN, knowledge=Knowledge(required=["A --> B"])), True, "simple tFCI.*A --> B is required"),
        (Study({"one": ["A", "B"], "two": ["B", "C"]}, oracle=CHAIN), False, "measures 'A'.*tasp tiod"),
        (Study({"one": list("ABCD"), "two": statements(Y)}, oracle=Y), False, "cannot pool 'one' with 'two'"),
        (Study({"list": statements(Y)[:-1]}), False, "'list' do not say whether C and D .* given A, B"),
    ],
)
def test_refusals_name_the_cause(study, simple, message):
    with pytest.raises(InputError, match=message):
        tasp.tfci(study, simple=simple)


def test_a_list_needs_just_one_separator_for_a_pair_and_may_be_split():
    every = statements(Y)
    separators = {(s.x, s.y): s for s in every if s.independent}
    needed = [*separators.values(), *(s for s in every if (s.x, s.y) not in separators)]
    assert len(needed) < len(every)
    for datasets in ({"list": every}, {"list": needed}, {"one": needed[::2], "two": needed[1::2]}):
        result = tasp.tfci(Study(datasets))
        assert (result.graphs, result.notes) == ((PAG(["A o-> C", "B o-> C", "C --> D"]),), ())


def test_a_statement_that_the_search_never_asks_for_still_binds():
    def study(**extra):
        wrong = Statement("A", "B", ("D",), independent=True, **extra)
        return Study(
            {"list": [s for s in statements(Y) if (s.x, s.y, s.given) != ("A", "B", ("D",))] + [wrong]}
        )

    assert tasp.tfci(study()).status is Status.INCONSISTENT
    assert "denies that A and B are independent given D" in tasp.tfci(study(weight=1)).notes[0]


def test_on_data_names_do_not_matter_and_invalid_graphs_are_flagged():
    verdicts = set()
    for seed in range(12):
        frame = simulated(seed)
        result = tasp.tfci(Study({"rows": frame}, alpha=0.05))
        other = {name: f"w{9 - i}" for i, name in enumerate(frame)}
        renamed = tasp.tfci(Study({"rows": frame.rename(columns=other)}, alpha=0.05))
        (graph,) = result.graphs
        assert renamed.graphs == (PAG([(other[x], kind, other[y]) for x, kind, y in graph], other.values()),)
        verdicts.add(result.valid)
        assert result.valid != any("not a valid PAG" in note for note in result.notes)
        if result.valid:
            graph.to_mag()
        else:
            with pytest.raises(tasp.GraphError):
                graph.to_mag()
    assert verdicts == {True, False}


def test_datasets_with_the_same_variables_are_pooled():
    rng = np.random.default_rng(3)
    frames = {}
    for number in range(12):
        x = rng.normal(size=40)
        frames[f"part {number}"] = pd.DataFrame({"x": x, "y": 0.2 * x + rng.normal(size=40)})
    assert not tasp.tfci(Study({"part": frames["part 0"]})).graphs[0].edges
    pooled = tasp.tfci(Study(frames))
    assert (pooled.graphs, pooled.tests) == ((PAG(["x o-o y"]),), 1)


def test_on_data_a_required_edge_is_put_back():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 3)), columns=list("ABC"))
    result = tasp.tfci(Study({"rows": frame}, knowledge=Knowledge(required=["B --> A"])))
    assert result.graphs == (PAG(["B --> A"], "C"),)
    assert "put the edge back" in result.notes[0]


def test_out_of_time_is_partial():
    result = tasp.tfci(oracle(Y), time_limit=0)
    assert (result.status, result.graphs) == (Status.PARTIAL, ())
    assert result.to_dict()["valid"] is None


def test_command_line(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(f"[datasets.all]\nvariables = {list('ABC')}\n[oracle]\nedges = {CHAIN}\n")
    run = command_line.tasp("tfci", path, "--tiers", "A < B,C", "--json")
    assert (run.status, run.json["graphs"]) == (0, [[["A", "o->", "B"], ["B", "-->", "C"]]])
    assert run.json["tests"] > 0
    assert "simple tFCI kept 2 edges" in command_line.tasp("tfci", path, "--tiers", "A < B,C", "--simple").out
    assert command_line.tasp("tfci", path, "--tiers", "A,C < B").status == 4
    assert command_line.tasp("tfci", path, "--time-limit", 0).status == 3
