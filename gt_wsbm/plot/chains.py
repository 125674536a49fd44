"""The chains of a posterior sample."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot import style
from gt_wsbm.states.view import Level, is_main

_MOST_IN_LEGEND = 6


def posterior(posterior: Any, *, level: Level = 0, ax: Axes | None = None) -> Axes:
    """Plot each chain's description length, and the distribution of the number of groups.

    Chains that have mixed overlap on the left, and share every bar on the right.

    Parameters
    ----------
    posterior : Posterior
        What :func:`gt_wsbm.sample` returns.
    level : int or "main"
        The level whose groups are counted. The number of main groups is not sampled, so ``"main"``
        shows instead how sure the nodes are of their main group in the consensus.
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
    if not is_main(level) and level not in range(depth):
        raise ValueError(
            f'there is no level {level!r}: use a level from 0 to {depth - 1}, or "main"'
        )
    traces = np.asarray(posterior.entropy)
    ax = style.tidy(style.axes(ax, (7.4, 3.0)))
    side = style.tidy(style.side_panels(ax, [0.27], [0.13])[0])
    for chain, (trace, color) in enumerate(zip(traces, cycle(style.CATEGORY_COLORS))):
        name = f"chain {chain + 1}" if 1 < len(traces) <= _MOST_IN_LEGEND else None
        ax.plot(np.arange(1, len(trace) + 1), trace, color=color, lw=0.7, alpha=0.85, label=name)
    ax.set(xlabel="sample", ylabel="description length (nats)")
    ax.margins(x=0)
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    style.legend_above(ax)
    if is_main(level):
        confidence = posterior.confidence_in(posterior.consensus, level)
        side.hist(confidence, 10, range=(0, 1), color=style.CATEGORY_COLORS[0], rwidth=0.92)
        side.set(xlabel="confidence in\nthe main group", ylabel="nodes")
    else:
        _draw_counts(side, posterior.groups[:, :, level].astype(int))
        side.set(xlabel=f"groups at level {level}", ylabel="posterior probability")
    diagnosis = rf"$\hat R$ = {posterior.r_hat:.2f},  ESS = {posterior.ess:,.0f}"
    side.set_title(diagnosis, fontsize="small", loc="right")
    return ax


def _draw_counts(ax: Axes, groups: Labels) -> None:
    """``groups`` has a row for each chain, and the chains' bars are stacked."""
    counts = np.arange(groups.min(), groups.max() + 1)
    stacked = np.zeros(len(counts))
    for visited, color in zip(groups, cycle(style.CATEGORY_COLORS)):
        share = np.bincount(visited - counts[0], minlength=len(counts)) / groups.size
        ax.bar(counts, share, 0.8, bottom=stacked, color=color, linewidth=0)
        stacked += share
    ax.set(xlim=(counts[0] - 0.9, counts[-1] + 0.9), ylim=(0, 1.05 * stacked.max()))
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
