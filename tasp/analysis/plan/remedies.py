"""The tiers and experiments that would settle a claim where no dataset is sure to."""

from collections.abc import Iterator
from itertools import permutations

from tasp.analysis.plan.result import Remedy
from tasp.analysis.plan.sides import Question
from tasp.analysis.plan.twins import TwinSearch
from tasp.exact.engine import Engine, Feature, Trait


def remedies(question: Question, twins: TwinSearch, engine: Engine, pool: int) -> Iterator[Remedy]:
    """Yield the remedies that work alone, then those that work only with a dataset of all of `pool`.

    An experiment that sets x at random reveals whether x causes y. An order denies that the later variable
    causes the earlier, and counts only if today's tiers leave room for it and some solution has it.
    """
    problem, x, y = question.problem, question.x, question.y
    names = problem.names
    trials = [((x, y),), ((y, x),), ((x, y), (y, x))]
    orders = [
        (early, late)
        for early, late in permutations(range(problem.size), 2)
        if not (problem.later(early, late) or problem.later(late, early))
    ]
    orders.sort(key=lambda pair: -len({x, y}.intersection(pair)))
    enough: list[set[tuple[int, int]]] = []
    for scope in (0, pool):
        for trial in trials:
            if not any(known <= {*trial} for known in enough) and twins.find(scope, revealed=trial) is None:
                enough.append({*trial})
                yield Remedy("experiment", tuple((names[a], names[b]) for a, b in trial), bool(scope))
        for done, (early, late) in enumerate(list(orders)):
            question.budget.report("Trying each order in time", done)
            if twins.find(scope, denied=[(late, early)]) is None:
                orders.remove((early, late))
                if engine.find([Feature(Trait.NOT_ANCESTOR, late, early)]) is not None:
                    yield Remedy("tier", ((names[early], names[late]),), bool(scope))
