"""The cells of a table as a paper prints it: rows of any length, and numbers with marks around them."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

from tasp.errors import InputError
from tasp.study.aggregates import Correlations
from tasp.study.files.cells import MISSING, Decimal, number
from tasp.study.files.sheets import GRIDS, as_format, format_of, sheet_rows
from tasp.study.files.text import encoding_of, read_bytes
from tasp.study.limits import MOST_TEXT_BYTES
from tasp.study.names import folded, tidy
from tasp.study.sources import is_path

_PLAIN = str.maketrans("\u2212\u2013\u2014\u2010\u2011\u2012\u00b7\u2217\u204e", "------.**")
_PLAIN |= {ord(character) + 0xFEE0: ord(character) for character in "0123456789.,+-*"}
_FIGURES = r"[-+]?[.,]?\d(?:\d|[.,'\u2019](?=\d)| (?=\d{3}\b))*(?:[eE][-+]?\d+)?"
_MARKS = r"(?:[*+#\u2020\u2021\u00a7\u00b6\u02b0-\u02ff\u1d2c-\u1dbf ]|n\.?s\.?|[a-d]\b|,(?=[a-d]))*"
_NUMBER = re.compile(
    rf"(?P<open>[(\[])?(?P<value>{_FIGURES}){_MARKS}(?(open)[)\]]{_MARKS})"
    rf"(?:\((?P<beside>[^()]*)\)|\[[^\]]*\]|\u00b1 ?(?P<spread>{_FIGURES}))?{_MARKS}"
)


class Printed(NamedTuple):
    """A number, as in `-.31**`, `(.85)` or `45.2 (10.1)`."""

    figures: str
    bracketed: bool
    beside: str

    def value(self, decimal: Decimal) -> float | None:
        return number(self.figures, decimal)

    def decimals(self, decimal: Decimal) -> int:
        figures, _, exponent = self.figures.lower().partition("e")
        return len(figures.partition(decimal)[2]) - int(exponent[:5] or 0)


def printed(cell: str) -> Printed | None:
    text = re.sub(r"^'|(?<=^-) ", "", cell.translate(_PLAIN))
    if len(text) > 100 or not (match := _NUMBER.fullmatch(text)):
        return None
    return Printed(match["value"], bool(match["open"]), match["beside"] or match["spread"] or "")


def is_blank(cell: str) -> bool:
    """Tell whether a cell is empty, or holds what stands on a diagonal or in an unused triangle."""
    return folded(cell) in MISSING or not cell.translate(_PLAIN).strip("-_.\u2026() ") or cell in ("x", "X")


def cells_of(source: Correlations, notes: list[str]) -> tuple[list[list[str]], bool]:
    """Return the rows that are not empty, and whether only spaces part their cells."""
    spaced = False
    if not is_path(source.source):
        frame = source.source.to_dict("split")  # type: ignore[union-attr]
        named = not all(isinstance(label, int) for label in frame["index"])
        rows = [[""] * named + frame["columns"]]
        rows += [[label] * named + row for label, row in zip(frame["index"], frame["data"], strict=True)]
    elif (kind := format_of(path := Path(source.source))) == "text":  # type: ignore[arg-type]
        rows, spaced = _from_text(path, source, notes)
    elif kind in GRIDS:
        with as_format(path, kind):
            rows = [list(row) for row in sheet_rows(path, kind, source.sheet, notes)]
    else:
        raise InputError(
            f"{path} is in the {kind} format. Save the table of correlations as CSV or in Excel."
        )
    cells = [["" if cell is None else tidy(cell) for cell in row] for row in rows]
    return [row for row in cells if not all(re.fullmatch(r"[-=_+|: ]*", cell) for cell in row)], spaced


def _from_text(path: Path, source: Correlations, notes: list[str]) -> tuple[list[list[str]], bool]:
    content = read_bytes(path, MOST_TEXT_BYTES).rstrip(b"\x1a")
    text = content.decode(encoding_of(content, str(path), notes, source.encoding)).lstrip("\ufeff")
    lines = [line + "\n" for line in text.splitlines() if not re.match(r'"?sep=.\W*$', line)]

    def split(delimiter: str) -> list[list[str]]:
        if delimiter == " ":
            return [_words(line) for line in lines]
        try:
            return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return []

    def numbers(delimiter: str) -> list[int]:
        return [sum(bool(printed(tidy(cell))) for cell in row) for row in split(delimiter) if len(row) > 1]

    delimiter = source.delimiter or max("\t;|,", key=lambda delimiter: sum(numbers(delimiter)))
    # A decimal comma, or a rule beside the names, cuts off one number of a row at most.
    if not source.delimiter and max(numbers(delimiter), default=0) < 2 <= max(numbers(" "), default=0):
        delimiter = " "
    return split(delimiter), delimiter == " "


def _words(line: str) -> list[str]:
    """Split at spaces. The words before the first number are one name, unless the line is a header."""
    words = [word.strip('"') for word in re.findall(r'"[^"]*"|[^\s|]+', line)]
    start = next((at for at, word in enumerate(words) if at and (printed(word) or is_blank(word))), 0)
    heading = [word.strip("().") for word in words[start : start + 2]] == ["1", "2"]
    return [" ".join(words[:start]), *words[start:]] if start > 1 and not heading else words
