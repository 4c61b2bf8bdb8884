"""dagitty text as people paste it: alone, in quotes, in a block of Markdown, or inside R code."""

import re

from tasp.errors import InputError, suggestion
from tasp.study.files.dagitty import ARROW, START, read_dagitty
from tasp.study.files.raw_graph import RawGraph

_FENCE = re.compile(r"^[ \t]*```.*", re.MULTILINE)
_CALL = r"\b(?:as\.)?dagitty\s*\(\s*(?:x\s*=\s*)?"
_IN_R = re.compile(
    rf"{_CALL}|\bdagify\s*\(|(?:\A|<-|=|\()\s*[rR]?['\"\u2018\u201c]\(?\s*(dag|mag|pag|pdag)\s*\{{"
)
_STRING = re.compile(
    rf"""#.*|(?P<call>{_CALL})?(?:[rR]["']\((?P<raw>(?s:.*?))\)["']"""
    r"""|(?P<quoted>"(?:\\(?s:.)|[^"\\])*"|'(?:\\(?s:.)|[^'\\])*'|\u2018[^\u2019]*\u2019|\u201c[^\u201d]*\u201d))"""
)
_SETTER = re.compile(
    r"\b(exposures|outcomes|latents|adjustedNodes)\s*\([^()]*\)\s*(?:<-|=)\s*(\w+\([^()]*\)|.*)"
)
_FIELDS = {"latents": "latent", "adjustedNodes": "adjusted"}
_PRINT = "In R, print the diagram, and give the text that starts with dag {"


def holds_dagitty(text: str) -> bool:
    """Tell dagitty text, also with no `dag { }` around its edges, from a table whose cells hold arrows."""
    text = _FENCE.sub("", text)
    if START.match(text) or _IN_R.search(text):
        return True
    # Unlike a table with its header and its numbers, bare edges have an arrow or a mark on every line.
    bare = re.sub(r"\[[^][]*\]|\{[^{}<>]*\}", "[]", re.sub(r'"[^"\n]*"', "name", re.sub("#.*", "", text)))
    lines = filter(str.strip, bare.split("\n"))
    return (
        bool(set(re.findall(ARROW, bare)) - {"--"})
        and all(re.search(rf"{ARROW}|\[", line) for line in lines)
        and not re.search(r",|(?<![^\s;|])[\d.]+(?![^\s;|])", bare)
    )


def read_pasted(text: str, place: str, notes: list[str]) -> RawGraph:
    text = _FENCE.sub("", text)
    if START.match(text) or not _IN_R.search(text):
        return read_dagitty(text, place, notes)
    strings = [match for match in _STRING.finditer(text) if match["raw"] or match["quoted"]]
    found = [match for match in strings if match["call"] or START.match(_content(match))]
    if len(found) > 1:
        raise InputError(f"{place} holds {len(found)} diagrams. Give each a file of its own.")
    if not found:
        raise InputError(f"{place} is R code that does not hold its diagram as one text in quotes. {_PRINT}")
    (diagram,) = found
    # The lines before it stay, so that an error has the line's number in the file.
    raw = read_dagitty(
        "\n" * text.count("\n", 0, diagram.start("quoted" if diagram["quoted"] else "raw"))
        + _content(diagram),
        place,
        notes,
    )
    _set_marks(raw, re.sub("#.*", "", text[diagram.end() :]))
    return raw


def _content(string: re.Match[str]) -> str:
    if string["raw"]:
        return string["raw"]
    escapes = {"n": "\n", "t": "\t", "r": ""}
    return re.sub(
        r"\\(?:u([0-9a-fA-F]{4})|(.))",
        lambda escape: chr(int(escape[1], 16)) if escape[1] else escapes.get(escape[2], escape[2]),
        string["quoted"][1:-1],
    )


def _set_marks(raw: RawGraph, code: str) -> None:
    """Follow lines such as `latents(g) <- c("U", "V")`, which replace the marks of the text."""
    for setter, value in _SETTER.findall(code):
        if not re.fullmatch(r"(c|list|NULL)?[\s(),;]*", _STRING.sub("", value)):
            raise InputError(f"{raw.place} computes its {setter}, and tasp runs no R code. {_PRINT}")
        names = {_content(string) for string in _STRING.finditer(value)}
        if name := min(names - raw.nodes, default=None):
            raise InputError(
                f"{raw.place} has no node {name!r} for its {setter}. {suggestion(name, raw.nodes)}"
            )
        setattr(raw, _FIELDS.get(setter, setter), names)
