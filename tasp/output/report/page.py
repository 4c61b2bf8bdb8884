"""Filling in the templates of the report."""

from functools import partial
from importlib.resources import files
from math import ceil
from typing import Any, NamedTuple, get_args
from urllib.parse import quote

import jinja2

from tasp.analysis.report.result import FIRST_PAGS, Report
from tasp.answer import contradictions
from tasp.answer.grade import BASIS, PARTIAL, if_truly_zero
from tasp.answer.grades import Grades, given_up
from tasp.answer.links import events_of
from tasp.budget import Status
from tasp.evidence.sources import sources_of
from tasp.exact.stability import READING, STABLE
from tasp.graphs.edges import Edge, Kind
from tasp.numerals import amount, counted, percent
from tasp.output import effects
from tasp.output.picture import marks
from tasp.output.picture.lettering import printable
from tasp.output.picture.placement import NO_TIER
from tasp.output.picture.plate import Plate
from tasp.output.picture.scene import Scene, straight
from tasp.output.picture.svg import FONT_FAMILY, to_svg
from tasp.output.report import claims, sources
from tasp.output.report.comparison import compare
from tasp.output.report.details import details
from tasp.output.report.drawings import frame, names_width
from tasp.output.report.effect import no_number, shown_effect
from tasp.output.report.estimate import estimate_section
from tasp.output.report.notes import by_gravity
from tasp.output.report.pairs import Pairs
from tasp.output.report.sheets import sheets
from tasp.output.report.words import Words
from tasp.output.scenarios import reversal, scenario_grade
from tasp.output.subject import Link

_MOST_IN_MATRIX = 120
_PRINTED_COLUMNS = 30


class Plates(NamedTuple):
    graph: Plate
    suggested: Plate | None
    pags: list[Plate]


class Section(NamedTuple):
    id: str
    """It names the template in `sections/` too."""
    tab: str
    shown: object
    suggested: bool = False
    """Whether it stands behind the switch."""


def _sections(report: Report, grades: Grades, solved: bool) -> list[Section]:
    firm, suggested = solved and grades.grade == "firm", grades.suggestion is not None
    every = (
        Section("conflict", "Conflict", not solved),
        Section("effects", "Effect", report.effects),
        Section("consensus", "Graph", solved),
        Section("firm", "Firm", firm),
        Section("links", "Links", firm and (grades.links.searched or not grades.links.finished)),
        Section("suggested", "Suggested", solved and suggested, True),
        Section("causes", "Causes", solved),
        Section("edges", "Edges", solved and not firm),
        Section("estimate", "Estimate", report.estimate),
        Section("datasets", "Datasets", True),
        Section("dropped", "Given up", solved and not report.consensus.settings.firm, suggested),
        Section("pags", "PAGs", solved, suggested),
        Section("scenarios", "What if", report.whatif),
        Section("trust", "Trust", True),
        Section("settings", "Settings", True),
    )
    return [section for section in every if section.shown]


def render(report: Report, grades: Grades, plates: Plates | None) -> str:
    """There are no `plates` if no graph fits."""
    folder = files("tasp.output.report")
    study, answer, words = report.study, report.consensus, Words(report.study)
    groups = [*zip(study.tiers.names, study.tiers.groups, strict=True)]
    groups.append((NO_TIER, tuple(v for v in study.variables if v not in study.tiers.rank)))
    return _template().render(
        css=(folder / "page.css").read_text(encoding="utf-8") + "".join(map(_glyph_rule, get_args(Kind))),
        js=(folder / "page.js").read_text(encoding="utf-8"),
        sections=_sections(report, grades, plates is not None),
        report=report,
        study=study,
        answer=answer,
        grades=grades,
        plates=plates,
        words=words,
        label=words.name,
        firm=grades.grade == "firm",
        zero=if_truly_zero(answer.settings.smallest_effect),
        notes=by_gravity(report.notes),
        index={name: at for at, name in enumerate(study.variables)},
        order=grades.order,
        blocks=_blocks(grades.order),
        openers={group[0]: (name, len(group)) for name, group in groups if group and study.tiers.rank},
        datasets=sources_of(study),
        has_events=bool(events_of(study)),
        stability=answer.stability,
        **(_solutions(report, grades, plates) if plates else {}),
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tasp.output.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    filters = (amount, compare, counted, estimate_section, frame, names_width, percent, reversal)
    environment.filters |= {
        f.__name__: f for f in (*filters, no_number, scenario_grade, sheets, shown_effect, to_svg)
    }
    environment.globals |= {
        "basis": BASIS,
        "contradictions": contradictions,
        "effects": effects,
        "font_family": FONT_FAMILY,
        "how_to_read_stability": READING,
        "most": claims.MOST_ROWS,
        "partial": PARTIAL,
        "sources": sources,
        "stable": STABLE,
    }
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


def _solutions(report: Report, grades: Grades, plates: Plates) -> dict[str, Any]:
    pairs = Pairs(grades, report.estimate)
    dropped = sorted(given_up(report.consensus).items(), key=lambda item: -(item[0].weight or 0))
    return {
        "pairs": pairs,
        "tiles": list(claims.tiles(grades)),
        "signs": claims.signs(grades),
        "has_matrix": len(grades.order) <= _MOST_IN_MATRIX,
        "causes": partial(claims.causes, report, grades),
        "edges": partial(claims.edges, report, grades),
        "links": claims.links(grades),
        "dropped": [(finding, by, report._reasons[-1].conflicts.get(finding)) for finding, by in dropped],
        "pags_summary": _pags_summary(report, len(plates.pags)),
        "details": details(report, pairs),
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
