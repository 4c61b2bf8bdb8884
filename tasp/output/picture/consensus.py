"""The figure of a consensus: what is drawn, what goes into a table, and the caption that says so."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from tasp.answer.grade import BASIS, PARTIAL, if_truly_zero
from tasp.answer.grades import Grades, is_undecided, presence
from tasp.answer.links import links_of as measured_links
from tasp.budget import Budget, OutOfTime, Status
from tasp.exact.verdicts import Pair
from tasp.graphs.edges import Edge
from tasp.numerals import counted
from tasp.output.methods import contradicted, label, listed, methods
from tasp.output.picture.legend import entries
from tasp.output.picture.network import Network, describe
from tasp.output.picture.panel import panel
from tasp.output.picture.plate import Plate, heading
from tasp.output.picture.scene import Group, Scene, below
from tasp.output.subject import Link, Subject

_TITLES = {"certain": "Consensus of all solutions", "firm": "Firm answer", "suggested": "Suggested answer"}
_PAIRS_IN_WORDS = 5
_MOST_IN_WORDS = 24
_MOST_IN_TABLE = 100
"""Variables. In haste, half as many."""


def consensus_plate(
    subject: Subject, budget: Budget, page: float | None = None
) -> tuple[Plate, Network | None]:
    """Return the figure, and its layout if there was time for one. It aims to be no wider than `page`."""
    grades, links = subject.grades, links_of(subject, budget)
    drawn, tabled = divided(links, level_of(links, len(subject.nodes)))
    try:
        network = Network(subject, [drawn], budget, tabled, page)
    except OutOfTime:
        caption = [
            undrawn(subject, drawn),
            " ".join(_verdicts(subject)),
            " ".join(methods(grades.study, warn=False)),
        ]
        return Plate(_title(subject), Scene(), (), caption), None
    table, reading = _table(subject, links, tabled, budget) if grades.grade == "certain" else (Scene(), [])
    cells = {shape.data["cell"] for shape in table.shapes if isinstance(shape, Group)}
    if table.shapes:
        table = below(
            heading("Edges, pair by pair" if tabled else "Pairs never measured together"), table, gap=8
        )
    key = list(entries(subject, drawn, tabled, cells=cells))
    caption = [" ".join([*reading, *_verdicts(subject)]), " ".join(methods(grades.study, warn=False))]
    return Plate(_title(subject), network.scene(drawn, tabled=tabled), key, caption, table, tabled), network


def _title(subject: Subject) -> str:
    if subject.suggested:
        return "Firm and suggested answer"
    linked = subject.grades.grade == "firm" and subject.grades.links.pairs
    return "Firm answer and links" if linked else _TITLES[subject.grades.grade]


def undrawn(subject: Subject, links: Sequence[Link]) -> str:
    edges = listed((describe(link, subject.study) for link in links), "; ", 200)
    return f"Time ran out before the graph was drawn. It would show: {edges or 'no line'}."


def links_of(subject: Subject, budget: Budget | None = None) -> list[Link]:
    """Return every edge that is not ruled out; but from data, which rule out few, only what is claimed."""
    grades = subject.grades
    if grades.grade == "certain":
        return subject.links(subject.graphs[0])
    if grades.grade == "suggested":
        pairs = (pair for pair in grades.lead.pairs if presence(pair) == "certain")
        return [replace(subject.link(pair), presence="suggested") for pair in pairs]
    causes, links = _nearest_causes(grades), []
    grades.links = measured_links(grades.study, budget)
    linked = grades.links.pairs
    for lead, suggested in grades.pairings:
        x, y = lead.x, lead.y
        size = linked[x, y].text if (x, y) in linked else ""
        if presence(lead) == "certain":
            link = replace(subject.link(lead), size=size, assumed=grades.assumed.restated(lead))
            links.append(link if grades.rates(suggested=False) else replace(link, stability=None))
        elif (x, y) in causes or (y, x) in causes or (size and grades.marked(x, y).kind == "-->"):
            ends = (x, y) if grades.causes[x, y] in ("always", "assumed") else (y, x)
            links.append(replace(_cause_link(subject, *ends), size=size))
        elif subject.suggested and suggested is not None and presence(suggested) == "certain":
            links.append(replace(subject.link(suggested), presence="suggested", size=size))
        elif size:
            links.append(Link(grades.marked(x, y).sorted(), "link", size=size))
    return links


def _nearest_causes(grades: Grades) -> set[tuple[str, str]]:
    """Return the firm causes that no two others imply. Every other is a path of these."""
    effects = defaultdict[str, set[str]](set)
    for x, y in grades.having("always", "assumed"):
        effects[x].add(y)
    return {
        (x, y) for x, ys in list(effects.items()) for y in ys if not any(y in effects[other] for other in ys)
    }


def _cause_link(subject: Subject, x: str, y: str) -> Link:
    grades, edge = subject.grades, Edge(x, "-->", y).sorted()
    assumed = grades.assumed.restated(Pair(x, y, ("none", "-->")))
    return Link(
        edge,
        "cause",
        apart=(edge.x, edge.y) in subject.apart,
        stability=grades.cause_stability(x, y),
        assumed="edge" if grades.causes[x, y] == "assumed" else assumed,
    )


def _doubt(link: Link) -> int:
    return {"possible": 1 + link.apart, "undecided": 3}.get(link.presence, 0)


def level_of(links: Sequence[Link], nodes: int) -> int:
    """Return the most doubtful class of edges for which a drawing has room. A class is never split."""
    doubts, room = [doubt for doubt in map(_doubt, links) if doubt], max(12, min(nodes, 20))
    return max(level for level in range(4) if sum(doubt <= level for doubt in doubts) <= room)


def divided(links: Sequence[Link], level: int) -> tuple[list[Link], list[Link]]:
    """Split the edges into those drawn and those tabled."""
    return [link for link in links if _doubt(link) <= level], [link for link in links if _doubt(link) > level]


def _table(
    subject: Subject, links: Sequence[Link], tabled: Sequence[Link], budget: Budget
) -> tuple[Scene, list[str]]:
    """Return the table of what the drawing leaves out, if one is needed, and the words that go with it."""
    name, joined = partial(label, subject.study), {(link.edge.x, link.edge.y) for link in links}
    left_out = f"The drawing leaves out {len(tabled):,} edges that not every solution is known to have"
    no_edge = sorted(subject.apart - joined)
    too_many = len(subject.nodes) > _MOST_IN_TABLE / (1 + budget.spent)
    if too_many or (not tabled and len(no_edge) <= _PAIRS_IN_WORDS):
        pairs = listed((f"{name(x)} and {name(y)}" for x, y in no_edge), "; ")
        words = [f"{left_out}; CSV and JSON have them."] * bool(tabled)
        return Scene(), words + [f"Never measured together, yet joined in no solution: {pairs}."] * bool(
            no_edge
        )
    words = [f"{left_out}; the table has every edge."] * bool(tabled)
    words.append("Read a cell from its row to its column. An empty one has no edge in any solution.")
    return panel(subject, subject.apart | (joined if tabled else set()), links), words


def _verdicts(subject: Subject) -> Iterator[str]:
    grades = subject.grades
    answer = grades.answer
    yield from contradicted(grades.study)
    if grades.lead.status is Status.PARTIAL:
        yield PARTIAL
    elif subject.suggested and any(map(is_undecided, answer.pairs)):
        yield "The suggestions are partial: their search stopped early."
    if grades.grade == "firm":
        yield from _firm_verdicts(grades)
    if subject.suggested or grades.grade == "suggested":
        yield f"Suggested, and not firm: {BASIS['suggested']}."
        if answer.dropped:
            yield f"The suggested answer gives up {len(answer.dropped)} of {len(answer.findings)} findings."
        if slack := answer.settings.slack:
            yield f"Graphs within {slack:g} of the least cost count as its solutions."


def _firm_verdicts(grades: Grades) -> Iterator[str]:
    name = partial(label, grades.study)
    yield f"Firm: {BASIS['firm']}."
    if grades.links.pairs:
        yield grades.links.caption(name)
    elif not grades.links.finished:
        yield "Time ran out before the links were measured."
    never = grades.having("never")
    left_open, undecided = grades.count("sometimes", "suggested", "doubted"), grades.count("undecided")
    counts = [f"{counted(left_open, 'possible cause')} stay{'s' * (left_open == 1)} open"] * bool(left_open)
    counts += [f"{counted(undecided, 'cause')} {'is' if undecided == 1 else 'are'} undecided"] * bool(
        undecided
    )
    if counts:
        yield f"A missing line does not mean no effect: {' and '.join(counts)}."
    if never:
        effects = defaultdict(list)
        for x, y in never:
            effects[x].append(name(y))
        claims = "; ".join(f"that {name(x)} causes {_either(ys)}" for x, ys in effects.items())
        if len(never) > _MOST_IN_WORDS:
            claims = f"{len(never):,} causes, which the table of causes lists"
        yield f"Ruled out, {if_truly_zero(grades.answer.settings.smallest_effect)}: {claims}."
    elif not undecided:
        yield "The evidence firmly rules out no cause."
    if grades.set_aside:
        yield f"Set aside, because of a conflict: {counted(len(grades.set_aside), 'firm finding')}."


def _either(names: Sequence[str]) -> str:
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))
