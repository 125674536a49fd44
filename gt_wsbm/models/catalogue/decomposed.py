"""Models that split a weight into a yes-or-no part and a remainder."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from gt_wsbm.models.catalogue.binomial import DiscreteBinomial
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Conditions, Edges
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects.likelihood import Response
from gt_wsbm.models.laws.derived import WithSigns, WithZeros
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.model import Encoding, Model
from gt_wsbm.models.pairs import Pairs, PairTree
from gt_wsbm.models.resolution import spacing
from gt_wsbm.models.scalar import CountModel
from gt_wsbm.models.support import Floats, Mask, Unsupported, is_whole, refuse
from gt_wsbm.models.wrapper import Wrapper

BERNOULLI = DiscreteBinomial(N=1)


class Hurdle(Wrapper):
    """Exact zeros among other weights: each pair of groups has its own share of zeros.

    Parameters
    ----------
    model : str or model
        The model of the values that are not zero. It receives the ``rec_params``.
    missing : bool
        Whether NaN marks an edge without a value.

    Examples
    --------
    >>> Hurdle("gamma").name
    'hurdle-gamma'
    """

    prefix = "hurdle"

    def check(self, values: Floats) -> None:
        others = values != 0
        try:
            self.inner.check(values[others])
        except Unsupported as error:
            raise error.within(others) from None

    def encode(self, values: Floats) -> Encoding:
        zero = values == 0
        switch = Covariate.part(BERNOULLI, zero.astype(np.float64), np.ones_like(zero))
        remainder = Covariate.part(self.inner, values, ~zero)
        return _HurdleEncoding.of(switch, remainder, point_width(self, values))

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        return np.where(rng.random(size) < 0.25, 0.0, self.inner.example(size, rng))


@dataclass(frozen=True, repr=False)
class Signed(Wrapper):
    """Sign and magnitude: each pair of groups has its own share of positive weights.

    Parameters
    ----------
    model : str or model
        The model of the absolute values. It receives the ``rec_params``. A zero has no sign, and
        needs a model that accepts it. Counts always start from 0.
    missing : bool
        Whether NaN marks an edge without a value.

    Examples
    --------
    >>> Signed("lognormal").name
    'signed-lognormal'
    """

    prefix = "signed"
    allows_zero: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.inner, CountModel):
            self._set("model", self.inner.with_options(from_zero=self.allows_zero))

    def options(self) -> dict[str, Any]:
        options = super().options()
        if isinstance(self.inner, CountModel):
            del options["from_zero"]
        return options

    def check(self, values: Floats) -> None:
        self.inner.check(np.abs(values))

    def encode(self, values: Floats) -> Encoding:
        sign = Covariate.part(BERNOULLI, (values > 0).astype(np.float64), values != 0)
        magnitude = Covariate.part(self.inner, np.abs(values), np.ones(len(values), dtype=bool))
        return _SignedEncoding.of(sign, magnitude)

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        return self.inner.example(size, rng) * rng.choice([-1.0, 1.0, 1.0], size)


class NonzeroSigned(Signed):
    """:class:`Signed` for scales that leave out 0, whose counts therefore start from 1."""

    prefix = "nonzero-signed"
    allows_zero = False

    def check(self, values: Floats) -> None:
        refuse(values == 0, "zero")
        super().check(values)

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        values = super().example(size, rng)
        return np.where(values == 0, 1.0, values)


def point_width(model: Model, values: Floats) -> float:
    """The width of the interval of a value that has a probability of its own."""
    if getattr(model.innermost, "is_discrete", False) and is_whole(values):
        return 1.0
    return getattr(model.innermost, "resolution", None) or spacing(values)


def share_on(switch: Covariate, pairs: Pairs, at: Edges) -> Floats:
    """How often a yes-or-no covariate is on, in the pair of each edge."""
    return np.clip(np.exp(switch.given_pairs(pairs, for_switch(at)).log_density(np.ones(1))), 0, 1)


def for_switch(edges: Edges) -> Edges:
    """Offsets and trials are the remainder's, not the switch's."""
    return edges.under(Conditions(layer=edges.given.layer))


@dataclass(frozen=True, eq=False)
class Decomposition(Encoding):
    """A yes-or-no covariate, and a remainder that takes the options and the offset."""

    switch: Covariate
    remainder: Covariate
    width: float
    """Of the interval that each value which turns the switch on stands for; 1 if it is a sign."""

    @classmethod
    def of(cls, switch: Covariate, remainder: Covariate, width: float = 1.0, **more: Any) -> Self:
        inner = remainder.encoding
        return cls(inner.model, switch, remainder, width, resolution=inner.resolution, **more)

    def _with(self, switch: Covariate, remainder: Covariate) -> Self:
        return replace(self, model=remainder.encoding.model, switch=switch, remainder=remainder)

    def channels(self) -> list[Channel]:
        return [*self.switch.channels, *self.remainder.channels]

    def constant(self) -> float:
        return self.switch.constant + self.remainder.constant

    def closing_cost(self) -> float:
        # Comparisons are between densities: the probability of a point is spread over its interval.
        spread = float(np.nansum(self.switch.values) * np.log(self.width))
        return self.switch.closing_cost + self.remainder.closing_cost + spread

    def parameters(self) -> dict[str, Any]:
        return self.remainder.encoding.parameters()

    def under(self, given: Conditions) -> Self:
        switch = self.switch.under(Conditions(layer=given.layer))
        return self._with(switch, self.remainder.under(given))

    def response(self) -> Response:
        return self.remainder.response()

    def _forecasts(self, tree: PairTree) -> Callable[[Edges], tuple[Floats, Forecast]]:
        """Gives the chance that the switch is on, and the remainder's forecast."""
        switch, remainder = self.switch.predictive(tree), self.remainder.predictive(tree)
        return lambda at: (switch(for_switch(at)).mean, remainder(at))

    def refit(self, pairs: Pairs) -> Encoding:
        return self._with(self.switch, self.remainder.refit(pairs.index))

    def select(self, keep: Mask) -> Self:
        return self._with(self.switch.select(keep), self.remainder.select(keep))


