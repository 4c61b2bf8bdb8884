"""Tables and lists of CI statements."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from numbers import Real
from pathlib import Path
from typing import Any

from tasp.errors import InputError
from tasp.study.datasets import Statement, StatementSet
from tasp.study.files.cells import MISSING, Decimal, decimal_marks, number
from tasp.study.files.grid import Grid
from tasp.study.files.sheets import cell_text, read_grid
from tasp.study.limits import MOST_STATEMENTS, check_variables, refuse_above
from tasp.study.names import brief, folded, listed, tidy
from tasp.study.sources import Statements, as_list, is_frame

KEYS = ("x", "y", "given", "independent", "p", "weight")
_ALIASES = {"p_value": "p", "p-value": "p", "p.value": "p", "p value": "p", "pvalue": "p"}
_YES = ("true", "t", "yes", "y", "1", "1.0", "wahr", "vrai", "verdadero")
_NO = ("false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso")
_NOTHING = MISSING | {"-", "none", "{}", "[]", "\u2205"}


def _keys(header: Iterable[object]) -> list[str]:
    return [_ALIASES.get(key, key) for key in map(folded, header)]


def is_statements_header(header: Iterable[object]) -> bool:
    keys = set(_keys(header))
    return keys >= {"x", "y"} and bool(keys & {"given", "independent"})


def read_statements(name: str, source: Statements, notes: list[str]) -> StatementSet:
    table: Any = source.source
    if isinstance(table, Path):
        statements = _from_grid(read_grid(table, notes, **source.options), source.variables, notes)
    elif is_frame(table):
        cells = table.astype(object).where(table.notna(), None).itertuples(index=False)
        rows = ((row, [_cell(cell) for cell in values]) for row, values in enumerate(cells, 1))
        grid = Grid(f"Dataset {name!r}", list(map(str, table.columns)), rows, len(table))
        statements = _from_grid(grid, source.variables, notes)
    else:
        _check_count(len(table), f"Dataset {name!r}")
        statements = [checked(s, f"Dataset {name!r}, statement {at}") for at, s in enumerate(table, 1)]
    notes += _stray_names(name, statements, source.variables)
    return statement_set(name, statements, source.variables)


def _stray_names(name: str, statements: Collection[Statement], declared: Collection[str]) -> Iterator[str]:
    """Warn of a name that stands once, and is nearly another. Any name in a statement is a variable."""
    uses = Counter(variable for s in statements for variable in (s.x, s.y, *s.given))
    check_variables(len(set(map(folded, uses))), f"Dataset {name!r}")
    usual = sorted({*declared, *(variable for variable, count in uses.items() if count > 1)})
    for stray in sorted(uses.keys() - usual):
        for near in get_close_matches(stray, usual, n=1, cutoff=0.8):
            if re.sub(r"\d", "", folded(near)) != re.sub(r"\d", "", folded(stray)):
                yield (
                    f"In {name!r}, only one statement names {stray!r}. Did you mean {near!r}? "
                    "If not, list it in the dataset's `variables`."
                )


def statement_set(name: str, statements: Collection[Statement], variables: Iterable[str]) -> StatementSet:
    """Return the statements in an order that depends on their content alone."""
    names = {*variables, *(v for s in statements for v in (s.x, s.y, *s.given))}
    if not names:
        raise InputError(f"Dataset {name!r} has no statements. Add some, or list its `variables`.")

    def position(s: Statement) -> tuple[object, ...]:
        return s.x, s.y, s.given, str(s.independent), -1 if s.p is None else s.p, s.weight or 0

    return StatementSet(name, tuple(sorted(names)), tuple(sorted(statements, key=position)))


def respelt(dataset: StatementSet, spelling: Mapping[str, str]) -> StatementSet:
    def spell(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(sorted(spelling.get(name, name) for name in names))

    if spell(dataset.variables) == dataset.variables:
        return dataset
    statements = []
    for statement in dataset.statements:
        x, y = spell((statement.x, statement.y))
        statements.append(replace(statement, x=x, y=y, given=spell(statement.given)))
    return statement_set(dataset.name, statements, spell(dataset.variables))


def checked(statement: Statement, place: str) -> Statement:
    """Return a statement with its names in order, or say what is wrong with it."""
    given = [name for name in as_list(statement.given) if name not in ("", None)]
    names, p, weight = [statement.x, statement.y, *given], statement.p, statement.weight
    if not all(isinstance(name, str) and name.strip() for name in names):
        problem = "`x`, `y` and each member of `given` must name a variable"
    elif statement.x == statement.y:
        problem = f"`x` and `y` are both {statement.x!r}. A statement is about two variables"
    elif tested := {statement.x, statement.y}.intersection(given):
        problem = f"{listed(sorted(tested))} is both tested and given. Remove it from `given`"
    elif statement.independent is None and p is None:
        problem = "it has no result. Give `independent` (true or false) or `p`"
    elif statement.independent not in (None, True, False):
        problem = f"`independent` is {brief(statement.independent)}. Write true or false"
    elif p is not None and not (_is_real(p) and 0 <= p <= 1):
        problem = f"`p` is {brief(p)}. A p-value is a number from 0 to 1; for a bound, give `independent`"
    elif weight is not None and not (_is_real(weight) and 0 < weight < 1e300):
        problem = (
            f"`weight` is {brief(weight)}. A weight is a finite number above 0; leave it out for a sure one"
        )
    else:
        x, y = sorted(names[:2])
        return replace(
            statement,
            x=x,
            y=y,
            given=tuple(sorted(set(given))),
            independent=None if statement.independent is None else bool(statement.independent),
            p=None if p is None else float(p),
            weight=None if weight is None else float(weight),
        )
    raise InputError(f"{place}: {problem}.")


def _is_real(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _check_count(count: int, place: str) -> None:
    refuse_above(MOST_STATEMENTS, count, "statements", place, "Keep those with the smallest `given` sets.")


def _cell(value: object) -> str:
    return (
        "+".join(map(str, value)) if isinstance(value, list | tuple | set | frozenset) else cell_text(value)
    )


def _from_grid(grid: Grid, declared: Sequence[str], notes: list[str]) -> list[Statement]:
    _check_count(grid.size, grid.place)
    keys = _keys(grid.header)
    others = [name for name, key in zip(grid.header, keys, strict=True) if key and key not in KEYS]
    absent = [key for key in ("x", "y", *(["given"] if others else [])) if key not in keys]
    if absent or not {"independent", "p"} & set(keys) or any(keys.count(key) > 1 for key in KEYS):
        raise InputError(
            f"{grid.place} has the columns {listed(filter(None, grid.header))}. A table of statements has "
            "x, y, given, and independent or p, once each; weight is optional."
        )
    if others:
        notes.append(
            f"{grid.place}: {listed(others)} went unused. Statements have the columns {', '.join(KEYS)}."
        )
    at = [keys.index(key) if key in keys else None for key in KEYS]
    texts: dict[str, str] = {}
    rows = []
    for line, cells in grid.rows:
        rows.append((line, ["" if i is None else texts.setdefault(cells[i], tidy(cells[i])) for i in at]))
        _check_count(len(rows), grid.place)
    known = {*declared, *(name for _, cells in rows for name in cells[:2])}
    marks = decimal_marks({text for _, cells in rows for text in cells[4:]})
    return [_from_cells(cells, known, marks, f"{grid.place}, line {line}") for line, cells in rows]


def _from_cells(cells: list[str], known: Collection[str], marks: set[Decimal], place: str) -> Statement:
    def value(text: str) -> Any:
        """Return the number, or else the text, for `checked` to refuse."""
        if text.casefold() in MISSING:
            return None
        point, comma = number(text, "."), number(text, ",") if marks or "," in text else None
        if point is None or comma is None or point == comma:
            return next((read for read in (point, comma) if read is not None), text)
        if len(marks) != 1:
            raise InputError(
                f"{place}: the mark in {text!r} may be for decimals or thousands. Write it as 1234.5."
            )
        return comma if "," in marks else point

    x, y, given, independent, p, weight = cells
    word = independent.casefold()
    truth: Any = True if word in _YES else False if word in _NO else None if word in MISSING else independent
    return checked(Statement(x, y, split_given(given, known, place), truth, value(p), value(weight)), place)


def split_given(text: str, known: Collection[str], place: str) -> tuple[str, ...]:
    """Split `a+b` into names. A known name may itself hold a plus, like `CD4+`."""
    if not text or (text not in known and text.casefold() in _NOTHING):
        return ()
    pieces, names = text.split("+"), []
    while pieces:
        joined = (n for n in range(min(len(pieces), 5), 1, -1) if "+".join(pieces[:n]).strip() in known)
        count = next(joined, 1)
        name = "+".join(pieces[:count]).strip()
        parts = name.replace(",", " ").replace(";", " ").split()
        if not name or (name not in known and len(parts) > 1 and all(part in known for part in parts)):
            raise InputError(
                f"{place}: cannot read `given`, {brief(text)}. Join the names with +, like age+sex."
            )
        names.append(name)
        del pieces[:count]
    return tuple(names)
