"""A search on purpose for a mark that the tiers force and the full procedures leave open.

Each MAG is grown around the premises of one of the further rules of Venkateswaran and Perkovic
(arXiv 2407.07338). A circle counts as right only when two MAGs are found that differ there, each
checked against the definitions. As a control, the planted marks are given as knowledge in place of
tiers: there the rules are known to be incomplete, so the search must find open marks.
"""

import random
from collections.abc import Iterator
from itertools import combinations

import tasp
from experiments.audit.cases import NAMES, Case, cut, edges_of
from experiments.audit.claims import UNTIERED
from tasp import MAG
from tasp.budget import Budget
from tasp.graphs.bits import BitGraph, members
from tasp.graphs.marked import MarkedGraph, Orientation
from tasp.graphs.pag import colliders_of, pag_of
from tasp.procedural.background import Background, consistent_mag, refine

# `*` is any mark, and `/` joins a pair that must not be adjacent. Other pairs are drawn at random.
PATTERNS = {
    "R11": "A*-*B A*-*C A*-*D B*->C C-->D B/D",
    "R12": "A*-*B B*-*C A/C C-->D D<->A",
    "R12, longer": "A*-*B B*-*C C*-*D A/C B/D D-->E E<->A",
    "R13": "A*-*B A<->C A<->D E*->C F*->D E*-*F B*-*E B*-*F A/E A/F C/F D/E B*->C B*->D C*-*D",
    "revised R4": "A*->B B*->C C*->D D*-*E A*-*C B-->E C-->E A/E",
    "revised R4, longer": "A*->B B*->C C*-*D D*-*E E*-*F B*-*D B-->F C-->F D-->F A/F",
}
_KINDS = {"*-*": ("-->", "<--", "<->"), "*->": ("-->", "<->"), "-->": ("-->",), "<->": ("<->",), "/": ()}


def planted(pattern: str, rng: random.Random) -> tuple[BitGraph, tuple[Orientation, ...]]:
    """Return a MAG of at most eight nodes that holds the pattern, and the marks that the pattern names."""
    fixed = {(NAMES.index(item[0]), NAMES.index(item[-1])): item[1:-1] for item in PATTERNS[pattern].split()}
    marks = [Orientation(x, y, kind == "-->") for (x, y), kind in fixed.items() if kind.endswith(">")]
    marks += [Orientation(y, x) for (x, y), kind in fixed.items() if kind == "<->"]
    size = min(8, max(map(max, fixed)) + rng.randint(1, 3))
    free = [(x, y) for x, y in combinations(range(size), 2) if (x, y) not in fixed and (y, x) not in fixed]
    while True:
        density = rng.uniform(0.2, 0.9)
        wanted = [(pair, _KINDS[kind]) for pair, kind in fixed.items() if kind != "/"]
        wanted += [(pair, _KINDS["*-*"]) for pair in free if rng.random() < density]
        mag = _ancestral(size, sorted(wanted, key=lambda entry: len(entry[1])), rng)
        if mag is not None and mag.is_mag():
            return mag, tuple(marks)


def _ancestral(
    size: int, wanted: list[tuple[tuple[int, int], tuple[str, ...]]], rng: random.Random
) -> BitGraph | None:
    """Add the edges one by one, each of a random kind that keeps the graph ancestral.

    Directed edges are preferred, since they make fewer v-structures and so leave more circles.
    """
    graph = BitGraph.of(size, ())
    for (x, y), kinds in wanted:
        for kind in sorted(kinds, key=lambda kind: rng.random() * (3 if kind == "<->" else 1)):
            arc = {"-->": [(x, y)], "<--": [(y, x)]}.get(kind, [])
            grown = BitGraph.of(
                size, [*graph.directed_edges(), *arc], [*graph.bidirected_edges(), *[(x, y)] * (not arc)]
            )
            if grown.is_ancestral():
                graph = grown
                break
        else:
            return None
    return graph


def every_circle_is_open(graph: MarkedGraph, mag: BitGraph, background: Background, budget: Budget) -> bool:
    """Tell whether, at each circle, two MAGs differ that are equivalent to `mag` and meet the background."""
    witnesses = [mag]
    for x in range(len(mag)):
        for y in members(graph.circles(x)):
            if len({witness.parents[y] >> x & 1 for witness in witnesses}) == 1:
                other = Orientation(y, x) if mag.parents[y] >> x & 1 else Orientation(x, y, directed=True)
                witness = consistent_mag(
                    mag, Background(background.ranks, (*background.marks, other)), budget
                )
                if witness is None:
                    return False
                witnesses.append(witness)
    return True


def _refined(mag: BitGraph, background: Background) -> MarkedGraph:
    """Lines 67-72 of tIOD, on the class of `mag`."""
    graph = pag_of(mag)
    refine(graph, background, colliders_of(mag))
    return graph


def _tiers_of(mag: BitGraph, rng: random.Random, untiered: float) -> tuple[str, ...]:
    """Draw tiers that the MAG respects: a node goes where its latest ancestor falls."""
    times = [rng.random() for _ in mag.ancestors]
    places = [(max(times[v] for v in members(above)), above.bit_count()) for above in mag.ancestors]
    return cut([NAMES[v] for v in sorted(range(len(mag)), key=places.__getitem__)], rng, untiered)


def hunt(pattern: str, rng: random.Random, budget: Budget) -> Iterator[tuple[Case, dict[str, bool]]]:
    """Try one planted MAG as the control, with three tierings, and with one that leaves variables out."""
    mag, marks = planted(pattern, rng)
    names = NAMES[: len(mag)]
    oracle = Case(edges_of(MAG._from_bits(mag, names)), (names,), ())
    control = Background((None,) * len(mag), marks)
    yield oracle, {"control": every_circle_is_open(_refined(mag, control), mag, control, budget)}
    for untiered in (0, 0, 0, 0.4):
        case = oracle._replace(tiers=_tiers_of(mag, rng, untiered))
        background, suffix = case.background, UNTIERED * case.untiered
        of_tiod, of_tfci = _refined(mag, background), tasp.tfci(case.study()).graphs[0]._marks()
        tiod_is = tfci_is = every_circle_is_open(of_tiod, mag, background, budget)
        if of_tfci.key() != of_tiod.key():
            tfci_is = every_circle_is_open(of_tfci, mag, background, budget)
        yield case, {f"full-tiod-complete{suffix}": tiod_is, f"full-tfci-complete{suffix}": tfci_is}
