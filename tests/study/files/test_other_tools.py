"""What Tetrad, dagitty and Graphviz mean by the corners of their formats."""

import shutil
import subprocess

import pytest

import tasp
from tasp import ADMG, Study
from tests.study.samples import noted, refusal


def test_a_matrix_as_some_versions_of_tetrad_save_it_gets_a_warning(write):
    def study(text):
        return Study({"d": write(text, "g.txt")})

    assert noted(study('"A" "B"\n"A" 0 3\n"B" 2 0\n'), "Tetrad 7.6.4")
    assert tasp.read_graph("g.txt") == tasp.MAG(["B --> A"])
    assert not noted(study('"A" "B"\n"A" 0 2\n"B" 3 0\n'), "Tetrad")
    assert not noted(study(",A,B\nA,0,3\nB,2,0\n"), "Tetrad")


def test_a_pair_that_a_bootstrap_of_tetrad_mostly_parts_has_no_edge(write):
    text = "Graph Nodes:\nA;B;C\n\nGraph Edges:\n1. A ... B [no edge]:0.8000;[A --> B]:0.2000;[edge]:0.2000\n"
    assert tasp.read_graph(write(text + "2. B --> C [B --> C]:1.0000;\n")) == tasp.MAG(["B --> C"], ["A"])


def test_the_short_options_and_the_reserved_names_of_dagitty(write):
    assert Study({"d": write("dag { U [l] ; A -> U -> B }", "g.txt")}).variables == ("A", "B")
    assert "as selected" in refusal(tasp.read_graph, write("dag { U [s] ; U -> A ; U -> B }"))
    assert "at 'node'" in refusal(tasp.read_graph, write("dag { node [shape=box] ; A -> B }"))
    assert "cannot hold the name 'node'" in refusal(tasp.save, ADMG(["node --> B"]), "g.dagitty")


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_draws_a_name_that_starts_with_a_percent_sign():
    (path,) = tasp.save(ADMG(["%fat --> B"]), "g.dot")
    assert ">%fat</text>" in subprocess.run(["dot", "-Tsvg", path], capture_output=True, text=True).stdout
