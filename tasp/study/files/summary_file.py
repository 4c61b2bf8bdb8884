"""The file that `summarise` writes. docs/consortium.md describes it.

A later tasp may add keys, which an earlier one passes over. Any other change needs a new `FORMAT`.
"""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from tasp.errors import InputError
from tasp.study.aggregates import (
    MOST_ROWS,
    ROWS_PER_VARIABLE,
    SMALLEST_COUNT,
    Form,
    Group,
    Inflation,
    Remark,
    Remarks,
    SummarySet,
    Term,
)
from tasp.study.datasets import ColumnType
from tasp.study.files.text import encoding_of, read_bytes
from tasp.study.limits import MOST_CATEGORIES, MOST_DATA_BYTES, check_variables
from tasp.study.names import brief, folded, tidy

FORMAT = 1
KIND = "tasp summary"

_ABOUT = (
    "Means, standard deviations and correlations of groups of rows, with no row, minimum or maximum.",
    "No row is in two groups. Each term lists its correlations with the terms above it, or null.",
    f"Each group, and each category in it, has at least {ROWS_PER_VARIABLE} rows for each of its variables.",
    f"No count under {SMALLEST_COUNT} is given, or follows from these numbers by subtraction.",
    "This is disclosure control, and not differential privacy.",
)
_DIGITS = 12
_TOLERANCE = 1e-6
_FORMS = ({Form.VALUE, Form.SCORE, Form.SQUARE}, {Form.SCORE, Form.SQUARE})
"""Those that a continuous variable may have."""


def summary_text(dataset: SummarySet, remarks: Remarks) -> str:
    pairs = [
        {"x": x, "y": y, "variance_factor": factor, "degrees_of_freedom": _rounded(freedom)}
        for (x, y), (factor, freedom) in dataset.inflations.items()
    ]
    document = {
        "format": FORMAT,
        "kind": KIND,
        "about": list(_ABOUT),
        "rows": sum(group.rows for group in dataset.groups),
        "variables": [_variable_entry(dataset, name) for name in dataset.variables],
        "randomised": dataset.randomised,
        "constant": remarks.constant,
        "unused": remarks.unused,
        "held_back": [remark._asdict() for remark in remarks.held_back],
        "warnings": [remark._asdict() for remark in remarks.warnings],
        "imputations": dataset.imputations,
        "weighted": dataset.weighted,
        "clusters": dataset.clusters,
        "design_effects": pairs,
        "groups": [
            {"rows": group.rows, "weight": _rounded(group.weight), "terms": list(_term_entries(group))}
            for group in dataset.groups
        ],
    }
    return _laid_out(document, "") + "\n"


def _variable_entry(dataset: SummarySet, name: str) -> dict[str, Any]:
    entry = {"categories": dataset.levels.get(name), "share_of_commonest_value": dataset.commonest.get(name)}
    return {"name": name, "type": dataset.types[name].value} | {key: v for key, v in entry.items() if v}


def _term_entries(group: Group) -> Iterator[dict[str, Any]]:
    for at, (variable, form, category) in enumerate(group.terms):
        yield {
            "variable": variable,
            "as": form.value,
            **({"category": category} if form is Form.CATEGORY else {}),
            "mean": _rounded(group.means[at]),
            "sd": _rounded(group.spreads[at]),
            "correlations": [_rounded(round(r, _DIGITS)) for r in group.correlations[at, :at].tolist()],
        }


def _rounded(value: float) -> float | None:
    return float(f"{value:.{_DIGITS}g}") + 0.0 if math.isfinite(value) else None


