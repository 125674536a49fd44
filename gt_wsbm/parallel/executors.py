"""Running tasks on a thread pool, on any other ``Executor``, or on a Dask cluster."""

from __future__ import annotations

import queue
import time
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing, suppress
from typing import Any

from gt_wsbm.parallel.backends import UNDELIVERED, Backend, Cluster, Processes, Threads, is_dask
from gt_wsbm.parallel.scope import Interrupted, Work, check_stop

_POLL_SECONDS = 0.05


def check_executor(executor: Any) -> None:
    """Refuse anything but None, an ``Executor`` or a Dask ``Client`` that is ready for work."""
    if is_dask(executor):
        if executor.asynchronous:
            raise TypeError("executor is an asynchronous Dask Client; pass an ordinary one")
        if executor.status in ("closing", "closed"):
            raise ValueError("executor is a Dask Client that has been closed; make a new one")
    elif executor is not None and not isinstance(executor, Executor):
        hint = ""
        if isinstance(executor, str) or hasattr(executor, "scheduler_address"):
            hint = "; for a Dask cluster or its address, pass distributed.Client(cluster)"
        elif isinstance(executor, int):
            hint = "; for several cores of this machine, pass threads="
        raise TypeError(
            "executor must be an instance of concurrent.futures.Executor or of "
            f"distributed.Client, not {executor!r}{hint}"
        )


def run_on_executor(executor: Any, work: Work) -> list[Any]:
    """The result of each task.

    The first error or Ctrl-C stops all tasks, and leaves the executor ready for other work.
    """
    check_executor(executor)
    if not work.items:
        return []
    kind: type[Threads | Processes | Cluster] = Processes
    if isinstance(executor, ThreadPoolExecutor):
        kind = Threads
    elif is_dask(executor):
        kind = Cluster
    with closing(kind(executor, work)) as backend:
        run = _Run(backend)
        try:
            return run.complete(len(work.items))
        except KeyboardInterrupt:
            run.stop()
            raise Interrupted([run.outcomes[k] for k in sorted(run.outcomes)]) from None
        except BaseException:
            run.stop()
            raise


class _Run:
    """The tasks of one call, by the index of their item."""

    def __init__(self, backend: Backend) -> None:
        self.outcomes: dict[int, Any] = {}
        self._backend = backend
        self._pending: dict[int, Any] = {}
        self._finished: queue.SimpleQueue[int] = queue.SimpleQueue()

    def complete(self, count: int) -> list[Any]:
        for index in range(count):
            self._submit(index)
            # Some executors run a task inside submit, where it takes the Ctrl-C.
            self._collect(timeout=0)
        while self._pending:
            check_stop()
            self._collect(timeout=_POLL_SECONDS)
        return [self.outcomes[index] for index in range(count)]

    def stop(self) -> None:
        """Cancel the tasks that wait, and keep what the others have when they stop."""
        running = self._backend.stop(self._pending)
        deadline = time.monotonic() + self._backend.patience
        while not all(future.done() for future in running.values()):
            if time.monotonic() > deadline:
                break
            time.sleep(_POLL_SECONDS / 5)
        for index, future in running.items():
            # The cause of the stop is what the caller must see.
            with suppress(Exception, KeyboardInterrupt):
                if future.done() and (outcome := self._backend.outcome(future)) is not UNDELIVERED:
                    self.outcomes[index] = outcome

    def _submit(self, index: int, *, again: bool = False) -> None:
        self._pending[index] = future = self._backend.submit(index, again)
        finished = self._finished
        future.add_done_callback(lambda _: finished.put(index))

    def _collect(self, timeout: float) -> None:
        try:
            index = self._finished.get(timeout=timeout)
        except queue.Empty:
            return
        outcome = self._backend.outcome(self._pending[index])
        if outcome is UNDELIVERED:
            self._submit(index, again=True)
            return
        self.outcomes[index] = outcome
        del self._pending[index]
        if isinstance(outcome, KeyboardInterrupt):
            raise KeyboardInterrupt
