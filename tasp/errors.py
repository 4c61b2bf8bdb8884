"""The one exception for bad input, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that tasp cannot use. The message names the place and the way forward."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the known name nearest to `name`, or else the first few."""
    by_folded = {option.casefold(): option for option in sorted(known)}
    nearest = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    options = [repr(option) for option in by_folded.values()]
    return f"Choose from {', '.join(options[:12])}{', ...' if len(options) > 12 else ''}."
