"""The formulas of `derive`. Each is parsed into a tree that is walked here, and is never run as Python."""

import ast
import re
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tasp.errors import InputError, suggestion
from tasp.study.files.raw_table import RawTable
from tasp.study.names import brief, listed
from tasp.study.prepare.columns import Column

_LONGEST = 1000
_TOKEN = re.compile(
    r"""\s*(?: (?P<number> (?:\d+\.?\d*|\.\d+) (?:[eE][-+]?\d+)? (?![\w.]) )
    | "(?P<text> [^"]*)" | '(?P<plain> [^']*)'
    | `(?P<quoted> [^`]+)` | (?P<word> [\w.]+) (?P<call> (?=\s*\())?
    | (?P<sign> \*\* | [<>=!]= | && | \|\| | %in% | [-+*/^<>=!&|(),\[\]]) )""",
    re.VERBOSE,
)
# The spellings of R and Stata, too.
_SIGNS = {"^": "**", "=": "==", "&": "and", "&&": "and", "|": "or", "||": "or", "!": "not", "%in%": "in"}
_WORDS = ("and", "or", "not", "in")
_CONSTANTS = {"NA": np.nan, "TRUE": 1.0, "FALSE": 0.0, "true": 1.0, "false": 0.0, "True": 1.0, "False": 0.0}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Not: np.logical_not,
}
_OF_ONE: dict[str, Callable[..., Any]] = {
    name: getattr(np, name)
    for name in ("log", "log10", "log2", "log1p", "exp", "sqrt", "abs", "round", "floor")
}
_OF_MANY: dict[str, Callable[..., Any]] = {"min": np.minimum, "max": np.maximum}
_FUNCTIONS = (*_OF_ONE, *_OF_MANY, "ifelse", "missing")


class _Value(NamedTuple):
    numbers: NDArray[np.float64]
    """NaN is a missing value."""
    undefined: NDArray[np.bool_]
    """The rows with a result such as log(0), which must not pass for missing."""


