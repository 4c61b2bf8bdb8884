"""A small cohort, and ways to compare what was read."""

import numpy as np
import pandas as pd
import pytest

from tasp import Data, InputError, Study
from tasp.study.datasets import OracleSet, RowSet


def cohort(rows=40, seed=0):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "sex": random.choice(["female", "male"], rows),
            "Größe": random.normal(170, 9, rows).round(1),
            "income": random.normal(3000, 900, rows).round(2),
            "town": random.choice(["Zürich", "São Paulo", "Köln"], rows),
            "change": random.normal(0, 1, rows).round(3),
        }
    )
    frame.loc[[3, 7], "Größe"] = np.nan
    frame.loc[5, "town"] = None
    return frame


def numbers(rows=40, seed=0, **columns):
    """Two harmless columns, and the given ones, each repeated to fill the rows."""
    frame = pd.DataFrame(np.random.default_rng(seed).normal(size=(rows, 2)).round(4), columns=["u", "v"])
    return frame.assign(**{name: (list(cells) * rows)[:rows] for name, cells in columns.items()})


def content(study):
    """Everything about a study that an answer depends on."""

    def evidence(dataset):
        if isinstance(dataset, RowSet):
            tables = [np.nan_to_num(table, nan=np.inf).tolist() for table in dataset.imputations]
            return dataset.variables, dict(dataset.types), dict(dataset.levels), tables
        if isinstance(dataset, OracleSet):
            return dataset.variables, dataset.graph.to_mag(dataset.variables).edges
        return dataset.variables, dataset.statements

    return [*map(evidence, study.datasets)], study.tiers.groups, study.beliefs, study.test, study.alpha


def read(source, **options):
    """The study of one dataset, named `d`."""
    return Study({"d": Data(source, **options) if options else source})


def column(study, name, at=0):
    """The values of a variable in ascending order, with categories as their text, and then None for gaps."""
    dataset = study.datasets[at]
    values = dataset.imputations[0][:, dataset.variables.index(name)]
    present = np.sort(values[~np.isnan(values)]).tolist()
    if name in dataset.levels:
        present = [dataset.levels[name][int(value)] for value in present]
    return present + [None] * (len(values) - len(present))


def distinct(study, name, at=0):
    return list(dict.fromkeys(column(study, name, at)))


def noted(study, *parts):
    return any(all(part in note for part in parts) for note in study.notes)


def refusal(function, *arguments, **options):
    """The message with which a call is refused."""
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)
