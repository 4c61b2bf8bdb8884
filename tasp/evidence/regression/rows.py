"""The regression of a dataset of rows, over its imputations and under its weights and clusters."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tasp.evidence.associations import Floats
from tasp.evidence.pooling import rubin
from tasp.evidence.regression.checks import doubts_of
from tasp.evidence.regression.fit import (
    Doubt,
    Fit,
    Measure,
    Model,
    Slope,
    Step,
    Unfit,
    noise_of,
    over_imputations,
    shifts_of,
    strengths_of,
)
from tasp.evidence.regression.models import Solved, solve, standardised
from tasp.evidence.regression.parts import Part, normal_errors
from tasp.evidence.regression.sample import Sample
from tasp.evidence.source import Source
from tasp.numerals import counted
from tasp.study.datasets import ColumnType, RowSet
from tasp.study.events import EventSet

_FEWEST = 5
"""Of events, of clusters, and of rows beyond the terms."""
_FEWEST_AT_LEVEL = 3
_PER_TERM = 5
_LARGEST_LOG = 100
_RESCALE = "Rescale it with `derive`."
_SCARCE, _ROUGH = "Data are scarce", "The interval is rough."
_MODELS: dict[Measure, str] = {
    "mean difference": "linear regression",
    "risk difference": "logistic regression, with risks standardised to the dataset's own rows",
    "hazard ratio": "Cox regression, with Breslow's rule for ties",
}


class RowRegression:
    def __init__(self, source: Source, dataset: RowSet) -> None:
        self.source, self.dataset = source, dataset
        self._timed = dataset.times if isinstance(dataset, EventSet) else {}

    def measure(self, y: str) -> Measure:
        if y in self._timed:
            return "hazard ratio"
        return "risk difference" if self.dataset.types[y] is ColumnType.BINARY else "mean difference"

    def has_unit(self, name: str) -> bool:
        return True

    def complete(self, names: Sequence[str]) -> int:
        columns = [self.dataset.variables.index(name) for name in names]
        return int((~np.isnan(self.dataset.imputations[0][:, columns]).any(axis=1)).sum())

    def fit(self, model: Model, *, checked: bool = False) -> Fit:
        """The checks, and the strengths of the confounders, use the first imputation."""
        self._check_measure(model)
        copies = range(len(self.dataset.imputations))
        names = (model.x, *model.given)
        fits = [_fit(Sample.of(self.dataset, at, model, names), model, checked and not at) for at in copies]
        steps = tuple(map(_combined, zip(*(fit.steps for fit in fits), strict=True)))
        if not any(steps):
            raise Unfit(f"its imputations do not have the same levels of {model.x}")
        return replace(fits[0], steps=steps, how=self._how(model))

    def _check_measure(self, model: Model) -> None:
        if model.standard or model.measure != self.measure(model.y):
            raise Unfit(f"it gives a {self.measure(model.y)} in its own units, unlike the others")

    def _how(self, model: Model) -> str:
        dataset, copies = self.dataset, len(self.dataset.imputations)
        design = [
            word
            for word, own in (("weights", dataset.weights), ("clusters", dataset.clusters))
            if own is not None
        ]
        usual = model.measure == "hazard ratio" and not design
        kind = "model-based" if usual else "robust (HC3)" if dataset.clusters is None else "robust (CR3)"
        allowed = f" that allow for {' and '.join(design)}" * bool(design)
        imputed = ", and Rubin's rules over the imputations" * (copies > 1)
        return f"{_MODELS[model.measure]}, and {kind} standard errors{allowed}{imputed}"

    def part(self, model: Model, names: tuple[str, ...]) -> Part:
        """A variable is left out if some level of it is absent, or others determine it."""
        samples = [Sample.of(self.dataset, at, model, names) for at in range(len(self.dataset.imputations))]
        terms, every = samples[0].terms, list(range(len(samples[0].terms)))
        if min(map(len, samples)) < _PER_TERM * (len(terms) + 1):
            raise Unfit("it has too few complete rows")
        flawed = {terms[at][0] for sample in samples for at in {*every} - {*sample.independent(every)}}
        if not (kept := [at for at in every if terms[at][0] not in flawed]):
            raise Unfit("nothing varies in it")
        samples = [sample.keeping(kept) for sample in samples]
        fits = []
        if model.y in self.dataset.variables:
            self._check_measure(model)
            _check_size(samples[0], model)
            fits = [_effects(sample, model) for sample in samples]
        return _part(self.dataset.name, samples, fits)


def _combined(copies: Sequence[Step | None]) -> Step | None:
    if len(steps := [step for step in copies if step]) < len(copies):
        return None
    ratios = [step.ratio for step in steps if step.ratio]
    return steps[0]._replace(
        slope=over_imputations([step.slope for step in steps]),
        ratio=over_imputations(ratios) if len(ratios) == len(steps) else None,
    )


def _events(sample: Sample, model: Model) -> int:
    """Of a risk, whichever outcome is the rarer limits what can be learnt."""
    events = int(sample.outcome.sum())
    return min(events, len(sample) - events) if model.measure == "risk difference" else events


def _check_size(sample: Sample, model: Model) -> None:
    terms = len(sample.terms)
    if len(sample) < terms + _FEWEST:
        raise Unfit(f"it has {counted(len(sample), 'complete row')} for {counted(terms, 'term')}")
    if (clusters := int(sample.units.max()) + 1) < _FEWEST:
        raise Unfit(f"it has only {counted(clusters, 'cluster')}")
    if model.measure != "mean difference" and (events := _events(sample, model)) < max(_FEWEST, terms):
        raise Unfit(f"it has {counted(events, 'event')} for {counted(terms, 'term')}")
    if not np.ptp(sample.outcome) and model.measure != "hazard ratio":
        raise Unfit(f"{model.y} does not vary in its complete rows")


def _usable(sample: Sample, model: Model) -> Sample:
    """Keep the levels of the exposure that can be compared, and the terms that others do not determine."""
    count = len(model.terms(model.x))
    if model.x in model.levels:
        groups = sample.groups(list(range(count)))
        flaws = [_flaw(sample.within(rows), model) for rows in groups]
        if flaws[0] or all(flaws[1:]):
            level, flaw = next(pair for pair in zip(model.levels[model.x], flaws, strict=True) if pair[1])
            raise Unfit(f"it has {flaw} where {model.x} is {level}")
        if any(flaws):
            sample = sample.within(
                np.any([g for g, flaw in zip(groups, flaws, strict=True) if not flaw], axis=0)
            )
    if not len(sample):
        raise Unfit("it has no complete row")
    own = sample.independent(list(range(count)))
    kept = sample.independent([*range(count, len(sample.terms)), *own])
    _check_size(usable := sample.keeping(sorted(kept)), model)
    if not own or not {*own} <= {*kept}:
        raise Unfit(f"{model.x} does not vary among those with the same confounders")
    return usable


def _flaw(group: Sample, model: Model) -> str:
    if len(group) < _FEWEST_AT_LEVEL:
        return counted(len(group), "complete row")
    if not group.units.any():
        return "only one cluster"
    return "no event" if model.measure == "hazard ratio" and not group.outcome.any() else ""


def _fit(sample: Sample, model: Model, checked: bool) -> Fit:
    sample = _usable(sample, model)
    solved, wanted = solve(sample, model.measure), model.terms(model.x)
    places = [at for at, term in enumerate(sample.terms) if term in wanted]
    steps = dict(zip(sample.terms, _steps(solved, model, places), strict=False))
    counts = model.measure != "mean difference"
    information, doubts = _events(sample, model) if counts else len(sample), []
    if sparse := information < _PER_TERM * len(sample.terms):
        scarce = counted(information, "event" if counts else "row")
        doubts.append(Doubt(_SCARCE, f"{scarce} for {counted(len(sample.terms), 'term')}", _ROUGH))
    elif counts and model.x in model.levels and (least := min(_by_level(sample, model, places))[0]) < _FEWEST:
        doubts.append(Doubt(_SCARCE, f"{counted(least, 'event')} at one level of {model.x}", _ROUGH))
    if counts and model.x not in model.levels and (span := float(np.ptp(sample.values[:, 0]))) < 1:
        if (ratio := steps[wanted[0]].ratio) and abs(ratio.estimate) + ratio.reach > _LARGEST_LOG:
            raise Unfit(
                f"{model.x} spans only {span:.2g}, so a ratio per unit means nothing. {_RESCALE[:-1]}"
            )
        doubts.append(Doubt(f"One unit is more than the whole range of {model.x}", f"{span:.2g}", _RESCALE))
    doubts += doubts_of(solved, model, places) if checked else ()
    events, mean = int(sample.outcome.sum()) if counts else None, float(sample.shares @ sample.outcome)
    return Fit(len(sample), tuple(map(steps.get, wanted)), mean, events, tuple(doubts), sparse)


def _by_level(sample: Sample, model: Model, places: list[int]) -> list[tuple[int, int]]:
    """Return the events and the rows at the reference, and then at each other level."""
    return [(_events(sample.within(rows), model), int(rows.sum())) for rows in sample.groups(places)]


def _steps(solved: Solved, model: Model, places: list[int]) -> Iterator[Step]:
    sample = solved.sample
    both = sample.adding("", sample.outcome[:, None])
    if model.measure == "mean difference" and len(both.independent(list(range(len(both.terms))))) < len(
        both.terms
    ):
        raise Unfit(f"the variables of the model determine {model.y} exactly")
    scale = np.where(both.spreads > 0, both.spreads, 1)
    precision = np.linalg.inv(both.correlations + 1e-12 * np.eye(len(scale))) / np.outer(scale, scale)
    blocks = {name: [at for at, term in enumerate(sample.terms) if term[0] == name] for name in model.given}
    blocks = {name: block for name, block in blocks.items() if block}
    for at in places:
        slope = own = solved.coefficient(at)
        ratio, damping = (own if model.measure == "hazard ratio" else None), 1.0
        if model.measure == "risk difference":
            slope, ratio = _risks(solved, model, at, places)
            damping = ratio.estimate / own.estimate if ratio and own.estimate else 1.0
        strengths = strengths_of(precision, at, blocks)
        if ratio:
            beta = solved.coefficients * damping / sample.spreads[at]
            strengths = shifts_of(strengths, solved.bread, beta, at, blocks)
        if not 0 < slope.error < np.inf:
            raise Unfit("the model cannot be fitted to it")
        mean, spread = float(sample.means[at]), float(sample.spreads[at])
        yield Step(slope, ratio, mean, spread, noise_of(precision, at), strengths)


def _risks(solved: Solved, model: Model, at: int, places: list[int]) -> tuple[Slope, Slope | None]:
    """A group with hardly an event shows too little variance, so it gets two of each (Agresti and Coull)."""
    difference, ratio = map(solved.slope, standardised(solved, at, places * (model.x in model.levels)))
    if model.x not in model.levels:
        return difference, ratio
    counts, variance = _by_level(solved.sample, model, places), difference.error**2
    for events, rows in (compared := (counts[0], counts[1 + at])):
        if events < _FEWEST:
            risk, padded = events / rows, (events + 2) / (rows + 4)
            variance += max(padded * (1 - padded) / (rows + 4) - risk * (1 - risk) / rows, 0)
    return difference._replace(error=variance**0.5), ratio if min(compared)[0] else None


def _effects(sample: Sample, model: Model) -> tuple[Floats, Floats]:
    """Return the effect of each term in the model's measure, and the influence of each unit on them."""
    solved, functions = solve(sample, model.measure), []
    for at, (name, level) in enumerate(sample.terms):
        levels = [place for place, term in enumerate(sample.terms) if term[0] == name and level is not None]
        risks = model.measure == "risk difference"
        functions.append(standardised(solved, at, levels)[0] if risks else solved.term(at))
    return np.array([own.value for own in functions]), np.column_stack(list(map(solved.moves, functions)))


