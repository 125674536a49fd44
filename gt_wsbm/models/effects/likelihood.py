"""What a family must say for an offset to act on its values, and to be fitted to them."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gt_wsbm.models.effects.estimates import Effects
from gt_wsbm.models.pairs import Pairs
from gt_wsbm.models.support import Floats, Indices, Mask


class Local(NamedTuple):
    """A likelihood near the present offsets, with each pair at its best level."""

    level: Floats
    slope: Floats
    """Of ln P in each value's offset."""
    curvature: Floats
    """Between the observed and the expected one, which bounds the steps of counts."""
    squares: Floats | None = None
    """Of a normal family: each pair's spread."""
    discount: Floats | None = None
    """How much of each count is believed, where the counts are taken as overdispersed."""


class Likelihood(ABC):
    """How the values of a family depend on their offsets. It holds no data."""

    is_linear = False
    """Whether an offset is added to a value. Otherwise it is the logarithm of a factor."""

    @abstractmethod
    def local(self, response: Response, pairs: Pairs, effects: Effects) -> Local:
        """At these effects. ``pairs`` has the pair of each value, and no empty one."""

    def frame(self, offset: Floats) -> tuple[Floats | float, Floats | float]:
        """A value is ``location + scale * z``, where z is what the family sees."""
        return 0.0, 1.0

    def centre(self, offset: Floats) -> float:
        """What is added to the offsets of one layer's values, if their origin matters."""
        return 0.0

    def surcharge(
        self, local: Local, pairs: Pairs, ends: Indices, variances: Floats, pair_spread: float
    ) -> float:
        """The nats by which Laplace's approximation underprices the node effects."""
        return 0.0

    def before_groups(self) -> Likelihood:
        """The one for first estimates, while groups still to be found are part of the noise."""
        return self

    def for_coefficients(self) -> Likelihood:
        """The one that the regressors' coefficients come from."""
        return self


@dataclass(frozen=True, eq=False)
class Response:
    """The part of a covariate that takes an offset, as a regression sees it."""

    likelihood: Likelihood
    present: Mask
    """The edges on which this part has a value. The arrays below cover those alone."""
    y: Floats
    """After the transformation or the shift of counts, and before any offset."""
    offset: Floats | float = 0.0
    """What the user gave."""
    shape: float = 1.0
    variances: Floats | float = 0.0
    """Of the rounding of each value."""

    def under(self, likelihood: Likelihood) -> Response:
        return dataclasses.replace(self, likelihood=likelihood)

    def whole_offset(self, effects: Effects) -> Floats:
        return self.offset + effects.offset[self.present]

    def exposure(self, effects: Effects) -> tuple[Floats, float]:
        """The factor on each value's mean, relative to the largest, and the logarithm of that."""
        offset = self.whole_offset(effects)
        origin = offset.max()
        return np.exp(np.maximum(offset - origin, -700)), origin


def likeliest_spread(sums: Floats, curvatures: Floats) -> float:
    """The standard deviation of some effects, from their estimates ``sums / curvatures``."""
    sums, curvatures = sums[curvatures > 1e-100], curvatures[curvatures > 1e-100]
    if not len(sums):
        return 0.0
    excess = (sums / curvatures) ** 2 - 1 / curvatures
    variance = max(float(np.median(excess + 1 / curvatures)), 0.0)
    for _ in range(8):
        weights = (curvatures / (1 + variance * curvatures)) ** 2
        variance = max(float(weights @ excess / weights.sum()), 0.0)
    return variance**0.5
