"""`refine` against its definition: a search through all MAGs, and through all separations."""

import random
from itertools import combinations

import pytest

import tasp
from tasp import ADMG, Knowledge, Statement, Study, refine
from tests import reference
from tests.analysis.definitions import solutions_of, valid_sets
from tests.conftest import shared_cases
from tests.reference import Graph, subsets

CASES = shared_cases("exact.jsonl")


def random_diagram(rng, variables):
    """It may leave out a variable, and have a latent node and both kinds of edge."""
    named = rng.sample(variables, len(variables) - (len(variables) > 3 and rng.random() < 0.3))
    order = rng.sample([*named, "U"], len(named) + 1)
    edges = [(x, "-->", y) for x, y in combinations(order, 2) if rng.random() < 0.35]
    edges += [(x, "<->", y) for x, y in combinations(named, 2) if rng.random() < 0.08]
    return Graph(order, edges)


def drawn_edge(diagram, x, y):
    named = [v for v in diagram.nodes if v != "U"]
    if x not in named or y not in named:
        return None
    if diagram.separable(x, y, named):
        return "none"
    return "-->" if diagram.causes(x, y) else "<--" if diagram.causes(y, x) else "<->"


def compare(study, solutions, seed, engine):
    rng = random.Random(seed)
    diagrams = [random_diagram(rng, study.variables) for _ in range(rng.randint(1, 3))]
    result = refine(study, [ADMG(d.edges, d.nodes) for d in diagrams], engine=engine, jobs=1)
    found = result.to_dict()
    if not solutions:
        assert found["status"] == "inconsistent"
        return
    pairs = list(combinations(study.variables, 2))
    drawn = {pair: [drawn_edge(diagram, *pair) for diagram in diagrams] for pair in pairs}
    distances = [
        sum(edge not in (None, mag.edge(*pair)) for pair in pairs for edge in drawn[pair])
        for mag in solutions
    ]
    closest = [mag for mag, distance in zip(solutions, distances, strict=True) if distance == min(distances)]
    wanted = reference.Answer(study.variables, closest, 0).pairs
    assert (found["status"], found["distance"]) == ("complete", min(distances))
    assert found["pairs"] == [pair | {"drawn": drawn[pair["x"], pair["y"]]} for pair in wanted]
    assert found["fits"] == (
        not any(
            claim.relation == "connected"
            and {claim.x, claim.y, *claim.given} <= {*diagram.nodes}
            and diagram.separated(claim.x, claim.y, claim.given)
            for claim in reference.claims_of(study)
            for diagram in diagrams
        )
    )
    if result.mended.variables == study.variables:
        assert result.mended.mag.edges in [mag.edges for mag in closest]
    assert not result.unmended


@pytest.mark.parametrize("case", CASES)
def test_the_shared_cases_equal_a_search_through_all_mags(case, load):
    study = load(case["study"])
    compare(study, solutions_of(study, case), case["name"], "sat" if case["mags"] % 4 else "asp")


