"""Oracle graphs, published graphs and knowledge in the formats of other tools."""

import random
from itertools import combinations

import networkx as nx
import pytest

import tasp
from tasp import ADMG, MAG, PAG, Knowledge, Study, read_graph
from tests.study.samples import content, noted, read, refusal

Y = PAG(["A o-> C", "Größe o-> C", "C --> D"])
TETRAD = "Graph Nodes:\nA;Größe;C;D\n\nGraph Edges:\n1. A o-> C\n2. Größe o-> C\n3. C --> D\n"
FORMS = {
    "Tetrad": TETRAD,
    "Tetrad with properties": TETRAD.replace("--> D", "--> D dd nl") + "\nGraph Attributes:\nBIC: -12.5\n",
    "Tetrad with a bootstrap": TETRAD.replace("--> D", "--> D [C --> D]:0.9;[no edge]:0.1;"),
    "Tetrad with a mistyped heading": TETRAD.replace("Edges", "Edge").replace(";", ","),
    "dagitty": 'pag { A @-> C ; C <-@ "Größe" ; C -> D }',
    "dagitty from the web": '// mine\npag {\nbb="0,1"\nA [exposure,pos="-1,0.5"]\n{A Größe} @-> C -> D\n}',
    "pcalg": '"","A","Größe","C","D"\n"A",0,0,2,0\n"Größe",0,0,2,0\n"C",1,1,0,2\n"D",0,0,3,0\n',
    "pcalg by write.table": "A Größe C D\nA 0 0 2 0\nGröße 0 0 2 0\nC 1 1 0 2\nD 0 0 3 0\n",
    "edge list": "x,edge,y\nA,o->,C\nC,<-o,Größe\nC,-->,D\n",
    "JSON": '{"variables": [], "edges": [["A","o->","C"], ["Größe","o->","C"], ["C","-->","D"]]}',
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", FORMS)
def test_each_form_of_a_graph(name, encoding, write):
    path = write(FORMS[name].replace("\n", "\r\n").encode(encoding), "graph.txt")
    assert read_graph(path) == Y
    assert content(read(path)) == content(read(Y))


def test_the_kind_of_graph(write):
    assert type(read_graph(write("dag { A -> B }"))) is ADMG
    assert type(read_graph(write("x,edge,y\nA,-->,B\n"))) is MAG
    assert type(read_graph(write("x,edge,y\nA,-->,B\nA,<->,B\n"))) is ADMG


def test_the_text_that_causal_learn_writes(write):
    pytest.importorskip("causallearn")
    from causallearn.graph.Edge import Edge
    from causallearn.graph.Endpoint import Endpoint
    from causallearn.graph.GeneralGraph import GeneralGraph
    from causallearn.graph.GraphNode import GraphNode

    a, b, c, d = nodes = [GraphNode(name) for name in ("A", "Größe", "C", "D")]
    graph = GeneralGraph(nodes)
    for x, y, mark in ((a, c, Endpoint.CIRCLE), (b, c, Endpoint.CIRCLE), (c, d, Endpoint.TAIL)):
        graph.add_edge(Edge(x, y, mark, Endpoint.ARROW))
    assert read_graph(write(str(graph))) == Y


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no graph that tasp can read"),
        ("a,b\n1,2\n", "holds no graph that tasp can read"),
        (TETRAD + "4. A ==> D", "line 8: '4. A ==> D' is not an edge"),
        (TETRAD + "4. A --> Grösse2", "line 8: 'Grösse2' is not among the graph's nodes. Did you mean"),
        (TETRAD + "4. A --> D --> Größe", "line 8: 'D --> Größe' is not among"),
        (TETRAD + "4. A --- D", "means selection bias"),
        (TETRAD + "4. A --> A", "joins 'A' to itself"),
        ("dag { A -> B -> A }", "cycle"),
        ("mag { A -> B -> C ; A <-> C }", "graph.txt: "),
        ("dag { A -> B", "line 1, at the end: a bracket is never closed"),
        ("dag {\nA -> ; }", "line 2, at ';': a name should come here"),
        ("dag { A -> B } C", "the graph has ended before this"),
        ("dag { A -> B$ }", "put a name with such characters in double quotes"),
        ("dag { S [selected] }", "marks 'S' as selected"),
        ("dag " + "{" * 99, "nested too deeply"),
        ("digraph { A -> B [dir=both] }", "is in the DOT language"),
        (",A,B\nA,0,1\nB,0,0\n", "has '1' at [A, B] and '0' at [B, A]"),
        (",A,B\nA,0,1\nC,1,0\n", "needs the same names"),
        ("graph,x,edge,y\n1,A,-->,B\n2,A,<->,B\n", "lists several graphs"),
        ("x,edge,y,presence\nA,-->,B,possible\n", "edges that are not certain"),
        ('{"edges": 3}', "is not a graph in JSON"),
    ],
)
def test_a_bad_graph(text, message, write):
    assert message in refusal(read_graph, write(text, "graph.txt"))


