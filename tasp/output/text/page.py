"""The layout of a terminal answer. Every string given to a `Page` is shown as text, never as markup."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from tasp.budget import Status
from tasp.exact.settings import Settings
from tasp.shell import shell_line

_WIDEST = 100
_SHORTEST_BLOCK = 6
_STATUS_STYLES = {
    Status.COMPLETE: "bold green",
    Status.PARTIAL: "bold yellow",
    Status.INCONSISTENT: "bold red",
}


def printable(text: str) -> str:
    """Spell out the characters that would move the cursor, change colours or reorder the line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class Terminal(Console):
    """A console that interprets nothing, and leaves a broken pipe to the program."""

    def __init__(self, *, stderr: bool = False) -> None:
        super().__init__(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)

    def on_broken_pipe(self) -> None:
        self.quiet = True
        raise BrokenPipeError


class Page:
    """Writes headings, paragraphs, lists and tables that fit the terminal."""

    def __init__(self, console: Console) -> None:
        self.console = console
        self.width = max(30, min(console.width, _WIDEST))
        self.files: list[str] = ["STUDY"]
        self.flags: dict[str, object] = {}
        """The files and options that define the study and its solutions, for `command`."""
        self.described = False
        """Whether the study was described in full already."""
        self._fresh = True

    def line(self, text: str = "", *, style: str = "", indent: int = 0) -> None:
        """Write one line, without wrapping it."""
        self._write(Text(" " * indent).append(printable(text), style))

    def heading(self, title: str) -> None:
        self.gap()
        self.text(title, style="bold", indent=0)

    def gap(self) -> None:
        if not self._fresh:
            self.line()

    def status(self, status: Status, sentence: str) -> None:
        """Say how the work ended: "Complete: ...", "Partial: ..." or "Inconsistent: ..."."""
        self.gap()
        self._labelled(f"{status.value.capitalize()}:", _STATUS_STYLES[status], sentence)

    def text(self, text: str, *, style: str = "", indent: int = 2, hang: int = 0) -> None:
        """Write a paragraph. Lines after the first are indented by `hang` more."""
        self._wrapped(_words(text), style, indent, hang)

    def flow(
        self, items: Iterable[str], *, label: str = "", indent: int = 2, most: int | None = None
    ) -> None:
        """Write items with commas between them, and break lines only between items."""
        shown = [printable(item) for item in items]
        if most is not None and len(shown) > most + 1:
            shown[most:] = [f"and {len(shown) - most:,} more"]
        pieces = [f"{item}," for item in shown[:-1]] + shown[-1:]
        self._wrapped([*_words(label), *pieces], "", indent, 2 if label else 0)

    def sentences(self, sentences: Iterable[str]) -> None:
        """Write small print, and break lines between sentences unless one is too long."""
        fits = self.width - 2
        pieces = (_words(s) if cell_len(printable(s)) > fits else [printable(s)] for s in sentences)
        self._wrapped([piece for some in pieces for piece in some], "dim", 2, 0)

    def items(self, items: Iterable[str], *, indent: int = 2, most: int | None = None) -> None:
        """Write a bulleted list, cut after `most` entries."""
        listed = list(items)
        shown = listed if most is None or len(listed) <= most + 1 else listed[:most]
        for item in shown:
            self.text(f"- {item}", indent=indent, hang=2)
        if len(shown) < len(listed):
            self.text(f"and {len(listed) - len(shown):,} more", style="dim", indent=indent + 2)

    def table(
        self, rows: Iterable[Sequence[str]], *, header: Sequence[str] = (), align: str = "", indent: int = 2
    ) -> None:
        """Write aligned columns. `align` has `<` or `>` per column. The last wraps if it must."""
        cells = [[printable(cell) for cell in row] for row in (*([header] if header else []), *rows)]
        widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
        sides = align.ljust(len(widths), "<")[: len(widths)]
        before_last = indent + sum(widths[:-1]) + 2 * (len(widths) - 1)
        for number, row in enumerate(cells):
            style = "dim" if header and not number else ""
            padded = [_padded(*column) for column in zip(row, widths, sides, strict=True)]
            whole = "  ".join(padded).rstrip()
            if indent + cell_len(whole) <= self.width or not row[-1]:
                self.line(whole, style=style, indent=indent)
            elif self.width - before_last >= 20:
                start = "  ".join(padded[:-1]) + " "
                self._wrapped([start, *_words(row[-1])], style, indent, before_last - indent)
            else:
                self.text("  ".join(filter(None, row)), style=style, indent=indent, hang=4)

    def columns(
        self, rows: Sequence[Sequence[str]], *, header: Sequence[str] = (), align: str = "", indent: int = 2
    ) -> None:
        """Write a table, and fold a long and narrow one into blocks side by side."""
        widths = [
            max(map(cell_len, map(printable, column)))
            for column in zip(*filter(None, (header, *rows)), strict=True)
        ]
        block = sum(widths) + 2 * len(widths) + 3
        blocks = min((self.width - indent + 5) // block, len(rows) // _SHORTEST_BLOCK)
        if blocks < 2:
            self.table(rows, header=header, align=align, indent=indent)
            return
        height = -(-len(rows) // blocks)
        filled = [*rows, *[[""] * len(widths)] * (height * blocks - len(rows))]
        self.table(
            ([cell for row in filled[start::height] for cell in (*row, " ")][:-1] for start in range(height)),
            header=([*header, " "] * blocks)[:-1] if header else (),
            align=align.ljust(len(widths) + 1, "<") * blocks,
            indent=indent,
        )

    def folded(self, lines: Sequence[str]) -> None:
        """Write lines in two columns if they are many. Those too long for that come first."""
        room = (self.width - 4) // 2 if len(lines) >= 2 * _SHORTEST_BLOCK else 0
        short = [line for line in lines if cell_len(printable(line)) <= room]
        self.table([line] for line in lines if line not in short)
        half = -(-len(short) // 2)
        self.table(zip_longest(short[:half], short[half:], fillvalue=""))

    def command(self, name: str, *arguments: str, exact: bool = True) -> str:
        """Return the shell line that runs another command on the same study. An `exact` one has settings."""
        words = ["tasp", name, *self.files, *arguments]
        for flag, value in self.flags.items():
            overridden = flag in arguments or (flag == "--no-tiers" and "--tiers" in arguments)
            idle = not exact and hasattr(Settings, flag.removeprefix("--").replace("-", "_"))
            if value is not None and value is not False and not (overridden or idle):
                words += [flag] if value is True else [flag, str(value)]
        return shell_line(*words)

    def next_steps(self, steps: Iterable[tuple[str, str]]) -> None:
        """Offer commands, each after what it is for. They are not wrapped, so that they can be copied."""
        self.heading("Next")
        for purpose, command in steps:
            self.text(f"{purpose}:")
            self.line(command, style="cyan", indent=4)

    def message(self, label: str, style: str, message: str) -> None:
        """Write an error or a warning. Its line breaks stay, and it is wrapped only on a terminal."""
        for number, line in enumerate(message.split("\n")):
            lead = f"{label}:" if label and not number else ""
            if self.console.is_terminal and not line.startswith(" "):
                self._labelled(lead, style, line)
            else:
                self._write(Text.assemble((lead, style), " " if lead else "", printable(line)))

    def _labelled(self, label: str, style: str, sentence: str) -> None:
        for number, line in enumerate(self._lines([*_words(label), *_words(sentence)], 0, 2)):
            text = Text(line)
            if not number:
                text.stylize(style, 0, len(label))
            self._write(text)

    def _wrapped(self, pieces: Sequence[str], style: str, indent: int, hang: int) -> None:
        for line in self._lines(pieces, indent, hang):
            self._write(Text(line, style))

    def _lines(self, pieces: Sequence[str], indent: int, hang: int) -> list[str]:
        lines: list[str] = []
        for piece in pieces:
            if lines and cell_len(lines[-1]) + 1 + cell_len(piece) <= self.width:
                lines[-1] += f" {piece}"
            else:
                lines.append(" " * (indent + (hang if lines else 0)) + piece)
        return lines

    def _write(self, text: Text) -> None:
        self._fresh = not text.plain
        self.console.print(text)


def _words(text: str) -> list[str]:
    return [word for word in printable(text).split(" ") if word]


def _padded(cell: str, width: int, side: str) -> str:
    space = " " * (width - cell_len(cell))
    return space + cell if side == ">" else cell + space
