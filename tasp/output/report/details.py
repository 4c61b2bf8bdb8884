"""What the side panel says about each pair and variable, as plain data for the page's script.

Few verdicts differ but in their names, so each is listed once, with `X` and `Y` for the script to fill in.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple, TypeVar

from tasp.analysis.claims import Claim
from tasp.analysis.explain.result import Reason
from tasp.analysis.explain.wording import sentences
from tasp.analysis.report.result import Report
from tasp.answer.grade import if_truly_zero
from tasp.answer.grades import Cause, Grades, as_drawn, given_up, presence
from tasp.evidence.sources import sources_of
from tasp.exact.verdicts import Option, Pair
from tasp.findings.finding import Finding
from tasp.numerals import percent
from tasp.output.methods import label
from tasp.output.report.sources import measurement
from tasp.shell import shell_line
from tasp.study.tiers import Tiers

T = TypeVar("T", bound=Hashable)

X, Y = "__X__", "__Y__"
MOST_FINDINGS = 20_000

_CAUSES: dict[Cause, str] = {
    "always": f"{X} causes {Y} in every solution.",
    "sometimes": f"{X} causes {Y} in some solutions only.",
    "never": f"{X} does not cause {Y} in any solution.",
    "undecided": f"Time ran out before it was decided whether {X} causes {Y}.",
    "later": f"{X} cannot cause {Y}, which is in an earlier tier.",
    "assumed": f"Assumed: by your knowledge, {X} causes {Y}.",
    "barred": f"Assumed: by your knowledge, {X} cannot cause {Y}.",
    "suggested": f"Open. It is only suggested that {X} causes {Y}.",
    "doubted": f"Open. It is only suggested that {X} does not cause {Y}.",
}
_FIRM_CAUSES: dict[Cause, str] = _CAUSES | {
    "always": f"Firm: {X} causes {Y}.",
    "sometimes": f"Open: the firm findings do not say whether {X} causes {Y}.",
    "never": f"That {X} causes {Y} is ruled out, {{zero}}.",
}
_KINDS = {"either": "findings", "apart": "repair"}


class _Line(NamedTuple):
    kind: str
    words: tuple[str, str]
    about: tuple[str, ...]


class _EdgeVerdict(NamedTuple):
    possible: tuple[Option, ...]
    undecided: tuple[Option, ...]
    suggested: bool
    assumed: str | None
    stability: float | None


def statement_and_source(finding: Finding) -> tuple[str, str]:
    """Split the sentence of a finding before its datasets and p-value."""
    text = str(finding)
    at = text.rfind(f"({', '.join(finding.datasets)}")
    return (text, "") if at < 0 else (text[:at], text[at:])


def details(report: Report, grades: Grades) -> dict[str, Any]:
    """Variables, verdicts, findings and reasons are listed once, and referred to by position.

    `causes` follows the ordered pairs, and `edges` and `suggestions` the unordered ones.
    """
    study, tiers = report.study, report.study.tiers
    index = {name: at for at, name in enumerate(study.variables)}
    rated = grades.answer.stability is not None
    cause_verdicts, causes = _listed(
        (kind, grades.cause_stability(*pair) if rated else None) for pair, kind in grades.causes.items()
    )
    edge_verdicts, edges = _listed(
        _edge_verdict(grades, pair, suggested)
        for pairing in grades.pairings
        for pair, suggested in zip(pairing, (False, True), strict=True)
    )
    lines: dict[_Line, int] = {}
    why = [
        {
            _key(claim, index): [
                [lines.setdefault(line, len(lines)) for line in _lines(found.reasons, tiers)],
                found.minimal,
            ]
            for claim, found in reasons.claims.items()
            if found is not None
        }
        for reasons in report._reasons
    ]
    return {
        "variables": [label(study, name) for name in study.variables],
        "names": study.variables,
        "arguments": list(map(_argument, study.variables)),
        "grade": grades.grade,
        "tiers": [tiers.names[tiers.rank[name]] if name in tiers.rank else None for name in study.variables],
        "datasets": [
            {"name": d.name, "has": {index[name]: measurement(d, name) for name in d.variables}}
            for d in sources_of(study)
        ],
        "causeVerdicts": [_cause(report, grades, *verdict) for verdict in cause_verdicts],
        "causes": causes,
        "edgeVerdicts": [verdict and _edge(report, grades, verdict) for verdict in edge_verdicts],
        "edges": edges[::2],
        "suggestions": edges[1::2],
        "findings": _findings(grades, index),
        "why": why,
        "reasons": [[kind, words, [index[name] for name in about]] for kind, words, about in lines],
    }


def _listed(values: Iterable[T]) -> tuple[list[T], list[int]]:
    """Return the different values, and the position of each value among them."""
    seen: dict[T, int] = {}
    positions = [seen.setdefault(value, len(seen)) for value in values]
    return list(seen), positions


def _argument(name: str) -> str:
    """Return a name as it stands within a claim, inside the quotes that a shell needs round any claim."""
    return shell_line(" " + str(Claim(name, "-->", Y)).removesuffix(f"--> {Y}"))[2:-2]


def _key(claim: Claim, index: dict[str, int]) -> str:
    x, y = index[claim.x], index[claim.y]
    return f"cause {x} {y}" if claim.link == "causes" else f"edge {min(x, y)} {max(x, y)}"


def _findings(grades: Grades, index: dict[str, int]) -> dict[str, list[list[str]]] | None:
    """Return the findings of each pair with a word on each, or None if they are too many for a page."""
    firm = grades.lead.findings if grades.grade == "firm" else ()
    others = grades.answer.findings if grades.suggestion or grades.grade != "firm" else ()
    if len(firm) + len(others) > MOST_FINDINGS:
        return None
    by, pairs = given_up(grades.answer), defaultdict(list)
    for finding, grade, fate in (
        *((finding, "firm", "") for finding in firm),
        *((finding, "firm", "set aside") for finding in grades.set_aside),
        *(
            (f, "suggested" * bool(grades.suggestion), f"given up by {by[f]}" if f in by else "")
            for f in others
        ),
    ):
        pairs[f"{index[finding.x]} {index[finding.y]}"].append([*statement_and_source(finding), grade, fate])
    return pairs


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


def _commands(
    report: Report, grades: Grades, claim: Claim | None, question: Claim | None, suggested: bool
) -> dict[str, Any]:
    """Return the `claim` with the command that explains it, and the one that plans for an open `question`."""
    firm = ["--firm"] * (grades.grade == "firm")
    return {
        "suggested": suggested,
        "claim": claim and str(claim),
        "explain": claim and report._suggest("explain", str(claim), *([] if suggested else firm)),
        "plan": question and report._suggest("plan", str(question), *firm),
    }


def _cause(report: Report, grades: Grades, kind: Cause, share: float | None) -> dict[str, Any]:
    words = (_FIRM_CAUSES if grades.grade == "firm" else _CAUSES)[kind]
    words = words.format(zero=if_truly_zero(grades.answer.settings.smallest_effect)) + _stable(share)
    claim = Claim(X, "causes", Y, negated=kind in ("never", "doubted"))
    suggested = kind in ("suggested", "doubted")
    return {"kind": kind, "words": words} | _commands(
        report,
        grades,
        claim if suggested or kind in ("always", "never") else None,
        Claim(X, "causes", Y) if suggested or kind == "sometimes" else None,
        suggested,
    )


def _edge_verdict(grades: Grades, pair: Pair | None, suggested: bool) -> _EdgeVerdict | None:
    if pair is None:
        return None
    assumed = share = None
    if (found := presence(pair)) in ("certain", "absent"):
        assumed = grades.assumed.restated(pair) if grades.study.beliefs else None
        if (stability := grades.answer.stability) and grades.rates(suggested=suggested):
            share = (
                as_drawn(grades.answer, pair)
                if found == "certain"
                else stability.not_adjacent(pair.x, pair.y)
            )
    return _EdgeVerdict(pair.possible, pair.undecided, suggested, assumed, share)


def _edge(report: Report, grades: Grades, verdict: _EdgeVerdict) -> dict[str, Any]:
    pair = Pair(X, Y, verdict.possible, verdict.undecided)
    claim, grade = Claim.of_edges(X, Y, pair.options), "suggested" if verdict.suggested else grades.grade
    if claim is None and pair.undecided:
        state, words = "undecided", "Time ran out before this pair was settled."
    elif claim is None and grade == "firm":
        state, words = "open", "The firm findings do not say whether there is an edge here."
    elif claim is None:
        state, words = "open", "Some solutions have an edge here, and some have none."
    elif verdict.assumed == "edge":
        state, words = "assumed", "This only restates your knowledge."
    elif claim.negated and grade == "firm":
        state, words = (
            grade,
            f"An edge is ruled out, {if_truly_zero(grades.answer.settings.smallest_effect)}.",
        )
    else:
        solution = "solution" if grade == "certain" else f"solution of the {grade} answer"
        words = (
            f"No {solution} has an edge here." if claim.negated else f"In every {solution}, {claim.meaning}."
        )
        state = grade
    words += " The knowledge gives the direction." * (verdict.assumed == "direction")
    return {
        "state": state,
        "words": words + _stable(verdict.stability),
        "options": [[option, option in pair.undecided] for option in pair.options],
    } | _commands(
        report, grades, claim, Claim(X, "adjacent", Y) if state == "open" else None, verdict.suggested
    )


def _stable(share: float | None) -> str:
    return "" if share is None else f" Stability: {percent(share)}%."
