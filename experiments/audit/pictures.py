"""A picture of a counterexample: the truth, what each dataset shows, and what tIOD returns."""

from collections.abc import Iterator, Sequence

import tasp
from experiments.audit.cases import Case
from experiments.audit.claims import solved
from tasp import MAG, PAG, Study
from tasp.budget import Budget
from tasp.graphs.named import Graph
from tasp.numerals import counted
from tasp.output.picture import lettering
from tasp.output.picture.network import Network
from tasp.output.picture.scene import INK, MUTED, ORANGE, PAPER, Box, Group, Scene, below, beside
from tasp.output.picture.svg import to_svg
from tasp.output.subject import Link, Subject
from tasp.procedural.background import known_marks
from tasp.procedural.branches import Choices
from tasp.procedural.candidates import closures
from tasp.study.tiers import Tiers

Panel = tuple[str, Graph, bool]
"""A title, a graph, and whether it shows the fault."""

_ACROSS = 5
_MOST_RIGHT = 3
_MARGIN = 14 + 14j


def picture(claim: str, case: Case) -> str:
    """Return the SVG of a study on which a claim fails."""
    study, truth = case.study(), MAG._from_bits(case.mag, case.variables)
    summary, panels = _outcome(claim, case, study)
    shown = [(f"Dataset {scope} shows", truth.to_mag(list(scope)).to_pag(), False) for scope in case.datasets]
    tiers = (
        f"Tiers: {' < '.join(', '.join(tier) for tier in case.tiers)}."
        if len(case.tiers) > 1
        else "One tier."
    )
    untiered = sorted({*case.variables} - {*"".join(case.tiers)})
    tiers += f" No tier: {', '.join(untiered)}." * bool(untiered)

    whole = [truth, *(graph for _, graph, _ in panels)]
    layout = _network(whole, study)

    def drawn(panels: Sequence[Panel]) -> Scene:
        cells = []
        for title, graph, faulty in panels:
            scene = (layout if graph.nodes == truth.nodes else _network([graph], study)).scene(_links(graph))
            room, colour = max(scene.width, 130), ORANGE if faulty else MUTED
            cells.append(below(lettering.paragraph(title, room, colour=colour, bold=faulty), scene, gap=4))
        return below(
            *(beside(*cells[at : at + _ACROSS], gap=26) for at in range(0, len(cells), _ACROSS)), gap=14
        )

    rows = drawn([("The truth", truth, False), *shown]), drawn(panels)
    width = max(420, *(row.width for row in rows))
    first, second = (lettering.paragraph(t, width, size=13, colour=INK, bold=True) for t in (tiers, summary))
    body = below(below(first, rows[0], gap=6), below(second, rows[1], gap=6), gap=22)
    size = complex(round(body.width), round(body.height)) + 2 * _MARGIN
    return to_svg(Scene(size, (Box(0, size, PAPER), Group(body.shapes, _MARGIN)), summary))


def _links(graph: Graph) -> list[Link]:
    return [Link(edge) for edge in graph]


def _network(graphs: Sequence[Graph], study: Study) -> Network:
    kept = [tuple(v for v in group if v in graphs[0].nodes) for group in study.tiers.groups]
    names = tuple(name for name, group in zip(study.tiers.names, kept, strict=True) if group)
    tiers = Tiers(names, tuple(filter(None, kept))) if len(kept) > 1 else Tiers()
    return Network(Subject("PAG", graphs, tiers=tiers), list(map(_links, graphs)), Budget())


def _outcome(claim: str, case: Case, study: Study) -> tuple[str, list[Panel]]:
    exact = solved(case)
    if claim == "lemma-if":
        summary = "This class passes criterion (iv), but breaks the tiers. The corrected tIOD rejects it."
        return summary, [("Holds no solution", MAG(case.edges, case.variables).to_pag(), True)]
    if claim == "line-72":
        return "Line 72 as printed makes two graphs of one class.", list(_split(case, exact))
    if claim.endswith("untiered"):
        result = tasp.tiod(study)
        pag, full = next(
            (p, g) for p, g in zip(result.simple_graphs, result.graphs, strict=True) if g != exact[p]
        )
        return "The full procedures leave a forced mark open.", [
            ("Returned", full, True),
            ("All solutions have", exact[pag], False),
        ]
    printed = tasp.tiod(study, simple=True, as_printed=True)
    if claim.startswith(("fewer", "remark")):
        plain = tasp.tiod(study.with_tiers(None), as_printed=True)
        summary = (
            f"tIOD visits {counted(printed.visited, 'graph')} and returns {len(printed.graphs)}. "
            f"IOD visits {plain.visited} and returns {len(plain.graphs)}."
        )
        right = list(printed.graphs)
        faults = [("Only from IOD", pag, True) for pag in plain.graphs if pag not in right]
    else:
        right = [pag for pag in printed.graphs if pag in exact]
        faults = [("Holds no solution", pag, True) for pag in printed.graphs if pag not in exact]
        faults += [("Missed", pag, True) for pag in exact if pag not in right]
        summary = f"Classes with a solution: {len(exact)}. tIOD as printed returns {len(printed.graphs)}."
    if len(right) > _MOST_RIGHT + 1:
        summary += f" Not drawn: {len(right) - _MOST_RIGHT} more that it returns."
        right = right[:_MOST_RIGHT]
    return summary, [*faults, *(("Returned by tIOD", pag, False) for pag in right)]


def _split(case: Case, exact: dict[PAG, PAG]) -> Iterator[Panel]:
    """Follow both outcomes of R4 after the tiers, as line 72 does."""
    for pag, refined in exact.items():
        graph = pag._marks()
        graph.orient(known_marks(graph, case.background))
        ends = [PAG._from_marks(end, pag.nodes) for end in closures(graph, Choices().outcomes, Budget())]
        for end in ends if len(ends) > 1 else ():
            wrong = end._marks().into != refined._marks().into
            yield "Holds no solution" if wrong else "Returned, and right", end, wrong
