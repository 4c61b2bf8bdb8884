"""The short form in which checkpoints hold a consensus: a hex digit per pair, and a letter per ancestry."""

from collections.abc import Iterable
from functools import cache

from tasp.exact.verdicts import OPTIONS, Ancestry, Holds, Option

HOLDS_OF: dict[str, Holds] = {"a": "always", "s": "sometimes", "n": "never", "u": "undecided"}


@cache
def digit_of(options: tuple[Option, ...]) -> str:
    """Return a hex digit with a bit for each option."""
    return f"{sum(1 << OPTIONS.index(option) for option in options):x}"


def options_of(digit: str) -> tuple[Option, ...]:
    return tuple(option for bit, option in enumerate(OPTIONS) if int(digit, 16) >> bit & 1)


def letters_of(ancestors: Iterable[Ancestry]) -> str:
    return "".join(ancestry.holds[0] for ancestry in ancestors)
