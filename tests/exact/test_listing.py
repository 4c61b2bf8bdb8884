"""The order, the limits and the marks of the lists."""

import json
import random
from collections import defaultdict
from itertools import combinations, islice

import pytest

import tasp
from tasp import InputError, Knowledge, Statement, Study
from tasp.exact.asp import engine as asp
from tasp.exact.listing import marks, order
from tasp.exact.listing.bit_parallel import GraphBatch
from tasp.graphs.bits import BitGraph
from tasp.graphs.equivalence import markov_key
from tests import reference
from tests.exact.studies import cohorts, no_evidence


@pytest.mark.parametrize(("query", "size"), [("mags", 3), ("pags", 4)])
def test_the_order_is_the_same_however_the_cubes_are_split(query, size, engine, monkeypatch):
    whole = getattr(tasp, query)(no_evidence(size), engine="asp")
    monkeypatch.setattr(order, "LARGEST_CUBE", 2)
    assert getattr(tasp, query)(no_evidence(size), engine=engine, jobs=2) == whole


def test_classes_of_one_skeleton_are_split_on_triples_of_higher_order(engine, monkeypatch):
    apart = [("A", "D"), ("A", "E"), ("B", "E")]
    joined = [pair for pair in combinations("ABCDE", 2) if pair not in apart]
    statements = [Statement(x, y, independent=False) for x, y in joined]
    study = Study({"table": statements}, knowledge=Knowledge(adjacent=joined, not_adjacent=apart))
    whole = tasp.pags(study)
    monkeypatch.setattr(order, "LARGEST_CUBE", 0)
    assert tasp.pags(study, engine=engine) == whole
    mags = reference.mags_on(tuple("ABCDE"), tuple(joined))
    assert whole.count == len(reference.classes(mags))


@pytest.mark.parametrize("seed", [None, 0, 2, 3, 6])
def test_classes_found_one_by_one_are_those_of_the_encoded_key(seed, monkeypatch):
    study = no_evidence(4) if seed is None else reference.random_study(seed, 5)
    whole = tasp.pags(study, engine="asp", slack=1)
    monkeypatch.setattr(asp, "_LARGEST_KEY", -1)
    assert tasp.pags(study, engine="asp", slack=1, count=True).count == whole.count > 0
    monkeypatch.setattr(order, "LARGEST_CUBE", 40)
    assert tasp.pags(study, engine="asp", slack=1) == whole


def test_the_advice_on_classes_changes_no_answer(monkeypatch):
    advised, encoding = tasp.pags(no_evidence(4), engine="asp"), asp.encoding
    monkeypatch.setattr(asp, "encoding", lambda name: "" if name == "class_advice" else encoding(name))
    assert tasp.pags(no_evidence(4), engine="asp") == advised


def test_a_complete_graph_is_listed_without_trying_its_inducing_paths(engine):
    names = list("ABCDEFGHI")
    study = Study({"all": names}, oracle=[(x, "-->", y) for x, y in combinations(names, 2)])
    [first] = tasp.mags(study, limit=1, engine=engine).mags
    assert first == tasp.MAG([(x, "-->", y) for x, y in combinations(names, 2)])
    assert tasp.pags(study, engine=engine).count == 1


@pytest.mark.parametrize(("query", "total"), [("mags", 56), ("pags", 11)])
def test_a_limit_gives_the_start_of_the_list(query, total, engine):
    study, run = no_evidence(3), getattr(tasp, query)
    whole = getattr(run(study), query)
    for limit in (0, 1, 10, total - 1, total, total + 1):
        listed, counted = (run(study, limit=limit, engine=engine, count=count) for count in (False, True))
        assert getattr(listed, query) == whole[:limit]
        assert listed.count == counted.count == min(limit, total)
        assert listed.status == counted.status == ("partial" if limit < total else "complete")
        assert query not in counted.to_dict()


def test_a_negative_limit_is_refused():
    with pytest.raises(InputError, match="limit is -1"):
        tasp.mags(no_evidence(3), limit=-1)


def test_the_first_of_astronomically_many_classes():
    result = tasp.pags(cohorts(30, seed=1), limit=10, time_limit=120)
    assert (result.status, len(set(result.pags))) == ("partial", 10)
    for pag, _ in result.pags:
        assert pag.to_mag().to_pag() == pag


