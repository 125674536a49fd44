"""Colours, text and axes shared by the figures. Nothing here touches matplotlib's settings."""

from __future__ import annotations

import bisect
import textwrap
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.axes import Axes
from numpy.typing import NDArray

from gt_wsbm.analysis.labels import Caption
from gt_wsbm.engine.problem import Labels

INK = "#222222"
FAINT_INK = "#6b6b6b"
MISSING_COLOR = "#a9b4b0"
DATA_COLOR = "#c9ced6"
# No weight is green on a numerical scale, and no edge is dashed.
TREE_COLOR = "#2fa65a"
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
_LIKE_THE_FIRST, _UNLIKE_THE_FIRST = (0, 2, 4, 10), 6
_MOST_TICKS = 100
MOST_EDGES, MOST_PANELS = 15_000, 12
# They do not print, but decide which letters join, as in Persian and Hindi.
_JOINERS = "\u200c\u200d"


def group_colors(order: Labels) -> NDArray[np.float64]:
    """An RGBA colour per group, given the groups in the order in which they are drawn."""
    turn = np.arange(len(order)) % len(_GROUP_COLORS)
    if len(order) > 1 and turn[-1] in _LIKE_THE_FIRST:
        turn[-1] = _UNLIKE_THE_FIRST  # The last group meets the first on a circle.
    return colors.to_rgba_array(_GROUP_COLORS)[turn[np.argsort(order)]]


def ink_on(color: Any) -> str:
    """The colour of text that can be read on that ground."""
    return INK if np.dot(colors.to_rgb(color), [0.3, 0.59, 0.11]) > 0.55 else "#ffffff"


def cut(caption: Caption, limit: int) -> str:
    """With its text cut to ``limit`` characters."""
    return one_line(caption.text, limit) + caption.suffix


def stroke(count: int) -> tuple[float, float]:
    """The width and opacity at which ``count`` edges neither vanish nor blot out each other."""
    crowd = np.log10(max(count, 1))
    width = np.interp(crowd, [1.5, 2.5, 3.3, 4.2, 5], [2.0, 1.3, 0.7, 0.27, 0.15])
    return float(width), float(np.interp(crowd, [2, 3.3, 4.2, 5], [0.95, 0.8, 0.5, 0.3]))


def one_line(text: str, limit: int = 60) -> str:
    """A user's text without control characters, cut to ``limit`` characters."""
    text = "".join(x if x.isprintable() or x in _JOINERS else " " for x in text)
    return text if len(text) <= limit else text[: limit - 1].rstrip() + "…"


def literal(text: Any, limit: int = 60) -> str:
    """A user's text as matplotlib must get it so as not to read a formula into it."""
    text = one_line(str(text), limit).replace("$", r"\$")
    # A legend leaves out labels that start with an underscore.
    return f" {text}" if text.startswith("_") else text


def axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """The given axes, or those of a new figure of ``size`` inches."""
    if ax is None:
        # Importing pyplot picks a backend, which callers with their own axes can do without.
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, dpi=150, layout="compressed").add_subplot()
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be a matplotlib Axes, not {type(ax).__name__}")
    return ax


