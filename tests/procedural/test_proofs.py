"""Each fact, step and lemma of docs/methods/proofs.md, against a list of all MAGs."""

import random
from functools import cache
from itertools import combinations, pairwise, permutations, product

import pytest

from experiments.audit.brute import case_of, classes, respecting, shared_marks, tierings
from experiments.audit.cases import NAMES
from experiments.audit.five import every_design
from experiments.audit.hard import hard_case
from experiments.audit.hunt import PATTERNS, planted
from experiments.audit.tables import HIDDEN_SEPARATOR
from tasp import PAG
from tasp.budget import Budget
from tasp.findings.answers import Answers
from tasp.findings.dsep import possible_d_sep
from tasp.findings.search import SkeletonSearch, colliders
from tasp.graphs import rules
from tasp.graphs.bits import BitGraph, mask_of, members, reachable, union
from tasp.graphs.equivalence import markov_key
from tasp.graphs.marked import MarkedGraph, Orientation, collider
from tasp.graphs.pag import colliders_of, pag_of, without_circles
from tasp.procedural.background import Background, consistent_mag, known_marks
from tasp.procedural.branches import Branch, Choices
from tasp.procedural.evidence import Evidence
from tasp.procedural.tiod import tree_of
from tasp.procedural.tree import Verdict


def every_mag(group):
    """Unpack the members of a class."""
    size = len(group.mag)
    for packed, _ in group.relations:
        dag = BitGraph(tuple(packed >> size * y & (1 << size) - 1 for y in range(size)), (0,) * size)
        yield BitGraph(
            dag.parents, tuple(a ^ b for a, b in zip(group.mag.neighbours, dag.neighbours, strict=True))
        )


@cache
def four():
    return [(group, list(every_mag(group))) for group in classes(4).values()]


@cache
def larger():
    """MAGs of up to eight nodes, with long collider paths and the premises of rare rules."""
    rng = random.Random(0)
    hard = [hard_case(rng, size).mag for size in (5, 6, 7, 8) for _ in range(12)]
    # R8 is needed only where a long chain has a common effect.
    chain = [(0, 2), *pairwise(range(1, 7)), *((v, 7) for v in (0, 1, 2, 3, 5, 6))]
    rare = [planted(pattern, rng)[0] for pattern in PATTERNS for _ in range(6)]
    return [BitGraph.of(8, chain)] * 4 + hard + rare


def some_mags():
    return [mags[-1] for _, mags in four()] + larger()


def subsets(nodes):
    return (
        mask_of(chosen) for k in range(nodes.bit_count() + 1) for chosen in combinations(members(nodes), k)
    )


def separations(mag, scope):
    return {
        (x, y, given)
        for x, y in combinations(members(scope), 2)
        for given in subsets(scope & ~(1 << x | 1 << y))
        if mag.separated(x, y, given)
    }


def respected_tiers(mag, rng):
    drawn = [rng.randrange(3) * rng.randrange(2) for _ in mag.parents]
    return tuple(max(drawn[v] for v in members(above)) for above in mag.ancestors)


def with_extra_nodes(mag, ranks):
    size, cuts = len(mag), sorted(set(ranks))[:-1] * 2
    extra = [(size + w, v) for w, cut in enumerate(cuts) for v in range(size) if ranks[v] > cut]
    return BitGraph.of(size + len(cuts), [*mag.directed_edges(), *extra], mag.bidirected_edges())


def marks(graph, size=None):
    """The arrowheads and tails of a graph or a MAG, among its first nodes."""
    ends = list(permutations(range(size or len(graph)), 2))
    heads = {(">", x, y) for x, y in ends if graph.into[y] >> x & 1}
    return heads | {("-", x, y) for x, y in ends if graph.parents[y] >> x & 1}


def heads(graph):
    return {mark for mark in marks(graph) if mark[0] == ">"}


def v_structures(mag):
    graph = MarkedGraph(mag.neighbours)
    graph.orient(
        Orientation(a, b) for b, into in enumerate(mag.into) for a in members(into) if into & graph.apart(a)
    )
    return graph


def close_r1_to_r4(graph, mag):
    rules.close_locally(graph)
    while graph.orient(rules.r4(graph, colliders_of(mag))):
        rules.close_locally(graph)
    return graph


def decided_triples(mag):
    """Yield the ends and the node in question of each unshielded triple and each discriminating path."""
    paths = [(x, b) for x in range(len(mag)) for b in members(mag.neighbours[x])]
    for path in paths:
        start, *_, b = path
        for c in members(mag.neighbours[b] & ~mask_of(path)):
            collides = bool(mag.into[b] >> path[-2] & mag.into[b] >> c & 1)
            if not mag.neighbours[start] >> c & 1 and not mask_of(path[1:-1]) & ~mag.parents[c]:
                yield (*path, c), collides
            if collides:
                paths.append((*path, c))


