"""The weight matrix, ordered by the hierarchy."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from numpy.typing import NDArray

from gt_wsbm.analysis.between import node_pairs
from gt_wsbm.analysis.members import group_labels
from gt_wsbm.analysis.ordering import Ordering, order_hierarchy
from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot import style
from gt_wsbm.plot.scales import WeightScale, covariate_scale, numeric_scale
from gt_wsbm.states.view import FitView, is_categorical

Floats = NDArray[np.float64]

# Beyond these, cells would be smaller than a printer's dot, names illegible, lines a solid mesh.
_MOST_CELLS, _MOST_SPARSE_CELLS = 600, 300
_MOST_NAMES = 80
_MOST_BOUNDARIES = 70


def matrix(
    state: Any,
    *,
    rec: int | str | None = 0,
    level: int = 0,
    by_group: bool = False,
    label: Any = None,
    cmap: Any = None,
    norm: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the weight matrix in the order of the hierarchy, with the boundaries of the groups.

    White is no edge. Parallel edges show their mean weight, and so do the nodes that share a cell
    in a network of more than 600.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    rec : int, str or None
        The covariate, by position or name. None, or an unweighted fit, shows the edges alone.
    level : int
        The lowest level whose groups are marked. Higher levels get heavier lines.
    by_group : bool
        One cell per pair of groups of that level, with their mean weight, their most frequent
        category or, without weights, their density of edges.
    label : VertexPropertyMap, str or sequence, optional
        An annotation of the nodes. Each group is labelled with its most frequent value.
    cmap, norm : optional
        matplotlib's colour map and normalisation, in place of those chosen from the weights.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    view = FitView(state)
    level = view.level(level)
    covariate = view.covariate(rec)
    labels = None if label is None else group_labels(view, label, level)
    ordering = order_hierarchy(view)
    row_of_node, bounds = ordering.position, ordering.bounds[level:]
    if by_group:
        row_of_node = np.argsort(ordering.groups[level])[view.memberships[level]]
        bounds = [np.searchsorted(bounds[0], upper) for upper in bounds]
    rows = int(bounds[0][-1])
    most = _MOST_CELLS if rows <= _MOST_CELLS or view.degrees.mean() > 20 else _MOST_SPARSE_CELLS
    pooled = -(-rows // most)
    grid = _Grid(view, row_of_node // pooled)

    if covariate is None:
        title = "edges per pair of nodes"
        image = grid.density() if by_group or pooled > 1 else grid.edges
        image = np.where(grid.edges > 0, image, np.nan)
        scale = numeric_scale(title, image.ravel(), cmap, norm)
    elif is_categorical(covariate):
        scale = covariate_scale(covariate, cmap, norm)
        image = grid.mode(scale.values)
    else:
        image = grid.mean(covariate.values)
        title = f"mean {covariate.name}" if by_group or pooled > 1 else covariate.name
        scale = numeric_scale(title, image.ravel(), cmap, norm)

    ax = style.axes(ax, (6.6, 5.4))
    _show(ax, image, (grid.edges > 0) & np.isnan(image), scale, pooled)
    ax.set(xlim=(0, rows), ylim=(rows, 0))
    _draw_boundaries(ax, bounds[1:] if by_group else bounds, rows)
    named = not by_group and labels is None and rows <= _MOST_NAMES
    if named:
        _set_ticks(ax, np.arange(rows) + 0.5, [view.names[node] for node in ordering.nodes], rows)
    else:
        _label_groups(ax, ordering, level, bounds[0], labels)
    what = "node" if named else f"group at level {level}"
    pooling = f" ({pooled} {'groups' if by_group else 'nodes'} per cell)" if pooled > 1 else ""
    source, target = ("source ", "target ") if view.problem.directed else ("", "")
    ax.set_ylabel(source + what, fontsize="small")
    ax.set_xlabel(target + what + pooling, fontsize="small")
    return ax


class _Grid:
    """Sums over the edges in each cell of a square image."""

    def __init__(self, view: FitView, cell_of_node: Labels) -> None:
        self._sizes, self._directed = np.bincount(cell_of_node), view.problem.directed
        self._side = len(self._sizes)
        problem = view.problem
        self._cells = cell_of_node[problem.sources] * self._side + cell_of_node[problem.targets]
        self.edges = self._sum(view.multiplicity)

    def _sum(self, values: NDArray[Any]) -> Floats:
        sums = np.bincount(self._cells, values, self._side**2).reshape(self._side, self._side)
        return (sums if self._directed else sums + sums.T - np.diag(sums.diagonal())).astype(float)

    def density(self) -> Floats:
        first, second = np.meshgrid(np.arange(self._side), np.arange(self._side), indexing="ij")
        return self.edges / node_pairs(self._sizes, first, second, self._directed)

    def mean(self, values: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return self._sum(np.nan_to_num(values)) / self._sum(~np.isnan(values))

    def mode(self, codes: Floats) -> Floats:
        kinds = range(int(np.nan_to_num(codes).max(initial=0)) + 1)
        votes = np.array([self._sum(codes == code) for code in kinds])
        return np.where(votes.any(axis=0), votes.argmax(axis=0), np.nan)


def _show(ax: Axes, image: Floats, missing: NDArray[Any], scale: WeightScale, pooled: int) -> None:
    side = len(image) * pooled
    placing: dict[str, Any] = {"extent": (0, side, side, 0), "interpolation": "none"}
    known = image[~np.isnan(image)]
    uniform = not scale.categories and len(known) > 0 and known.min() == known.max()
    shown = ax.imshow(image, cmap=scale.cmap, norm=scale.norm, origin="upper", **placing)
    if missing.any():
        grey = np.where(missing[..., None], colors.to_rgba(style.MISSING_COLOR), 0.0)
        ax.imshow(grey, origin="upper", **placing)
        key = Patch(color=style.MISSING_COLOR, label="missing")
        ax.legend(
            handles=[key], loc="lower right", bbox_to_anchor=(1, 1), frameon=False, fontsize="small"
        )
    if not len(known) or (uniform and known[0] == 1):
        return
    bar = ax.figure.colorbar(shown, cax=ax.inset_axes((1.025, 0.2, 0.03, 0.6)))
    values, texts = zip(*scale.ticks(), strict=True)
    bar.set_ticks(values, labels=[style.literal(text, 24) for text in texts], fontsize="small")
    bar.minorticks_off()
    bar.set_label(style.literal(scale.title))
    bar.outline.set_visible(False)


def _draw_boundaries(ax: Axes, levels: list[Labels], rows: int) -> None:
    levels = [bounds for bounds in levels if len(bounds) <= _MOST_BOUNDARIES] or levels[-1:]
    for height, bounds in enumerate(levels):
        groups = len(bounds) - 1
        width = np.interp(np.log(groups), np.log([2, 8, 60]), [0.9, 0.55, 0.2])
        look: dict[str, Any] = {"color": style.INK, "lw": width, "alpha": 0.6 if height else 0.45}
        ax.hlines(bounds[1:-1], 0, rows, **look)
        ax.vlines(bounds[1:-1], 0, rows, **look)


def _label_groups(
    ax: Axes, ordering: Ordering, level: int, bounds: Labels, labels: list[str] | None
) -> None:
    texts = [str(group) if labels is None else labels[group] for group in ordering.groups[level]]
    first, last = np.array(style.runs(texts), dtype=np.int64).reshape(-1, 2).T
    starts, stops = bounds[first], bounds[last + 1]
    middles = (starts + stops) / 2
    kept = style.spread_out(middles, stops - starts, bounds[-1] / 40)
    lines = bounds[-1] / np.diff(middles[kept]).min(initial=bounds[-1])
    _set_ticks(ax, middles[kept], [texts[first[index]] for index in kept], lines)


def _set_ticks(ax: Axes, places: NDArray[Any], texts: list[str], lines: float) -> None:
    """``lines`` is how many lines of text must fit along a side."""
    size = float(np.clip(0.76 * style.side_in_points(ax) / lines, 3.5, 8))
    texts = [style.literal(text, 24) for text in texts]
    upright = max(map(len, texts), default=0) * size * 0.6 < (
        np.diff(places).min(initial=np.inf) / ax.get_xlim()[1] * style.side_in_points(ax) * 0.8
    )
    ax.set_xticks(places, texts, fontsize=size, rotation=0 if upright else 90)
    ax.set_yticks(places, texts, fontsize=size)
    ax.tick_params(length=1.5, width=0.4, pad=1.5)
    for spine in ax.spines.values():
        spine.set_linewidth(0.6)
