"""R's serialisation format, in versions 2 and 3 ("R Internals", section 1.8). No R code is run.

The format states no sizes, so a data frame can be reached only by reading everything before it, and a
workspace holds fitted models, with their byte code and environments. Hence every type of object is read,
though only vectors and lists keep their content. The package rdata stops at several of these types.
"""

import io
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tasp.study.files.raw_table import TEXT
from tasp.study.limits import MOST_VALUES


class Type(IntEnum):
    SYMBOL, PAIRS, FUNCTION, ENVIRONMENT, PROMISE, CALL, SPECIAL, BUILTIN, STRING, LOGICAL = range(1, 11)
    INTEGER, REAL, COMPLEX, TEXTS, DOTS = range(13, 18)
    LIST, EXPRESSIONS, BYTE_CODE, POINTER, WEAK_REFERENCE, RAW, S4 = range(19, 26)
    COMPACT, PAIRS_WITH_ATTRIBUTES, CALL_WITH_ATTRIBUTES, BASE, EMPTY, REPEAT, REPEATED = range(238, 245)
    PERSISTENT, PACKAGE, NAMESPACE, BASE_NAMESPACE, MISSING, UNBOUND, GLOBAL, NULL = range(247, 255)
    REFERENCE = 255


_LINKED = {Type.PAIRS, Type.FUNCTION, Type.PROMISE, Type.CALL, Type.DOTS}
_BARE = {Type.BASE, Type.EMPTY, Type.BASE_NAMESPACE, Type.MISSING, Type.UNBOUND, Type.GLOBAL, Type.NULL}
_WITH_ATTRIBUTES = {Type.PAIRS_WITH_ATTRIBUTES, Type.CALL_WITH_ATTRIBUTES}
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN1, _UTF8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15
_NO_INTEGER = -(2**31)


@dataclass
class RObject:
    type: Type
    content: Any = None
    """An array for numbers, a list for texts and lists, and a list of (name, object) for pairs."""
    attributes: "dict[str, RObject]" = field(default_factory=dict)
    expand: Callable[[], Any] | None = None
    """Makes the content of a vector that R stores compactly, such as 1:1e9, if it is ever asked for."""

    @property
    def value(self) -> Any:
        if self.expand:
            self.content, self.expand = self.expand(), None
        return self.content

    def cells(self) -> NDArray[Any]:
        """Return a vector as text, or as floats with NaN for NA."""
        if self.type is Type.TEXTS:
            return np.array(self.value, TEXT)
        absent = np.isnan(self.value) if self.type is Type.REAL else self.value == _NO_INTEGER
        return np.where(absent, np.nan, self.value)


def read_object(content: bytes, encoding: str | None) -> RObject:
    """Return the object of an .rds file, or the pairs of a workspace. A damaged file is a ValueError."""
    stream = io.BytesIO(content)
    if content.startswith(b"RD"):
        stream.readline()
    form = stream.readline(3).strip()
    if form not in (b"X", b"B", b"A"):
        raise ValueError("it does not start as the files of save() and saveRDS() do")
    reader = _Reader(stream, form)
    version, _, _ = reader.integer(), reader.integer(), reader.integer()
    if version not in (2, 3):
        raise ValueError(f"it is in version {version} of that format")
    native = reader.string(reader.integer()).decode() if version == 3 else "utf-8"
    reader.encoding = encoding or native
    return reader.item()


