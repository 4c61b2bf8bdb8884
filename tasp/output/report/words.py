"""Sentences about variables, with their labels in place of their names."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from tasp.analysis.claims import Claim
from tasp.analysis.explain.result import Reason
from tasp.analysis.explain.wording import sentences
from tasp.answer.contradictions import Contradiction
from tasp.answer.links import Linked
from tasp.findings.finding import Finding
from tasp.output.methods import label, labelled
from tasp.study.study import Study

X, Y = "__X__", "__Y__"
"""These stand for the two variables of a sentence that many pairs share."""
_KINDS = {"either": "findings", "apart": "repair"}


class Line(NamedTuple):
    kind: str
    statement: str
    source: str
    about: tuple[str, ...]

    def __str__(self) -> str:
        return self.statement + self.source


class Words(NamedTuple):
    study: Study

    def name(self, variable: str) -> str:
        return label(self.study, variable)

    def names(self, variables: Iterable[str]) -> tuple[str, ...]:
        return tuple(map(self.name, variables))

    def filled(self, text: str, x: str, y: str) -> str:
        return re.sub(f"{X}|{Y}", lambda found: self.name(x if found[0] == X else y), text)

    def claim(self, claim: Claim) -> str:
        return self.filled(str(replace(claim, x=X, y=Y)), claim.x, claim.y)

    def link(self, link: Linked) -> str:
        return str(replace(link, fixed=self.names(link.fixed)))

    def contradiction(self, one: Contradiction) -> str:
        (x, y), said = self.names(one[:2]), labelled(self.study, one.assumption, one[:2])
        return str(one._replace(x=x, y=y, assumption=said, given=self.names(one.given)))

    def finding(self, finding: Finding) -> Line:
        """A p-value gets the digits that tell it from the level of the tests."""
        (x, y), p, alpha = self.names((finding.x, finding.y)), finding.p, self.study.alpha
        contrast = labelled(self.study, finding.contrast, (finding.x, finding.y))
        text = str(replace(finding, x=x, y=y, given=self.names(finding.given), contrast=contrast))
        at = max(text.rfind(f"({how}{', '.join(finding.datasets)}") for how in ("", "randomised in "))
        statement, source = (text, "") if at < 0 else (text[:at], text[at:])
        if finding.interval:
            size = f"{finding.measure} = {finding.estimate:.3f}"
            source = source.replace(size, "{}, 95% CI {:.3f} to {:.3f}".format(size, *finding.interval), 1)
        if p and p != alpha:
            digits = next(n for n in range(2, 18) if (float(f"{p:.{n}g}") - alpha) * (p - alpha) > 0)
            source = source.replace(f"p = {p:.2g}", f"p = {p:.{digits}g}")
        return Line("finding", statement, source, (finding.x, finding.y))

    def reasons(self, reasons: Sequence[Reason]) -> list[Line]:
        """Return a line for each reason, but just one for all that a variable comes before."""
        groups = groupby(reasons, key=lambda reason: reason.x if reason.kind == "tiers" else reason)
        return [self._reason(list(group)) for _, group in groups]

    def _reason(self, joined: list[Reason]) -> Line:
        first = joined[0]
        if first.kind == "finding":
            return self.finding(first.findings[0])
        about = tuple(name for reason in joined for name in (reason.x, reason.y) if name is not None)
        (rest,), text = sentences(joined, self.study.tiers), ""
        for finding in first.findings:
            before, quoted, rest = rest.partition(str(finding))
            text += labelled(self.study, before, about) + str(self.finding(finding)) * bool(quoted)
        return Line(_KINDS.get(first.kind, first.kind), text + labelled(self.study, rest, about), "", about)
