"""Adjusting and planning from their definitions, over a list of all solutions and with explicit paths."""

from collections import defaultdict
from functools import cache
from itertools import combinations, pairwise

import tasp
from tests.reference import Graph, questions, subsets


def solutions_of(study, case):
    """The solutions of a shared case, which may be too large for the reference. Their number is known."""
    mags = [Graph(mag.nodes, mag.edges) for mag in tasp.mags(study, jobs=1).mags]
    assert len(mags) == case["mags"]
    return mags


def minimal(sets):
    return sorted((s for s in sets if not any(set(t) < set(s) for t in sets)), key=lambda s: (len(s), s))


def paths(mag, start, end):
    def extend(path):
        if path[-1] == end:
            yield path
            return
        for a, _, b in mag.steps:
            if a == path[-1] and b not in path:
                yield from extend((*path, b))

    return list(extend((start,)))


def _collider(mag, a, b, c):
    return mag.edge(a, b)[2] == ">" and mag.edge(c, b)[2] == ">"


def visible(mag, x, y):
    """Zhang (2008): a collider path into x through parents of y, from a node that is not adjacent to y."""
    return any(
        mag.edge(path[-2], x)[2] == ">"
        and all(_collider(mag, a, b, c) and mag.edge(b, y) == "-->" for a, b, c in _triples(path))
        for v in mag.nodes
        if v not in (x, y) and mag.edge(v, y) == "none"
        for path in paths(mag, v, x)
    )


def _triples(path):
    return zip(path, path[1:], path[2:], strict=False)


def valid_sets(mag, x, y, exogenous=False):
    """The sets that meet the generalised adjustment criterion."""
    every = paths(mag, x, y)
    causal = [path for path in every if all(mag.edge(a, b) == "-->" for a, b in pairwise(path))]
    if not exogenous and not all(visible(mag, x, path[1]) for path in causal):
        return set()
    forbidden = {w for path in causal for v in path[1:] for w in (v, *mag.descendants(v))}

    def is_open(path, given):
        return all(
            bool({b, *mag.descendants(b)} & {*given}) if _collider(mag, a, b, c) else b not in given
            for a, b, c in _triples(path)
        )

    others = [path for path in every if path not in causal]
    allowed = [v for v in mag.nodes if v not in (x, y) and v not in forbidden]
    return {given for given in subsets(allowed) if not any(is_open(path, given) for path in others)}


def adjustment_sets(study, mags, x, y):
    exogenous = any(belief.kind == "exogenous" and belief.x == x for belief in study.beliefs)
    common = None
    for mag in mags:
        own = valid_sets(mag, x, y, exogenous)
        if not (common := own if common is None else common & own):
            break
    return minimal(common)


def meets(mag, claim):
    if claim.link == "causes":
        return mag.causes(claim.x, claim.y) != claim.negated
    kinds = {"o->": ("-->", "<->"), "adjacent": ("-->", "<--", "<->")}.get(claim.link, (claim.link,))
    return (mag.edge(claim.x, claim.y) in kinds) != claim.negated


@cache
def _questions(variables):
    return frozenset(questions(variables))


def shown(mag, variables):
    """The separations among some variables."""
    return mag.model & _questions(tuple(variables))


def outcomes(mags, claim, variables):
    """For each outcome of measuring the variables, what its solutions say of the claim."""
    said = defaultdict(set)
    for mag in mags:
        said[shown(mag, variables)].add(meets(mag, claim))
    return list(said.values())


def verdict(mags, claim, variables):
    """Whether the variables settle the claim, whether they can confirm it, and whether they can refute it."""
    said = outcomes(mags, claim, variables)
    settled = {len(values) == 1 for values in said}
    settles = "sometimes" if len(settled) == 2 else "always" if True in settled else "never"
    return settles, {True} in said, {False} in said


def has(mag, finding):
    if finding.relation == "separated":
        return mag.separated(finding.x, finding.y, finding.given)
    return not mag.separable(finding.x, finding.y, finding.scope)


def check_design(design, mags, claim):
    """Assert that all that a design says is true."""
    edges = {mag.edges for mag in mags}
    assert (design.settles, design.can_confirm, design.can_refute) == verdict(mags, claim, design.variables)
    for side, outcome in ((True, design.confirming), (False, design.refuting)):
        if outcome is not None:
            assert all({f.x, f.y, *f.given, *f.scope} <= {*design.variables} for f in outcome.findings)
            left = [mag for mag in mags if all(has(mag, finding) for finding in outcome.findings)]
            assert {meets(mag, claim) for mag in left} == {side}
            assert outcome.example.edges in {mag.edges for mag in left}
    assert (design.twins is None) == (design.settles == "always")
    if design.twins is not None:
        one, other = (Graph(mag.nodes, mag.edges) for mag in design.twins)
        assert {one.edges, other.edges} <= edges
        assert meets(one, claim) and not meets(other, claim)
        assert shown(one, design.variables) == shown(other, design.variables)


def check_search(result, mags, pool, most=99):
    """Assert that a search with equal costs lists the right sets, and the right remedies."""
    claim = result.claim
    verdicts = {variables: verdict(mags, claim, variables) for variables in subsets(pool)}
    sure = minimal([s for s, v in verdicts.items() if v[0] == "always" and len(s) <= most])
    listed = [design.variables for design in result.designs]
    hopeful = {
        s
        for side in (1, 2)
        for s in minimal([s for s, v in verdicts.items() if v[side] and len(s) <= most])[:5]
    }
    assert listed[: len(sure)] == sure
    assert [*map(len, listed[len(sure) :])] == sorted(map(len, hopeful - {*sure})) or len(hopeful) >= 5
    assert hopeful <= {*listed} or len(hopeful) >= 5
    for side in (1, 2):
        sizes = [len(s) for s, v in verdicts.items() if v[side] and len(s) <= most]
        assert min(sizes, default=0) == min((len(s) for s in listed if verdicts[s][side]), default=0)
    for design in result.designs:
        check_design(design, mags, claim)
    assert result.everything.settles == verdicts[tuple(pool)][0]
    orders = {(*r.pairs[0], r.needs_data) for r in result.remedies if r.kind == "tier"}
    assert orders == (set() if result.everything.settles == "always" else set(_orders(result, mags, pool)))
    for remedy in (r for r in result.remedies if r.kind == "experiment"):
        groups = defaultdict(list)
        for mag in mags:
            groups[tuple(mag.causes(*pair) for pair in remedy.pairs)].append(mag)
        assert all(
            verdict(g, claim, pool if remedy.needs_data else ())[0] == "always" for g in groups.values()
        )


def _orders(result, mags, pool):
    tiers = result.study.tiers
    for pair in combinations(result.study.variables, 2):
        for early, late in () if tiers.later(*pair) or tiers.later(*pair[::-1]) else (pair, pair[::-1]):
            if left := [mag for mag in mags if not mag.causes(late, early)]:
                if verdict(left, result.claim, ())[0] == "always":
                    yield early, late, False
                elif verdict(left, result.claim, pool)[0] == "always":
                    yield early, late, True
