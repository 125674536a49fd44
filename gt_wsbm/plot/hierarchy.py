"""``state.draw()``: the circular hierarchy with bundled edges."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap

from gt_wsbm._optional import require
from gt_wsbm.analysis.labels import captions
from gt_wsbm.analysis.ordering import order_hierarchy
from gt_wsbm.analysis.sizes import relative_weight
from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.plot.fonts import checked_font
from gt_wsbm.plot.style import MOST_PANELS, panel_columns
from gt_wsbm.plot.weight_scales import WeightScale, relative_scale, weight_scale
from gt_wsbm.states.view import Level

# The other figures do without cairo.
require("cairo", "Drawing the hierarchy", "pycairo")
require("graph_tool.draw.libgraph_tool_draw", "Drawing the hierarchy", "cairomm-1.16")

from gt_wsbm.plot.circle.options import Options, read_options  # noqa: E402
from gt_wsbm.plot.circle.output import choose_destination  # noqa: E402
from gt_wsbm.plot.circle.pen import Pen  # noqa: E402
from gt_wsbm.plot.circle.scene import Scene  # noqa: E402
from gt_wsbm.plot.circle.subgraph import choose_edges  # noqa: E402

_PANEL = 400
# With more nodes, their names no longer fit beside labels, or cannot be read in a panel.
_MOST_NAMED, _MOST_IN_PANEL = 200, 100


def draw_state(
    state: Any,
    output: Any = None,
    *,
    rec: int | str | None = 0,
    label: Any = None,
    level: Level | None = None,
    label_level: Level | None = None,
    names: bool | None = None,
    subsample_edges: Any = "auto",
    relative: bool = False,
    layer: Any = None,
    font: Any = None,
    mplfig: Any = None,
    **arguments: Any,
) -> tuple[Any, Any, Any]:
    """Draw the hierarchy on a circle, with the edges bundled along it and coloured by weight.

    A bipartite network is drawn in two columns, unless ``layout="radial"`` is given.

    Parameters
    ----------
    output : path or binary file, optional
        A PDF, SVG, PNG, EPS or PS file. Without it and ``mplfig``, a notebook shows the drawing.
    rec : int, str or None
        The covariate that colours the edges, by position or name. With None, or in an unweighted
        fit, an edge has the colour of its source's group.
    label : VertexPropertyMap, str or sequence, optional
        An annotation of the nodes. A group is labelled with the value that over half of its nodes
        have, and that share.
    level, label_level : int or "main"
        Two names for the level whose groups are coloured, numbered and labelled; 0 by default.
        With ``"main"``, the tree shows the main groups, and the groups of level 0 inside them.
    names : bool, optional
        Whether to write the nodes' names. By default they are written if they fit, and otherwise
        only that of each group's best-connected node.
    subsample_edges : int, list of edges, "auto" or None
        How many edges to draw, at random, or which. "auto" is 15,000, and None is all. The
        figure says when some are left out.
    relative : bool
        Colour each edge by its weight over what the sizes of its two nodes alone predict.
    layer : optional
        A layer, by name or else by position; a list, for a panel each; or ``"all"`` to pool them.
        By default each layer has a panel, up to twelve.
    font : str or path, optional
        An installed family, or a font file. Letters that it lacks come from other fonts.
    mplfig : matplotlib Axes or Figure, optional
        Draw there instead.
    **arguments
        Those of :func:`graph_tool.draw.draw_hierarchy`, which take precedence over our defaults.
        ``ecmap`` and ``ecnorm`` apply to the weights and their colour bar. Sizes are in the units
        of ``output_size``, by default 600 by 600 points; a PNG then has three pixels per point.

    Returns
    -------
    pos : VertexPropertyMap or matplotlib Artist
        The nodes' positions from the centre of the page; with ``mplfig``, the artist.
    t : Graph
        The hierarchy as a tree.
    tpos : VertexPropertyMap
        The positions of its vertices, which ``layout=`` accepts.
    """
    if level is not None and label_level is not None:
        raise TypeError("level and label_level mean the same: give only one")
    asked = label_level if level is None else level
    view, level = AnalysisView(state).at(0 if asked is None else asked)
    options = read_options(arguments, checked_font(font), view.sides is not None)
    parts, note = view.panels(layer, MOST_PANELS)
    columns = panel_columns(len(parts))
    grid = np.array([columns, -(-len(parts) // columns)])
    page = options
    if len(parts) > 1:
        size = options.output_size or tuple(_PANEL * grid)
        page = replace(options, output_size=size, adjust_aspect=False)
        options = replace(page, output_size=tuple(size / grid))
    send = choose_destination(output, mplfig, page, arguments.get("output_size") is not None)
    is_crowded = view.problem.num_nodes > (_MOST_NAMED if len(parts) == 1 else _MOST_IN_PANEL)
    if names is None and is_crowded and len(parts) > 1:
        names = False
    labels = None if label is None else captions(view, label, level, is_crowded and names is None)
    scale, ordering = _edge_scale(view, rec, relative, options), order_hierarchy(view)
    chosen, left_out = choose_edges(parts, subsample_edges)
    crowd, whole = max(map(len, chosen)), (view, ordering, options, scale)
    scene = partial(Scene, *whole, crowd=crowd, captions=labels, level=level, names=names)
    scenes = [
        scene(edges, title=part.title, notes=[omitted, note * (part is parts[-1])])
        for part, edges, omitted in zip(parts, chosen, left_out, strict=True)
    ]

    def paint(context: Any) -> None:
        if options.antialias is not None:
            context.set_antialias(options.antialias)
        pen = Pen(options.font_family, context, options.ink)
        pen.box(0, 0, *page.page, options.bg_color)
        for index, scene in enumerate(scenes):
            with pen.at(index % columns * options.page[0], index // columns * options.page[1]):
                scene.paint(pen)
        pen.warn()

    artist, first = send(paint), scenes[0]
    return first.positions if mplfig is None else artist, first.tree, first.tree_positions


def _edge_scale(
    view: AnalysisView, rec: int | str | None, relative: bool, options: Options
) -> WeightScale | None:
    """None where the edges' colours do not show the weights."""
    weight = view.weight(rec)
    if relative and weight is None:
        raise ValueError("relative=True colours edges by their weights, but there are none")
    given = options.attributes["eprops"]
    if weight is None or not view.problem.num_edges:
        return None
    if "color" in given or given.get("gradient", []) != []:
        return None
    cmap = options.rest.pop("ecmap", None)
    if isinstance(cmap, tuple):
        cmap, alpha = cmap
        cmap = ListedColormap(cmap(np.linspace(0, 1, 256), alpha=alpha))
    norm = options.rest.pop("ecnorm", None)
    if relative:
        return relative_scale(relative_weight(view, weight), cmap, norm)
    return weight_scale(weight, cmap, norm)
