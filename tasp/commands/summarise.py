"""`summarise`: files that stand for the rows, and may leave their site.

Public with it: `Summaries` of `tasp.analysis.summaries`, which `tasp.output.text.summarise.show` prints, and
`Summary` and `Correlations` of `tasp.study.aggregates`.
"""

import os
from collections.abc import Callable
from pathlib import Path

from tasp.analysis.summaries import Summaries
from tasp.atomic import write_all
from tasp.budget import Status
from tasp.errors import InputError
from tasp.evidence.summarising.folder import STUDY_FILE, file_names, folder_of
from tasp.study.sources import PathLike
from tasp.study.study import Study


def summarise(
    study: Study, output: PathLike, *, force: bool = False, progress: Callable[[str], None] | None = None
) -> Summaries:
    """Write a summary of each dataset into the folder `output`, and a study file that reads them.

    A file that exists and differs is replaced only with `force`.

    >>> written = tasp.summarise(tasp.Study.load("nhefs/study.toml"), "shared")
    >>> tasp.Study.load(written.study_file).variables == written.study.variables
    True
    """
    if not isinstance(study, Study):
        raise InputError("summarise takes a tasp.Study. Make one with tasp.Study.load('study.toml').")
    folder = Path(output)
    for target in (folder / name for name in (STUDY_FILE, *file_names(study).values())):
        if any(os.path.exists(target) and os.path.exists(f) and target.samefile(f) for f in study.files):
            raise InputError(f"Writing {target} would replace an input. Choose another folder.")
    texts, datasets, notes = folder_of(study, progress or (lambda _: None))
    files = {folder / name: text.encode() for name, text in texts.items()}
    try:
        for target, content in files.items():
            if (
                not force
                and os.path.lexists(target)
                and not (target.is_file() and target.read_bytes() == content)
            ):
                raise InputError(
                    f"{target} exists already. Choose another folder, or replace it with --force."
                )
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror}. Choose another folder.") from None
    write_all(files)
    return Summaries(
        status=Status.COMPLETE,
        study=study,
        notes=(*study.notes, *notes),
        folder=folder,
        datasets=(*datasets,),
    )
