"""The bases of the models of one number per edge, real or whole."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gt_wsbm._checks import flag
from gt_wsbm.models.conditions import Conditions, Edges
from gt_wsbm.models.family import FamilyModel
from gt_wsbm.models.model import Encoding
from gt_wsbm.models.pairs import Observations, Sums
from gt_wsbm.models.resolution import Rounded
from gt_wsbm.models.scalar_encoding import ScalarEncoding
from gt_wsbm.models.support import (
    NON_NEGATIVE,
    REALS,
    Floats,
    Interval,
    check_exact_total,
    checked_range,
    refuse,
)
from gt_wsbm.models.transformations import Shift, Transformation


@dataclass(frozen=True, kw_only=True, repr=False)
class RealModel(FamilyModel):
    """A density. Each value stands for an interval as wide as the ``resolution``."""

    resolution: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_optional_number("resolution", NON_NEGATIVE)

    @property
    def is_discrete(self) -> bool:
        return False

    @property
    def domain(self) -> Interval:
        return REALS

    def check(self, values: Floats) -> None:
        self.domain.check(values)

    def transformation(self, rounded: Rounded) -> Transformation:
        return Shift(on=self.domain)

    def encode(self, values: Floats) -> Encoding:
        return ScalarEncoding.of(self, values, self.domain, self.transformation)

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        values, step = example_in(self.domain, size, rng), self.resolution
        if not step:
            return values
        return np.clip(
            np.rint(values / step) * step, self.domain.low + step, self.domain.high - step
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class BoundedModel(RealModel):
    """A density between ``bounds``."""

    bounds: tuple[float, float] = (0.0, 1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("bounds", checked_range("bounds", self.bounds, finite=True))

    @property
    def domain(self) -> Interval:
        return Interval(*self.bounds)

    def check(self, values: Floats) -> None:
        self.domain.check(values, hint="set rec_params={'bounds': (low, high)}")

    def in_force(self) -> dict[str, Any]:
        return {"bounds": self.bounds} | super().in_force()

    def widened_bounds(self, rounded: Rounded) -> tuple[float, float]:
        """The bounds, moved outward if a value lies on one, where the logarithm is infinite."""
        low, high = self.bounds
        if not np.any((rounded.x == low) | (rounded.x == high)):
            return low, high
        margin = max(float(rounded.widths.max()), (high - low) / (2 * len(rounded.x)))
        return low - margin, high + margin


@dataclass(frozen=True, kw_only=True, repr=False)
class CountModel(FamilyModel):
    """A distribution on the integers from 0."""

    from_zero: bool = False
    """Whether counts start from 0 even when none is 0."""

    is_discrete = True
    domain = NON_NEGATIVE

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("from_zero", flag("from_zero", self.from_zero))

    def check(self, values: Floats) -> None:
        refuse(values < 0, "negative")
        refuse(values != np.floor(values), "fractional (not a whole number)")
        check_exact_total(values)

    def transformation(self, rounded: Rounded) -> Transformation:
        return Shift()

    def recentred(self, data: Observations) -> Observations:
        if self.from_zero or data.y.min() == 0:
            return data
        return Observations(data.y - 1, origin=1.0)

    def exposure(self, data: Observations, given: Conditions) -> Floats | None:
        return None if given.offset is None else np.exp(given.offset)

    def exposure_at(self, sums: Sums, at: Edges) -> Floats:
        exposure = self.exposure(sums.data, at.given)
        return np.ones(len(at.index)) * (1.0 if exposure is None else exposure)

    def encode(self, values: Floats) -> Encoding:
        return ScalarEncoding.of(self, values, self.domain, self.transformation)

    def in_force(self) -> dict[str, Any]:
        unusual = "from_zero" in self.arguments()
        return super().in_force() | ({"from_zero": self.from_zero} if unusual else {})

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.poisson(rng.choice([1.0, 4.0], size)).astype(np.float64)


def example_in(support: Interval, size: int, rng: np.random.Generator) -> Floats:
    """Distinct values well inside ``support``."""
    low, high = support.low, support.high
    if math.isfinite(low) and math.isfinite(high):
        return low + (high - low) * rng.beta(3, 3, size)
    if math.isfinite(low):
        return low + rng.gamma(3.0, size=size)
    if math.isfinite(high):
        return high - rng.gamma(3.0, size=size)
    return rng.normal(1.0, 2.0, size)
