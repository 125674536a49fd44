"""The likelihoods of real values: an offset shifts a normal value, and scales a gamma one."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from gt_wsbm.models.effects.estimates import Effects
from gt_wsbm.models.effects.likelihood import Likelihood, Local, Response
from gt_wsbm.models.pairs import Pairs
from gt_wsbm.models.support import Floats, Indices

# A pair's variance is shrunk toward the pooled one as if by this many values.
_POOLED_VALUES = 4.0
# No variance is taken to be below this share of that of all values, lest rounding errors count.
_LEAST_VARIANCE = 1e-10


class NormalLikelihood(Likelihood):
    is_linear = True

    def frame(self, offset: Floats) -> tuple[Floats, float]:
        return offset, 1.0

    def local(self, response: Response, pairs: Pairs, effects: Effects) -> Local:
        y = response.y - response.whole_offset(effects)
        sizes, unsure = pairs.counts, pairs.sum(effects.uncertainty[response.present])
        level = (pairs.sum(y) / sizes)[pairs.index]
        residuals, least = y - level, _LEAST_VARIANCE * (float(response.y.var()) or 1.0)
        squares = pairs.sum(residuals**2 + response.variances) + least * sizes
        pooled = (squares + unsure).sum() / max(len(y) - pairs.size, 1)
        variances = (squares + unsure + _POOLED_VALUES * pooled) / (sizes - 1 + _POOLED_VALUES)
        precision = (1 / variances)[pairs.index]
        return Local(level, residuals * precision, precision, squares)

    def surcharge(
        self, local: Local, pairs: Pairs, ends: Indices, variances: Floats, pair_spread: float
    ) -> float:
        """The effects' errors shift a pair's level and add to its spread. The cost of m values
        grows as (m - 3) / 2 times the logarithm of that spread, which Jensen's inequality bounds.
        """
        if not len(variances):
            return 0.0
        sizes, unsure = pairs.counts, pairs.sum(variances[ends].sum(axis=0))
        entries = np.ones(ends.size), (np.tile(pairs.index, 2), ends.ravel())
        degrees = sparse.csr_matrix(entries, (pairs.size, len(variances)))
        shifts = degrees.power(2) @ variances / sizes
        precision = pairs.sum(local.curvature) / sizes
        widths = np.log1p(np.maximum(unsure - shifts, 0) / local.squares)
        shifting = np.sum(shifts / (sizes * pair_spread**2 + 1 / precision))
        return max(float(np.maximum(sizes - 3, 0) @ widths + shifting - unsure @ precision) / 2, 0)


class GammaLikelihood(Likelihood):
    def frame(self, offset: Floats) -> tuple[float, Floats]:
        return 0.0, np.exp(offset)

    def local(self, response: Response, pairs: Pairs, effects: Effects) -> Local:
        exposure, origin = response.exposure(effects)
        y = response.y / exposure
        means = pairs.sum(y) / pairs.counts
        shape, means = (response.shape * (means > 0))[pairs.index], np.where(means > 0, means, 1.0)
        level, ratio = (np.log(means) - origin)[pairs.index], y / means[pairs.index]
        return Local(level, shape * (ratio - 1), shape * (ratio + 1) / 2)
