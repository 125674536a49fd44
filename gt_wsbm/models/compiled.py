"""A user's log marginal, compiled with Numba so that the C++ core can call it."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from gt_wsbm._optional import require
from gt_wsbm.models.support import Floats

# The core holds bare addresses, so compiled code is kept for the life of the process.
_compiled: dict[tuple[Any, ...], CompiledMarginal] = {}
_lock = threading.Lock()


def compile_marginal(
    function: Callable[..., float], statistics: int, parameters: int, name: str
) -> CompiledMarginal:
    """``function(m, sums, parameters)`` in machine code; each is compiled once per process."""
    key = (function, statistics, parameters)
    with _lock:
        if key not in _compiled:
            _compiled[key] = CompiledMarginal(function, statistics, parameters, name)
        return _compiled[key]


class CompiledMarginal:
    def __init__(
        self, function: Callable[..., float], statistics: int, parameters: int, name: str
    ) -> None:
        self._numba = numba = require("numba", f"The model {name!r}")
        double, pointer = numba.float64, numba.types.CPointer(numba.float64)
        # With NumPy's error model, dividing by zero gives infinity, which the core reports.
        # Without the bounds check, a wrong index into the sums would crash the interpreter.
        self._marginal = marginal = numba.njit(error_model="numpy", boundscheck=True)(
            getattr(function, "py_func", function)
        )
        carray = numba.carray

        def callback(m: float, sums: Any, values: Any) -> float:
            try:
                return marginal(m, carray(sums, statistics), carray(values, parameters))
            except Exception:  # An exception cannot cross into C++, and would count as 0.
                return np.nan

        try:
            self._callback = numba.cfunc(double(double, pointer, pointer))(callback)
        except (numba.core.errors.NumbaError, TypeError) as error:
            raise TypeError(
                f"the model {name!r}: Numba cannot compile log_marginal(m, sums, parameters). It "
                "must return a float, and call only math, NumPy and functions decorated with "
                f"numba.njit. Numba says:\n{error}"
            ) from None

    @property
    def address(self) -> int:
        return int(self._callback.address)

    def __call__(self, counts: Floats, sums: Floats, parameters: tuple[float, ...]) -> Floats:
        """The marginal of each row of ``sums``."""
        return self._each_row(counts, np.ascontiguousarray(sums), np.array(parameters, dtype=float))

    @cached_property
    def _each_row(self) -> Callable[[Floats, Floats, Floats], Floats]:
        marginal = self._marginal

        def each_row(counts: Floats, sums: Floats, parameters: Floats) -> Floats:
            results = np.empty(len(counts))
            for row in range(len(counts)):
                results[row] = marginal(counts[row], sums[row], parameters)
            return results

        return self._numba.njit(nogil=True)(each_row)
