"""A law that is known only through its density on a grid."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from gt_wsbm.models.laws.law import SHARED, Law
from gt_wsbm.models.support import Floats, Indices, Interval


@dataclass(frozen=True, eq=False)
class Table(Law):
    """Uniform within each bin. For counts, the edges of the bins lie between integers."""

    rows: Indices
    edges: Floats = field(metadata=SHARED)
    masses: Floats = field(metadata=SHARED)
    """Shape (rows, bins); each row adds up to 1."""
    counts: bool

    @property
    def discrete(self) -> bool:
        return self.counts

    def log_density(self, x: Floats) -> Floats:
        bins = self._bin(x)
        inside = (x >= self.edges[0]) & (x <= self.edges[-1])
        if self.counts:
            inside &= x == np.floor(x)
        with np.errstate(divide="ignore"):
            return np.log(inside * self.masses[self.rows, bins] / np.diff(self.edges)[bins])

    def body_cdf(self, x: Floats) -> Floats:
        x = np.floor(x) + 0.5 if self.counts else x
        bins = self._bin(x)
        unreached = 1 - np.clip((x - self.edges[bins]) / np.diff(self.edges)[bins], 0, 1)
        rows, cumulative = self._cumulative()
        return cumulative[rows, bins] - unreached * self.masses[self.rows, bins]

    def quantile(self, q: Floats) -> Floats:
        rows, cumulative = self._cumulative()
        width = cumulative.shape[1]
        # Raising each row by twice its number sorts the whole table, for one search of all rows.
        stacked = (cumulative + 2 * np.arange(len(cumulative))[:, None]).ravel()
        bins = np.clip(np.searchsorted(stacked, q + 2 * rows) - rows * width, 0, width - 1)
        mass = np.maximum(self.masses[self.rows, bins], 1e-300)
        unreached = np.clip((cumulative[rows, bins] - q) / mass, 0, 1 - 1e-9)
        x = self.edges[bins + 1] - unreached * np.diff(self.edges)[bins]
        return np.ceil(x - 0.5) if self.counts else x

    def mean(self) -> Floats:
        return (self.masses @ midpoints(self.edges))[self.rows]

    def _bin(self, x: Floats) -> Indices:
        return np.clip(np.searchsorted(self.edges, x, side="right") - 1, 0, len(self.edges) - 2)

    def _cumulative(self) -> tuple[Indices, Floats]:
        used, rows = np.unique(self.rows, return_inverse=True)
        return rows, self.masses[used].cumsum(axis=1)


def midpoints(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def grid(values: Floats, support: Interval, counts: bool) -> Floats:
    """Edges of bins that are fine among the ``values`` and widen out into the ``support``."""
    low, high = float(values.min()), float(values.max())
    span = (high - low) or abs(high) or 1.0
    tail = span * np.geomspace(1e-3, 100, 96)
    parts = [np.linspace(low, high, 257), np.quantile(values, np.linspace(0, 1, 257))]
    edges = np.concatenate([*parts, low - tail, high + tail])
    if counts:
        edges = np.concatenate([np.floor(edges) + 0.5, np.arange(-64, 65) + low - 0.5])
        return np.unique(np.clip(edges, np.ceil(support.low) - 0.5, np.floor(support.high) + 0.5))
    return np.unique(np.clip(edges, support.low, support.high))
