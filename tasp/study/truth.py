"""The graph that an oracle study was made from."""

from tasp.graphs.bits import BitGraph
from tasp.study.datasets import OracleSet
from tasp.study.study import Study


def oracle_mag(study: Study) -> BitGraph | None:
    """Return the MAG of the study's oracle over its variables, or None if no oracle holds them all."""
    for dataset in study.datasets:
        if isinstance(dataset, OracleSet) and not dataset.published:
            covered = {*study.variables} <= {*dataset.graph.nodes}
            return dataset.graph.to_mag(study.variables)._bits if covered else None
    return None
