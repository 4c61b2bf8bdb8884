"""The words for a diagram's tests and mends, which the terminal, the tables and the picture share."""

from collections.abc import Collection

from tasp.analysis.refine.changes import Change
from tasp.analysis.refine.diagram import Diagram
from tasp.analysis.refine.result import Refinement
from tasp.analysis.refine.separations import Separation
from tasp.evidence.sources import is_fallible
from tasp.exact.verdicts import Option
from tasp.graphs.edges import Edge
from tasp.numerals import counted
from tasp.study.names import listed


def shown_changes(result: Refinement) -> list[Change]:
    """Return the changes in the order of their tests, less the arrows that are listed as having no effect."""
    idle = {idle.edge.sorted()[::2] for idle in result.idle}
    changes = [c for c in result.changes or () if not ((c.x, c.y) in idle and c.to == ("none",))]
    place = {check.separation: at for at, check in enumerate((*(result.tests or ()), *result.further_tests))}
    return sorted(
        changes,
        key=lambda c: place[c.check.separation] if c.check else -1 if c.ground == "knowledge" else len(place),
    )


def edge_words(option: Option | None) -> str:
    return "not named" if option is None else option


def mend_words(change: Change, result: Refinement) -> str:
    """Return "Add A --> B or a hidden common cause", or the like."""
    x, y = change.x, change.y
    options = sorted(change.to, key=lambda option: option != change.made)
    arrows = [str(Edge(x, option, y).forwards()) for option in options if option in ("-->", "<--")]
    new = " or ".join(arrows)
    if "<->" in change.to or (change.or_hidden and change.drawn != "<->"):
        new += " or a hidden common cause" if arrows else f"a hidden common cause of {x} and {y}"
    apart = " (never measured together)" * ((x, y) in result.study.never_together())
    if change.drawn == "none":
        return f"Add {new}{apart}"
    old = Edge(x, change.drawn, y).forwards()
    if not new:
        return f"Remove {old}{apart}"
    return f"Replace {old} by {new}{' or nothing' * ('none' in change.to)}{apart}"


def because(change: Change, shown: Collection[Separation]) -> str:
    """Return the reason as a clause, which is empty if it is the pair's own test among those `shown`."""
    if (check := change.check) is not None:
        if (check.x, check.y) == (change.x, change.y) and check.separation in shown:
            return ""
        return f", for the dependence of {check}"
    return f", for {change.reason}" if change.ground == "knowledge" else f", since {change.reason}"


def coverage(result: Refinement, diagram: Diagram) -> str:
    """Say what became of a diagram's absent arrows."""
    tally = result.tally(diagram)
    if not (total := tally.total()):
        return "The diagram has no absent arrow to test."
    small = f" (shown to be below {result.smallest_effect:g} in size)" * is_fallible(result.study)
    words = {
        "contradicted": "contradicted",
        "slight": "slightly off",
        "supported": f"supported{small}",
        "inconclusive": "with too few rows to tell",
    }
    parts = listed((f"{tally[key]:,} {text}" for key, text in words.items() if tally[key]), word=str)
    tested = total - tally["untestable"]
    start = f"Of {counted(total, 'absent arrow')}, {tested:,} can be tested{f': {parts}' * bool(parts)}."
    return start + f" No dataset can test the other {tally['untestable']:,}." * bool(
        tested and tested < total
    )
