"""Which tiers to try: those given, the moves of one variable, and the merges of two tiers."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from tasp.errors import InputError, suggestion
from tasp.study.names import brief, tidy
from tasp.study.study import Study
from tasp.study.tiers import Tiers, TiersLike

NO_TIERS = "no tiers"
OWN_TIERS = "own tiers"
_NAMED = re.compile(r'([^<":]+):\s*(.*)', re.DOTALL)

Scenarios: TypeAlias = Iterable[TiersLike] | Mapping[str, TiersLike]
"""A list of tiers, or tiers by the name of their scenario."""


class Trial(NamedTuple):
    """A scenario that is still to be solved."""

    label: str
    text: str
    tiers: Tiers
    given: bool = False
    """The user wrote these tiers out."""


@dataclass(frozen=True)
class Agenda:
    trials: tuple[Trial, ...]
    assumptions: tuple[tuple[str, str | None, tuple[int, ...]], ...]
    """Each assumption that is varied, its variable if it has one, and the trials that change it."""


def order_of(tiers: Tiers) -> tuple[tuple[str, ...], ...]:
    """Return a value shared by exactly the tiers that put the same pairs in the same order."""
    groups = tuple(filter(None, tiers.groups))
    return groups if len(groups) > 1 else ()


def agenda_of(
    study: Study, *, tiers: Scenarios = (), move: str | Iterable[str] = (), sweep: bool = False
) -> Agenda:
    """List the scenarios: first the tiers given, then the moves, then the rest of the sweep."""
    trials = _given(study, tiers)
    moved = _movers(study, move or ())
    if not (trials or moved or sweep):
        raise InputError(
            'There is nothing to compare. Give other tiers, as in --tiers "sex,age < bmi_7 < bmi_40", '
            "a variable to --move, or --sweep."
        )
    own = _without(study.tiers, None)
    if (moved or sweep) and not own.groups:
        raise InputError(
            "A move or a sweep varies the study's own tiers, and it has none. "
            'Add [tiers] to the study file, or give --baseline "sex,age < bmi_7 < bmi_40".'
        )

    varied: dict[tuple[str, str | None], list[Trial]]
    varied = {(_place(own, name), name): _moves(own, name) for name in moved}
    if sweep:
        for name in (name for name in study.variables if name not in moved):
            varied[_place(own, name), name] = [t for t in _moves(own, name) if t.tiers.groups != own.groups]
        for rank, (early, late) in enumerate(pairwise(own.names)):
            varied[f"{early} comes before {late}", None] = [_merge(own, rank)]

    # Two changes can lead to the same tiers, which are then listed once and count for both.
    places: dict[object, int] = {}
    assumptions = []
    for (text, variable), changed in varied.items():
        for trial in changed:
            if places.setdefault(trial.tiers.groups, len(trials)) == len(trials):
                trials.append(trial)
        others = (places[trial.tiers.groups] for trial in changed if trial.tiers.groups != own.groups)
        assumptions.append((text, variable, tuple(others)))
    return Agenda(tuple(trials), tuple(assumptions))


def _given(study: Study, scenarios: Scenarios) -> list[Trial]:
    listed, trials = list(_named(study, scenarios)), list[Trial]()
    for number, (name, given) in enumerate(listed, 1):
        try:
            resolved = study.with_tiers(given).tiers
        except InputError as error:
            place = f"Scenario {name!r}: " if name else f"Scenario {number}: " * (len(listed) > 1)
            raise InputError(f"{place}{error}") from None
        if name == OWN_TIERS or name in (trial.label for trial in trials):
            raise InputError(f"The name {name!r} is taken. Give each scenario a name of its own.")
        label = name or (f"scenario {number}" if resolved.rank else NO_TIERS)
        trials.append(Trial(label, given if isinstance(given, str) else str(resolved), resolved, given=True))
    return trials


def _named(study: Study, scenarios: Any) -> Iterator[tuple[str, TiersLike]]:
    """Yield the name of each scenario, which may be empty, and its tiers."""
    if isinstance(scenarios, str | Tiers | Mapping):
        scenarios = [scenarios]
    if not isinstance(scenarios, Iterable):
        raise InputError(f"The scenarios cannot be {brief(scenarios)}. Give a list, like ['a < b', 'b < a'].")
    for given in scenarios:
        if _are_tiers(study, given):
            yield "", given
        elif isinstance(given, Mapping) and not all(map(_is_one_tier, given.values())):
            yield from ((tidy(name), tiers) for name, tiers in given.items())
        elif isinstance(given, str) and (parts := _NAMED.fullmatch(given)):
            yield tidy(parts[1]), parts[2]
        else:
            yield "", given


def _are_tiers(study: Study, given: Any) -> bool:
    with suppress(InputError):
        return bool(study.with_tiers(given))
    return False


def _is_one_tier(group: object) -> bool:
    if isinstance(group, str):
        return bool(group) and "<" not in group
    return isinstance(group, list | tuple | set) and all(isinstance(name, str) for name in group)


def _movers(study: Study, move: str | Iterable[str]) -> list[str]:
    names = [*move] if isinstance(move, Iterable) and not isinstance(move, str) else [move]
    for name in names:
        if name not in study.variables:
            advice = suggestion(str(name), study.variables)
            raise InputError(f"Cannot move {brief(name)}: the study has no such variable. {advice}")
    return list(dict.fromkeys(names))


def _place(tiers: Tiers, name: str) -> str:
    return f"{name} is in {tiers.names[tiers.rank[name]] if name in tiers.rank else 'no tier'}"


def _without(tiers: Tiers, name: str | None) -> Tiers:
    """Take a variable out of its tier, and drop the tiers that are empty."""
    groups = (tuple(other for other in group if other != name) for group in tiers.groups)
    left = {tier: group for tier, group in zip(tiers.names, groups, strict=True) if group}
    return Tiers(tuple(left), tuple(left.values()))


def _moves(tiers: Tiers, name: str) -> list[Trial]:
    return [
        Trial(_place(tiers, name) + ", as now" if new.groups == tiers.groups else label, str(new), new)
        for label, new in _placements(_without(tiers, name), name)
    ]


def _placements(rest: Tiers, name: str) -> Iterator[tuple[str, Tiers]]:
    """Yield the variable before, in, between and after the other tiers, from earliest to latest."""
    names, groups = rest.names, rest.groups
    alone = f"{name} alone"
    while alone in names:
        alone += "'"
    for rank in range(len(names) + 1):
        where = f"after {names[rank - 1]}" if rank else "first"
        if 0 < rank < len(names):
            where = f"between {names[rank - 1]} and {names[rank]}"
        yield (
            f"{name} {where}",
            Tiers((*names[:rank], alone, *names[rank:]), (*groups[:rank], (name,), *groups[rank:])),
        )
        if rank < len(names):
            joined = tuple(sorted((*groups[rank], name)))
            yield f"{name} in {names[rank]}", Tiers(names, (*groups[:rank], joined, *groups[rank + 1 :]))


def _merge(tiers: Tiers, rank: int) -> Trial:
    """Join a tier and the next."""
    names, groups = tiers.names, tiers.groups
    label = f"{names[rank]} merged with {names[rank + 1]}"
    merged = Tiers(
        (*names[:rank], label, *names[rank + 2 :]),
        (*groups[:rank], tuple(sorted(groups[rank] + groups[rank + 1])), *groups[rank + 2 :]),
    )
    return Trial(label, str(merged), merged)
