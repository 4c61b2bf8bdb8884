"""dagitty's graph text: `dag { A -> {B C} <- "D 1" ; U [latent] }`."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import product

from tasp.errors import InputError
from tasp.study.files.raw_graph import RawGraph
from tasp.study.names import brief

START = re.compile(
    r'\s*(strict\s+)?(dag|mag|pag|pdag|digraph|graph)\b\s*([\w.]+|"[^"]*")?\s*\{', re.IGNORECASE
)

_ARROWS = {"->": "-->", "<-": "<--", "<->": "<->", "@->": "o->", "<-@": "<-o", "@-@": "o-o"}
_ARROWS |= {"--": "---", "--@": "--o", "@--": "o--"}
_ARROWS |= {"-->": "-->", "<--": "<--", "→": "-->", "←": "<--", "↔": "<->"}
ARROW = "|".join(sorted(_ARROWS, key=len, reverse=True))
_CIRCLES = ("o->", "<-o", "o-o")
"""As tasp writes them. They are edges only with a space and a name on each side, since o is a name too."""
_ARROWS |= {edge: edge for edge in _CIRCLES}
_BARE = r"[\w.%]+(?:-[\w.%]+)*"
_QUOTED = r""""(?:\\"|[^"])*"|'[^'\n]*'|`[^`\n]*`|\u201c[^\u201d\n]*\u201d"""
_TOKEN = re.compile(
    rf'\s+|(?:#|//).*|/\*(?s:.*?)\*/|(?P<token>{_QUOTED}|(?<=[\w"] )(?:{"|".join(_CIRCLES)})(?= [\w"])'
    rf"|{ARROW}|(?:(?<==)-|(?<== )-)?{_BARE}|[][{{}}=;,])|(?P<stray>.)"
)
_MARKS = {
    **dict.fromkeys(("exposure", "e", "source"), "exposures"),
    **dict.fromkeys(("outcome", "o", "target"), "outcomes"),
    **dict.fromkeys(("adjusted", "a"), "adjusted"),
    **dict.fromkeys(("latent", "l", "unobserved", "u"), "latent"),
}
"""From dagitty's options to the fields of `RawGraph`."""
_DEEPEST = 50


def read_dagitty(text: str, place: str, notes: list[str]) -> RawGraph:
    """Read dagitty text. As in dagitty, edges with no `dag { }` around them are a DAG."""
    if not (start := START.match(text)):
        return read_dagitty(f"dag {{{text}\n}}", place, notes)
    if start[2].lower() in ("digraph", "graph"):
        raise InputError(
            f"{place} is in the DOT language, where attributes can change what an edge means. "
            "Write it as dagitty text, like: dag { A -> B ; B <-> C ; U [latent] }"
        )
    parser = _Parser(text, RawGraph(place, start[2].lower()), notes)
    parser.scan(start.end())
    tokens = parser.tokens[::-1]
    parser.group(0)
    if parser.peek():
        raise parser.error("the graph has ended before this")
    parser.check_split_names(tokens)
    return parser.raw


def _numbers(text: str, count: int) -> tuple[float, ...] | None:
    """Read coordinates. They change no answer, so others than `count` numbers count as none."""
    try:
        numbers = tuple(map(float, text.split(",")))
    except ValueError:
        return None
    return numbers if len(numbers) == count and all(map(math.isfinite, numbers)) else None


