"""What is shown as assumed must follow from the tiers and the knowledge with no evidence."""

import doctest
from importlib import import_module
from itertools import permutations

import pytest

import tasp
from tasp import Knowledge, Study
from tasp.answer.assumed import Assumed
from tasp.budget import Budget
from tasp.exact.settings import Settings
from tasp.exact.solve import consensus_of
from tasp.findings.finding import Findings
from tests import reference


def bare(study):
    return consensus_of(study, Settings(), Budget(), Findings(()))


@pytest.mark.parametrize("seed", range(40))
def test_nothing_is_assumed_that_needs_evidence(seed):
    study = reference.random_study(seed, evidence="oracle", knowledge=True)
    assumed, answer = Assumed(study), bare(study)
    for x, y in permutations(study.variables if answer.pairs else (), 2):
        assert assumed.cause(x, y) in (None, answer.causes(x, y))
        assert set(answer.pair(x, y).possible) <= set(assumed.options(x, y))


def test_knowledge_is_chained_with_itself_and_the_tiers():
    knowledge = Knowledge(exogenous=["A"], adjacent=[["A", "B"]], causes=[["B", "C"], ["E", "C"]])
    study = Study([list("ABCDE")], oracle=tasp.ADMG([], "ABCDE"), tiers="C < D", knowledge=knowledge)
    assumed = Assumed(study)
    assert {(x, y): assumed.cause(x, y) or "sometimes" for x, y in permutations("ABCDE", 2)} == {
        (a.x, a.y): a.holds for a in bare(study).ancestors
    }
    assert (assumed.cause("A", "C"), assumed.cause("D", "E")) == ("always", "never")


def test_the_example_in_the_docstring_runs():
    outcome = doctest.testmod(import_module("tasp.answer.assumed"), extraglobs={"tasp": tasp})
    assert outcome.attempted and not outcome.failed
