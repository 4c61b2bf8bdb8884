"""Diagrams as people paste them."""

from pathlib import Path

import pytest

import tasp
from tasp import ADMG, Study
from tasp.study.files.graphs import holds_graph, read_diagram
from tests.study.samples import refusal

pytestmark = pytest.mark.usefixtures("in_empty_folder")

EDGES = ADMG([("age", "-->", "IL-6"), ("IL-6", "-->", "sbp"), ("age", "-->", "sbp")]).edges
PASTED = [
    "dag { age -> IL-6 ; IL-6 -> sbp ; age -> sbp }",
    "dag{age->IL-6->sbp<-age}",
    "dag { age -> { IL-6 -> sbp } }",
    "dag { age -> { 'IL-6' sbp } /* a { comment */\n `IL-6` --> sbp # it's known\n}",
    "dag { age → { \u201cIL-6\u201d sbp } ; IL-6 → sbp }",
    "age -> IL-6 -> sbp\nage -> sbp\n",
    "```\ndag { age -> { IL-6 -> sbp } }\n```\n",
    "'dag { age -> { IL-6 -> sbp } }'",
    "library(dagitty)  # it's\ng <- dagitty('dag {\nage -> { \"IL-6\" -> sbp }\n}')\nplot(g, main = 'a')\n",
    'g = dagitty::dagitty(x = "dag { age -> { \\"IL-6\\" -> sbp } }")',
    '```{r}\n# g <- dagitty("dag { a }")\ng <- dagitty("age -> { IL-6 -> sbp }")\n```',
    'text <- r"(dag { age -> { "IL-6" -> sbp } })"\ng <- dagitty(text)',
    'structure("dag {\\nage -> \\"IL-6\\"\\n\\"IL-6\\" -> sbp\\nage -> sbp\\n}\\n", class = "dagitty")',
    "g <- dagitty(\u2018dag {\r\nage -> { IL-6 -> sbp }\r\n}\u2019)",
    "Graph Nodes:\nage;IL-6;sbp\n\nGraph Edges:\n1. age --> IL-6\n2. IL-6 --> sbp\n3. age --> sbp\n",
    "x,edge,y\nage,-->,IL-6\nIL-6,-->,sbp\nage,-->,sbp\n",
    "edge y x\n--> IL-6 age\n--> sbp IL-6\n--> sbp age\n",
    ",age,IL-6,sbp\nage,0,2,2\nIL-6,3,0,2\nsbp,3,3,0\n",
    '{"variables": [], "edges": [["age", "-->", "IL-6"], ["IL-6", "-->", "sbp"], ["age", "-->", "sbp"]]}',
]


@pytest.mark.parametrize("text", PASTED)
def test_a_diagram_is_the_same_from_text_and_from_a_file(text):
    Path("g.txt").write_bytes(text.encode())
    notes = []
    for source in (text, "g.txt", Path("g.txt")):
        assert read_diagram(source, notes).graph().edges == EDGES
    assert not notes
    assert Study({"d": "g.txt"}).variables == ("IL-6", "age", "sbp")


def test_marks_positions_and_the_box_are_kept():
    raw = read_diagram(
        'dag {\nbb="0,-1,2,3.5"\nx [exposure,pos="-1.5,2"]\ny [o]\nz [adjusted]\n{ u v } [unobserved]\n'
        'w [latent,pos="no"]\nx -> y [pos="9,9"]\n{ u z } -> { x y }\n}',
        [],
    )
    assert (raw.exposures, raw.outcomes, raw.adjusted, raw.latent) == ({"x"}, {"y"}, {"z"}, {"u", "v", "w"})
    assert (raw.positions, raw.box) == ({"x": (-1.5, 2)}, (0, -1, 2, 3.5))
    assert raw.nodes == set("xyzuvw") and len(raw.edges) == 5


def test_marks_that_r_code_sets():
    code = 'g <- dagitty("dag { a [exposure] ; a <- U -> b }")\n'
    raw = read_diagram(code + "latents(g) <- c('U')\nexposures(g) <- \"b\"  # now\n# outcomes(g) <- 'a'", [])
    assert (raw.latent, raw.exposures, raw.outcomes) == ({"U"}, {"b"}, set())
    assert "computes its latents" in refusal(read_diagram, code + "latents(g) <- hidden", [])
    assert "no node 'V'" in refusal(read_diagram, code + "latents(g) <- 'V'", [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dag { age -> IL -6 }", "double quotes"),
        ("dag { age -> IL\u20136 }", "double quotes"),
        ("dag { age -> CD4+ }", "double quotes"),
        ("dag { age -> blood pressure ; blood pressure -> stroke }", '"blood pressure"'),
        ("dag {\nbody mass index -> a\nbody mass index -> b\n}", '"body mass index"'),
        ("a <- dagitty('dag { x }')\nb <- dagitty('dag { y }')", "holds 2 diagrams"),
        ("g <- dagify(y ~ x,\n x ~ z)", "print the diagram"),
        ("library(dagitty)\ng <- dagitty(\n'dag {\na -> ;\n}')", "line 4, at ';'"),
    ],
)
def test_what_would_be_misread_is_refused(text, message):
    assert message in refusal(read_diagram, text, [])


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("dag { age -> blood pressure -> stroke ; age -> stroke }", True),
        ("dag { age -> blood pressure }", True),
        ("dag { U -> x [latent] }", True),
        ("dag { x -> y z -> x }", False),
        ("dag { a b c a -> b b -> c }", False),
        ("dag { { a b } -> c ; { a b } -> d }", False),
    ],
)
def test_a_doubtful_reading_gets_a_warning(text, warned):
    read_diagram(text, notes := [])
    assert bool(notes) == warned


def test_circles_as_tasp_writes_them_are_no_node():
    assert read_diagram("pag { a o-> c <-o b }", []).graph() == tasp.PAG(["a o-> c", "b o-> c"])
    assert read_diagram("dag { o -> b }", []).nodes == {"o", "b"}


@pytest.mark.parametrize(
    "text",
    [
        "a->b,c\n1,2\n",
        "move\tage\nI->II\t40\n",
        "move,sex\nI->II,m\nII->I,f\n",
        "move;sex\nI->II;m\nII->I;f\n",
        "move\tsex\nI->II\tm\nII->I\tf\n",
        "move age\nI->II 40\nII->I 51\n",
        "x y\n<-1.5 2\n3 4\n",
    ],
)
def test_a_table_with_arrows_in_its_cells_is_no_diagram(write, text):
    assert not holds_graph(Path(write(text)))
