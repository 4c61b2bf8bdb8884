"""What the side panel says about each pair and variable, as plain data for the page's script."""

import shlex
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from tasp.analysis.claims import Claim
from tasp.analysis.explain.result import Reason
from tasp.analysis.explain.wording import sentences
from tasp.analysis.report.reasons import Reasons, conclusions
from tasp.exact.consensus import Consensus
from tasp.exact.verdicts import Pair
from tasp.independence.findings import Finding
from tasp.output.numbers import percent
from tasp.output.report.sources import measurement
from tasp.study.tiers import Tiers

_HOLDS = {
    "always": "{x} causes {y} in every solution.",
    "sometimes": "{x} causes {y} in some solutions only.",
    "never": "{x} does not cause {y} in any solution.",
    "undecided": "Time ran out before it was decided whether {x} causes {y}.",
    "later": "{x} cannot cause {y}, which is in an earlier tier.",
}
_KINDS = {"either": "findings", "apart": "repair"}


class _Line(NamedTuple):
    kind: str
    words: tuple[str, str]
    about: tuple[str, ...]


def cause(answer: Consensus, x: str, y: str) -> tuple[str, float | None]:
    """Return whether x causes y, or "later" if the tiers settle it, and the stability of that."""
    if answer.study.tiers.later(x, y):
        return "later", None
    holds = answer.causes(x, y)
    return holds, None if answer.stability is None or holds == "undecided" else answer.stability.holds(
        x, y, holds
    )


def given_up(answer: Consensus) -> dict[Finding, str]:
    """Return who gives up each finding that some solution does."""
    sure = "some solutions" if answer.cost == answer.lower_bound else "the best graph found"
    by = dict.fromkeys(answer.dropped, sure) | dict.fromkeys(answer.sometimes_dropped, "some solutions")
    return by | dict.fromkeys(answer.always_dropped, "every solution")


def statement_and_source(finding: Finding) -> tuple[str, str]:
    """Split the sentence of a finding before its datasets and p-value."""
    text = str(finding)
    at = text.rindex(f"({', '.join(finding.datasets)}")
    return text[:at], text[at:]


def details(answer: Consensus, reasons: Reasons) -> dict[str, Any]:
    """Variables, findings and reasons are listed once, and referred to by position."""
    index = {name: at for at, name in enumerate(answer.variables)}
    listed: dict[_Line, int] = {}
    by, tiers = given_up(answer), answer.study.tiers
    evidence = defaultdict(list)
    for at, finding in enumerate(answer.findings):
        evidence[finding.x, finding.y].append(at)

    def explained(claim: Claim) -> dict[str, Any]:
        why = reasons.claims.get(claim)
        return {
            "claim": str(claim),
            "because": why and [listed.setdefault(line, len(listed)) for line in _lines(why.reasons, tiers)],
        } | ({} if why and why.minimal else {"argument": shlex.quote(str(claim))})

    pairs = {
        f"{index[pair.x]} {index[pair.y]}": _edge(answer, pair, index)
        | {
            "causes": [_cause(answer, pair.x, pair.y), _cause(answer, pair.y, pair.x)],
            "findings": evidence[pair.x, pair.y],
            "reasons": [explained(claim) for claim in conclusions(answer, pair.x, pair.y)],
        }
        for pair in answer.pairs
    }
    return {
        "variables": answer.variables,
        "tiers": [tiers.names[tiers.rank[name]] if name in tiers.rank else None for name in answer.variables],
        "datasets": [
            {"name": d.name, "has": {index[name]: measurement(d, name) for name in d.variables}}
            for d in answer.study.datasets
        ],
        "findings": [[*statement_and_source(f), by.get(f)] for f in answer.findings],
        "always": [[index[a.x], index[a.y]] for a in answer.ancestors if a.holds == "always"],
        "pairs": pairs,
        "reasons": [[kind, words, [index[name] for name in about]] for kind, words, about in listed],
    }


def _lines(reasons: Sequence[Reason], tiers: Tiers) -> Iterator[_Line]:
    """Yield a line for each reason, but just one for all that a variable comes before."""
    for _, group in groupby(reasons, key=lambda reason: reason.x if reason.kind == "tiers" else reason):
        first, *_ = joined = list(group)
        (text,) = sentences(joined, tiers)
        yield _Line(
            _KINDS.get(first.kind, first.kind),
            statement_and_source(first.findings[0]) if first.kind == "finding" else (text, ""),
            tuple(name for reason in joined for name in (reason.x, reason.y) if name is not None),
        )


def _edge(answer: Consensus, pair: Pair, index: dict[str, int]) -> dict[str, Any]:
    share = _stable(answer.stability.edge(pair.x, pair.y) if answer.stability else None)
    claim = Claim.of_edges(pair.x, pair.y, pair.options)
    if claim is not None and claim.negated:
        return {"state": "no edge", "verdict": f"No solution has an edge here.{share}", "options": []}
    if claim is not None:
        state, verdict = "certain", f"In every solution, {claim.meaning}."
    elif pair.undecided:
        state, verdict = "undecided", "Time ran out before this pair was settled."
    else:
        state, verdict = "possible", "Some solutions have an edge here, and some have none."
    x, y = index[pair.x], index[pair.y]
    options = [
        [*((y, "-->", x) if option == "<--" else (x, option, y)), option in pair.undecided]
        for option in pair.options
    ]
    return {"state": state, "verdict": verdict + share, "options": options}


def _cause(answer: Consensus, x: str, y: str) -> tuple[str, str]:
    holds, share = cause(answer, x, y)
    return holds, _HOLDS[holds].format(x=x, y=y) + _stable(share)


def _stable(share: float | None) -> str:
    return "" if share is None else f" Stability: {percent(share)}%."
