"""Tables as Markdown, LaTeX, Word or CSV. Whatever a cell holds stays text.

Word's XML is written here, since python-docx has no public way to rule a table or to repeat its header.
"""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Sequence
from xml.sax.saxutils import escape

from tasp.output import tex
from tasp.output.formats import looks_like_formula
from tasp.output.picture.lettering import printable
from tasp.output.tables import Table

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_PACKAGING = {
    "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Override PartName="/word/document.xml" '
    'ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"/></Types>',
    "_rels/.rels": f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships"><Relationship Id="rId1" '
    f'Type="{_SCHEMAS}/officeDocument/2006/relationships/officeDocument" Target="word/document.xml"/>'
    "</Relationships>",
}
_LINE = 90
"""About how many characters of small print go across a page."""
_TEXT_WIDTH = 9640
"""Of an A4 page with margins of 2 cm, in twentieths of a point."""


def _shares(table: Table) -> list[float]:
    """Return each column's share of the width: room for its longest word, and some for its longest cell."""
    least, wanted = [], []
    for head, *cells in zip(table.header, *table.rows, strict=True):
        words = (word for cell in {head, *cells} for word in re.split("[ _]", cell))
        least.append(2 + min(max(map(len, words)), 20))
        wanted.append(max(0, min(max(map(len, cells), default=0), 60) + 2 - least[-1]))
    spare = min(1, max(0.15, (_LINE - sum(least)) / (sum(wanted) or 1)))
    needs = [need + spare * more for need, more in zip(least, wanted, strict=True)]
    return [need / sum(needs) for need in needs]


def markdown(tables: Sequence[Table]) -> bytes:
    def text(words: str) -> str:
        return re.sub(r"[\\`*\[\]<>|&$~^@]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(words))

    parts = []
    for number, table in enumerate(tables, 1):
        cells = [list(map(text, row)) for row in (table.header, *table.rows)]
        widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = "".join(f"| {' | '.join(map(str.ljust, row, widths))} |\n" for row in cells)
        notes = "".join(f"\n{text(paragraph)}\n" for paragraph in table.paragraphs)
        parts.append(f"**Table S{number}. {table.title}.**\n\n{lines}{notes}")
    return "\n".join(parts).encode()


def latex(tables: Sequence[Table]) -> bytes:
    lines = []
    for table in tables:
        columns = "".join(
            rf">{{\raggedright\arraybackslash}}p{{\dimexpr {share:.3f}\linewidth-2\tabcolsep}}"
            for share in _shares(table)
        )
        header, *rows = (" & ".join(map(tex.text, row)) + r" \\" for row in (table.header, *table.rows))
        size = r"\scriptsize" if len(table.header) > 5 else r"\footnotesize"
        lines += [
            "",
            rf"\begingroup{size}\setlength{{\tabcolsep}}{{2pt}}",
            rf"\begin{{longtable}}{{{columns}}}",
            rf"\caption{{{tex.text(table.title)}.}} \\",
            rf"\toprule {header} \midrule \endfirsthead",
            rf"\toprule {header} \midrule \endhead",
            r"\bottomrule \endfoot",
            *rows,
            r"\end{longtable}",
            *(rf"\noindent {tex.text(paragraph)}\par\smallskip" for paragraph in table.paragraphs),
            r"\endgroup\bigskip",
        ]
    usage = r"% For \input. The preamble needs \usepackage{array,booktabs,longtable}."
    return "\n".join([usage, *tex.definitions("".join(lines)), *lines, ""]).encode()


def word(tables: Sequence[Table]) -> bytes:
    def paragraph(text: str, *, bold: bool = False, points: int = 9, style: str = "") -> str:
        font = f'<w:rFonts w:ascii="Arial" w:hAnsi="Arial"/>{"<w:b/>" * bold}<w:sz w:val="{2 * points}"/>'
        words = f'<w:t xml:space="preserve">{escape(printable(text))}</w:t>'
        return f"<w:p><w:pPr>{style}</w:pPr><w:r><w:rPr>{font}</w:rPr>{words}</w:r></w:p>"

    def rule(side: str) -> str:
        return f'<w:{side} w:val="single" w:sz="6"/>'

    def row(cells: Sequence[str], widths: Sequence[int], *, head: bool = False) -> str:
        border = f"<w:tcBorders>{rule('bottom')}</w:tcBorders>" * head
        boxes = (
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{border}</w:tcPr>'
            f"{paragraph(cell, bold=head, points=8)}</w:tc>"
            for cell, width in zip(cells, widths, strict=True)
        )
        return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * head}</w:trPr>{''.join(boxes)}</w:tr>"

    body = []
    for number, table in enumerate(tables, 1):
        widths = [round(share * _TEXT_WIDTH) for share in _shares(table)]
        heading = '<w:keepNext/><w:spacing w:before="360" w:after="120"/>'
        body += [
            paragraph(f"Table S{number}. {table.title}.", bold=True, points=10, style=heading),
            f'<w:tbl><w:tblPr><w:tblW w:w="{_TEXT_WIDTH}" w:type="dxa"/>',
            f"<w:tblBorders>{rule('top')}{rule('bottom')}</w:tblBorders></w:tblPr><w:tblGrid>",
            *(f'<w:gridCol w:w="{width}"/>' for width in widths),
            "</w:tblGrid>",
            row(table.header, widths, head=True),
            *(row(cells, widths) for cells in table.rows),
            "</w:tbl>",
            *(paragraph(text, points=8, style='<w:spacing w:before="120"/>') for text in table.paragraphs),
        ]
    margins = " ".join(f'w:{side}="1133"' for side in ("top", "right", "bottom", "left"))
    margins += ' w:header="567" w:footer="567" w:gutter="0"'
    page = f'<w:sectPr><w:pgSz w:w="11906" w:h="16838"/><w:pgMar {margins}/></w:sectPr>'
    document = f'<w:document xmlns:w="{_SCHEMAS}/wordprocessingml/2006/main"><w:body>{"".join(body)}{page}'
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in (
            _PACKAGING | {"word/document.xml": f"{document}</w:body></w:document>"}
        ).items():
            archive.writestr(zipfile.ZipInfo(name), _XML + content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def spreadsheet(tables: Sequence[Table]) -> bytes:
    """Write one table, with no title or notes. The byte order mark makes Excel read its arrows."""
    (table,) = tables
    text = io.StringIO()
    rows = (table.header, *table.rows)
    csv.writer(text).writerows(["'" * looks_like_formula(cell) + cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


WRITERS: dict[str, Callable[[Sequence[Table]], bytes]] = {
    "md": markdown,
    "tex": latex,
    "docx": word,
    "csv": spreadsheet,
}
