"""One number per edge, transformed and handed to a family."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.family import FamilyModel
from gt_wsbm.models.laws.derived import Mapped, to_original
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.laws.standard import Pinned, Standard
from gt_wsbm.models.model import Encoding
from gt_wsbm.models.pairs import Observations, Pairs, PairTree, Sums
from gt_wsbm.models.resolution import Cells, default_resolution, is_constant, spacing
from gt_wsbm.models.support import Floats, Interval, Mask, is_whole, refuse
from gt_wsbm.models.transformations import Chain, Shift, Transformation


@dataclass(frozen=True, eq=False)
class ScalarEncoding(Encoding):
    """Weights x, their images y under a transformation, and the family that pays for y."""

    model: FamilyModel
    x: Floats
    support: Interval
    transformation: Transformation
    data: Observations
    log_jacobian: float
    free: bool
    """A constant under a normal family, which costs nothing."""

    @classmethod
    def of(
        cls,
        model: FamilyModel,
        x: Floats,
        support: Interval,
        transformation_on: Callable[[Cells], Transformation],
    ) -> ScalarEncoding:
        given = getattr(model, "resolution", None)
        resolution = 0.0 if model.is_discrete else given
        if resolution is None:
            resolution = default_resolution(x, support.finite_ends)
        transformation = transformation_on(Cells.around(x, resolution))
        data, log_jacobian = _transform(x, transformation, resolution, model.is_discrete)
        if len(x):
            data = model.recentred(data)
        if data.origin:
            transformation = Chain(transformation, Shift(data.origin))
        resolved = given is not None and len(x) > 0 and x.min() < x.max()
        free = model.ignores_constants and is_constant(x) and not resolved
        if not free:
            model.admit(data)
        model = model.started(data)
        return cls(
            model, x, support, transformation, data, log_jacobian, free, resolution=resolution
        )

    def channels(self) -> list[Channel]:
        return [] if self.free else [self.model.channel(self.data)]

    def constant(self) -> float:
        return 0.0 if self.free else -self.log_jacobian - self.model.base_terms(self.data)

    def closing_cost(self) -> float:
        cost = 0.0 if self.free else self.model.closing_cost(self.data)
        if self.free or (self.model.is_discrete and not is_whole(self.x)):
            # Comparisons are between densities: a probability is spread over the value's cell.
            cost += len(self.x) * math.log(self.resolution or spacing(self.x))
        return cost

    def parameters(self) -> dict[str, Any]:
        found = self.resolution or getattr(self.model, "resolution", None) is not None
        return self.model.in_force() | ({"resolution": self.resolution} if found else {})

    def refit(self, pairs: Pairs) -> ScalarEncoding:
        if self.free:
            return self
        return dataclasses.replace(self, model=self.model.fit(Sums(self.data, pairs.occupied())))

    def select(self, keep: Mask) -> ScalarEncoding:
        x = self.x[keep]
        data, log_jacobian = _transform(
            x, self.transformation, self.resolution, self.model.is_discrete
        )
        data = dataclasses.replace(data, origin=self.data.origin)
        return dataclasses.replace(self, x=x, data=data, log_jacobian=log_jacobian)

    def given_pairs(self, pairs: Pairs) -> Law:
        if self.free or len(self.x) == 0:
            return self._only_value(pairs.size)
        law = self.model.given_pairs(Sums(self.data, pairs))
        return Mapped(law, self.transformation, self.support)

    def predictive(self, tree: PairTree) -> Forecast:
        if self.free or len(self.x) == 0:
            law = self._only_value(tree.pairs.size)
            return Forecast(law, law.low)
        inner, plug_in = self.model.predictive(Sums(self.data, tree.pairs), tree)
        if self.transformation.is_shift:
            mean = self._original(plug_in.mean())
        else:
            # A Pareto tail can have no mean, and any tail is a guess beyond the values seen.
            seen = self.x.min(), self.x.max()
            mean = plug_in.expect(lambda y: np.clip(self._original(y), *seen))
        return Forecast(Mapped(inner, self.transformation, self.support), mean)

    def draw(self, pairs: Pairs, new: Pairs, rng: np.random.Generator) -> Floats:
        if self.free:
            return np.full(len(new.index), self.x[0])
        x = self._original(self.model.draw(Sums(self.data, pairs), new, rng))
        if not self.support.includes_low:
            x = np.maximum(x, np.nextafter(self.support.low, np.inf))
        return x

    def _original(self, y: Floats) -> Floats:
        return to_original(self.transformation, self.support, y)

    def _only_value(self, size: int) -> Pinned:
        value = np.full(size, self.x[0] if len(self.x) else 0.0)
        unused = Standard("poisson", (1.0,)) if self.model.is_discrete else Standard("norm", ())
        return Pinned(unused, np.ones(size, dtype=bool), value, value)


def _transform(
    x: Floats, transformation: Transformation, resolution: float, discrete: bool
) -> tuple[Observations, float]:
    """The values that the family sees, and what ln P gains from the change of variable."""
    if discrete:
        return Observations(np.rint(transformation.forward(x))), 0.0
    with np.errstate(all="ignore"):
        if resolution == 0:
            data = Observations(transformation.forward(x))
            gains = transformation.log_slope(x)
            remedy = "give a resolution, or use a model whose support holds them"
        else:
            cells = transformation.image(Cells.around(x, resolution))
            widths = cells.widths
            data, gains = Observations(cells.midpoints, widths), np.log(widths) - np.log(resolution)
            remedy = f"give a resolution finer than {resolution:g}"
    refuse(
        ~(np.isfinite(data.y) & np.isfinite(gains)),
        "so close to the end of the support that the transformation or its slope is not finite",
        remedy,
    )
    return data, float(gains.sum())
