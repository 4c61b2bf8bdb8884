"""The places where tasks run: local processes, a user's executor, or a Dask cluster."""

import logging
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, TypeAlias

from tasp.errors import InputError
from tasp.parallel.task import Attempt, stop
from tasp.version import __version__

_log = logging.getLogger("tasp.parallel")

ExecutorLike: TypeAlias = Executor | str | None
"""An executor, the address of a Dask scheduler, or None for local processes. A Dask client also works."""

_CONNECTING_TIME = 10.0
_IMPORTING_TIME = 30.0


class Pool:
    """A user's executor, which is left running, and the base of the other pools."""

    def __init__(self, executor: Executor, run: str) -> None:
        self._executor, self._run = executor, run

    def capacity(self) -> int:
        """How many tasks to keep submitted. Each holds a copy of the study, so not all at once."""
        return getattr(self._executor, "_max_workers", None) or 256

    def submit(self, attempt: Attempt) -> Future[Any]:
        return self._executor.submit(attempt)

    def lost(self, error: BaseException) -> bool:
        """Tell whether `error` says that a worker died, and not that the task failed."""
        return isinstance(error, BrokenExecutor | CancelledError)

    def deaths(self, error: BaseException) -> int | None:
        """Return how many workers a task has killed, if the pool has itself given up on it."""
        return None

    def watch(self) -> None:
        """Look at the workers. It is called often, while tasks wait or run."""

    def revived(self) -> bool:
        """Get ready for more tasks after a loss, and tell whether that worked."""
        return False

    def stop(self) -> None:
        """Ask the running tasks to hand in what they have."""
        stop(self._run)

    def close(self, unwanted: Collection[Future[Any]] = ()) -> None:
        if unwanted:
            self.stop()
        for future in unwanted:
            future.cancel()


class LocalPool(Pool):
    """Fresh processes that use one core each, ignore Ctrl-C, and do not outlive this one."""

    def __init__(self, jobs: int, run: str) -> None:
        self._jobs, self._run = jobs, run
        self._start()

    def _start(self) -> None:
        from loky import ProcessPoolExecutor
        from loky.backend import get_context

        context = get_context("loky")
        # Setting an event hangs if one of its waiters was killed. Releasing a semaphore does not.
        self._stopping = context.Semaphore(0)
        self._processes = self._executor = ProcessPoolExecutor(
            self._jobs,
            context=context,
            initializer=_start_worker,
            initargs=(self._run, self._stopping, os.getpid()),
        )

    def submit(self, attempt: Attempt) -> Future[Any]:
        with _interrupts_held():
            return super().submit(attempt)

    def revived(self) -> bool:
        self.close()
        self._start()
        return True

    def stop(self) -> None:
        self._stopping.release()  # Each worker passes it on.

    def close(self, unwanted: Collection[Future[Any]] = ()) -> None:
        self._processes.shutdown(wait=True, kill_workers=True)


class DaskPool(Pool):
    """A Dask client. Its scheduler hands the tasks of a dead worker to the others."""

    def __init__(self, client: Any, run: str) -> None:
        super().__init__(client.get_executor(pure=False), run)
        self._client = client
        self._threads, self._counted = -1, float("-inf")

    def watch(self) -> None:
        if time.monotonic() - self._counted > 2:
            with suppress(OSError, RuntimeError, AttributeError):
                threads = sum(self._client.nthreads().values())
                if not threads and self._threads:
                    _log.warning("The Dask scheduler has no workers. Waiting for one to join.")
                self._threads = threads
            self._counted = time.monotonic()

    def capacity(self) -> int:
        return max(1, 2 * self._threads)

    def submit(self, attempt: Attempt) -> Future[Any]:
        if self._client.status != "running":
            raise BrokenExecutor
        # The study travels with each task, since data scattered to a worker dies with it.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return super().submit(attempt)

    def lost(self, error: BaseException) -> bool:
        from distributed import KilledWorker

        return super().lost(error) or isinstance(error, KilledWorker) or self._client.status != "running"

    def deaths(self, error: BaseException) -> int | None:
        from distributed import KilledWorker

        return int(error.allowed_failures) + 1 if isinstance(error, KilledWorker) else None

    def revived(self) -> bool:
        return bool(self._client.status == "running")

    def stop(self) -> None:
        if self._client.status == "running":
            with suppress(OSError, RuntimeError):
                self._client.run(stop, self._run, on_error="ignore", callback_timeout=2)


def pool_of(executor: Any, run: str) -> Pool:
    """Wrap what `connected` yields."""
    return Pool(executor, run) if isinstance(executor, Executor) else DaskPool(executor, run)


@contextmanager
def connected(executor: ExecutorLike) -> Iterator[ExecutorLike]:
    """Turn an address into a connection. Enter it early, so that a wrong address costs no work."""
    if not isinstance(executor, str):
        if not (executor is None or isinstance(executor, Executor) or hasattr(executor, "get_executor")):
            raise InputError(
                f"The executor is a {type(executor).__name__}. Give a concurrent.futures.Executor, "
                "or the address of a Dask scheduler."
            )
        if not isinstance(executor, Executor | None):
            _check_installed(executor)
        yield executor
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask. Install it with: pip install 'tasp[dask]'") from None
    way_forward = "Give the address that `dask scheduler` printed, like tcp://127.0.0.1:8786."
    if not executor.strip():
        raise InputError(f"The address of the scheduler is empty. {way_forward}")
    try:
        client: Any = Client(executor, timeout=_CONNECTING_TIME, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"No Dask scheduler answers at {executor} ({error}). {way_forward}") from None
    try:
        _check_installed(client)
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=2)


def _check_installed(client: Any) -> None:
    """Refuse a cluster that lacks this tasp. It would die of unpickling a task, and send back no error."""

    def version() -> str:  # Being local, it travels as code, and needs no tasp to arrive.
        try:
            return f"tasp {import_module('tasp').__version__}"
        except ImportError:
            return "no tasp"

    try:
        found = {"the scheduler": client.run_on_scheduler(version)}
        workers = client.run(version, on_error="ignore", callback_timeout=_IMPORTING_TIME)
    except (OSError, RuntimeError):
        return  # The run deals with a scheduler that is lost.
    found |= {f"the worker {address}": text for address, text in sorted(workers.items())}
    if wrong := [f"{place} has {text}" for place, text in found.items() if text != f"tasp {__version__}"]:
        raise InputError(
            f"The Dask cluster cannot run the tasks: {'; '.join(wrong[:3])}. "
            f"Install tasp {__version__}, with its extra dask, for the scheduler and for every worker."
        )


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Let processes started here inherit a blocked Ctrl-C, so that none dies of it while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # Starting it later would lift the block.
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _liveness(parent: int) -> Callable[[], bool]:
    """Return a test of whether the parent process still runs."""
    if sys.platform == "win32":
        # There, getppid() never changes. A handle to the parent is signalled when it ends.
        import _winapi

        handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
        return lambda: _winapi.WaitForSingleObject(handle, 0) == _winapi.WAIT_TIMEOUT
    return lambda: os.getppid() == parent


def _start_worker(run: str, stopping: Any, parent: int) -> None:
    is_alive = _liveness(parent)

    def watch() -> None:
        while is_alive():
            if stopping.acquire(timeout=0.5):
                stop(run)
                stopping.release()
                time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
