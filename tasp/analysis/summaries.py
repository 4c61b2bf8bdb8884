"""What `summarise` wrote."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tasp.evidence.summarising.folder import STUDY_FILE, Summarised
from tasp.result import Result


@dataclass(frozen=True, kw_only=True)
class Summaries(Result):
    """The files in `folder`, and for each dataset what its summary holds and holds back."""

    folder: Path
    datasets: tuple[Summarised, ...]

    @property
    def study_file(self) -> Path:
        """For `Study.load`."""
        return self.folder / STUDY_FILE

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"study_file": str(self.study_file), "datasets": self._rows()}

    def _rows(self) -> list[dict[str, Any]]:
        return [
            own._asdict()
            | {
                "file": str(self.folder / own.file),
                "variables": [*own.variables],
                "held_back": [*own.held_back],
            }
            for own in self.datasets
        ]
