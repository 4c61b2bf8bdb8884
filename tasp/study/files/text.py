"""Opening a user's file, and finding the encoding of its text."""

import codecs
import re
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any

from tasp.errors import InputError, suggestion
from tasp.study.limits import MOST_TEXT_BYTES, refuse_above
from tasp.study.notes import Kind, Note

# UTF-32 comes first, since its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = ("cp1252", "mac_roman", "cp850", "cp1250")
_OTHERS = ("cp1251", "cp1253", "cp1255", "cp1256", "koi8_r", "cp932", "euc_jp", "gb18030", "big5", "cp949")
_PACKINGS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma", b"\x28\xb5\x2f\xfd": "zstd"}
SAVE_RDS = 'In R, load it and save the data frame alone, like saveRDS(d, "data.rds").'
_CHUNK = 1 << 20


@contextmanager
def reading(path: Path, limit: int) -> Iterator[None]:
    """Check that `path` is a file of a size that can be read, and word what goes wrong in the block."""
    try:
        if "\0" in str(path) or not path.exists():
            raise InputError(f"There is no file {str(path)!r}. {_nearest_file(path)}")
        if not path.is_file():
            kind = "a folder" if path.is_dir() else "not a plain file"
            raise InputError(f"{path} is {kind}. Give the name of a file.")
        refuse_above(limit, path.stat().st_size, "bytes", str(path), "Save only the part that you need.")
        yield
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
    except MemoryError:
        raise InputError(f"{path} does not fit in memory. Save only the part that you need.") from None


def _nearest_file(path: Path) -> str:
    beside = [other.name for other in path.parent.glob("[!.]*")] if path.parent.is_dir() else []
    nearest = suggestion(path.name, beside)
    return nearest if nearest.startswith("Did") else "Check its name and its folder."


def read_bytes(path: Path, limit: int, *, any_packing: bool = False) -> bytes:
    """Return the content of a file, unpacked if it is gzipped or, with `any_packing`, packed as R can."""
    with reading(path, limit):
        with path.open("rb") as file:
            start = file.read(6)
        module = next((name for sign, name in _PACKINGS.items() if start.startswith(sign)), None)
        if module is None or not (any_packing or module == "gzip"):
            return path.read_bytes()
        try:
            with _unpacking(path, module) as archive:
                size = 0
                while size <= limit and (chunk := archive.read(_CHUNK)):
                    size += len(chunk)
            refuse_above(limit, size, "bytes or more", f"{path}, unpacked,", "Save only a part of it.")
            with _unpacking(path, module) as archive:
                return bytes(archive.read())
        except (EOFError, zlib.error) as error:
            raise InputError(f"Cannot unpack {path}: {error}. Copy the file again.") from None


def _unpacking(path: Path, module: str) -> Any:
    if module != "zstd":
        return import_module(module).open(path)
    try:
        from pyarrow import input_stream
    except ImportError:
        raise InputError(
            f"{path} is packed with zstd, which needs pyarrow: pip install pyarrow. Or else: {SAVE_RDS}"
        ) from None
    return input_stream(str(path), compression="zstd")


def read_text(path: Path, notes: list[str]) -> str:
    """Return the text of a study, graph or knowledge file."""
    content = read_bytes(path, MOST_TEXT_BYTES)
    return plain_text(content.decode(encoding_of(content, str(path), notes)))


def plain_text(text: str) -> str:
    """Return `text` with plain line ends and composed accents."""
    text = unicodedata.normalize("NFC", text)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def encoding_of(content: bytes, place: str, notes: list[str], declared: str | None = None) -> str:
    """Return an encoding in which all of `content` is text. A guess is told in `notes`."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding := marked or declared or _wide(content[:4096]):
        try:
            if (at := _first_fault(content, encoding)) is None:
                return encoding
        except LookupError:
            raise InputError(
                f"{place}: there is no encoding {encoding!r}. Try 'utf-8' or 'cp1252'."
            ) from None
        line = content.count(b"\n", 0, at) + 1
        raise InputError(f"{place}, line {line}, is not {encoding} text. Save the file again as UTF-8.")
    if binary := re.search(rb"[\x00-\x08]", content[:_CHUNK]):
        line = content.count(b"\n", 0, binary.start()) + 1
        raise InputError(
            f"{place} is not text: line {line} holds a control character. If it is an Excel, Parquet, "
            "R, Stata, SPSS or SAS file, unpack it and give it the ending of its format; "
            "if not, save it as CSV."
        )
    if content.isascii() or (at := _first_fault(content, "utf-8")) is None:
        return "utf-8"
    near = content[max(0, at - _CHUNK) : at + _CHUNK].decode(errors="replace")
    if len(re.findall("[^\x00-\x7f\ufffd]", near)) > 2 * near.count("\ufffd"):
        line = content.count(b"\n", 0, at) + 1
        raise InputError(f"{place} is UTF-8, but line {line} has a byte of another encoding. Type it again.")
    encoding, example = _code_page(content)
    fact = f"{place} is not in UTF-8. It was read as {encoding}, which gives {example!r}."
    notes.append(
        Note(Kind.ENCODING, fact, "If that looks wrong, save it as UTF-8 or set `encoding`.", about=place)
    )
    return encoding


def _first_fault(content: bytes, encoding: str) -> int | None:
    """Return about where `content` stops being text in `encoding`, without holding all of that text."""
    "".encode(encoding)  # a LookupError also for codecs that give no text, such as hex
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(content), _CHUNK):
        try:
            decoder.decode(content[start : start + _CHUNK], final=start + _CHUNK >= len(content))
        except UnicodeError as error:
            return start + getattr(error, "start", 0)
    return None


def _wide(start: bytes) -> str | None:
    """Recognise UTF-16 without a mark by the zero in every other byte."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(content: bytes) -> tuple[str, str]:
    """Guess a legacy encoding from the words that are not ASCII, and return it with one of them."""
    start = max(0, next(re.finditer(rb"[\x80-\xff]", content)).start() - 40)
    pieces = re.split(rb"[,;\t\r\n\"]", content[start : start + _CHUNK])
    words = list(dict.fromkeys(piece for piece in pieces if not piece.isascii()))[:200]
    sample = b" ".join(words)
    runs = re.findall(rb"[\x80-\xff]+", sample)
    fitting = [name for name in _WESTERN if _first_fault(content, name) is None]
    encoding = min(fitting, key=lambda name: _oddness(sample.decode(name)))
    # Latin scripts have their accents one or two at a time; other scripts have whole words of such bytes.
    if (count := sum(map(len, runs))) > 2 * len(runs) or 2 * count > len(sample) > 7:
        from charset_normalizer import from_bytes

        guesses = (match.encoding for match in from_bytes(sample, cp_isolation=list(_OTHERS)))
        encoding = next((name for name in guesses if _first_fault(content, name) is None), encoding)
    return encoding, words[0].decode(encoding, "replace").strip()[:40]


def _oddness(text: str) -> int:
    """Count the characters that a Western word would hardly hold."""
    odd = sum(not (c.isascii() or c.isalpha() or c in "°²³±€£\xa0\u2013\u2019\u201c\u201d") for c in text)
    odd += len(re.findall("[ŠšŽžŸƒ\u02c6]", text))
    return odd + sum(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(text))
