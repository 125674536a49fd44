"""Laws on the original scale, made from the laws of transformed or decomposed values."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gt_wsbm.models.laws.law import Atoms, Law
from gt_wsbm.models.support import Floats, Interval
from gt_wsbm.models.transformations import Transformation


def to_original(transformation: Transformation, support: Interval, y: Floats) -> Floats:
    """The x of each y. What falls beyond the support counts as its end."""
    with np.errstate(all="ignore"):
        return np.clip(transformation.inverse(y), support.low, support.high)


@dataclass(frozen=True, eq=False)
class Mapped(Law):
    """The law of x, given the law of its image y. What falls beyond the support is its end."""

    inner: Law
    transformation: Transformation
    support: Interval

    @property
    def discrete(self) -> bool:
        return self.inner.discrete

    def log_density(self, x: Floats) -> Floats:
        inside = (x >= self.support.low) & (x <= self.support.high)
        with np.errstate(all="ignore"):
            values = self.inner.log_density(self._image(x))
            if not self.discrete:
                values = values + self.transformation.log_slope(self._clipped(x))
        return np.where(inside & ~np.isnan(values), values, -np.inf)

    def body_cdf(self, x: Floats) -> Floats:
        if self.discrete:
            return np.where(x < self.support.low, 0.0, self._below(x))
        return np.maximum(
            self._below(x) - self._below(np.array(self.support.low, dtype=float)), 0.0
        )

    def quantile(self, q: Floats) -> Floats:
        return self._original(self.inner.quantile(q if self.transformation.increasing else 1 - q))

    def atoms(self) -> list[Atoms]:
        if self.discrete:
            return []
        atoms = [Atoms(self._original(value), mass) for value, mass in self.inner.atoms()]
        low, high = (
            np.array(self.support.low, dtype=float),
            np.array(self.support.high, dtype=float),
        )
        body = 1 - sum(mass for _, mass in atoms)
        for end, mass in ((low, self._below(low)), (high, body - self._below(high))):
            if np.any(mass > 1e-12):
                atoms.append(Atoms(np.full_like(mass, end), mass))
        return atoms

    def _below(self, x: Floats) -> Floats:
        y = self._image(x)
        return self.inner.body_cdf(y) if self.transformation.increasing else self.inner.body_from(y)

    def _clipped(self, x: Floats) -> Floats:
        return np.clip(x, self.support.low, self.support.high)

    def _image(self, x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            y = self.transformation.forward(self._clipped(x))
            if self.discrete:
                y = np.where(np.abs(y - np.rint(y)) < 1e-9, np.rint(y), y)
        return y

    def _original(self, y: Floats) -> Floats:
        return to_original(self.transformation, self.support, y)


@dataclass(frozen=True, eq=False)
class Rescaled(Law):
    """The law of ``location + scale * z``, given the continuous law of z."""

    inner: Law
    location: Floats | float
    scale: Floats | float

    discrete = False

    def log_density(self, x: Floats) -> Floats:
        return self.inner.log_density((x - self.location) / self.scale) - np.log(self.scale)

    def body_cdf(self, x: Floats) -> Floats:
        return self.inner.body_cdf((x - self.location) / self.scale)

    def quantile(self, q: Floats) -> Floats:
        return self.location + self.scale * self.inner.quantile(q)

    def mean(self) -> Floats:
        return self.location + self.scale * self.inner.mean()

    def atoms(self) -> list[Atoms]:
        return [Atoms(self.location + self.scale * z, mass) for z, mass in self.inner.atoms()]


@dataclass(frozen=True, eq=False)
class WithZeros(Law):
    """0 with the probability ``zero``, and otherwise a value of ``others``."""

    zero: Floats
    others: Law

    @property
    def discrete(self) -> bool:
        return self.others.discrete

    def log_density(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            values = np.log1p(-self.zero) + self.others.log_density(x)
            values = np.where(self.zero < 1, values, -np.inf)
            return np.logaddexp(values, np.log(self.zero * (x == 0))) if self.discrete else values

    def body_cdf(self, x: Floats) -> Floats:
        values = (1 - self.zero) * self.others.body_cdf(x)
        return values + self.zero * (x >= 0) if self.discrete else values

    def quantile(self, q: Floats) -> Floats:
        rest = np.maximum(1 - self.zero, 1e-300)
        negative = rest * self.others.cdf(np.array(0.0, dtype=float))
        inner = np.clip(np.where(q < negative, q, q - self.zero) / rest, 0, 1)
        is_zero = (q >= negative) & (q <= negative + self.zero)
        return np.where(is_zero, 0.0, self.others.quantile(inner))

    def atoms(self) -> list[Atoms]:
        if self.discrete:
            return []
        scaled = (Atoms(value, (1 - self.zero) * mass) for value, mass in self.others.atoms())
        return [Atoms(np.zeros_like(self.zero), self.zero), *scaled]


@dataclass(frozen=True, eq=False)
class WithSigns(Law):
    """A value of ``magnitude``, which keeps its sign with the probability ``positive``."""

    positive: Floats
    magnitude: Law

    @property
    def discrete(self) -> bool:
        return self.magnitude.discrete

    def log_density(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            values = np.logaddexp(
                np.log(self.positive) + self.magnitude.log_density(x),
                np.log1p(-self.positive) + self.magnitude.log_density(-x),
            )
        return np.where(np.isnan(values), -np.inf, values)

    def body_cdf(self, x: Floats) -> Floats:
        kept, mirrored = self.magnitude.body_cdf(x), self.magnitude.body_from(-x)
        return self.positive * kept + (1 - self.positive) * mirrored

    def quantile(self, q: Floats) -> Floats:
        negative = 1 - self.positive
        with np.errstate(divide="ignore", invalid="ignore"):
            inner = np.where(q < negative, 1 - q / negative, (q - negative) / self.positive)
        inner = np.clip(np.nan_to_num(inner), 1e-12, 1 - 1e-12)
        return np.where(q < negative, -1.0, 1.0) * self.magnitude.quantile(inner) + 0.0

    def atoms(self) -> list[Atoms]:
        return [
            Atoms(sign * value, share * mass)
            for value, mass in self.magnitude.atoms()
            for sign, share in ((1.0, self.positive), (-1.0, 1 - self.positive))
        ]
