"""The answer of `refine` as a file: its picture, its tables, or the mended diagram."""

from collections.abc import Sequence
from pathlib import Path

from tasp.analysis.refine.diagram import Diagram
from tasp.analysis.refine.result import Refinement
from tasp.budget import Budget
from tasp.errors import InputError, suggestion
from tasp.output import formats
from tasp.output.mends import because, coverage, mend_words
from tasp.output.methods import label
from tasp.output.picture.size import Size
from tasp.output.subject import Subject
from tasp.output.tables import Table

_VERDICTS = (
    "Contradicted: a dependence that is clear after Holm's adjustment for the number of tests, at the level "
    "{alpha:g}. Slight: as clear, but shown to be below {smallest:g} in size. Supported: not clear, and "
    "shown to be that small. Inconclusive: too few rows to tell. r is a partial correlation; w is Cohen's w."
)


def refine_file(result: Refinement, path: Path, format: str, size: Size | None, table: str | None) -> bytes:
    """A format for graphs holds the mended diagram, and CSV one table."""
    if format in ("svg", "png", "pdf"):
        return _picture(result, format, size)
    if format in ("csv", "md", "tex", "docx"):
        from tasp.output.typeset import WRITERS

        tables = {"tests": _tests, "changes": _changes}
        if table is not None and table not in tables:
            raise InputError(f"This result has no table {table!r}. {suggestion(str(table), tables)}")
        names = [table] if table else list(tables)[: 1 if format == "csv" else None]
        return WRITERS[format]([tables[name](result) for name in names])
    if (mended := result.mended) is None:
        raise InputError(f"Cannot write {path}: no mend was found. Save the answer as JSON.")
    formats.check_names(format, mended.graph.nodes)
    subject = Subject("ADMG", [mended.graph])
    if format == "dagitty":
        return _dagitty(subject, mended).encode()
    writers = {"dot": formats.dot, "tetrad": formats.tetrad, "pcalg": formats.pcalg, "gml": formats.gml}
    return writers[format](subject, mended.graph).encode()


def _dagitty(subject: Subject, diagram: Diagram) -> str:
    """Add the user's marks and layout to the plain text, which lists each node and then each edge."""
    graph, raw = diagram.graph, diagram.raw
    marks = {
        "adjusted": raw.adjusted,
        "exposure": raw.exposures,
        "latent": raw.latent,
        "outcome": raw.outcomes,
    }

    def placed(key: str, at: Sequence[float] | None) -> list[str]:
        return [f'{key}="{",".join(f"{number:.12g}" for number in at)}"'] if at else []

    options = [
        [mark for mark, nodes in marks.items() if node in nodes] + placed("pos", raw.positions.get(node))
        for node in graph.nodes
    ]
    options += (placed("pos", raw.bends.get(edge)) for edge in graph.edges)
    start, *lines, end = formats.dagitty(subject, graph).rstrip().split("\n")
    lines = [line + f" [{','.join(own)}]" * bool(own) for line, own in zip(lines, options, strict=True)]
    return "".join(f"{line}\n" for line in (start, *placed("bb", raw.box), *lines, end))


def _tests(result: Refinement) -> Table:
    study, several = result.study, len(result.diagrams) > 1
    header = ["Variable", "Independent of", "Given", "Datasets", "Size (95% interval)", "p", "Adjusted p"]
    rows = [
        [
            label(study, check.x),
            label(study, check.y),
            ", ".join(label(study, name) for name in check.given) or "nothing",
            ", ".join(check.datasets),
            "" if check.estimate is None else check.size,
            *("" if p is None else f"{p:.2g}" for p in (check.p, check.adjusted_p)),
            check.verdict,
            *[", ".join(check.diagrams)] * several,
        ]
        for check in result.tests or ()
    ]
    notes = [result.summary, *(f"{d.name}: " * several + coverage(result, d) for d in result.diagrams)]
    notes.append(_VERDICTS.format(alpha=study.alpha, smallest=result.smallest_effect))
    return Table("Tests of the diagram", [*header, "Verdict", *["Implied by"] * several], rows, notes)


def _changes(result: Refinement) -> Table:
    rows = [
        [mend_words(c, result), "every mend" if c.always else "some mends", because(c, ()).removeprefix(", ")]
        for c in result.changes or ()
    ]
    notes = [survival.summary for survival in result.adjustment]
    if result.fewest is None:
        notes.append("The mends were not found.")
    else:
        notes.append(f"Pairs that each closest mend changes: {result.fewest}.")
    return Table("The fewest changes", ["Change", "Made by", "Why"], rows, notes)


def _picture(result: Refinement, format: str, size: Size | None) -> bytes:
    from tasp.output.picture.diagram import diagram_plate
    from tasp.output.picture.encoding import encoded
    from tasp.output.picture.plate import composed

    return encoded(composed(diagram_plate(result, Budget()), size), format)
