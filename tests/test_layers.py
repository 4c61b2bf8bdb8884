"""The parts that check each other stay independent."""

import ast
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[1] / "tasp"


def imports(folder):
    nodes = (
        node for file in (SOURCE / folder).rglob("*.py") for node in ast.walk(ast.parse(file.read_bytes()))
    )
    found = set()
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            found |= {f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    assert found
    return found


def test_graphs_import_nothing_else_of_tasp():
    assert {name.split(".")[1] for name in imports("graphs") if name.startswith("tasp.")} == {"graphs"}


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("exact", ("tasp.procedural", "tasp.graphs.rules", "tasp.graphs.pag")),
        ("procedural", ("tasp.exact", "clingo", "pysat")),
        ("exact/asp", ("tasp.exact.sat", "pysat")),
        ("exact/sat", ("tasp.exact.asp", "clingo")),
    ],
)
def test_a_part_does_not_import_what_it_is_checked_against(folder, barred):
    assert not [name for name in imports(folder) if name.startswith(barred)]
