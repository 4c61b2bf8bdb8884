"""The findings that speak against some reasons, and lost to them."""

from collections.abc import Sequence

from tasp.analysis.explain.premises import AnyPremise, parts_of
from tasp.analysis.explain.proofs import Proofs
from tasp.exact.engine import Feature, Trait
from tasp.exact.sat.search import Undecided


def is_contrary(proofs: Proofs, at: int, kept: Sequence[AnyPremise], reasons: Sequence[AnyPremise]) -> bool:
    """Tell whether the fact at a position, which no solution keeps, lost to the reasons.

    It did if it contradicts them, or if all that is `kept` contradicts it but would not without the findings
    among them. What is too hard to tell does not count.
    """
    tests = {part for reason in reasons for part in parts_of(reason) if part.kind == "fact"}
    prover, others = proofs.tiered(kept)

    def rules_out(premises: Sequence[AnyPremise]) -> bool:
        return prover.core(premises, Feature(Trait.KEPT, at), proofs.effort) is not None

    try:
        if rules_out([reason for reason in reasons if reason.kind != "order"]):
            return True
        return not rules_out([p for p in others if tests.isdisjoint(parts_of(p))]) and rules_out(others)
    except Undecided:
        return False
