"""Monotone maps from a weight x to the value y that a family models."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from gt_wsbm.models.resolution import Rounded
from gt_wsbm.models.support import POSITIVE, REALS, Floats, Interval


class Transformation(ABC):
    """A strictly monotone function on its ``domain``."""

    @property
    @abstractmethod
    def domain(self) -> Interval: ...

    @property
    def increasing(self) -> bool:
        return True

    @property
    def is_shift(self) -> bool:
        return False

    def cost(self, size: int) -> float:
        """The nats that a comparison pays for what was learned from ``size`` values."""
        return 0.0

    @abstractmethod
    def forward(self, x: Floats) -> Floats: ...

    @abstractmethod
    def inverse(self, y: Floats) -> Floats: ...

    @abstractmethod
    def log_slope(self, x: Floats) -> Floats:
        """``ln |f'(x)|``."""

    @abstractmethod
    def image(self, rounded: Rounded) -> Rounded:
        """The image of the part of each interval that lies in the domain."""


@dataclass(frozen=True)
class Shift(Transformation):
    """``y = x - origin``."""

    origin: float = 0.0
    on: Interval = REALS

    is_shift = True

    @property
    def domain(self) -> Interval:
        return self.on

    def forward(self, x: Floats) -> Floats:
        return x - self.origin if self.origin else x

    def inverse(self, y: Floats) -> Floats:
        return y + self.origin

    def log_slope(self, x: Floats) -> Floats:
        return np.broadcast_to(0.0, np.shape(x))

    def image(self, rounded: Rounded) -> Rounded:
        rounded = rounded.cut(self.on)
        return Rounded(self.forward(rounded.x), rounded.below, rounded.above, rounded.slack)


@dataclass(frozen=True)
class Log(Transformation):
    """``y = ln(x / unit)``."""

    unit: float = 1.0

    domain = POSITIVE

    def forward(self, x: Floats) -> Floats:
        return np.log(x / self.unit)

    def inverse(self, y: Floats) -> Floats:
        return self.unit * np.exp(y)

    def log_slope(self, x: Floats) -> Floats:
        return -np.log(x)

    def image(self, rounded: Rounded) -> Rounded:
        x = rounded.x
        return Rounded(self.forward(x), -np.log1p(-rounded.below / x), np.log1p(rounded.above / x))


@dataclass(frozen=True)
class _Bounded(Transformation):
    low: float
    high: float

    @property
    def domain(self) -> Interval:
        return Interval(self.low, self.high)


class Logit(_Bounded):
    """``y = ln((x - low) / (high - x))``."""

    def forward(self, x: Floats) -> Floats:
        return np.log(x - self.low) - np.log(self.high - x)

    def inverse(self, y: Floats) -> Floats:
        return self.low + (self.high - self.low) * expit(y)

    def log_slope(self, x: Floats) -> Floats:
        return np.log(self.high - self.low) - np.log(x - self.low) - np.log(self.high - x)

    def image(self, rounded: Rounded) -> Rounded:
        left, right = rounded.x - self.low, self.high - rounded.x
        below = np.log1p(rounded.below / right) - np.log1p(-rounded.below / left)
        above = np.log1p(rounded.above / left) - np.log1p(-rounded.above / right)
        return Rounded(self.forward(rounded.x), below, above)


class NegativeLog(_Bounded):
    """``y = -ln((x - low) / (high - low))``."""

    increasing = False

    def forward(self, x: Floats) -> Floats:
        return -np.log((x - self.low) / (self.high - self.low))

    def inverse(self, y: Floats) -> Floats:
        return self.low + (self.high - self.low) * np.exp(-y)

    def log_slope(self, x: Floats) -> Floats:
        return -np.log(x - self.low)

    def image(self, rounded: Rounded) -> Rounded:
        rounded = rounded.cut(self.domain)
        left = rounded.x - self.low
        return Rounded(
            self.forward(rounded.x),
            np.log1p(rounded.above / left),
            -np.log1p(-rounded.below / left),
        )


@dataclass(frozen=True)
class Chain(Transformation):
    """``y = second(first(x))``."""

    first: Transformation
    second: Transformation

    @property
    def domain(self) -> Interval:
        return self.first.domain

    @property
    def increasing(self) -> bool:
        return self.first.increasing == self.second.increasing

    @property
    def is_shift(self) -> bool:
        return self.first.is_shift and self.second.is_shift

    def cost(self, size: int) -> float:
        return self.first.cost(size) + self.second.cost(size)

    def forward(self, x: Floats) -> Floats:
        inner = self.second.domain
        return self.second.forward(np.clip(self.first.forward(x), inner.low, inner.high))

    def inverse(self, y: Floats) -> Floats:
        return self.first.inverse(self.second.inverse(y))

    def log_slope(self, x: Floats) -> Floats:
        return self.first.log_slope(x) + self.second.log_slope(self.first.forward(x))

    def image(self, rounded: Rounded) -> Rounded:
        return self.second.image(self.first.image(rounded))
