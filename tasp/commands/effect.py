"""`effect`: whether one variable causes another, by how much, and on what assumption."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from tasp.analysis.claims import read_variable
from tasp.analysis.drawn import respelt
from tasp.analysis.effect.diagram import Diagram
from tasp.analysis.effect.result import TotalEffect
from tasp.budget import Budget, Progress
from tasp.errors import InputError
from tasp.graphs.named import Graph
from tasp.study.names import listed
from tasp.study.sources import PathLike, as_list
from tasp.study.study import Study


def effect(
    study: Study,
    x: str | None = None,
    y: str | None = None,
    *,
    diagram: Graph | PathLike | None = None,
    adjust: Iterable[str] | None = None,
    reference: str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> TotalEffect:
    """Estimate the total effect of `x` on `y`, and say what the number assumes and how far it can be wrong.

    A trial of `x` comes first. Cohorts adjust for the set `adjust`, or else as the `diagram` requires, or
    else for all that comes before `x`. The diagram is a graph, a file or dagitty text, whose marks of
    exposure, outcome and adjusted stand in for arguments that are left out. Each level of `x` is set against
    the first, or against `reference`.

    >>> import numpy, pandas
    >>> c, u, v = numpy.random.default_rng(0).normal(size=(3, 2000))
    >>> rows = pandas.DataFrame({"c": c, "x": c + u, "y": 2 * (c + u) + 3 * c + v})
    >>> answer = tasp.effect(tasp.Study(rows, tiers="c < x < y"), "x", "y")
    >>> round(answer.effect.estimate, 1), answer.assumes
    (2.0, ('Nothing confounds x and y but c.',))
    """
    from tasp.analysis.effect.answer import Question, effect_of
    from tasp.study.files.graphs import diagram_of

    notes: list[str] = []
    raw = None if diagram is None else respelt(diagram_of(diagram, notes), study)
    x = _end(study, x, "exposure", raw.exposures if raw else ())
    y = _end(study, y, "outcome", raw.outcomes if raw else ())
    if x == y:
        raise InputError(f"The exposure and the outcome are both {x!r}. Name two variables.")
    if raw and raw.adjusted and adjust is None:
        if (not raw.exposures or x in raw.exposures) and (not raw.outcomes or y in raw.outcomes):
            adjust = raw.adjusted
        else:
            notes.append(f"{raw.place} marks another exposure or outcome, so its adjusted set is not used.")
    given = None
    if adjust is not None:
        role = "A variable to adjust for"
        given = tuple(sorted({read_variable(name, study.variables, role) for name in as_list(adjust)}))
        if ends := {x, y} & {*given}:
            raise InputError(
                f"The set to adjust for holds {listed(sorted(ends))}, an end of the effect. Remove it."
            )
    drawn = Diagram(raw, study.variables, x, y) if raw else None
    if raw and drawn and drawn.unknown:
        notes.append(f"{raw.place} has {listed(drawn.unknown)}, which no dataset measures: taken as latent.")
    with Budget(time_limit, progress).interruptible() as budget:
        result = effect_of(study, Question(x, y, drawn, given, reference), budget)
    return replace(result, notes=(*result.notes, *notes))


def _end(study: Study, name: str | None, role: str, marked: Collection[str]) -> str:
    if name is None and len(marked) != 1:
        found = (
            f"The diagram marks {listed(sorted(marked))} as the {role}" if marked else f"There is no {role}"
        )
        raise InputError(f"{found}. Name the exposure and the outcome, or mark one of each in a diagram.")
    return read_variable(next(iter(marked)) if name is None else name, study.variables, f"The {role}")
