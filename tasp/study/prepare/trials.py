"""The variables that one dataset set at random."""

from collections.abc import Iterable, Mapping, Sequence

from tasp.errors import InputError, suggestion
from tasp.study.names import known_as, tidy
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
