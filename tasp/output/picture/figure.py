"""A whole figure: what is drawn, what goes into a table, and the key and caption that say so."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from tasp.budget import Budget
from tasp.exact.consensus import Consensus
from tasp.output.picture import lettering
from tasp.output.picture.legend import legend
from tasp.output.picture.network import Network
from tasp.output.picture.panel import panel
from tasp.output.picture.scene import INK, PAPER, Box, Group, Scene, below, beside, centred
from tasp.output.subject import Link, Subject

_MARGIN = 14 + 14j
_NARROWEST = 400
_KEY_WIDTH = 310
_SHEET_WIDTH = 1900
_PAIRS_IN_WORDS = 5
_CONSENSUS = "Consensus of all solutions"


def figure(subject: Subject, most: int) -> Scene:
    """Draw a consensus, or the first `most` graphs of a list."""
    budget = Budget()
    if subject.kind == "consensus":
        return framed(_consensus(subject, budget)[0], _CONSENSUS)
    if subject.kind == "scenarios":
        return framed(_scenarios(subject, most, budget), "Scenarios")
    drawings, key = _sheet(subject, most, budget)
    if len(drawings) > 1:
        drawings = [
            below(heading(f"{subject.kind} {at}"), scene, gap=4) for at, scene in enumerate(drawings, 1)
        ]
    body = centred(grid(drawings), _NARROWEST)
    caption = lettering.paragraph(_list_caption(subject, len(drawings)), body.width)
    return framed(below(body, key(body.width), caption, gap=14), subject.title or subject.kind)


def separate_figures(consensus: Subject, listed: Subject | None, budget: Budget) -> list[Scene]:
    """Draw a consensus, and then each graph of a list by itself, on the same layout if they fit it."""
    first, network = _consensus(consensus, budget)
    figures = [framed(first, _CONSENSUS)]
    if listed is not None:
        drawings, key = _sheet(listed, len(listed.graphs), budget, network)
        for at, scene in enumerate((centred(drawing, _NARROWEST) for drawing in drawings), 1):
            figures.append(framed(below(scene, key(scene.width), gap=14), f"{listed.kind} {at}"))
    return figures


def _scenarios(subject: Subject, most: int, budget: Budget) -> Scene:
    """Draw the consensus of each scenario, with one key and no tables."""
    drawings, all_drawn, all_left_out = [], [], []
    for part in subject.parts[:most]:
        drawn, left_out = _divided(part.links(part.graphs[0]), len(part.nodes))
        drawing = Network(part, [drawn], budget, left_out).scene(drawn)
        title = heading(part.title + " (partial)" * part.partial, max(drawing.width, 200))
        drawings.append(below(title, drawing, gap=4))
        all_drawn += drawn
        all_left_out += left_out
    body = centred(grid(drawings), _NARROWEST)
    key = legend(subject.parts[0], all_drawn, all_left_out, differs=False, room=body.width)
    first = f"Shown: the first {most} of {len(subject.parts)} scenarios. " * (most < len(subject.parts))
    return below(body, key, lettering.paragraph(first + subject.title, body.width), gap=14)


def _sheet(
    subject: Subject, most: int, budget: Budget, network: Network | None = None
) -> tuple[list[Scene], Callable[[float], Scene]]:
    """Return the drawings of the first graphs on one layout, and their key for any width."""
    graphs = [subject.links(graph) for graph in subject.graphs[:most]]
    edges = [{link.edge for link in links} for links in graphs]
    shared = set.intersection(*edges)
    # Where most edges differ, marking them would tell nothing.
    differing = set.union(*edges) - shared if 2 * len(shared) >= max(map(len, edges)) else set()
    if network is None or not all(map(network.holds, graphs)):
        network = Network(subject, graphs, budget)
    drawings = [network.scene(links, differing) for links in graphs]
    drawn = [link for links in graphs for link in links]
    return drawings, lambda room: legend(subject, drawn, (), differs=bool(differing), room=room)


def grid(scenes: Sequence[Scene]) -> Scene:
    """Arrange scenes in rows, on a sheet that is rather wide than tall."""
    cell = complex(max(scene.width for scene in scenes) + 1, max(scene.height for scene in scenes))
    most = max(
        1, min(int(_SHEET_WIDTH // cell.real), math.ceil((len(scenes) * cell.imag / cell.real) ** 0.5))
    )
    across = math.ceil(len(scenes) / math.ceil(len(scenes) / most))
    cells = [replace(scene, size=complex(cell.real, scene.height)) for scene in scenes]
    return below(*(beside(*cells[at : at + across], gap=36) for at in range(0, len(cells), across)), gap=22)


def heading(text: str, room: float = _NARROWEST) -> Scene:
    return lettering.paragraph(text, room, size=13, colour=INK, bold=True)


def framed(scene: Scene, title: str) -> Scene:
    size = complex(math.ceil(scene.width), math.ceil(scene.height)) + 2 * _MARGIN
    return Scene(size, (Box(0, size, PAPER), Group(scene.shapes, _MARGIN)), title)


def _list_caption(subject: Subject, shown: int) -> str:
    total = len(subject.graphs)
    sentences = [f"{subject.title}."] if subject.title else []
    if shown < total:
        sentences.append(
            f"Shown: the first {shown} of {total:,} {subject.kind}s{' found' * subject.partial}."
        )
    if subject.partial:
        sentences.append(f"The search stopped early{', so there may be more' * subject.listed}.")
    return " ".join(sentences)


def _consensus(subject: Subject, budget: Budget) -> tuple[Scene, Network]:
    drawn, tabled = _divided(subject.links(subject.graphs[0]), len(subject.nodes))
    network = Network(subject, [drawn], budget, tabled)
    return _explained(subject, centred(network.scene(drawn), _NARROWEST), drawn, tabled), network


def _explained(subject: Subject, drawing: Scene, drawn: Sequence[Link], tabled: Sequence[Link]) -> Scene:
    """Put below the drawing of a consensus its key, its caption, and a table of what it leaves out."""
    links, room = [*drawn, *tabled], drawing.width
    no_edge = sorted(subject.apart - {(link.edge.x, link.edge.y) for link in links})
    caption = _caveats(subject)
    if not tabled and len(no_edge) <= _PAIRS_IN_WORDS:
        if no_edge:
            pairs = "; ".join(f"{x} and {y}" for x, y in no_edge)
            caption.append(f"Never measured together, yet joined in no solution: {pairs}.")
        key = legend(subject, drawn, (), differs=False, room=room)
        return below(drawing, key, lettering.paragraph(" ".join(caption), room), gap=14)

    pairs_shown = {(link.edge.x, link.edge.y) for link in tabled} | subject.apart
    table = panel(subject, pairs_shown, links)
    title = "Pairs never measured together" if pairs_shown == subject.apart else "Edges, pair by pair"
    reading = "Read a cell from its row to its column. An empty one has no edge in any solution."
    if tabled:
        reading = (
            f"The drawing leaves out {len(tabled)} edges that are not certain; the table has them. {reading}"
        )
    cells = {shape.data["cell"] for shape in table.shapes if isinstance(shape, Group)}
    table = below(heading(title), table, gap=8)
    side = room - table.width - 30
    aside = side >= 0.6 * _KEY_WIDTH
    room = max(side, _KEY_WIDTH) if aside else max(room, table.width)
    key = legend(subject, drawn, tabled, differs=False, cells=cells, room=room)
    words = below(key, lettering.paragraph(" ".join([reading, *caption]), room), gap=12)
    base = beside(table, words, gap=30) if aside else below(table, words, gap=14)
    return below(centred(drawing, base.width), base, gap=18)


def _divided(links: Sequence[Link], nodes: int) -> tuple[list[Link], list[Link]]:
    """Split the edges into those drawn and those tabled. A class of edges is never split."""

    def doubt(link: Link) -> int:
        return {"certain": 0, "possible": 1 + link.apart, "undecided": 3}[link.presence]

    room = max(12, min(nodes, 20))
    level = max(level for level in range(4) if sum(0 < doubt(link) <= level for link in links) <= room)
    return [link for link in links if doubt(link) <= level], [link for link in links if doubt(link) > level]


def _caveats(subject: Subject) -> list[str]:
    result = subject.result
    assert isinstance(result, Consensus)
    sentences = []
    if subject.partial:
        sentences.append("This answer is partial: the search stopped early.")
    if slack := result.settings.slack:
        sentences.append(f"Graphs within {slack:g} of the least cost count as solutions.")
    if any(finding.weight is not None for finding in result.findings):
        given_up = (
            f"{len(result.dropped)} of {len(result.findings)} findings were given up to resolve conflicts. "
        )
        sentences.append(
            f"{given_up if result.dropped else ''}Certainty is relative to the tests, which can err: "
            "a weak effect that they miss can show as a two-headed edge."
        )
    return sentences
