"""The scale on which a covariate is shown: linear, logarithmic, diverging or categorical."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib import colors, ticker

from gt_wsbm.analysis.numerals import number, power_of_ten
from gt_wsbm.analysis.view import Floats, Weight
from gt_wsbm.plot.style import CATEGORY_COLORS, MISSING_COLOR

NEGATIVE_COLOR, POSITIVE_COLOR = "#2470b3", "#c8372f"
# Neither map reaches white, which is the colour of no edge.
_SEQUENTIAL = colors.ListedColormap(matplotlib.colormaps["magma_r"](np.linspace(0.16, 0.97, 256)))
_DIVERGING = colors.LinearSegmentedColormap.from_list(
    "diverging",
    [(0, "#082f63"), (0.2, NEGATIVE_COLOR), (0.42, "#8fc1de"), (0.5, "#dedbd6"),
     (0.58, "#f2ad8a"), (0.8, POSITIVE_COLOR), (1, "#5e0420")],
)  # fmt: skip


@dataclass(frozen=True)
class WeightScale:
    """Maps weights to colours. Categories are coded 0, 1, ..."""

    title: str
    values: Floats
    norm: colors.Normalize
    cmap: colors.Colormap
    zero: float = 0.0
    """The place on the colour bar, from 0 to 1, of the weights that stand out least."""
    categories: tuple[str, ...] = ()
    ordered: bool = False
    below: float = 1.0
    """How much the weights below ``zero`` stand out, against those above."""

    @property
    def has_keys(self) -> bool:
        """Whether the legend lists each colour, and is no bar."""
        return 0 < len(self.categories) <= len(CATEGORY_COLORS)

    @property
    def has_missing(self) -> bool:
        return bool(np.isnan(self.values).any())

    def place(self, values: Any) -> Floats:
        """Where values lie on the colour bar, from 0 to 1; NaN where missing."""
        values = np.asarray(values, dtype=float)
        inside = np.clip(values, self.norm.vmin, self.norm.vmax)
        places = np.ma.filled(self.norm(inside.ravel()), np.nan) if values.size else values
        return np.where(np.isnan(values), np.nan, np.reshape(places, values.shape))

    def colors(self, places: Floats) -> Floats:
        return self.cmap.with_extremes(bad=MISSING_COLOR)(places)

    def emphasis(self, places: Floats) -> Floats:
        """How much each weight should stand out, from 0 to 1. Rare categories come out on top."""
        if self.categories and not self.ordered:
            return np.nan_to_num(0.4 + 0.2 * places)
        away = np.maximum(places - self.zero, self.below * (self.zero - places))
        return np.nan_to_num(away / max(self.zero, 1 - self.zero))

    def depth(self, places: Floats) -> Floats:
        """What is drawn over what. The strongest weights of either sign come out on top."""
        if not 0 < self.zero < 1 or self.below < 1:
            return self.emphasis(places)
        above, below = (places - self.zero) / (1 - self.zero), 1 - places / self.zero
        return np.nan_to_num(np.maximum(above, below))

    def ticks(self) -> list[tuple[float, str]]:
        """A few round values in the original units, with their text."""
        if self.categories:
            step = 1 if self.has_keys else -(-len(self.categories) // 7)
            return [(float(code), text) for code, text in enumerate(self.categories)][::step]
        assert self.norm.vmin is not None and self.norm.vmax is not None
        low, high = self.norm.vmin, self.norm.vmax
        if isinstance(self.norm, colors.LogNorm):
            return _log_ticks(low, high)
        if isinstance(self.norm, colors.SymLogNorm):
            start = self.norm.linthresh
            most = 3 if low < 0 < high else 4
            above = _log_ticks(start, high, most) if high >= start else []
            below = _log_ticks(start, -low, most) if -low >= start else []
            signed = [(-value, f"−{text}") for value, text in below[::-1]] + above
            clear = [tick for tick in signed if abs(self.place(tick[0]) - self.place(0)) > 0.12]
            return sorted([*clear, (0.0, "0")])
        known = self.values[~np.isnan(self.values)]
        if len(known) and known.min() == known.max() and low < known[0] < high:
            return [(known[0], number(known[0]))]
        return _linear_ticks(low, high, whole=bool((known == np.round(known)).all()))


def weight_scale(weight: Weight, cmap: Any = None, norm: Any = None) -> WeightScale:
    """The scale that suits a weight, with the user's colour map or norm if given."""
    if not weight.categories:
        return numeric_scale(weight.name, weight.values, cmap, norm)
    if norm is not None:
        raise ValueError(f"{weight.name!r} is categorical, so it takes no norm")
    names = weight.categories
    if len(names) > len(CATEGORY_COLORS) and not weight.ordered:
        names = (*names[: len(CATEGORY_COLORS) - 1], "other")
    places, zero = np.linspace(0, 1, len(names)), 0.0
    palette: Any = CATEGORY_COLORS[: len(names)]
    if weight.ordered:
        below = sum(name.startswith("-") for name in names) + 0.5 * ("0" in names)
        zero = below / len(names) if 0.5 < below < len(names) - 0.5 else 0.0
        centres = (np.arange(len(names)) + 0.5) / len(names)
        palette = _about(zero)(centres) if zero else _SEQUENTIAL(places)
    if cmap is not None:
        palette = matplotlib.colormaps.get_cmap(cmap)(places)
    return WeightScale(
        weight.name,
        np.minimum(weight.values, len(names) - 1),
        colors.Normalize(-0.5, len(names) - 0.5),
        colors.ListedColormap(palette),
        zero,
        names,
        weight.ordered,
    )


