"""Running tasks on a user's executor."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any


def run_on_executor(
    executor: Any, function: Callable[[Any, Any], Any], shared: Any, items: list[Any]
) -> list[Any]:
    futures = [executor.submit(function, shared, item) for item in items]
    return [future.result() for future in futures]