@dataclass
class _Reader:
    stream: io.BytesIO
    form: bytes
    """X for big-endian bytes, B for little-endian ones, and A for a line of text for each value."""
    encoding: str = "utf-8"
    known: list[RObject] = field(default_factory=list)
    """The objects to which later ones may refer by number."""

    def take(self, size: int | None) -> bytes:
        """Read so many bytes, or else a line."""
        read = self.stream.readline() if size is None else self.stream.read(size)
        if not (read.endswith(b"\n") if size is None else len(read) == size):
            raise ValueError("it ends in the middle of an object")
        return read.strip() if size is None else read

    def integer(self) -> int:
        if self.form == b"A":
            return _NO_INTEGER if (line := self.take(None)) == b"NA" else int(line)
        return int.from_bytes(self.take(4), "big" if self.form == b"X" else "little", signed=True)

    def numbers(self, count: int, dtype: str) -> NDArray[Any]:
        if self.form != b"A":
            stored = np.dtype((">" if self.form == b"X" else "<") + dtype)
            return np.frombuffer(self.take(count * stored.itemsize), stored).astype(dtype)
        if dtype == "i4":
            return np.array([self.integer() for _ in range(count)], dtype)
        lines = (self.take(None).decode().replace("NA", "nan") for _ in range(count))
        return np.array([float.fromhex(line) if "x" in line else float(line) for line in lines])

    def string(self, size: int) -> bytes:
        if self.form != b"A":
            return self.take(size)
        return self.take(None).replace(rb"\?", b"?").decode("unicode_escape").encode("latin-1")

    def text(self, flags: int) -> str:
        content = b"" if (size := self.integer()) == -1 else self.string(size)
        try:
            return content.decode(
                "utf-8" if flags & _UTF8 else "cp1252" if flags & _LATIN1 else self.encoding
            )
        except (UnicodeError, LookupError):
            # R in the C locale states ASCII, whatever its texts are in.
            return content.decode("utf-8", "backslashreplace")

    def items(self, count: int) -> list[RObject]:
        return [self.item() for _ in range(count)]

    def attributes(self) -> dict[str, RObject]:
        return dict(self.item().value or ())

    def item(self, flags: int | None = None) -> RObject:
        flags = self.integer() if flags is None else flags
        read = RObject(kind := Type(flags & 0xFF))
        if kind in _BARE:
            return read
        if kind in _LINKED:
            return RObject(kind, self.pairs(flags))
        match kind:
            case Type.REFERENCE:
                return self.known[(flags >> 8 or self.integer()) - 1]
            case Type.COMPACT:
                return _expanded(self.item(), self.item(), self.attributes())
            case Type.SYMBOL:
                self.known.append(read)
                read.content = self.item().value
            case Type.PERSISTENT | Type.PACKAGE | Type.NAMESPACE:
                self.integer()
                self.items(self.integer())
                self.known.append(read)
            case Type.ENVIRONMENT:
                self.known.append(read)
                self.integer()  # Whether it is locked. Its parent, members (twice) and attributes follow.
                self.items(4)
            case Type.POINTER | Type.WEAK_REFERENCE:
                self.known.append(read)
                self.items(2 if kind is Type.POINTER else 0)
            case Type.STRING | Type.SPECIAL | Type.BUILTIN:
                read.content = self.text(flags)
            case Type.BYTE_CODE:
                self.integer()
                self.skip_byte_code()
            case _ if kind is not Type.S4:
                read.content = self.vector(kind, self.integer())
        if flags & _HAS_ATTRIBUTES:
            read.attributes = self.attributes()
        return read

    def pairs(self, flags: int) -> list[tuple[Any, RObject]]:
        """Read a linked list in a loop, since a workspace has a link for each of its objects."""
        pairs = []
        while flags & 0xFF in _LINKED:
            if flags & _HAS_ATTRIBUTES:
                self.item()
            pairs.append((self.item().value if flags & _HAS_TAG else "", self.item()))
            flags = self.integer()
        last = self.item(flags)
        return pairs if last.type is Type.NULL else [*pairs, ("", last)]

    def vector(self, kind: Type, length: int) -> Any:
        if length < 0:
            raise ValueError("it holds a vector of more than two billion values")
        match kind:
            case Type.LOGICAL | Type.INTEGER:
                return self.numbers(length, "i4")
            case Type.REAL | Type.COMPLEX:
                return self.numbers(length * (2 if kind is Type.COMPLEX else 1), "f8")
            case Type.TEXTS:
                return [self.text(self.integer()) for _ in range(length)]
            case Type.RAW:
                return [self.take(None) for _ in range(length)] if self.form == b"A" else self.take(length)
        return self.items(length)

    def skip_byte_code(self) -> None:
        """Pass the instructions of a compiled function, and then its constants."""
        self.item()
        for _ in range(self.integer()):
            if (kind := self.integer()) == Type.BYTE_CODE:
                self.skip_byte_code()
            else:
                self.skip_constant(kind)

    def skip_constant(self, kind: int) -> None:
        """Among constants, calls have a format of their own, in which they share parts."""
        while kind in (Type.REPEATED, Type.CALL, Type.PAIRS, *_WITH_ATTRIBUTES):
            if kind == Type.REPEATED:
                _, kind = self.integer(), self.integer()
            self.items(2 if kind in _WITH_ATTRIBUTES else 1)
            self.skip_constant(self.integer())
            kind = self.integer()
        if kind == Type.REPEAT:
            self.integer()
        else:
            self.item()


def _expanded(about: RObject, state: RObject, attributes: dict[str, RObject]) -> RObject:
    """Return the vector that R stores in another form ("ALTREP"), as it does 1:n or a sorted vector."""
    name, package, kind = (item.value for _, item in about.value)

    def expand() -> Any:
        if name in ("compact_intseq", "compact_realseq"):
            length, first, step = state.value
            if length > MOST_VALUES:
                raise ValueError(f"a column has {length:,.0f} rows")
            return first + step * np.arange(int(length))
        if name == "deferred_string":
            return [f"{number:.15g}" if number == number else "" for number in _first(state).cells()]
        if name.startswith("wrap_") or state.type == kind[0]:
            return (_first(state) if name.startswith("wrap_") else state).value
        raise ValueError(f"a column is stored in a form that only the package {package} can read")

    return RObject(Type(kind[0]), None, attributes, expand)


def _first(state: RObject) -> RObject:
    first: RObject = state.value[0][1] if state.type is Type.PAIRS else state.value[0]
    return first
