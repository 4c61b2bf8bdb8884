"""Tables that pdflatex and Word accept, whatever their labels."""

import io
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest

from tasp.output import tex
from tasp.output.tables import Table
from tasp.output.typeset import latex, word

needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="pdflatex is not installed"
)


def tables(*labels):
    return [Table(title="CO₂ & 5%", header=("Name",), rows=[(label,) for label in labels], notes=())]


def printed(folder, *labels):
    (folder / "table.tex").write_bytes(latex(tables(*labels)))
    preamble = r"\documentclass{article}\usepackage{array,booktabs,longtable}"
    (folder / "all.tex").write_text(preamble + r"\begin{document}\input{table}\end{document}")
    run = subprocess.run(["pdflatex", "-halt-on-error", "all"], cwd=folder, capture_output=True)
    assert run.returncode == 0, run.stdout[-700:]
    assert b"Missing character" not in (folder / "all.log").read_bytes()
    return subprocess.run(["pdftotext", "all.pdf", "-"], cwd=folder, capture_output=True).stdout.decode()


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("μg/m³", r"$\mu$g/m\textsuperscript{3}"),
        ("TNF-\u03b1", r"TNF-$\alpha$"),
        ("PM₁₀", r"PM\textsubscript{10}"),
        ("s⁻¹", r"s\textsuperscript{$-$1}"),
        ("Gro\u0308ße", "Größe"),
        ("Việt", r"Vi\d{\^{e}}t"),
        ("ά", r"$\acute{\alpha}$"),
        ("a---b", "a-{}-{}-b"),
    ],
)
def test_a_label_is_spelt_out(label, expected):
    assert tex.text(label) == expected


@needs_latex
def test_pdflatex_shows_each_letter_or_its_code(tmp_path, caplog):
    text = printed(tmp_path, "TNF-\u03b1", "IL-1β ≥ 5", "年 Ж")
    assert all(part in text for part in ("TNF-\u03b1", "β", "≥", "[U+5E74]", "[U+0416]"))
    assert "年 Ж" in caplog.text and "xelatex" in caplog.text


@needs_latex
def test_pdflatex_stops_at_no_character(tmp_path):
    codes = [*range(0x20, 0x700), *range(0x1D00, 0x2800), *range(0x3380, 0x33E0), 0xFB01, 0xFF05, 0x1F600]
    assert printed(tmp_path, *(" ".join(map(chr, codes[at : at + 20])) for at in range(0, len(codes), 20)))


def test_word_gets_all_the_margins_that_its_schema_requires():
    with zipfile.ZipFile(io.BytesIO(word(tables("μg/m³ \x0b\uffff")))) as archive:
        margins = ElementTree.fromstring(archive.read("word/document.xml")).find(".//{*}pgMar")
    sides = {"top", "right", "bottom", "left", "header", "footer", "gutter"}
    assert {name.partition("}")[2] for name in margins.attrib} == sides
