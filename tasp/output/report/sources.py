"""What a report says of its inputs, and of how to make it again."""

import hashlib
import platform
from collections.abc import Iterator
from importlib.metadata import version

from tasp.analysis.report.result import Report
from tasp.independence.firm.collect import is_statistical
from tasp.output.methods import extent
from tasp.output.numbers import counted, percent
from tasp.study.datasets import Dataset, RowSet
from tasp.study.study import name_of
from tasp.version import __version__

_LIBRARIES = ("clingo", "python-sat", "numpy", "scipy", "pandas")


def missing(dataset: Dataset, variable: str) -> float:
    """Return the share of rows with no value."""
    import numpy as np

    if not isinstance(dataset, RowSet) or variable not in dataset.variables:
        return 0.0
    return float(np.isnan(dataset.imputations[0][:, dataset.variables.index(variable)]).mean())


def measurement(dataset: Dataset, variable: str) -> str:
    """Describe a variable as one dataset has it."""
    if not isinstance(dataset, RowSet):
        return extent(dataset)
    return f"{dataset.types[variable]}, {extent(dataset)}, {percent(missing(dataset, variable))}% missing"


def settings(report: Report) -> Iterator[tuple[str, object]]:
    study, answer = report.study, report.consensus
    if report._command:
        yield "Command", report._command
    yield "Tiers", str(study.tiers) or "none"
    yield "Knowledge", "; ".join(map(str, study.beliefs)) or "none"
    data = [dataset for dataset in study.datasets if isinstance(dataset, RowSet)]
    if data:
        yield "Test", f"{name_of(study.test)}; {counted(answer.tests, 'question')} asked"
    if data or any(finding.p is not None for finding in answer.findings):
        yield "Alpha", study.alpha
    if study.max_given is not None:
        yield "Most variables given", study.max_given
    chosen = answer.settings
    if is_statistical(study):
        yield "Smallest effect", chosen.smallest_effect
    if study.labels:
        yield "Labels", "; ".join(f"{name}: {text}" for name, text in study.labels.items())
    yield "Solver", f"engine {chosen.engine_name}, repair {chosen.repair}, slack {chosen.slack:g}"
    if answer.stability:
        yield (
            "Bootstrap",
            f"{counted(answer.stability.replicates, 'replicate')}, seed {answer.stability.seed}",
        )
    for dataset in data:
        values = b"".join(table.astype("<f8").tobytes() for table in dataset.imputations)
        yield dataset.name, f"checksum of the values as read: {hashlib.sha256(values).hexdigest()[:16]}"
    libraries = (f"{library} {version(library)}" for library in _LIBRARIES)
    yield "Versions", ", ".join([f"tasp {__version__}", f"Python {platform.python_version()}", *libraries])
