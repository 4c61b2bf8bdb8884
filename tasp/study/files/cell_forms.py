"""Cells that hold more than a number: a unit or a currency, a limit of detection, or a list."""

import re
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

from tasp.study.files.cells import is_date, is_number
from tasp.study.names import folded

_CURRENCY = (
    r"(?:[a-z]{0,2}[$]|[€£¥₹₩₽₺₪]|usd|eur|gbp|chf|cad|aud|sek|nok|dkk|jpy|cny|inr|brl|zar|kr\.?|rs\.?)"
)
_MEASURE = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+\u2212])?(?P<currency>{_CURRENCY})? ?"
    r"(?P<digits>[-+\u2212]?[.,]?\d(?:[\d.,'\u2019 ]*\d)?) ?"
    r"(?P<unit>(?:[^\W\d_]|/(?!\d)|[°$€£¥₹₩₽₺₪])[^\s()]{0,14}(?: [^\W\d]{1,3})?)?(?(open)\))",
    re.IGNORECASE,
)
_KNOWN_UNIT = re.compile(
    rf"{_CURRENCY}|[kmμunc]?[gml]|lb|oz|st|in|inch|ft|mi|°[cf]?|[cf]|mmhg|kpa|bpm|k?cal|kj|[hs]|min|sec|day|week"
    r"|month|year|pound|.+/.+"
)
_SPELLINGS = {"yr": "year", "y": "year", "mo": "month", "wk": "week", "d": "day", "hr": "h", "hour": "h"}
_SPELLINGS |= {"minute": "min", "eur": "€", "euro": "€", "usd": "$", "us$": "$", "gbp": "£", "kilo": "kg"}
_BOUND = re.compile(r"([<>\u2264\u2265])=? ?(.+)|bdl|bl[oq]q?", re.IGNORECASE)
_LIMITS = ("lod", "loq", "lloq", "uloq", "dl", "mdl")
_LIST_MARKS = (",", ";", "|")


class Measure(NamedTuple):
    digits: str
    unit: str
    """In one spelling, or empty for a bare number."""


def measure(text: str) -> Measure | None:
    """Split a cell into a number and its unit. An accountant's brackets make money negative.

    >>> measure("72.4 Kgs"), measure("($1,200)")
    (Measure(digits='72.4', unit='kg'), Measure(digits='-1,200', unit='$'))
    """
    found = _MEASURE.fullmatch(text)
    if not found or (found["open"] and not found["currency"]) or is_date(text):
        return None
    digits = ("-" if found["open"] else found["sign"] or "") + found["digits"]
    units = (unit_of(part) for part in (found["currency"], found["unit"]) if part)
    return Measure(digits, " ".join(units)) if is_number(digits) else None


def unit_of(text: str) -> str:
    unit = folded(text).replace(" ", "").removesuffix(".")
    unit = unit.removesuffix("s") if len(unit) > 2 and "/" not in unit else unit
    return _SPELLINGS.get(unit, unit)


def is_known_unit(unit: str) -> bool:
    return _KNOWN_UNIT.fullmatch(unit.partition(" ")[0]) is not None


class Bound(NamedTuple):
    below: bool
    digits: str | None


def bound(text: str) -> Bound | None:
    """Read a value that is only known to be below or above a limit, such as `<0.1` or `<LOD`."""
    if not (found := _BOUND.fullmatch(text)):
        return None
    below = found[1] not in (">", "\u2265")
    if found[2] is None or found[2].lower() in _LIMITS:
        return Bound(below, None)
    limit = measure(found[2].removesuffix("%"))
    return Bound(below, limit.digits) if limit else None


def example_of_lists(texts: Collection[str]) -> str | None:
    """Return a cell that lists several options, if the different texts of a column look like such lists.

    Lists draw on a few options, name none twice, and use each in several places. Decimals do not.
    """
    for mark in _LIST_MARKS:
        lists = {text: [part.strip() for part in text.split(mark)] for text in texts if mark in text}
        if len(lists) < 3 or any(len(set(parts)) < len(parts) or "" in parts for parts in lists.values()):
            continue
        first = {text.split(mark)[0].strip() for text in texts}
        later = {part for parts in lists.values() for part in parts[1:]}
        if len(later) < 2 or len(later - first) > 1 + len(later) // 4 or len(first | later) > 40:
            continue
        if all(part.isdecimal() for part in first | later):
            rising = all(int(a) < int(b) for parts in lists.values() for a, b in pairwise(parts))
            if not (rising or (len(lists) >= 6 and "0" not in later)):
                continue
        elif len(later & first) < 2:
            continue
        return min(lists)
    return None
