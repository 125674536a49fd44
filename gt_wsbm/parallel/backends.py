"""How each kind of executor gets its tasks, and how it is told to stop them."""

from __future__ import annotations

import math
import os
import sys
import tempfile
import threading
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from gt_wsbm.parallel.scope import Work
from gt_wsbm.parallel.shipping import Shipment, receive

UNDELIVERED = object()
"""The outcome of a task whose worker could not get the shipment."""


def is_dask(executor: Any) -> bool:
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(executor, distributed.Client)


class Backend(ABC):
    """The work of one call, on one executor."""

    patience = 0.5
    """For how many seconds a stop waits for running tasks to hand in what they have."""

    @abstractmethod
    def submit(self, index: int, again: bool) -> Any:
        """The future of one item; ``again`` after its outcome was ``UNDELIVERED``."""

    @abstractmethod
    def outcome(self, future: Any) -> Any:
        """A finished task's result or interrupt. Its error is raised."""

    @abstractmethod
    def close(self) -> None:
        """Release what the tasks share, which also tells the running ones to stop."""

    def stop(self, futures: dict[int, Any]) -> dict[int, Any]:
        """Stop the tasks, and return those that may still have an outcome."""
        started = {index: future for index, future in futures.items() if not future.cancel()}
        self.close()
        return started


class Threads(Backend):
    """Threads of this process share its memory."""

    patience = math.inf

    def __init__(self, executor: Any, work: Work) -> None:
        self._executor, self._work, self._stopped = executor, work, threading.Event()

    def submit(self, index: int, again: bool) -> Any:
        return self._executor.submit(self._work.attempt, index, self._stopped.is_set)

    def outcome(self, future: Any) -> Any:
        return future.result()

    def close(self) -> None:
        self._stopped.set()


class Processes(Backend):
    """An ``Executor`` cannot address one worker, so each reads the shipment from a file.

    Where a worker cannot see that file, the task is submitted again with the shipment inside.
    """

    def __init__(self, executor: Any, work: Work) -> None:
        self._executor, self._shipment = executor, Shipment(work)
        self._folder = tempfile.TemporaryDirectory(prefix="gt-wsbm-")
        self._file = Path(self._folder.name, "shipment")
        self._file.write_bytes(self._shipment.data)

    def submit(self, index: int, again: bool) -> Any:
        digest, data, submit = self._shipment.digest, self._shipment.data, self._executor.submit
        if again:
            return submit(_run_from_bytes, digest, data, index)
        return submit(_run_from_file, digest, str(self._file), index)

    def outcome(self, future: Any) -> Any:
        data = future.result()
        return UNDELIVERED if data is None else self._shipment.read_outcome(data)

    def close(self) -> None:
        self._folder.cleanup()


class Cluster(Backend):
    """The shipment is the result of a Dask task, which Dask copies to each worker once.

    Scattered data would be lost if its worker died, and needs a worker to be running already.
    """

    def __init__(self, executor: Any, work: Work) -> None:
        import dask

        self._executor, self._shipment = executor, Shipment(work)
        self._name = uuid.uuid4().hex
        threads = self._executor.nthreads()
        self._slots = [worker for worker, count in threads.items() for _ in range(count)]
        if not self._slots:
            print("Waiting for the Dask cluster's first worker ...", file=sys.stderr)
        # Dask's warning is about data that is repeated in many tasks.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": sys.maxsize}):
            self._data = self._executor.submit(
                bytes, self._shipment.data, key=f"wsbm_shipment-{self._name}"
            )

    def submit(self, index: int, again: bool) -> Any:
        # Left to itself, Dask queues all tasks on the worker that has the shipment.
        place: dict[str, Any] = {}
        if self._slots:
            worker = self._slots[index % len(self._slots)]
            place = {"workers": [worker], "allow_other_workers": True}
        arguments = self._shipment.digest, self._data, index
        key = (f"wsbm_task-{self._name}", index)
        return self._executor.submit(_run_on_cluster, *arguments, key=key, **place)

    def outcome(self, future: Any) -> Any:
        return self._shipment.read_outcome(future.result())

    def stop(self, futures: dict[int, Any]) -> dict[int, Any]:
        finished = {index: future for index, future in futures.items() if future.done()}
        with suppress(OSError):  # The scheduler may be what has failed.
            if self._executor.status == "running":
                self._executor.cancel([futures[k] for k in futures.keys() - finished.keys()])
        return finished

    def close(self) -> None:
        self._data.release()


def _run_from_file(digest: str, file: str, index: int) -> bytes | None:
    # The file's removal is the signal to stop, so a task that cannot see it does not start.
    delivery = receive(digest, Path(file).read_bytes) if os.path.exists(file) else None
    return None if delivery is None else delivery.run(index, lambda: not os.path.exists(file))


def _run_from_bytes(
    digest: str, data: bytes, index: int, is_stopped: Callable[[], bool] = lambda: False
) -> bytes:
    delivery = receive(digest, lambda: data)
    assert delivery is not None
    return delivery.run(index, is_stopped)


def _run_on_cluster(digest: str, data: bytes, index: int) -> bytes:
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return _run_from_bytes(digest, data, index, lambda: task.state == "cancelled")