def _part(name: str, samples: list[Sample], fits: list[tuple[Floats, Floats]]) -> Part:
    first = samples[0]
    covariances = [sample.correlations * np.outer(sample.spreads, sample.spreads) for sample in samples]

    def noise(weights: Floats, form: Floats) -> Slope:
        slopes = []
        for at, sample in enumerate(samples):
            centred, value = sample.values - sample.means, float((form * covariances[at]).sum())
            influence = sample.totals(sample.shares * (((centred @ form) * centred).sum(axis=1) - value))
            influence /= np.maximum(1 - sample.totals(sample.shares), 0.1)  # As in a jackknife.
            if fits:
                influence += fits[at][1] @ weights
                value += float(weights @ fits[at][0])
            error = max(float(np.sqrt(influence @ influence)), 1e-150)
            slopes.append(Slope(value, error, len(influence) - 1))
        return over_imputations(slopes)

    rows = float(1 / (first.shares @ first.shares))
    errors = np.maximum(_errors(samples), normal_errors(first.correlations, rows))
    coefficients, precision = None, 0.0
    if fits:
        coefficients, influence = np.mean([values for values, _ in fits], axis=0), fits[0][1]
        precision = len(first.terms) / float(((influence.T @ influence) * covariances[0]).sum())
    return Part(name, first.terms, rows, np.mean(covariances, axis=0), errors, coefficients, precision, noise)


def _errors(samples: list[Sample]) -> Floats:
    first = samples[0]
    terms, variances = first.standard, []
    for at, column in enumerate(terms.T):
        own = column[:, None]
        parts = own * terms - first.correlations[at] * (own**2 + terms**2) / 2
        parts[:, at] = (column**2 - 1) / 2
        variances.append((first.totals(parts * first.shares[:, None]) ** 2).sum(axis=0))
    if len(samples) == 1:
        return np.sqrt(variances)
    copies = np.array([s.correlations + np.diag(np.log(s.spreads)) for s in samples])
    return np.sqrt(rubin(copies, np.array(variances) + 1e-300).variance)
