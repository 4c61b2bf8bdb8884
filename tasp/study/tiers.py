"""Tiers: the time order of the variables."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from tasp.errors import InputError, suggestion
from tasp.study.names import brief, matching

_EXAMPLE = 'Write tiers from earliest to latest, like "sex,age < bmi_7 < bmi_40".'
_SPECIAL = frozenset('<,"')


@dataclass(frozen=True)
class Tiers:
    """Named groups of variables, earliest first. A variable may be in none."""

    names: tuple[str, ...] = ()
    groups: tuple[tuple[str, ...], ...] = ()

    @cached_property
    def rank(self) -> Mapping[str, int]:
        """The position of each tiered variable's tier."""
        return {variable: rank for rank, group in enumerate(self.groups) for variable in group}

    def later(self, x: str, y: str) -> bool:
        """Tell whether x is known to come after y, and so cannot be its ancestor."""
        return x in self.rank and y in self.rank and self.rank[x] > self.rank[y]

    def __str__(self) -> str:
        """The text that `--tiers` reads back to the same order."""
        return " < ".join(",".join(map(_quoted, group)) for group in self.groups if group)


TiersLike: TypeAlias = Tiers | str | Mapping[str, Iterable[str]] | Sequence[Iterable[str]] | None


def entries_of(tiers: TiersLike) -> dict[str, list[str]]:
    """Return the names and patterns of each tier, whichever way the tiers were given."""
    if isinstance(tiers, Tiers):
        tiers = dict(zip(tiers.names, tiers.groups, strict=True))
    if isinstance(tiers, str):
        tiers = _parse(tiers)
    if isinstance(tiers, Set) or not isinstance(tiers, Iterable | None):
        raise InputError(f"The tiers cannot be {brief(tiers)}. {_EXAMPLE}")
    if not isinstance(tiers, Mapping):
        tiers = {f"tier {number}": group for number, group in enumerate(tiers or (), 1)}
    for tier, group in tiers.items():
        if not isinstance(group, Iterable):
            raise InputError(f"Tier {tier!r} cannot be {brief(group)}. Give each tier a list of variables.")
    return {
        str(tier): [group] if isinstance(group, str) else [*map(str, group)] for tier, group in tiers.items()
    }


def resolve_tiers(tiers: TiersLike, variables: Collection[str], left_out: Collection[str] = ()) -> Tiers:
    """Expand patterns, and check that every name is measured and in one tier only.

    The tiers may also name the columns in `left_out`, which are no variables since no test can use them.
    """
    entries, known = entries_of(tiers), dict.fromkeys([*variables, *left_out])
    if isinstance(tiers, str):
        _check_joints(tiers, [entry for group in entries.values() for entry in group], known)
    home: dict[str, str] = {}
    for tier, group in entries.items():
        for entry in group:
            for variable in _expand(entry, tier, known):
                if home.setdefault(variable, tier) != tier:
                    raise InputError(
                        f"{variable!r} is in two tiers, {home[variable]!r} and {tier!r}"
                        f"{'' if entry == variable else f' (as {entry!r})'}. Keep it in one."
                    )
    groups = (tuple(sorted(v for v in home if home[v] == tier and v not in left_out)) for tier in entries)
    return Tiers(tuple(entries), tuple(groups))


def _expand(entry: str, tier: str, variables: Collection[str]) -> list[str]:
    matches = sorted(matching(entry, variables))
    if not matches:
        problem = "matches no variable" if set(entry) & set("*?[") else "no dataset measures"
        raise InputError(f"Tier {tier!r} lists {entry!r}, which {problem}. {suggestion(entry, variables)}")
    return matches


def _check_joints(text: str, entries: list[str], variables: Collection[str]) -> None:
    """Refuse an entry like `a > b`, which is no variable but several, joined by the wrong sign."""
    for entry in entries:
        joint = re.search(r"(?<=\S)\s*(?:-*>|[;|=])|\s+|^[=>-]", entry)
        if not joint or matching(entry, variables) or entry not in text:
            continue
        if all(matching(part, variables) for part in re.split(r"-*>|^-+|[;|=\s]", entry) if part):
            problem = "',' or '<' should come here" if joint.start() else "a variable should come here"
            gap = len(joint[0]) - len(joint[0].lstrip())
            raise _malformed(text, problem, text.index(entry) + joint.start() + gap)


def _malformed(text: str, problem: str, place: int) -> InputError:
    return InputError(f"Cannot read the tiers: {problem}.\n  {text}\n  {' ' * place}^\n{_EXAMPLE}")


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if _SPECIAL & set(name) or name != name.strip() else name


def _parse(text: str) -> list[list[str]]:
    """Read `a,b < c`. Double quotes protect a name that holds `,` or `<`; `""` is a quote inside them."""
    groups: list[list[str]] = [[]]
    at = 0
    while text.strip():
        at += len(text[at:]) - len(text[at:].lstrip())
        start = at
        if text.startswith('"', at):
            while text.startswith('"', at):
                at = text.find('"', at + 1) + 1
                if not at:
                    raise _malformed(text, "this quote is never closed", start)
            name = text[start + 1 : at - 1].replace('""', '"')
            at += len(text[at:]) - len(text[at:].lstrip())
        else:
            while at < len(text) and text[at] not in "<,":
                at += 1
            name = text[start:at].strip()
        if not name:
            raise _malformed(text, "a variable is missing here", start)
        groups[-1].append(name)
        if at == len(text):
            return groups
        if text[at] not in "<,":
            raise _malformed(text, "',' or '<' should come here", at)
        if text[at] == "<":
            groups.append([])
        at += 1
    return []
