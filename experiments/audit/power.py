"""The power of the audit: seed a fault into tIOD, and count the random studies that it takes to see it.

A fault replaces one piece of the real code. The judge is the SAT engine, which uses none of those pieces.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import count
from typing import Any, NamedTuple
from unittest.mock import patch

from experiments.audit.claims import sampled
from experiments.audit.hard import hard_case
from tasp.budget import Budget
from tasp.findings import search
from tasp.graphs import paths, rules
from tasp.graphs.marked import MarkedGraph
from tasp.procedural import candidates, tree
from tasp.procedural.background import Background, known_marks
from tasp.procedural.candidates import CommonGraph
from tasp.procedural.tree import Tree

MOST_STUDIES = 2000
_SIZES = (5, 6, 5, 7, 5, 6, 8)


class Fault(NamedTuple):
    text: str
    patches: Sequence[tuple[object, str, Callable[..., Any]]]


def _nothing(*_: object) -> tuple[()]:
    return ()


def _strict(past: Sequence[int]) -> list[int]:
    """Take its own tier out of each past."""
    return [sum(1 << u for u, other in enumerate(past) if other != own and not other & ~own) for own in past]


def _short_paths(graph: MarkedGraph, first: int, second: int, ends: int) -> tuple[int, ...] | None:
    path = paths.uncovered_path(graph, first, second, ends)
    return path if path and len(path) <= 4 else None


def _without_rules(self: Tree, pag: MarkedGraph, _: object) -> MarkedGraph:
    graph = pag.copy()
    graph.orient(known_marks(graph, self.background))
    return graph


def _open_triples(self: CommonGraph, graph: MarkedGraph) -> Iterator[tuple[int, int, int]]:
    return ((a, b, c) for a, b, c in graph.unshielded_triples() if (a, c) not in self._tested)


_pasts, _passable, _is_removable = search.pasts, CommonGraph.passable, CommonGraph.is_removable

FAULTS = {
    "line-34": Fault(
        "Line 34 as printed",
        [(CommonGraph, "passable", lambda self, as_printed: _passable(self, as_printed=True))],
    ),
    "criterion-iv": Fault(
        "Criterion (iv) as printed",
        [(Tree, "meets_tiers", lambda self, mag: tree.separable_in_the_past(mag, self.background))],
    ),
    **{
        rule: Fault(f"{rule.upper()} is left out", [(rules, rule, _nothing)])
        for rule in ("r1", "r2", "r3", "r8", "r9", "r10")
    },
    "r4-one-way": Fault(
        "Line 54 never makes a collider",
        [(candidates, "discriminate", lambda path, _: rules.discriminate(path, False))],
    ),
    "r4-short": Fault(
        "A discriminating path has at most three edges", [(paths, "reachable", lambda _, start, __: start)]
    ),
    "r9-short": Fault(
        "A path of R9 or R10 has at most three edges", [(rules, "uncovered_path", _short_paths)]
    ),
    "past-of-search": Fault(
        "In the first stage, a past lacks its own tier",
        [(search, "pasts", lambda ranks: _strict(_pasts(ranks)))],
    ),
    "past-of-line-34": Fault(
        "At line 34, a past lacks its own tier",
        [
            (
                CommonGraph,
                "is_removable",
                lambda self, x, y, into, p: _is_removable(self, x, y, into, _strict(p)),
            )
        ],
    ),
    "no-second-search": Fault(
        "Lines 19-26 are left out", [(search.SkeletonSearch, "_try_possible_d_sep", _nothing)]
    ),
    "line-34-neighbours": Fault(
        "Line 34 looks only at neighbours", [(CommonGraph, "possible_d_sep", lambda *_: 0)]
    ),
    "line-40": Fault(
        "Line 40 forgets to ask for the middle node", [(CommonGraph, "open_triples", _open_triples)]
    ),
    "line-41": Fault(
        "Line 41 takes the earlier end for the later",
        [(Background, "follows_both", lambda self, a, b, c: bool(self.earlier[b] & (1 << a | 1 << c)))],
    ),
    "criterion-ii": Fault("Criterion (ii) is left out", [(Tree, "keeps_apart", lambda *_: True)]),
    "criterion-iii": Fault("Criterion (iii) is left out", [(Tree, "keeps_joined", lambda *_: True)]),
    "line-72": Fault("Line 72 is left out", [(Tree, "refined", _without_rules)]),
}


@contextmanager
def seeded(fault: str) -> Iterator[None]:
    """Put a fault into this process."""
    with ExitStack() as stack:
        for owner, name, faulty in FAULTS[fault].patches:
            stack.enter_context(patch.object(owner, name, faulty))
        yield


def studies_to_find(seed: int, task: dict[str, Any], budget: Budget) -> dict[str, int | None]:
    """Return the number of the first study of a stream that shows the fault. All faults meet one stream."""
    rng = random.Random(f"{seed} power {task['stream']}")
    for number in count(1):
        budget.check()
        case = hard_case(rng, _SIZES[number % len(_SIZES)])
        with seeded(task["fault"]):
            found = not sampled(case).agree
        if found and not sampled(case).agree:
            raise AssertionError(f"The corrected tIOD fails on {case}.")
        if found or number == MOST_STUDIES:
            break
    return {"studies": number if found else None}
