"""Every study of a design, up to relabelling, with its answer from a list of all MAGs.

No orientation rule and no solver takes part. A relation is one integer, with the bit `size * y + x`
for the pair (x, y).
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from itertools import combinations, permutations, product
from operator import and_, or_, xor
from typing import NamedTuple

from experiments.audit.cases import NAMES, Answer, Case, edges_of
from tasp import MAG, PAG
from tasp.graphs.bits import BitGraph, mask_of
from tasp.graphs.equivalence import MarkovKey, markov_key

Ranks = tuple[int | None, ...]


class Members(NamedTuple):
    """A Markov class: one of its MAGs, and the parents and the ancestors of each."""

    mag: BitGraph
    relations: list[tuple[int, int]]


def _packed(sets: Sequence[int]) -> int:
    return sum(nodes << len(sets) * y for y, nodes in enumerate(sets))


@cache
def classes(size: int, apart: frozenset[tuple[int, int]] = frozenset()) -> dict[MarkovKey, Members]:
    """Group all MAGs that join none of the pairs `apart`.

    Each is a DAG with <-> between some nodes of which neither causes the other.
    """
    found: dict[MarkovKey, Members] = {}
    pairs = [pair for pair in combinations(range(size), 2) if pair not in apart]
    for arcs in product(*([None, (x, y), (y, x)] for x, y in pairs)):
        dag = BitGraph.of(size, filter(None, arcs))
        if not dag.is_acyclic():
            continue
        relations = _packed(dag.parents), _packed(dag.ancestors)
        free = [(x, y) for x, y in pairs if not (dag.ancestors[x] >> y | dag.ancestors[y] >> x) & 1]
        for chosen in product(*([None, pair] for pair in free)):
            mag = BitGraph.of(size, filter(None, arcs), filter(None, chosen))
            if mag.is_mag():
                found.setdefault(markov_key(mag), Members(mag, [])).relations.append(relations)
    return found


def respecting(members: Members, ranks: Ranks) -> list[int]:
    """Return the parents of each member in which nothing is an ancestor of an earlier node."""
    size, tiered = len(members.mag), [(node, rank) for node, rank in enumerate(ranks) if rank is not None]
    backwards = sum(1 << size * y + x for (x, late), (y, early) in permutations(tiered, 2) if late > early)
    return [parents for parents, ancestors in members.relations if not ancestors & backwards]


def _within(members: Members, ranks: Ranks) -> BitGraph:
    """Return a member that respects the tiers, with as few <-> as can be."""
    size, packed = len(members.mag), max(respecting(members, ranks), key=int.bit_count)
    dag = BitGraph(tuple(packed >> size * y & (1 << size) - 1 for y in range(size)), (0,) * size)
    return BitGraph(dag.parents, tuple(map(xor, members.mag.neighbours, dag.neighbours)))


def shared_marks(members: Members, ranks: Ranks = ()) -> PAG | None:
    """Return the marks shared by the members that respect the tiers, or None if none does."""
    size, kept = len(members.mag), respecting(members, ranks)
    if not kept:
        return None
    always, sometimes = reduce(and_, kept), reduce(or_, kept)

    def mark(x: int, y: int, head: str) -> str:
        return "-" if always >> size * y + x & 1 else "o" if sometimes >> size * y + x & 1 else head

    pairs = ((x, y) for x, y in combinations(range(size), 2) if members.mag.neighbours[x] >> y & 1)
    return PAG([(NAMES[x], f"{mark(x, y, '<')}-{mark(y, x, '>')}", NAMES[y]) for x, y in pairs], NAMES[:size])


def _relabelled(datasets: Sequence[str], to: Sequence[int]) -> tuple[str, ...]:
    return tuple(sorted("".join(sorted(NAMES[to[NAMES.index(v)]] for v in scope)) for scope in datasets))


def designs(size: int, count: int) -> list[tuple[str, ...]]:
    """Return the ways, up to relabelling, to cover the variables by datasets of which none is in another."""
    scopes = ["".join(scope) for k in range(2, size + 1) for scope in combinations(NAMES[:size], k)]
    return sorted(
        {
            min(_relabelled(design, to) for to in permutations(range(size)))
            for design in combinations(scopes, count)
            if len(set("".join(design))) == size and not any({*a} <= {*b} for a, b in permutations(design, 2))
        }
    )


def _shown_by(datasets: Sequence[str]) -> Callable[[BitGraph], tuple[int, ...]]:
    """Return a function that gives every separation of a MAG that lies within one of the datasets."""
    size = len(set("".join(datasets)))
    questions = [
        (x, given, scope)
        for scope in (mask_of(map(NAMES.index, names)) for names in datasets)
        for x, given in product(range(size), range(1 << size))
        if not (given | 1 << x) & ~scope and not given >> x & 1
    ]
    return lambda mag: tuple(mag.connected(x, given) & scope & ~given for x, given, scope in questions)


def enumerated(case: Case) -> Answer:
    """Return the answer to one study. The work is 4 to the number of pairs that no dataset separates."""
    truth, model = case.mag, _shown_by(case.datasets)
    apart = frozenset(
        (x, y)
        for scope in ([*map(NAMES.index, names)] for names in case.datasets)
        for x, y in combinations(scope, 2)
        if not truth.inseparable(x, y, mask_of(scope))
    )
    shown, ranks = model(truth), case.background.ranks
    fitting = (members for members in classes(len(truth), apart).values() if model(members.mag) == shown)
    marks = ((shared_marks(members), shared_marks(members, ranks)) for members in fitting)
    return {pag: refined for pag, refined in marks if pag and refined}


@cache
def models(datasets: tuple[str, ...]) -> list[tuple[list[Members], list[tuple[int, ...]]]]:
    """Group the classes by what the datasets show of them, and keep one group up to relabelling.

    With each group come the relabellings that leave it and the datasets as they are.
    """
    size, model = len(set("".join(datasets))), _shown_by(datasets)
    groups = defaultdict(list)
    for members in classes(size).values():
        groups[model(members.mag)].append(members)
    symmetries = [to for to in permutations(range(size)) if _relabelled(datasets, to) == datasets]
    seen: set[tuple[int, ...]] = set()
    kept = []
    for own, group in groups.items():
        if own not in seen:
            group.sort(key=lambda members: sum(map(int.bit_count, members.mag.neighbours)))
            arcs = list(group[0].mag.directed_edges()), list(group[0].mag.bidirected_edges())
            images = {
                to: model(BitGraph.of(size, *([(to[x], to[y]) for x, y in edges] for edges in arcs)))
                for to in symmetries
            }
            seen.update(images.values())
            kept.append((group, [to for to in symmetries if images[to] == own]))
    return kept


@cache
def tierings(size: int) -> list[Ranks]:
    """Return every tiering. Up to four variables, also those of two or more tiers that leave some out."""
    found = []
    for ranks in product([*range(size), None], repeat=size):
        used = set(ranks) - {None}
        if used == set(range(len(used))) and (None not in ranks or (len(used) > 1 and size <= 4)):
            found.append(ranks)
    return found


def every_case(datasets: tuple[str, ...], part: slice) -> Iterator[tuple[Case, Answer]]:
    """Yield each study of a design, or of a part of its models, with its answer."""
    for group, symmetries in models(datasets)[part]:
        size, pags = len(group[0].mag), [shared_marks(members) for members in group]
        seen: set[Ranks] = set()
        for ranks in tierings(size):
            if ranks in seen:
                continue
            seen.update(tuple(ranks[v] for v in to) for to in symmetries)
            refined = [shared_marks(members, ranks) for members in group]
            fitting = [members for members, marks in zip(group, refined, strict=True) if marks is not None]
            exact = {pag: marks for pag, marks in zip(pags, refined, strict=True) if pag and marks}
            yield case_of((fitting or group)[0], datasets, ranks), exact


def case_of(members: Members, datasets: tuple[str, ...], ranks: Ranks) -> Case:
    """Return a study whose oracle is in this class, and respects the tiers if it can."""
    size = len(members.mag)
    oracle = _within(members, ranks) if respecting(members, ranks) else members.mag
    tiers = ("".join(NAMES[v] for v in range(size) if ranks[v] == rank) for rank in range(size))
    return Case(edges_of(MAG._from_bits(oracle, NAMES[:size])), datasets, tuple(filter(None, tiers)))
