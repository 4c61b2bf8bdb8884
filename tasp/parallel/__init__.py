"""Many independent tasks: on local cores, any executor or a Dask cluster, resumed from a checkpoint."""

from tasp.parallel.checkpoint import check_checkpoint
from tasp.parallel.fingerprint import fingerprint
from tasp.parallel.pools import ExecutorLike, connected
from tasp.parallel.runner import run_many
from tasp.parallel.task import Unfinished

__all__ = ["ExecutorLike", "Unfinished", "check_checkpoint", "connected", "fingerprint", "run_many"]
