"""The weight matrix, ordered by the hierarchy."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import cm, colors
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from numpy.typing import NDArray

from gt_wsbm.analysis.labels import Caption, captions
from gt_wsbm.analysis.ordering import order_hierarchy
from gt_wsbm.analysis.view import AnalysisView, Floats
from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot import style
from gt_wsbm.plot.cells import Axis, Grid, cell_images
from gt_wsbm.plot.fonts import set_fonts
from gt_wsbm.plot.weight_scales import WeightScale
from gt_wsbm.states.view import Level

# Beyond these, lines would be a solid mesh, and the strips of colour grey.
_MOST_BOUNDARIES, _MOST_STRIPES = 70, 300
_MEASURES = ("mean", "total", "relative")
_STRIP = 0.018


def matrix(
    state: Any,
    *,
    rec: int | str | None = 0,
    level: Level = 0,
    by_group: bool = False,
    measure: str = "mean",
    label: Any = None,
    layer: Any = None,
    cmap: Any = None,
    norm: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the weight matrix in the order of the hierarchy, with the boundaries of the groups.

    White is no edge. Parallel edges share a cell, and so do neighbouring nodes in a network of more
    than 600. A bipartite network has one side in the rows and the other in the columns.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    rec : int, str or None
        The covariate, by position or name. None, or an unweighted fit, shows the edges alone.
    level : int or "main"
        The lowest level whose groups are marked. Higher levels get heavier lines.
    by_group : bool
        One cell per pair of groups of that level.
    measure : {"mean", "total", "relative"}
        What a cell shows of its weights: their mean, their sum, or that over what size alone
        predicts. Without weights, the mean is the density of edges. Categories show the most
        frequent.
    label : VertexPropertyMap, str or sequence, optional
        An annotation of the nodes. A group is labelled with the value of most of its nodes.
    layer : optional
        A layer, a list of layers, or ``"all"`` to pool them. By default each has a panel.
    cmap, norm : optional
        matplotlib's colour map and normalisation, in place of those chosen from the weights.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
        Panels are its ``child_axes``.
    """
    view, level = AnalysisView(state).at(level)
    weight = view.weight(rec)
    if measure not in _MEASURES:
        raise ValueError(f"measure must be one of {', '.join(_MEASURES)}, not {measure!r}")
    if weight is not None and weight.categories and measure != "mean":
        raise ValueError(f"{weight.name!r} is categorical: give rec=None to measure its edges")
    labels = None if label is None else captions(view, label, level)
    parts, note = view.panels(layer, style.MOST_PANELS)
    ordering = order_hierarchy(view)
    tracks = [ordering.nodes] * 2
    if view.sides is not None and view.has_one_way_sides:
        tracks = [ordering.nodes[view.sides.of_node[ordering.nodes] == side] for side in (0, 1)]
    may_name = not by_group and labels is None and (len(parts) == 1 or len(ordering.nodes) <= 30)
    rows, columns = (Axis(view, nodes, level, by_group, may_name) for nodes in tracks)
    grids = [Grid(part, rows, columns) for part in parts]
    images, scale = cell_images(view, grids, weight, measure, by_group, (cmap, norm))

    many_names = any(axis.named and axis.length > 60 for axis in (rows, columns))
    ax = style.axes(ax, style.panel_page(len(parts), (9.0, 7.6) if many_names else (6.6, 5.4)))
    panels = style.panels(ax, len(parts), note, gap=0.07)
    across = style.panel_columns(len(parts))
    group_colors = style.group_colors(ordering.groups[level])
    titles = _axis_titles(view, level, rows, columns)
    missing = np.array([grid.edges > 0 for grid in grids]) & np.isnan(images)
    for index, (part, panel) in enumerate(zip(parts, panels, strict=True)):
        _show(panel, images[index], missing[index], scale, rows, columns)
        for axis, name, title, outermost in (
            (rows, "y", titles[0], index % across == 0),
            (columns, "x", titles[1], index + across >= len(parts)),
        ):
            _draw_boundaries(panel, name, axis, (columns if axis is rows else rows).length)
            _draw_strip(panel, name, axis, group_colors, axis.named and len(parts) == 1)
            # The columns of a square repeat its rows, and need only their numbers.
            written = labels if axis is rows or view.has_one_way_sides else None
            _label(panel, name, view, axis, written, title if outermost else None)
        if part.title is not None:
            panel.set_title(style.literal(part.title, 30), fontsize="small", y=1 + _STRIP, pad=3)
    _draw_key(ax, scale, images, bool(missing.any()))
    set_fonts(ax)
    return ax


def _show(
    ax: Axes, image: Floats, missing: NDArray[Any], scale: WeightScale, rows: Axis, columns: Axis
) -> None:
    height, width = image.shape[0] * rows.pooled, image.shape[1] * columns.pooled
    # Cells are square, unless that would leave a sliver.
    shape = np.clip(
        rows.length / columns.length, 1 if rows.named else 2 / 3, 1 if columns.named else 3 / 2
    )
    placing: dict[str, Any] = {
        "extent": (0, width, height, 0),
        "aspect": shape * columns.length / rows.length,
        "interpolation": "none",
        "origin": "upper",
    }
    if isinstance(scale.norm, colors.LogNorm):
        image = np.maximum(image, scale.norm.vmin or 0)
    ax.imshow(image, cmap=scale.cmap, norm=scale.norm, **placing)
    if missing.any():
        ax.imshow(np.where(missing[..., None], colors.to_rgba(style.MISSING_COLOR), 0.0), **placing)
    ax.set(xlim=(0, columns.length), ylim=(rows.length, 0))
    for spine in ax.spines.values():
        spine.set_linewidth(0.6)


