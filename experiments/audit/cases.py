"""Small oracle studies as plain data: how they are drawn, shrunk and written."""

import json
import random
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any, NamedTuple

from tasp import ADMG, PAG, Study
from tasp.graphs.bits import BitGraph
from tasp.procedural.background import Background

NAMES = "ABCDEFGHIJKLMNOPQRSTUVWXYZΓΔΘΛ"

Answer = dict[PAG, PAG]
"""The PAG and the refined marks of each class that holds a solution."""


class Case(NamedTuple):
    """An oracle, its datasets and its tiers. A variable is a letter, and a set of them a string."""

    edges: tuple[str, ...]
    datasets: tuple[str, ...]
    tiers: tuple[str, ...]

    @classmethod
    def of(cls, parts: Any) -> "Case":
        return cls(*map(tuple, parts))

    @property
    def variables(self) -> str:
        return "".join(sorted(set("".join(self.datasets))))

    @property
    def untiered(self) -> bool:
        return len("".join(self.tiers)) < len(self.variables)

    @property
    def mag(self) -> BitGraph:
        bits: BitGraph = ADMG(self.edges, self.variables).to_mag()._bits
        return bits

    @property
    def background(self) -> Background:
        rank = {name: rank for rank, tier in enumerate(self.tiers) for name in tier}
        return Background(tuple(map(rank.get, self.variables)))

    @property
    def size(self) -> tuple[object, ...]:
        return len(self.variables), len(self.datasets), len(self.edges), len(self.tiers), self

    def study(self) -> Study:
        datasets = {f"d{number}": list(scope) for number, scope in enumerate(self.datasets, 1)}
        return Study(datasets, tiers=[list(tier) for tier in self.tiers], oracle=self.edges)

    def toml(self, comment: str) -> str:
        tiers = "".join(f"t{n} = {json.dumps(list(tier))}\n" for n, tier in enumerate(self.tiers, 1))
        datasets = "".join(
            f"[datasets.d{n}]\nvariables = {json.dumps(list(scope))}\n\n"
            for n, scope in enumerate(self.datasets, 1)
        )
        return f"# {comment}\n\n[tiers]\n{tiers}\n{datasets}[oracle]\nedges = {json.dumps(self.edges)}\n"


def edges_of(graph: ADMG) -> tuple[str, ...]:
    return tuple(str(edge.forwards()) for edge in graph)


def cut(order: list[str], rng: random.Random, untiered: float = 0) -> tuple[str, ...]:
    """Cut an order into two to four tiers, and leave out each variable with chance `untiered`."""
    ends = sorted(rng.sample(range(1, len(order)), rng.randint(1, 3)))
    tiers = (order[start:end] for start, end in zip([0, *ends], [*ends, len(order)], strict=True))
    return tuple(
        filter(None, ("".join(sorted(v for v in tier if rng.random() >= untiered)) for tier in tiers))
    )


def random_case(rng: random.Random, size: int, overlapping: bool) -> Case:
    """Draw the MAG of a random ADMG. One in four has untiered variables, and one in eight shuffled tiers."""
    order = rng.sample(NAMES[:size], size)
    density = rng.uniform(1.5, 3 if overlapping else 4) / (size - 1)
    confounding = rng.uniform(0, 0.6)
    arcs = [
        (x, "<->" if rng.random() < confounding else "-->", y)
        for x, y in combinations(order, 2)
        if rng.random() < density
    ]
    lacking = rng.sample(order, rng.choice((2, 2, 3, 4))) if overlapping else [""]
    datasets = sorted("".join(v for v in NAMES[:size] if v != absent) for absent in lacking)
    if overlapping and rng.random() < 0.5:
        datasets[0] = datasets[0].replace(rng.choice([v for v in order if v not in lacking]), "")
    if rng.random() < 1 / 8:
        rng.shuffle(order)
    tiers = cut(order, rng, untiered=rng.choice((0, 0, 0, 0.35)))
    return Case(edges_of(ADMG(arcs, order).to_mag()), tuple(datasets), tiers)


def shrink(case: Case, fails: Callable[[Case], bool]) -> Case:
    """Take away variables, datasets, edges and tiers for as long as the case still fails."""
    while smaller := next((other for other in _smaller(case) if fails(other)), None):
        case = smaller
    return case


def _smaller(case: Case) -> Iterator[Case]:
    edges, datasets, tiers = case
    for gone in case.variables:
        kept = case.variables.replace(gone, "")
        rename = str.maketrans(kept, NAMES[: len(kept)], gone)
        scopes = {scope.translate(rename) for scope in datasets} - {""}
        if len(kept) > 1:
            yield Case(
                tuple(
                    edge.translate(rename)
                    for edge in edges_of(ADMG(edges, case.variables).to_mag(list(kept)))
                ),
                tuple(sorted(scopes)),
                tuple(filter(None, (tier.translate(rename) for tier in tiers))),
            )
    for at in range(len(datasets)):
        other = Case(edges, datasets[:at] + datasets[at + 1 :], tiers)
        if other.variables == case.variables:
            yield other
    for at in range(len(edges)):
        yield Case(edges[:at] + edges[at + 1 :], datasets, tiers)
    for at in range(len(tiers) - 1):
        yield Case(
            edges, datasets, (*tiers[:at], "".join(sorted(tiers[at] + tiers[at + 1])), *tiers[at + 2 :])
        )
