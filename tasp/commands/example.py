"""The examples that come with tasp."""

import os
from pathlib import Path

from tasp.atomic import replacing
from tasp.errors import InputError, suggestion
from tasp.resources import bundled

EXAMPLES = {
    "nhefs": "A real cohort of smokers, split into two datasets: start here",
    "paper": "The oracle examples of Bang and Didelez (2025), and one where criterion (iv) falls short",
}


def copy_example(name: str, folder: Path) -> list[Path]:
    """Copy an example into `folder` and return its files. A file that the user changed is never replaced."""
    if name not in EXAMPLES:
        raise InputError(f"There is no example {name!r}. {suggestion(name, EXAMPLES)}")
    originals = sorted(path for path in (bundled("examples") / name).iterdir() if path.is_file())
    contents = {folder / path.name: path.read_bytes() for path in originals}
    try:
        for target, content in contents.items():
            if os.path.lexists(target) and not (target.is_file() and target.read_bytes() == content):
                raise InputError(
                    f"{target} exists and differs from the example's, so nothing was copied. "
                    f"Name another folder: tasp example {name} FOLDER"
                )
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror}. Name another folder.") from None
    for target, content in contents.items():
        if not target.exists():
            with replacing(target) as file:
                file.write(content)
    return list(contents)
