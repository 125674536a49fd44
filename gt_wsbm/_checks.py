"""Checks of plain arguments. The command's --help loads this, so it does without NumPy."""

from __future__ import annotations

import difflib
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any


def whole_number(name: str, value: Any, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not (math.isfinite(value) and value == math.floor(value) and float(value) >= least):
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return math.floor(value)


def number(name: str, value: Any, least: float = 0, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not least <= float(value) <= most:
        bounds = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise ValueError(f"{name} must be {bounds}, not {value!r}")
    return float(value)


def checked_interval(interval: Any) -> float:
    if not isinstance(interval, numbers.Real) or not 0 < float(interval) < 1:
        raise ValueError(f"interval must lie between 0 and 1, such as 0.9, not {interval!r}")
    return float(interval)


def flag(name: str, value: Any) -> bool:
    is_numpy_bool = type(value).__module__ == "numpy" and type(value).__name__.startswith("bool")
    if not (is_numpy_bool or isinstance(value, numbers.Integral)) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def refuse_keywords(
    where: str, given: Mapping[str, Any], known: Iterable[str], unsupported: Mapping[str, str]
) -> None:
    """Raise for the first of ``given``. ``unsupported`` has advice for graph-tool's keywords."""
    for name in given:
        if name in unsupported:
            raise TypeError(f"{where}: graph-tool's {name!r} is not supported; {unsupported[name]}")
        known = list(known)
        close = difflib.get_close_matches(name, known, n=1)
        advice = f"did you mean {close[0]!r}?" if close else f"it takes {', '.join(known)}"
        raise TypeError(f"{where}: unknown keyword {name!r}; {advice}")