def test_f1_a_margin_keeps_separations_and_ancestry():
    for mag in [mag for mag in some_mags() if len(mag) <= 6]:
        scope = mag.everything & ~2
        margin, shown = mag.projected(scope), separations(mag, scope)
        assert margin.is_mag() and separations(margin, scope) == shown
        assert all(margin.ancestors[v] == mag.ancestors[v] & scope for v in members(scope))
        apart = {(x, y) for x, y in combinations(members(scope), 2) if not margin.neighbours[x] >> y & 1}
        assert apart == {(x, y) for x, y, _ in shown}


def test_f2_equivalence_and_the_nodes_that_separators_decide():
    by_skeleton = {}
    for mag in (mag for _, mags in four() for mag in mags[::3]):
        by_skeleton.setdefault(mag.neighbours, []).append((separations(mag, 15), dict(decided_triples(mag))))
    for same in by_skeleton.values():
        for (model, paths), (other, others) in combinations(same[:40], 2):
            assert (model == other) == all(others.get(path, kind) == kind for path, kind in paths.items())
    long = 0
    for mag in some_mags():
        for (start, *inner, c), collides in decided_triples(mag):
            long += len(inner) > 2
            sets = [s for s in subsets(mag.everything & ~(1 << start | 1 << c)) if mag.separated(start, c, s)]
            assert {not given >> inner[-1] & 1 for given in sets} == {collides}
    assert long > 10


def d_sep(mag, x, y):
    above = (mag.ancestors[x] | mag.ancestors[y]) & ~(1 << x)
    passed = reachable(mag.spouses, (mag.children[x] | mag.spouses[x]) & above, above)
    return (mag.neighbours[x] | passed | union(mag.into, passed)) & above & ~(1 << y)


def test_f3_d_sep_separates():
    for mag in some_mags():
        for x, y in permutations(range(len(mag)), 2):
            assert mag.neighbours[x] >> y & 1 or mag.separated(x, y, d_sep(mag, x, y))


def test_f4_the_rules_are_sound_and_complete():
    rng = random.Random(1)
    for group, mags in four():
        exact = shared_marks(group)._marks()
        assert pag_of(mags[0]).key() == exact.key()
        assert heads(close_r1_to_r4(v_structures(mags[0]), mags[0])) == heads(exact)
    for mag in some_mags():
        graph = v_structures(mag)
        graph.orient(
            Orientation(x, y, kind == "-") for kind, x, y in sorted(marks(mag)) if rng.random() < 0.2
        )
        rules.close(graph, colliders_of(mag))
        assert marks(graph) <= marks(mag)


def test_f5_any_dag_without_v_structures_on_the_circles_is_in_the_class():
    for group, mags in four():
        pag = shared_marks(group)._marks()
        circles = [(x, y) for x, y in pag.pairs() if pag.kind(x, y) == "o-o"]
        fixed = [(x, y) for _, x, y in heads(pag) if not pag.into[x] >> y & 1]
        built = 0
        for arcs in product(*(((x, y), (y, x)) for x, y in circles)):
            dag = BitGraph.of(4, arcs)
            if dag.is_acyclic() and not heads(v_structures(dag)):
                built += 1
                assert BitGraph.of(4, [*arcs, *fixed], pag.settled().bidirected_edges()) in mags
        assert built and without_circles(pag) in mags


def test_f6_triples_with_order_tell_the_classes_apart():
    models = [{frozenset(separations(mag, 15)) for mag in mags[::4]} for _, mags in four()]
    assert {*map(len, models)} == {1} and len(set.union(*models)) == len(models)


def test_condition_3_is_needed():
    chain, graph = BitGraph.of(3, [(0, 1), (1, 2)]), MarkedGraph((2, 5, 2))
    graph.orient([Orientation(0, 1)])
    graph.children[1], graph.parents[2] = 4, 2  # b --o c, which no rule can make.
    assert not list(rules.r1(graph)) and not list(rules.r2(graph)) and graph.circles(2)
    assert shared_marks(classes(3)[markov_key(chain)], (0, 1, 1)).edge("B", "C") == "-->"


def test_step_1_the_extra_nodes_give_a_mag():
    rng = random.Random(2)
    assert all(with_extra_nodes(mag, respected_tiers(mag, rng)).is_mag() for mag in some_mags() * 3)


