"""Filling in the templates of the report."""

from collections.abc import Sequence
from functools import partial
from importlib.resources import files
from typing import Any, NamedTuple, get_args
from urllib.parse import quote

import jinja2

from tasp.analysis.claims import Claim
from tasp.analysis.explain.result import Explanation
from tasp.analysis.explain.wording import sentences
from tasp.analysis.report.result import FIRST_PAGS, Report
from tasp.budget import Status
from tasp.exact.stability import READING, STABLE
from tasp.graphs.edges import Edge, Kind
from tasp.output.numbers import counted, percent
from tasp.output.picture import marks
from tasp.output.picture.lettering import printable
from tasp.output.picture.placement import NO_TIER
from tasp.output.picture.scene import Scene, straight
from tasp.output.picture.svg import to_svg
from tasp.output.report import sources
from tasp.output.report.comparison import compare, under_other_tiers
from tasp.output.report.details import cause, details, given_up, statement_and_source
from tasp.output.subject import Link

_SIGNS = {
    "always": ("●", "in every solution"),
    "sometimes": ("○", "in some solutions"),
    "never": ("·", "in no solution"),
    "later": ("", "ruled out by the tiers"),
    "undecided": ("?", "undecided"),
}
_EDGE_GROUPS = {
    "-->": "The first causes the second",
    "o->": "The first may cause the second, but not the reverse",
    "o-o": "The direction is open",
    "<->": "Neither causes the other",
}
_LISTED = 25


class _CertainEdge(NamedTuple):
    edge: Edge
    stability: float | None
    why: Explanation | None
    elsewhere: str
    """What becomes of it under the other tiers that were tried."""


def render(report: Report) -> str:
    folder = files("tasp.output.report")
    study, answer = report.study, report.consensus
    groups = [*zip(study.tiers.names, study.tiers.groups, strict=True)]
    groups.append((NO_TIER, tuple(v for v in study.variables if v not in study.tiers.rank)))
    return _template().render(
        sentences=partial(sentences, tiers=study.tiers),
        css=(folder / "page.css").read_text(encoding="utf-8") + "".join(map(_glyph_rule, get_args(Kind))),
        js=(folder / "page.js").read_text(encoding="utf-8"),
        report=report,
        study=study,
        answer=answer,
        index={name: at for at, name in enumerate(study.variables)},
        order=[variable for _, group in groups for variable in group],
        openers={group[0]: (name, len(group)) for name, group in groups if group and study.tiers.rank},
        sources=sources,
        apart=study.never_together(),
        graph=report._figures[0] if report._figures else None,
        statistical=any(finding.weight is not None for finding in answer.findings),
        stability=answer.stability,
        how_to_read_stability=READING,
        stable=STABLE,
        comparison=report.whatif and compare(report.whatif),
        details=details(answer, report._reasons),
        **(_solutions(report) if report._figures else {}),
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tasp.output.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters |= {
        "counted": counted,
        "percent": percent,
        "amount": _amount,
        "first_few": _first_few,
        "statement_and_source": statement_and_source,
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template("page.html")


def _glyph_rule(kind: Kind) -> str:
    """Return the style that shows an edge within text just as the pictures draw it."""
    shapes = marks.stroke(straight(1 + 6j, 33 + 6j), kind, marks.pen_for(Link(Edge("A", kind, "B"))), 0.85)
    image = quote(to_svg(Scene(34 + 12j, tuple(shapes))))
    return f'.glyph[data-kind="{kind}"] {{ background-image: url("data:image/svg+xml,{image}"); }}\n'


def _solutions(report: Report) -> dict[str, Any]:
    answer = report.consensus
    matrix = {(a.x, a.y): cause(answer, a.x, a.y) for a in answer.ancestors}
    edges = _certain_edges(report)
    absent = sum(pair.options == ("none",) for pair in answer.pairs)
    causes = [share for holds, share in matrix.values() if holds == "always"]
    dropped = sorted(given_up(answer).items(), key=lambda item: -(item[0].weight or 0))

    def stable(shares: Sequence[float | None]) -> str:
        known = [share for share in shares if share is not None]
        return f", {sum(share >= STABLE for share in known)} stable" if known else ""

    return {
        "tiles": [
            ("causes", len(causes), "in every solution" + stable(causes), "causes"),
            (
                "certain edges",
                len(edges),
                "in every solution" + stable([e.stability for e in edges]),
                "edges",
            ),
            ("open pairs", len(answer.pairs) - len(edges) - absent, "may have an edge", "consensus"),
            ("absent edges", absent, "in no solution", "consensus"),
            (
                "findings given up",
                None if answer.cost is None else len(answer.dropped),
                f"of {len(answer.findings):,}",
                "dropped",
            ),
        ],
        "signs": _SIGNS,
        "signs_used": {holds for holds, _ in matrix.values()},
        "matrix": matrix,
        "edge_groups": [
            (heading, rows)
            for kind, heading in _EDGE_GROUPS.items()
            if (rows := [row for row in edges if row.edge.kind == kind])
        ],
        "dropped": [(finding, by, report._reasons.conflicts.get(finding)) for finding, by in dropped],
        "pags": report._figures[1:],
        "pags_summary": _pags_summary(report),
    }


def _certain_edges(report: Report) -> list[_CertainEdge]:
    """Return the edges of every solution, in the order of the tiers."""
    answer, tiers = report.consensus, report.study.tiers
    rows = []
    for edge in answer.graph.edges:
        claim = Claim.of_edges(edge.x, edge.y, answer.pair(edge.x, edge.y).options)
        assert claim is not None
        rows.append(
            _CertainEdge(
                (edge.mirrored() if tiers.later(edge.x, edge.y) else edge).forwards(),
                answer.stability.edge(edge.x, edge.y) if answer.stability else None,
                report._reasons.claims.get(claim),
                under_other_tiers(claim, report.whatif) if report.whatif else "",
            )
        )
    return sorted(rows, key=lambda row: [(tiers.rank.get(v, len(tiers.rank)), v) for v in row.edge[::2]])


def _pags_summary(report: Report) -> str:
    assert report.pags is not None
    count = report.pags.count
    if not count:
        return "Time ran out before the first was found; tasp pags lists them."
    if report.pags.status is Status.COMPLETE:
        return "There is just one." if count == 1 else f"There are {count}, and all are here."
    return (
        f"Here {'is the first' if count == 1 else f'are the first {count}'} in a fixed order, which says "
        f"nothing of how likely they are{'. Time ran out for more' * (count < FIRST_PAGS)}; "
        "tasp pags lists the others."
    )


def _amount(value: float | None) -> str:
    return "\N{EN DASH}" if value is None else f"{value:,.3f}".rstrip("0").rstrip(".")


def _first_few(claims: Sequence[Claim]) -> list[str]:
    rest = [f"and {len(claims) - _LISTED} more, which tasp whatif --json lists"] * (len(claims) > _LISTED)
    return [*map(str, claims[:_LISTED]), *rest]
