"""Commands that a message suggests, quoted so that they can be pasted."""

import os
import re
import shlex

_PLAIN_ON_WINDOWS = re.compile(r"[\w+:./\\-]+")


def shell_line(*words: object, windows: bool = os.name == "nt") -> str:
    """Join words, each quoted for this system's shell if it needs that.

    cmd.exe knows only double quotes, and outside them it acts on `<`, `>`, `&` and `|`.

    >>> print(shell_line("tasp", "explain", "study.toml", "A --> B", windows=False))
    tasp explain study.toml 'A --> B'
    >>> print(shell_line("tasp", "explain", "study.toml", "A --> B", windows=True))
    tasp explain study.toml "A --> B"
    """
    return " ".join(map(_for_windows if windows else shlex.quote, map(str, words)))


def _for_windows(word: str) -> str:
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    # Backslashes are doubled before a quote, and so is an inner quote: cmd.exe takes \" for the end.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
