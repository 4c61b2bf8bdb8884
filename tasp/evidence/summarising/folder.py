"""The files that stand for a study once its rows are gone."""

import re
import unicodedata
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from tasp.errors import InputError
from tasp.evidence.sources import source_of
from tasp.study.datasets import RowSet
from tasp.study.files.study_text import inline_section, knowledge_section, oracle_section, study_text
from tasp.study.names import listed
from tasp.study.study import Study, name_of

STUDY_FILE = "study.toml"
_KEPT_TESTS = ("auto", "fisherz", "mixed", "rank")


class Summarised(NamedTuple):
    """What became of one dataset."""

    name: str
    file: str
    rows: int
    variables: tuple[str, ...]
    groups: int
    held_back: tuple[str, ...]


class Folder(NamedTuple):
    texts: dict[str, str]
    """By the name of the file."""
    datasets: list[Summarised]
    notes: list[str]


def file_names(study: Study) -> dict[str, str]:
    """Name the file of each dataset with rows, so that it stays in the folder on any system."""
    files: dict[str, str] = {}
    for dataset in study.datasets:
        if isinstance(dataset, RowSet):
            stem = (
                re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFC", dataset.name)).strip("_-")[:50] or "data"
            )
            options = (f"{stem}{f'-{at}' * (at > 1)}.json" for at in range(1, len(files) + 2))
            files[dataset.name] = next(f for f in options if f.lower() not in map(str.lower, files.values()))
    if not files:
        raise InputError("No dataset of this study has rows, so there is nothing to summarise.")
    return files


def folder_of(study: Study, progress: Callable[[str], None]) -> Folder:
    from tasp.evidence.summarising.summary import summary_of
    from tasp.parallel.threads import limited_threads
    from tasp.study.files.summary_file import summary_text

    files, folder, variables = file_names(study), Folder({}, [], []), set[str]()
    sections: dict[str, Any] = {dataset.name: inline_section(dataset) for dataset in study.datasets}
    for dataset in study.datasets:
        if dataset.name not in files and sections[dataset.name] is None:
            raise source_of(dataset).refusal(
                "only rows can be summarised",
                f"Leave it out for now, and add its section to the {STUDY_FILE} that is written.",
            )
    for dataset in study.datasets:
        if isinstance(dataset, RowSet):
            progress(f"Summarising {dataset.name}")
            with limited_threads():
                dataset, remarks = summary_of(dataset, study._remarks[dataset.name])
            file, rows = files[dataset.name], sum(group.rows for group in dataset.groups)
            folder.texts[file] = summary_text(dataset, remarks)
            trial = {"randomised": list(dataset.randomised)} if dataset.randomised else {}
            sections[dataset.name] = {"summary": file, **trial}
            own = dataset.variables, len(dataset.groups), tuple(map(str, remarks.held_back))
            folder.datasets.append(Summarised(dataset.name, file, rows, *own))
        variables.update(dataset.variables)
    folder.texts[STUDY_FILE] = study_text(_sections(study, variables, folder.notes), sections)
    return folder


def _sections(study: Study, variables: Collection[str], notes: list[str]) -> dict[str, dict[str, Any]]:
    kept = [belief for belief in study.beliefs if belief.x in variables and belief.y in variables]
    if lost := [belief for belief in study.beliefs if belief not in kept]:
        notes.append(f"{STUDY_FILE} lacks the knowledge on what is held back: {listed(lost, 8, str)}.")
    if (test := study.test) not in _KEPT_TESTS:
        notes.append(
            f"The test {name_of(test)!r} needs rows, so {STUDY_FILE} has 'auto', which is then linear."
        )
        test = "auto"
    cap = {} if study.max_given is None else {"max_given": study.max_given}
    return {
        "tiers": {
            name: list(group) for name, group in zip(study.tiers.names, study.tiers.groups, strict=True)
        },
        "knowledge": knowledge_section(kept),
        "test": {"name": test, "alpha": study.alpha, **cap},
        "labels": dict(study.labels),
        "oracle": oracle_section(study.datasets),
    }
