"""Pictures of bare graphs in Jupyter. Results draw themselves; graphs know nothing of pictures."""

import sys
from typing import Any


def teach_ipython() -> None:
    """Tell a running IPython how to draw a graph. Nothing more is imported until one is shown."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if shell is not None:
        shell.display_formatter.formatters["image/svg+xml"].for_type_by_name(
            "tasp.graphs.named", "Graph", _draw
        )


def _draw(graph: Any) -> str | None:
    from tasp.output.picture import notebook_svg

    return notebook_svg(graph)
