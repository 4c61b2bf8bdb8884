import random
from itertools import product

import pytest

import tasp
from experiments.audit.cases import random_case
from experiments.audit.tables import EXAMPLE_2, EXAMPLE_3, HIDDEN_SEPARATOR
from tasp import PAG
from tasp.budget import Budget
from tasp.graphs.bits import BitGraph, members
from tasp.procedural import walk
from tasp.procedural.branches import Branch
from tasp.procedural.candidates import subsets
from tasp.procedural.evidence import Evidence
from tasp.procedural.tiod import tree_of
from tasp.procedural.tree import Verdict
from tests.procedural.test_tiod import STAR


def tree_for(case, as_printed=False):
    return tree_of(Evidence(case.study(), Budget()), as_printed)


def every_pattern(tree):
    """Each skeleton, with each way to put arrowheads on it."""
    pairs = list(tree.common.graph.pairs())
    size = len(tree.common.graph)
    for removed in subsets(tree.removable):
        around = BitGraph.of(size, (), [pair for pair in pairs if pair not in removed]).spouses
        heads = [[sum(1 << v for v in chosen) for chosen in subsets(list(members(near)))] for near in around]
        yield from (Branch(around, into) for into in product(*heads))


@pytest.mark.parametrize(("case", "as_printed"), [(EXAMPLE_2, False), (STAR, False), (STAR, True)])
def test_following_every_branch_gives_what_tiod_gives(case, as_printed):
    tree, found, starts = tree_for(case, as_printed), {}, set()
    for branch in every_pattern(tree):
        leaf = tree.follow(branch)
        starts.add(tuple(branch.taken[:2]))
        if leaf and leaf.verdict is Verdict.PASSES:
            found[tuple(branch.taken)] = leaf
    whole = tasp.tiod(case.study(), as_printed=as_printed)
    graphs = [PAG._from_marks(tree.refined(tree.pag(leaf), leaf), "ABCD") for leaf in found.values()]
    assert len(graphs) == len(whole.graphs) and set(graphs) == set(whole.graphs)
    assert len(starts) == whole.visited


@pytest.mark.parametrize("case", [EXAMPLE_3, HIDDEN_SEPARATOR])
def test_the_size_of_a_tree_is_counted_exactly(case):
    visited, tree = tasp.tiod(case.study()).visited, tree_for(case)
    assert tree.visits_over(visited - 1) and not tree.visits_over(visited)


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_changing_choices_reaches_every_graph_of_tiod(seed, monkeypatch):
    monkeypatch.setattr(walk, "_WHOLE", 0)
    case = random_case(random.Random(seed), 4, overlapping=True)._replace(tiers=()) if seed else EXAMPLE_3
    tree, whole = tree_for(case), tasp.tiod(case.study(), simple=True).graphs
    sample = walk.Walk(tree, len(whole), random.Random(0))
    sample.run([case.mag])
    reached = {PAG._from_marks(tree.pag(leaf), "ABCD") for leaf in sample.passed}
    assert len(reached) == len(sample.passed) and reached == (set(whole) if len(whole) > 1 else set())
