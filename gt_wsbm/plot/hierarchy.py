"""``state.draw()``: the circular hierarchy with bundled edges."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap

from gt_wsbm._optional import require
from gt_wsbm.analysis.members import group_labels
from gt_wsbm.plot.scales import WeightScale, covariate_scale
from gt_wsbm.states.view import FitView

# The other figures do without cairo.
require("cairo", "Drawing the hierarchy", "pycairo")
require("graph_tool.draw.libgraph_tool_draw", "Drawing the hierarchy", "cairomm-1.16")

from gt_wsbm.plot.circle.options import Options, read_options  # noqa: E402
from gt_wsbm.plot.circle.output import choose_destination  # noqa: E402
from gt_wsbm.plot.circle.scene import Scene  # noqa: E402


def draw_state(
    state: Any,
    output: Any = None,
    *,
    rec: int | str | None = 0,
    label: Any = None,
    label_level: int = 0,
    names: bool | None = None,
    subsample_edges: Any = "auto",
    mplfig: Any = None,
    **arguments: Any,
) -> tuple[Any, Any, Any]:
    """Draw the hierarchy on a circle, with the edges bundled along it and coloured by weight.

    Parameters
    ----------
    output : path or binary file, optional
        A PDF, SVG, PNG, EPS or PS file. Without it and ``mplfig``, a notebook shows the drawing.
    rec : int, str or None
        The covariate that colours the edges, by position or name. With None, or in an unweighted
        fit, an edge has the colour of its source's group.
    label : VertexPropertyMap, str or sequence, optional
        An annotation of the nodes. Each group is labelled with its most frequent value.
    label_level : int
        The level whose groups are labelled.
    names : bool, optional
        Whether to write the nodes' names. By default they are written if they fit, and otherwise
        only that of each group's best-connected node.
    subsample_edges : int, list of edges, "auto" or None
        How many edges to draw, at random, or which. "auto" is 15,000, and None is all. The
        figure says when some are left out.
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
    view = FitView(state)
    options = read_options(arguments)
    send = choose_destination(output, mplfig, options)
    level = view.level(label_level)
    labels = None if label is None else group_labels(view, label, level)
    scale = _edge_scale(view, rec, options)
    scene = Scene(view, options, scale, labels, level, names, subsample_edges)
    artist = send(scene.paint)
    return scene.positions if mplfig is None else artist, scene.tree, scene.tree_positions


def _edge_scale(view: FitView, rec: int | str | None, options: Options) -> WeightScale | None:
    """None where the edges' colours do not show the weights."""
    covariate = view.covariate(rec)
    given = options.attributes["eprops"]
    if covariate is None or not view.problem.num_edges:
        return None
    if "color" in given or given.get("gradient", []) != []:
        return None
    cmap = options.rest.pop("ecmap", None)
    if isinstance(cmap, tuple):
        cmap, alpha = cmap
        cmap = ListedColormap(cmap(np.linspace(0, 1, 256), alpha=alpha))
    return covariate_scale(covariate, cmap, options.rest.pop("ecnorm", None))
