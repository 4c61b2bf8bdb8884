"""The claims that the page lists, and the tiles that count them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tasp.analysis.claims import Claim
from tasp.analysis.explain.result import Explanation
from tasp.analysis.report.result import Report
from tasp.answer.grades import Cause, Grades, as_drawn, is_open, is_undecided, presence
from tasp.answer.pair import EDGE_MEANINGS, VERBS, cause_verdict, suggested_cause
from tasp.exact.stability import STABLE
from tasp.exact.verdicts import Holds
from tasp.output.report.comparison import under_other_tiers
from tasp.output.report.pairs import brief

MOST_ROWS = 300

_UNDECIDED = "Time ran out before the direction was settled"
_SIGNS: dict[Cause, str] = {
    "always": "●",
    "never": "\N{MULTIPLICATION SIGN}",
    "sometimes": "○",
    "suggested": "(●)",
    "doubted": "(\N{MULTIPLICATION SIGN})",
    "assumed": "◆",
    "barred": "◇",
    "later": "",
    "undecided": "?",
}


class Row(NamedTuple):
    x: str
    between: str
    y: str
    about: str = "cause"
    """What a click asks about: the `cause`, the `edge` or the `suggested` edge."""
    tag: str = ""
    stability: float | None = None
    why: Explanation | None = None
    elsewhere: str = ""
    """What becomes of it under the other tiers that were tried."""


class Group(NamedTuple):
    heading: str
    rows: list[Row]
    more: int
    """How many more rows there would be."""


class Tile(NamedTuple):
    what: str
    number: str
    remark: str
    section: str


def grouped(rows: Iterable[Row], heading: str = "") -> list[Group]:
    every = list(rows)
    return [Group(heading, every[:MOST_ROWS], len(every[MOST_ROWS:]))] * bool(every)


def causes(report: Report, grades: Grades, kind: Holds) -> list[Group]:
    """Return the causes that hold `always` or `never`, beyond what was assumed."""
    return grouped(
        Row(
            x,
            VERBS[kind],
            y,
            tag="direction assumed" * (kind == "always" and grades.direction_assumed(x, y)),
            stability=grades.cause_stability(x, y),
            why=report._reasons[0].claims.get(Claim(x, "causes", y, negated=kind == "never")),
        )
        for x, y in grades.having(kind)
    )


def links(grades: Grades) -> list[Group]:
    """A cause is put in words, since an arrow would pass for an edge."""
    marked = (grades.marked(*pair) for pair in grades.links.pairs)
    return grouped(Row(x, VERBS["always"] if kind == "-->" else kind, y) for x, kind, y in marked)


def edges(report: Report, grades: Grades, *, suggested: bool = False) -> list[Group]:
    """Return the edges of every solution by kind: of the leading answer, or those suggested beside it."""
    answer, place = report.consensus, grades.place
    varied = report._firm_whatif if grades.suggestion and not suggested else report.whatif
    rows: dict[str, list[Row]] = {heading: [] for heading in (*EDGE_MEANINGS.values(), _UNDECIDED)}
    for pair in (pairing.suggested if suggested else pairing.lead for pairing in grades.pairings):
        if pair is None or presence(pair) != "certain":
            continue
        claim, edge = Claim.of_edges(pair.x, pair.y, pair.options), pair.edge
        assert claim is not None and edge is not None
        if (assumed := grades.assumed.restated(pair)) == "edge" and grades.grade == "firm":
            continue
        x, kind, y = (edge if place[edge.x] < place[edge.y] else edge.mirrored()).forwards()
        tag = {"edge": "assumed", "direction": "direction assumed", None: ""}[assumed]
        rows[_UNDECIDED if is_undecided(pair) else EDGE_MEANINGS[kind]].append(
            Row(
                x,
                kind,
                y,
                "suggested" if suggested else "edge",
                "undecided" if is_undecided(pair) else tag,
                as_drawn(answer, pair) if grades.rates(suggested=suggested) else None,
                report._reasons[suggested].claims.get(claim),
                under_other_tiers(pair, varied) if varied else "",
            )
        )
    return [
        group
        for heading, same in rows.items()
        for group in grouped(sorted(same, key=lambda row: (place[row.x], place[row.y])), heading)
    ]


def signs(grades: Grades) -> dict[Cause, tuple[str, str]]:
    """Return the sign of each kind of cause that there is, and the verdict that it stands for."""
    found = {}
    for kind, sign in _SIGNS.items():
        kinds: tuple[Cause, ...] = (kind, "suggested", "doubted") if kind == "sometimes" else (kind,)
        for x, y in grades.having(*kinds)[:1]:
            verdict, other = cause_verdict(grades, x, y), suggested_cause(grades, x, y)
            words = brief(verdict, x, y)
            words += f", but {brief(other, x, y)}" if other and kind in ("suggested", "doubted") else ""
            found[kind] = sign, words + f". {verdict.grounds}" * (verdict.standing == "assumed")
    return found


def tiles(grades: Grades) -> Iterator[Tile]:
    """Count what goes beyond the assumptions. While something is undecided, a count may yet grow."""
    count, pairs = grades.count, grades.lead.pairs
    waiting, unsettled = count("undecided"), sum(map(is_undecided, pairs))
    stable = _stable([grades.cause_stability(x, y) for x, y in grades.having("always")])
    if grades.grade == "firm":
        yield Tile("firm causes", _count(count("always"), waiting), "direct or not" + stable, "firm")
        yield Tile("causes ruled out", _count(count("never"), waiting), "beyond your assumptions", "firm")
        if (found := grades.links).searched or not found.finished:
            yield Tile("links", _count(len(found.pairs), not found.finished), "causal or not", "links")
        left = count("sometimes", "suggested", "doubted")
        yield Tile("open causes", _count(left, waiting), "not firm either way", "causes")
    else:
        yield Tile("causes", _count(count("always"), waiting), "in every solution" + stable, "causes")
        joined, absent = grades.claimed("certain"), grades.claimed("absent")
        stable = _stable([as_drawn(grades.answer, pair) for pair in joined])
        left = sum(is_open(pair) and not pair.undecided for pair in pairs)
        yield Tile("certain edges", _count(len(joined), unsettled), "in every solution" + stable, "edges")
        yield Tile("open pairs", _count(left, unsettled), "may have an edge", "consensus")
        yield Tile("absent edges", _count(len(absent), unsettled), "in no solution", "consensus")
    if unsettled:
        yield Tile("undecided pairs", f"{unsettled:,}", "an edge or its direction", "consensus")
    if waiting:
        yield Tile("undecided causes", f"{waiting:,}", "time ran out", "causes")


def _count(number: int, undecided: int) -> str:
    return f"{number:,}" if not undecided else f"{number:,} or more" if number else "undecided"


def _stable(shares: Sequence[float | None]) -> str:
    known = [share for share in shares if share is not None]
    return f", {sum(share >= STABLE for share in known)} stable" if known else ""