def _laid_out(value: Any, indent: str) -> str:
    """Give a line to each sentence, variable and term."""
    inner = indent + "  "
    if isinstance(value, dict) and value.keys() & {"groups", "terms"}:
        lines = [f'{inner}"{key}": {_laid_out(item, inner)}' for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


class _Damage(Exception):
    pass


class _Entry:
    """A JSON object, whose keys are checked as they are taken."""

    def __init__(self, value: Any, place: str) -> None:
        if not isinstance(value, dict):
            raise _Damage(f"{place} cannot be {brief(value)}")
        self.value, self.place = value, place

    def damage(self, key: str) -> _Damage:
        if key not in self.value:
            return _Damage(f"{self.place} lacks `{key}`")
        return _Damage(f"`{key}` of {self.place} cannot be {brief(self.value[key])}")

    def get(self, key: str, kind: type) -> Any:
        if type(self.value.get(key)) is not kind:
            raise self.damage(key)
        return self.value[key]

    def has(self, key: str) -> bool:
        return self.value.get(key) is not None

    def number(self, key: str, low: float = -1e308, high: float = 1e308) -> float:
        value: Any = self.value.get(key)
        if type(value) not in (int, float) or not low <= value <= high:
            raise self.damage(key)
        return float(value)

    def count(self, key: str, low: int) -> int:
        if self.number(key, low, MOST_ROWS) % 1:
            raise self.damage(key)
        return int(self.value[key])

    def text(self, key: str, among: Any = None) -> str:
        text = _plain(self.get(key, str))
        if not text or (among is not None and text not in among):
            raise self.damage(key)
        return text

    def texts(self, key: str) -> tuple[str, ...]:
        if not all(isinstance(text, str) and _plain(text) for text in self.get(key, list)):
            raise self.damage(key)
        return tuple(map(_plain, self.value[key]))

    def entries(self, key: str, each: str) -> "list[_Entry]":
        return [_Entry(item, each.format(at)) for at, item in enumerate(self.get(key, list), 1)]


def _plain(text: str) -> str:
    return tidy(text.encode(errors="replace").decode())


def read_summary(name: str, path: Path, notes: list[str]) -> tuple[SummarySet, Remarks]:
    content = read_bytes(path, MOST_DATA_BYTES)
    try:
        document = json.loads(content.decode(encoding_of(content, str(path), notes)).lstrip("\ufeff"))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is no whole summary: it cannot be read as JSON ({error}). "
            "Give the file that `tasp summarise` wrote. Rows of data go under `file`."
        ) from None
    if not isinstance(document, dict) or document.get("kind") != KIND:
        raise InputError(f"{path} is JSON, but no summary. Give the file that `tasp summarise` wrote.")
    try:
        top = _Entry(document, "the file")
        if (version := top.count("format", 1)) > FORMAT:
            raise InputError(f"{path} has format {version}, and this tasp reads {FORMAT}. Upgrade tasp.")
        told = (
            tuple(Remark(e.text("kind"), e.texts("variables"), e.text("text")) for e in top.entries(key, key))
            for key in ("warnings", "held_back")
        )
        remarks = Remarks(top.texts("constant"), top.texts("unused"), *told)
        return _dataset(name, top, str(path)), remarks
    except _Damage as error:
        raise InputError(
            f"{path} is damaged or was edited: {error}. Ask for the file as `tasp summarise` wrote it."
        ) from None


