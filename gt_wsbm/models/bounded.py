"""The base of the models of weights between two bounds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gt_wsbm.models.resolution import Cells
from gt_wsbm.models.scalar import RealModel
from gt_wsbm.models.support import Floats, Interval, checked_range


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

    def widened_bounds(self, cells: Cells) -> tuple[float, float]:
        """The bounds, moved outward if a value lies on one, where the logarithm is infinite."""
        low, high = self.bounds
        if not np.any((cells.x == low) | (cells.x == high)):
            return low, high
        margin = max(float(cells.widths.max()), (high - low) / (2 * len(cells.x)))
        return low - margin, high + margin
