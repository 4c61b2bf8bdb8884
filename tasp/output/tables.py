"""The tables of a supplement: words and rounded figures, with a title and notes. `typeset` writes them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from tasp.analysis.adjust.result import Adjustment
from tasp.analysis.plan.result import ASSUMPTION, Plan
from tasp.analysis.whatif.result import WhatIf
from tasp.answer.grade import BASIS, PARTIAL, if_truly_zero
from tasp.answer.grades import Cause, Grades, as_drawn, given_up, presence
from tasp.budget import Status
from tasp.evidence.sources import is_fallible, sources_of
from tasp.exact.verdicts import Pair
from tasp.findings.finding import Finding, Relation
from tasp.numerals import amount, percent
from tasp.output.methods import label, labelled, methods
from tasp.output.scenarios import scenario_grade
from tasp.output.subject import Subject

ARROWS = {
    "-->": "→",
    "<--": "←",
    "<->": "↔",
    "o->": "o→",
    "<-o": "←o",
    "o-o": "o\N{EN DASH}o",
    "none": "no edge",
}

_EDGES = (
    "A → B: A causes B, perhaps through unmeasured variables and perhaps confounded too. "
    "A ↔ B: neither causes the other. A circle stands where solutions differ."
)
_STABILITY = "Stability is the share of {:,} solves of a random half of the rows that make the {}."
YES_NO = {True: "yes", False: "no", None: "undecided"}
_PRESENCE = {"certain": "every solution", "possible": "some solutions", "undecided": "undecided"}
_CAUSES: dict[Cause, str] = {
    "assumed": "assumed",
    "always": "causes",
    "never": "ruled out",
    "suggested": "open",
    "doubted": "open",
    "sometimes": "open",
    "undecided": "undecided",
}
_SUGGESTED: dict[Cause, str] = {"suggested": "causes", "doubted": "does not cause"}
_RELATIONS = {
    Relation.SEPARATED: "independent",
    Relation.CONNECTED: "dependent",
    Relation.INSEPARABLE: "dependent given any set",
    Relation.CAUSES: "dependent, with A randomised",
    Relation.NOT_CAUSES: "independent, with A randomised",
}


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str]
    notes_apart: bool = False

    @property
    def paragraphs(self) -> Sequence[str]:
        return self.notes if self.notes_apart else [" ".join(self.notes)]


def tables_of(subject: Subject) -> Mapping[str, Callable[[], Table]]:
    """Return the tables that a subject has, by name, each still to be made."""
    if isinstance(result := subject.result, WhatIf):
        return {"scenarios": partial(_scenarios, result), "changes": partial(_changes, result)}
    if subject.kind != "consensus":
        own: dict[str, Callable[[], Table]] = {}
        if isinstance(result, Adjustment):
            own["sets"] = partial(_sets, result)
        elif isinstance(result, Plan):
            own["designs"] = partial(_designs, result)
        return own | ({"edges": partial(_graphs, subject)} if subject.graphs else {})
    makers = {"edges": _edges, "causes": _causes, "findings": _findings}
    return {name: partial(make, subject.grades) for name, make in makers.items()}


def by_grade(table: Table) -> list[Table]:
    """Split a table that starts with the grade. Each grade has columns of its own, too many for one page."""
    if table.header[0] != "Grade" or not table.rows:
        return [table]
    return [
        _table(
            f"{table.title} of the {grade} answer", table.header[1:], (row[1:] for row in rows), table.notes
        )
        for grade, rows in groupby(table.rows, key=lambda row: row[0])
    ]


def _table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]], notes: Iterable[str]) -> Table:
    """Leave out the columns that are empty in every row."""
    rows = list(rows)
    used = [at for at in range(len(header)) if not rows or any(row[at] for row in rows)]
    kept = [[row[at] for at in used] for row in rows]
    return Table(title, [header[at] for at in used], kept, list(filter(None, notes)))


def _share(share: float | None) -> str:
    return "" if share is None else f"{percent(share)}%"


def _notes(grades: Grades) -> Iterator[str]:
    answer = grades.answer
    if grades.grade == "firm":
        yield f"Firm: {BASIS['firm']}."
    if grades.suggestion or grades.grade == "suggested":
        yield f"Suggested: {BASIS['suggested']}."
    if answer.stability:
        yield _STABILITY.format(answer.stability.complete, "suggestion" if grades.suggestion else "claim")
    if Status.PARTIAL in (answer.status, grades.lead.status):
        yield PARTIAL
    yield from methods(grades.study)


def _edges(grades: Grades) -> Table:
    study, answer, place = grades.study, grades.answer, grades.place

    def row(pair: Pair, standing: str) -> list[str]:
        pair = pair if place[pair.x] < place[pair.y] else pair.mirrored()
        edge = grades.marked(pair.x, pair.y) if standing == "linked" else pair.edge
        x, kind, y = edge.forwards() if edge else (pair.x, "none", pair.y)
        link = grades.links.between(x, y) if grades.grade == "firm" else None
        shares: list[float | None] = [None, None]
        if (
            standing != "linked"
            and answer.stability
            and pair.edge
            and grades.rates(suggested=standing == "suggested")
        ):
            shares = [answer.stability.adjacent(x, y), as_drawn(answer, pair)]
        together = "no" if (min(x, y), max(x, y)) in grades.apart else "yes"
        assumed = (standing != "linked" and grades.assumed.restated(pair)) or ""
        standing = "assumed" if assumed == "edge" else standing
        return [
            label(study, x),
            ARROWS[kind],
            label(study, y),
            standing,
            link.with_interval if link else "",
            assumed,
            together,
            *map(_share, shares),
        ]

    def rows() -> Iterator[list[str]]:
        pairings = sorted(grades.pairings, key=lambda p: sorted((place[p.lead.x], place[p.lead.y])))
        firm = grades.grade == "firm"
        for wanted in ("certain", "absent") if firm else _PRESENCE:
            standing = "firm" if firm else _PRESENCE[wanted]
            yield from (row(lead, standing) for lead, _ in pairings if presence(lead) == wanted)
        for lead, _ in pairings if firm else ():
            if presence(lead) not in ("certain", "absent") and grades.links.between(lead.x, lead.y):
                yield row(lead, "linked")
        yield from (row(other, "suggested") for _, other in pairings if other and other.edge)

    standing = "Grade" if grades.grade == "firm" else "Holds in"
    others = "No solution joins a pair that is not listed."
    if grades.grade == "firm":
        zero = if_truly_zero(answer.settings.smallest_effect)
        others = f"A pair that is not listed may have an edge. An edge is ruled out only {zero}."
        others = f"{others} {grades.links.caption(partial(label, study))}".strip()
    header = (
        "A",
        "Edge",
        "B",
        standing,
        "Link (95% interval)",
        "Assumed",
        "Measured together",
        "Stability: joined",
        "Stability: as drawn",
    )
    return _table("Edges", header, rows(), [_EDGES, others, *_notes(grades)])


def _causes(grades: Grades) -> Table:
    name = partial(label, grades.study)
    rows = []
    for kind, words in _CAUSES.items():
        for x, y in grades.having(kind):
            link = grades.links.between(x, y) if grades.grade == "firm" else None
            share = _share(grades.cause_stability(x, y))
            rows.append((name(x), name(y), words, link.text if link else "", _SUGGESTED.get(kind, ""), share))
    notes = [
        "A cause may be direct or indirect. Those that the tiers or the knowledge rule out are not listed."
    ]
    if grades.grade == "firm":
        notes.append(f"A cause is ruled out only {if_truly_zero(grades.answer.settings.smallest_effect)}.")
        notes.append(grades.links.caption(name))
    verdict = "Verdict" if grades.grade == "certain" else grades.grade.capitalize()
    header = ("Cause", "Effect", verdict, "Link", "Suggested", "Stability")
    return _table("Causes", header, rows, [*notes, *_notes(grades)])


def _findings(grades: Grades) -> Table:
    name, lost = partial(label, grades.study), given_up(grades.answer)

    def row(finding: Finding, grade: str, fate: str) -> list[str]:
        p = "" if finding.p is None else f"{finding.p:.2g}" if finding.p else "< 1e-300"
        side = "≤" if finding.relation.denies else "≥"
        size = bound = ""
        if finding.estimate is not None:
            interval = " ({:.3f} to {:.3f})".format(*finding.interval) if finding.interval else ""
            size, bound = (
                f"{finding.measure} = {finding.estimate:.3f}{interval}",
                f"{side} {finding.bound:.3f}",
            )
        contrast = labelled(grades.study, finding.contrast_text, (finding.x, finding.y))
        weight = "" if finding.weight is None else amount(finding.weight)
        claim = [name(finding.x), name(finding.y), _RELATIONS[finding.relation]]
        given, datasets = ", ".join(map(name, finding.given)), ", ".join(finding.datasets)
        return [grade, *claim, given, datasets, p, size, bound, contrast, weight, fate]

    rows = []
    if grades.grade == "firm":
        rows += [row(finding, "firm", "") for finding in grades.lead.findings]
        rows += [row(finding, "firm", "set aside") for finding in grades.set_aside]
    if grades.suggestion or grades.grade != "firm":
        grade = "suggested" if is_fallible(grades.study) else ""
        rows += [row(f, grade, f"by {lost[f]}" if f in lost else "") for f in grades.answer.findings]
    sizes = ("Size (95% CI)", "Bound", "Contrast")
    header = ("Grade", "A", "B", "Finding", "Given", "Datasets", "p", *sizes, "Weight", "Given up")
    weakest = "For a pair that is dependent given any set, the figures are those of its weakest test."
    size = (
        "The size is a partial correlation r, or a hazard ratio put on that scale, or for categories "
        "Cohen's w. The bound is one-sided, at 95%, and on its absolute value."
    ) * (grades.grade == "firm")
    trial = "A randomised finding may be adjusted for earlier variables, which are not listed."
    randomised = any(source.randomised and source.measures for source in sources_of(grades.study))
    notes = [weakest * is_fallible(grades.study), size, trial * randomised, *methods(grades.study)]
    return _table("Findings", header, rows, notes)


def _graphs(subject: Subject) -> Table:
    name = partial(label, subject.study)
    rows = (
        (str(number) * subject.listed, name(x), ARROWS[kind], name(y))
        for number, graph in enumerate(subject.graphs, 1)
        for x, kind, y in (edge.forwards() for edge in graph.edges)
    )
    notes = [
        _EDGES * (subject.kind != "ADMG"),
        f"{subject.title}." * bool(subject.title),
        PARTIAL * subject.partial,
    ]
    notes += methods(subject.study) if subject.study else ()
    return _table("Edges", (subject.kind, "A", "Edge", "B"), rows, notes)


def _sets(result: Adjustment) -> Table:
    name = partial(label, result.study)
    rows = [
        (
            name(result.x),
            name(result.y),
            ", ".join(map(name, given)) or "nothing",
            ", ".join(held),
            YES_NO[firm],
        )
        for given, held, firm in zip(result.sets, result.datasets, result.firm, strict=True)
    ]
    zero = f"A firm set is valid {if_truly_zero()}." * bool(result.grade and True in result.firm)
    header = ("Exposure", "Outcome", "Adjust for", "Measured in", "Firm")
    return Table(
        "Adjustment sets", header, rows, _own_notes(result, zero, result.about_trials, *result.selection)
    )


def _designs(result: Plan) -> Table:
    name = partial(label, result.study)
    rows = [
        (
            ", ".join(map(name, d.variables)),
            amount(d.cost),
            d.settles,
            YES_NO[d.can_confirm],
            YES_NO[d.can_refute],
        )
        for d in result.designs
    ]
    header = ("Measure", "Cost", "Settles the claim", "Can confirm", "Can refute")
    remedies = (f"{r} would settle it{', with the new data' * r.needs_data}." for r in result.remedies)
    grade = f"It rests on the {result.grade} solutions." * bool(result.grade)
    return Table("Datasets to collect", header, rows, _own_notes(result, grade, *remedies, ASSUMPTION))


def _own_notes(result: Adjustment | Plan, *notes: str) -> list[str]:
    partial = PARTIAL * (result.status is Status.PARTIAL)
    return list(filter(None, (result.summary, *notes, partial, *methods(result.study))))


def _scenario_notes(result: WhatIf) -> list[str]:
    partial = PARTIAL * (result.status is Status.PARTIAL)
    return [scenario_grade(result), partial, *methods(result.study, tiers=False)]


def _scenarios(result: WhatIf) -> Table:
    rows = (
        (
            s.label,
            s.text,
            s.status.value if s.started else "not started",
            *(
                "" if cost is None or not is_fallible(result.study) else amount(cost)
                for cost in (s.cost, s.worse_by)
            ),
            f"{s.settled:,}" * bool(s.started and s.consensus.pairs),
            f"> {s.more_pags_than:,}" if s.more_pags_than else "" if s.pags is None else f"{s.pags:,}",
            f"{len(result.news(s)):,}" * bool(s is not result.baseline and s.started and s.consensus.pairs),
        )
        for s in (result.baseline, *result.scenarios)
    )
    header = (
        "Scenario",
        "Tiers",
        "Status",
        "Cost",
        "Worse than no tiers by",
        "Pairs settled",
        "PAGs",
        "Changes",
    )
    return _table(
        "Scenarios", header, rows, [result.basis * is_fallible(result.study), *_scenario_notes(result)]
    )


def _changes(result: WhatIf) -> Table:
    def worded(side: str | Sequence[str]) -> str:
        return side if isinstance(side, str) else " or ".join(map(ARROWS.__getitem__, side))

    name = partial(label, result.study)
    rows = (
        (
            s.label,
            name(c.x),
            name(c.y),
            "A causes B" if c.about == "cause" else "edge",
            worded(c.before),
            worded(c.after),
        )
        for s in result.scenarios
        for c in result.news(s)
    )
    notes = ["Changes that only repeat the tiers are not listed.", _EDGES, *_scenario_notes(result)]
    return _table("Changes", ("Scenario", "A", "B", "Question", "Own tiers", "In the scenario"), rows, notes)