def tidy(ax: Axes) -> Axes:
    """Drop the top and right frame, and shrink the tick labels."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize="small")
    return ax


def side_panels(ax: Axes, widths: list[float], gaps: list[float]) -> list[Axes]:
    """New axes carved from the right of ``ax``, each after a gap; both are shares of its width."""
    figure, place = ax.figure, ax.get_subplotspec()
    if place is not None and figure.get_layout_engine():
        # The engine makes the gaps that the labels need.
        shares = [1 - sum(widths) - sum(gaps), *widths]
        grid = place.subgridspec(1, len(shares), width_ratios=shares, wspace=0.02)
        ax.set_subplotspec(grid[0])
        return [figure.add_subplot(grid[column]) for column in range(1, len(shares))]
    shares = [1 - sum(widths) - sum(gaps), *np.ravel([gaps, widths], order="F")]
    if place is not None:
        grid = place.subgridspec(1, len(shares), width_ratios=shares, wspace=0)
        ax.set_subplotspec(grid[0])
        return [figure.add_subplot(grid[column]) for column in range(2, len(shares), 2)]
    x, y, width, height = ax.get_position().bounds
    lefts = x + width * (np.cumsum(shares) - shares)
    boxes = [(left, y, width * share, height) for left, share in zip(lefts, shares, strict=True)]
    ax.set_position(boxes[0])
    return [figure.add_axes(box) for box in boxes[2::2]]


def panel_columns(count: int) -> int:
    return count if count <= 3 else int(np.ceil(np.sqrt(count)))


def panel_page(count: int, size: tuple[float, float]) -> tuple[float, float]:
    """The size of a figure of that many panels, given the size of one alone."""
    columns = panel_columns(count)
    shrink = 1 if count == 1 else 0.8 if count == 2 else 0.62
    return size[0] * columns * shrink, size[1] * -(-count // columns) * shrink


def panels(ax: Axes, count: int, note: str, gap: float = 0.01) -> list[Axes]:
    """A grid of axes inside ``ax``, or ``ax`` itself for one."""
    if count == 1:
        return [ax]
    columns = panel_columns(count)
    rows = -(-count // columns)
    # Unlike switching the axes off, this leaves the panels' labels to the layout engine.
    ax.set(xticks=[], yticks=[], frame_on=False, box_aspect=rows / columns)
    ax.set_title(note, fontsize="small", loc="right", color=FAINT_INK)
    width, height = (1 - gap) / columns, (1 - 1.5 * gap) / rows
    corners = ((k % columns / columns, (rows - 1 - k // columns) / rows) for k in range(count))
    return [ax.inset_axes((x, y, width, height)) for x, y in corners]


def legend_above(ax: Axes) -> None:
    """A legend in rows over the axes, where it hides no data."""
    entries = len(ax.get_legend_handles_labels()[0])
    if entries:
        ax.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=min(entries, 4),
            frameon=False,
            fontsize="small",
            borderaxespad=0.1,
            columnspacing=1.2,
            handlelength=1.6,
            handletextpad=0.4,
        )


def spread_out(places: NDArray[Any], priority: NDArray[Any], gap: float) -> list[int]:
    """Which labels to keep so that none lies within ``gap`` of one with a higher priority."""
    kept: list[int] = []
    taken: list[float] = []
    for index in np.argsort(-priority, kind="stable"):
        at = bisect.bisect(taken, places[index])
        if all(abs(other - places[index]) >= gap for other in taken[max(at - 1, 0) : at + 1]):
            taken.insert(at, places[index])
            kept.insert(at, int(index))
    return kept


def dodge(places: NDArray[Any], gap: float, low: float, high: float) -> NDArray[np.float64]:
    """Rising places, moved apart until each has ``gap`` to itself between ``low`` and ``high``."""
    steps = gap * np.arange(len(places))
    slack = places - steps
    rising = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    return np.clip(rising, low + gap / 2, high - gap / 2 - steps[-1]) + steps


def side_in_points(ax: Axes) -> float:
    """The shorter side of the axes, before any layout engine has moved them."""
    return float(min(ax.bbox.size) / ax.figure.dpi * 72)


def set_category_ticks(ax: Axes, texts: Any, limit: int = 24) -> None:
    """Write one text under each of 0, 1, ...: upright if there is room, and none if a crowd."""
    ax.set_xlim(-0.7 - len(texts) / 100, len(texts) * 1.01 - 0.3)
    if len(texts) > _MOST_TICKS:
        ax.set_xticks([])
        return
    room = ax.bbox.width / ax.figure.dpi * 72 / len(texts)
    size = float(np.clip(0.85 * room, 3.5, 8.5))
    letters = int(room / (0.62 * size))
    wrapped = [textwrap.wrap(literal(text), max(letters, 1), break_long_words=False)
               for text in texts]  # fmt: skip
    upright = all(len(lines) < 3 and all(len(x) <= letters for x in lines) for lines in wrapped)
    shown = ["\n".join(x) for x in wrapped] if upright else [literal(x, limit) for x in texts]
    ax.set_xticks(range(len(shown)), shown, fontsize=size, rotation=0 if upright else 90)
    ax.tick_params("x", length=2, pad=2)
