"""How the distribution of one weight nears its limit as its pair of groups grows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from gt_wsbm.plot import style
from gt_wsbm.prediction.distribution import one_value

_TAIL = 0.002
_POINTS = 600


def marginal(
    model: Any = "exponential",
    *,
    sizes: Sequence[int] = (4, 6, 10, 50),
    mean: float = 5,
    sigma: float = 1,
    ax: Axes | None = None,
) -> Axes:
    """Plot the distribution of one of a pair's m weights, given their mean, as m grows.

    A microcanonical model fixes the sum of each pair's weights, which confines each of them. With
    many weights that no longer matters, and the ordinary distribution remains.

    Parameters
    ----------
    model : str or model
        ``exponential``, ``normal``, ``gamma``, ``geometric``, ``poisson``, ``binomial`` or
        ``negative-binomial``, by name or as an object such as ``wsbm.Binomial(N=20)``.
    sizes : sequence of int
        The numbers m of weights in the pair.
    mean : float
        Their mean.
    sigma : float
        Their standard deviation, for the normal model.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    limit = one_value(model, None, mean, deviation=sigma)
    finite = [one_value(model, size, mean, deviation=sigma) for size in sizes]
    x = _grid(limit, mean)
    ax = style.tidy(style.axes(ax, (4.8, 3.4)))
    colors = matplotlib.colormaps["viridis"](np.linspace(0.8, 0.15, len(finite)))
    dots: dict[str, Any] = (
        {"marker": "o", "markersize": 3} if limit.discrete and len(x) <= 40 else {}
    )
    for size, law, color in zip(sizes, finite, colors, strict=True):
        ax.plot(x, _heights(law, x), color=color, linewidth=1.3, label=f"$m$ = {size}", **dots)
        if not law.discrete:
            for place in law.atoms.index:
                ax.axvline(place, color=color, linewidth=1.3)
    heights = _heights(limit, x)
    name = style.literal(model if isinstance(model, str) else model.name)
    ax.plot(x, heights, "--", color=style.INK, linewidth=1.3, label=f"$m \\to \\infty$: {name}")
    # A small pair's density can be infinite at the ends of its range.
    ax.set_ylim(0, min(ax.get_ylim()[1], 1.6 * heights[np.isfinite(heights)].max()))
    ax.set(xlabel="weight $x$", ylabel="probability" if limit.discrete else "probability density")
    ax.legend(frameon=False, fontsize="small")
    return ax


def _heights(law: Any, x: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(law.pmf(x) if law.discrete else law.pdf(x))


def _grid(limit: Any, mean: float) -> NDArray[np.float64]:
    """Points across all but the far tails of the limiting distribution."""
    reaches = (abs(mean) or 1) * np.geomspace(1e-12, 1e12, 2000)
    low = mean - reaches[np.argmax(limit.cdf(mean - reaches) <= _TAIL)]
    high = mean + reaches[np.argmax(limit.cdf(mean + reaches) >= 1 - _TAIL)]
    x = np.linspace(low, high, _POINTS)
    x = np.unique(np.round(x)) if limit.discrete else x
    return x[limit.cdf(x) > 0]
