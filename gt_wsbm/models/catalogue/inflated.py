"""Point masses beside another model."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from gt_wsbm.models.catalogue.categorical import MAX_CLASSES, Categorical
from gt_wsbm.models.catalogue.decomposed import (
    BERNOULLI,
    Decomposition,
    for_switch,
    point_width,
    share_on,
)
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Edges
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.laws.categories import Categories
from gt_wsbm.models.laws.derived import WithPoints
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.model import Encoding
from gt_wsbm.models.pairs import Pairs, PairTree
from gt_wsbm.models.points import MOST_POINTS, at_points, find_points, points_cost
from gt_wsbm.models.resolution import nearest
from gt_wsbm.models.support import Floats, Mask, Unsupported, checked_number
from gt_wsbm.models.wrapper import Wrapper

# The overall mix of the points is worth this many values for each. It is not fitted, and so is
# kept high enough that points which tell no groups apart cost a pair little.
_PRIOR_PER_POINT = 4.0


@dataclass(frozen=True, repr=False)
class Inflated(Wrapper):
    """Point masses among other weights: a floor, a cap, a code or a filled-in value.

    Each pair of groups has its own share of values on the points, and its own mix of them.

    Parameters
    ----------
    model : str or model
        The model of the other values. It receives the other ``rec_params``, and any offset,
        strength correction or regressors.
    points : float or sequence of float, optional
        By default, the values that repeat far more often than their neighbours do.
    missing : bool
        Whether NaN marks an edge without a value.

    Examples
    --------
    >>> Inflated("lognormal", points=[-99]).name
    'inflated-lognormal'
    """

    points: Any = None

    prefix = "inflated"
    own_options = ("missing", "points")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.points is not None:
            listed = isinstance(self.points, Iterable) and not isinstance(self.points, str)
            points = {
                checked_number("a point", x) for x in (self.points if listed else [self.points])
            }
            if len(points) > MOST_POINTS:
                raise ValueError(f"there can be at most {MOST_POINTS} points, not {len(points):,}")
            self._set("points", tuple(sorted(points)))

    def check(self, values: Floats) -> None:
        others = ~at_points(self._points(values), values)
        try:
            self.inner.check(values[others])
        except Unsupported as error:
            error.hint = error.hint or "list it in rec_params={'points': [...]}"
            raise error.within(others) from None

    def encode(self, values: Floats) -> Encoding:
        points = self._points(values)
        on = at_points(points, values)
        if not on.any():
            return self.inner.encode(values)
        points = points[np.unique(nearest(points, values[on]))]
        mix = Categorical(concentration=_PRIOR_PER_POINT * min(len(points), MAX_CLASSES))
        width = point_width(self, values)
        return _InflatedEncoding.of(
            Covariate.part(BERNOULLI, on.astype(np.float64), np.ones_like(on)),
            Covariate.part(self.inner, values, ~on),
            width,
            which=Covariate.part(mix, nearest(points, values).astype(object), on),
            points=points,
            locations=points_cost(points, values, width),
        )

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        values = self.inner.example(size, rng)
        points = self.points or self.inner.example(2, rng)
        return np.where(rng.random(size) < 0.4, rng.choice(points, size), values)

    def _points(self, values: Floats) -> Floats:
        return find_points(values) if self.points is None else np.array(self.points)


@dataclass(frozen=True, eq=False)
class _InflatedEncoding(Decomposition):
    which: Covariate
    """Of the values on a point, its position in ``points``."""
    points: Floats
    locations: float
    """The nats that say where the points are."""

    def channels(self) -> list[Channel]:
        return [*self.switch.channels, *self.which.channels, *self.remainder.channels]

    def constant(self) -> float:
        return super().constant() + self.which.constant

    def closing_cost(self) -> float:
        return super().closing_cost() + self.which.closing_cost + self.locations

    def parameters(self) -> dict[str, Any]:
        return super().parameters() | {"points": tuple(self.points.tolist())}

    def select(self, keep: Mask) -> Self:
        return replace(super().select(keep), which=self.which.select(keep))

    def given_pairs(self, pairs: Pairs, at: Edges) -> Law:
        masses = self._masses(
            share_on(self.switch, pairs, at), self.which.given_pairs(pairs, for_switch(at))
        )
        return WithPoints(self.points, masses, self.remainder.given_pairs(pairs, at))

    def predictive(self, tree: PairTree) -> Callable[[Edges], Forecast]:
        parts, which = self._forecasts(tree), self.which.predictive(tree)

        def forecast(at: Edges) -> Forecast:
            on, others = parts(at)
            masses = self._masses(on, which(for_switch(at)).law)
            mean = masses @ self.points + (1 - on) * others.mean
            return Forecast(WithPoints(self.points, masses, others.law), mean)

        return forecast

    def draw(self, pairs: Pairs, new: Edges, rng: np.random.Generator) -> Floats:
        on = self.switch.draw(pairs, for_switch(new), rng) == 1
        values = self.remainder.draw(pairs, new, rng, ~on)
        values[on] = self.points[
            self.which.draw(pairs, for_switch(new), rng, on)[on].astype(np.int64)
        ]
        return values

    def _masses(self, on: Floats, which: Law) -> Floats:
        assert isinstance(which, Categories)
        return on[:, None] * which.probabilities()[:, np.argsort(which.labels)]
