"""Writing TOML, which the standard library only reads.

Messages and comments need single values and inline tables, where tomli-w writes only whole documents.
"""

import json
import re
from collections.abc import Iterable, Mapping

_WIDTH = 100


def as_typed(value: float | str) -> float | str:
    """Return a cell's value as a person would type it: 99, and not 99.0."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def toml_key(name: str) -> str:
    return name if re.fullmatch("[A-Za-z0-9_-]+", name) else toml_value(name)


def toml_value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{toml_key(key)} = {toml_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return f"[{', '.join(map(toml_value, value))}]"
    if not isinstance(value, str | int) and hasattr(value, "__float__"):
        return repr(float(value))
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)


def toml_entry(key: str, value: object) -> str:
    """Return `key = value`, with a long list spread over several lines."""
    line = f"{toml_key(key)} = {toml_value(value)}"
    if len(line) <= _WIDTH or not isinstance(value, list | tuple):
        return line
    lines: list[str] = []
    for item in map(toml_value, value):
        if not lines or len(lines[-1]) + len(item) + 2 > _WIDTH:
            lines.append(" ")
        lines[-1] += f" {item},"
    return "\n".join([f"{toml_key(key)} = [", *lines, "]"])
