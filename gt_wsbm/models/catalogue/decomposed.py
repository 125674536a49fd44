"""Models that split a weight into a yes-or-no part and a remainder."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from gt_wsbm.models.catalogue.binomial import DiscreteBinomial
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Conditions, Edges
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Response
from gt_wsbm.models.laws.derived import WithSigns, WithZeros
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.model import Encoding, Model
from gt_wsbm.models.pairs import Pairs, PairTree
from gt_wsbm.models.resolution import spacing
from gt_wsbm.models.scalar import CountModel
from gt_wsbm.models.support import Floats, Mask, Unsupported, is_whole
from gt_wsbm.models.wrapper import Wrapper

_BERNOULLI = DiscreteBinomial(N=1)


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

    @property
    def name(self) -> str:
        return f"hurdle-{self.inner.name}"

    def check(self, values: Floats) -> None:
        others = values != 0
        try:
            self.inner.check(values[others])
        except Unsupported as error:
            raise error.within(others) from None

    def encode(self, values: Floats) -> Encoding:
        zero = values == 0
        switch = Covariate.part(_BERNOULLI, zero.astype(np.float64), np.ones_like(zero))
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

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.inner, CountModel):
            self._set("model", self.inner.with_options(from_zero=True))

    def options(self) -> dict[str, Any]:
        options = super().options()
        if isinstance(self.inner, CountModel):
            del options["from_zero"]
        return options

    @property
    def name(self) -> str:
        return f"signed-{self.inner.name}"

    def check(self, values: Floats) -> None:
        self.inner.check(np.abs(values))

    def encode(self, values: Floats) -> Encoding:
        sign = Covariate.part(_BERNOULLI, (values > 0).astype(np.float64), values != 0)
        magnitude = Covariate.part(self.inner, np.abs(values), np.ones(len(values), dtype=bool))
        return _SignedEncoding.of(sign, magnitude)

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        return self.inner.example(size, rng) * rng.choice([-1.0, 1.0, 1.0], size)


def point_width(model: Model, values: Floats) -> float:
    """The width of the cell of a value that has a probability of its own."""
    if getattr(model.innermost, "is_discrete", False) and is_whole(values):
        return 1.0
    return getattr(model.innermost, "resolution", None) or spacing(values)


def _bare(edges: Edges) -> Edges:
    """Offsets and trials are the remainder's, not the switch's."""
    return edges.under(Conditions(layer=edges.given.layer))


@dataclass(frozen=True, eq=False)
class _Decomposition(Encoding):
    switch: Covariate
    remainder: Covariate
    width: float
    """Of the cell that each value which turns the switch on stands for; 1 if it is a sign."""

    @classmethod
    def of(cls, switch: Covariate, remainder: Covariate, width: float = 1.0) -> Self:
        inner = remainder.encoding
        return cls(inner.model, switch, remainder, width, resolution=inner.resolution)

    def channels(self) -> list[Channel]:
        return [*self.switch.channels, *self.remainder.channels]

    def constant(self) -> float:
        return self.switch.constant + self.remainder.constant

    def closing_cost(self) -> float:
        # Comparisons are between densities: the probability of a point is spread over its cell.
        spread = float(np.nansum(self.switch.values) * np.log(self.width))
        return self.switch.closing_cost + self.remainder.closing_cost + spread

    def parameters(self) -> dict[str, Any]:
        return self.remainder.encoding.parameters()

    def under(self, given: Conditions) -> Encoding:
        switch = self.switch.under(Conditions(layer=given.layer))
        return self.of(switch, self.remainder.under(given), self.width)

    def response(self) -> Response:
        return self.remainder.response()

    def predictive(self, tree: PairTree) -> Callable[[Edges], Forecast]:
        switch, remainder = self.switch.forecaster(tree), self.remainder.forecaster(tree)
        return lambda at: self._joined(switch.of(_bare(at)).mean, remainder.of(at))

    @abstractmethod
    def _joined(self, on: Floats, remainder: Forecast) -> Forecast:
        """The forecast of the weight, from the chance that the switch is on."""

    def refit(self, pairs: Pairs) -> Encoding:
        return self.of(self.switch, self.remainder.refit(pairs.index), self.width)

    def select(self, keep: Mask) -> Encoding:
        return self.of(self.switch.select(keep), self.remainder.select(keep), self.width)

    def _shares(self, pairs: Pairs, at: Edges) -> Floats:
        """How often the switch is on in each pair."""
        law = self.switch.given_pairs(pairs, _bare(at))
        return np.clip(np.exp(law.log_density(np.ones(1))), 0, 1)


class _HurdleEncoding(_Decomposition):
    def draw(self, pairs: Pairs, new: Edges, rng: np.random.Generator) -> Floats:
        others = self.switch.draw(pairs, _bare(new), rng) == 0
        return np.where(others, self.remainder.draw(pairs, new, rng, others), 0.0)

    def given_pairs(self, pairs: Pairs, at: Edges) -> Law:
        return WithZeros(self._shares(pairs, at), self.remainder.given_pairs(pairs, at))

    def _joined(self, on: Floats, remainder: Forecast) -> Forecast:
        return Forecast(WithZeros(on, remainder.law), (1 - on) * remainder.mean)


class _SignedEncoding(_Decomposition):
    def draw(self, pairs: Pairs, new: Edges, rng: np.random.Generator) -> Floats:
        magnitude = self.remainder.draw(pairs, new, rng)
        positive = self.switch.draw(pairs, _bare(new), rng, magnitude != 0)
        return np.where(positive == 0, -magnitude, magnitude)

    def given_pairs(self, pairs: Pairs, at: Edges) -> Law:
        return WithSigns(self._shares(pairs, at), self.remainder.given_pairs(pairs, at))

    def _joined(self, on: Floats, remainder: Forecast) -> Forecast:
        return Forecast(WithSigns(on, remainder.law), (2 * on - 1) * remainder.mean)
