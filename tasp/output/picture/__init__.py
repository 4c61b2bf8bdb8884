"""Pictures of graphs and results.

`placement` and `routing` find a layout, `network`, `panel`, `legend` and `figure` turn it into a
`scene`, and `svg` or `canvas` writes the scene out.
"""

from tasp.graphs.named import Graph
from tasp.result import Result

_IN_NOTEBOOK = 4


def notebook_svg(thing: Result | Graph) -> str | None:
    """Return the picture that Jupyter shows, or None if there is no graph to draw."""
    from tasp.output.picture.figure import figure
    from tasp.output.picture.svg import to_svg
    from tasp.output.subject import subject_of

    subject = subject_of(thing)
    return None if subject is None else to_svg(figure(subject, _IN_NOTEBOOK))
