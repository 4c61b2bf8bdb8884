"""The design of a sample: its weights and clusters, and undeclared columns that look like them."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tasp.study.errors import NeedsOption
from tasp.study.limits import FEWEST_CLUSTERS
from tasp.study.names import listed, words_of
from tasp.study.notes import Kind, Note
from tasp.study.prepare.columns import Column
from tasp.study.prepare.measurements import Measurements

_FEW_CLUSTERS = 20
_WEIGHT = re.compile(
    r"(.* )?((survey|svy|sampl(e|ing)|samp|smp|design|analysis|analytic|prob(ability)?|post ?strat\w*|raked"
    r"|calibrat\w+|expansion|panel|longitudinal|cross ?sectional|ip[tc]?w?|replicate|hh|household) ?"
    r"(weights?|wgt|wght|wt)|(weight|wgt|wt) (survey|svy|sampl\w+|design))( .*)?"
    r"|wt ?(mec|int|saf|dr\w*|s[abc]|ssmec|fa)( ?\d* ?(yr|prp))?|[pd]weight|anweight|pspwght"
    r"|(per|llcp|asec|fnl|final)wg?t|wtssall|rep ?wg?t ?\d+|ip[tc]?w"
)
_STRATUM = re.compile(r"(.* )?(strat(um|a)|sdmvstra|ststr|[vp]strat|varstr)( .*)?")
_CLUSTER = re.compile(r"(.* )?((sdmv|v|p|var)?psu|primary sampling unit)( .*)?|cluster( (id|no|nr|number))?")
_OTHER = re.compile(r"fpc( .*)?")


def weighted_rows(table: Measurements, notes: list[str]) -> Measurements:
    """Leave out the rows that have no weight or a weight of 0, which stand for nobody."""
    if table.weights is None:
        return table
    name, weights = table.weights.name, table.weights.values.reshape(table.imputations, -1)
    if np.any(weights < 0):
        raise NeedsOption(
            f"{table.place}: the weights in {name!r} include {np.nanmin(weights):g}. "
            "A sampling weight cannot be negative; if this is a code, declare it in `missing`."
        )
    if not np.allclose(weights, weights[0], equal_nan=True):
        raise NeedsOption(f"{table.place}: the weights in {name!r} differ between imputations. Use one set.")
    if (kept := weights[0] > 0).all():
        return table
    fact = f"{table.place}: {np.sum(~kept):,} rows had no weight above 0 in {name!r} and were left out."
    notes.append(Note(Kind.ROWS_LEFT_OUT, fact, about=table.place))
    return table.taking(kept)


def clusters_of(table: Measurements, notes: list[str]) -> NDArray[np.int64] | None:
    """Number the clusters: the rows that agree in all the columns that `cluster` names."""
    if not table.cluster:
        return None
    clusters = np.zeros(table.rows, np.int64)
    for column in table.cluster:
        if absent := int(np.isnan(values := column.values[: table.rows]).sum()):
            raise NeedsOption(
                f"{table.place}: {column.name!r} names the clusters, but is missing in {absent:,} rows. "
                "Give each of these rows a cluster, if need be its own."
            )
        own = np.unique(values, return_inverse=True)[1]
        clusters = np.unique(clusters * table.rows + own, return_inverse=True)[1]
    names, count = listed(column.name for column in table.cluster), int(clusters.max()) + 1
    if count < FEWEST_CLUSTERS:
        raise NeedsOption(
            f"{table.place} has only {count} cluster{'s' * (count > 1)} by {names}, and a variance needs "
            f"at least {FEWEST_CLUSTERS}. If each stratum numbers its own, name both, like "
            'cluster = ["stratum", "psu"]. A few sites are better a variable, or a dataset each.'
        )
    if count < _FEW_CLUSTERS:
        fact = f"{table.name!r} has only {count} clusters, so its tests will miss many effects."
        notes.append(Note(Kind.FEW_CLUSTERS, fact, about=repr(table.name)))
    return clusters


def _is_bare_weight(column: Column, in_survey: bool) -> bool:
    """Tell a sampling weight that is only called "weight" from a body's: by its mean of 1, or by its size."""
    if column.name.lower() not in ("weight", "weights", "wt", "wgt") or len(column.distinct) < 3:
        return False
    mean = float(np.nanmean(column.values))
    return abs(mean - 1) < 0.001 or (in_survey and not 2.5 < mean < 300)


def of_design(table: Measurements) -> Iterator[Note]:
    """Warn of variables whose names are those of a survey's weights, strata or sampling units."""
    weights, strata, units, others = (
        [column for column in table.columns if pattern.fullmatch(words_of(column.name))]
        for pattern in (_WEIGHT, _STRATUM, _CLUSTER, _OTHER)
    )
    weights += [column for column in table.columns if _is_bare_weight(column, bool(strata or units))]
    weights = [column for column in weights if column.texts is None and column.distinct[0] >= 0]
    # A few clusters that are called so are rather the result of a cluster analysis.
    units = [
        c for c in units if "cluster" not in c.name.lower() or strata or len(c.distinct) >= _FEW_CLUSTERS
    ]
    if not (names := list(dict.fromkeys(column.name for column in (*weights, *strata, *units, *others)))):
        return
    options: dict[str, Any] = {"exclude": names}
    if weights and table.weights is None:
        options["weights"] = weights[0].name
    nested = [*strata[:1], *units[:1]]
    if units and not table.cluster and not any(np.isnan(column.values).any() for column in nested):
        cells = sum(column.values * np.pi**at for at, column in enumerate(nested))
        if len(np.unique(cells)) >= FEWEST_CLUSTERS:
            options["cluster"] = [column.name for column in nested] if strata else units[0].name
    one, declared = len(names) == 1, table.weights is not None or table.cluster
    yield Note(
        Kind.DESIGN,
        f"In {table.name!r}, {listed(names)} look{'s' * one} like {'a column' if one else 'columns'} of "
        f"a survey design, but {'is solved as a variable' if one else 'are solved as variables'}"
        + ("." if declared else ", and the tests ignore the design."),
        "If so, `exclude` such columns, and declare the design with `weights` and `cluster`.",
        about=listed(names),
        dataset=table.name,
        **options,
    )
