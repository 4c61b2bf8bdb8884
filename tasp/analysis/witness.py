"""Solutions to show to a reader: those that meet a claim, with few edges, and the same for both engines."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from tasp.analysis.claims import Claim
from tasp.exact.engine import Engine, Feature, Trait
from tasp.exact.verdicts import Holds, Option
from tasp.graphs.bits import BitGraph


def meeting(claim: Claim, names: Sequence[str]) -> list[Feature]:
    """Return the features of which a graph has one exactly if it meets the claim."""
    x, y = names.index(claim.x), names.index(claim.y)
    if claim.link == "causes":
        return [Feature(Trait.NOT_ANCESTOR if claim.negated else Trait.ANCESTOR, x, y)]
    return [edge_feature(x, option, y) for option in claim.edges]


def breaches(claim: Claim, names: Sequence[str]) -> list[Feature]:
    """Return features of which a graph has one exactly if it breaks the claim.

    Ancestry fixes the marks of an edge, and is far easier to reason about.
    """
    x, y = map(names.index, (claim.x, claim.y))
    if claim.link == "adjacent" and claim.negated:
        return [Feature(Trait.PRESENT, min(x, y), max(x, y))]
    if claim.link == "causes" or claim.negated:
        return meeting(claim.opposite(), names)
    wrong_marks = {
        "-->": [Feature(Trait.NOT_ANCESTOR, x, y)],
        "<->": [Feature(Trait.ANCESTOR, x, y), Feature(Trait.ANCESTOR, y, x)],
        "o->": [Feature(Trait.ANCESTOR, y, x)],
        "adjacent": [],
    }
    return [*wrong_marks[claim.link], edge_feature(x, "none", y)]


def find_any(engine: Engine, goal: Sequence[Feature]) -> BitGraph | None:
    """Return a solution with one of the features of `goal`, if there is one."""
    graphs = (engine.find([feature]) for feature in goal)
    return next((graph for graph in graphs if graph is not None), None)


def verdict_on(engine: Engine, claim: Claim, names: Sequence[str]) -> Holds:
    """Tell whether all solutions meet a claim, or some, or none."""
    if find_any(engine, meeting(claim, names)) is None:
        return "never"
    return "always" if find_any(engine, meeting(claim.opposite(), names)) is None else "sometimes"


def plainer(engine: Engine, goal: Sequence[Feature]) -> Iterator[BitGraph]:
    """Yield solutions that meet the goal, ending with the first in an order that favours few edges."""
    fixed, graph = next(([f], found) for f in goal if (found := engine.find([f])) is not None)
    yield graph
    stages: list[list[Option]] = [["none"], ["-->", "<--"]]
    for options in stages:
        for x, y in combinations(range(len(graph)), 2):
            if options != ["none"] and not graph.neighbours[x] >> y & 1:
                continue
            for option in options:
                wish = edge_feature(x, option, y)
                found = graph if option_of(graph, x, y) == option else engine.find([*fixed, wish])
                if found is not None:
                    fixed.append(wish)
                    yield (graph := found)
                    break


def edge_feature(x: int, option: Option, y: int) -> Feature:
    if option in ("-->", "<--"):
        return Feature(Trait.DIRECTED, x, y) if option == "-->" else Feature(Trait.DIRECTED, y, x)
    return Feature(Trait.ABSENT if option == "none" else Trait.BIDIRECTED, min(x, y), max(x, y))


def option_of(graph: BitGraph, x: int, y: int) -> Option:
    if graph.parents[y] >> x & 1:
        return "-->"
    return "<--" if graph.parents[x] >> y & 1 else "<->" if graph.spouses[x] >> y & 1 else "none"
