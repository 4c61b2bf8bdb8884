"""The design of a sample: its weights and clusters, and undeclared columns that look like them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tasp.study.errors import NeedsOption
from tasp.study.limits import FEWEST_CLUSTERS
from tasp.study.names import listed, matching, words_of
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
    # The ACS, CPS, SIPP, NHIS, MEPS, NSDUH, HCUP, HRS, DHS, PISA, TIMSS, UKHLS, SOEP and Canada's surveys.
    r"|p?wgtp ?\d*|repwtp? ?\d+|(hh|marsup|sdsup|earn|anal|disc|finl|fam|samp)wg?t( ?\d+| ?[a-z])?|wtfinl"
    r"|pw(ss|cmp|or)wgt|wpfinwgt|wtfa [a-z]+|(per|fam|saq)wt\d\d[fp]|r\d+wt(resp|hh)|[hm]?v005|w fs\w+wt\d*"
    r"|(tot|hou|sen)wgt|\w+ (ind|hhd)\w+ [xl]w|\w*[ph]hrf|wts [mps]|wtss(nr|ps|nrps)?"
)
_ANY_WEIGHT = re.compile(r"wg?h?t(?!h)|weight|gewicht|\bpond|\bpeso|\bpoids|\bfex")
_ON_SCALES = re.compile(
    r"birth|body|bmx|baby|infant|f(o?e)tal|placent|gain|loss|change|diff|tumou?r|organ|fat|lean|dry|wet"
    r"|\b(b|bir|brth|lb) ?wg?h?t|\b(kg|lbs?|pounds?|m?g|grams?|oz)\b"
)
_FEWEST_REPLICATES = 15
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


def _has_weight_shape(column: Column, in_survey: bool) -> bool:
    """Tell a sampling weight that has no known name from a measurement, such as a body's weight."""
    if column.texts is not None or len(column.distinct) < 3 or column.distinct[0] < 0:
        return False
    values, words = column.values[~np.isnan(column.values)], words_of(column.name)
    mean, spread = float(values.mean()), float(values.std() / values.mean())
    # Weights are often scaled to a mean of 1, which a measurement hardly ever meets so closely.
    if len(column.distinct) > 20 and spread > 0.1 and abs(mean - 1) < 0.005 * spread / len(values) ** 0.5:
        return True
    if not _ANY_WEIGHT.search(words) or _ON_SCALES.search(words):
        return False
    bare = words in ("weight", "weights", "wt", "wgt")
    if bare and (abs(mean - 1) < 0.001 or (in_survey and not 2.5 < mean < 300)):
        return True
    # Inverse probabilities vary severalfold. So do the bodies of children, but within bounds.
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
    could_be_bodies = 2.5 < middle < 200 and re.search(r"weight|gewicht|peso|poids|\bwg?t", words)
    return bool(0 < 2.5 * low < high and len(column.distinct) > 20 and not could_be_bodies)


def _replicates(table: Measurements) -> Iterator[tuple[Column, str, list[Column]]]:
    """Yield each weight that has replicates, a pattern for their names, and the replicates.

    They are many numbered columns, each of which is the weight times factors that average 1.
    """
    numbers = [c for c in table.columns if c.texts is None and len(c.distinct) > 10]
    series: dict[str, list[Column]] = defaultdict(list)
    for column in numbers:
        if numbered := re.fullmatch(r"([^*?[]*?)\d*[1-9]\d*", column.name):
            series[numbered[1]].append(column)
    for stem, columns in series.items():
        if len(columns) < _FEWEST_REPLICATES:
            continue
        values = np.array([column.values for column in columns])
        for weight in filter(None, [table.weights, *(c for c in numbers if c not in columns)]):
            rows = (weight.values > 0) & ~np.isnan(values).any(axis=0)
            if weight.distinct[0] < 0 or 2 * rows.sum() < len(rows):
                continue
            factors = values[:, rows] / weight.values[rows]
            if _are_replicate_factors(factors):
                yield weight, f"{stem}[0-9]*", columns
                break


def _are_replicate_factors(factors: NDArray[np.float64]) -> bool:
    """Tell whether ratios, with a row for each replicate, scatter around 1 as resampling makes them."""
    offset = np.median(abs(factors.mean(axis=0) - 1))
    centred = offset < 1.5 * np.median(factors.std(axis=0)) / len(factors) ** 0.5
    # A jackknife drops each row once; the other methods halve or double it.
    scattered = np.median(np.ptp(factors, axis=0)) > 0.9
    # The mean of some measurements has no offset. Nor has a balanced design, but its factors are few.
    counts = np.sort(np.unique(factors.round(1), return_counts=True)[1])
    return bool(centred and scattered and (offset > 0.002 or counts[-4:].sum() > 0.7 * factors.size))


def of_design(table: Measurements) -> Iterator[Note]:
    """Warn of variables that have the names or the shape of a survey's weights, strata or sampling units."""
    weights, strata, units, others = (
        [column for column in table.columns if pattern.fullmatch(words_of(column.name))]
        for pattern in (_WEIGHT, _STRATUM, _CLUSTER, _OTHER)
    )
    weights += [column for column in table.columns if _has_weight_shape(column, bool(strata or units))]
    patterns: dict[str, str] = {}
    for weight, pattern, replicates in _replicates(table):
        weights = [weight] * (weight is not table.weights) + weights
        others += replicates
        if len(matching(pattern, [column.name for column in table.columns])) == len(replicates):
            patterns |= {column.name: pattern for column in replicates}
    weights = [column for column in weights if column.texts is None and column.distinct[0] >= 0]
    # A few clusters that are called so are rather the result of a cluster analysis.
    units = [
        c for c in units if "cluster" not in c.name.lower() or strata or len(c.distinct) >= _FEW_CLUSTERS
    ]
    if not (names := list(dict.fromkeys(column.name for column in (*weights, *strata, *units, *others)))):
        return
    options: dict[str, Any] = {"exclude": list(dict.fromkeys(patterns.get(name, name) for name in names))}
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
