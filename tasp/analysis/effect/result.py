"""What `effect` returns. Whatever has a figure has one for each of the result's `contrasts`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from tasp.answer.contradictions import HEADLINE, Contradiction
from tasp.exact.verdicts import Holds
from tasp.result import Result
from tasp.study.names import listed

Basis: TypeAlias = Literal["trial", "diagram", "own", "exogenous", "tiers"]
Method: TypeAlias = Literal["pooled", "complete", "borrowed"]
"""Of all the datasets, of those that lack no confounder, or with the confounders that they lack borrowed."""

UNSEEN_CORRELATION = 0.5
"""The bound on the partial correlations of the pairs that are never measured together, taken together."""
LONE_ERROR = 0.1
"""An error in a correlation that only one dataset measures."""
AGREE_P = 0.05
"""Below this, the estimates of datasets are said to differ."""
ALIKE_P = 0.1
"""Below this, borrowing earns a warning. It is lenient, since the test has little power."""


class Figure(NamedTuple):
    """In the user's units, with its 95% interval. A hazard ratio is a ratio, and a risk is a share of 1."""

    estimate: float
    low: float
    high: float
    risk_ratio: "Figure | None" = None

    def to_dict(self) -> dict[str, Any]:
        ratio = {"risk_ratio": self.risk_ratio.to_dict()} if self.risk_ratio else {}
        return {"estimate": self.estimate, "low": self.low, "high": self.high} | ratio


Figures: TypeAlias = tuple[Figure | None, ...]


@dataclass(frozen=True)
class DatasetEffect:
    name: str
    rows: int
    """Those that the model uses."""
    randomised: bool
    adjusted_for: tuple[str, ...] = ()
    """With the variables that are fixed in it."""
    lacks: tuple[str, ...] = ()
    figures: Figures = ()
    events: int | None = None
    left_out: str = ""
    """Why it has no part in any pooled figure, as a clause."""
    how: str = ""
    """Its model and standard errors, as a paper names them."""


class Pooled(NamedTuple):
    """The trials, or the cohorts, each with the confounders that it has."""

    randomised: bool
    datasets: tuple[str, ...]
    figures: Figures
    heterogeneity: float
    p: float
    """Cochran's Q and its p-value, for the contrast on which the datasets agree least."""


class Borrowed(NamedTuple):
    variables: tuple[str, ...]
    datasets: tuple[str, ...]
    figures: Figures
    """The intervals reach over the `ranges`."""
    apart: tuple[tuple[str, str], ...]
    ranges: tuple[tuple[float, float], ...]
    """Of the estimate, over what the pairs that are `apart` leave open."""
    alike: bool
    p: float
    """That the datasets share their correlations and effects."""
    difference: str
    """The plainest way in which they differ."""
    matters: bool
    lone: tuple[str, str, str, float] | None = None
    """Two confounders, the only dataset with both, and how far `LONE_ERROR` moves the estimate."""


class Reading(NamedTuple):
    """The effect under another adjustment: for nothing, or also for what is `unsure` or was `omitted`."""

    kind: Literal["unadjusted", "unsure", "omitted"]
    variables: tuple[str, ...]
    figures: Figures
    differs: bool


class Hidden(NamedTuple):
    """How strong a hidden confounder would have to be, for the clearest contrast."""

    kind: Literal["robustness value", "E-value"]
    contrast: int
    value: float
    for_interval: float | None
    """None if the interval already holds no effect."""
    strongest: str | None
    benchmark: tuple[float, ...]
    """The strongest measured confounder's partial R² with the exposure and the outcome, or its E-value."""
    step: float | None = None
    """The units of a continuous exposure that an E-value is for: its standard deviation."""


