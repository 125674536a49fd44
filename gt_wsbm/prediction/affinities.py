"""How much heavier a node's edges with one group are than its own group and its effect foretell.

Groups are as few as shorten the description, so their members still differ a little. That is too
little to pay for in a description, but it improves predictions.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from gt_wsbm.engine.pair_codes import positions
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Design
from gt_wsbm.models.effects.regression import Regression
from gt_wsbm.models.support import Floats

# Affinities count only if their variance is this many standard errors above 0.
_LEAST_EVIDENCE = 2.5
# Each end of an edge explains no more than this share of the variance within its pair of groups.
_MOST_SHARE = 0.4
_ROUNDS = 5


class Affinities(NamedTuple):
    """Random effects, one for each *bundle*: the edges of one node's effect with one group."""

    design: Design
    groups: Labels
    bundles: Labels
    """The codes of those that have values, in rising order."""
    values: Floats
    left_out: Floats
    """The offset of each edge of the network, as the other edges alone would give it."""

    def at(self, sources: Labels, targets: Labels, layers: Labels | None) -> Floats:
        codes = _codes(self.design, self.groups, sources, targets, layers)
        found = positions(self.bundles, codes.ravel()).reshape(codes.shape)
        return np.where(found < 0, 0.0, self.values[found]).sum(axis=0)


def fit_affinities(problem: Problem, groups: Labels, covariate: Covariate) -> Affinities | None:
    """None without strength correction, or where the nodes of a group do not differ."""
    effects = covariate.effects_in_force
    if effects is None or not covariate.strength:
        return None
    design, response = effects.design, covariate.response()
    if not response.present.any():
        return None
    regression = Regression(design, response, problem.pair_of_edge(groups))
    local, pairs = regression.local(effects), regression.pairs
    codes = _codes(design, groups, design.sources, design.targets, design.layer)
    codes = codes[:, response.present]
    ends, bundles = pd.factorize(codes.ravel(), sort=True)
    ends = ends.reshape(codes.shape)
    # An undirected self-loop would be its own evidence.
    counted = (ends[0] != ends[1]) & (local.curvature > 0)

    def totals(per_end: Floats | float) -> Floats:
        weights = np.broadcast_to(np.where(counted, per_end, 0.0), ends.shape)
        return np.bincount(ends.ravel(), weights.ravel(), len(bundles))

    sizes, slopes, curvatures = totals(1.0), totals(local.slope), totals(local.curvature)
    # A value's own curvature depends on the value, and would bias the residuals.
    typical = (pairs.sum(local.curvature) / pairs.counts)[pairs.index]
    residuals = local.slope / np.sqrt(np.where(counted, typical, 1.0))
    # The node's effect and the pair's level have already taken up some of a bundle's mean.
    by_node = totals(local.curvature * effects.variances[regression.ends])
    by_pair = totals(1 / pairs.counts[pairs.index])
    left = np.maximum(1 - by_node, 0) * np.maximum(1 - by_pair, 0)
    share = _correlation(sizes, totals(residuals), totals(residuals**2), left)
    if share == 0:
        return None

    def shrunk(size: Floats, slope: Floats, curvature: Floats) -> Floats:
        trust = share * size / (1 - share + share * size)
        return trust * slope / np.where(curvature > 1e-9 * curvatures.mean(), curvature, np.inf)

    own = counted, counted * local.slope, counted * local.curvature
    others = (
        total[ends] - part for total, part in zip((sizes, slopes, curvatures), own, strict=True)
    )
    left_out = np.zeros(len(response.present))
    left_out[response.present] = shrunk(*others).sum(axis=0)
    return Affinities(design, groups, bundles, shrunk(sizes, slopes, curvatures), left_out)


def _codes(
    design: Design, groups: Labels, sources: Labels, targets: Labels, layers: Labels | None
) -> Labels:
    """The bundle of each edge's source and of its target, in two rows."""
    keys = design.keys_at(sources, targets, layers)
    return keys * (int(groups.max()) + 1) + np.array([groups[targets], groups[sources]])


def _correlation(sizes: Floats, sums: Floats, squares: Floats, left: Floats) -> float:
    """Of two standardised residuals in one bundle, by moments; 0 if it may be chance."""
    taken = squares * (1 - 1 / np.maximum(sizes, 1)) * (1 - left)
    excess, expected = sums**2 - squares + taken, sizes * (sizes - 1) * left
    if not expected.any():
        return 0.0
    if excess.sum() < _LEAST_EVIDENCE * np.sqrt(np.maximum(2 * expected.sum(), excess @ excess)):
        return 0.0
    share = 0.0
    for _ in range(_ROUNDS):
        weights = (1 + share * sizes) ** -2.0
        share = float(np.clip(weights @ excess / (weights @ expected), 0, _MOST_SHARE))
    return share
