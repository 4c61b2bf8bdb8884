"""A problem written out as a whole program."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from tasp.exact.asp.facts import STAGES, due_facts, encoding, facts_of
from tasp.exact.problem import Problem
from tasp.findings.finding import Findings
from tasp.result import Result

Language: TypeAlias = Literal["asp", "dimacs"]


@dataclass(frozen=True, kw_only=True)
class Program(Result):
    """The result of `compile`."""

    format: Language
    text: str | None = field(default=None, repr=False)
    """The program, or None if time ran out."""

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"language": self.format, "program": self.text}

    def _rows(self) -> list[dict[str, Any]]:
        return [{"line": line} for line in (self.text or "").splitlines()]


def asp_lines(problem: Problem, findings: Findings, bound: int | None) -> Iterator[str]:
    # JSON keeps a name on one line of ASCII, where it cannot leave its comment.
    yield "% Written by tasp. Each model is one solution. To list them: python -m clingo FILE 0"
    yield from ("%", "% Legend")
    yield from (f"%   node {node}: {json.dumps(name)}" for node, name in enumerate(problem.names))
    yield from (f"%   finding {index}: {json.dumps(str(f))}" for index, f in enumerate(findings.items))
    yield from ("", "%%% The study", "")
    yield from facts_of(problem)
    yield from due_facts(problem.open_pairs())
    if bound is not None:
        yield f"% The least cost plus the slack. One step of weight is worth {problem.unit}."
        yield f"cost_bound({bound})."
    yield from ("", "% The encodings can be grounded for a range of nodes at a time. Here they take all.")
    yield from ("#const first = 0.", f"#const last = {problem.size - 1}.")
    for name in (*(name for stage in STAGES for name in stage.files), "maximal", "cost", "show"):
        yield from ("", f"%%% {name}.lp", "", encoding(name).rstrip())
