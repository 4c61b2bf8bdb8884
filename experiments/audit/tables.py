"""The paper's worked examples, and one study built to defeat its test for removable edges."""

from typing import Any

import tasp
from experiments.audit.cases import Case

# The paper's figures are not in its source; this graph gives the skeletons and outputs of its tables.
_DIAMOND = ("A --> B", "A --> C", "B --> D", "C --> D")
EXAMPLE_2 = Case(_DIAMOND, ("ABC", "BCD"), ("ABC", "D"))
EXAMPLE_3 = Case(_DIAMOND, ("ABD", "ACD"), ("ABC", "D"))

# Only C, D and E together separate A from B. No dataset shows the colliders that lead on to E.
HIDDEN_SEPARATOR = Case(
    ("A <-> C", "B <-> D", "C --> B", "D --> A", "E --> C", "E --> D"),
    ("ABCD", "ADE", "BCE", "CDE"),
    ("ABCDE",),
)

# Edges removed: possible v-structures, graphs visited, graphs output. The last row of four edges in
# Table 1 names AB twice; it is read as the one set of four that is otherwise missing.
_TABLE_1 = """
    : 1 2 1; AD: 3 8 4; AB: 2 4 0; AC: 2 4 0; BD: 1 2 1; CD: 1 2 1;
    AB AD: 2 4 0; AC AD: 2 4 0; AD BD: 1 2 0; AD CD: 1 2 0; AB AC: 3 5 0;
    AB BD: 0 1 0; AB CD: 2 4 0; AC BD: 2 4 0; AC CD: 0 1 0; BD CD: 2 4 1;
    AB AC AD: 1 2 0; AB AD BD: 1 2 0; AB AD CD: 0 1 0; AC AD BD: 0 1 0; AC AD CD: 1 2 0;
    AD BD CD: 0 1 0; AB AC BD: 1 2 0; AB AC CD: 1 2 0; AB BD CD: 1 2 0; AC BD CD: 1 2 0;
    AB AC AD BD: 0 1 0; AC AD BD CD: 0 1 0; AB AD BD CD: 0 1 0; AB AC BD CD: 0 1 0; AB AC AD CD: 0 1 0;
    AB AC AD BD CD: 0 1 0"""
_TABLE_2 = """
    : 0 1 1; AD: 2 4 4; BD: 1 2 1; CD: 1 2 1; AD BD: 1 2 0; AD CD: 1 2 0; BD CD: 2 4 1; AD BD CD: 0 1 0"""


def _table(case: Case, text: str, printed_total: int) -> dict[str, Any]:
    rows = (row.split(":") for row in text.split(";"))
    printed = {removed.strip(): [*map(int, counts.split())] for removed, counts in rows}
    result = tasp.tiod(case.study(), simple=True, as_printed=True)
    counted = {" ".join(map("".join, removed)): counts for removed, *counts in result.per_skeleton}
    return {
        "rows": len(printed),
        "rows_that_differ": {
            removed: {"printed": printed.get(removed), "counted": counted.get(removed)}
            for removed in sorted(printed.keys() | counted.keys())
            if printed.get(removed) != counted.get(removed)
        },
        "printed_total": printed_total,
        "visited": result.visited,
        "output": len(result.graphs),
    }


def _example_3(case: Case) -> dict[str, int]:
    result = tasp.tiod(case.study(), simple=True, as_printed=True)
    at_d = [(g.edge("B", "D"), g.edge("C", "D")) for g in result.graphs if g.edge("B", "C") is None]
    return {
        "visited": result.visited,
        "output": len(result.graphs),
        "output_with_noncollider_BDC": sum(bool(b and c and not b[2] == c[2] == ">") for b, c in at_d),
    }


def examples() -> dict[str, Any]:
    return {
        "Table 1": _table(EXAMPLE_2._replace(tiers=()), _TABLE_1, 73),
        "Table 2": _table(EXAMPLE_2, _TABLE_2, 18),
        "Example 3, IOD": _example_3(EXAMPLE_3._replace(tiers=())),
        "Example 3, tIOD": _example_3(EXAMPLE_3),
    }
