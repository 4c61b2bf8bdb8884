"""dagitty's graph text: `dag { A -> {B C} <- "D 1" ; U [latent] }`."""

import re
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
_TOKEN = re.compile(
    r'\s+|(?:#|//).*|(?P<token>"(?:\\"|[^"])*"'
    r"|<->|@->|<-@|@-@|--@|@--|->|<-|--|-?[\w.%]+|[][{}=;,])|(?P<stray>.)"
)
_DEEPEST = 50


def read_dagitty(text: str, place: str) -> RawGraph:
    start = START.match(text)
    assert start is not None
    if start[2].lower() in ("digraph", "graph"):
        raise InputError(
            f"{place} is in the DOT language, where attributes can change what an edge means. "
            "Write it as dagitty text, like: dag { A -> B ; B <-> C ; U [latent] }"
        )
    parser = _Parser(text, RawGraph(place, start[2].lower()))
    parser.scan(start.end())
    parser.group(0)
    if parser.peek():
        raise parser.error("the graph has ended before this")
    return parser.raw


@dataclass
class _Parser:
    text: str
    raw: RawGraph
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
        if not re.fullmatch(r'".+"|-?[\w.%]+', token, re.DOTALL):
            raise self.error("a name should come here" if token else "a bracket is never closed")
        self.tokens.pop()
        return token[1:-1].replace('\\"', '"') if token[0] == '"' else token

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
            self.attribute()
            self.attributes()
            return []
        left = self.operand(depth)
        nodes, chain = list(left), False
        attributes = self.attributes()
        while arrow := self.take(*_ARROWS):
            right, chain = self.operand(depth), True
            for x, y in product(left, right):
                self.raw.add_edge(x, _ARROWS[arrow], y)
            nodes, left = nodes + right, right
        if attributes & {"latent", "l", "unobserved", "u"}:
            self.raw.latent.update(nodes[:1] if chain else nodes)
        if attributes & {"selected", "s"}:
            raise InputError(
                f"{self.raw.place} marks {nodes[0]!r} as selected, but tasp assumes no selection bias."
            )
        self.attributes()
        return nodes

    def operand(self, depth: int) -> list[str]:
        if self.peek().strip('"') in ("node", "graph"):
            raise self.error("dagitty allows no variable of this name, and no options for all nodes")
        nodes = self.group(depth + 1) if self.take("{") else [self.name()]
        self.raw.add_nodes(nodes)
        return nodes

    def attribute(self) -> str:
        key = self.name()
        if self.take("=") and not self.take('""'):
            self.name()
        return key.lower()

    def attributes(self) -> set[str]:
        keys = set()
        while self.take("["):
            while not self.take("]"):
                if not self.take(";", ","):
                    keys.add(self.attribute())
        return keys
