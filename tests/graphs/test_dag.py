"""A graph as a DAG with latent nodes."""

import networkx as nx
import pytest

import tasp
from tests import reference
from tests.analysis.definitions import visible


def confounded(dag):
    return {frozenset(dag[node]) for node, observed in dag.nodes(data="observed") if observed == "no"}


def test_a_latent_stands_behind_each_bidirected_and_each_invisible_edge():
    for graph in reference.all_mags("ABCD")[::5]:
        dag = tasp.MAG(graph.edges, graph.nodes).to_dag()
        assert nx.is_directed_acyclic_graph(dag)
        directed = {(x, y) for x, kind, y in graph.steps if kind == "-->"}
        assert set(dag.subgraph(graph.nodes).edges) == directed
        shown = {frozenset(pair) for pair in directed if visible(graph, *pair)}
        assert confounded(dag) == set(map(frozenset, graph.skeleton)) - shown


def test_an_exogenous_tail_and_an_admg_get_no_extra_latent():
    assert confounded(tasp.MAG(["X --> Y"]).to_dag()) == {frozenset("XY")}
    assert confounded(tasp.MAG(["X --> Y"]).to_dag(exogenous=["X"])) == set()
    assert confounded(tasp.ADMG(["X --> Y", "Y <-> Z"]).to_dag()) == {frozenset("YZ")}
    with pytest.raises(tasp.GraphError, match="not exogenous"):
        tasp.MAG(["X --> Y"]).to_dag(exogenous=["Y"])


def test_a_latent_takes_no_name_that_is_in_use():
    dag = tasp.MAG(["A <-> B_C", "A_B <-> C"], nodes=["U_A_B_C"]).to_dag()
    assert len(dag) == 7 and confounded(dag) == {frozenset({"A", "B_C"}), frozenset({"A_B", "C"})}


def test_a_solution_is_saved_as_that_dag_with_the_exogenous_variables_of_its_study(tmp_path):
    edges = [("X", "-->", 'é "Y"'), ("X", "-->", "Z"), ("Z", "-->", 'é "Y"')]
    known = tasp.Knowledge(required=edges, exogenous=["X"])
    study = tasp.Study([["X", 'é "Y"', "Z"]], oracle=edges, knowledge=known)
    (path,) = tasp.save(tasp.mags(study), tmp_path / "solution.gml")
    assert confounded(nx.read_gml(path)) == {frozenset({"Z", 'é "Y"'})}
    with pytest.raises(tasp.InputError, match="one solution"):
        tasp.save(tasp.solve(study), path)