@dataclass
class _Parser:
    text: str
    raw: RawGraph
    notes: list[str]
    tokens: list[tuple[str, int]] = field(default_factory=list)
    """What is left to read, with its position; the next token is the last."""

    def scan(self, start: int) -> None:
        for match in _TOKEN.finditer(self.text, start):
            if match["stray"]:
                self.tokens = [(match["stray"], match.start())]
                raise self.error("put a name with such characters in double quotes")
            if match["token"]:
                self.tokens.append((match["token"], match.start()))
        self.tokens = [("", len(self.text.rstrip())), *reversed(self.tokens)]

    def peek(self) -> str:
        return self.tokens[-1][0]

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop()[0] if self.peek() in wanted else None

    def error(self, problem: str) -> InputError:
        token, position = self.tokens[-1]
        line = self.text.count("\n", 0, position) + 1
        return InputError(
            f"{self.raw.place}, line {line}, at {brief(token) if token else 'the end'}: {problem}. "
            "dagitty text looks like: dag { A -> B ; B <-> C ; U [latent] }"
        )

    def name(self) -> str:
        token = self.peek()
        quoted = len(token) > 2 and re.fullmatch(_QUOTED, token)
        if not quoted and (token in _ARROWS or not re.fullmatch(f"-?{_BARE}", token)):
            raise self.error("a name should come here" if token else "a bracket is never closed")
        self.tokens.pop()
        return token[1:-1].replace('\\"', '"') if quoted else token

    def group(self, depth: int) -> list[str]:
        """Read statements up to the closing brace, and return the nodes in them."""
        if depth > _DEEPEST:
            raise self.error("the braces are nested too deeply")
        nodes: list[str] = []
        while not self.take("}"):
            if not self.take(";", ","):
                nodes += self.statement(depth)
        return list(dict.fromkeys(nodes))

    def statement(self, depth: int) -> list[str]:
        following = self.tokens[-2][0] if len(self.tokens) > 1 else ""
        if following == "=" or (self.peek(), following) == ("graph", "["):
            options = dict([self.attribute()]) | self.attributes()
            self.raw.box = _numbers(options.get("bb", ""), 4) or self.raw.box
            return []
        left = self.operand(depth)
        nodes, first = list(left), len(self.raw.edges)
        self.mark(left, self.attributes())
        while arrow := self.take(*_ARROWS):
            right = self.operand(depth)
            for x, y in product(left, right):
                self.raw.add_edge(x, _ARROWS[arrow], y)
            nodes, left = nodes + right, right
        options = self.attributes()
        if bend := _numbers(options.get("pos", ""), 2):
            self.raw.bends |= {edge.sorted(): (bend[0], bend[1]) for edge in self.raw.edges[first:]}
        if idle := sorted(key for key in options if key in _MARKS):
            self.notes.append(
                f"{self.raw.place}: [{idle[0]}] stands after an edge, so it marks no variable. "
                f"Give it a line of its own, like: {''.join(left[-1:])} [{idle[0]}]"
            )
        return nodes

    def mark(self, nodes: list[str], options: dict[str, str]) -> None:
        if nodes and options.keys() & {"selected", "s"}:
            raise InputError(
                f"{self.raw.place} marks {nodes[0]!r} as selected, but tasp assumes no selection bias."
            )
        for key in options.keys() & _MARKS:
            getattr(self.raw, _MARKS[key]).update(nodes)
        if position := _numbers(options.get("pos", ""), 2):
            self.raw.positions |= dict.fromkeys(nodes, (position[0], position[1]))

    def operand(self, depth: int) -> list[str]:
        if self.peek().strip('"') in ("node", "graph"):
            raise self.error("dagitty allows no variable of this name, and no options for all nodes")
        nodes = self.group(depth + 1) if self.take("{") else [self.name()]
        self.raw.add_nodes(nodes)
        return nodes

    def attribute(self) -> tuple[str, str]:
        key = self.name().lower()
        return key, self.name() if self.take("=") and not self.take('""') else ""

    def attributes(self) -> dict[str, str]:
        options: dict[str, str] = {}
        while self.take("["):
            while not self.take("]"):
                if not self.take(";", ","):
                    options.update([self.attribute()])
        return options

    def check_split_names(self, tokens: list[tuple[str, int]]) -> None:
        """Catch `age -> blood pressure -> stroke`, which in dagitty is two edges with no path through them.

        Its sign is words beside an arrow that only ever occur together. That happens by chance in
        `x -> y z -> x`, so one occurrence counts only where other edges are set apart, or a word has none.
        """
        uses, words = Counter(token for token, _ in tokens), {at: token for token, at in tokens}
        runs = Counter(
            tuple(run[0].split())
            for run in re.finditer(rf"(?<![\w.%]){_BARE}(?: {_BARE})+", self.text)
            if words.get(run.start()) == run[0].split()[0] and set(run[0].split()) <= self.raw.nodes
        )
        joined = {node for edge in self.raw.edges for node in (edge.x, edge.y)}
        set_apart = ";" in uses or len(re.findall(rf"(?:{ARROW}).*", self.text)) > 1
        for run, count in runs.items():
            name, only_here = " ".join(run), {word for word in run if uses[word] == count}
            if not ((set_apart and only_here.issuperset(run)) or only_here - joined):
                continue
            if not re.search(rf"({ARROW}) *{re.escape(name)}|{re.escape(name)} *({ARROW})", self.text):
                continue
            advice = (
                f'If they are one variable, put it in double quotes: "{name}". If not, put ; between them.'
            )
            message = (
                f"{self.raw.place}: in dagitty text, the words of {name!r} are a variable each. {advice}"
            )
            if count > 1:
                raise InputError(message)
            self.notes.append(message)
