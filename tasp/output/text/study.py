"""What was read: the part of an answer that lets the user catch a wrong input."""

from collections import Counter
from collections.abc import Sequence

from tasp.answer.contradictions import CONSEQUENCE, HEADLINE, Contradiction
from tasp.budget import Status
from tasp.evidence.source import Source
from tasp.evidence.sources import measuring, sources_of
from tasp.numerals import counted
from tasp.output.methods import listed
from tasp.output.text.page import Page
from tasp.study.study import Study, name_of

_MOST_NAMES = 12
_MOST_PAIRS = 8
_MOST_CONTRADICTIONS = 4
_NO_TIERS = "No tiers: any variable may cause any other."


def show_contradictions(page: Page, contradictions: Sequence[Contradiction]) -> None:
    if contradictions:
        page.text(HEADLINE, style="bold red", indent=0)
        page.items(map(str, contradictions), most=_MOST_CONTRADICTIONS)
        page.text(CONSEQUENCE)


def show_study(page: Page, study: Study) -> None:
    """Describe data in a few lines, and other evidence in full."""
    if page.described:
        return
    if not (tables := _tables(study)):
        describe_study(page, study)
        return
    page.heading(_read(study))
    page.flow((f"{source.name} ({source.extent})" for source in sources_of(study)), most=_MOST_PAIRS)
    types = Counter({name: c.type for source in tables for name, c in source.columns.items()}.values())
    facts = [f"{count:,} {kind}" for kind, count in sorted(types.items(), key=lambda one: (-one[1], one[0]))]
    facts += [f"up to {share} missing" for _, share in _missing(tables)[:1] if share != "<1%"]
    if apart := study.never_together():
        facts.append(f"{counted(len(apart), 'pair')} never measured together")
    page.flow(facts)
    if study.test != "auto" or study.max_given is not None:
        page.text(method_of(study), hang=2)
    tiers = [listed(group, most=_MOST_PAIRS) for group in study.tiers.groups if group]
    page.text(f"Assumed order: {' < '.join(tiers)}" if tiers else _NO_TIERS, hang=2)
    if tiers and (free := [name for name in study.variables if name not in study.tiers.rank]):
        page.flow(free, label="In no tier:", most=_MOST_PAIRS)
    if study.beliefs:
        page.flow(map(str, study.beliefs), label="Assumed:", most=4)


def describe_study(page: Page, study: Study) -> None:
    page.described = True
    page.heading(_read(study))
    page.table((d.name, counted(len(d.variables), "variable"), d.description) for d in sources_of(study))
    tables = _tables(study)
    if tables:
        page.gap()
        _show_columns(page, tables)
    if line := method_of(study):
        page.text(line, hang=2)
    page.gap()
    _show_tiers(page, study)
    if study.beliefs:
        page.flow(map(str, study.beliefs), label="Knowledge:", most=_MOST_PAIRS)
    if apart := study.never_together():
        label = f"Never measured together ({counted(len(apart), 'pair')}):"
        page.flow((f"{x} & {y}" for x, y in apart), label=label, most=_MOST_PAIRS)


def _read(study: Study) -> str:
    return f"Read {counted(len(study.variables), 'variable')} in {counted(len(study.datasets), 'dataset')}"


def method_of(study: Study) -> str:
    """Return a sentence on the test and its level, or nothing if the answer depends on neither."""
    if measuring(study):
        cap = "" if study.max_given is None else f", given at most {counted(study.max_given, 'variable')}"
        return f"Test: {name_of(study.test)}, at alpha {study.alpha:g}{cap}"
    statements = (s for source in sources_of(study) for s in source.statements)
    return f"The p-values are judged at alpha {study.alpha:g}" * any(s.p is not None for s in statements)


def show_inconsistent(page: Page) -> None:
    page.status(
        Status.INCONSISTENT,
        "no graph fits. The tiers, the knowledge and the evidence that may not be given up "
        "contradict each other.",
    )
    page.next_steps([("See which of them conflict", page.command("explain"))])


def _tables(study: Study) -> list[Source]:
    """Unlike `measuring`, this has the whole of a trial."""
    return [source for source in sources_of(study) if source.measures]


def _show_columns(page: Page, sources: list[Source]) -> None:
    by_type: dict[str, list[str]] = {}
    for name, column in sorted({name: c for source in sources for name, c in source.columns.items()}.items()):
        levels = f" ({len(column.levels)} levels)" * column.has_many_levels
        by_type.setdefault(column.type, []).append(name + levels)
    for kind, names in sorted(by_type.items(), key=lambda item: -len(item[1])):
        page.flow(names, label=f"{kind.capitalize()}:")
    shares = [f"{name} {share}" for name, share in _missing(sources)]
    page.flow(shares or ["none"], label="Missing values:", most=_MOST_NAMES)


def _missing(sources: list[Source]) -> list[tuple[str, str]]:
    """Return the variables with missing values and their shares, the largest first."""
    rows: Counter[str] = Counter()
    missing: Counter[str] = Counter()
    for source in sources:
        for name, column in source.columns.items():
            rows[name] += source.rows
            missing[name] += round(column.missing * source.rows)
    shares = sorted((-missing[name] / rows[name], name) for name in rows if missing[name])
    return [(name, "<1%" if -share < 0.01 else f"{-share:.0%}") for share, name in shares]


def _show_tiers(page: Page, study: Study) -> None:
    groups = [
        (name, group) for name, group in zip(study.tiers.names, study.tiers.groups, strict=True) if group
    ]
    if not groups:
        page.text(_NO_TIERS)
        return
    page.text("Tiers, earliest first:")
    for name, group in groups:
        page.flow(group, label=f"{name}:", indent=4)
    if free := [name for name in study.variables if name not in study.tiers.rank]:
        page.flow(free, label="in no tier:", indent=4)
