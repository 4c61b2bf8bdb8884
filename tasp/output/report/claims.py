"""The claims that the page lists, and the tiles that count them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tasp.analysis.claims import Claim
from tasp.analysis.explain.result import Explanation
from tasp.analysis.report.result import Report
from tasp.answer.grades import Cause, Grades, as_drawn, presence
from tasp.exact.stability import STABLE
from tasp.exact.verdicts import Pair
from tasp.output.report.comparison import under_other_tiers

MOST_ROWS = 300

_EDGE_GROUPS = {
    "-->": "The first causes the second",
    "o->": "The first may cause the second, but not the reverse",
    "o-o": "The direction is open",
    "<->": "Neither causes the other",
}
_ASSUMED = {"edge": "assumed", "direction": "direction assumed", None: ""}


class Row(NamedTuple):
    x: str
    between: str
    y: str
    assumed: str
    stability: float | None
    why: Explanation | None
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


def firm_causes(report: Report, grades: Grades, kind: Cause) -> list[Group]:
    """Return the causes that hold `always` or `never`, beyond what was assumed."""
    pairs, rows = grades.having(kind), []
    for x, y in pairs[:MOST_ROWS]:
        why = report._reasons[0].claims.get(Claim(x, "causes", y, negated=kind == "never"))
        assumed = _ASSUMED[grades.assumed.restated(Pair(x, y, ("none", "-->")))] if kind == "always" else ""
        between = "causes" if kind == "always" else "does not cause"
        rows.append(Row(x, between, y, assumed, grades.cause_stability(x, y), why))
    return [Group("", rows, len(pairs) - len(rows))] * bool(rows)


def edges(report: Report, grades: Grades, *, suggested: bool = False) -> list[Group]:
    """Return the edges of every solution by kind: of the leading answer, or those suggested beside it."""
    answer, place = report.consensus, {name: at for at, name in enumerate(grades.order)}
    varied = report.whatif if suggested or not grades.suggestion else None
    rows = []
    for pair in (pairing.suggested if suggested else pairing.lead for pairing in grades.pairings):
        if pair is not None and presence(pair) == "certain":
            claim, edge = Claim.of_edges(pair.x, pair.y, pair.options), pair.edge
            assert claim is not None and edge is not None
            rows.append(
                Row(
                    *(edge if place[edge.x] < place[edge.y] else edge.mirrored()).forwards(),
                    _ASSUMED[grades.assumed.restated(pair)],
                    as_drawn(answer, pair) if grades.rates(suggested=suggested) else None,
                    report._reasons[suggested].claims.get(claim),
                    under_other_tiers(pair, varied) if varied else "",
                )
            )
    rows.sort(key=lambda row: (place[row.x], place[row.y]))
    return [
        Group(heading, same[:MOST_ROWS], len(same[MOST_ROWS:]))
        for kind, heading in _EDGE_GROUPS.items()
        if (same := [row for row in rows if row.between == kind])
    ]


def tiles(grades: Grades) -> Iterator[Tile]:
    """Count what goes beyond the assumptions. While something is undecided, a count may yet grow."""
    answer, causes = grades.answer, grades.count
    waiting = bool(causes("undecided"))
    shares = [grades.cause_stability(x, y) for x, y in grades.having("always")]
    if grades.grade == "firm":
        yield Tile(
            "firm causes", _count(causes("always"), waiting), "direct or not" + _stable(shares), "firm"
        )
        yield Tile("causes ruled out", _count(causes("never"), waiting), "beyond your assumptions", "firm")
        left = causes("sometimes", "suggested", "doubted")
        yield Tile("open causes", _count(left, waiting), "not firm either way", "causes")
        if grades.suggestion:
            unknown = waiting or any(ancestry.holds == "undecided" for ancestry in answer.ancestors)
            yield Tile("only suggested", _count(causes("suggested"), unknown), "of the open causes", "causes")
    else:
        yield Tile(
            "causes", _count(causes("always"), waiting), "in every solution" + _stable(shares), "causes"
        )
        yield from _edge_tiles(grades)
    if waiting:
        yield Tile("undecided causes", f"{causes('undecided'):,}", "time ran out", "causes")


def _edge_tiles(grades: Grades) -> Iterator[Tile]:
    pairs = grades.lead.pairs
    unsettled = sum("none" in p.options and len(p.options) > 1 and not _is_open(p) for p in pairs)
    claimed = [
        p for p in pairs if presence(p) in ("certain", "absent") and grades.assumed.restated(p) != "edge"
    ]
    joined = [pair for pair in claimed if presence(pair) == "certain"]
    stable = _stable([as_drawn(grades.answer, pair) for pair in joined])
    yield Tile(f"{grades.grade} edges", _count(len(joined), unsettled), "in every solution" + stable, "edges")
    yield Tile("open pairs", _count(sum(map(_is_open, pairs)), unsettled), "may have an edge", "consensus")
    yield Tile("absent edges", _count(len(claimed) - len(joined), unsettled), "in no solution", "consensus")
    if unsettled:
        yield Tile("undecided pairs", f"{unsettled:,}", "time ran out", "consensus")


def _is_open(pair: Pair) -> bool:
    return "none" in pair.possible and len(pair.possible) > 1


def _count(number: int, undecided: int) -> str:
    return f"{number:,}" if not undecided else f"{number:,} or more" if number else "undecided"


def _stable(shares: Sequence[float | None]) -> str:
    known = [share for share in shares if share is not None]
    return f", {sum(share >= STABLE for share in known)} stable" if known else ""
