"""The study file: from its TOML to the arguments of `Study`."""

import os
import re
import tomllib
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from tasp.errors import InputError, suggestion
from tasp.graphs.edges import GraphError
from tasp.graphs.named import Graph
from tasp.study.aggregates import Correlations, Summary
from tasp.study.datasets import Statement
from tasp.study.files.statements import KEYS, split_given
from tasp.study.files.tetrad_knowledge import read_tetrad_knowledge
from tasp.study.files.text import read_text
from tasp.study.knowledge import Knowledge
from tasp.study.names import brief, folded, listed, tidy
from tasp.study.sources import Data, Published, Statements, as_list

FORMAT = 1

_SECTIONS = ("format", "tiers", "datasets", "oracle", "knowledge", "test", "labels")
_LAYOUT = ("sheet", "header", "encoding", "delimiter")
_KINDS = {
    "file": tuple(field.name for field in fields(Data) if field.name != "source"),
    "summary": tuple(field.name for field in fields(Summary) if field.name != "source"),
    "correlations": tuple(field.name for field in fields(Correlations) if field.name != "source"),
    "statements": ("variables", *_LAYOUT),
    "graph": ("variables", "marks"),
    "variables": ("randomised", "randomized"),
}
_KNOWLEDGE = tuple(field.name for field in fields(Knowledge))


def read_study_file(path: Path, notes: list[str]) -> dict[str, Any]:
    """Return the arguments of `Study`."""
    document = _parse(read_text(path, notes), path)
    try:
        return _arguments(document, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (RecursionError, ValueError) as error:
        problem = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
    if "\xa0" in text:
        return _parse(text.replace("\xa0", " "), path)
    place = re.search(r"at line (\d+), column (\d+)", problem)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if re.search("[\u201c\u201d\u2018\u2019\u201e]", line):
        advice = 'Use straight quotes ("), not the curly ones of a word processor.'
    elif "overwrite" in problem:
        advice = "This key stands twice in its section. Keep one line, with the entries of both."
    elif "\\" in line:
        advice = "Write paths with / in place of \\."
    else:
        advice = 'A study file is TOML, with lines like: birth = ["sex", "birth_weight"]'
    shown = f"\n  {line}\n  {' ' * (int(place[2]) - 1)}^\n" if place and len(line) < 200 else " "
    raise InputError(f"Cannot read {path}: {problem}.{shown}{advice}")


def _table(value: object, place: str, keys: Collection[str] | None = None) -> dict[str, Any]:
    """Check that `value` is a table, and that it has only the given keys, in any letter case."""
    if not isinstance(value, dict):
        raise InputError(f"{place} cannot be {brief(value)}. It is a section with `key = value` lines.")
    if keys is None:
        return value
    table = {}
    for key, entry in value.items():
        if folded(key) not in keys:
            raise InputError(f"{place} has the unknown key {key!r}. {suggestion(key, keys)}")
        if folded(key) in table:
            raise InputError(f"{place} has the key {folded(key)!r} twice. Keep one.")
        table[folded(key)] = entry
    return table


def _names(value: object, place: str) -> list[str]:
    names = as_list(value)
    if isinstance(value, dict) or not all(isinstance(name, str) and name.strip() for name in names):
        raise InputError(f'{place} cannot be {brief(value)}. List names in quotes, like ["sex", "age"].')
    return [name.strip() for name in names]


def _edges(value: object, place: str) -> list[Any]:
    if not isinstance(value, list | str):
        raise InputError(f'{place} cannot be {brief(value)}. List edges, like ["A --> B", "B <-> C"].')
    return as_list(value)


def _path(value: object, folder: Path, place: str) -> Path:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f'{place} cannot be {brief(value)}. Give a path in quotes, like "cohort.csv".')
    # The file may have been written on Windows, or named on macOS.
    texts = (value.strip().replace("\\", "/"), value, unicodedata.normalize("NFD", value))
    paths = [Path.home() / text[2:] if text.startswith("~/") else folder / text for text in texts]
    return next(filter(os.path.exists, paths), paths[0])


