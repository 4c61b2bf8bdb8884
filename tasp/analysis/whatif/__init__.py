"""`whatif`: the answer under other tiers."""

from tasp.analysis.whatif.result import WhatIf

__all__ = ["WhatIf"]