def test_ambiguous_triples_are_not_passed_over(write):
    text = (
        TETRAD + "\nAmbiguous triples (i.e. list of triples for which there is ambiguous data):\n<A, C, D>\n"
    )
    assert noted(read(write(text)), "ambiguous triples", "went unused")


class TestOracle:
    EDGES = ("U --> A", "U --> B", "B --> C")

    def study(self, oracle, variables="ABC"):
        return Study({"d": list(variables)}, oracle=oracle)

    @pytest.mark.parametrize(
        "text",
        [
            "dag { U [latent] ; U -> { A B } ; B -> C }",
            "Graph Nodes:\n(U);A;B;C\n\nGraph Edges:\n1. U --> A\n2. U --> B\n3. B --> C\n",
        ],
    )
    def test_from_a_file(self, text, write, load):
        write(text, "truth.txt")
        study = load('[datasets.d]\nvariables = ["A", "B", "C"]\n[oracle]\nfile = "truth.txt"')
        assert content(study) == content(self.study(self.EDGES))
        assert self.study("truth.txt", "aB").datasets[0].graph.to_mag(["B", "a"]) == MAG(["a <-> B"])
        assert "marks 'U' as latent, but a dataset lists it" in refusal(self.study, "truth.txt", "AU")
        assert "lists 'Z', which is no node of truth.txt" in refusal(self.study, "truth.txt", "AZ")

    def test_from_python(self):
        digraph = nx.DiGraph([("U", "A"), ("U", "B"), ("B", "C")])
        for oracle in (ADMG(self.EDGES), digraph):
            assert content(self.study(oracle)) == content(self.study(self.EDGES))

    def test_circles_and_cycles_are_refused(self, write):
        assert "The oracle in data.csv is not a DAG or ADMG" in refusal(self.study, write(TETRAD), "AC")
        assert "cycle" in refusal(self.study, ["A --> B", "B --> C", "C --> A"])
        assert "'A -> B' is not an edge" in refusal(self.study, ["A -> B"])

    def test_a_variable_in_no_edge_is_isolated_and_a_near_miss_is_named(self):
        assert self.study(["A --> B"]).notes == ()
        study = self.study(["bmi7 --> sex"], ["bmi_7", "sex"])
        assert study.datasets[0].graph.to_mag(study.variables).edges == ()
        assert noted(study, "'bmi7' is latent, and is not the variable 'bmi_7'")

    def test_letter_case_tells_names_apart_only_side_by_side(self):
        study = Study({"a": ["Sex", "bmi"], "b": ["sex", "BMI"], "c": ["Sex", "bmi"]}, oracle=["SEX --> bmi"])
        assert study.variables == ("Sex", "bmi")
        assert study.datasets[1].graph == ADMG(["Sex --> bmi"])
        assert noted(study, "letter case")
        assert Study({"a": ["x", "y"], "b": ["X", "y"]}, oracle=["x --> X"]).variables == ("X", "x", "y")
        assert noted(Study({"a": ["X", "y"]}, oracle=["x --> X"]), "'x' is latent")


def random_mag(generator, names="ABCDE"):
    order = generator.sample(names, len(names))
    edges = [
        (x, generator.choice(["-->", "-->", "<->"]), y)
        for x, y in combinations(order, 2)
        if generator.random() < 0.55
    ]
    return ADMG(edges, order).to_mag(order), order


