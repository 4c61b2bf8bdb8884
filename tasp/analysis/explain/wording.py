"""Premises in the user's names."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from tasp.analysis.explain.premises import AnyPremise, Either
from tasp.analysis.explain.result import Reason
from tasp.findings.finding import Finding, Relation
from tasp.study.study import Study
from tasp.study.tiers import Tiers

_KINDS = ("finding", "either", "apart", "tiers", "knowledge")


def reasons_of(
    premises: Iterable[AnyPremise], study: Study, findings: Sequence[Finding]
) -> tuple[Reason, ...]:
    """Put premises into sentences: findings first, then tiers and knowledge."""
    reasons = (reason_of(premise, study, findings) for premise in premises)
    return tuple(sorted(reasons, key=lambda reason: (_KINDS.index(reason.kind), reason.text)))


def sentences(reasons: Iterable[Reason], tiers: Tiers) -> list[str]:
    """Return the text of each reason, but just one sentence for all that a variable comes before."""
    texts, after = [], defaultdict(list)
    for reason in reasons:
        if reason.kind == "tiers":
            after[str(reason.x)].append(reason)
        else:
            texts.append(reason.text)
    for name, orders in after.items():
        if len(orders) == 1:
            texts.append(orders[0].text)
            continue
        later, parts = {reason.y for reason in orders}, []
        for tier, group in zip(tiers.names, tiers.groups, strict=True):
            if some := [other for other in group if other in later]:
                parts.append(
                    f"all of {tier}" if len(some) == len(group) > 2 else f"{', '.join(some)} ({tier})"
                )
        own = tiers.names[tiers.rank[name]]
        texts.append(f"{name} ({own}) comes before {'; '.join(parts)}, so these cannot cause it")
    return texts


def reason_of(premise: AnyPremise, study: Study, findings: Sequence[Finding]) -> Reason:
    if isinstance(premise, Either):
        some = tuple(findings[at] for at in premise.facts)
        text = "Solutions differ in which of these they give up, but each keeps at least one: "
        return Reason("either", text + "; or ".join(map(str, some)), findings=some)
    if premise.kind == "fact":
        finding = findings[premise.a]
        return Reason("finding", str(finding), finding.x, finding.y, (finding,))
    if premise.kind == "belief":
        belief = study.beliefs[premise.a]
        return Reason("knowledge", f"By your knowledge, {belief}", belief.x, belief.y, belief=belief)
    x, y = study.variables[premise.a], study.variables[premise.b]
    if premise.kind == "order":
        early, late = (study.tiers.names[study.tiers.rank[name]] for name in (y, x))
        return Reason("tiers", f"{y} ({early}) comes before {x} ({late}), so {x} cannot cause it", y, x)
    some = tuple(f for f in findings if (f.relation, f.x, f.y) == (Relation.SEPARATED, x, y))
    text = f"The default repair keeps {x} and {y} non-adjacent, since a test separated them: {some[0]}"
    return Reason("apart", text, x, y, some)
