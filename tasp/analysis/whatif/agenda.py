"""Which tiers to try: those given, the moves of one variable, and the merges of two tiers."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from tasp.errors import InputError, suggestion
from tasp.study.names import brief
from tasp.study.study import Study
from tasp.study.tiers import Tiers, TiersLike

NO_TIERS = "no tiers"


class Trial(NamedTuple):
    """A scenario that is still to be solved."""

    label: str
    text: str
    tiers: Tiers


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
    study: Study, *, tiers: Iterable[TiersLike] = (), move: str | Iterable[str] = (), sweep: bool = False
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


def _given(study: Study, tiers: Iterable[TiersLike]) -> list[Trial]:
    if isinstance(tiers, str | Tiers | Mapping):
        tiers = [tiers]
    if not isinstance(tiers, Iterable):
        raise InputError(f"The scenarios cannot be {brief(tiers)}. Give a list, like ['a < b', 'b < a'].")
    listed, trials = list(tiers), []
    for number, given in enumerate(listed, 1):
        try:
            resolved = study.with_tiers(given).tiers
        except InputError as error:
            raise InputError(f"Scenario {number}: {error}" if len(listed) > 1 else str(error)) from None
        text = given if isinstance(given, str) else str(resolved)
        trials.append(Trial(f"scenario {number}" if resolved.rank else NO_TIERS, text, resolved))
    return trials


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
