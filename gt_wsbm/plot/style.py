"""Colours, text and axes shared by the figures. Nothing here touches matplotlib's settings."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.axes import Axes
from numpy.typing import NDArray

from gt_wsbm.states.problem import Labels

INK = "#222222"
FAINT_INK = "#6b6b6b"
MISSING_COLOR = "#a9b4b0"
DATA_COLOR = "#c9ced6"
TREE_COLOR = "#4a7fb5"
# Okabe and Ito's colours, which stay distinct with colour blindness, and three more.
CATEGORY_COLORS = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00",
    "#56b4e9", "#5d3a9b", "#8c564b", "#999933", "#444444",
)  # fmt: skip
# Dark and light by turns, so that neighbouring groups differ in grey-scale print too.
_GROUP_COLORS = (
    "#1f6fb2", "#f0a23b", "#1b8a6b", "#e58fb1", "#5b4a9e", "#9cc255", "#b8402f",
    "#63bfe0", "#8a5a3c", "#d9c23f", "#35566b", "#f08a6b", "#9a3b86", "#6fcbb0",
)  # fmt: skip


def group_colors(order: Labels) -> NDArray[np.float64]:
    """An RGBA colour per group, given the groups in the order in which they are drawn."""
    turn = np.arange(len(order)) % len(_GROUP_COLORS)
    if len(order) > 1 and turn[-1] == 0:
        turn[-1] = 3  # The last group meets the first on a circle.
    return colors.to_rgba_array(_GROUP_COLORS)[turn[np.argsort(order)]]


def one_line(text: str, limit: int = 60) -> str:
    """A user's text without control characters, cut to ``limit`` characters."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= limit else text[: limit - 1].rstrip() + "…"


def literal(text: Any, limit: int = 60) -> str:
    """A user's text as matplotlib must get it so as not to read a formula into it."""
    return one_line(str(text), limit).replace("$", r"\$")


def axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """The given axes, or those of a new figure of ``size`` inches."""
    if ax is None:
        # Importing pyplot picks a backend, which callers with their own axes can do without.
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, dpi=150, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be a matplotlib Axes, not {type(ax).__name__}")
    return ax


def tidy(ax: Axes) -> Axes:
    """Drop the top and right frame, and shrink the tick labels."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize="small")
    return ax


def side_panel(ax: Axes, side: str, size: float, pad: float, **shared: Any) -> Axes:
    """New axes carved from one side of ``ax``; ``size`` and ``pad`` are shares of the whole."""
    place = ax.get_subplotspec()
    beside = side == "right"
    if place is None:
        x, y, width, height = ax.get_position().bounds
        rest = 1 - size - pad
        if beside:
            ax.set_position((x, y, width * rest, height))
            box = (x + width * (1 - size), y, width * size, height)
        else:
            ax.set_position((x, y + height * (1 - rest), width, height * rest))
            box = (x, y, width, height * size)
        return ax.figure.add_axes(box, **shared)
    ratios = [1 - size, size]
    if beside:
        grid = place.subgridspec(1, 2, width_ratios=ratios, wspace=2 * pad)
    else:
        grid = place.subgridspec(2, 1, height_ratios=ratios, hspace=2 * pad)
    ax.set_subplotspec(grid[0])
    return ax.figure.add_subplot(grid[1], **shared)


def spread_out(places: NDArray[Any], priority: NDArray[Any], gap: float) -> list[int]:
    """Which labels to keep so that none lies within ``gap`` of one with a higher priority."""
    kept: list[int] = []
    for index in np.argsort(-priority, kind="stable"):
        if not kept or np.abs(places[kept] - places[index]).min() >= gap:
            kept.append(int(index))
    return sorted(kept, key=lambda index: places[index])


def runs(labels: list[str]) -> list[tuple[int, int]]:
    """The first and last position of each stretch of equal labels, blank ones aside."""
    starts = [i for i, label in enumerate(labels) if i == 0 or label != labels[i - 1]]
    stops = [*starts[1:], len(labels)]
    return [(start, stop - 1) for start, stop in zip(starts, stops, strict=True) if labels[start]]