class Formula:
    def __init__(self, text: str, place: str) -> None:
        """`place` starts each message."""
        self._place, self._atoms = place, dict[str, float | str]()
        self._columns: dict[str, str] = {}
        try:
            self._tree = ast.parse(self._translated(text.strip()), mode="eval").body
        except (SyntaxError, RecursionError, MemoryError):
            raise self.error('it cannot be read. Write it like "cigs > 0 and age >= 18"') from None

    @property
    def names(self) -> list[str]:
        """The columns that it uses."""
        return list(dict.fromkeys(self._columns.values()))

    def error(self, problem: str) -> InputError:
        return InputError(f"{self._place}: {problem}{'.' * (problem[-1] not in '.?')}")

    def _translated(self, text: str) -> str:
        """Put a placeholder for each name, number and text, so that the parser sees none of the user's."""
        if len(text) > _LONGEST:
            raise self.error(f"it has over {_LONGEST:,} characters. Derive its parts first")
        parts, at = list[str](), 0
        while at < len(text):
            if (token := _TOKEN.match(text, at)) is None:
                shown = text[at:].lstrip()[0]
                raise self.error(f"{shown!r} has no meaning here. Put a name that holds it in `backticks`")
            at, word, key = token.end(), token["word"] or "", f"_{len(parts)}"
            if token["sign"] or word.lower() in _WORDS:
                key = _SIGNS.get(token["sign"], token["sign"]) or word.lower()
            elif token["call"] is not None:
                key = "" if word == "c" else word.lower()
                if key and key not in _FUNCTIONS:
                    raise self.error(f"there is no function {word!r}. {suggestion(word, _FUNCTIONS)}")
            elif token["number"] or word in _CONSTANTS:
                self._atoms[key] = _CONSTANTS[word] if word else float(token["number"])
            elif word or token["quoted"]:
                self._columns[key] = word or token["quoted"]
            else:
                self._atoms[key] = token["text"] or token["plain"] or ""
            parts.append(key)
        return " ".join(parts)

    def values(self, columns: Mapping[str, Column], table: RawTable) -> NDArray[np.float64]:
        """Return its value in each row of the table. `columns` has each of `names`."""
        self._known = {key: columns[name] for key, name in self._columns.items()}
        if not self._known:
            raise self.error("it names no column")
        try:
            with np.errstate(all="ignore"):
                numbers, undefined = np.broadcast_arrays(*self._value(self._tree))
        except RecursionError:
            raise self.error("it is nested too deeply. Derive its parts first") from None
        if len(rows := np.flatnonzero(undefined)):
            cells = listed(
                (f"{c.name} = {brief(c.values[rows[0]].item())}" for c in columns.values()), 4, str
            )
            raise self.error(
                f"it has no value in {len(rows):,} of the rows, first in {table.where(rows[0])} ({cells}). "
                'Declare such codes in `missing`, or give them a value, as in "ifelse(x > 0, log(x), NA)"'
            )
        return np.array(numbers, np.float64)

    def _value(self, node: ast.expr) -> _Value:
        match node:
            case ast.Name(key) if key in self._atoms or key in self._known:
                return _Value(self._numbers(key), np.asarray(False))
            case ast.UnaryOp(op, operand):
                return _applied(_OPERATORS[type(op)], self._value(operand))
            case ast.BinOp(left, op, right):
                return _applied(_OPERATORS[type(op)], self._value(left), self._value(right))
            case ast.BoolOp(op, parts):
                return _folded(_OPERATORS[type(op)], list(map(self._value, parts)))
            case ast.Compare(left, ops, others):
                steps = zip(ops, pairwise([left, *others]), strict=True)
                return _folded(np.logical_and, [self._compared(op, a, b) for op, (a, b) in steps])
            case ast.Call(ast.Name(name), arguments, []) if name in _FUNCTIONS:
                return self._called(name, arguments)
        raise self.error('it cannot be read. Write it like "log(crp)", or "race in [1, 2]"')

    def _numbers(self, key: str) -> NDArray[np.float64]:
        if (column := self._known.get(key)) is None:
            if isinstance(atom := self._atoms[key], str):
                raise self.error(f"the text {atom!r} can only be compared with a column, by == or !=")
            return np.asarray(atom)
        if column.texts is not None:
            raise self.error(
                f"{column.name!r} holds text ({listed(column.shown, 3)}), and no numbers. Compare it with a "
                "text in quotes, or declare its text in `missing`"
            )
        return column.values

    def _compared(self, op: ast.cmpop, left: ast.expr, right: ast.expr) -> _Value:
        if isinstance(op, ast.Lt | ast.LtE | ast.Gt | ast.GtE):
            return _applied(_OPERATORS[type(op)], self._value(left), self._value(right))
        choices = right.elts if isinstance(op, ast.In | ast.NotIn) and hasattr(right, "elts") else [right]
        if not choices:
            raise self.error("a list in it is empty")
        found = _folded(np.logical_or, [self._equal(left, choice) for choice in choices])
        return found if isinstance(op, ast.Eq | ast.In) else _applied(np.logical_not, found)

    def _equal(self, left: ast.expr, right: ast.expr) -> _Value:
        for one, other in ((left, right), (right, left)):
            column, atom = self._known.get(getattr(one, "id", "")), self._atoms.get(getattr(other, "id", ""))
            if column and atom is not None and (isinstance(atom, str) or column.texts is not None):
                rows = column.holding(atom)
                if not rows.any():
                    held = listed(column.shown) or "no value"
                    raise self.error(f"{column.name!r} is never {brief(atom)}. It holds {held}")
                return _Value(np.where(np.isnan(column.values), np.nan, rows), np.asarray(False))
        return _applied(np.equal, self._value(left), self._value(right))

    def _called(self, name: str, arguments: list[ast.expr]) -> _Value:
        wanted = 3 if name == "ifelse" else max(2, len(arguments)) if name in _OF_MANY else 1
        if len(arguments) != wanted:
            raise self.error(f"{name}() takes {wanted} value{'s' * (wanted > 1)}, and not {len(arguments)}")
        if name == "missing":
            column = self._known.get(getattr(arguments[0], "id", ""))
            inner = _Value(column.values, np.asarray(False)) if column else self._value(arguments[0])
            return inner._replace(numbers=np.isnan(inner.numbers) + 0.0)
        values = list(map(self._value, arguments))
        if name != "ifelse":
            return _folded(_OF_MANY[name], values) if name in _OF_MANY else _applied(_OF_ONE[name], *values)
        test, yes, no = values
        known = ~np.isnan(test.numbers)
        numbers, undefined = (np.where(test.numbers != 0, a, b) for a, b in zip(yes, no, strict=True))
        return _Value(np.where(known, numbers, np.nan), test.undefined | (known & undefined))


def _applied(function: Callable[..., Any], *values: _Value) -> _Value:
    """The result is missing wherever a value is."""
    numbers = np.asarray(function(*(value.numbers for value in values)), np.float64)
    missing = reduce(np.logical_or, (np.isnan(value.numbers) for value in values))
    undefined = reduce(np.logical_or, (v.undefined for v in values), ~missing & ~np.isfinite(numbers))
    return _Value(np.where(missing | undefined, np.nan, numbers), undefined)


def _folded(function: Callable[..., Any], values: list[_Value]) -> _Value:
    return reduce(lambda one, other: _applied(function, one, other), values)
