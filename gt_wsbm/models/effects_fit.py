"""Estimating effects on a given partition, by penalised and reweighted least squares.

The offset and the level of each pair of groups are fitted together, with a ridge on the node
effects and on the pairs' levels. Each step takes time and memory linear in the edges.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import digamma

from gt_wsbm.models.effects import Design, Effects, Response
from gt_wsbm.models.support import Floats, Indices

MOST_STEPS = 30
# A fit ends with a step that gains less than this many nats, plus so many for each value.
_SETTLED, _SETTLED_PER_VALUE = 0.2, 3e-5
# A pair's variance is shrunk toward the pooled one as if by this many values.
_POOLED_VALUES = 4.0
# No variance is taken to be below this share of that of all values, lest rounding errors count.
_LEAST_VARIANCE = 1e-10
# Of a count's squared coefficient of variation. More would hide the effects that cause it.
_MOST_OVERDISPERSION = 1.0


class Local(NamedTuple):
    """A likelihood near the present offsets, with each pair at its best level."""

    level: Floats
    slope: Floats
    """Of ln P in each value's offset."""
    curvature: Floats
    """Between the observed and the expected one, which bounds the steps of counts."""
    squares: Floats | None = None
    """Of a normal family: each pair's spread."""
    discount: Floats | float = 1.0
    """How much of each count is believed, where the counts are taken as overdispersed."""


