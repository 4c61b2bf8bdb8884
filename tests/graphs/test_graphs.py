import random
import tomllib
from itertools import combinations, product

import networkx as nx
import pytest

from tasp import ADMG, MAG, PAG, Edge, GraphError
from tasp.graphs.edges import KINDS, as_edge
from tasp.graphs.equivalence import markov_key
from tests.conftest import shared_cases
from tests.reference import Graph, all_mags, classes, mags_on, questions, shared_marks, subsets


def random_admg(seed, nodes="ABCDEF"):
    rng = random.Random(seed)
    pairs = list(combinations(rng.sample(nodes, len(nodes)), 2))
    edges = [(x, kind, y) for x, y in pairs for kind in ("-->", "<->") if rng.random() < 0.25]
    return ADMG(edges, nodes), Graph(nodes, edges), rng


@pytest.mark.parametrize("seed", range(40))
def test_separation_and_inducing_paths_match_the_definitions(seed):
    graph, slow, rng = random_admg(seed)
    for question in questions(graph.nodes):
        assert graph.m_separated(*question) == slow.separated(*question)
        assert graph.has_inducing_path(*question) == slow.inducing_path(*question)
    for node in graph.nodes:
        assert graph.ancestors(node) == tuple(v for v in graph.nodes if slow.causes(v, node))
    observed = rng.sample(graph.nodes, 5)
    for x, y in combinations(observed, 2):
        found = graph._bits.separator(graph._at(x), graph._at(y), graph._mask(observed))
        assert (found is not None) == slow.separable(x, y, observed)
        if found is not None:
            given = graph._names(found)
            assert set(given) <= set(observed)
            assert [s for s in subsets(given) if slow.separated(x, y, s)] == [given]


@pytest.mark.parametrize("seed", range(40))
def test_projection_keeps_separations_and_ancestry(seed):
    graph, slow, rng = random_admg(seed)
    mag = graph.to_mag(rng.sample(graph.nodes, rng.choice((4, 5, 6))))
    small = Graph(mag.nodes, mag.edges)
    assert small.is_ancestral() and small.is_maximal()
    assert small.model == {question for question in questions(mag.nodes) if slow.separated(*question)}
    assert all(small.causes(x, y) == slow.causes(x, y) for x, y in product(mag.nodes, repeat=2))


def is_mag(edges, nodes):
    try:
        MAG(edges, nodes)
    except GraphError:
        return False
    return True


def test_exactly_the_mags_on_four_nodes_are_accepted():
    pairs = list(combinations("ABCD", 2))
    every = (
        tuple((x, kind, y) for (x, y), kind in zip(pairs, kinds, strict=True) if kind)
        for kinds in product((None, "-->", "<--", "<->"), repeat=6)
    )
    assert {edges for edges in every if is_mag(edges, "ABCD")} == {mag.edges for mag in all_mags("ABCD")}


def test_maximality_on_six_nodes_matches_the_definition():
    verdicts = []
    for seed in range(1500):
        rng = random.Random(seed)
        pairs = list(combinations(rng.sample("ABCDEF", 6), 2))
        arcs = Graph("ABCDEF", [(x, "-->", y) for x, y in pairs if rng.random() < 0.25])
        free = [(x, "<->", y) for x, y in pairs if not arcs.causes(x, y) and rng.random() < 0.6]
        slow = Graph("ABCDEF", [*arcs.edges, *free])
        if seed % 5 == 0 or not is_mag(slow.edges, slow.nodes):
            verdicts.append(is_mag(slow.edges, slow.nodes))
            apart = [pair for pair in pairs if slow.edge(*pair) == "none"]
            assert verdicts[-1] == (not any(slow.inducing_path(*pair) for pair in apart))
    assert verdicts.count(False) > 20


def five_node_mags(seed):
    return mags_on(tuple("ABCDE"), tuple(sorted(random.Random(seed).sample([*combinations("ABCDE", 2)], 7))))