def _dataset(name: str, top: _Entry, place: str) -> SummarySet:
    types, levels, commonest = {}, {}, {}
    check_variables(len(top.get("variables", list)), place)
    for entry in top.entries("variables", "variable {}"):
        if (variable := entry.text("name")) in types:
            raise _Damage(f"it lists {variable!r} twice")
        kind = types[variable] = ColumnType(entry.text("type", list(ColumnType)))
        if kind is not ColumnType.CONTINUOUS:
            own = levels[variable] = entry.texts("categories")
            most = 2 if kind is ColumnType.BINARY else MOST_CATEGORIES
            if not 2 <= len(set(map(folded, own))) == len(own) <= most:
                raise entry.damage("categories")
        elif entry.has("share_of_commonest_value"):
            commonest[variable] = entry.number("share_of_commonest_value", 0.5, 1 - 1e-12)
    groups = tuple(_group(entry, types, levels) for entry in top.entries("groups", "group {}"))
    if top.count("rows", 1) != sum(group.rows for group in groups):
        raise _Damage("the rows of its groups do not add up to `rows`")
    forms = {(term.variable, term.form) for group in groups for term in group.terms}
    if absent := types.keys() - {variable for variable, _ in forms}:
        raise _Damage(f"no group has {min(absent)!r}")
    for term in (term for group in groups for term in group.terms if term.form is Form.SCORE):
        having = (group for group in groups if term in group.terms)
        if len({Term(term.variable, Form.VALUE) in group.terms for group in having}) > 1:
            raise _Damage(f"only some groups have the values of {term.variable!r}")
    inflations = {}
    for entry in top.entries("design_effects", "design effect {}"):
        x, y = sorted(entry.text(end, types) for end in "xy")
        freedom = entry.number("degrees_of_freedom", 0.01) if entry.has("degrees_of_freedom") else math.inf
        inflations[x, y] = Inflation(entry.number("variance_factor", 1e-6), freedom)
    if not set(randomised := top.texts("randomised")) <= types.keys():
        raise top.damage("randomised")
    return SummarySet(
        name,
        tuple(sorted(types)),
        types=types,
        levels=levels,
        groups=groups,
        commonest=commonest,
        imputations=top.count("imputations", 1),
        weighted=top.get("weighted", bool),
        clusters=top.count("clusters", 2) if top.has("clusters") else None,
        inflations=inflations,
        randomised=randomised,
    )


def _group(group: _Entry, types: dict[str, ColumnType], levels: dict[str, tuple[str, ...]]) -> Group:
    entries, terms, lines = group.entries("terms", f"term {{}} of {group.place}"), [], []
    for at, entry in enumerate(entries):
        variable, form = entry.text("variable", types), Form(entry.text("as", list(Form)))
        category = entry.text("category", levels.get(variable, ())) if form is Form.CATEGORY else ""
        terms.append(Term(variable, form, category))
        lines.append(line := entry.get("correlations", list))
        if len(line) != at or not all(r is None or (type(r) in (int, float) and abs(r) <= 1) for r in line):
            raise _Damage(f"{entry.place} needs {at} correlations, each from -1 to 1 or null")
    if not terms or len(set(terms)) < len(terms):
        raise _Damage(f"{group.place} has no term, or has one twice")
    correlations = np.eye(len(terms))
    for at, line in enumerate(lines):
        correlations[at, :at] = correlations[:at, at] = np.array(line, float)
    read = Group(
        group.count("rows", 2),
        group.number("weight", 1e-12, MOST_ROWS),
        tuple(terms),
        np.array([entry.number("mean") for entry in entries]),
        np.array([entry.number("sd", 0) for entry in entries]),
        correlations,
    )
    _check_moments(read, levels, group.place)
    return read


def _check_moments(group: Group, levels: dict[str, tuple[str, ...]], place: str) -> None:
    owners, forms = (np.array([term[part] for term in group.terms], object) for part in (0, 1))
    for variable in group.variables:
        own, shares = set(forms[owners == variable]), group.means[owners == variable]
        if own not in (({Form.CATEGORY},) if variable in levels else _FORMS):
            raise _Damage(f"in {place}, the terms of {variable!r} do not fit its type")
        if variable in levels:
            spreads = group.spreads[owners == variable]
            if max(abs(shares.sum() - 1), *np.abs(spreads**2 - shares * (1 - shares))) > _TOLERANCE:
                raise _Damage(f"in {place}, the shares of the categories of {variable!r} do not add up")
    for without in (Form.VALUE, Form.SQUARE):
        at = np.flatnonzero([form is not without for form in forms])
        unknown = np.isnan(group.correlations[np.ix_(at, at)])
        if (unknown & (owners[at, None] == owners[at])).any():
            raise _Damage(f"in {place}, a correlation between the terms of one variable is null")
        at = at[~np.triu(unknown).any(axis=0)]
        if np.linalg.eigvalsh(group.correlations[np.ix_(at, at)]).min(initial=0) < -_TOLERANCE:
            raise _Damage(f"no data could give the correlations of {place}")