def _arguments(document: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    version = next((value for key, value in document.items() if folded(key) == "format"), FORMAT)
    if type(version) is not int or version < 1:
        raise InputError(f"`format` cannot be {brief(version)}. Write format = {FORMAT}, or leave it out.")
    if version > FORMAT:
        raise InputError(
            f"This file has format {version}, and this tasp reads format {FORMAT}. Upgrade tasp."
        )
    document = _table(document, "The study file", _SECTIONS)
    entries = _table(document.get("datasets", {}), "[datasets]")
    if not entries:
        raise InputError('There is no dataset. Add a section [datasets.NAME] with file = "data.csv".')
    datasets = {name: _dataset(entry, f"[datasets.{name}]", folder) for name, entry in entries.items()}
    tiers = document.get("tiers") if document.get("tiers") != {} else None
    if tiers is not None and not isinstance(tiers, str):
        tiers = {name: _names(group, f"Tier {name!r}") for name, group in _table(tiers, "[tiers]").items()}
    stated = _table(document.get("knowledge", {}), "[knowledge]", (*_KNOWLEDGE, "file"))
    files = [_path(stated.pop("file"), folder, "`file` in [knowledge]")] if "file" in stated else []
    if tiers and files and read_tetrad_knowledge(files[0], []).tiers:
        raise InputError(f"There are tiers both under [tiers] and in {files[0]}. Keep them in one place.")
    test = _table(document.get("test", {}), "[test]", ("name", "alpha", "max_given"))
    arguments: dict[str, Any] = {
        "datasets": datasets,
        "tiers": tiers,
        "knowledge": [Knowledge(**stated), *files],
    }
    arguments |= {"test" if key == "name" else key: value for key, value in test.items()}
    if "labels" in document:
        arguments["labels"] = _undotted(_table(document["labels"], "[labels]"))
    if "oracle" in document:
        oracle = _table(document["oracle"], "[oracle]", ("edges", "file"))
        if len(oracle) > 1:
            raise InputError("[oracle] cannot have both `edges` and `file`. Remove one of them.")
        if "file" in oracle:
            arguments["oracle"] = _path(oracle["file"], folder, "`file` in [oracle]")
        else:
            arguments["oracle"] = _edges(oracle.get("edges", []), "`edges` in [oracle]")
    return arguments


def _undotted(table: Mapping[str, Any]) -> dict[str, Any]:
    """Put names such as `bmi.7` together again, which TOML takes for a table in a table."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict) and value:
            flat |= {f"{key}.{rest}": inner for rest, inner in _undotted(value).items()}
        else:
            flat[key] = value
    return flat


def _dataset(value: object, place: str, folder: Path) -> object:
    entry = _table(value, place, {*_KINDS, *(key for keys in _KINDS.values() for key in keys)})
    kind = next((kind for kind in _KINDS if kind in entry), None)
    if kind is None:
        raise InputError(f"{place} needs one of {listed(_KINDS).replace(' and ', ' or ')}.")
    source = entry.pop(kind)
    for key in entry:
        if key not in _KINDS[kind]:
            advice = (
                "Select with `columns`." if (kind, key) == ("file", "variables") else "Remove one of them."
            )
            raise InputError(f"{place} cannot have both `{kind}` and `{key}`. {advice}")
    own = f"`{kind}` in {place}"
    if kind == "variables":
        if not (variables := _names(source, own)):
            raise InputError(f"{own} is empty. List what the dataset measures.")
        return {"variables": variables, **entry} if entry else variables
    if kind in ("summary", "correlations"):
        if kind == "correlations" and "rows" not in entry:
            raise InputError(f"{place} needs the number of people behind its correlations, like rows = 1200.")
        path = _path(source, folder, own)
        try:
            return Summary(path, **entry) if kind == "summary" else Correlations(path, **entry)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    variables = _names(entry.pop("variables", []), f"`variables` in {place}")
    if kind == "graph":
        if not isinstance(marks := entry.get("marks", True), bool):
            raise InputError(f"`marks` in {place} cannot be {brief(marks)}. Write true or false.")
        try:
            graph = _path(source, folder, own) if isinstance(source, str) else Graph(_edges(source, own))
        except GraphError as error:
            raise InputError(f"{own}: {error}") from None
        return Published(graph, variables, marks)
    if kind == "statements" and isinstance(source, list):
        if entry:
            raise InputError(
                f"{place} lists its statements itself, so `{min(entry)}` does not apply. Remove it."
            )
        return Statements(
            [_statement(s, f"{place}, statement {at}") for at, s in enumerate(source, 1)], variables
        )
    paths = [_path(text, folder, own) for text in (source if isinstance(source, list) else [source])]
    try:
        data = Data(paths, **entry)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return data if kind == "file" else Statements(paths[0], variables, entry)


def _statement(value: object, place: str) -> Statement:
    entry: dict[str, Any] = {"x": "", "y": "", "given": ()} | _table(value, place, KEYS)
    if isinstance(entry["given"], str):
        entry["given"] = split_given(tidy(entry["given"]), (), place)
    return Statement(**entry)
