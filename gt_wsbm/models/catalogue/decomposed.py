"""Models that split a weight into a yes-or-no part and a remainder."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from gt_wsbm.models.catalogue.binomial import DiscreteBinomial
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.laws.derived import WithSigns, WithZeros
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.model import Encoding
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
        return _HurdleEncoding.of(switch, Covariate.part(self.inner, values, ~zero), values)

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
        return _SignedEncoding.of(sign, magnitude, values)

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        return self.inner.example(size, rng) * rng.choice([-1.0, 1.0, 1.0], size)


@dataclass(frozen=True, eq=False)
class _Decomposition(Encoding):
    switch: Covariate
    remainder: Covariate
    values: Floats

    @classmethod
    def of(cls, switch: Covariate, remainder: Covariate, values: Floats) -> Self:
        inner = remainder.encoding
        return cls(inner.model, switch, remainder, values, resolution=inner.resolution)

    def channels(self) -> list[Channel]:
        return [*self.switch.channels, *self.remainder.channels]

    def constant(self) -> float:
        return self.switch.constant + self.remainder.constant

    def closing_cost(self) -> float:
        return self.switch.closing_cost + self.remainder.closing_cost

    def parameters(self) -> dict[str, Any]:
        return self.remainder.encoding.parameters()

    def refit(self, pairs: Pairs) -> Encoding:
        return self.of(self.switch, self.remainder.refit(pairs.index), self.values)

    def select(self, keep: Mask) -> Encoding:
        return self.of(self.switch.select(keep), self.remainder.select(keep), self.values[keep])

    def _shares(self, pairs: Pairs) -> Floats:
        """How often the switch is on in each pair."""
        return np.clip(np.exp(self.switch.given_pairs(pairs).log_density(np.ones(1))), 0, 1)


class _HurdleEncoding(_Decomposition):
    def closing_cost(self) -> float:
        # Comparisons are between densities: the probability of a zero is spread over its cell.
        zeros = int((self.values == 0).sum())
        counts = getattr(self.model, "is_discrete", False) and is_whole(self.values)
        if zeros == 0 or counts:
            return super().closing_cost()
        width = getattr(self.model, "resolution", None) or spacing(self.values)
        return super().closing_cost() + zeros * float(np.log(width))

    def draw(self, pairs: Pairs, new: Pairs, rng: np.random.Generator) -> Floats:
        others = self.switch.draw(pairs, new, rng) == 0
        return np.where(others, self.remainder.draw(pairs, new, rng, others), 0.0)

    def given_pairs(self, pairs: Pairs) -> Law:
        return WithZeros(self._shares(pairs), self.remainder.given_pairs(pairs))

    def predictive(self, tree: PairTree) -> Forecast:
        zero, others = self.switch.predictive(tree).mean, self.remainder.predictive(tree)
        return Forecast(WithZeros(zero, others.law), (1 - zero) * others.mean)


class _SignedEncoding(_Decomposition):
    def draw(self, pairs: Pairs, new: Pairs, rng: np.random.Generator) -> Floats:
        magnitude = self.remainder.draw(pairs, new, rng)
        positive = self.switch.draw(pairs, new, rng, magnitude != 0)
        return np.where(positive == 0, -magnitude, magnitude)

    def given_pairs(self, pairs: Pairs) -> Law:
        return WithSigns(self._shares(pairs), self.remainder.given_pairs(pairs))

    def predictive(self, tree: PairTree) -> Forecast:
        positive, magnitude = self.switch.predictive(tree).mean, self.remainder.predictive(tree)
        return Forecast(WithSigns(positive, magnitude.law), (2 * positive - 1) * magnitude.mean)
