"""Record what a release offers: `python -m tests.released.record FOLDER`, in a checkout of that release.

FOLDER holds the study files and `commands.txt`. What this writes there is never written again.
"""

import inspect
import json
import os
import re
import shlex
import sys
from pathlib import Path

import typer

import tasp
from tasp.cli.app import app
from tests import command_line

ROOT = Path(__file__).parents[2]


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(kind):
    annotated = {name for base in kind.__mro__ for name in inspect.get_annotations(base)}
    return {*dir(kind), *annotated}


def flags():
    return {
        name: {
            flag: {"takes_value": not option.is_flag, "repeats": option.multiple}
            for option in command.params
            for flag in option.opts
            if flag.startswith("-")
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def surface():
    """The names of docs/python.md, with the signature of each that can be called, and all flags."""
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `([A-Z]\w+)` \| (.*) \|$", page, re.MULTILINE))
    built = ["Study", "Data", "Statement", "Knowledge", "Edge", "ADMG", "MAG", "PAG"]
    calls = {name: getattr(tasp, name) for name in tasp.__all__ if name.islower() or name in built}
    classes = {}
    for name, row in listed.items():
        kind = getattr(tasp, name)
        shared = ["status", "study", "notes", "to_dict", "to_frame", "tiers"]
        inherited = listed["ADMG"] if name == "MAG" else ""
        classes[name] = sorted({*re.findall(r"`(\w+)`", row + inherited), *shared} & members(kind))
        methods = {f"{name}.{member}": getattr(kind, member, None) for member in classes[name]}
        calls |= {key: method for key, method in methods.items() if callable(method)}
    return {
        "names": sorted(tasp.__all__),
        "calls": {name: parameters(function) for name, function in calls.items()},
        "members": classes,
        "flags": flags(),
    }


def contents(path):
    """Everything that a study file's reader takes from it."""
    study = tasp.Study.load(path)
    datasets = {}
    for dataset in study.datasets:
        entry = datasets[dataset.name] = {"variables": dataset.variables}
        if hasattr(dataset, "imputations"):
            sums = [[round(float(c[c == c].sum()), 6) for c in table.T] for table in dataset.imputations]
            gaps = [int((table != table).sum()) for table in dataset.imputations]
            entry |= {"types": dict(dataset.types), "levels": dict(dataset.levels)}
            entry |= {"rows": len(dataset.imputations[0]), "sums": sums, "missing": gaps}
        elif hasattr(dataset, "statements"):
            entry["statements"] = [
                [s.x, s.y, s.given, s.independent, s.p, s.weight] for s in dataset.statements
            ]
        else:
            entry["edges"] = dataset.graph.edges
    knowledge = [[belief.kind, belief.x, belief.y] for belief in study.beliefs]
    tiers = [study.tiers.names, study.tiers.groups]
    found = {"datasets": datasets, "tiers": tiers, "knowledge": knowledge, "test": [study.test, study.alpha]}
    return json.loads(json.dumps(found))


def commands(folder):
    lines = (folder / "commands.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def run(line):
    outcome = command_line.tasp(*shlex.split(line.replace("EXAMPLES", shlex.quote(str(ROOT / "examples")))))
    return {"exit": outcome.status, "json": outcome.json if "--json" in line and outcome.out else None}


def main(folder):
    os.chdir(folder)
    records = {
        "surface": surface(),
        "studies": {path.name: contents(path) for path in sorted(Path().glob("*.toml"))},
        "answers": {line: run(line) for line in commands(Path())},
    }
    records["graphs"] = {
        path.name: [graph.nodes, graph.edges]
        for path in sorted(Path("saved").iterdir())
        if not path.name.startswith("result")
        for graph in [tasp.read_graph(path)]
    }
    for name, record in records.items():
        entries = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
        Path(f"{name}.json").write_text("{\n" + ",\n".join(entries) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
