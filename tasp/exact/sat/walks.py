"""Requiring or forbidding a walk from `START` to `END`, over steps that literals switch on."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

from tasp.exact.sat.cnf import FALSE, TRUE, Formula

START, END = -1, -2

Step: TypeAlias = tuple[int, int, int]
"""From one state to another, if a literal is true."""


def forbid_walk(formula: Formula, guard: int, steps: Iterable[Step]) -> None:
    """If `guard` is true there is no walk: some set of states holds START, is closed, and lacks END."""
    reached = defaultdict(formula.fresh, {START: TRUE, END: -guard})
    for source, target, switch in _useful(steps):
        formula.clause(-reached[source], -switch, reached[target])


def require_walk(formula: Formula, guard: int, steps: Iterable[Step]) -> None:
    """If `guard` is true there is a walk.

    Every state in use is entered by a step in use, and is left by at most one. So going back from
    END never meets a state twice, and must end at START: a cycle cannot stand in for the walk.
    """
    in_use = defaultdict(formula.fresh, {START: TRUE, END: guard})
    entries: defaultdict[int, list[int]] = defaultdict(list, {END: []})
    exits: defaultdict[int, list[int]] = defaultdict(list)
    for source, target, switch in _useful(steps):
        if source == START:
            entries[target].append(switch)
            continue
        taken = formula.fresh()
        formula.clause(-taken, switch)
        formula.clause(-taken, in_use[source])
        formula.clause(-taken, in_use[target])
        entries[target].append(taken)
        exits[source].append(taken)
    for state, steps_in in entries.items():
        formula.clause(-in_use[state], *steps_in)
    for state, steps_out in exits.items():
        formula.clause(-in_use[state], *steps_out)
        formula.at_most_one(steps_out)


def _useful(steps: Iterable[Step]) -> list[Step]:
    """Keep the steps that lie on some walk from START to END."""
    live = [step for step in steps if step[2] != FALSE]
    ahead = _spread(START, [(source, target) for source, target, _ in live])
    behind = _spread(END, [(target, source) for source, target, _ in live])
    return [step for step in live if step[0] in ahead and step[1] in behind]


def _spread(origin: int, arcs: list[tuple[int, int]]) -> set[int]:
    following = defaultdict(list)
    for source, target in arcs:
        following[source].append(target)
    seen, pending = {origin}, [origin]
    while pending:
        for state in following[pending.pop()]:
            if state not in seen:
                seen.add(state)
                pending.append(state)
    return seen