def test_step_2_each_mag_equivalent_to_the_larger_one_is_admissible():
    tried = 0
    for group, ranks in product(classes(3).values(), [(0, 0, 1), (0, 1, 1)]):
        background = Background(ranks)
        for mag in filter(background.holds_in, list(every_mag(group))[:3]):
            plus = with_extra_nodes(mag, ranks)
            apart = frozenset((x, y) for x, y in combinations(range(5), 2) if not plus.neighbours[x] >> y & 1)
            if len(apart) > 2:
                for other in every_mag(classes(5, apart)[markov_key(plus)]):
                    part = BitGraph(
                        *(tuple(v & 7 for v in sets[:3]) for sets in (other.parents, other.spouses))
                    )
                    assert part.is_mag() and background.holds_in(part)
                    assert separations(part, 7) == separations(mag, 7)
                    tried += 1
    assert tried > 200


def test_step_3_no_rule_uses_an_extra_node():
    """At every stage, each rule sets between variables just what it would without the extra nodes."""
    rng, fired = random.Random(3), set()
    for mag in some_mags():
        size, ranks = len(mag), respected_tiers(mag, rng)
        plus = with_extra_nodes(mag, ranks)
        whole, part = v_structures(plus), v_structures(mag)
        part.orient(known_marks(part, Background(ranks)))
        while marks(whole, size) == marks(part):
            for name in ("r1", "r2", "r3", "r4", "r8", "r9", "r10"):
                rule, deciding = getattr(rules, name), name == "r4"
                steps = list(rule(whole, *[colliders_of(plus)] * deciding))
                own = list(rule(part, *[colliders_of(mag)] * deciding))
                assert {step for step in steps if max(step[:2]) < size} == set(own)
                if whole.orient(steps):
                    fired |= {name} if part.orient(own) else set()
                    break
            else:
                break
        assert marks(whole, size) == marks(part)
    assert len(fired) == 7


def test_step_4_any_closed_graph_with_shared_marks_has_them_all():
    rng = random.Random(4)
    total = [ranks for ranks in tierings(4) if None not in ranks]
    cases = [
        (next(filter(Background(ranks).holds_in, mags)), ranks, shared._marks())
        for group, mags in four()
        for ranks in rng.sample(total, 8)
        if (shared := shared_marks(group, ranks)) is not None
    ]
    for mag in larger() * 3:
        ranks = respected_tiers(mag, rng)
        cases.append((mag, ranks, pag_of(with_extra_nodes(mag, ranks))))
    for mag, ranks, shared in cases:
        graph, wanted = v_structures(mag), marks(shared, len(mag))
        graph.orient(known_marks(graph, Background(ranks)))
        graph.orient(Orientation(x, y, kind == "-") for kind, x, y in sorted(wanted) if rng.random() < 0.3)
        assert heads(close_r1_to_r4(graph, mag)) == {mark for mark in wanted if mark[0] == ">"}
        rules.close(graph, colliders_of(mag))
        assert marks(graph) == wanted


def test_theorem_2_with_every_tier_the_first_candidate_decides(monkeypatch):
    monkeypatch.setattr("tasp.procedural.background._both_ways", lambda *_: pytest.fail("a circle was tried"))
    rng = random.Random(5)
    for mag in some_mags():
        background = Background(respected_tiers(mag, rng))
        found = consistent_mag(without_circles(pag_of(mag)), background, Budget())
        assert background.holds_in(found) and markov_key(found) == markov_key(mag)


@cache
def studies():
    """Each is a tree, and the classes that fit, with their MAGs and a solution if they hold one."""
    rng, found = random.Random(6), []
    while len(found) < 40:
        (group, _), design, ranks = rng.choice(four()), rng.choice(every_design(4)), rng.choice(tierings(4))
        if respecting(group, ranks):
            scopes = tuple("".join(NAMES[v] for v in members(scope)) for scope in design)
            tree = tree_of(Evidence(case_of(group, scopes, ranks).study(), Budget()), as_printed=False)
            fitting = [
                (other, mags, next(filter(tree.background.holds_in, mags), None))
                for other, mags in four()
                if all(shown(other.mag, scope) == shown(group.mag, scope) for scope in design)
            ]
            found.append((tree, fitting))
    return found


shown = cache(separations)


@cache
def truths():
    """Larger studies, each with one solution that is known."""
    rng = random.Random(7)
    cases = [HIDDEN_SEPARATOR, *(hard_case(rng, size) for size in (5, 6, 7, 8) for _ in range(20))]
    small = [(tree, solution) for tree, fitting in studies() for _, _, solution in fitting if solution]
    return small + [(tree_of(Evidence(case.study(), Budget()), as_printed=False), case.mag) for case in cases]


