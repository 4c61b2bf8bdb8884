"""Where the encodings and examples are, in an installed package or in a checkout."""

from importlib.resources import files
from pathlib import Path
from typing import Literal


def bundled(folder: Literal["encodings", "examples"]) -> Path:
    """Return a folder that a wheel holds inside `tasp` and a checkout holds beside it."""
    package = Path(str(files("tasp")))
    return package / folder if (package / folder).is_dir() else package.parent / folder
