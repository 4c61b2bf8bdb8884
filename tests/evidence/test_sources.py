"""A new kind of source is one class, and no layer above the evidence knows the kinds."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import tasp
from tasp.evidence.associations import Associations
from tasp.evidence.source import Source
from tasp.graphs.bits import members
from tasp.study.datasets import Dataset

PACKAGE = Path(tasp.__file__).parent


@dataclass(frozen=True)
class Population(Dataset):
    correlations: tuple[tuple[float, ...], ...]


class FromPopulation(Source, of=Population):
    holds = "known correlations"
    measures = fallible = True
    rows = 50_000

    def associations(self, names, method, view):
        def measure(questions, budget):
            found = Associations.blank(len(questions))
            for index, (x, y, given) in enumerate(questions):
                at = [x, y, *members(given)]
                inverse = np.linalg.inv(np.array(self.dataset.correlations)[np.ix_(at, at)])
                z = np.arctanh(-inverse[0, 1] / np.sqrt(inverse[0, 0] * inverse[1, 1]))
                found.enter(index, self.rows * z**2, 1, 1 if z >= 0 else -1, self.rows)
            return found

        return measure


@pytest.fixture
def chain():
    correlations = (1, 0.6, 0.36), (0.6, 1, 0.6), (0.36, 0.6, 1)
    return tasp.Study([Population("census", ("A", "B", "C"), correlations)], tiers="A < B < C")


def test_a_new_kind_of_source_serves_both_searches_the_procedures_and_the_page(chain):
    answer = tasp.solve(chain, jobs=1)
    assert answer.causes("B", "C") == answer.firm.causes("B", "C") == "always"
    assert "known correlations" in str(answer)
    assert tasp.tfci(chain).graphs[0].edge("B", "C") == "-->"
    assert "known correlations" in tasp.report(chain, jobs=1).html


def test_what_a_source_cannot_give_is_refused_by_name(chain):
    with pytest.raises(tasp.InputError, match="'data1' holds known correlations"):
        tasp.estimate(chain)
    with pytest.raises(tasp.InputError, match="resamples rows"):
        tasp.solve(chain, bootstrap=2)


def test_no_layer_above_the_evidence_imports_a_kind_of_dataset_or_a_type_of_column():
    kinds = re.compile(r"import .*\b(\w+Set|ColumnType)\b|from tasp\.evidence\.sources\.")
    above = [p for p in PACKAGE.rglob("*.py") if p.relative_to(PACKAGE).parts[0] not in ("study", "evidence")]
    assert len(above) > 100
    assert [str(path) for path in above if kinds.search(path.read_text(encoding="utf-8"))] == []
