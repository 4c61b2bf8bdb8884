"""What the text of one cell means: a missing value, a number, a truth value or a date."""

import re
from collections.abc import Iterable
from typing import Literal, TypeAlias

Decimal: TypeAlias = Literal[".", ","]

MISSING = frozenset(
    ["", ".", "na", "n/a", "nan", "<na>", "nat", "null", "\\n", "#n/a", "#nv", "#null!", "._"]
    + [f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"]
)
_DASHES = ("-", "--", "\u2013", "\u2014")
MISSING_AMONG_NUMBERS = frozenset(
    [*_DASHES, "?", "..", "...", "*", "none", "missing", "n.a.", "#div/0!", "#value!", "#num!", "#ref!"]
)
"""Words that could be categories, but not in a column of numbers."""
TRUTHS = {"true": 1.0, "false": 0.0}

_NUMBER = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{other} '\u2019]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)"
        r"(e[-+]?\d+)?|[-+]?inf(inity)?",
        re.IGNORECASE | re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_PLAIN = {
    ".": str.maketrans("", "", ", '\u2019"),
    ",": str.maketrans(",", ".", ". '\u2019"),
}
_NARROW = {0x2212: "-"} | {ord(character) + 0xFEE0: character for character in "0123456789.,+-"}
"""The minus sign, and the full-width forms of East Asian keyboards."""
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_CLOCK = r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?"
_DAY = (
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?"
    rf"|\d\d?[- ]?{_MONTH}[- ]?\d\d(\d\d)?|{_MONTH} \d\d?,? \d{{4}}"
)
_DATE = re.compile(rf"({_DAY})([ t]{_CLOCK} ?(z|utc|[-+]\d\d:?\d\d)?)?|{_CLOCK}", re.IGNORECASE)


def number(text: str, decimal: Decimal = ".") -> float | None:
    """Read tidy text as a number, with or without thousands separators, or return None."""
    text = text if text.isascii() else text.translate(_NARROW)
    return float(text.translate(_PLAIN[decimal])) if _NUMBER[decimal].fullmatch(text) else None


def is_number(text: str) -> bool:
    return number(text, ".") is not None or number(text, ",") is not None


def is_date(text: str) -> bool:
    return _DATE.fullmatch(text) is not None


def decimal_marks(texts: Iterable[str]) -> set[Decimal]:
    """Return the decimal marks that some text proves: `1,5` proves a comma, but `1,500` nothing."""
    marks: set[Decimal] = set()
    for text in texts:
        if "," not in text and "." not in text:
            continue
        if "." in marks and "," not in text and text.count(".") < 2:
            continue  # It could only prove the point again.
        with_point, with_comma = number(text, "."), number(text, ",")
        if (with_point is None) != (with_comma is None):
            marks.add("," if with_point is None else ".")
    return marks