def test_both_engines_start_a_long_list_alike():
    study = cohorts(12, seed=2)
    for query in (tasp.mags, tasp.pags):
        assert query(study, limit=100, engine="asp") == query(study, limit=100, engine="sat")


def test_graphs_of_more_nodes_than_a_word_has_bits():
    names = [f"v{i:02}" for i in range(33)]
    study = Study({"all": names}, oracle=["v00 --> v32", "v31 --> v32"])
    mags = tasp.mags(study, engine="asp")
    assert mags.count == 4
    assert mags == tasp.mags(study, engine="sat")


@pytest.mark.parametrize("query", ["mags", "pags"])
def test_a_stream_gives_the_entries_of_the_list(query):
    study = Study(
        {"one": ["a\n", 'b"', "é"], "two": ['b"', "d"]}, oracle=[("é", "-->", 'b"')], tiers=[["é"], ["d"]]
    )
    whole = getattr(tasp, query)(study)
    with getattr(tasp, f"iter_{query}")(study) as stream:
        assert tuple(islice(stream, 2)) == getattr(whole, query)[:2]
        assert stream.status == "partial"
        assert list(map(json.loads, stream.json())) == whole.to_dict()[query][2:]
    assert (stream.status, stream.count) == ("complete", whole.count)
    assert whole.to_frame()[query[:3]].nunique() == whole.count


def test_lanes_agree_with_single_graphs():
    rng, graphs = random.Random(0), []
    for _ in range(600):
        pairs = [pair for pair in combinations(rng.sample(range(7), 7), 2) if rng.random() < 0.6]
        directed = [pair[:: rng.choice([1] * 20 + [-1])] for pair in pairs if rng.random() < 0.4]
        bidirected = [p for p in pairs if p not in directed and p[::-1] not in directed]
        graphs.append(BitGraph.of(7, directed, bidirected))
    lanes = GraphBatch.of(graphs)
    cyclic, lacking = lanes.not_ancestral(), lanes.not_maximal(lanes.heads, lanes.descendants)
    outcomes = set()
    for position, lane in lanes.positions(lanes.every):
        graph = graphs[position]
        outcomes.add((graph.is_ancestral(), graph.is_mag()))
        assert (not cyclic & lane, not (cyclic | lacking) & lane) == (graph.is_ancestral(), graph.is_mag())
        if graph.is_mag():
            assert {t[:3] for t in lanes.triples if t.collider & lane} == markov_key(graph).colliders
    assert len(outcomes) == 3


def shared_by_class(study):
    groups = defaultdict(list)
    for mag in tasp.iter_mags(study):
        groups[markov_key(mag._bits)].append(reference.Graph(mag.nodes, mag.edges))
    return {key: reference.shared_marks(group) for key, group in groups.items()}


@pytest.mark.parametrize("seed", [0, 2])
def test_marks_on_six_variables_are_those_that_the_listed_mags_share(seed):
    knowledge = Knowledge(causes=[("v01", "v05")], forbidden=["v00 <-> v05", "v00 --> v04"])
    study = cohorts(6, seed, stages=6, tiers=[["v00"], ["v03"]], knowledge=knowledge)
    whole, refined = shared_by_class(cohorts(6, seed, stages=6, tiers=None)), shared_by_class(study)
    found = sorted((pag.edges, solutions.edges) for pag, solutions in tasp.iter_pags(study))
    assert found == sorted((whole[key], refined[key]) for key in refined) != []


def test_the_engine_finds_the_marks_that_the_quick_search_leaves(engine, monkeypatch):
    study = Study(
        {"one": list("ABC"), "two": list("BCD")},
        oracle=["A --> B", "A --> C", "B --> D", "C --> D"],
        tiers="A,B,C < D",
    )
    quick = tasp.pags(study)
    monkeypatch.setattr(marks._MarkSearch, "_probe", lambda *_: None)
    monkeypatch.setattr(marks._MarkSearch, "_hunt", lambda *_: None)
    assert tasp.pags(study, engine=engine) == quick
    assert quick.count == 8
