"""One number per edge, transformed and handed to a family."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import NO_CONDITIONS, Conditions, Edges
from gt_wsbm.models.effects.likelihood import Response
from gt_wsbm.models.family import FamilyModel
from gt_wsbm.models.laws.derived import Mapped, Rescaled, to_original
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.laws.standard import Pinned, Standard
from gt_wsbm.models.model import Encoding
from gt_wsbm.models.pairs import Observations, Pairs, PairTree, Sums
from gt_wsbm.models.resolution import Rounded, default_resolution, is_constant, spacing
from gt_wsbm.models.support import Floats, Interval, Mask, is_whole, refuse
from gt_wsbm.models.transformations import Chain, Shift, Transformation

# No exposure is e to this power, but one given in place of its logarithm often exceeds it.
_LARGEST_LOG = 100


@dataclass(frozen=True, eq=False)
class ScalarEncoding(Encoding):
    """Weights x, their images y under a transformation, and the family that pays for y."""

    model: FamilyModel
    x: Floats
    support: Interval
    transformation: Transformation
    base: Observations
    """The images, before any conditions."""
    log_jacobian: float
    uniform: bool
    """Whether x is a constant under a normal family."""
    given: Conditions = NO_CONDITIONS
    centres: Floats | None = None
    """For each layer, what is added to its offsets."""

    @classmethod
    def of(
        cls,
        model: FamilyModel,
        x: Floats,
        support: Interval,
        transformation_on: Callable[[Rounded], Transformation],
    ) -> ScalarEncoding:
        given = getattr(model, "resolution", None)
        resolution = 0.0 if model.is_discrete else given
        if resolution is None:
            resolution = default_resolution(x, support.finite_ends)
        transformation = transformation_on(Rounded.around(x, resolution))
        data, log_jacobian = _transform(x, transformation, resolution, model.is_discrete)
        if len(x):
            data = model.recentred(data)
        if data.origin:
            transformation = Chain(transformation, Shift(data.origin))
        resolved = given is not None and len(x) > 0 and x.min() < x.max()
        uniform = model.ignores_constants and is_constant(x) and not resolved
        if not uniform:
            model.admit(data)
        model = model.started(data)
        return cls(
            model, x, support, transformation, data, log_jacobian, uniform, resolution=resolution
        )

    def under(self, given: Conditions) -> ScalarEncoding:
        offset = np.zeros(len(self.x)) if given.offset is None else given.offset
        if self.model.likelihood and not self.model.likelihood.is_linear:
            remedy = "an offset is the logarithm of an exposure: give that"
            refuse(np.abs(offset) > _LARGEST_LOG, f"offset by more than ±{_LARGEST_LOG}", remedy)
        layers = zip(given.split(self.base.y), given.split(offset), strict=True)
        found = np.array([self.model.centre(y, o) if len(y) else np.nan for y, o in layers])
        # A layer without values, and last any other layer, gets the average.
        usual = np.nanmean(found) if len(self.x) else 0.0
        centres = np.nan_to_num(np.append(found, usual), nan=usual)
        new = dataclasses.replace(self, given=given, centres=centres if centres.any() else None)
        model = self.model.under(new.data)
        return new if model is self.model else dataclasses.replace(new, model=model)

    def _centred(self, given: Conditions) -> Conditions:
        if self.centres is None:
            return given
        last = len(self.centres) - 1
        centres = self.centres[last if given.layer is None else np.minimum(given.layer, last)]
        offset = centres if given.offset is None else given.offset + centres
        return dataclasses.replace(given, offset=offset)

    def _frame(self, given: Conditions) -> tuple[Floats | float, Floats | float]:
        """An image y is ``location + scale * z``, where z is what the family sees."""
        offset, likelihood = self._centred(given).offset, self.model.likelihood
        return (0.0, 1.0) if offset is None or likelihood is None else likelihood.frame(offset)

    @cached_property
    def data(self) -> Observations:
        """What the family sees."""
        base, given = self.base, self._centred(self.given)
        if not given:
            return base
        location, scale = self._frame(self.given)
        widths = None if base.widths is None else base.widths / scale
        exposure = self.model.exposure(base, given)
        return Observations((base.y - location) / scale, widths, base.origin, exposure)

    @property
    def is_free(self) -> bool:
        """Whether the values cost nothing."""
        return self.uniform and (self.given.offset is None or is_constant(self.given.offset))

    def response(self) -> Response:
        likelihood, variances = self.model.likelihood, self.base.variances
        if likelihood is None:
            return super().response()
        return Response(
            likelihood,
            np.ones(len(self.x), dtype=bool),
            self.base.y,
            shape=getattr(self.model, "shape", 1.0),
            variances=0.0 if variances is None else variances,
        )

    def channels(self) -> list[Channel]:
        return [] if self.is_free else [self.model.channel(self.data)]

    def constant(self) -> float:
        if self.is_free:
            return 0.0
        log_scales = float(np.log(self._frame(self.given)[1]).sum())
        return log_scales - self.log_jacobian - self.model.base_terms(self.data)

    def closing_cost(self) -> float:
        cost = 0.0
        for channel in self.channels():
            whole = channel.statistics[:, 0]
            layers = [values for values in self.given.split(whole) if len(values)]
            cost += sum(map(channel.unpaid_total, layers))
            if len(layers) > 1:
                spread = float(whole.std() or self.base.y.std())
                cost += sum(channel.layer_price(values, spread) for values in layers)
                cost -= channel.layer_price(whole, spread)
            cost += self.model.estimated(self.data) * math.log(len(self.x)) / 2
            cost += self.transformation.cost(len(self.x))
        if self.is_free or (self.model.is_discrete and not is_whole(self.x)):
            # Comparisons are between densities: a probability is spread over the value's interval.
            cost += len(self.x) * math.log(self.resolution or spacing(self.x))
        return cost

    def parameters(self) -> dict[str, Any]:
        found = self.resolution or getattr(self.model, "resolution", None) is not None
        return self.model.in_force() | ({"resolution": self.resolution} if found else {})

    def refit(self, pairs: Pairs) -> ScalarEncoding:
        if self.is_free:
            return self
        return dataclasses.replace(self, model=self.model.fit(Sums(self.data, pairs.occupied())))

    def select(self, keep: Mask) -> ScalarEncoding:
        x = self.x[keep]
        data, log_jacobian = _transform(
            x, self.transformation, self.resolution, self.model.is_discrete
        )
        base = dataclasses.replace(data, origin=self.base.origin)
        part = dataclasses.replace(self, x=x, base=base, log_jacobian=log_jacobian)
        return part.under(self.given.select(keep))

    def given_pairs(self, pairs: Pairs, at: Edges) -> Law:
        if self.is_free or len(self.x) == 0:
            return self._only_value(len(at.index))
        law = self.model.given_pairs(Sums(self.data, pairs), at.under(self._centred(at.given)))
        return Mapped(self._framed(law, at), self.transformation, self.support)

    def predictive(self, tree: PairTree) -> Callable[[Edges], Forecast]:
        if self.is_free or len(self.x) == 0:
            return lambda at: Forecast(law := self._only_value(len(at.index)), law.low)
        predict = self.model.predictive(Sums(self.data, tree.pairs), tree)
        seen = self.x.min(), self.x.max()

        def forecast(at: Edges) -> Forecast:
            laws = predict(at.under(self._centred(at.given)))
            inner, plug_in = (self._framed(law, at) for law in laws)
            if self.transformation.is_shift:
                mean = self._original(plug_in.mean())
            else:
                # A Pareto tail can have no mean, and any tail is a guess beyond the values seen.
                mean = plug_in.expect(lambda y: np.clip(self._original(y), *seen))
            return Forecast(Mapped(inner, self.transformation, self.support), mean)

        return forecast

    def draw(self, pairs: Pairs, new: Edges, rng: np.random.Generator) -> Floats:
        if self.is_free:
            return np.full(len(new.index), self.x[0])
        location, scale = self._frame(new.given)
        drawn = self.model.draw(Sums(self.data, pairs), new.under(self._centred(new.given)), rng)
        x = self._original(location + scale * drawn)
        if not self.support.includes_low:
            x = np.maximum(x, np.nextafter(self.support.low, np.inf))
        return x

    def _framed(self, law: Law, at: Edges) -> Law:
        plain = self.model.is_discrete or self._centred(at.given).offset is None
        return law if plain else Rescaled(law, *self._frame(at.given))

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
            rounded = transformation.image(Rounded.around(x, resolution))
            data = Observations(rounded.midpoints, rounded.widths)
            gains = rounded.log_sizes - np.log(resolution)
            remedy = f"give a resolution finer than {resolution:g}"
    refuse(
        ~(np.isfinite(data.y) & np.isfinite(gains)),
        "so close to the end of the support that the transformation or its slope is not finite",
        remedy,
    )
    return data, float(gains.sum())
