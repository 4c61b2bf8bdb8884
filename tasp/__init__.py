"""Exact causal discovery from overlapping datasets with tiered background knowledge.

The names in `__all__` are the public interface; see docs/python.md. Submodules are internal.
"""

import sys
from importlib import import_module
from typing import Any

from tasp.version import __version__ as __version__

_HOMES = {
    "ADMG": "tasp.graphs.named",
    "Check": "tasp.analysis.check",
    "Consensus": "tasp.exact.consensus",
    "Data": "tasp.study.sources",
    "Discovery": "tasp.procedural.result",
    "Edge": "tasp.graphs.edges",
    "Explanation": "tasp.analysis.explain",
    "Finding": "tasp.independence.findings",
    "GraphError": "tasp.graphs.edges",
    "InputError": "tasp.errors",
    "Knowledge": "tasp.study.knowledge",
    "MAG": "tasp.graphs.named",
    "MagList": "tasp.exact.listing",
    "PAG": "tasp.graphs.named",
    "PagList": "tasp.exact.listing",
    "Report": "tasp.output.report",
    "Statement": "tasp.study.datasets",
    "Status": "tasp.budget",
    "Study": "tasp.study.study",
    "WhatIf": "tasp.analysis.whatif",
    "causal_learn_test": "tasp.independence.adapters",
    "check": "tasp.analysis.check",
    "compile": "tasp.exact.program",
    "explain": "tasp.analysis.explain",
    "init": "tasp.study.starter",
    "iter_mags": "tasp.exact.listing",
    "iter_pags": "tasp.exact.listing",
    "mags": "tasp.exact.listing",
    "pags": "tasp.exact.listing",
    "read_graph": "tasp.study.graph_files",
    "report": "tasp.output.report",
    "save": "tasp.output.export",
    "solve": "tasp.analysis.solve",
    "tfci": "tasp.procedural.tfci",
    "tiod": "tasp.procedural.tiod",
    "whatif": "tasp.analysis.whatif",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tasp' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


if "IPython" in sys.modules:
    import_module("tasp.output.notebook").teach_ipython()