@dataclass(frozen=True, kw_only=True)
class TotalEffect(Result):
    """The result of `effect`."""

    x: str
    y: str
    measure: str
    """`mean difference`, `risk difference` or `hazard ratio`."""
    contrasts: tuple[str, ...]
    """Each level of x against the reference, or its unit."""
    basis: Basis
    figures: Figures = ()
    """The headline. It is empty where `obstacle` says why there is no honest number."""
    obstacle: str = ""
    method: Method = "pooled"
    used: tuple[str, ...] = ()
    """The datasets behind the headline."""
    confounders: tuple[str, ...] = ()
    scale: str = ""
    """What the figures count, where that is not the outcome's own unit."""
    ordered: bool = True
    """Whether it is known that y does not cause x."""
    datasets: tuple[DatasetEffect, ...] = ()
    pools: tuple[Pooled, ...] = ()
    clash: float | None = None
    """The p-value that trials and cohorts estimate the same."""
    borrowed: Borrowed | None = None
    readings: tuple[Reading, ...] = ()
    hidden: Hidden | None = None
    diagram_test: str = ""
    """Whether the data contradict the diagram. If they do, it is a warning too."""
    firm: Holds = "undecided"
    """Whether x causes y, with no assumption beyond the study's own."""
    contradictions: tuple[Contradiction, ...] = ()
    warnings: tuple[str, ...] = ()
    """What must go wherever the numbers go. `notes` are about the input."""

    @property
    def contrast(self) -> str:
        return self.contrasts[0]

    @property
    def effect(self) -> Figure | None:
        """The headline for the first contrast."""
        return self.figures[0] if self.figures else None

    @property
    def assumes(self) -> tuple[str, ...]:
        """What the number rests on, as sentences."""
        return self.assumptions(str)

    def assumptions(self, called: Callable[[str], str]) -> tuple[str, ...]:
        """As `assumes`, with other words for the variables."""
        if not self.figures:
            return ()
        x, y = called(self.x), called(self.y)
        given = listed(self.confounders, 12, called)
        first = {
            "trial": f"{x} was set at random in {listed(self.used, word=str)}, and nobody was lost to "
            "follow-up for reasons tied to the outcome.",
            "exogenous": f"{x} is exogenous, as the study states: nothing causes or confounds it.",
            "diagram": "The diagram is right, so that "
            + (f"adjusting for {given} removes all confounding." if given else f"nothing confounds {x}."),
        }.get(self.basis, f"Nothing confounds {x} and {y}" + f" but {given}" * bool(given) + ".")
        sentences = [first, *[f"{y} does not cause {x}."] * (not self.ordered)]
        lacking = sorted({name for own in self.datasets if own.name in self.used for name in own.lacks})
        if self.method == "borrowed":
            sentences.append("The datasets share their correlations and effects, which are about linear.")
        elif lacking:
            sentences.append("A confounder that a dataset lacks matters little.")
        return tuple(sentences)

    def to_dict(self) -> dict[str, Any]:
        borrowed, hidden = self.borrowed, self.hidden
        contradictions = [f"{HEADLINE}. {one}" for one in self.contradictions]
        unlike = []
        if borrowed and not borrowed.alike:
            unlike.append(f"The datasets are not alike enough to borrow confounders: {borrowed.difference}.")
        return super().to_dict() | {
            "notes": [*self.notes, *contradictions, *self.warnings, *unlike],
            "x": self.x,
            "y": self.y,
            "firm": self.firm,
            "basis": self.basis,
            "assumes": list(self.assumes),
            "measure": self.measure,
            "scale": self.scale or None,
            "contrast": self.contrast,
            "effect": self.effect and self.effect.to_dict(),
            "contrasts": self._each(self.figures),
            "obstacle": self.obstacle or None,
            "method": self.method if self.figures else None,
            "used": list(self.used),
            "datasets": [
                {
                    "name": own.name,
                    "rows": own.rows,
                    "events": own.events,
                    "randomised": own.randomised,
                    "adjusted_for": list(own.adjusted_for),
                    "lacks": list(own.lacks),
                    "left_out": own.left_out or None,
                }
                | self._figures(own.figures)
                for own in self.datasets
            ],
            "pooled": [self._record(pool) for pool in self.pools],
            "clash": self.clash,
            "borrowed": borrowed and self._record(borrowed),
            "readings": [self._record(reading) for reading in self.readings],
            "hidden": hidden and _plain(hidden._asdict()) | {"contrast": self.contrasts[hidden.contrast]},
            "diagram_test": self.diagram_test or None,
            "warnings": [*contradictions, *self.warnings],
        }

    def _record(self, part: Pooled | Borrowed | Reading) -> dict[str, Any]:
        fields: dict[str, Any] = _plain({k: v for k, v in part._asdict().items() if k != "figures"})
        return fields | self._figures(part.figures)

    def _figures(self, figures: Figures) -> dict[str, Any]:
        more = {"contrasts": self._each(figures)} if len(self.contrasts) > 1 else {}
        return _numbers(figures[0] if figures else None) | more

    def _each(self, figures: Figures) -> list[dict[str, Any]]:
        return [
            {"contrast": name} | _numbers(own) for name, own in zip(self.contrasts, figures, strict=False)
        ]

    def _rows(self) -> list[dict[str, Any]]:
        rows = []
        whole = DatasetEffect("", 0, self.basis == "trial", self.confounders, (), self.figures)
        for at, contrast in enumerate(self.contrasts):
            for own in (*self.datasets, *[whole] * bool(self.figures)):
                figure = own.figures[at] if own.figures else None
                row: dict[str, Any] = {"dataset": own.name or None, "headline": own is whole}
                row |= {"contrast": contrast, "measure": self.measure} | _numbers(figure)
                if self.measure == "risk difference":
                    ratio = _numbers(figure and figure.risk_ratio).values()
                    row |= zip(("risk_ratio", "risk_ratio_low", "risk_ratio_high"), ratio, strict=True)
                count = own.rows or sum(d.rows for d in self.datasets if d.name in self.used and own is whole)
                row |= {"rows": count, "randomised": own.randomised}
                rows.append(row | {"adjusted_for": own.adjusted_for, "lacks": own.lacks})
        return rows


def _numbers(figure: Figure | None) -> dict[str, Any]:
    return figure.to_dict() if figure else dict.fromkeys(("estimate", "low", "high"))


def _plain(value: Any) -> Any:
    """Turn tuples into lists, as JSON has them."""
    if isinstance(value, dict):
        return {key: _plain(own) for key, own in value.items()}
    return list(map(_plain, value)) if isinstance(value, tuple) else value