class TestPublished:
    def test_pags_stand_in_for_the_datasets_of_example_2(self, load):
        published = load(
            '[tiers]\nearly = ["A", "B", "C"]\nlate = ["D"]\n'
            '[datasets.first]\ngraph = ["A o-o B", "A o-o C"]\n'
            '[datasets.second]\ngraph = ["B o-o C", "B o-o D", "C o-o D"]'
        )
        assert tasp.pags(published, jobs=1).count == 8
        assert tasp.mags(published, jobs=1).count == 77

    def test_marks_beyond_the_independences_become_knowledge(self, load):
        text = '[datasets.d]\ngraph = ["A --> B", "B <-> C"]\nvariables = ["Z"]\n'
        study = load(text)
        assert [*map(str, study.beliefs)] == ["A causes B", "C does not cause B"]
        assert noted(study, "says more than its independences")
        assert study.variables == ("A", "B", "C", "Z")
        assert load(text + "marks = false").beliefs == ()

    def test_any_pag_gives_its_own_class_also_with_marks_from_tiers(self):
        generator = random.Random(0)
        for _ in range(150):
            mag, order = random_mag(generator)
            assert read(mag.to_pag()).datasets[0].graph.to_pag() == mag.to_pag()
            assert read(mag.to_pag()).beliefs == ()
            cut = generator.randrange(1, 5)
            oracle = Study({"d": order}, oracle=mag, tiers=[order[:cut], order[cut:]])
            (oriented,) = tasp.tfci(oracle).graphs
            assert read(oriented).datasets[0].graph.to_pag() == mag.to_pag()

    def test_a_diagram_is_projected_on_its_measured_nodes(self, write):
        assert read(write("dag { U [latent] ; A <- U -> B }")).datasets[0].graph == MAG(["A <-> B"])
        assert noted(read(ADMG(["A --> B", "A <-> B"])), "is no MAG")

    @pytest.mark.parametrize(
        ("text", "message"),
        [
            ("pag { A @-@ B @-@ C @-@ D @-@ A }", "It is not a valid PAG"),
            ("pag { A @-> C <-@ B ; C @-@ D }", "its other marks call for"),
            ("pag { A @-@ U ; U [latent] }", "A PAG has no latent nodes"),
            ("pag { }", "has no variable"),
        ],
    )
    def test_a_graph_that_is_no_evidence(self, text, message, write):
        assert message in refusal(read, write(text))


class TestTetradKnowledge:
    TEXT = "/knowledge\naddtemporal\n1* A B\n2 C*\n3 D\n\nforbiddirect\nA D\n\nrequiredirect\nC1 D\n"
    MEANING = Knowledge(not_causes=[("A", "B"), ("B", "A")], forbidden="A --> D", required="C1 --> D")
    FILE = '[datasets.d]\nvariables = ["A", "B", "C1", "C2", "D"]\n[oracle]\n[knowledge]\nfile = "k.txt"\n'

    def study(self, knowledge, **options):
        return Study({"d": ["A", "B", "C1", "C2", "D"]}, oracle=[], knowledge=knowledge, **options)

    @pytest.mark.parametrize(
        "text",
        [
            TEXT,
            TEXT.replace("\n", "\r\n").replace(" ", "\t").encode("utf-16"),
            "// mine\n" + TEXT.upper(),
            "/knowledge comma\naddtemporal\n3 D\n1* A, B\n2 C1,C2\nforbiddengroup\nA\nD\nrequiredirect\nC1,D",
        ],
    )
    def test_what_it_means(self, text, write):
        assert content(self.study(write(text))) == content(self.study(self.MEANING, tiers="A,B < C1,C2 < D"))

    def test_a_dash_forbids_edges_past_the_next_tier(self, write):
        study = self.study(write("/knowledge\naddtemporal\n1- A\n2 B\n3 D\n"))
        assert [*map(str, study.beliefs)] == ["the edge A --> D is forbidden"]

    def test_in_a_study_file(self, write, load):
        expected = content(self.study(write(self.TEXT, "k.txt")))
        assert content(load(self.FILE)) == content(load(self.FILE + "[tiers]")) == expected
        assert "tiers both under [tiers] and in" in refusal(load, self.FILE + '[tiers]\nfirst = ["A"]')

    def test_other_tiers_replace_only_its_tiers(self, write):
        study = self.study(write(self.TEXT), tiers="D < A")
        assert content(study) == content(self.study(self.MEANING, tiers="D < A"))
        assert noted(study, "replace those of data.csv")

    @pytest.mark.parametrize(
        ("text", "message"),
        [
            ("", "holds no knowledge"),
            ("A B", "line 2: tasp cannot use 'A B'"),
            ("addtemporal\nA B", "line 3: 'A' is neither a section nor a tier"),
            ("addtemporal\n1 A\n2 A", "'A' is in two tiers"),
            ("forbiddirect\nA B D", "line 3: under forbiddirect, a line has two variables"),
            ("requiredirect\nA DD", "names 'DD', which no dataset measures. Did you mean 'D'?"),
            ("requiredgroup\nA B", "a group needs a line of causes and then a line of effects"),
        ],
    )
    def test_a_bad_file(self, text, message, write):
        assert message in refusal(self.study, write(f"/knowledge\n{text}\n"))
