"""What a report says of its inputs, and of how to make it again."""

import platform
from collections.abc import Iterator
from importlib.metadata import version

from tasp.analysis.report.result import Report
from tasp.evidence.source import Source
from tasp.evidence.sources import is_fallible, measuring
from tasp.numerals import counted, percent
from tasp.study.study import name_of
from tasp.version import __version__

_LIBRARIES = ("clingo", "python-sat", "numpy", "scipy", "pandas")


def measurement(source: Source, variable: str) -> str:
    """Describe a variable as one dataset has it."""
    if (column := source.columns.get(variable)) is None:
        return source.extent
    return f"{column.type}, {source.extent}" + f", {percent(column.missing)}% missing" * bool(column.missing)


def settings(report: Report) -> Iterator[tuple[str, object]]:
    study, answer = report.study, report.consensus
    if report._command:
        yield "Command", report._command
    yield "Tiers", str(study.tiers) or "none"
    yield "Knowledge", "; ".join(map(str, study.beliefs)) or "none"
    data = measuring(study)
    if data:
        yield "Test", f"{name_of(study.test)}; {counted(answer.tests, 'question')} asked"
    if data or any(finding.p is not None for finding in answer.findings):
        yield "Alpha", study.alpha
    if study.max_given is not None:
        yield "Most variables given", study.max_given
    chosen = answer.settings
    if is_fallible(study):
        yield "Smallest effect", chosen.smallest_effect
    if study.labels:
        yield "Labels", "; ".join(f"{name}: {text}" for name, text in study.labels.items())
    yield "Solver", f"engine {chosen.engine_name}, repair {chosen.repair}, slack {chosen.slack:g}"
    if answer.stability:
        yield (
            "Bootstrap",
            f"{counted(answer.stability.replicates, 'replicate')}, seed {answer.stability.seed}",
        )
    for source in data:
        yield source.name, f"checksum of the values as read: {source.checksum}"
    libraries = (f"{library} {version(library)}" for library in _LIBRARIES)
    yield "Versions", ", ".join([f"tasp {__version__}", f"Python {platform.python_version()}", *libraries])
