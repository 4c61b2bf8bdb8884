"""What the side panel shows of each pair and variable, as plain data for the page's script.

Few verdicts differ but in their names, so each is listed once, with `X` and `Y` for the script to fill in.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple, TypeVar

from tasp.analysis.adjust.result import Adjustment
from tasp.analysis.claims import Claim
from tasp.analysis.report.result import Report
from tasp.answer.grades import Grades, given_up, is_undecided
from tasp.answer.pair import Direction, Verdict
from tasp.evidence.sources import sources_of
from tasp.exact.verdicts import Option, Pair
from tasp.numerals import percent
from tasp.output import effects
from tasp.output.methods import labelled
from tasp.output.report.effect import in_brief
from tasp.output.report.pairs import Pairs, disagreements, verb
from tasp.output.report.sources import measurement
from tasp.output.report.words import Line, Words, X, Y
from tasp.shell import shell_line

T = TypeVar("T", bound=Hashable)

MOST_FINDINGS = 20_000


class _Said(NamedTuple):
    """A verdict on a cause, or with `options` on an edge. Each option says whether it is undecided."""

    verdict: Verdict
    options: tuple[tuple[Option, bool], ...] = ()


class _Listing(dict[T, int]):
    """Gives each different value its position."""

    def __missing__(self, value: T) -> int:
        return self.setdefault(value, len(self))


def details(report: Report, pairs: Pairs) -> dict[str, Any]:
    """Variables, verdicts, findings and reasons are listed once, and referred to by position.

    `pairs` has a record for each x < y: the verdicts on both causes and on the edge, each followed by any
    suggested one, and then the disagreements.
    """
    study, tiers, grades, words = report.study, report.study.tiers, pairs.grades, pairs.words
    index = {name: at for at, name in enumerate(study.variables)}
    verdicts, records, lines = _Listing[_Said](), _Listing[Hashable](), _Listing[Line]()

    def record(x: str, y: str) -> int:
        pair = pairs.known(x, y)
        edges = [_edge(grades.lead.pair(x, y), pair.edge)]
        edges += [_edge(grades.answer.pair(x, y), pair.suggested_edge)] if pair.suggested_edge else []
        said = (tuple(verdicts[one] for one in some) for some in (*map(_cause, pair.causes), edges))
        return records[*said, *disagreements(pair)]

    def key(x: str, y: str) -> str:
        return f"{index[x]} {index[y]}"

    numbered = [record(x, y) for x, y in combinations(study.variables, 2)]
    why = [
        {
            _key(claim, index): [[lines[line] for line in words.reasons(found.reasons)], found.minimal]
            for claim, found in reasons.claims.items()
            if found is not None
        }
        for reasons in report._reasons
    ]
    firm = ["--firm"] * (grades.grade == "firm")
    return {
        "variables": words.names(study.variables),
        "names": study.variables,
        "inClaims": [_quoted(str(Claim(v, "-->", Y)).removesuffix(f" --> {Y}")) for v in study.variables],
        "arguments": list(map(shell_line, study.variables)),
        "grade": grades.grade,
        "tiers": [tiers.names[tiers.rank[name]] if name in tiers.rank else None for name in study.variables],
        "datasets": [
            {"name": d.name, "has": {index[name]: measurement(d, name) for name in d.variables}}
            for d in sources_of(study)
        ],
        "pairs": numbered,
        "records": list(records),
        "verdicts": [_verdict(report, firm, *said) for said in verdicts],
        "contradictions": {key(one.x, one.y): words.contradiction(one) for one in grades.contradictions},
        "links": {key(*pair): [link.text, words.link(link)] for pair, link in grades.links.pairs.items()},
        "estimateHeadings": effects.HEADER[2:],
        "identified": effects.IDENTIFIED,
        "estimates": {key(*pair): cells for pair, cells in pairs.estimated.items()},
        "effect": any(s.measures for s in sources_of(study)) and report._suggest("effect", X, Y, exact=False),
        "effects": {
            key(one.x, one.y): in_brief(one) | {"at": at} for at, one in enumerate(report.effects, 1)
        },
        "adjust": report._suggest("adjust", X, Y, *firm),
        "adjustments": {key(*pair): _adjustment(one, words) for pair, one in report._adjustments.items()},
        "findings": _findings(grades, words, index),
        "why": why,
        "reasons": [[*line[:3], [index[name] for name in line.about]] for line in lines],
    }


def _quoted(text: str) -> str:
    """Return text as it stands inside the quotes that a shell needs round any claim."""
    return shell_line(f" {text} ")[2:-2]


def _key(claim: Claim, index: dict[str, int]) -> str:
    x, y = index[claim.x], index[claim.y]
    return f"cause {x} {y}" if claim.link == "causes" else f"edge {min(x, y)} {max(x, y)}"


def _cause(direction: Direction) -> Iterator[_Said]:
    for verdict in filter(None, (direction.verdict, direction.suggested)):
        yield _Said(verdict._replace(claim=f"{X} {verb(verdict, direction.x, direction.y)} {Y}"))


def _edge(pair: Pair, verdict: Verdict) -> _Said:
    waiting = pair.undecided * is_undecided(pair)
    return _Said(verdict._replace(claim=""), tuple((o, o in waiting) for o in pair.options))


def _verdict(
    report: Report, firm: list[str], verdict: Verdict, options: tuple[tuple[Option, bool], ...]
) -> dict[str, Any]:
    """Add the claim that has reasons, with the command that explains it, or the one that would settle it."""
    question = Claim(X, "adjacent" if options else "causes", Y)
    claim = Claim.of_edges(X, Y, dict(options)) if options else replace(question, negated=not verdict.holds)
    claimed = verdict.holds is not None and verdict.standing != "assumed"
    flags = firm * (verdict.standing != "suggested")
    return verdict._asdict() | {
        "stability": verdict.stability is not None and f"Stability: {percent(verdict.stability)}%.",
        "options": sorted(options, key=lambda option: option[0] == "none"),
        "why": claimed and str(claim),
        "explain": claimed and report._suggest("explain", str(claim), *flags),
        "plan": verdict.standing == "open" and report._suggest("plan", str(question), *flags),
    }


def _adjustment(found: Adjustment, words: Words) -> dict[str, Any]:
    sets, trials = tuple(map(words.names, found.sets)), labelled(found.study, found.about_trials, [found.x])
    return {
        "summary": f"{trials} {replace(found, x=X, y=Y, sets=sets).summary}".strip(),
        "sets": [
            [", ".join(given) or "nothing", f"measured in {', '.join(datasets) or 'no dataset that serves'}"]
            for given, datasets in zip(sets, found.datasets, strict=True)
        ],
        "more": found.status == "partial",
        "remarks": [*found.flaws, *found.selection],
    }


def _findings(grades: Grades, words: Words, index: dict[str, int]) -> dict[str, list[list[str]]] | None:
    """Return the findings of each pair with a word on each, or None if they are too many for a page."""
    firm = grades.lead.findings if grades.grade == "firm" else ()
    others = grades.answer.findings if grades.suggestion or grades.grade != "firm" else ()
    if len(firm) + len(others) > MOST_FINDINGS:
        return None
    by, pairs = given_up(grades.answer), defaultdict(list)
    for finding, grade, fate in (
        *((finding, "assumed" if finding.strength is None else "firm", "") for finding in firm),
        *((finding, "firm", "set aside") for finding in grades.set_aside),
        *(
            (f, "suggested" * bool(grades.suggestion), f"given up by {by[f]}" if f in by else "")
            for f in others
        ),
    ):
        low, high = sorted((index[finding.x], index[finding.y]))  # A trial's finding starts at the cause.
        pairs[f"{low} {high}"].append([*words.finding(finding)[1:3], grade, fate])
    return pairs
