"""How far each candidate model lies behind the best."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gt_wsbm.plot import style
from gt_wsbm.plot.fonts import set_fonts


def comparison(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Plot by how many nats each model's description length exceeds the best one's.

    Parameters
    ----------
    table : pandas.DataFrame
        What :func:`gt_wsbm.compare` returns.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(table, pd.DataFrame) or "description_length" not in table or table.empty:
        raise TypeError("comparison() takes the table of models that wsbm.compare returns")
    lengths = table["description_length"].sort_values(kind="stable")
    behind = (lengths - lengths.iloc[0]).to_numpy(float)
    names = [", ".join(map(str, key)) if isinstance(key, tuple) else key for key in lengths.index]
    ax = style.tidy(style.axes(ax, (5.6, 0.9 + 0.3 * len(behind))))
    rows = np.arange(len(behind))
    bars = ax.barh(rows, behind, 0.62, color=style.CATEGORY_COLORS[0])
    texts = [f"+{gap:,.{1 if gap < 100 else 0}f}" for gap in behind]
    texts[0] = f"best: {lengths.iloc[0]:,.1f} nats".replace("-", "−")
    ax.bar_label(bars, texts, padding=4, fontsize="small")
    ax.set_yticks(rows, [style.literal(name) for name in names], fontsize="medium")
    ax.get_yticklabels()[0].set_fontweight("bold")
    ax.tick_params("y", length=0)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    gaps = behind[behind > 0]
    if len(gaps) and gaps.max() > 30 * max(gaps.min(), 1):
        ax.set_xscale("symlog", linthresh=1, linscale=0.4)
        ax.set_xlim(0, gaps.max() ** 1.28)
    else:
        ax.set_xlim(0, 1.22 * gaps.max(initial=1))
    ax.set_xlabel("description length above the best (nats)")
    set_fonts(ax)
    return ax
