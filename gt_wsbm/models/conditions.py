"""What is known of an edge beside its value and its pair of groups."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gt_wsbm.models.pairs import Pairs
from gt_wsbm.models.support import Floats, Indices, Mask


@dataclass(frozen=True, eq=False)
class Conditions:
    """Each array has an entry for every edge, or is None."""

    offset: Floats | None = None
    """Shifts the expected level of the value, on the scale that its family models."""
    trials: Floats | None = None
    layer: Indices | None = None
    uncertainty: Floats | None = None
    """In a prediction, the variance of the offset."""

    def __bool__(self) -> bool:
        return any(array is not None for array in vars(self).values())

    def select(self, keep: Mask | Indices) -> Conditions:
        arrays = {name: array[keep] for name, array in vars(self).items() if array is not None}
        return Conditions(**arrays)

    def split(self, values: Floats) -> list[Floats]:
        """The values of each layer, from layer 0; some may have none."""
        if self.layer is None:
            return [values]
        order = np.argsort(self.layer, kind="stable")
        return np.split(values[order], np.cumsum(np.bincount(self.layer))[:-1])


NO_CONDITIONS = Conditions()


@dataclass(frozen=True, eq=False)
class Edges(Pairs):
    """The edges, real or not, whose values are to be predicted or drawn."""

    given: Conditions = NO_CONDITIONS

    def select(self, keep: Mask) -> Edges:
        return self if keep.all() else Edges(self.index[keep], self.size, self.given.select(keep))

    def under(self, given: Conditions) -> Edges:
        return Edges(self.index, self.size, given)

    def widening(self, variance: Floats) -> Floats | float:
        """The factor on a precision that adds the offset's uncertainty to ``variance``."""
        extra = self.given.uncertainty
        return 1.0 if extra is None else variance / (variance + extra)