@pytest.mark.parametrize("seed", range(16))
def test_oracles_statements_and_knowledge_equal_a_search_through_all_mags(seed):
    study = reference.random_study(seed, evidence=("oracle", "statements")[seed % 2])
    compare(study, reference.answer(study).solutions, seed, ("sat", "asp")[seed // 2 % 2])


@pytest.mark.parametrize("seed", range(20))
def test_a_set_survives_just_if_it_is_valid_in_every_closest_solution(seed):
    rng, names = random.Random(seed), list("ABCDE")
    truth, drawn = ([f"{x} --> {y}" for x, y in combinations(names, 2) if rng.random() < 0.6] for _ in "12")
    study = Study([names], oracle=ADMG(truth, names), tiers="A,B < C < D,E")
    text = f"dag {{ A B C [exposure] D E [outcome] ; {' ; '.join(drawn)} }}"
    result, diagram = refine(study, text, jobs=1), Graph(names, ADMG(drawn).edges)
    mags = [Graph(mag.nodes, mag.edges) for mag in tasp.mags(study, jobs=1).mags]
    away = [sum(mag.edge(*pair) != diagram.edge(*pair) for pair in combinations(names, 2)) for mag in mags]
    valid = [valid_sets(m, "C", "E", True) for m, d in zip(mags, away, strict=True) if d == min(away)]
    (survival,) = result.adjustment
    own = valid_sets(diagram, "C", "E", True)
    assert set(survival.sets) == {s for s in own if not any(t in own for t in subsets(s)[:-1])}
    assert [flaw is None for flaw in survival.flaws] == [all(s in v for v in valid) for s in survival.sets]
    if survival.flaws[0]:
        safe = set.intersection(*valid)
        assert survival.instead in safe if safe else survival.instead is None


def chain(**options):
    return Study([["X", "M", "Y"]], oracle=["X --> M", "M --> Y", "X --> Y"], tiers="X < M < Y", **options)


@pytest.mark.parametrize("engine", ["sat", "asp"])
def test_a_new_arrow_out_of_the_exposure_may_be_a_hidden_cause(engine):
    diagram = "dag { X [exposure] Y [outcome] X -> M -> Y }"
    result = refine(chain(), diagram, engine=engine)
    assert [(c.x, c.to, c.y, c.always, c.or_hidden) for c in result.changes] == [
        ("X", ("-->",), "Y", True, True)
    ]
    assert result.adjustment[0].confounded_with == ("Y",)
    assert not result.adjustment[0].survives
    assumed = refine(chain(knowledge=Knowledge(unconfounded=["X"])), diagram)
    assert assumed.adjustment[0].survives
    assert not assumed.changes[0].or_hidden


def test_a_mend_may_join_a_pair_that_was_never_measured_together():
    study = Study([["A", "B"], ["B", "C"], ["A", "D"]], oracle=["A --> B", "B --> C", "B --> D"])
    result = refine(study, "dag { A -> B -> C ; D }")
    assert {(c.x, c.y) for c in result.changes} >= {("A", "D"), ("B", "D")}
    assert {c.reason for c in result.changes} == {"A and D: dependent in data3"}
    assert result.untestable(result.diagrams[0]) == [("A", "C"), ("B", "D"), ("C", "D")]


def test_what_goes_against_the_tiers_or_the_knowledge_is_named_and_mended():
    result = refine(
        chain(knowledge=Knowledge(unconfounded=["X"])), "dag { X -> {M Y} ; Y -> M ; X <- U -> Y }"
    )
    assert [text for _, text in result.against] == [
        "Y --> M leads back in time, from 'tier 3' to 'tier 2'.",
        "X shares a hidden cause with Y, but by the knowledge X is unconfounded.",
    ]
    assert result.fits
    assert [(c.x, c.y, c.ground) for c in result.changes] == [("M", "Y", "knowledge")]
    assert not refine(result.study, result.mended.graph).against


def test_an_arrow_with_no_effect_is_no_contradiction():
    study = Study([["X", "M", "Y"]], oracle=["X --> M", "M --> Y"])
    result = refine(study, "dag { X -> M -> Y <- X }")
    assert (result.fits, result.distance, [str(idle.edge) for idle in result.idle]) == (True, 1, ["X --> Y"])


def test_a_trial_is_compared_with_the_diagram_without_the_arrows_into_the_treatment(load):
    study = load(
        '[datasets.trial]\nvariables = ["X", "Y"]\nrandomised = ["X"]\n'
        '[datasets.cohort]\nvariables = ["C", "X", "Y"]\n'
        '[oracle]\nedges = ["C --> X", "C --> Y", "X --> Y"]\n'
    )
    assert refine(study, "dag { X <- C -> Y <- X }").fits
    result = refine(study, "dag { X <- C -> Y <-> X }")
    assert [(c.x, c.y, c.given, c.randomised) for c in result.contradictions] == [("X", "Y", (), ("X",))]
    assert result.mended.graph.edge("X", "Y") == "-->"
    assert refine(study, result.mended.graph).fits


def test_stated_p_values_allow_for_the_number_of_tests():
    statements = [Statement("A", y, p=p) for y, p in (("B", 0.001), ("C", 0.008), ("D", 0.5))]
    result = refine(Study({"paper": statements}), "dag { A B C D }")
    assert [(c.y, c.verdict, c.adjusted_p) for c in result.tests] == [
        ("B", "contradicted", 0.003),
        ("C", "inconclusive", 0.016),
        ("D", "inconclusive", 0.5),
    ]


def test_differences_are_decided_by_the_data_by_the_tiers_or_not_at_all():
    study = Study([["A", "B", "C"]], oracle=["A --> B", "B --> C"], tiers="A < B,C")
    result = refine(
        study, {"ann": "dag { A -> B -> C }", "bo": "dag { C <- A <- B }", "cy": "dag { A <-> B }"}
    )
    assert [(d.x, d.y, d.objections, d.favours) for d in result.differences] == [
        ("A", "B", (None, "the tiers", None), ("ann", "cy")),
        ("A", "C", (None, "the data", None), ("ann",)),
        ("B", "C", (None, "the data", None), ("ann",)),
    ]
    (open_,) = refine(study, "dag { A -> B }", "dag { A <-> B }").differences
    assert open_.favours == ()


def test_a_left_out_variable_shortens_the_distance_but_not_the_mend():
    study = Study([["X", "M", "Y"]], oracle=["X --> M", "M --> Y"], tiers="X < M < Y")
    result = refine(study, "dag { X Y }")
    assert (result.fits, result.distance, result.fewest) == (False, 0, 1)
    assert result.mended.graph == ADMG(["X --> Y"])


def test_a_turned_arrow_is_put_down_to_the_contradiction_that_it_mends():
    result = refine(Study([["A", "B", "C"]], oracle=["A --> B", "B --> C"]), "A -> B <- C")
    assert [(c.x, c.y, c.always, c.reason) for c in result.changes] == [
        (*pair, False, "A and C: dependent in data1") for pair in ("AB", "BC")
    ]
