"""Which values a model accepts, and how it refuses the others."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

LARGEST_EXACT_INTEGER = 2**53
RESCALE = "multiply the values by a common factor"


class Unsupported(ValueError):
    """Some values cannot be modelled. The caller knows the edges and completes the message."""

    def __init__(self, offending: Mask, problem: str, remedy: str = "", hint: str = "") -> None:
        super().__init__(offending, problem, remedy, hint)
        self.offending = offending
        self.problem = problem
        """Completes "3 values are ..."."""
        self.remedy = remedy
        """Empty if the remedy is another model."""
        self.hint = hint
        """What else would do, besides another model."""

    def __str__(self) -> str:
        count = int(self.offending.sum())
        subject = "1 value is" if count == 1 else f"{count:,} values are"
        return f"{subject} {self.problem}"

    def within(self, subset: Mask) -> Unsupported:
        """The same refusal, for the array that ``subset`` took the values from."""
        offending = scattered(self.offending, subset, False)
        return Unsupported(offending, self.problem, self.remedy, self.hint)


def refuse(offending: Mask, problem: str, remedy: str = "", hint: str = "") -> None:
    """Raise :class:`Unsupported` if any value is ``offending``."""
    if offending.any():
        raise Unsupported(offending, problem, remedy, hint)


@dataclass(frozen=True)
class Interval:
    """A range of real numbers."""

    low: float = -math.inf
    high: float = math.inf
    includes_low: bool = True

    @property
    def finite_ends(self) -> list[float]:
        return [end for end in (self.low, self.high) if math.isfinite(end)]

    def check(self, x: Floats, hint: str = "") -> None:
        """Refuse the values outside."""
        if self.low == 0 and self.high == math.inf:
            refuse(x < 0, "negative", hint=hint)
        elif self.finite_ends:
            refuse((x < self.low) | (x > self.high), f"outside {self}", hint=hint)
        if not self.includes_low:
            refuse(x == self.low, "zero" if self.low == 0 else f"equal to {self.low:g}", hint=hint)

    def __str__(self) -> str:
        return f"({self.low:g}, {self.high:g})"


REALS = Interval()
NON_NEGATIVE = Interval(0.0)
POSITIVE = Interval(0.0, includes_low=False)


def scattered(values: np.ndarray, places: Mask, fill: Any) -> np.ndarray:
    """An array with ``values`` in the ``places``, and ``fill`` elsewhere."""
    whole = np.full((len(places), *values.shape[1:]), fill, dtype=values.dtype)
    whole[places] = values
    return whole


def is_whole(x: Floats) -> bool:
    return bool((x == np.floor(x)).all())


def check_exact_total(counts: Floats) -> None:
    """Refuse non-negative integers whose sum a double cannot hold exactly."""
    limit = LARGEST_EXACT_INTEGER
    with np.errstate(over="ignore"):
        rough = counts.sum()
    if rough > limit / 2 and (rough > 2 * limit or counts.astype(np.int64).sum() > limit):
        raise Unsupported(
            counts > limit / len(counts),
            "so large that the total exceeds 2^53, beyond which counts are not exact",
            "divide the values by a common factor, or use a real-valued model such as "
            "'lognormal' or 'exponential'",
        )


def check_real_total(values: Floats) -> None:
    """Refuse non-negative values whose sums could overflow."""
    limit = 1e300
    with np.errstate(over="ignore"):
        if values.sum() > limit:
            refuse(
                values > limit / len(values), f"so large that the total exceeds {limit:g}", RESCALE
            )


def checked_number(name: str, value: Any, allowed: Interval = REALS) -> float:
    """``value`` as a float, if it is a finite number in ``allowed``."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, not {number}")
    if number < allowed.low or (number == allowed.low and not allowed.includes_low):
        relation = "at least" if allowed.includes_low else "greater than"
        raise ValueError(f"{name} must be {relation} {allowed.low:g}, not {number:g}")
    return number


def checked_range(name: str, value: Any, *, finite: bool) -> tuple[float, float]:
    """``value`` as a pair of floats, if it is one and the first is the smaller."""
    try:
        low, high = (float(end) for end in value if isinstance(end, Real))
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be two numbers, (low, high), not {value!r}") from None
    if not low < high or (finite and not math.isfinite(high - low)):
        kind = "finite numbers" if finite else "numbers"
        raise ValueError(f"{name} must be two {kind} with low < high, not {value!r}")
    return low, high


class NotNumbers(TypeError):
    """A model of numbers was given labels. The caller names the covariate."""


def as_numbers(column: np.ndarray) -> np.ndarray:
    """A copy of ``column`` in doubles."""
    if column.dtype == object:
        kind = pd.api.types.infer_dtype(column, skipna=True)
        if kind not in ("integer", "floating", "mixed-integer-float", "boolean", "empty"):
            raise NotNumbers(
                f"its values are not numbers (the first is {column[0]!r}); use the model "
                "'categorical' for labels, or convert the property with .copy('double')"
            )
        column = np.where(pd.isna(column), np.nan, column)
    with np.errstate(over="ignore"):
        values = column.astype(np.float64)
    if column.dtype.kind == "i":
        # 2^53 + 1 rounds down to the limit, where it would pass for an exact count.
        values[column == LARGEST_EXACT_INTEGER + 1] += 2
    return values
