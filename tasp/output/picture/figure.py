"""The figure of any subject. Several graphs or scenarios share one layout."""

import math
from collections.abc import Sequence
from dataclasses import replace

from tasp.analysis.whatif.result import Scenario, WhatIf
from tasp.budget import Budget, OutOfTime
from tasp.evidence.sources import is_fallible
from tasp.output.methods import label, methods
from tasp.output.picture import lettering
from tasp.output.picture.consensus import consensus_plate, divided, level_of, links_of, undrawn
from tasp.output.picture.legend import Entry, entries
from tasp.output.picture.network import Network
from tasp.output.picture.plate import Plate, composed, heading
from tasp.output.picture.scene import Scene, below, beside
from tasp.output.picture.size import Size
from tasp.output.scenarios import scenario_grade
from tasp.output.subject import Link, Subject

_SHEET_WIDTH = 1900
_SHRINKS_TO = 0.75
"""A layout for a given size aims to need no more shrinking than this, which leaves names of 7 points."""
_LONGEST_TIERS = 400


def figure(subject: Subject, most: int, size: Size | None = None, budget: Budget | None = None) -> Scene:
    """Draw a consensus, or the first `most` graphs of a list."""
    budget, page = budget or Budget(), size and size.width / _SHRINKS_TO
    if subject.kind == "consensus":
        return composed(consensus_plate(subject, budget, page)[0], size)
    title = "Scenarios" if subject.kind == "scenarios" else subject.title or subject.kind
    try:
        drawings, key = (_scenarios if subject.kind == "scenarios" else _graphs)(subject, most, budget, page)
    except OutOfTime:
        first = subject.parts[0] if subject.parts else subject
        links = [link for link in first.links(first.graphs[0]) if link.presence == "certain"]
        words = f"Of {len(subject.graphs):,}, the first is given. " * (len(subject.graphs) > 1)
        return composed(Plate(title, Scene(), (), [words + undrawn(first, links)]), size)
    if len(drawings) > 1 and subject.kind != "scenarios":
        drawings = [below(heading(f"{subject.kind} {at}"), one, gap=4) for at, one in enumerate(drawings, 1)]
    return composed(
        Plate(title, grid(drawings, page or _SHEET_WIDTH), key, _caption(subject, len(drawings))), size
    )


def separate_plates(consensus: Subject, listed: Subject | None, budget: Budget) -> list[Plate]:
    """Draw a consensus, and then, if there is time, each graph of a list by itself.

    `consensus.suggested` chooses between the picture of the links and that of the suggestion.
    """
    first, network = consensus_plate(consensus, budget)
    if listed is None or network is None:
        return [first]
    suggested = consensus.grades.suggestion is not None
    try:
        drawings, key = _graphs(listed, len(listed.graphs), budget, None, network, suggested)
    except OutOfTime:
        return [first]
    return [first, *(Plate(f"{listed.kind} {at}", one, key, ()) for at, one in enumerate(drawings, 1))]


def _graphs(
    subject: Subject,
    most: int,
    budget: Budget,
    page: float | None,
    network: Network | None = None,
    suggested: bool = False,
) -> tuple[list[Scene], list[Entry]]:
    """Return the drawings of the first graphs, on the `network` if they fit it, and their key."""
    graphs = [subject.links(graph) for graph in subject.graphs[:most]]
    if suggested:
        graphs = [[replace(link, presence="suggested") for link in links] for links in graphs]
    edges = [{link.edge for link in links} for links in graphs]
    shared = set.intersection(*edges)
    # Where most edges differ, marking them would tell nothing.
    differing = set.union(*edges) - shared if 2 * len(shared) >= max(map(len, edges)) else set()
    if network is None or not all(map(network.holds, graphs)):
        network = Network(subject, graphs, budget, page=page)
    marked = "differs between the graphs shown" * bool(differing)
    key = entries(subject, [link for links in graphs for link in links], (), marked=marked)
    return [network.scene(links, differing) for links in graphs], list(key)


