"""The source for each kind of dataset. These modules load no numpy until they are asked for numbers."""

from importlib import import_module
from pkgutil import iter_modules

from tasp.evidence.source import KINDS, Source
from tasp.study.datasets import Dataset
from tasp.study.study import Study

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")


def source_of(dataset: Dataset) -> Source:
    return KINDS[type(dataset)](dataset)


def sources_of(study: Study) -> list[Source]:
    return list(map(source_of, study.datasets))


def measuring(study: Study) -> list[Source]:
    """Return the sources that give associations and moments."""
    return [source for source in sources_of(study) if source.measures]


def is_fallible(study: Study) -> bool:
    """Tell whether some evidence may be wrong. If none may, the firm answer is the suggested one."""
    return any(source.fallible for source in sources_of(study))
