"""What was read: the part of an answer that lets the user catch a wrong input."""

from collections import Counter

from tasp.budget import Status
from tasp.output.numbers import counted
from tasp.output.text.page import Page
from tasp.study.datasets import ColumnType, Dataset, RowSet, StatementSet
from tasp.study.study import Study, name_of

_MOST_NAMES = 12
_MOST_PAIRS = 8


def show_study(page: Page, study: Study) -> None:
    page.heading(
        f"Read {counted(len(study.variables), 'variable')} in {counted(len(study.datasets), 'dataset')}"
    )
    page.table((d.name, counted(len(d.variables), "variable"), _evidence(d)) for d in study.datasets)
    tables = [dataset for dataset in study.datasets if isinstance(dataset, RowSet)]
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


def method_of(study: Study) -> str:
    """Return a sentence on the test and its level, or nothing if the answer depends on neither."""
    if any(isinstance(dataset, RowSet) for dataset in study.datasets):
        cap = "" if study.max_given is None else f", given at most {counted(study.max_given, 'variable')}"
        return f"Test: {name_of(study.test)}, at alpha {study.alpha:g}{cap}"
    statements = (
        s for dataset in study.datasets if isinstance(dataset, StatementSet) for s in dataset.statements
    )
    return f"The p-values are judged at alpha {study.alpha:g}" * any(s.p is not None for s in statements)


def show_inconsistent(page: Page) -> None:
    page.status(
        Status.INCONSISTENT,
        "no graph fits. The tiers, the knowledge and the evidence that may not be given up "
        "contradict each other.",
    )
    page.next_steps([("See which of them conflict", page.command("explain"))])


def _evidence(dataset: Dataset) -> str:
    if isinstance(dataset, StatementSet):
        return counted(len(dataset.statements), "statement")
    if not isinstance(dataset, RowSet):
        return "a published graph" if dataset.published else "answered by the oracle"
    table = dataset.imputations[0]
    complete = int((table == table).all(axis=1).sum())
    parts = [
        counted(len(table), "row"),
        f"{complete:,} complete" if complete < len(table) else "all complete",
    ]
    if len(dataset.imputations) > 1:
        parts.append(counted(len(dataset.imputations), "imputation"))
    if dataset.weights is not None:
        parts.append("weighted")
    if dataset.clusters is not None:
        parts.append(f"in {counted(int(dataset.clusters.max()) + 1, 'cluster')}")
    if dataset.fixed:
        parts.append(f"one value of {', '.join(dataset.fixed)}")
    return ", ".join(parts)


def _show_columns(page: Page, tables: list[RowSet]) -> None:
    types = {name: table.types[name] for table in tables for name in table.variables}
    levels = {name: found for table in tables for name, found in table.levels.items()}
    for kind in ColumnType:
        names = sorted(name for name in types if types[name] is kind)
        if kind in (ColumnType.CATEGORICAL, ColumnType.ORDINAL):
            names = [f"{name} ({len(levels[name])} levels)" for name in names]
        if names:
            page.flow(names, label=f"{kind.value.capitalize()}:")

    rows: Counter[str] = Counter()
    missing: Counter[str] = Counter()
    for table in tables:
        for name, column in zip(table.variables, table.imputations[0].T, strict=True):
            rows[name] += len(column)
            missing[name] += int((column != column).sum())
    shares = sorted((-missing[name] / rows[name], name) for name in rows if missing[name])
    listed = [f"{name} {'<1%' if -share < 0.01 else f'{-share:.0%}'}" for share, name in shares]
    page.flow(listed or ["none"], label="Missing values:", most=_MOST_NAMES)


def _show_tiers(page: Page, study: Study) -> None:
    groups = [
        (name, group) for name, group in zip(study.tiers.names, study.tiers.groups, strict=True) if group
    ]
    if not groups:
        page.text("No tiers: any variable may cause any other.")
        return
    page.text("Tiers, earliest first:")
    for name, group in groups:
        page.flow(group, label=f"{name}:", indent=4)
    if free := [name for name in study.variables if name not in study.tiers.rank]:
        page.flow(free, label="in no tier:", indent=4)
