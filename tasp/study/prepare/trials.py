"""The variables that one dataset set at random."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tasp.errors import InputError, suggestion
from tasp.study.names import brief, known_as, tidy
from tasp.study.sources import as_list


def randomised_in(
    dataset: str, variables: Sequence[str], entries: Iterable[str], rename: Mapping[str, str]
) -> tuple[str, ...]:
    """Return the variables that `randomised` names, as the file does or as `rename` does."""
    found = set()
    for entry in map(tidy, as_list(entries)):
        if (name := known_as(entry, variables)) not in variables:
            name = known_as(tidy(rename.get(known_as(entry, rename), entry)), variables)
        if name not in variables:
            raise InputError(
                f"`randomised` names {entry!r}, which is no variable that varies in dataset {dataset!r}. "
                f"{suggestion(entry, variables)}"
            )
        found.add(name)
    return tuple(sorted(found))


def planned_trial(dataset: str, entry: Mapping[Any, Any]) -> tuple[list[str], list[str]]:
    """Return the variables of a trial that the oracle answers for, and those that it sets at random."""
    keys = ("variables", "randomised", "randomized")
    variables, *spellings = (as_list(entry.get(key, ())) for key in keys)
    randomised = [name for names in spellings for name in names]
    if not variables or set(entry) - {*keys} or not all(isinstance(v, str) for v in variables + randomised):
        raise InputError(
            f"Dataset {dataset!r} cannot be {brief(entry)}. Give a pandas DataFrame, or for a trial that is "
            'read off the oracle, variables = ["A", "B"] and randomised = ["A"].'
        )
    return variables, randomised
