"""A compiled program means the same to other solvers."""

import json
import subprocess
import sys

import clingo
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import tasp
from tasp import InputError, Study
from tasp.exact.asp.facts import encoding
from tests import reference
from tests.exact.studies import cohorts


def models(text, names):
    """The edges of each model. Any remark by clingo fails the test."""
    remarks, found = [], []
    control = clingo.Control(["0"], logger=lambda _, message: remarks.append(message))
    control.add(text)
    control.ground()
    kinds = {"directed": "-->", "bidirected": "<->"}

    def keep(model):
        atoms = [atom for atom in model.symbols(shown=True) if atom.name in kinds]
        edges = [(names[a.arguments[0].number], kinds[a.name], names[a.arguments[1].number]) for a in atoms]
        found.append(reference.Graph(names, edges).edges)

    control.solve(on_model=keep)
    assert not remarks
    return sorted(found)


@pytest.mark.parametrize("seed", range(30))
def test_the_models_are_the_solutions(seed):
    study = reference.random_study(seed, 5 if seed > 26 else 4)
    options = {"repair": ("default", "all")[seed // 4 % 2], "slack": seed % 3 / 2}
    expected = reference.answer(study, **options).mags
    assert models(tasp.compile(study, **options).text, study.variables) == expected

    text = tasp.compile(study, format="dimacs", **options).text
    shown = [int(line.split()[2]) for line in text.splitlines() if line.startswith("c edge")]
    with Solver(bootstrap_with=CNF(from_string=text).clauses) as solver:
        count = 0
        while solver.solve():
            true = set(solver.get_model())
            solver.add_clause([-v if v in true else v for v in shown])
            count += 1
    assert count == len(expected)


@pytest.mark.parametrize("seed", [0, 2])
def test_the_implied_constraints_remove_no_graph(seed):
    study = cohorts(6, seed, stages=6)
    plain = text = tasp.compile(study).text
    for name in ("implied_colliders", "implied_ancestry", "implied_edges"):
        assert encoding(name).rstrip() in plain
        plain = plain.replace(encoding(name).rstrip(), "")
    assert models(plain, study.variables) == models(text, study.variables) != []


def test_plain_clingo_runs_the_file_whatever_the_names(tmp_path):
    names = ["*% :- .", "%* a\n:- node(0).", 'é"\\']
    study = Study({"one": names[:2], "two": names[1:]}, oracle=[(names[0], "-->", names[1])])
    text = tasp.compile(study).text
    assert all(json.dumps(name) in text for name in names)
    (tmp_path / "study.lp").write_text(text, encoding="ascii")
    command = [sys.executable, "-m", "clingo", "study.lp", "0", "--outf=2"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert json.loads(run.stdout)["Models"] == {"Number": tasp.mags(study, count=True).count, "More": "no"}
    assert not run.stderr


def test_no_time_gives_no_program():
    result = tasp.compile(cohorts(6, 0), time_limit=0)
    assert (result.status, result.text) == ("partial", None)


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match="Did you mean 'dimacs'"):
        tasp.compile(cohorts(6, 0), format="dimac")
