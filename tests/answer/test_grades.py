"""What is said of an answer that was cut short."""

from dataclasses import replace

import pytest

import tasp
from tasp import Status
from tasp.answer.grade import if_truly_zero
from tasp.answer.grades import Grades, unsettled
from tasp.answer.pair import edge_verdict
from tasp.exact.verdicts import Pair
from tests.output.samples import cohorts


@pytest.fixture(scope="module")
def cut():
    """Only one edge is left for each of two pairs, and no cause was asked about."""
    whole = tasp.solve(tasp.Study([["A", "B", "C"]], oracle=["A --> B", "B --> C"]), jobs=1)
    pairs = Pair("A", "B", ("<->",), ("none",)), Pair("A", "C", (), ("none",)), Pair("B", "C", (), ("-->",))
    ancestors = tuple(replace(one, holds="undecided") for one in whole.ancestors)
    return replace(whole, status=Status.PARTIAL, pairs=pairs, ancestors=ancestors)


def test_an_edge_is_open_only_once_a_graph_without_it_was_seen(cut):
    grades = Grades(cut)
    assert edge_verdict(grades, cut.pair("A", "B")).standing == "undecided"
    assert edge_verdict(grades, Pair("A", "B", ("none", "<->"))).standing == "open"


def test_the_last_option_is_proved_and_so_is_the_cause_that_it_states(cut):
    grades = Grades(cut)
    assert (grades.causes["B", "C"], grades.causes["C", "B"]) == ("always", "never")
    assert unsettled(grades.answer) == ([cut.pair("A", "B")], 4)
    assert "B causes C" in str(cut) and "Undecided: 1 pair and 4 causes" in str(cut)


def test_a_complete_answer_is_left_as_it_is():
    whole = tasp.solve(cohorts(), jobs=1)
    assert Grades(whole).answer is whole


def test_the_condition_of_a_denial_has_each_bound():
    assert "(r under 0.2, ratio 0.67 to 1.50, under 0.41 SD)" in if_truly_zero(0.2)
    assert "ratio 0.9980 to 1.0020" in if_truly_zero(0.001)
