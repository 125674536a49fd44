"""Bins for a histogram of weights that may be broad, signed, rounded or full of zeros."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.scale import SymmetricalLogTransform

from gt_wsbm.models.support import Floats
from gt_wsbm.plot.weight_scales import is_broad, linear_range

_MOST_BINS = 60


@dataclass(frozen=True)
class Bins:
    edges: Floats
    """A bin includes its upper edge, as a difference of the cdf does."""
    centres: Floats
    scale: str = "linear"
    scale_options: dict[str, Any] = field(default_factory=dict)
    zeros_apart: bool = False
    """Whether exact zeros lie below the first bin, being a point mass or off a logarithmic axis."""

    def density(self, cumulative: Floats) -> Floats:
        """The mean density in each bin, from a cdf at the edges."""
        return np.maximum(np.diff(cumulative), 0) / np.diff(self.edges)

    def observed(self, values: Floats) -> Floats:
        """The density of the data in each bin."""
        return self.density(np.searchsorted(np.sort(values), self.edges, "right") / len(values))


def choose_bins(values: Floats, logarithmic: bool | None) -> Bins:
    distinct = np.unique(values)
    whole = bool((distinct == np.round(distinct)).all() and np.abs(distinct).max() < 2**50)
    step = 1.0 if whole else _rounding_step(distinct, len(values))
    few = bool(step) and np.ptp(distinct) <= _MOST_BINS * step
    if logarithmic is None:
        logarithmic = is_broad(values) and not (few and np.ptp(distinct) <= 20 * step)
    logarithmic = logarithmic and len(distinct) > 1
    crowd_of_zeros = not few and (values == 0).mean() > 0.05
    zeros_apart = bool(distinct[0] == 0 and not whole and (logarithmic or crowd_of_zeros))
    if zeros_apart:
        values = values[values > 0]
    low, high = values.min(), values.max()
    margin = step / 2 or 1e-6 * (high - low) or abs(low) / 20
    first, last = low - margin, high + margin
    if low > 0 and (logarithmic or zeros_apart):
        first = max(first, low / 2) if step else low * (1 - 1e-9)
    count = int(np.clip(2 * len(values) ** (1 / 3), 8, _MOST_BINS))

    if not logarithmic:
        if step:
            width = step if few else step * np.ceil((last - first) / step / count)
            edges = first + width * np.arange(np.ceil((last - first) / width - 1e-6) + 1)
        else:
            edges = np.linspace(first, last, count + 1)
        return Bins(edges, (edges[:-1] + edges[1:]) / 2, zeros_apart=zeros_apart)

    options: dict[str, Any] = {}
    forward: Callable[..., Any] = np.log
    backward: Callable[..., Any] = np.exp
    if low <= 0:
        options = {"linthresh": linear_range(values), "linscale": 0.5}
        transform = SymmetricalLogTransform(10, **options)
        forward, backward = transform.transform, transform.inverted().transform
    start, stop = forward(np.array([first, last]))
    edges = backward(np.linspace(start, stop, min(count, 40) + 1))
    lowest, highest = edges[:-1], edges[1:]
    if step:
        # Edges halfway between possible values, or bins would hold unequal numbers of them.
        inner = low + step * (np.floor((edges[1:-1] - low) / step) + 0.5)
        edges = np.unique([first, *inner[(inner > low) & (inner < high)], last])
        lowest, highest = np.maximum(edges[:-1] + step / 2, low), edges[1:] - step / 2
    centres = backward((forward(lowest) + forward(highest)) / 2)
    return Bins(edges, centres, "symlog" if options else "log", options, zeros_apart)


def _rounding_step(distinct: Floats, count: int) -> float:
    """The spacing of the grid to which the values were rounded, or 0."""
    if not 1 < len(distinct) < count:
        return 0.0
    multiples = (distinct - distinct[0]) / np.diff(distinct).min()
    if multiples[-1] > 1e5 or np.abs(multiples - np.round(multiples)).max() > 0.01:
        return 0.0
    return float(np.ptp(distinct) / np.round(multiples[-1]))