class _HurdleEncoding(Decomposition):
    def draw(self, pairs: Pairs, new: Edges, rng: np.random.Generator) -> Floats:
        others = self.switch.draw(pairs, for_switch(new), rng) == 0
        return np.where(others, self.remainder.draw(pairs, new, rng, others), 0.0)

    def given_pairs(self, pairs: Pairs, at: Edges) -> Law:
        return WithZeros(share_on(self.switch, pairs, at), self.remainder.given_pairs(pairs, at))

    def predictive(self, tree: PairTree) -> Callable[[Edges], Forecast]:
        parts = self._forecasts(tree)

        def forecast(at: Edges) -> Forecast:
            zero, others = parts(at)
            return Forecast(WithZeros(zero, others.law), (1 - zero) * others.mean)

        return forecast


class _SignedEncoding(Decomposition):
    def draw(self, pairs: Pairs, new: Edges, rng: np.random.Generator) -> Floats:
        magnitude = self.remainder.draw(pairs, new, rng)
        positive = self.switch.draw(pairs, for_switch(new), rng, magnitude != 0)
        return np.where(positive == 0, -magnitude, magnitude)

    def given_pairs(self, pairs: Pairs, at: Edges) -> Law:
        return WithSigns(share_on(self.switch, pairs, at), self.remainder.given_pairs(pairs, at))

    def predictive(self, tree: PairTree) -> Callable[[Edges], Forecast]:
        parts = self._forecasts(tree)

        def forecast(at: Edges) -> Forecast:
            positive, magnitude = parts(at)
            return Forecast(WithSigns(positive, magnitude.law), (2 * positive - 1) * magnitude.mean)

        return forecast
