"""The warnings of a run, by how much they put the answer in doubt."""

import re
from collections.abc import Sequence

from tasp.study.notes import Grave

_GRAVEST = re.compile("disagree beyond chance|goes against the tiers")
"""The evidence does not belong to one graph at all."""
_WEAK_TESTS = re.compile("could not be computed|too few rows|tests will miss")


def by_gravity(notes: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the notes that a reader must not miss, the gravest first, and the others in their order.

    >>> by_gravity(["Line 3 was skipped.", "The datasets disagree beyond chance about A and B."])
    (['The datasets disagree beyond chance about A and B.'], ['Line 3 was skipped.'])
    """
    unique = dict.fromkeys(notes)
    grave = [*filter(_GRAVEST.search, unique), *(note for note in unique if isinstance(note, Grave))]
    grave = list(dict.fromkeys([*grave, *filter(_WEAK_TESTS.search, unique)]))
    return grave, [note for note in unique if note not in grave]
