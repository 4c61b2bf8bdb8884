"""Results and graphs in Jupyter and in `print`. Neither knows how it is shown."""

import sys
from pathlib import Path

from tasp.analysis.effect.result import TotalEffect
from tasp.analysis.refine.result import Refinement
from tasp.graphs.named import Graph
from tasp.output.effect_files import effect_file
from tasp.output.estimate_files import estimate_file
from tasp.output.refine_files import refine_file
from tasp.output.subject import subject_of
from tasp.posterior.result import Estimate
from tasp.result import RENDERERS, Result

_IN_NOTEBOOK = 4


def register() -> None:
    """Let results draw and print themselves, and tell a running IPython how to draw a graph."""
    RENDERERS.update(svg=notebook_svg, text=_text)
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if shell is not None:
        shell.display_formatter.formatters["image/svg+xml"].for_type(Graph, notebook_svg)


def notebook_svg(thing: Result | Graph) -> str | None:
    """Return the picture that Jupyter shows, or None if there is no graph to draw."""
    from tasp.output.picture.figure import figure
    from tasp.output.picture.svg import to_svg

    if isinstance(thing, Estimate):
        return estimate_file(thing, "svg", None).decode() if thing.ancestors else None
    if isinstance(thing, TotalEffect):
        return effect_file(thing, Path(), "svg", None, None).decode() if thing.figures else None
    if isinstance(thing, Refinement):
        return refine_file(thing, Path(), "svg", None, None).decode()
    subject = subject_of(thing)
    return None if subject is None or not subject.graphs else to_svg(figure(subject, _IN_NOTEBOOK))


def _text(result: Result) -> str:
    from tasp.output.printing import text_of

    return text_of(result)
