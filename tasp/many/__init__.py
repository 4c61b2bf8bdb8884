"""Many independent tasks: on local cores, any executor or a Dask cluster, resumed from a checkpoint."""

from tasp.many.checkpoint import check_checkpoint
from tasp.many.fingerprint import fingerprint
from tasp.many.pools import ExecutorLike, connected
from tasp.many.runner import run_many
from tasp.many.task import Unfinished

__all__ = ["ExecutorLike", "Unfinished", "check_checkpoint", "connected", "fingerprint", "run_many"]
