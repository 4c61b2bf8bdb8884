"""The source for each kind of dataset. These modules load no numpy until they are asked for numbers."""

from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules

from tasp.evidence.source import KINDS, Source
from tasp.study.datasets import Dataset
from tasp.study.knowledge import Belief, BeliefKind
from tasp.study.study import Study

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")


def source_of(dataset: Dataset) -> Source:
    return KINDS[type(dataset)](dataset)


def sources_of(study: Study) -> list[Source]:
    return list(map(source_of, study.datasets))


def observed(study: Study) -> list[Source]:
    """Return the sources as far as they show the whole graph. Of a trial, that is its `untouched` part."""
    sources = sources_of(study)
    for source in sources:
        if randomised := cut_by(study, source.randomised):
            kept = untouched(study, randomised)
            source.variables = tuple(v for v in source.variables if v in kept and kept >= {*source.fixed})
    return sources


def measuring(study: Study) -> list[Source]:
    """Return those of the `observed` sources that give associations. Their answers can be pooled."""
    return [source for source in observed(study) if source.measures]


def cut_by(study: Study, randomised: Sequence[str]) -> tuple[str, ...]:
    """Return those of a dataset's randomised variables that may have causes elsewhere."""
    return tuple(v for v in randomised if Belief(BeliefKind.EXOGENOUS, v, v) not in study.beliefs)


def cannot_cause(study: Study, x: str, y: str) -> bool:
    """Tell whether the tiers or one piece of knowledge say so."""
    denials = Belief(BeliefKind.EXOGENOUS, y, y), Belief(BeliefKind.NOT_CAUSES, x, y)
    return study.tiers.later(x, y) or any(denial in study.beliefs for denial in denials)


def untouched(study: Study, randomised: Sequence[str]) -> set[str]:
    """Return the other variables that none of these can cause. Setting these changes nothing among them."""
    others = set(study.variables).difference(randomised)
    return {y for y in others if all(cannot_cause(study, x, y) for x in randomised)}


def is_fallible(study: Study) -> bool:
    """Tell whether some evidence may be wrong. If none may, the firm answer is the suggested one."""
    return any(source.fallible for source in sources_of(study))
