"""Exact causal discovery from overlapping datasets with tiered background knowledge.

The names in `__all__` are the public interface; see docs/python.md. Submodules are internal.
"""

from tasp import startup as _startup  # noqa: F401
from tasp.analysis.adjust.result import Adjustment
from tasp.analysis.check.result import Check, Difference
from tasp.analysis.effect.result import TotalEffect
from tasp.analysis.explain.result import Explanation, Reason
from tasp.analysis.plan.result import Design, Plan
from tasp.analysis.refine.result import Refinement
from tasp.analysis.report.result import Report
from tasp.analysis.summaries import Summaries
from tasp.analysis.whatif.result import Scenario, WhatIf
from tasp.budget import Status
from tasp.commands.adjust import adjust
from tasp.commands.check import check
from tasp.commands.compile import compile
from tasp.commands.effect import effect
from tasp.commands.estimate import estimate
from tasp.commands.explain import explain
from tasp.commands.init import init
from tasp.commands.mags import iter_mags, mags
from tasp.commands.pags import iter_pags, pags
from tasp.commands.plan import plan
from tasp.commands.refine import refine
from tasp.commands.report import report
from tasp.commands.save import save
from tasp.commands.solve import solve
from tasp.commands.summarise import summarise
from tasp.commands.tfci import tfci
from tasp.commands.tiod import tiod
from tasp.commands.whatif import whatif
from tasp.errors import InputError
from tasp.evidence.rows.adapters import causal_learn_test
from tasp.exact.consensus import Consensus
from tasp.exact.listing.results import MagList, MarkovClass, PagList
from tasp.exact.program import Program
from tasp.exact.stability import Stability
from tasp.exact.verdicts import Ancestry, Pair
from tasp.findings.finding import Finding
from tasp.graphs.edges import Edge, GraphError
from tasp.graphs.named import ADMG, MAG, PAG
from tasp.output.notebook import register as _register
from tasp.posterior.result import Effect, Estimate
from tasp.procedural.result import Discovery
from tasp.study.aggregates import Correlations, Summary
from tasp.study.datasets import Statement
from tasp.study.files.graphs import read_graph
from tasp.study.knowledge import Knowledge
from tasp.study.sources import Data
from tasp.study.study import Study
from tasp.study.tiers import Tiers
from tasp.version import __version__ as __version__

__all__ = [
    "ADMG",
    "MAG",
    "PAG",
    "Adjustment",
    "Ancestry",
    "Check",
    "Consensus",
    "Correlations",
    "Data",
    "Design",
    "Difference",
    "Discovery",
    "Edge",
    "Effect",
    "Estimate",
    "Explanation",
    "Finding",
    "GraphError",
    "InputError",
    "Knowledge",
    "MagList",
    "MarkovClass",
    "PagList",
    "Pair",
    "Plan",
    "Program",
    "Reason",
    "Refinement",
    "Report",
    "Scenario",
    "Stability",
    "Statement",
    "Status",
    "Study",
    "Summaries",
    "Summary",
    "Tiers",
    "TotalEffect",
    "WhatIf",
    "adjust",
    "causal_learn_test",
    "check",
    "compile",
    "effect",
    "estimate",
    "explain",
    "init",
    "iter_mags",
    "iter_pags",
    "mags",
    "pags",
    "plan",
    "read_graph",
    "refine",
    "report",
    "save",
    "solve",
    "summarise",
    "tfci",
    "tiod",
    "whatif",
]

_register()
