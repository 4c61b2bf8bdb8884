"""The effect of one exposure in words and numbers, as the terminal, the figure and the tables all put it."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

from tasp.analysis.effect.result import (
    AGREE_P,
    ALIKE_P,
    LONE_ERROR,
    UNSEEN_CORRELATION,
    DatasetEffect,
    Figure,
    Figures,
    Pooled,
    TotalEffect,
)
from tasp.answer.assumed import Assumed
from tasp.answer.contradictions import HEADLINE
from tasp.answer.grade import if_truly_zero
from tasp.answer.pair import VERBS
from tasp.budget import Status
from tasp.numerals import counted
from tasp.output.methods import label, unit_of
from tasp.study.knowledge import NO_HIDDEN_CAUSE
from tasp.study.names import listed

_MOST_NAMED = 8
_MOST_CONTRASTS = 3


class Line(NamedTuple):
    """A row of the table, and of the forest plot."""

    name: str
    rows: int
    figure: Figure | None
    remark: str
    dataset: DatasetEffect | None = None
    """None for a figure from several datasets."""
    leads: bool = False
    """Whether it is the headline."""


class Words:
    """With `labelled`, variables go by the study's labels."""

    def __init__(self, result: TotalEffect, *, labelled: bool = False) -> None:
        self.result, self.called = result, partial(label, result.study if labelled else None)
        self.x, self.y = self.called(result.x), self.called(result.y)
        self.is_ratio = result.measure == "hazard ratio"
        self.factor = 100 if result.measure == "risk difference" else 1
        """Risks are shown in percentage points."""

    def names(self, names: Iterable[str], most: int = _MOST_NAMED) -> str:
        every = list(names)
        return listed(every, most + (len(every) == most + 1), self.called)

    @cached_property
    def _decimals(self) -> int:
        figures = self.result.figures or [f for own in self.result.datasets for f in own.figures]
        return max((_decimals(own, self.factor, self.is_ratio) for own in figures if own), default=2)

    def number(self, value: float) -> str:
        return _number(value * self.factor, self._decimals)

    def interval(self, figure: Figure | None) -> str:
        return _interval(figure, self.factor, self._decimals) if figure else "none"

    def ratio(self, figure: Figure | None) -> str:
        ratio = figure and figure.risk_ratio
        return _interval(ratio, 1, _decimals(ratio, 1, True)) if ratio else ""

    def each(self, figures: Figures) -> str:
        if len(figures) == 1:
            return self.interval(figures[0])
        pairs = zip(self.result.contrasts, figures, strict=True)
        told = [f"{self.interval(own)} for {contrast}" for contrast, own in pairs if own]
        return listed(told, _MOST_CONTRASTS, str)

    @property
    def title(self) -> str:
        contrasts = self.result.contrasts
        return f"Effect of {self.x}{f' ({contrasts[0]})' * (len(contrasts) == 1)} on {self.y}"

    @property
    def heading(self) -> str:
        """Of a column of figures."""
        return self.result.measure.capitalize() + ", % points" * (self.factor > 1)

    @property
    def _unit(self) -> str:
        result = self.result
        if result.measure != "mean difference" or result.scale:
            return " percentage points" * (self.factor > 1) + " SD" * (result.scale == "standard deviations")
        return f" {unit}" if (unit := unit_of(result.study, result.y)) else ""

    @property
    def answers(self) -> list[str]:
        """The headline for each contrast."""
        result, lines = self.result, []
        for contrast, figure in zip(result.contrasts, result.figures, strict=False):
            lead = f"{contrast}: " * (len(result.contrasts) > 1)
            if figure is None:
                lines.append(f"{lead}no dataset has enough of that level")
                continue
            ends = f"(95% CI {self.number(figure.low)} to {self.number(figure.high)})"
            ratio = f"; risk ratio {self.ratio(figure)}" * bool(figure.risk_ratio)
            lines.append(f"{lead}{result.measure} {self.number(figure.estimate)}{self._unit} {ends}{ratio}")
        return lines

    @property
    def source(self) -> str:
        """Which figure the headline is."""
        result = self.result
        used, noun = result.used, "trial" if result.basis == "trial" else "dataset"
        if result.method == "borrowed":
            how = f"From {counted(len(used), noun)} together, each borrowing the confounders that it lacks"
        elif result.method == "complete":
            how = (
                f"From {listed(used, word=str)} alone, since the other datasets lack confounders that matter"
            )
        elif len(used) > 1:
            how = f"Pooled over {counted(len(used), noun)}"
        else:
            how = f"From the {noun} {used[0]}" if used[0] != noun else f"From the {noun}"
        scale = f". The figures are for {result.scale}" * (result.scale not in ("", "standard deviations"))
        crude = [
            f" Unadjusted: {self.each(own.figures)}." for own in result.readings if own.kind == "unadjusted"
        ]
        return f"{how}{scale}.{''.join(crude)}"

    @property
    def assumptions(self) -> str:
        return " ".join(self.result.assumptions(self.called))

    @property
    def readings(self) -> Iterator[str]:
        for own in self.result.readings:
            names, figures = self.names(own.variables, 4), self.each(own.figures)
            unsure, several = f"{names} may come before or after {self.x}", len(own.variables) > 1
            if own.kind == "omitted":
                yield f"With {names} added to the set, it is {figures}."
            elif own.kind == "unsure" and own.differs:
                late, early = ("mediators", "confounders") if several else ("a mediator", "a confounder")
                yield f"{unsure}. As {late}, the effect is as above. As {early}, it is {figures}."
            elif own.kind == "unsure":
                yield f"{unsure}. Adjusting for {'them' if several else 'it'} too changes little: {figures}."

    def lines(self, at: int) -> list[Line]:
        """Return the rows for one contrast: the trials and their pool, then the cohorts and theirs."""
        result, lines = self.result, []
        for trial in (True, False):
            group = [own for own in result.datasets if own.randomised is trial]
            leads = trial or result.basis != "trial"
            for own in group:
                name = own.name + " (trial)" * (trial and "trial" not in own.name.lower())
                figure = own.figures[at] if own.figures else None
                lines.append(Line(name, own.rows, figure, self._remark(own), own, result.used == (own.name,)))
            for pool in (own for own in result.pools if own.randomised is trial and len(own.datasets) > 1):
                name = "Pooled" if len(result.pools) == 1 else "Trials" if trial else "Cohorts"
                leading = leads and result.method == "pooled"
                lines.append(
                    Line(
                        name,
                        self._rows(pool.datasets),
                        pool.figures[at],
                        self._agreement(pool),
                        None,
                        leading,
                    )
                )
        if result.method == "complete" and len(result.used) > 1:
            lines.append(
                Line(
                    "Complete",
                    self._rows(result.used),
                    result.figures[at],
                    "those that lack nothing",
                    None,
                    True,
                )
            )
        if (borrowed := result.borrowed) and borrowed.alike:
            leading, remark = result.method == "borrowed", f"also {self.names(borrowed.variables, 4)}"
            lines.append(Line("Borrowed", 0, borrowed.figures[at], remark, None, leading))
        return lines

    def _agreement(self, pool: Pooled) -> str:
        q = f"Q = {pool.heterogeneity:.1f}, " * (len(pool.figures) == 1)
        return f"they {'agree' if pool.p >= AGREE_P else 'differ'} ({q}{_p(pool.p)})"

    def _rows(self, datasets: tuple[str, ...]) -> int:
        return sum(own.rows for own in self.result.datasets if own.name in datasets)

    def _remark(self, own: DatasetEffect) -> str:
        if own.left_out:
            return f"{'not pooled' if own.figures else 'no estimate'}: {own.left_out}"
        return self._brief(own.adjusted_for) + f"; lacks {self._brief(own.lacks)}" * bool(own.lacks)

    def _brief(self, names: tuple[str, ...]) -> str:
        shown = list(map(self.called, names))
        if len(shown) > _MOST_NAMED + 1:
            shown[_MOST_NAMED:] = [f"and {len(shown) - _MOST_NAMED} more"]
        return ", ".join(shown) or "nothing"

    @property
    def clash(self) -> str:
        p = self.result.clash
        return "" if p is None else f"Trials and cohorts {'clash' if p < AGREE_P else 'agree'} ({_p(p)})."

    @property
    def diagram_test(self) -> str:
        return self.result.diagram_test * (self.result.diagram_test not in self.result.warnings)

    @property
    def borrowing(self) -> str:
        if (own := self.result.borrowed) is None:
            return ""
        if not own.alike:
            return (
                f"Not used, since the datasets are not alike: {own.difference} ({_p(own.p)}). "
                f"It would give {self.each(own.figures)}."
            )
        if self.result.method == "borrowed":
            use = "It matters here, so it gives the answer"
        else:
            use = (
                "It matters for the cohorts"
                if own.matters
                else "It changes little, so the pooled figure stands"
            )
        check = "are alike where they overlap" if own.p >= ALIKE_P else "differ somewhat"
        sentences = [f"{use}. The datasets {check} ({_p(own.p)})."]
        if own.lone:
            first, second, dataset, move = own.lone
            sentences.append(
                f"Only {dataset} has both {self.names((first, second))}: if their correlation is "
                f"{LONE_ERROR} higher or lower in the others, the estimate is off by {self.number(move)}."
            )
        if own.apart:
            ranges = "; ".join(f"{self.number(low)} to {self.number(high)}" for low, high in own.ranges)
            pairs = (
                self.names(own.apart[0]) if len(own.apart) == 1 else f"{len(own.apart)} pairs of confounders"
            )
            sentences.append(
                f"{pairs} are never measured together: with a partial correlation of up to "
                f"{UNSEEN_CORRELATION}{' among them' * (len(own.apart) > 1)}, the estimate lies in {ranges}."
            )
        return " ".join(sentences)

    @property
    def hidden(self) -> str:
        if (own := self.result.hidden) is None:
            return ""
        which = f" for {self.result.contrasts[own.contrast]}" * (len(self.result.contrasts) > 1)
        worded = _share if own.kind == "robustness value" else "{:.2f}".format
        near = f"; {worded(own.for_interval)} for the interval to reach no effect" if own.for_interval else ""
        start, strongest = (
            f"To explain away the estimate{which}, a hidden confounder would",
            self.called(own.strongest or ""),
        )
        if own.kind == "robustness value":
            need = (
                f"have to explain {worded(own.value)} of the remaining variance of both {self.x} and {self.y}"
            )
            beside = f"explains {' and '.join(map(worded, own.benchmark))}"
        else:
            step = f", per {own.step:g} units" if own.step else ""
            need = f"need a risk ratio of {worded(own.value)} with both {self.x} and {self.y}{step}"
            beside = f"has {''.join(map(worded, own.benchmark))} on that scale"
        measured = f" The strongest measured one, {strongest}, {beside}." * bool(own.strongest)
        return f"{start} {need} (the {own.kind}{near}).{measured}"

    @property
    def firm(self) -> str:
        result, x, y = self.result, self.x, self.y
        claim = f"{x} {VERBS[result.firm]} {y}"
        if Assumed(result.study).cause(result.x, result.y):
            return f"That {claim} follows from the tiers or the knowledge, without the data."
        if result.firm == "always":
            return f"It is firm that {claim}."
        if result.firm == "never":
            clear = any(own and not own.low <= self.is_ratio <= own.high for own in result.figures)
            slight = " The interval above suggests that they are small, and not zero." * clear
            return f"It is firm that {claim}, {if_truly_zero()}.{slight}"
        if result.firm == "undecided":
            if result.status is Status.INCONSISTENT:
                return "Nothing, since no graph fits the study."
            return (
                f"Whether {x} causes {y} was not decided in the time allowed. A longer time limit may tell."
            )
        remedy = f"A trial could settle it, or a cause of {x} that reaches {y} by no other path."
        if not any({result.x, result.y} <= {*own.variables} for own in result.study.datasets):
            remedy = "To settle it, start with a dataset that measures both."
        elif self.is_known:
            lacking = result.basis != "trial" and all(own.lacks for own in result.datasets)
            remedy = f"{'A dataset with all the confounders' if lacking else 'More rows'} could settle it."
        return f"It is open whether {x} causes {y}. {remedy}"

    @property
    def is_known(self) -> bool:
        """Whether the study says that the exposure is unconfounded, so that the firm answer uses that."""
        result = self.result
        stated = any(own.kind in NO_HIDDEN_CAUSE and own.x == result.x for own in result.study.beliefs)
        return stated or result.basis == "trial"

    @property
    def firm_lead(self) -> str:
        return "The exact answer" if self.is_known or not self.result.figures else "Without the assumption"

    @property
    def warnings(self) -> list[str]:
        """All that must go wherever the numbers go."""
        return [*(f"{HEADLINE}. {own}" for own in self.result.contradictions), *self.result.warnings]


def _p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else "p > 0.99" if p > 0.99 else f"p = {p:.{2 if p >= 0.01 else 3}f}"


def _share(share: float) -> str:
    return "under 0.1%" if share < 0.001 else f"{share:.{1 if share < 0.095 else 0}%}"


def _decimals(figure: Figure, factor: float, ratio: bool) -> int:
    """Enough to show the width of the interval to two digits."""
    width = max((figure.high - figure.low) * factor, 1e-300)
    return max(1 - math.floor(math.log10(min(width, 1e300))), 2 if ratio else 0)


def _number(value: float, decimals: int) -> str:
    if decimals > 7 or abs(value) >= 1e9:
        return f"{value:.{min(decimals + 1, 12) if 0.5 < value < 2 else 3}g}"
    return f"{round(value, decimals) + 0.0:,.{decimals}f}"


def _interval(figure: Figure, factor: float, decimals: int) -> str:
    estimate, low, high = (
        _number(end * factor, decimals) for end in (figure.estimate, figure.low, figure.high)
    )
    return f"{estimate} ({low} to {high})"
