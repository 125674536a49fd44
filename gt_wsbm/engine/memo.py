"""Results that hold as long as a hierarchy does not change."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from gt_wsbm.engine.engine import Engine

Result = TypeVar("Result")

_known: weakref.WeakKeyDictionary[Engine, tuple[int, dict[Hashable, Any]]]
_known = weakref.WeakKeyDictionary()


def remembered(engine: Engine, key: Hashable, compute: Callable[[], Result]) -> Result:
    """``compute()``, or what it gave before. The result must not refer to the engine."""
    version, results = _known.get(engine, (None, {}))
    if version != engine.version:
        _known[engine] = engine.version, (results := {})
    if key not in results:
        results[key] = compute()
    return results[key]