def test_lemma_1_the_criteria_say_that_a_mag_fits():
    for tree, fitting in studies():
        assert [group.mag for group, _ in four() if tree.fits(group.mag)] == [g.mag for g, _, _ in fitting]


def test_lemma_2_g_agrees_with_every_mag_that_fits():
    fitting = [(tree, mag) for tree, groups in studies() for _, mags, _ in groups for mag in mags[::5]]
    for tree, mag in fitting + truths():
        g, own = tree.common.graph, v_structures(mag)
        assert all(not near & ~around for near, around in zip(mag.neighbours, g.neighbours, strict=True))
        assert {(">", x, y) for _, x, y in heads(g) if mag.neighbours[x] >> y & 1} <= heads(mag)
        for a, b, c in {*own.unshielded_triples()} - {*tree.common.open_triples(own)}:
            assert mag.into[b] >> a & mag.into[b] >> c & 1 == g.into[b] >> a & g.into[b] >> c & 1


def test_lemma_3_each_edge_that_a_solution_lacks_is_removable():
    for tree, mag in truths():
        assert not tree.kept_for_good(mag)
        into, past = tree.common.passable(as_printed=False), tree.background.past
        for x, y in tree.common.graph.pairs():
            if not mag.neighbours[x] >> y & 1:
                hideout = tree.common.possible_d_sep(x, y, into) & (past[x] | past[y])
                assert mag.separated(x, y, d_sep(mag, x, y) & hideout)


@pytest.mark.parametrize(("dataset", "escapes"), [("ABCD", True), ("ABCDF", False)])
def test_an_isolated_variable_closes_the_loophole_of_a_strict_inclusion(dataset, escapes):
    case = HIDDEN_SEPARATOR._replace(datasets=(dataset, *HIDDEN_SEPARATOR.datasets[1:]), tiers=())
    tree = tree_of(Evidence(case.study(), Budget()), as_printed=True)
    g, scope = tree.common.graph, tree.common.margins[0].scope
    looked_at = 3 | g.neighbours[0] | tree.common.possible_d_sep(0, 1, g.into)
    assert tree.kept_for_good(case.mag) == [(0, 1)]
    assert (looked_at == scope) == escapes and not looked_at & ~scope


def test_lemma_4_and_completeness_the_branch_of_a_solution_gives_its_pag():
    for tree, mag in truths():
        leaf = tree.follow(Branch(mag.neighbours, mag.into))
        assert leaf.verdict is Verdict.PASSES and markov_key(leaf.mag) == markov_key(mag)
        assert heads(leaf.graph) == heads(pag_of(mag)) and tree.pag(leaf).key() == pag_of(mag).key()


def test_lemma_5_possible_d_sep_holds_a_separator_after_the_sets_of_neighbours():
    rng, survivors = random.Random(8), 0
    for mag in [*some_mags(), HIDDEN_SEPARATOR.mag, HIDDEN_SEPARATOR.mag]:
        ranks = [rng.choice((rank, rank, None)) for rank in respected_tiers(mag, rng)]
        answers = Answers(lambda asked, mag=mag: [float(mag.separated(*question)) for question in asked], 0.5)
        search = SkeletonSearch(answers, mag.everything, ranks, Budget())
        search._try_neighbours()
        graph, past = MarkedGraph(search.neighbours), search.past
        graph.orient(
            mark for t in colliders(graph.neighbours, search.separators, past) for mark in collider(*t)
        )
        for x, y in graph.pairs():
            if not mag.neighbours[x] >> y & 1:
                survivors += 1
                hideout = possible_d_sep(graph.neighbours, graph.into, x, y) & (past[x] | past[y])
                assert mag.separated(x, y, d_sep(mag, x, y) & hideout)
        assert tuple(search.run().neighbours) == mag.neighbours
    assert survivors > 3


def test_soundness_and_the_corollary_each_branch_that_passes_is_that_of_its_class():
    for tree, fitting in studies():
        leaves = [leaf for leaf in tree.leaves(Choices()) if leaf.verdict is Verdict.PASSES]
        exact = {
            shared_marks(group): shared_marks(group, tree.background.ranks) for group, _, s in fitting if s
        }
        assert len(leaves) == len(exact)
        for leaf in leaves:
            assert tree.follow(Branch(leaf.mag.neighbours, leaf.mag.into)).graph.key() == leaf.graph.key()
            pag = tree.pag(leaf)
            full, shared = marks(tree.refined(pag, leaf)), marks(exact[PAG._from_marks(pag, "ABCD")]._marks())
            assert full <= shared if None in tree.background.ranks else full == shared
