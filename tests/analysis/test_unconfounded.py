"""The knowledge `unconfounded`, against a search through all diagrams on four variables."""

from collections import defaultdict
from functools import cache
from itertools import combinations, permutations, product

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import Knowledge, Study
from tasp.analysis.claims import Claim
from tasp.graphs.adjustment import biased
from tasp.graphs.bits import BitGraph, mask_of
from tests import reference
from tests.analysis import definitions
from tests.analysis.test_explain import assert_each_step_follows, assert_minimally_exclude

NAMES = "ABCD"
PAIRS = list(combinations(range(4), 2))


@cache
def diagrams():
    """Every DAG with any hidden common causes, by the edges of its MAG."""
    dags = {
        frozenset(edge for edge, kept in zip(combinations(order, 2), keep, strict=True) if kept)
        for order in permutations(range(4))
        for keep in product((0, 1), repeat=6)
    }
    found = defaultdict(list)
    for dag, hidden in product(dags, reference.subsets(PAIRS)):
        diagram = BitGraph.of(4, dag, hidden)
        found[diagram.projected(15)].append(diagram)
    return {tasp.MAG._from_bits(mag, tuple(NAMES)).edges: behind for mag, behind in found.items()}


def behind(mag, names):
    return [d for d in diagrams()[mag.edges] if not any(d.spouses[NAMES.index(name)] for name in names)]


def with_knowledge(seed):
    study = reference.with_unconfounded(reference.random_study(seed), seed)
    return study, [belief.x for belief in study.beliefs if belief.kind in ("unconfounded", "exogenous")]


def test_such_diagrams_have_just_the_mags_with_no_bidirected_edge_there():
    mags = reference.all_mags(NAMES)
    allowed = [mag for mag in mags if behind(mag, "A")]
    assert allowed == [mag for mag in mags if reference.believes(mag, "unconfounded", "A", "A")]
    assert len(allowed) == 1092


@pytest.mark.parametrize("engine", ["sat", "asp"])
@pytest.mark.parametrize("seed", range(12))
def test_both_engines_give_those_mags(seed, engine):
    study, _ = with_knowledge(seed)
    expected, options = reference.answer(study), {"engine": engine, "jobs": 1}
    document = reference.suggested_part(tasp.solve(study, **options).to_dict())
    assert (document["pairs"], document["ancestors"]) == (expected.pairs, expected.ancestors)
    assert sorted(mag.edges for mag in tasp.mags(study, **options).mags) == expected.mags
    assert (
        sorted((p.edges, refined.edges) for p, refined in tasp.pags(study, **options).pags) == expected.pags
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_set_is_given_just_if_it_is_valid_in_every_diagram(seed):
    study, names = with_knowledge(seed)
    every = [diagram for mag in reference.answer(study).solutions for diagram in behind(mag, names)]
    for x, y in permutations(range(4), 2) if every else ():
        valid = [
            tuple(NAMES[v] for v in given)
            for given in reference.subsets(sorted({0, 1, 2, 3} - {x, y}))
            if not any(biased(diagram, x, y, mask_of(given)) for diagram in every)
        ]
        found = tasp.adjust(study, NAMES[x], NAMES[y], engine=("sat", "asp")[(x + seed) % 2], jobs=1)
        assert list(found.sets) == definitions.minimal(valid)


@pytest.mark.parametrize("engine", ["sat", "asp"])
@pytest.mark.parametrize(("name", "sets"), [("X", (("C",),)), ("Y", (("C",),)), ("C", ())])
def test_either_end_makes_an_edge_safe(name, sets, engine):
    edges = ["C --> X", "C --> Y", "X --> Y"]
    study = Study([["C", "X", "Y"]], oracle=edges, tiers="C < X < Y", knowledge=Knowledge(unconfounded=name))
    assert tasp.adjust(study, "X", "Y", engine=engine).sets == sets
    assert ("U_X_Y" in tasp.MAG(edges).to_dag(unconfounded=[name])) == (not sets)


def test_a_dependence_given_all_earlier_variables_is_explained_as_a_cause():
    statements = [tasp.Statement("B", "D", ("A",), independent=False), tasp.Statement("C", "D", (), False)]
    study = Study([statements], tiers="A < B < C,D", knowledge=Knowledge(unconfounded=["B"]))
    result, mags = tasp.explain(study, Claim("B", "causes", "D", False), jobs=1), reference.all_mags(NAMES)
    assert result.holds and "All that can cause B is given" in str(result.steps[-1].text)
    assert_minimally_exclude(result.reasons, [mag for mag in mags if not mag.causes("B", "D")])
    assert_each_step_follows(result, mags)


def test_a_confounder_that_is_not_given_stands_in_the_way():
    statements = [tasp.Statement("B", "D", ("A",), independent=False), tasp.Statement("C", "D", (), False)]
    study = Study([statements], tiers="A,C < B < D", knowledge=Knowledge(unconfounded=["B"]))
    assert tasp.explain(study, "B causes D", jobs=1).holds is False


@pytest.mark.parametrize("procedure", [tasp.tfci, tasp.tiod])
def test_the_procedures_refuse_it(procedure, load):
    study = load(
        '[datasets.d]\nvariables = ["A", "B"]\n[oracle]\nedges = []\n[knowledge]\nunconfounded = ["A"]'
    )
    with pytest.raises(tasp.InputError, match="A is unconfounded"):
        procedure(study)


def cohort(effect, seed=0, bend=0):
    a, b, u, v, w = np.random.default_rng(seed).normal(size=(5, 3000))
    x = 0.6 * a + 0.6 * b + bend * a**2 + u
    return pd.DataFrame({"a": a, "b": b, "x": x, "m": 0.7 * x + w, "y": effect * x + a + b + bend * a**2 + v})


def firmly(datasets, tiers="a,b < x < m < y"):
    study = Study(datasets, tiers=tiers, knowledge=Knowledge(unconfounded=["x"]))
    return tasp.solve(study, firm=True, jobs=1)


@pytest.mark.parametrize("tiers", ["a,b < x < m < y", "a,b < x,m < y", "a,b,m,x < y"])
def test_an_effect_of_an_unconfounded_variable_becomes_firm(tiers):
    assert firmly([cohort(0.3)], tiers).causes("x", "y") == "always"
    assert tasp.solve(Study([cohort(0.3)], tiers=tiers), firm=True, jobs=1).causes("x", "y") == "sometimes"


@pytest.mark.parametrize("bend", [0, 0.5, 1])
def test_confounding_that_was_measured_makes_no_firm_cause(bend):
    assert firmly([cohort(0, bend=bend)]).causes("x", "y") != "always"


def test_a_confounder_that_each_cohort_lacks_is_named():
    answer = firmly({"one": cohort(0.3).drop(columns="b"), "two": cohort(0.3, 1).drop(columns="a")})
    assert answer.causes("x", "y") == "sometimes"
    assert "one lacks b; two lacks a" in answer.to_dict()["firm"]["shortfalls"][0]
