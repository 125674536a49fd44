"""Laws on the original scale, made from the laws of transformed or decomposed values."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gt_wsbm.models.laws.law import SHARED, Atoms, Law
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
        low, high = (np.array(end, dtype=float) for end in (self.support.low, self.support.high))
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


class _Inflated(Law):
    """Some points with probabilities of their own, and otherwise a value of ``others``."""

    others: Law

    @abstractmethod
    def _points(self) -> list[tuple[float, Floats]]:
        """In rising order, each with its mass in every pair."""

    @property
    def discrete(self) -> bool:
        return self.others.discrete

    @cached_property
    def _rest(self) -> Floats:
        return np.maximum(1 - sum(mass for _, mass in self._points()), 0.0)

    def log_density(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            values = np.log(self._rest) + self.others.log_density(x)
            values = np.where(self._rest > 0, values, -np.inf)
            if not self.discrete:
                return values
            return np.logaddexp(values, np.log(sum(m * (x == at) for at, m in self._points())))

    def body_cdf(self, x: Floats) -> Floats:
        values = self._rest * self.others.body_cdf(x)
        return sum((m * (x >= at) for at, m in self._points()), values) if self.discrete else values

    def quantile(self, q: Floats) -> Floats:
        rest = np.maximum(self._rest, 1e-300)
        before, passed, hit = 0.0 * rest, 0.0 * rest, np.array(np.nan)
        for point, mass in self._points():
            start = before + rest * self.others.cdf(np.array(point, dtype=float))
            hit = np.where(np.isnan(hit) & (q >= start) & (q <= start + mass), point, hit)
            before, passed = before + mass, passed + mass * (q >= start)
        return np.where(
            np.isnan(hit), self.others.quantile(np.clip((q - passed) / rest, 0, 1)), hit
        )

    def atoms(self) -> list[Atoms]:
        if self.discrete:
            return []
        own = [Atoms(np.full_like(mass, point), mass) for point, mass in self._points()]
        return own + [Atoms(value, self._rest * mass) for value, mass in self.others.atoms()]


@dataclass(frozen=True, eq=False)
class WithZeros(_Inflated):
    zero: Floats
    others: Law

    def _points(self) -> list[tuple[float, Floats]]:
        return [(0.0, self.zero)]


@dataclass(frozen=True, eq=False)
class WithPoints(_Inflated):
    points: Floats = field(metadata=SHARED)
    masses: Floats
    """Shape (pairs, points)."""
    others: Law

    def _points(self) -> list[tuple[float, Floats]]:
        return list(zip(self.points.tolist(), self.masses.T, strict=True))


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
