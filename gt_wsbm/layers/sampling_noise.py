"""Layers that are correlation matrices, whose entries share their sampling noise.

The description length would take that noise for a difference between any two of them. Where the
fit was told the number of observations, they are compared by the likelihood of those instead.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from gt_wsbm.correlations.blocks import block_cost, block_sums
from gt_wsbm.correlations.matrices import looks_like_correlations, read_correlations
from gt_wsbm.engine.layers import members
from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.cautions import warn
from gt_wsbm.models.support import Floats
from gt_wsbm.states import access


class CorrelationLayers:
    """The matrices of a state, summed over the pairs of its groups on one level."""

    def __init__(self, matrices: Floats, observations: float, groups: Labels) -> None:
        self._observations, self._sizes = observations, np.bincount(groups).astype(np.float64)
        self._sums, self._squares = block_sums(matrices, groups), block_sums(matrices**2, groups)

    def price(self, layers: Iterable[int]) -> float:
        """Of a bin, whose layers are so many more observations of one matrix."""
        sums = self._sums[list(layers)]
        return block_cost(sums.mean(axis=0), self._sizes, len(sums) * self._observations)

    def length(self, bins: Labels) -> float:
        return sum(map(self.price, members(bins)))

    def variances(self, layers: list[int]) -> Floats:
        """Of the mean correlation of each pair of groups in these layers, by the delta method."""
        places = np.outer(self._sizes, self._sizes)
        mean, square = self._sums[layers] / places, self._squares[layers] / places
        own, own_square = (np.einsum("lrr->lr", x)[:, :, None] for x in (mean, square))
        other, other_square = own.transpose(0, 2, 1), own_square.transpose(0, 2, 1)
        variances = own * other + mean**2 * (
            1 - 2 * (own + other) + (own_square + other_square) / 2 + square
        )
        # The diagonal's ones are in the sums, but are no edges.
        stretch = 1 + np.diag(1 / np.maximum(self._sizes - 1, 1))
        return stretch**2 * variances.sum(axis=0) / len(layers) ** 2 / self._observations


def correlation_layers(state: Any, groups: Labels) -> CorrelationLayers | None:
    """None unless the fit had ``observations``; with a warning if it seems to have needed them."""
    problem = access.problem_of(state)
    if observations := access.record_of(state).settings.observations:
        return CorrelationLayers(*read_correlations(problem, observations), groups)
    if looks_like_correlations(problem):
        warn(
            "the layers look like correlation matrices, whose sampling noise will pass for a "
            "difference between them; fit them with observations=, the length of each series"
        )
    return None