@pytest.mark.parametrize("seed", [None, 0, 1, 2])
def test_keys_and_pags_match_the_markov_classes(seed):
    groups = classes(all_mags("ABCD") if seed is None else five_node_mags(seed))
    keys = set()
    for group in groups:
        mags = [MAG(mag.edges, mag.nodes) for mag in group]
        (key,) = {markov_key(mag._bits) for mag in mags}
        keys.add(key)
        (pag,) = {mag.to_pag() for mag in mags}
        assert pag.edges == shared_marks(group)
        assert pag.to_mag() in mags
        assert mags[0].is_markov_equivalent(mags[-1])
    assert len(keys) == len(groups)


def test_only_the_marks_of_a_class_are_a_pag():
    valid = set()
    for kinds in product((None, *KINDS), repeat=3):
        pag = PAG(
            [(x, kind, y) for (x, y), kind in zip(("AB", "AC", "BC"), kinds, strict=True) if kind], "ABC"
        )
        try:
            pag.to_mag()
            valid.add(pag.edges)
        except GraphError as error:
            assert "Not a valid PAG" in str(error)
    assert valid == {shared_marks(group) for group in classes(all_mags("ABC"))}
    with pytest.raises(GraphError):
        PAG(["A o-o B", "B o-o C", "C o-o D", "D o-o A"]).to_mag()


@pytest.mark.parametrize("case", shared_cases("networks.jsonl"))
def test_published_networks(case):
    document = tomllib.loads(case["study"])
    (dataset,) = document["datasets"].values()
    mag = ADMG(document["oracle"]["edges"], dataset["variables"]).to_mag(dataset["variables"])
    assert mag.to_pag().to_mag().is_markov_equivalent(mag)
    if "pag" in case:
        assert mag.to_pag() == PAG(case["pag"], mag.nodes)


def test_networkx_round_trip_keeps_marks_and_isolated_nodes():
    pag = PAG(["A o-> B", "B <-- C", "C <-> D", "A o-o D"], ["lonely"])
    assert PAG.from_networkx(pag.to_networkx()) == pag
    bow = ADMG(["A --> B", "A <-> B"])
    assert ADMG.from_networkx(bow.to_networkx()) == bow
    assert bow.edge("B", "A") == ADMG(["A <-- B", "A <-> B"]).edge("A", "B") == "<--"
    assert MAG.from_networkx(nx.DiGraph([("B", "A")])).edge("A", "B") == "<--"


def test_names_that_look_like_marks():
    assert as_edge("polio-->o") == Edge("polio", "-->", "o")
    assert as_edge("polio o-o outcome") == Edge("polio", "o-o", "outcome")
    assert MAG([("a --> b", "<->", "c")]).nodes == ("a --> b", "c")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ADMG(["A -> B"]), "is not an edge"),
        (lambda: ADMG(["A --> A"]), "to itself"),
        (lambda: ADMG(["A o-> B"]), "has a circle"),
        (lambda: ADMG(["A --> B", "B --> C", "C --> A"]), "cycle: A --> B --> C --> A"),
        (lambda: PAG(["A o-> B", "A <-> B"]), "two edges"),
        (lambda: MAG(["A --> B", "B --> C", "A <-> C"]), "Not ancestral"),
        (lambda: MAG(["A <-> B", "B <-> C", "C <-> D", "B --> D", "C --> A"]), "Not maximal"),
        (lambda: ADMG(["A --> B"]).m_separated("A", "Z"), "no node 'Z'"),
        (lambda: ADMG(["A --> B"]).m_separated("A", "B", ["A"]), "must be two nodes"),
        (lambda: ADMG(["age --> bmi"]).ancestors("bmj"), "Did you mean 'bmi'"),
        (lambda: ADMG(["A --> B"], [1]), "1 is not the name of a node"),
        (lambda: MAG(["A --> B"]).is_markov_equivalent(PAG(["A o-o B"])), "not PAG"),
        (lambda: ADMG.from_networkx(nx.DiGraph([(1, "B"), ("1", "C")])), "read the same"),
        (lambda: ADMG.from_networkx(nx.DiGraph([("A", "B", {"kind": "->"})])), "is not an edge"),
        (lambda: ADMG.from_networkx(nx.Graph([("A", "B")])), "undirected"),
    ],
)
def test_errors_name_the_cause(build, message):
    with pytest.raises(GraphError, match=message):
        build()