def relative_scale(weight: Weight, cmap: Any = None, norm: Any = None) -> WeightScale:
    """For ratios to a prediction, or differences from it: red above, blue below, and no outlier."""
    values = weight.values[np.isfinite(weight.values)]
    away = np.abs(values if weight.signed else np.log(values[values > 0]))
    reach = float(np.quantile(away, 0.98)) if len(away) else 0.0
    if weight.signed:
        even = colors.Normalize(-(reach or 1), reach or 1)
    else:
        reach = float(np.clip(reach, np.log(2), np.log(1000)))
        even = colors.LogNorm(np.exp(-reach), np.exp(reach))
    scale = numeric_scale(weight.name, weight.values, cmap or _DIVERGING, norm or even)
    return replace(scale, zero=float(scale.place(0.0 if weight.signed else 1.0)), below=0.4)


def _about(zero: float) -> colors.Colormap:
    """Equal magnitudes get equally strong colours, and the bar still ends where the data do."""
    offsets = (np.linspace(0, 1, 256) - zero) / max(zero, 1 - zero)
    return colors.ListedColormap(_DIVERGING((1 + offsets) / 2))


def numeric_scale(title: str, values: Floats, cmap: Any = None, norm: Any = None) -> WeightScale:
    known = values[~np.isnan(values)]
    if norm is None:
        norm = _choose_norm(known)
    elif not isinstance(norm, colors.Normalize):
        raise TypeError(f"the norm must be a matplotlib.colors.Normalize, not {norm!r}")
    elif not norm.scaled():
        norm = copy.deepcopy(norm)
        norm.autoscale_None(known)
    zero = float(np.ravel(norm([0.0]))[0]) if norm.vmin < 0 < norm.vmax else 0.0
    if cmap is not None:
        cmap = matplotlib.colormaps.get_cmap(cmap)
    else:
        cmap = _about(zero) if zero else _SEQUENTIAL
    return WeightScale(title, values, norm, cmap, zero)


def is_broad(values: Floats) -> bool:
    """Whether a linear scale would crowd most of the values into a corner."""
    magnitudes = np.abs(values[values != 0])
    if not len(magnitudes):
        return False
    smallest, median, tail, largest = np.quantile(magnitudes, [0, 0.5, 0.99, 1])
    return bool(largest > 25 * median or (tail > 8 * median and largest > 25 * smallest))


def linear_range(values: Floats) -> float:
    """The power of ten below which a symmetric logarithmic scale is linear."""
    return float(10 ** np.floor(np.log10(np.quantile(np.abs(values[values != 0]), 0.05))))


def _choose_norm(values: Floats) -> colors.Normalize:
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    if low == high:
        return colors.Normalize(low - abs(low) / 2, low + abs(low) / 4 or 1)
    if not is_broad(values):
        return colors.Normalize(low, high)
    if low > 0:
        return colors.LogNorm(low, high)
    return colors.SymLogNorm(linear_range(values), 0.5, vmin=low, vmax=high)


def _linear_ticks(low: float, high: float, whole: bool) -> list[tuple[float, str]]:
    # Values on a large offset need many digits, and so there is room for few.
    digits = max(4, int(np.ceil(np.log10(max(abs(low), abs(high)) / (high - low)))) + 2)
    locator = ticker.MaxNLocator(7 if digits == 4 else 2, steps=[1, 2, 5, 10], integer=whole)
    slack = 1e-9 * (high - low)
    values = [v for v in locator.tick_values(low, high) if low - slack <= v <= high + slack]
    ticks = [(v, number(0 if abs(v) < slack else v, digits)) for v in values or [low, high]]
    return ticks[:: 1 + sum(len(text) for _, text in ticks) // 26]


def _log_ticks(low: float, high: float, most: int = 5) -> list[tuple[float, str]]:
    first, last = int(np.floor(np.log10(low))), int(np.floor(np.log10(high)))
    values: list[float] = []
    for steps in ((1,), (1, 3), (1, 2, 5)):
        candidates = [step * 10.0**power for power in range(first, last + 1) for step in steps]
        values = [value for value in candidates if low * 0.999 <= value <= high * 1.001]
        if len(values) >= 3:
            break
    values = values or [low, high]
    step = -(-len(values) // most)
    values = values[values.index(1) % step if 1 in values else 0 :: step]
    if all(1e-3 <= value < 1e4 for value in values) or steps != (1,):
        return [(value, number(value)) for value in values]
    return [(v, power_of_ten(round(np.log10(v)))) for v in values]
