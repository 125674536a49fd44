"""A model applied to a covariate's values: the interface, and its restriction to some edges."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.model import Model
from gt_wsbm.models.pairs import Pairs, PairTree
from gt_wsbm.models.support import Mask, Unsupported


class Encoding(ABC):
    """Checked values in the form that their model pays for. Immutable."""

    @property
    @abstractmethod
    def family(self) -> Model:
        """The innermost model, with the current value of each fitted parameter."""

    @abstractmethod
    def channels(self, label: str) -> list[Channel]: ...

    @abstractmethod
    def constant(self) -> float:
        """The nats of the description length that no partition changes."""

    @abstractmethod
    def closing_cost(self) -> float:
        """The nats that make description lengths comparable between models."""

    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The parameters in force, whether given, fitted or read off the values."""

    @property
    def resolution(self) -> float:
        """The width of the cell that a real value stands for; 0 for exact values."""
        return 0.0

    @abstractmethod
    def refit(self, pairs: Pairs) -> Encoding:
        """With the fitted parameters at their maximum likelihood on ``pairs``."""

    @abstractmethod
    def select(self, keep: Mask) -> Encoding:
        """Some of the values, on the support and at the resolution of all of them."""

    @abstractmethod
    def given_pairs(self, pairs: Pairs) -> Law:
        """For each pair, the distribution of one of its values."""

    @abstractmethod
    def predictive(self, tree: PairTree) -> Forecast:
        """For each pair, occupied or not, the distribution of a further value."""

    @abstractmethod
    def draw(self, pairs: Pairs, new: Pairs, rng: np.random.Generator) -> np.ndarray:
        """Values for the edges ``new``, given what the values of ``pairs`` say of each pair."""


@dataclass(frozen=True, eq=False)
class Subset(Encoding):
    """An encoding of some edges' values; the other edges have none."""

    inner: Encoding
    present: Mask

    @classmethod
    def encode(cls, model: Model, values: np.ndarray, present: Mask) -> Subset:
        """Check and encode ``values[present]``."""
        chosen = values if present.all() else values[present]
        try:
            model.check(chosen)
            return cls(model.encode(chosen), present)
        except Unsupported as error:
            raise error.within(present) from None

    @property
    def family(self) -> Model:
        return self.inner.family

    @property
    def resolution(self) -> float:
        return self.inner.resolution

    def channels(self, label: str) -> list[Channel]:
        channels = self.inner.channels(label) if self.present.any() else []
        return channels if self.present.all() else [self._widen(each) for each in channels]

    def constant(self) -> float:
        return self.inner.constant() if self.present.any() else 0.0

    def closing_cost(self) -> float:
        return self.inner.closing_cost() if self.present.any() else 0.0

    def parameters(self) -> dict[str, Any]:
        return self.inner.parameters()

    def refit(self, pairs: Pairs) -> Subset:
        if not self.present.any():
            return self
        return Subset(self.inner.refit(pairs.select(self.present)), self.present)

    def select(self, keep: Mask) -> Subset:
        return Subset(self.inner.select(keep[self.present]), self.present[keep])

    def hide(self, hidden: Mask) -> Subset:
        """The same edges, with more of the values missing."""
        return Subset(self.inner.select(~hidden[self.present]), self.present & ~hidden)

    def given_pairs(self, pairs: Pairs) -> Law:
        return self.inner.given_pairs(pairs.select(self.present))

    def predictive(self, tree: PairTree) -> Forecast:
        return self.inner.predictive(tree.select(self.present))

    def draw(self, pairs: Pairs, new: Pairs, rng: np.random.Generator) -> np.ndarray:
        """Leaves the same share of each pair's edges without a value."""
        valued = pairs.select(self.present).counts
        return self.draw_on(new.choose(pairs.rescale(valued, new, rng), rng), pairs, new, rng)

    def draw_on(self, mask: Mask, pairs: Pairs, new: Pairs, rng: np.random.Generator) -> np.ndarray:
        """Values for the edges ``mask`` of ``new``, and NaN for the others."""
        if not mask.any():
            return np.full(len(mask), np.nan)
        drawn = self.inner.draw(pairs.select(self.present), new.select(mask), rng)
        values = np.full(len(mask), np.nan, dtype=drawn.dtype)
        values[mask] = drawn
        return values

    def _widen(self, channel: Channel) -> Channel:
        statistics = np.full((len(self.present), channel.statistics.shape[1]), np.nan)
        statistics[self.present] = channel.statistics
        variances = None
        if channel.variances is not None:
            variances = np.zeros(len(self.present))
            variances[self.present] = channel.variances
        return dataclasses.replace(channel, statistics=statistics, variances=variances)
