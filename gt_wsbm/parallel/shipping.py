"""What passes between the caller and workers in other processes.

All tasks of a call travel as one shipment, which each worker unpacks once. An outcome refers to
the objects of the shipment instead of copying them, so the network does not travel back, and a
user's model returns as the very object that was registered.
"""

from __future__ import annotations

import hashlib
import io
import pickle
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cloudpickle

from gt_wsbm.parallel.scope import Work


class Shipment:
    """The caller's end: the work as bytes."""

    def __init__(self, work: Work) -> None:
        stream = io.BytesIO()
        pickler = _ListingPickler(stream)
        try:
            pickler.dump(work)
        except (pickle.PicklingError, TypeError, AttributeError, ValueError) as error:
            raise TypeError(
                f"the work cannot be sent to the executor ({error}). The functions of a model "
                "must not refer to open files, locks or the like; or use threads= instead"
            ) from error
        self._objects = tuple(pickler.objects)
        # The pickler remembers what it wrote, so this adds only references.
        pickler.dump(self._objects)
        self.data = stream.getvalue()
        self.digest = _digest(self.data)

    def read_outcome(self, data: bytes) -> Any:
        return _ResolvingUnpickler(data, self._objects).load()


@dataclass(frozen=True)
class Delivery:
    """The worker's end."""

    digest: str
    work: Work
    objects: tuple[Any, ...]

    def run(self, index: int, is_stopped: Callable[[], bool]) -> bytes:
        """The outcome of one task, for ``Shipment.read_outcome``."""
        outcome, stream = self.work.attempt(index, is_stopped), io.BytesIO()
        _ReferringPickler(stream, self.objects).dump(outcome)
        return stream.getvalue()


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


# A worker keeps the last shipment that it unpacked.
_latest: Delivery | None = None
_unpacking = threading.Lock()


def receive(digest: str, fetch: Callable[[], bytes]) -> Delivery | None:
    """The shipment of that digest, from this process or ``fetch``; None if that gives another."""
    global _latest
    with _unpacking:
        if _latest is None or _latest.digest != digest:
            data = fetch()
            # On another machine, a file of the same name could be anybody's.
            if _digest(data) != digest:
                return None
            _latest = _unpack(digest, data)
        return _latest


def _unpack(digest: str, data: bytes) -> Delivery:
    unpickler = pickle.Unpickler(io.BytesIO(data))
    try:
        work = unpickler.load()
    except ModuleNotFoundError as error:
        error.add_note(
            f"A worker cannot import {error.name}. Install it there; or, if it is a module of your "
            "own, have it sent along with cloudpickle.register_pickle_by_value(module)."
        )
        raise
    return Delivery(digest, work, unpickler.load())


class _ListingPickler(cloudpickle.Pickler):
    """Lists the objects that it writes, but for numbers, strings and built-in containers."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.objects: list[Any] = []

    def reducer_override(self, obj: Any) -> Any:
        self.objects.append(obj)
        return super().reducer_override(obj)


class _ReferringPickler(cloudpickle.Pickler):
    """Writes each of ``objects`` as its position."""

    def __init__(self, stream: io.BytesIO, objects: tuple[Any, ...]) -> None:
        super().__init__(stream)
        self._positions = {id(obj): position for position, obj in enumerate(objects)}

    def persistent_id(self, obj: Any) -> int | None:
        return self._positions.get(id(obj))

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, KeyboardInterrupt):
            # An interrupt carries the work so far, in attributes that are not among its args.
            return _new_interrupt, (type(obj),), vars(obj)
        return super().reducer_override(obj)


def _new_interrupt(kind: type[KeyboardInterrupt]) -> KeyboardInterrupt:
    return kind.__new__(kind)


class _ResolvingUnpickler(pickle.Unpickler):
    def __init__(self, data: bytes, objects: tuple[Any, ...]) -> None:
        super().__init__(io.BytesIO(data))
        self._objects = objects

    def persistent_load(self, position: int) -> Any:
        return self._objects[position]
