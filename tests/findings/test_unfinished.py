"""Searches that cannot try every set: under a cap, and in a cohort with one value of a variable."""

import random
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import ADMG, Study
from tasp.budget import Budget
from tasp.findings.answers import Answers
from tasp.findings.search import SkeletonSearch
from tests.evidence.questions import findings, p_value


@pytest.mark.parametrize("most", [0, 1, 2, 3])
def test_a_capped_search_calls_no_separable_pair_inseparable(most):
    unfinished = finished = 0
    for rng in map(random.Random, range(150)):
        names = rng.sample("ABCDEFGH", 8)
        edges = [
            (x, kind, y) for x, y in combinations(names, 2) for kind in ("-->", "<->") if rng.random() < 0.17
        ]
        bits = ADMG(edges, names)._bits
        answers = Answers(lambda asked, bits=bits: [float(bits.separated(*q)) for q in asked], 0.5, most)
        search = SkeletonSearch(answers, 255, [None] * 8, Budget()).run()
        assert max(given.bit_count() for _, _, given in answers.known) <= most
        assert all(bits.inseparable(x, y, 255) for x, y in set(search.edges()) - search.unfinished)
        unfinished += sum(not bits.inseparable(x, y, 255) for x, y in search.unfinished)
        finished += len(search.edges()) - len(search.unfinished)
    assert finished and (unfinished or most == 3)


def test_a_cap_leaves_an_edge_open_and_the_answer_says_so():
    a, b, e, f = np.random.default_rng(0).normal(size=(4, 2000))
    frame = pd.DataFrame({"a": a, "b": b, "x": a + b + e, "y": a + b + f})
    capped, free = (tasp.solve(Study(frame, tiers="a,b < x < y", max_given=k), jobs=1) for k in (1, None))
    assert (free.pair("x", "y").possible, "none" in capped.pair("x", "y").possible) == (("none",), True)
    assert any("max_given = 1" in note and "x & y" in note for note in capped.notes)
    assert (capped.to_dict()["max_given"], "given at most 1 variable" in str(capped)) == (1, True)
    assert findings(frame, max_given=2).items == findings(frame).items


def cohort(rng, share_male):
    male = rng.random(300) < share_male
    height, blood = 1.8 * male + rng.normal(size=(2, 300))
    return pd.DataFrame({"sex": np.where(male, "m", "f"), "height": height, "blood": blood})


def test_a_cohort_of_women_answers_only_given_sex():
    rng = np.random.default_rng(0)
    datasets = {"a": cohort(rng, 0.5)[["sex", "height"]], "b": cohort(rng, 0.5)[["sex", "blood"]]}
    women = datasets["women"] = cohort(rng, 0).assign(weight=lambda f: f.height + rng.normal(size=300))
    assert p_value(datasets, "blood", "height") is None
    assert p_value(datasets, "blood", "height", ["sex"]) == p_value(women, "blood", "height")
    own = {(f.x, f.y): f for f in findings(datasets).items if f.datasets == ("women",)}
    assert (own["blood", "height"].relation, own["height", "weight"].relation) == ("separated", "connected")
    assert all("sex" in finding.given for finding in own.values())
    result = tasp.solve(Study(datasets, tiers="sex < height,blood,weight"), jobs=1)
    assert result.cost == 0
    assert {a.holds for a in result.ancestors if a.x == "sex" and a.y != "weight"} <= {"sometimes", "always"}
    assert not [finding for finding in findings(datasets, max_given=0).items if "women" in finding.datasets]


def test_no_firm_finding_passes_the_cap():
    a, b, e, f = np.random.default_rng(0).normal(size=(4, 3000))
    frame = pd.DataFrame({"a": a, "b": b, "x": a + b + e, "y": a + b + f})
    firm = tasp.solve(Study(frame, tiers="a,b < x < y", max_given=1), jobs=1, firm=True)
    assert firm.findings and all(len(finding.given) <= 1 for finding in firm.findings)
    assert "none" in firm.pair("x", "y").possible
