"""The law of a value on an ordered scale."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from gt_wsbm.models.laws.law import SHARED, Law
from gt_wsbm.models.points import at_points
from gt_wsbm.models.resolution import nearest
from gt_wsbm.models.support import Floats


@dataclass(frozen=True, eq=False)
class Levels(Law):
    chances: Floats
    """Shape (pairs, levels)."""
    labels: Floats = field(metadata=SHARED)
    """The levels, in rising order."""

    discrete = True

    def probabilities(self) -> Floats:
        return self.chances

    def log_density(self, x: Floats) -> Floats:
        chances = self.chances[np.arange(len(self.chances)), nearest(self.labels, x)]
        with np.errstate(divide="ignore"):
            return np.log(chances * at_points(self.labels, x))

    def body_cdf(self, x: Floats) -> Floats:
        steps = np.pad(self.chances.cumsum(axis=1), ((0, 0), (1, 0)))
        return steps[np.arange(len(steps)), np.searchsorted(self.labels, x, side="right")]

    def quantile(self, q: Floats) -> Floats:
        passed = (self.chances.cumsum(axis=1) < np.asarray(q)[..., None]).sum(axis=-1)
        return self.labels[np.minimum(passed, len(self.labels) - 1)]

    def mean(self) -> Floats:
        return self.chances @ self.labels
