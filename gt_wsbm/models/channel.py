"""What a weight model hands to the C++ core."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Channel:
    """One set of additive per-edge statistics, and the C++ families that pay for their sums.

    A covariate is one or more channels plus a constant. Terms that no partition changes, such as
    a Jacobian or ``Σ ln x!``, belong to that constant and not to a family.
    """

    label: str
    """Names the covariate and its model in error messages."""

    statistics: NDArray[np.float64]
    """Shape (values, statistics). A NaN in the first column marks a missing value."""

    family: str | None
    """The family of level 0, by its name in ``cext/families/registry.cc``; None pays nothing."""

    parameters: tuple[float, ...] = ()

    upper_family: str | None = None
    """``simplex``, ``sphere`` or ``composition``: models the first statistic's sums above."""

    variances: NDArray[np.float64] | None = None
    """The rounding variance of each value, for families that read the spread of a pair."""

    function: int = 0
    """For the family ``custom``: the address of a C function that returns a pair's ln P,
    ``double (double m, const double* sums, const double* parameters)``."""
