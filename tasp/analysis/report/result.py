"""What `report` returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from tasp.analysis.adjust.result import Adjustment
from tasp.analysis.effect.result import TotalEffect
from tasp.analysis.report.reasons import Reasons
from tasp.analysis.whatif.result import WhatIf
from tasp.exact.consensus import Consensus
from tasp.exact.listing.results import PagList
from tasp.posterior.result import Estimate
from tasp.result import Result

FIRST_PAGS = 12


@dataclass(frozen=True, kw_only=True)
class Report(Result):
    """The result of `report`: the page, and the results that it shows."""

    title: str
    path: Path | None = None
    """Where the page was written."""
    consensus: Consensus = field(repr=False)
    pags: PagList | None = field(repr=False)
    """The first PAGs. None if the study is inconsistent."""
    whatif: WhatIf | None = field(repr=False)
    """None if there are no scenarios."""
    estimate: Estimate | None = field(default=None, repr=False)
    """None unless it was asked for."""
    effects: tuple[TotalEffect, ...] = field(default=(), repr=False)
    """Those that were asked for."""
    _reasons: tuple[Reasons, ...] = field(repr=False, compare=False)
    """Those of the firm answer, if the consensus has one, and then its own."""
    _firm_whatif: WhatIf | None = field(default=None, repr=False, compare=False)
    """The firm answers to the scenarios, where `whatif` has the suggested ones."""
    _adjustments: Mapping[tuple[str, str], Adjustment] = field(
        default_factory=dict, repr=False, compare=False
    )
    _render: Callable[["Report"], str] = field(repr=False, compare=False)
    _command: str = field(default="", repr=False)
    _suggest: Callable[..., str] = field(repr=False, compare=False)
    """Gives the shell line that runs a command, with some arguments, on the same study."""

    @cached_property
    def html(self) -> str:
        """The whole page."""
        return self._render(self)

    def to_dict(self) -> dict[str, Any]:
        """The document of `solve`, with the page's `path`, and those of any `estimate` and `effects`."""
        own: dict[str, Any] = {"path": self.path and str(self.path)}
        own |= {"estimate": self.estimate.to_dict()} if self.estimate else {}
        own |= {"effects": [effect.to_dict() for effect in self.effects]} if self.effects else {}
        return self.consensus.to_dict() | super().to_dict() | own

    def _rows(self) -> list[dict[str, Any]]:
        return self.consensus._rows()
