"""Rows in which some variables are times to an event."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from tasp.study.datasets import RowSet

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class EventSet(RowSet):
    """In the tables, an event's column is 1 if it came at its time, and 0 if it had not yet come."""

    times: "Mapping[str, NDArray[np.float64]]" = field(default_factory=dict)
    """For each event, its times by imputation and row. They are missing exactly where its column is."""
