"""The warnings of a run, by how much they put the answer in doubt."""

import re
from collections.abc import Sequence

_GRAVE = (
    "disagree beyond chance",
    "scale of .* differs sharply|coding of .* differs",
    "may be a code for a missing value|mixes numbers with",
    "are duplicates|are collinear|looks like an identifier",
    "against the tiers|goes against|tiers? .* contradict",
    "will miss most effects|too few rows|could not be computed",
)
"""The gravest first: the datasets do not belong together, the values are wrong, or the tests cannot work."""
_SLIGHT = "was skipped|went unused|row names|was read as missing|Number 0|letter case|reasons"


def by_gravity(notes: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the notes that a reader must not miss, and the others, each with the gravest first.

    >>> by_gravity(["Line 3 was skipped.", "The datasets disagree beyond chance about A and B."])
    (['The datasets disagree beyond chance about A and B.'], ['Line 3 was skipped.'])
    """

    def rank(note: str) -> int:
        grave = (at for at, pattern in enumerate(_GRAVE) if re.search(pattern, note))
        return next(grave, len(_GRAVE) + bool(re.search(_SLIGHT, note)))

    ranked = sorted(dict.fromkeys(notes), key=rank)
    return [n for n in ranked if rank(n) < len(_GRAVE)], [n for n in ranked if rank(n) >= len(_GRAVE)]
