"""How good the main groups would be in each number."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from gt_wsbm.analysis import main
from gt_wsbm.plot import style

# With more groups on level 0, the small numbers would crowd together on a linear axis.
_MOST_LINEAR = 20
_CURVES = {"explained": "share explained", "stability": "stability"}
_MARKS = {"chosen": ("chosen", "-"), "alternative": ("nearly as good", ":")}


def scales(state: Any, *, ax: Axes | None = None) -> Axes:
    """Plot the share explained and the stability against the number of main groups.

    Vertical lines mark the number that the data choose, and any that are nearly as good.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    gt_wsbm.scales : The numbers.
    """
    table = main.scales(state)
    ax = style.tidy(style.axes(ax, (6.4, 3.2)))
    for (column, name), color, marker in zip(
        _CURVES.items(), style.CATEGORY_COLORS, "os", strict=False
    ):
        ax.plot(table[column], color=color, marker=marker, markersize=3, lw=1.1, label=name)
    for choice, (name, dashes) in _MARKS.items():
        counts = table.index[table["choice"] == choice]
        for place, count in enumerate(counts):
            label = None if place else f"{name}: {', '.join(map(str, counts))}"
            ax.axvline(count, color=style.INK, linestyle=dashes, lw=0.9, label=label, zorder=1)
    if table.index[-1] > _MOST_LINEAR:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_minor_locator(NullLocator())
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    else:
        ax.set_xlim(table.index[0] - 0.5, table.index[-1] + 0.5)
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="number of main groups", ylim=(min(0, table["stability"].min()) - 0.04, 1.04))
    style.legend_above(ax)
    return ax
