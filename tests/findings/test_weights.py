import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import Study
from tasp.findings.weights import inseparable_weight, is_faint, separated_weight, stated_weight
from tests.evidence.questions import findings

TIERS = "a < b < c"


def noise():
    """Three columns with no correlation at all, so that the rows have exactly those of their model."""
    drawn = np.random.default_rng(0).standard_normal((1000, 3))
    return np.linalg.qr(drawn - drawn.mean(axis=0))[0].T


def chain(first_link):
    a, for_b, for_c = noise()
    b = first_link * a + for_b
    return pd.DataFrame({"a": a, "b": b, "c": b + for_c})


def test_stronger_evidence_weighs_more():
    assert [inseparable_weight(p, 0.01) for p in (0.005, 1e-4, 1e-6, 1e-9, 0)] == [4, 8, 16, 32, 32]
    assert [separated_weight(p, 0.01) for p in (0.02, 0.5, 1)] == [4, 6, 6]
    assert [stated_weight(p, 0.01) for p in (0, 1e-4, 0.01, 0.05, 0.5)] == [41, 10, 1, 4, 9]


def test_one_member_that_does_little_puts_a_separator_in_doubt():
    assert not is_faint(0.5, [1e-9, 1e-7, None])
    assert is_faint(0.5, [1e-9, 1e-6])


@pytest.mark.parametrize("engine", ["asp", "sat"])
@pytest.mark.parametrize(("first_link", "weight", "holds"), [(0.5, 6, "always"), (0.14, 0, "sometimes")])
def test_a_cause_needs_a_clear_separator(engine, first_link, weight, holds):
    result = tasp.solve(Study(chain(first_link), tiers=TIERS), engine=engine, jobs=1)
    (separated,) = (finding for finding in result.findings if finding.relation == "separated")
    assert (separated.given, separated.weight) == (("b",), weight)
    assert (result.cost, result.dropped, result.pair("a", "c").possible) == (0, (), ("none",))
    assert result.causes("b", "c") == holds


@pytest.mark.parametrize(
    ("effect", "tiers", "weight", "holds"),
    [(0.5, None, 6, "never"), (0.2, None, 0, "sometimes"), (0.2, "a, c < b", 6, "never")],
)
def test_a_collider_must_make_its_causes_dependent(effect, tiers, weight, holds):
    a, for_b, c = noise()
    result = tasp.solve(Study(pd.DataFrame({"a": a, "b": effect * (a + c) + for_b, "c": c}), tiers=tiers))
    assert [f.weight for f in result.findings if f.relation == "separated"] == [weight]
    assert result.causes("b", "c") == holds


def test_the_separators_of_a_function_are_never_in_doubt():
    found = findings(chain(0.5), test=lambda _, x, y, given: 0.5 if given == ["b"] else 0.001)
    assert [f.weight for f in found.items if f.relation == "separated"] == [6]


def test_a_pair_with_a_failed_test_is_only_lightly_inseparable():
    found = findings(chain(0.5), test=lambda _, x, y, given: None if given == ["b"] else 0.0)
    assert {f.x + f.y: f.weight for f in found.items} == {"ab": 32, "ac": 4, "bc": 32}
