"""The second moments of a study's datasets, which are all that a linear model needs of them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tasp.budget import Budget
from tasp.evidence.rows.blocks import Block, blocks_of
from tasp.evidence.rows.scales import scaled
from tasp.evidence.sources import sources_of
from tasp.evidence.sources.rows import Rows
from tasp.study.datasets import RowSet
from tasp.study.study import Study


class Moments(NamedTuple):
    blocks: list[Block]
    spreads: Mapping[str, list[tuple[float, int]]]
    """For each variable, its standard deviation in the user's units and the rows, by dataset."""
    notes: list[str]


def check_moments(study: Study) -> list[RowSet]:
    """Refuse a study with a dataset that has no moments."""
    datasets = []
    for source in sources_of(study):
        if not isinstance(source, Rows):
            raise source.refusal(
                "estimate needs rows of measurements", "Leave it out, or state what it shows as knowledge."
            )
        datasets.append(source.dataset)
    return datasets


def moments_of(study: Study, most: int, budget: Budget) -> Moments:
    """Return at most `most` blocks for each dataset."""
    datasets = check_moments(study)
    numbers = scaled(datasets)
    blocks, notes = [], numbers.notes
    sizes: dict[str, list[tuple[float, int]]] = {}
    for dataset, tables in zip(datasets, numbers.tables, strict=True):
        own, spreads = blocks_of(dataset, tables, most, budget)
        # A cohort with a fixed variable varies less than the population does.
        for name, spread in () if dataset.fixed else spreads.items():
            size = spread * numbers.sizes.get((dataset.name, name), np.nan)
            sizes.setdefault(name, []).append((size, len(tables[0])))
        blocks += own
        for name in sorted(set(dataset.variables).difference(*(block.variables for block in own))):
            notes.append(f"{name!r} has too few values in dataset {dataset.name!r} to be used there.")
    return Moments(blocks, sizes, notes)
