"""Filling in the templates of the report."""

from functools import partial
from importlib.resources import files
from math import ceil
from typing import Any, get_args
from urllib.parse import quote

import jinja2

from tasp.analysis.explain.wording import sentences
from tasp.analysis.report.result import FIRST_PAGS, Report
from tasp.answer.grade import if_truly_zero
from tasp.answer.grades import Cause, Grades, given_up
from tasp.budget import Status
from tasp.evidence.sources import is_fallible, sources_of
from tasp.exact.stability import READING, STABLE
from tasp.graphs.edges import Edge, Kind
from tasp.numerals import amount, counted, percent
from tasp.output.methods import label
from tasp.output.picture import marks
from tasp.output.picture.lettering import printable
from tasp.output.picture.placement import NO_TIER
from tasp.output.picture.plate import Plate, composed
from tasp.output.picture.scene import Scene, straight
from tasp.output.picture.svg import FONT_FAMILY, to_svg
from tasp.output.report import claims, sources
from tasp.output.report.comparison import compare
from tasp.output.report.details import details, statement_and_source
from tasp.output.report.estimate import estimate_section
from tasp.output.report.notes import by_gravity
from tasp.output.report.sheets import sheets
from tasp.output.scenarios import reversal, scenario_grade
from tasp.output.subject import Link

_SIGNS: dict[Cause, tuple[str, str]] = {
    "always": ("●", "in every solution"),
    "never": ("·", "in no solution"),
    "sometimes": ("○", "in some solutions"),
    "suggested": ("(●)", "open, but suggested"),
    "doubted": ("(\N{MULTIPLICATION SIGN})", "open, but suggested not to"),
    "assumed": ("◆", "assumed by the knowledge"),
    "barred": ("◇", "ruled out by the knowledge"),
    "later": ("", "ruled out by the tiers"),
    "undecided": ("?", "undecided"),
}
_FIRM_SIGNS: dict[Cause, tuple[str, str]] = _SIGNS | {
    "always": ("●", "firm cause"),
    "never": ("\N{MULTIPLICATION SIGN}", "firmly ruled out"),
    "sometimes": ("○", "open"),
}
_MOST_IN_MATRIX = 120
_PRINTED_COLUMNS = 30


def render(report: Report, grades: Grades, plates: list[Plate]) -> str:
    """`plates` are the figure of the consensus and one for each PAG, or none if no graph fits."""
    folder = files("tasp.output.report")
    study, answer = report.study, report.consensus
    groups = [*zip(study.tiers.names, study.tiers.groups, strict=True)]
    groups.append((NO_TIER, tuple(v for v in study.variables if v not in study.tiers.rank)))
    order = grades.order
    return _template().render(
        sentences=partial(sentences, tiers=study.tiers),
        label=partial(label, study),
        css=(folder / "page.css").read_text(encoding="utf-8") + "".join(map(_glyph_rule, get_args(Kind))),
        js=(folder / "page.js").read_text(encoding="utf-8"),
        report=report,
        study=study,
        answer=answer,
        grades=grades,
        firm=grades.grade == "firm",
        zero=if_truly_zero(answer.settings.smallest_effect),
        notes=by_gravity(report.notes),
        index={name: at for at, name in enumerate(study.variables)},
        order=order,
        blocks=_blocks(order),
        openers={group[0]: (name, len(group)) for name, group in groups if group and study.tiers.rank},
        sources=sources,
        datasets=sources_of(study),
        apart=study.never_together(),
        most=claims.MOST_ROWS,
        graph=plates[0] if plates else None,
        statistical=is_fallible(study),
        stability=answer.stability,
        how_to_read_stability=READING,
        stable=STABLE,
        comparison=report.whatif and compare(report.whatif),
        **(_solutions(report, grades, plates) if plates else {}),
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tasp.output.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    filters = (
        amount,
        counted,
        estimate_section,
        percent,
        reversal,
        scenario_grade,
        sheets,
        statement_and_source,
        to_svg,
    )
    environment.filters |= {function.__name__: function for function in filters}
    environment.globals["font_family"] = FONT_FAMILY
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template("page.html")


def _blocks(order: list[str]) -> list[list[str]]:
    """Split the variables evenly into as few blocks as go across a page."""
    each = ceil(len(order) / ceil(len(order) / _PRINTED_COLUMNS))
    return [order[at : at + each] for at in range(0, len(order), each)]


def _glyph_rule(kind: Kind) -> str:
    """Return the style that shows an edge within text just as the pictures draw it."""
    shapes = marks.stroke(straight(1 + 6j, 33 + 6j), kind, marks.pen_for(Link(Edge("A", kind, "B"))), 0.85)
    image = quote(to_svg(Scene(34 + 12j, tuple(shapes))))
    return f'.glyph[data-kind="{kind}"] {{ background-image: url("data:image/svg+xml,{image}"); }}\n'


def _solutions(report: Report, grades: Grades, plates: list[Plate]) -> dict[str, Any]:
    answer, firm = report.consensus, grades.grade == "firm"
    dropped = sorted(given_up(answer).items(), key=lambda item: -(item[0].weight or 0))
    return {
        "tiles": list(claims.tiles(grades)),
        "signs": {
            kind: sign for kind, sign in (_FIRM_SIGNS if firm else _SIGNS).items() if grades.count(kind)
        },
        "has_matrix": len(grades.order) <= _MOST_IN_MATRIX,
        "found": claims.firm_causes(report, grades, "always") if firm else [],
        "denied": claims.firm_causes(report, grades, "never") if firm else [],
        "edge_groups": claims.edges(report, grades),
        "suggested_groups": claims.edges(report, grades, suggested=True),
        "dropped": [(finding, by, report._reasons[-1].conflicts.get(finding)) for finding, by in dropped],
        "pags": plates[1:],
        "pags_summary": _pags_summary(report, len(plates) - 1),
        "details": details(report, grades) | {"figure": to_svg(composed(plates[0]))},
    }


def _pags_summary(report: Report, drawn: int) -> str:
    assert report.pags is not None
    count = report.pags.count
    if not drawn:
        return f"Time ran out before the first was {'drawn' if count else 'found'}; tasp pags lists them."
    if report.pags.status is Status.COMPLETE:
        return "There is just one." if count == 1 else f"There are {count}, and all are here."
    return (
        f"Here {'is the first' if count == 1 else f'are the first {count}'} in a fixed order, which says "
        f"nothing of how likely they are{'. Time ran out for more' * (count < FIRST_PAGS)}; "
        "tasp pags lists the others."
    )