def _scenarios(
    subject: Subject, most: int, budget: Budget, page: float | None
) -> tuple[list[Scene], list[Entry]]:
    """Draw each scenario on the layout of the first, and mark what was proved to change."""
    result, parts = subject.result, subject.parts[:most]
    assert isinstance(result, WhatIf)
    by_answer = {id(scenario.consensus): scenario for scenario in (result.baseline, *result.scenarios)}
    every = [links_of(part, budget) for part in parts]
    level = min(level_of(links, len(subject.nodes)) for links in every)
    own = {link.edge[::2]: link for link in every[0]}
    kept = {link.edge[::2] for link in divided(every[0], level)[0]}
    panels = []
    for links in every:
        drawn, left_out = divided(links, level)
        drawn += [link for link in left_out if link.edge[::2] in kept]
        panels.append((drawn, [link for link in left_out if link.edge[::2] not in kept]))
    all_drawn, all_left_out = (
        [link for links in side for link in links] for side in zip(*panels, strict=True)
    )
    network = Network(parts[0], [drawn for drawn, _ in panels], budget, all_left_out, page)

    drawings, any_changed, any_gone = [], False, False
    for part, (drawn, left_out) in zip(parts, panels, strict=True):
        scenario = by_answer[id(part.result)]
        proved = {tuple(sorted((change.x, change.y))) for change in scenario.changes}
        changed = [link.edge for link in drawn if link.edge[::2] in proved and _differs(link, own)]
        gone = [own[pair] for pair in sorted(kept & proved - {link.edge[::2] for link in drawn})]
        drawing = network.scene(drawn, changed, tabled=left_out, gone=gone, banded=part is parts[0])
        room = max(drawing.width, 200)
        title = heading(part.title + " (partial)" * part.partial, room)
        drawings.append((below(title, lettering.paragraph(_tiers(scenario), room), gap=2), drawing))
        any_changed, any_gone = any_changed or bool(changed), any_gone or bool(gone)
    top = max(words.height for words, _ in drawings)
    marked = "differs from the study's own tiers" * any_changed
    return (
        [
            below(replace(words, size=complex(words.width, top)), drawing, gap=6)
            for words, drawing in drawings
        ],
        list(entries(parts[0], all_drawn, all_left_out, marked=marked, gone=any_gone)),
    )


def _differs(link: Link, own: dict[tuple[str, str], Link]) -> bool:
    before = own.get(link.edge[::2])
    return before is None or (before.edge, before.presence) != (link.edge, link.presence)


def _tiers(scenario: Scenario) -> str:
    """The name of a move or a merge says what its tiers are."""
    study = scenario.consensus.study
    text = " < ".join(
        ", ".join(label(study, name) for name in group) for group in study.tiers.groups if group
    )
    return text[:_LONGEST_TIERS] + "…" * (len(text) > _LONGEST_TIERS) if scenario.given else ""


def grid(scenes: Sequence[Scene], room: float = _SHEET_WIDTH) -> Scene:
    """Arrange scenes in rows, on a sheet that is rather wide than tall."""
    cell = complex(max(scene.width for scene in scenes) + 1, max(scene.height for scene in scenes))
    most = max(1, min(int(room // cell.real), math.ceil((len(scenes) * cell.imag / cell.real) ** 0.5)))
    across = math.ceil(len(scenes) / math.ceil(len(scenes) / most))
    cells = [replace(scene, size=complex(cell.real, scene.height)) for scene in scenes]
    return below(*(beside(*cells[at : at + across], gap=36) for at in range(0, len(cells), across)), gap=22)


def _caption(subject: Subject, shown: int) -> list[str]:
    total, study = len(subject.graphs), subject.study
    first = [f"Shown: the first {shown} of {total:,} {subject.kind.removesuffix('s')}s"] * (shown < total)
    if isinstance(subject.result, WhatIf):
        layout = "Each variable keeps its place in the first panel, whatever its tier in a scenario."
        words = [*(f"{text}." for text in first), subject.title, layout, scenario_grade(subject.result)]
        return [" ".join(filter(None, words)), " ".join(methods(subject.result.study, tiers=False))]
    sentences = [f"{subject.title}."] * bool(subject.title) + [
        f"{t}{' found' * subject.partial}." for t in first
    ]
    if subject.partial:
        sentences.append(f"The search stopped early{', so there may be more' * subject.listed}.")
    if study and is_fallible(study):
        sentences.append("This rests on statistical tests, which can miss a weak effect.")
    return [" ".join(sentences), " ".join(methods(study) if study else ())]
