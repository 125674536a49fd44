"""What a weight model hands to the C++ core."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from gt_wsbm.models.support import Floats, Mask, scattered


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

    def placed(self, present: Mask, label: str) -> Channel:
        """With its values on the edges ``present``, and none on the others."""
        if present.all():
            return replace(self, label=label)
        variances = None if self.variances is None else scattered(self.variances, present, 0.0)
        statistics = scattered(self.statistics, present, np.nan)
        return replace(self, statistics=statistics, variances=variances, label=label)
