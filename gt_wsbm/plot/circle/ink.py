"""The default look of nodes, edges and tree, as graph-tool's drawing attributes."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgba

from gt_wsbm._graph_tool import gt
from gt_wsbm.analysis.view import AnalysisView, Floats
from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot.circle.labels import Rim
from gt_wsbm.plot.circle.layout import Ring
from gt_wsbm.plot.circle.options import Options
from gt_wsbm.plot.circle.subgraph import Subgraph
from gt_wsbm.plot.style import TREE_COLOR, group_colors, stroke
from gt_wsbm.plot.weight_scales import WeightScale

# With more edges, arrowheads merge into a band.
_MOST_ARROWS = 2500


def node_colors(order: Labels, options: Options) -> Floats:
    """An RGBA colour per group, from the user's ``vcmap`` if there is one."""
    cmap = options.rest.get("vcmap")
    if cmap is None:
        return group_colors(order)
    cmap, alpha = cmap if isinstance(cmap, tuple) else (cmap, None)
    return colormaps.get_cmap(cmap)(np.linspace(0, 1, len(order))[np.argsort(order)], alpha=alpha)


def node_ink(
    view: AnalysisView,
    part: Subgraph,
    ring: Ring | None,
    rim: Rim,
    colors: Floats,
    options: Options,
) -> dict[str, Any]:
    """``colors`` has one row per node."""
    unit = options.unit
    sizes = np.full(len(part.nodes), rim.node_size * options.vsize_scale)
    crowded = ring is not None and ring.length(rim.radius) * ring.steps.max() < 0.5 * rim.node_size
    if options.deg_size and not crowded and view.degrees.any():
        sizes *= 0.55 + 0.45 * np.sqrt(view.degrees[part.nodes] / view.degrees.max())
    ink = {
        "fill_color": part.vertex_map(colors[part.nodes]),
        "color": [1.0, 1.0, 1.0, 0.0],
        "pen_width": 0.0,
        "size": part.vertex_map(sizes * unit),
        "font_family": options.font_family,
        "font_size": min(rim.names.sizes.values(), default=7) * unit,
        "text_color": list(to_rgba(options.ink)),
        "text_position": 0.0,
    }
    given = options.attributes["vprops"]
    if "color" in given:
        ink["pen_width"] = 0.5 * unit
    if not options.graph_tool_writes:
        return ink
    if rim.names.texts:
        texts = [rim.names.texts.get(node, "") for node in part.nodes]
        ink["text"] = part.g.new_vp("string", vals=texts)
    if ring is not None and "text_position" not in given:
        angles = ring.outwards(ring.angles[part.nodes])
        flipped = np.cos(angles) < 0
        # Names start on one circle, where graph-tool would start each at 1.2 times its node's size.
        offsets = (rim.name_radius - rim.radius - 1.2 * sizes * ("size" not in given)) * unit
        offsets = np.column_stack([np.where(flipped, -offsets, offsets), 0 * offsets])
        ink["text_rotation"] = part.vertex_map(angles + np.pi * flipped)
        ink["text_position"] = part.vertex_map(np.pi * flipped)
        ink["text_offset"] = part.vertex_map(offsets)
    return ink


def edge_ink(
    view: AnalysisView,
    part: Subgraph,
    scale: WeightScale | None,
    colors: Floats,
    crowd: int,
    unit: float,
) -> tuple[dict[str, Any], Any]:
    """The attributes of the edges, and their drawing order: the strongest weights come last."""
    count = len(part.edges)
    width, opacity = stroke(crowd)
    shuffled = np.random.default_rng(0).random(count)
    if scale is None:
        rgba = colors[view.problem.sources[part.edges]]
        rgba[:, 3] = 0.6 * opacity
        widths, order = np.full(count, 0.8 * width), shuffled
    else:
        places = scale.place(scale.values[part.edges])
        emphasis = scale.emphasis(places)
        rgba = scale.colors(places).reshape(count, 4)
        # The time that cairo takes for a PDF grows with the number of distinct opacities.
        rgba[:, 3] *= opacity * (0.75 + 0.25 * emphasis.round(1))
        widths, order = width * (0.6 + 1.0 * emphasis), scale.depth(places) + 1e-9 * shuffled
    arrows = view.problem.directed and crowd <= _MOST_ARROWS
    ink = {
        "color": part.edge_map(rgba),
        "gradient": [],
        "pen_width": part.edge_map(widths * unit),
        "end_marker": "arrow" if arrows else "none",
        "marker_size": part.edge_map((2.5 + 2.5 * widths) * unit),
        # Otherwise each edge is clipped around its ends, which is slow and swells vector files.
        "sloppy": True,
    }
    return ink, part.edge_map(order)


def tree_ink(groups: int, options: Options) -> tuple[dict[str, Any], dict[str, Any]]:
    """The attributes of the hierarchy's vertices and edges."""
    size = float(np.interp(np.log10(groups), [1, 2, 3], [6.5, 4.2, 1.6]))
    size *= options.unit * options.hsize_scale
    vertices = {
        "shape": "square",
        "size": size,
        "fill_color": list(to_rgba(TREE_COLOR)),
        "color": [1.0, 1.0, 1.0, 0.9],
        "pen_width": size / 9,
        "font_family": options.font_family,
        "font_size": 7 * options.unit,
        "text_color": list(to_rgba(options.ink)),
        "text_position": 0.0,
    }
    edges = {
        "color": list(to_rgba(TREE_COLOR)),
        "pen_width": size / 5,
        "dash_style": [0.55 * size, 0.4 * size, 0.0],
        "end_marker": "none",
        "sloppy": True,
    }
    return scaled(vertices, options), scaled(edges, options)


def scaled(attributes: dict[str, Any], options: Options) -> dict[str, Any]:
    """With the sizes that ``ink_scale`` asks for."""
    result = dict(attributes)
    for name in {"size", "pen_width", "marker_size"} & set(result):
        if not isinstance(result[name], gt.PropertyMap):
            result[name] = result[name] * options.ink_scale
        elif options.ink_scale != 1:
            result[name] = result[name].copy("double")
            result[name].a *= options.ink_scale
    return result
