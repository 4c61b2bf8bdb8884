"""`refine`: do the data contradict a diagram, and what are the fewest changes that mend it?"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from tasp.analysis.refine.answer import refinement_of
from tasp.analysis.refine.diagram import matched
from tasp.analysis.refine.result import Refinement
from tasp.budget import Budget, Progress
from tasp.errors import InputError
from tasp.exact.settings import SMALLEST_EFFECT, EngineName, Settings
from tasp.graphs.edges import GraphError, as_edge
from tasp.study.files.graphs import diagram_of
from tasp.study.study import Study


def refine(
    study: Study,
    *diagrams: Any,
    smallest_effect: float = SMALLEST_EFFECT,
    engine: EngineName | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Refinement:
    """Test one or more diagrams against all the datasets, and find the solutions closest to them.

    A diagram is a path, dagitty text, a graph or a list of edges. Several may also come as a list, or as a
    dict by name. Nodes that are no variables of the study are latent. After `time_limit` seconds or Ctrl-C,
    the result holds what was proved.

    >>> study = tasp.Study([["A", "B", "C"]], oracle=["A --> B", "B --> C", "A --> C"], tiers="A < B < C")
    >>> result = tasp.refine(study, "dag { A -> B -> C }")
    >>> result.fits, result.distance, [(change.x, change.to, change.y) for change in result.changes]
    (False, 1, [('A', ('-->',), 'C')])
    """
    settings, notes = Settings(engine=engine, smallest_effect=smallest_effect), list[str]()
    given = [
        (name, source, diagram_of(source, notes)) for item in diagrams for name, source in _flattened(item)
    ]
    if not given:
        raise InputError('Give a diagram, such as the path of a dagitty file or "dag { A -> B }".')
    names = [
        name or (Path(raw.place).name if str(source) == raw.place else f"diagram {number}")
        for number, (name, source, raw) in enumerate(given, 1)
    ]
    read = []
    for number, (name, (_, _, raw)) in enumerate(zip(names, given, strict=True), 1):
        read.append(matched(raw, name if names.count(name) == 1 else f"{name} ({number})", study, notes))
    with Budget(time_limit, progress, jobs).interruptible() as budget:
        return refinement_of(study, read, settings, budget, notes)


def _flattened(item: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(item, Mapping):
        yield from ((str(name), source) for name, source in item.items())
    elif isinstance(item, list | tuple) and not (item and all(map(_is_edge, item))):
        yield from (("", source) for source in item)
    else:
        yield "", item


def _is_edge(item: Any) -> bool:
    try:
        edge = as_edge(item)
    except GraphError:
        return False
    return not (isinstance(item, str) and any(sign in edge.x + edge.y for sign in "{};\n>"))
