"""Any text as LaTeX that pdflatex sets with no package and no further font."""

# ruff: noqa: RUF001

import logging
import re
import unicodedata
from itertools import groupby

from tasp.output.picture.lettering import printable

_GREEK = "αβγδεζηθικλμνξπρςστυφχψωϑϕϖϱϵΓΔΘΛΞΠΣΥΦΨΩ"
_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma sigma tau "
    "upsilon varphi chi psi omega vartheta phi varpi varrho epsilon Gamma Delta Theta Lambda Xi Pi Sigma "
    "Upsilon Phi Psi Omega"
)
_SIGNS = "→←↔↑↓⇒⇐⇔≤≥≠≈≡∼∞√∑∏∂∫∈∉∩∪∅⊥∘⋅∙∗∆∣∓≪≫○ℓ"
_SIGN_NAMES = (
    "rightarrow leftarrow leftrightarrow uparrow downarrow Rightarrow Leftarrow Leftrightarrow leq geq neq "
    "approx equiv sim infty surd Sigma Pi partial int in notin cap cup emptyset perp circ cdot cdot ast "
    "Delta mid mp ll gg circ ell"
)
_COMMANDS = {
    **{character: "\\" + character for character in "#$%&{}"},
    **{
        character: rf"$\{name}$"
        for character, name in zip(_GREEK + _SIGNS, f"{_GREEK_NAMES} {_SIGN_NAMES}".split(), strict=True)
    },
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    # LaTeX's first encoding of fonts lacks these.
    **{
        character: rf"{{\fontencoding{{T1}}\selectfont {character}}}"
        for character in '"«»‹›„‚ÐðÞþĐđŊŋĄąĘęĮįŲų'
    },
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "_": r"\_\allowbreak{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "*": "{*}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "\u2212": "$-$",
    "\u2032": "$'$",
    "\u2044": "/",
    "\u2215": "/",
    "\u2010": "-",
    "⩽": r"$\leq$",
    "⩾": r"$\geq$",
}
_AS_THEY_ARE = re.compile("[ -~\xa0-\xb1\xb4-\xb8\xba-\xffıŁłŒœ\u2013\u2014\u2018\u2019“”†‡•…‰€™]")
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327\u0331",
        "`'^~=u.\"rHvdccb",
        strict=True,
    )
)
_SHIFTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}
_OTHER = r"\taspletter"
_DEFINITION = (
    r"% A letter that the document's fonts lack is shown by its code, like [U+5E74].",
    r"\providecommand{\taspletter}[2]{\ifdefined\Umathcode"
    r'\iffontchar\font"#1 #2\else{\tiny[U+#1]}\allowbreak\fi',
    r"  \else\ifcsname u8:\detokenize{#2}\endcsname",
    r"    \ifnum\pdfstrcmp{\csname f@encoding\endcsname}{T2A}=0 #2\else{\tiny[U+#1]}\allowbreak\fi",
    r"  \else{\tiny[U+#1]}\allowbreak\fi\fi}",
)


def text(words: str) -> str:
    """Escape what LaTeX would run, and spell out what it cannot read.

    >>> print(text("PM₂.₅ and TNF-\u03b1"))
    PM\\textsubscript{2}.\\textsubscript{5} and TNF-$\\alpha$
    """
    parts = []
    for shift, run in groupby(re.findall("(?s).[\u0300-\u036f]*", printable(words)), _shift):
        letters = "".join(_letter(unicodedata.normalize("NFKC" if shift else "NFC", c)) for c in run)
        parts.append(f"{shift}{{{letters}}}" if shift else letters)
    return re.sub(r"-(?=-)", "-{}", "".join(parts))


def definitions(body: str) -> tuple[str, ...]:
    """Return the lines that must stand before `body`, and warn of letters that pdflatex cannot set."""
    if not (letters := dict.fromkeys(re.findall(re.escape(_OTHER) + r"\{\w+\}\{(.)\}", body))):
        return ()
    logging.getLogger(__name__).warning(
        "pdflatex has no letters such as %s, and shows their codes in the table. Use xelatex or lualatex "
        "with a font that has them, or give those variables other names under [labels].",
        " ".join(list(letters)[:5]),
    )
    return _DEFINITION


def _shift(letter: str) -> str:
    tag = unicodedata.decomposition(letter[0]).partition(" ")[0]
    return _SHIFTS.get(tag, "")


def _letter(letter: str) -> str:
    """Set one character with its accents."""
    if letter in _COMMANDS:
        return _COMMANDS[letter]
    if _AS_THEY_ARE.fullmatch(letter):
        return letter
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base in _GREEK and marks == ["\u0301"]:
        return rf"$\acute{{{_COMMANDS[base].strip('$')}}}$"
    if marks and (base.isascii() or base in _COMMANDS) and all(mark in _ACCENTS for mark in marks):
        command = r"\i" if base == "i" and unicodedata.combining(marks[0]) == 230 else _letter(base)
        for mark in sorted(marks, key=unicodedata.combining, reverse=True):  # those above come first
            command = rf"\{_ACCENTS[mark]}{{{command}}}"
        return command
    if len(letter) > 1:
        return "".join(map(_letter, letter))
    if (plain := unicodedata.normalize("NFKC", letter)) != letter:
        return text(plain)
    return rf"\protect{_OTHER}{{{ord(letter):04X}}}{{{letter}}}"
