"""The chains of a posterior sample."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from gt_wsbm.plot import style

_MOST_IN_LEGEND = 6


def posterior(posterior: Any, *, level: int = 0, ax: Axes | None = None) -> Axes:
    """Plot each chain's description length, and the distribution of the number of groups.

    Chains that have mixed overlap on the left, and share every bar on the right.

    Parameters
    ----------
    posterior : Posterior
        What :func:`gt_wsbm.sample` returns.
    level : int
        The level whose groups are counted.
    ax : matplotlib.axes.Axes, optional
        Its room is shared with the side panel.

    Returns
    -------
    matplotlib.axes.Axes
        The panel of the traces.
    """
    if np.ndim(getattr(posterior, "groups", ())) != 3:
        raise TypeError("posterior() takes the result of wsbm.sample(state)")
    depth = posterior.groups.shape[2]
    if level not in range(depth):
        raise ValueError(f"there is no level {level!r}: use a level from 0 to {depth - 1}")
    traces, groups = np.asarray(posterior.entropy), posterior.groups[:, :, level].astype(int)
    ax = style.tidy(style.axes(ax, (7.4, 3.0)))
    side = style.tidy(style.side_panels(ax, [0.27], [0.13])[0])
    counts = np.arange(groups.min(), groups.max() + 1)
    stacked = np.zeros(len(counts))
    for chain, (trace, visited) in enumerate(zip(traces, groups, strict=True)):
        color = style.CATEGORY_COLORS[chain % len(style.CATEGORY_COLORS)]
        name = f"chain {chain + 1}" if 1 < len(traces) <= _MOST_IN_LEGEND else None
        ax.plot(np.arange(1, len(trace) + 1), trace, color=color, lw=0.7, alpha=0.85, label=name)
        share = np.bincount(visited - counts[0], minlength=len(counts)) / groups.size
        side.bar(counts, share, 0.8, bottom=stacked, color=color, linewidth=0)
        stacked += share
    ax.set(xlabel="sample", ylabel="description length (nats)")
    ax.margins(x=0)
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    style.legend_above(ax)
    side.set(xlabel=f"groups at level {level}", ylabel="posterior probability")
    side.set(xlim=(counts[0] - 0.9, counts[-1] + 0.9), ylim=(0, 1.05 * stacked.max()))
    side.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    diagnosis = rf"$\hat R$ = {posterior.r_hat:.2f},  ESS = {posterior.ess:,.0f}"
    side.set_title(diagnosis, fontsize="small", loc="right")
    return ax