class Regression:
    """The columns of the least-squares problem: effects, pairs, layers, and regressors."""

    def __init__(self, design: Design, response: Response, pair_of_edge: Indices) -> None:
        rows = slice(None) if response.present.all() else response.present
        self.response, self.ends = response, design.ends[:, rows]
        self.pair = _from_zero(pair_of_edge[rows])
        self.sizes = np.bincount(self.pair)
        layer = np.zeros_like(self.pair) if design.layer is None else _from_zero(design.layer[rows])
        starts = np.cumsum([0, len(design.keys), len(self.sizes), layer.max() + 1])
        self.nodes, self.pairs, self.layers = map(slice, starts, starts[1:])
        self.terms = slice(starts[-1], starts[-1] + len(design.names))
        columns = np.column_stack([*self.ends, self.pair + starts[1], layer + starts[2]])
        pointers = np.arange(0, columns.size + 1, columns.shape[1])
        entries = (np.ones(columns.size), columns.ravel(), pointers)
        self._sparse = sparse.csr_matrix(entries, (len(columns), starts[-1]))
        self._transposed = self._sparse.T
        self.regressors = design.matrix[rows] - design.matrix.mean(axis=0)
        self.roles = design.keys % design.roles

    def times(self, vector: Floats) -> Floats:
        product = self._sparse @ vector[: self.terms.start]
        return product + self.regressors @ vector[self.terms] if self.regressors.size else product

    def totals(self, per_value: Floats, power: int = 1) -> Floats:
        """The product with the transposed columns, or with their squares."""
        dense = self.regressors if power == 1 else self.regressors**power
        return np.concatenate([self._transposed @ per_value, per_value @ dense])

    def solve(self, weights: Floats, ridge: Floats, right: Floats, rough: bool = False) -> Floats:
        """The normal equations; ``rough`` if another step follows. An infinite ridge gives 0."""
        diagonal = self.totals(weights, power=2) + ridge
        scale = np.where(diagonal > 0, diagonal, np.inf) ** -0.5
        scaled_ridge = np.where(scale > 0, ridge, 0.0) * scale**2

        def product(vector: Floats) -> Floats:
            return scale * self.totals(weights * self.times(scale * vector)) + scaled_ridge * vector

        operator = LinearOperator((len(scale), len(scale)), product, dtype=np.float64)
        tolerance = 0.01 + 0.003 * np.linalg.norm(scale * right) if rough else 0.0
        return scale * cg(operator, scale * right, atol=tolerance, maxiter=40 if rough else 1000)[0]

    def ridge(self, spreads: Floats, pair_spread: float) -> Floats:
        ridge = np.zeros(self.terms.stop)
        with np.errstate(divide="ignore"):
            ridge[self.nodes] = spreads[self.roles] ** -2.0
            ridge[self.pairs] = np.float64(pair_spread) ** -2.0
        return ridge

    def local(self, effects: Effects) -> Local:
        response = self.response
        offset = response.offset + effects.offset[response.present]
        if response.kind == "normal":
            return self._normal(response.y - offset, effects.variances[self.ends].sum(axis=0))
        exposure = np.exp(np.clip(offset - offset.max(), -700, None))
        if response.kind == "gamma":
            return self._gamma(response.y / exposure, offset.max())
        return self._counts(response.y, exposure, offset.max())

    def _sums(self, per_value: Floats) -> Floats:
        return np.bincount(self.pair, per_value, len(self.sizes))

    def _normal(self, y: Floats, uncertainty: Floats) -> Local:
        sizes, unsure = self.sizes, self._sums(uncertainty)
        level = self._sums(y) / sizes
        residuals = y - level[self.pair]
        least = _LEAST_VARIANCE * (float(self.response.y.var()) or 1.0)
        squares = self._sums(residuals**2 + self.response.variances) + least * sizes
        pooled = (squares + unsure).sum() / max(len(y) - len(sizes), 1)
        variances = (squares + unsure + _POOLED_VALUES * pooled) / (sizes - 1 + _POOLED_VALUES)
        precision = 1 / variances[self.pair]
        return Local(level[self.pair], residuals * precision, precision, squares)

    def surcharge(self, local: Local, variances: Floats, pair_spread: float) -> float:
        """What Laplace's approximation pays too little, where effects narrow a pair's spread.

        The effects' errors shift a pair's level and add to its spread. The cost of m values grows
        as (m - 3) / 2 times the logarithm of that spread, which Jensen's inequality bounds.
        """
        if local.squares is None or not len(variances):
            return 0.0
        sizes, unsure = self.sizes, self._sums(variances[self.ends].sum(axis=0))
        cells = np.ones(self.ends.size), (np.tile(self.pair, 2), self.ends.ravel())
        degrees = sparse.csr_matrix(cells, (len(sizes), len(variances)))
        shifts, precision = (
            degrees.power(2) @ variances / sizes,
            self._sums(local.curvature) / sizes,
        )
        widening = np.maximum(sizes - 3, 0) @ np.log1p(
            np.maximum(unsure - shifts, 0) / local.squares
        )
        shifting = np.sum(shifts / (sizes * pair_spread**2 + 1 / precision))
        return max(float(widening + shifting - unsure @ precision) / 2, 0.0)

    def _gamma(self, y: Floats, origin: float) -> Local:
        means = (self._sums(y) / self.sizes)[self.pair]
        shape = self.response.shape * (means > 0)
        means = np.where(means > 0, means, 1.0)
        return Local(np.log(means) - origin, shape * (y / means - 1), shape * (y / means + 1) / 2)

    def _counts(self, x: Floats, exposure: Floats, origin: float) -> Local:
        rates = (self._sums(x) / self._sums(exposure))[self.pair]
        level, means = np.log(np.where(rates > 0, rates, 1.0)) - origin, rates * exposure
        if self.response.kind == "overdispersed":
            excess = min(_spread(x - means, means) ** 2, _MOST_OVERDISPERSION)
            discount = 1 / (1 + excess * means)
            rates = (self._sums(discount * x) / self._sums(discount * exposure))[self.pair]
            level, means = np.log(np.where(rates > 0, rates, 1.0)) - origin, rates * exposure
            return Local(level, discount * (x - means), discount * (x + means) / 2, None, discount)
        if self.response.kind == "poisson":
            return Local(level, x - means, (x + means) / 2)
        shapes = self.response.shape * exposure / exposure.mean()
        odds, counted = means / shapes, np.maximum(x, 1)
        some, share = -np.expm1(-shapes * np.log1p(odds)), odds / (1 + odds)
        expected = np.maximum(some, shapes * share) + share * np.minimum(some, shapes * share) / 2
        observed = (x > 0) * (1 + shapes**2 * (1 / (shapes + 0.5) - 1 / (shapes + counted - 0.5)))
        slope = shapes * (digamma(x + shapes) - digamma(shapes) - np.log1p(odds))
        curvature = (expected + observed) / 2
        # A shift of a whole pair is its level's to make, though here it would change the shapes.
        shifts = self._sums(slope) / np.maximum(self._sums(curvature), 1e-300)
        return Local(level, slope - curvature * shifts[self.pair], curvature)


@dataclass(frozen=True, eq=False)
class Fitted:
    effects: Effects
    regression: Regression
    local: Local
    pair_spread: float


