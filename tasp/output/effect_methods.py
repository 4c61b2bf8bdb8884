"""The paragraph of methods, and the table, that a paper needs for one effect."""

from collections.abc import Iterator

from tasp.analysis.effect.result import UNSEEN_CORRELATION, TotalEffect
from tasp.evidence.sources import sources_of
from tasp.output.effect_words import Words
from tasp.output.tables import Table
from tasp.study.names import listed
from tasp.version import __version__

_CHOSEN = {
    "tiers": "the variables that come before the exposure",
    "diagram": "the variables that our causal diagram requires",
    "own": "a set of variables that we chose",
    "exogenous": "earlier variables, for precision only",
    "trial": "baseline variables, for precision only",
}


def methods_of(result: TotalEffect) -> str:
    """Return how the figures were made. The result must have a headline."""
    return " ".join(_methods(Words(result, labelled=True)))


def findings_of(result: TotalEffect) -> str:
    """Return the answer, what it assumes, and how far it can be wrong."""
    words = Words(result, labelled=True)
    sentences = [
        f"{words.title}: {'; '.join(words.answers)}.",
        words.source,
        f"Assumed: {words.assumptions}",
        *words.readings,
        words.diagram_test,
        words.clash,
        words.borrowing and f"Borrowing confounders: {words.borrowing}",
        words.hidden,
        f"{words.firm_lead}: {words.firm}" * (result.firm != "undecided"),
    ]
    return " ".join(filter(None, sentences))


def paragraphs_of(result: TotalEffect) -> list[str]:
    """Return the text that goes below a figure or a table."""
    warnings = " ".join(Words(result).warnings)
    return [
        findings_of(result),
        *[f"Warnings. {warnings}"] * bool(warnings),
        f"Methods. {methods_of(result)}",
    ]


def _methods(words: Words) -> Iterator[str]:
    result = words.result
    fitted = [own for own in result.datasets if own.figures]
    sources = [source for source in sources_of(result.study) if source.name in {own.name for own in fitted}]
    datasets = listed((f"{source.name} ({source.extent})" for source in sources), 12, str)
    yield f"We estimated the total effect of {words.x} on {words.y} in {datasets}."
    for how in (kinds := dict.fromkeys(own.how for own in fitted)):
        where = listed((own.name for own in fitted if own.how == how), word=str)
        yield f"In {where} we used {how}." if len(kinds) > 1 else f"We used {how}."
    for trial in (True, False):
        group = [own for own in fitted if own.randomised is trial]
        if adjusted := sorted({name for own in group for name in own.adjusted_for}):
            whom = ("trials " if trial else "cohorts ") * (len(group) < len(fitted))
            why = _CHOSEN[result.basis] if trial == (result.basis == "trial") else "confounders"
            why += " with our causal diagram" * (result.basis == "own" and bool(result.diagram_test))
            partly = ", as far as each dataset had them" * any(own.lacks for own in group)
            yield f"We adjusted {whom}for {why}{partly}: {words.names(adjusted, len(adjusted))}."
    yield "Rows that lacked a value in a model were left out of it."
    if any(len(pool.datasets) > 1 for pool in result.pools):
        apart = ", trials apart from cohorts," * (len(result.pools) > 1)
        yield f"Estimates were pooled by inverse variance{apart} and compared by Cochran's Q."
    if borrowed := result.borrowed:
        role = "For the main estimate" if result.method == "borrowed" else "As a sensitivity analysis"
        yield (
            f"{role}, we corrected each dataset for the confounders that it lacked by the formula for "
            "omitted variables, with one covariance matrix for all datasets, and tested that they share it."
        )
        if borrowed.apart:
            yield (
                f"That interval allows partial correlations of up to {UNSEEN_CORRELATION}, as the root of "
                "their sum of squares, between confounders that were never measured together."
            )
    if hidden := result.hidden:
        cited = (
            "Cinelli and Hazlett 2020" if hidden.kind == "robustness value" else "VanderWeele and Ding 2017"
        )
        yield f"Hidden confounding was assessed by the {hidden.kind} ({cited})."
    yield f"The analysis was made with tasp {__version__}."


def table_of(result: TotalEffect) -> Table:
    """Return each dataset's figures and the pooled ones, with the paragraphs as its notes."""
    words, rows = Words(result, labelled=True), []
    for at, contrast in enumerate(result.contrasts):
        for line in words.lines(at):
            own = line.dataset
            fitted = own if own and not own.left_out else None
            rows.append(
                {
                    "Contrast": contrast * (len(result.contrasts) > 1),
                    "Dataset": line.name,
                    "Rows": f"{line.rows:,}" * bool(line.rows),
                    "Events": f"{own.events:,}" if own and own.events is not None else "",
                    f"{words.heading} (95% CI)": words.interval(line.figure),
                    "Risk ratio (95% CI)": words.ratio(line.figure),
                    "Adjusted for": (", ".join(map(words.called, fitted.adjusted_for)) or "nothing")
                    if fitted
                    else "",
                    "Lacks": ", ".join(map(words.called, fitted.lacks)) if fitted else "",
                    "Note": "; ".join(
                        filter(None, ["main estimate" * line.leads, "" if fitted else line.remark])
                    ),
                }
            )
    header = [key for key in rows[0] if any(row[key] for row in rows)]
    cells = [[row[key] for key in header] for row in rows]
    return Table(words.title, header, cells, paragraphs_of(result), notes_apart=True)