def _draw_key(ax: Axes, scale: WeightScale, images: list[Floats], has_missing: bool) -> None:
    if has_missing:
        key = Patch(color=style.MISSING_COLOR, label="missing")
        ax.legend(
            handles=[key],
            loc="lower left",
            bbox_to_anchor=(1.04, 0),
            frameon=False,
            fontsize="small",
        )
    known = np.ravel(images)[~np.isnan(np.ravel(images))]
    if not len(known) or (not scale.categories and (known == 1).all()):
        return
    box = (1.085, 0.2, 0.03, 0.6) if len(images) == 1 else (1.02, 0.3, 0.018, 0.4)
    bar = ax.figure.colorbar(cm.ScalarMappable(scale.norm, scale.cmap), cax=ax.inset_axes(box))
    values, texts = zip(*scale.ticks(), strict=True)
    bar.set_ticks(values, labels=[style.literal(text, 24) for text in texts], fontsize="small")
    bar.minorticks_off()
    bar.set_label(style.literal(scale.title), fontsize="small")
    bar.outline.set_visible(False)


def _draw_boundaries(ax: Axes, name: str, axis: Axis, across: int) -> None:
    levels = axis.bounds[1:] if axis.by_group else axis.bounds
    levels = [bounds for bounds in levels if len(bounds) <= _MOST_BOUNDARIES] or levels[-1:]
    for height, bounds in enumerate(levels):
        width = np.interp(np.log(len(bounds) - 1), np.log([2, 8, 60]), [0.9, 0.55, 0.2])
        look: dict[str, Any] = {"color": style.INK, "lw": width, "alpha": 0.6 if height else 0.45}
        (ax.hlines if name == "y" else ax.vlines)(bounds[1:-1], 0, across, **look)


def _group_ticks(axis: Axis, most: int) -> tuple[Floats, Labels]:
    """The middles and the numbers of the groups that have room for a label."""
    bounds = axis.bounds[0]
    middles = (bounds[:-1] + bounds[1:]) / 2
    if len(middles) <= 0.7 * most:
        return style.dodge(middles, axis.length / most, 0, axis.length), axis.groups
    kept = style.spread_out(middles, np.diff(bounds), 0.999 * axis.length / most)
    return middles[kept], axis.groups[kept]


def _draw_strip(ax: Axes, name: str, axis: Axis, palette: Floats, numbered: bool) -> None:
    """The groups' colours along the top or the right, and their numbers if the ticks are names."""
    box = (0, 1.005, 1, _STRIP) if name == "x" else (1.005, 0, _STRIP, 1)
    strip, bounds = ax.inset_axes(box), axis.bounds[0]
    bars = strip.bar if name == "x" else strip.barh
    if len(axis.groups) <= _MOST_STRIPES:
        bars(bounds[:-1], 1, np.diff(bounds), align="edge", color=palette[axis.groups], linewidth=0)
    strip.set(xticks=[], yticks=[], xlim=(0, 1), ylim=(0, 1), frame_on=False)
    strip.set(**{f"{name}lim": getattr(ax, f"get_{name}lim")()})
    if numbered:
        ticks: Any = strip.xaxis if name == "x" else strip.yaxis
        ticks.set_ticks_position("top" if name == "x" else "right")
        places, groups = _group_ticks(axis, 30)
        ticks.set_ticks(places, list(map(str, groups)), fontsize=6.5)
        strip.tick_params(length=0, pad=1.5)


def _axis_titles(view: AnalysisView, level: int, rows: Axis, columns: Axis) -> list[str]:
    titles = []
    for side, (axis, role) in enumerate(((rows, "source "), (columns, "target "))):
        what = "node" if axis.named else view.group_title(level)
        if view.sides is None or not view.has_one_way_sides:
            what = role * view.problem.directed + what
        else:
            what = style.literal(view.sides.titles[side], 30) + f": {what}" * (what != "node")
        if axis.pooled > 1 and (side or view.has_one_way_sides):
            what += f" ({axis.pooled} {'groups' if axis.by_group else 'nodes'} per cell)"
        titles.append(what)
    return titles


def _label(
    ax: Axes,
    name: str,
    view: AnalysisView,
    axis: Axis,
    labels: list[Caption] | None,
    title: str | None,
) -> None:
    ticks = ax.xaxis if name == "x" else ax.yaxis
    if title is None:
        ticks.set_ticks([])
        return
    shape = ax.get_aspect() * abs(np.ptp(ax.get_ylim()) / np.ptp(ax.get_xlim()))
    side = 0.8 * style.side_in_points(ax) * min(1, shape if name == "y" else 1 / shape)
    if axis.named:
        places = np.arange(axis.length) + 0.5
        texts = [style.literal(view.names[node], 24) for node in axis.nodes]
    else:
        places, groups = _group_ticks(axis, max(int(side / 5.5), 2))
        texts = [str(group) for group in groups]
        if labels is not None:
            texts = [style.literal(f"{style.cut(labels[k], 20)} · {k}") for k in groups]
    room = np.diff(places).min(initial=axis.length) / axis.length * side
    size = float(np.clip(1.05 * room, 2.5, 8))
    turned = name == "x" and max(map(len, texts)) * size * 0.6 > room
    ticks.set_ticks(places, texts, fontsize=size, rotation=90 * turned)
    ticks.set_label_text(title, fontsize="small")
    ax.tick_params(length=1.5, width=0.4, pad=1.5)