def fit_effects(
    effects: Effects, response: Response, pair_of_edge: Indices, most_steps: int = MOST_STEPS
) -> Fitted:
    """Improve ``effects``. Those not yet fitted first take up all of each node's level, as
    degrees do: groups fitted first would keep what they have of it, and stay size classes."""
    # The negative binomial's variance is proportional to its mean. Where that of the counts is
    # not, its likelihood would flatten the coefficients by a third, so they come from the means.
    holds_terms = response.kind == "negative-binomial" and len(effects.coefficients) > 0
    if holds_terms:
        means = fit_effects(effects, response.of_means(), pair_of_edge, most_steps).effects
        effects = dataclasses.replace(effects, coefficients=means.coefficients)
    regression = Regression(effects.design, response, pair_of_edge)
    nodes, pairs, terms = regression.nodes, regression.pairs, regression.terms
    has_pairs = len(regression.sizes) > regression.layers.stop - regression.layers.start
    count, local = len(response.y), regression.local(effects)
    vector = np.zeros(terms.stop)
    vector[nodes], vector[terms] = effects.values, effects.coefficients
    frees_pairs, pair_spread = effects.count > 0, 0.0
    for step in range(most_steps):
        weights, curvatures = local.curvature, regression.totals(local.curvature, power=2)
        # How far each value's pair lies from the level that the vector has for it.
        gap = effects.offset[response.present] + local.level - regression.times(vector)
        if step == 0:
            shift = regression.totals(weights * gap) / np.where(curvatures > 0, curvatures, 1.0)
            shift[: pairs.stop] = shift[terms] = 0
            vector, gap = vector + shift, gap - regression.times(shift)
        own_pull = regression.totals(local.slope)
        pull = own_pull + regression.totals(weights * gap)
        sums = (own_pull if frees_pairs else pull)[nodes] + curvatures[nodes] * vector[nodes]
        spreads = np.array(
            [
                _spread(sums[regression.roles == role], curvatures[nodes][regression.roles == role])
                for role in range(len(effects.spreads))
            ]
        )
        if frees_pairs and has_pairs:
            pair_spread = _spread((pull + curvatures * vector)[pairs], curvatures[pairs])
        ridge = regression.ridge(spreads, pair_spread)
        dropped = np.where(np.isinf(ridge), vector, 0.0)
        vector = vector - dropped
        pull += regression.totals(weights * regression.times(dropped)) if dropped.any() else 0
        pull -= np.where(np.isinf(ridge), 0.0, ridge) * vector
        ridge[terms] = np.inf if holds_terms else 0.0
        change = regression.solve(weights, ridge, pull, rough=True)
        vector = vector + change
        effects = dataclasses.replace(
            effects,
            values=vector[nodes],
            variances=1 / (curvatures[nodes] + ridge[nodes]),
            spreads=spreads,
            coefficients=vector[terms],
            count=count,
        )
        local = regression.local(effects)
        gain = change @ pull / 2
        if step > 0 and gain < _SETTLED + _SETTLED_PER_VALUE * count and frees_pairs >= has_pairs:
            break
        frees_pairs = frees_pairs or response.kind == "normal" or bool(gain < count / 10)
    squares = effects.spreads[regression.roles] ** 2
    curvatures = regression.totals(local.curvature, power=2)[nodes]
    laplace = effects.values**2 / np.where(squares > 0, squares, 1.0) + np.log1p(
        squares * curvatures
    )
    cost = float(laplace.sum()) / 2 + regression.surcharge(local, effects.variances, pair_spread)
    return Fitted(dataclasses.replace(effects, cost=cost), regression, local, pair_spread)


def _spread(sums: Floats, curvatures: Floats) -> float:
    """The likeliest standard deviation of effects, from estimates ``sums / curvatures``."""
    sums, curvatures = sums[curvatures > 1e-100], curvatures[curvatures > 1e-100]
    if not len(sums):
        return 0.0
    excess = (sums / curvatures) ** 2 - 1 / curvatures
    variance = max(float(np.median(excess + 1 / curvatures)), 0.0)
    for _ in range(8):
        weights = (curvatures / (1 + variance * curvatures)) ** 2
        variance = max(float(weights @ excess / weights.sum()), 0.0)
    return variance**0.5


def _from_zero(labels: Indices) -> Indices:
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]
