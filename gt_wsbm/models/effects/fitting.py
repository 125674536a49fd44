"""Estimating effects on a given partition, by penalised and reweighted least squares.

The offset and the level of each pair of groups are fitted together, with a ridge on the node
effects and on the pairs' levels.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from gt_wsbm.models.effects.estimates import Effects
from gt_wsbm.models.effects.likelihood import Response, likeliest_spread
from gt_wsbm.models.effects.regression import Regression
from gt_wsbm.models.support import Floats, Indices

MOST_STEPS = 30
# A fit ends with a step that gains less than this many nats, plus so many for each value.
_SETTLED, _SETTLED_PER_VALUE = 0.2, 3e-5


def fit_effects(
    effects: Effects, response: Response, pair_of_edge: Indices, most_steps: int = MOST_STEPS
) -> EffectsFit:
    """Improve ``effects``. Those not yet fitted first take up all of each node's level, as
    degrees do: groups fitted first would keep what they have of it, and stay size classes."""
    likelihood, count = response.likelihood, len(response.y)
    other = likelihood.for_coefficients()
    holds_terms = other is not likelihood and len(effects.coefficients) > 0
    if holds_terms:
        first = fit_effects(effects, response.under(other), pair_of_edge, most_steps).effects
        effects = dataclasses.replace(effects, coefficients=first.coefficients)
    fit = EffectsFit(Regression(effects.design, response, pair_of_edge), effects, holds_terms)
    frees_pairs = effects.count > 0
    for step in range(most_steps):
        gain = fit.step(frees_pairs, is_first=step == 0)
        is_settled = step > 0 and gain < _SETTLED + _SETTLED_PER_VALUE * count
        if is_settled and (frees_pairs or not fit.has_pairs):
            break
        # One step solves a linear problem. The others must first come near their solution.
        frees_pairs = frees_pairs or likelihood.is_linear or gain < count / 10
    fit.effects = dataclasses.replace(fit.effects, cost=fit.cost())
    return fit


class EffectsFit:
    """Estimates on their way to the optimum, and the likelihood near them."""

    def __init__(self, regression: Regression, effects: Effects, holds_terms: bool) -> None:
        self.regression, self.effects, self.local = regression, effects, regression.local(effects)
        self.pair_spread = 0.0
        self.has_pairs = regression.pairs.size > regression.layers.size
        self._holds_terms = holds_terms
        self._vector = np.zeros(regression.of_terms.stop)
        self._vector[regression.of_nodes] = effects.values
        self._vector[regression.of_terms] = effects.coefficients

    def step(self, frees_pairs: bool, is_first: bool) -> float:
        """Estimate the spreads, and take a step of Newton's method. Returns its expected gain."""
        regression, weights = self.regression, self.local.curvature
        nodes, pairs = regression.of_nodes, regression.of_pairs
        curvatures = regression.totals(weights, power=2)
        # How far each value's pair lies from the level that the vector has for it.
        gap = self.effects.offset[regression.response.present] + self.local.level
        gap -= regression.times(self._vector)
        if is_first:
            gap -= self._level_layers(weights * gap, curvatures)
        own_pull = regression.totals(self.local.slope)
        pull = own_pull + regression.totals(weights * gap)

        held = curvatures * self._vector
        spreads = self._node_spreads((own_pull if frees_pairs else pull) + held, curvatures)
        if frees_pairs and self.has_pairs:
            self.pair_spread = likeliest_spread((pull + held)[pairs], curvatures[pairs])
        ridge = regression.ridge(spreads, self.pair_spread)
        gain = self._move(pull, ridge)

        self.effects = dataclasses.replace(
            self.effects,
            values=self._vector[nodes],
            variances=1 / (curvatures[nodes] + ridge[nodes]),
            spreads=spreads,
            coefficients=self._vector[regression.of_terms],
            count=len(weights),
        )
        self.local = regression.local(self.effects)
        return gain

    def cost(self) -> float:
        """The nats that describe the node effects, by Laplace's approximation."""
        regression, effects = self.regression, self.effects
        priors = effects.spreads[regression.roles] ** 2
        curvatures = regression.totals(self.local.curvature, power=2)[regression.of_nodes]
        terms = effects.values**2 / np.where(priors > 0, priors, 1) + np.log1p(priors * curvatures)
        return float(terms.sum()) / 2 + regression.response.likelihood.surcharge(
            self.local, regression.pairs, regression.ends, effects.variances, self.pair_spread
        )

    def _level_layers(self, weighted_gap: Floats, curvatures: Floats) -> Floats:
        """Start each layer at its mean level. Returns what that adds to each value."""
        layers, shift = self.regression.of_layers, np.zeros_like(self._vector)
        totals = self.regression.totals(weighted_gap) / np.where(curvatures > 0, curvatures, 1.0)
        shift[layers] = totals[layers]
        self._vector = self._vector + shift
        return self.regression.times(shift)

    def _node_spreads(self, sums: Floats, curvatures: Floats) -> Floats:
        roles = range(len(self.effects.spreads))
        columns = (np.flatnonzero(self.regression.roles == role) for role in roles)
        return np.array([likeliest_spread(sums[own], curvatures[own]) for own in columns])

    def _move(self, pull: Floats, ridge: Floats) -> float:
        """Drop the estimates that the ridge forbids, and solve for the others."""
        regression, weights, is_dropped = self.regression, self.local.curvature, np.isinf(ridge)
        dropped = np.where(is_dropped, self._vector, 0.0)
        if dropped.any():
            pull = pull + regression.totals(weights * regression.times(dropped))
        kept = self._vector - dropped
        pull = pull - np.where(is_dropped, 0.0, ridge) * kept
        if self._holds_terms:
            ridge[regression.of_terms] = np.inf
        change = regression.solve(weights, ridge, pull, rough=True)
        self._vector = kept + change
        return float(change @ pull) / 2
