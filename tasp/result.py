"""What the results of all commands share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from tasp.budget import Status
from tasp.graphs.named import Graph
from tasp.study.study import Study, name_of

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1

RENDERERS: dict[str, Callable[["Result"], str | None]] = {}
"""How a result shows itself, by format. `tasp.output.notebook` fills it in."""


def edge_lists(graph: Graph | None) -> list[list[str]] | None:
    """Return a graph as JSON documents hold it."""
    return None if graph is None else [list(edge) for edge in graph]


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer to one command."""

    status: Status
    study: Study = field(repr=False, compare=False)
    notes: tuple[str, ...] = ()
    """Warnings about the input, the tests or the answer."""

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `--json` prints."""
        study = self.study
        return {
            "format": FORMAT_VERSION,
            "status": self.status.value,
            "notes": list(self.notes),
            "test": name_of(study.test),
            "alpha": study.alpha,
            "max_given": study.max_given,
        }

    def to_frame(self) -> "pd.DataFrame":
        """Return the result as a table."""
        import pandas as pd

        return pd.DataFrame(self._rows())

    def _rows(self) -> list[dict[str, Any]]:
        raise NotImplementedError

    def __str__(self) -> str:
        """The text that the command prints."""
        return RENDERERS["text"](self) or ""

    def _repr_svg_(self) -> str | None:
        """Let Jupyter draw the result, if it has a graph."""
        return RENDERERS["svg"](self)
