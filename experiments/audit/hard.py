"""Random studies that favour what breaks a proof about tIOD.

Their graphs have many hidden confounders, and long inducing, discriminating and uncovered paths and chains.
Their datasets leave many triples that no dataset holds.
"""

import random
from collections.abc import Iterator
from itertools import combinations, pairwise

from experiments.audit.cases import NAMES, Case, cut, edges_of
from tasp import ADMG
from tasp.graphs.bits import BitGraph, mask_of, members

Arc = tuple[str, str, str]

_MOST_PATCHES = 12


def hard_case(rng: random.Random, size: int) -> Case:
    """Draw a graph around some planted paths, datasets for it, and tiers that it respects."""
    order = rng.sample(NAMES[:size], size)
    arcs: list[Arc] = []
    unused = set(order)
    while len(unused) >= 5:
        chosen = rng.sample(sorted(unused), min(len(unused), rng.randint(5, 8)))
        unused -= set(chosen)
        arcs += rng.choice((_inducing, _discriminating, _uncovered, _chain, _dense))(
            sorted(chosen, key=order.index), rng
        )
    degree, confounding = rng.choice((0, 0.5, 1, 1.5)), rng.uniform(0.2, 0.8)
    arcs += [
        (x, "<->" if rng.random() < confounding else "-->", y)
        for x, y in combinations(order, 2)
        if rng.random() < degree / (size + 3) * (3 if unused & {x, y} else 1)
    ]
    mag = ADMG(arcs, order).to_mag()
    scopes = set(rng.choice((_lacking, _lacking, _cohorts, _patchwork, _patchwork))(mag._bits, order, rng))
    # A variable that no dataset has is measured with one other.
    for lost in sorted(set(order) - {v for scope in scopes for v in scope}):
        scopes.add(frozenset((lost, rng.choice([v for v in order if v != lost]))))
    datasets = sorted(
        "".join(sorted(scope)) for scope in scopes if not any(scope < other for other in scopes)
    )
    if len(datasets) == 1:
        return hard_case(rng, size)
    return Case(edges_of(mag), tuple(datasets), cut(order, rng) if rng.random() < 0.85 else (NAMES[:size],))


def _inducing(nodes: list[str], rng: random.Random) -> Iterator[Arc]:
    """A path between the last two nodes that is inducing if the first, its one noncollider, is hidden."""
    fork, *inner, x, y = nodes
    rng.shuffle(inner)
    half = rng.randint(1, len(inner) - 1)
    for side, end, other in ((inner[:half], x, y), (inner[half:], y, x)):
        yield fork, "-->", side[0]
        yield from ((a, "<->", b) for a, b in pairwise([*side, end]))
        yield from ((collider, "-->", other) for collider in side)


def _discriminating(nodes: list[str], rng: random.Random) -> Iterator[Arc]:
    """A discriminating path through all the nodes."""
    start, *inner, last = nodes
    rng.shuffle(inner)
    yield start, rng.choice(("-->", "<->")), inner[0]
    yield from ((a, "<->", b) for a, b in pairwise(inner))
    yield from ((collider, "-->", last) for collider in inner[:-1])
    yield inner[-1], rng.choice(("-->", "<->")), last


def _uncovered(nodes: list[str], rng: random.Random) -> Iterator[Arc]:
    """Two directed paths from the first node to the last, and at times an edge between those two."""
    first, *inner, last = nodes
    left = set(rng.sample(inner, rng.randint(1, len(inner) - 1)))
    for side in ([v for v in inner if v in left], [v for v in inner if v not in left]):
        yield from ((a, "-->", b) for a, b in pairwise([first, *side, last]))
    if rng.random() < 0.5:
        yield first, "-->", last


def _chain(nodes: list[str], rng: random.Random) -> Iterator[Arc]:
    """A v-structure that directs a long chain, and a common effect of all its nodes but one."""
    first, *chain, last = nodes
    yield first, "-->", chain[1]
    yield from ((a, "-->", b) for a, b in pairwise(chain))
    spared = rng.choice(chain)
    yield from ((cause, "-->", last) for cause in (first, *chain) if cause != spared)


def _dense(nodes: list[str], rng: random.Random) -> Iterator[Arc]:
    """Many triangles, with few or with many hidden confounders."""
    confounding = rng.choice((0.1, 0.6))
    for x, y in combinations(nodes, 2):
        if rng.random() < 3 / len(nodes):
            yield x, "<->" if rng.random() < confounding else "-->", y


def _lacking(mag: BitGraph, order: list[str], rng: random.Random) -> Iterator[frozenset[str]]:
    """Two to four datasets that each lack a few variables."""
    for _ in range(rng.randint(2, 4)):
        yield frozenset(order) - set(rng.sample(order, rng.randint(1, 1 + len(order) // 6)))


def _cohorts(mag: BitGraph, order: list[str], rng: random.Random) -> Iterator[frozenset[str]]:
    """Three datasets that each follow three fifths of the causal order."""
    width = round(0.6 * len(order))
    for start in (0, (len(order) - width) // 2, len(order) - width):
        yield frozenset(order[start : start + width])


def _patchwork(mag: BitGraph, order: list[str], rng: random.Random) -> Iterator[frozenset[str]]:
    """Small datasets: a pair that is not adjacent, with a minimal separator or else with its neighbours.

    Many variables need cohorts as well. So few patches would leave nearly every graph a solution.
    """
    if len(order) > _MOST_PATCHES:
        yield from _cohorts(mag, order, rng)
    apart = [(x, y) for x, y in combinations(range(len(mag)), 2) if not mag.neighbours[x] >> y & 1]
    for x, y in rng.sample(apart, min(len(apart), _MOST_PATCHES)):
        around, separator = mag.neighbours[x] | mag.neighbours[y], mag.separator(x, y) or 0
        # A separator beyond the neighbours is what line 34 must foresee, so mostly it stays unmeasured.
        others = around if rng.random() < (0.8 if separator & ~around else 0.15) else separator
        yield frozenset(NAMES[v] for v in members(mask_of((x, y)) | others))
