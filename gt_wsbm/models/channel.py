"""What a weight model hands to the C++ core."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from gt_wsbm.models.support import Floats, Mask, scattered

# ``unpaid_total`` is a flat prior as wide as its total's own scale, which is too narrow to be a
# probability. Once, that is harmless; in each of many small layers, it makes them seem to differ.
# These nats widen it until layers of any size that are drawn alike are cheaper pooled.
_LAYER_PRICES = {"composition": 1.5, "simplex": 2.0, "sphere": 4.5}
_CENTRE_PRICE = 1.5


@dataclass(frozen=True, eq=False)
class Channel:
    """One set of additive per-edge statistics, and the C++ families that pay for their sums.

    A covariate is one or more channels plus a constant. Terms that no partition changes, such as
    a Jacobian or ``Σ ln x!``, belong to that constant and not to a family.
    """

    statistics: Floats
    """Shape (values, statistics). A NaN in the first column marks a missing value."""

    family: str | None
    """The family of level 0, by its name in ``cext/families/registry.cc``; None pays nothing."""

    parameters: tuple[float, ...] = ()

    upper_family: str | None = None
    """``simplex``, ``sphere`` or ``composition``: models the first statistic's sums above."""

    variances: Floats | None = None
    """The rounding variance of each value, for families that read the spread of a pair."""

    function: int = 0
    """For the family ``custom``: the address of a C function that returns a pair's ln P,
    ``double (double m, const double* sums, const double* parameters)``."""

    label: str = ""
    """Names the covariate and its model in error messages."""

    def unpaid_total(self, values: Floats) -> float:
        """The nats of what the closing level takes as given of these first statistics."""
        if self.upper_family == "sphere":
            return 2 * math.log(len(values)) + 3 * math.log(values.std() or 1.0)
        if self.upper_family == "composition":
            return math.log1p(values.sum())
        return math.log(values.sum() or 1.0) if self.upper_family else 0.0

    def layer_price(self, values: Floats, spread: float) -> float:
        """What ``unpaid_total`` leaves out, and a layer with these first statistics must pay.

        ``spread`` is that of all layers. It stands in where a layer has none of its own.
        """
        if self.family == "conjugate-normal":
            return math.log(len(values)) / 2 + _CENTRE_PRICE
        price = _LAYER_PRICES.get(self.upper_family or "", 0.0)
        if self.upper_family == "sphere" and not values.std():
            price += (1 if len(values) == 1 else 3) * math.log(spread or 1.0)
        return price

    def placed(self, present: Mask, label: str) -> Channel:
        """With its values on the edges ``present``, and none on the others."""
        if present.all():
            return replace(self, label=label)
        variances = None if self.variances is None else scattered(self.variances, present, 0.0)
        statistics = scattered(self.statistics, present, np.nan)
        return replace(self, statistics=statistics, variances=variances, label=label)
