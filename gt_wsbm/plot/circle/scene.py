"""Assembles the circular drawing of a fit, ready to be painted on any cairo surface."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import cairo
import numpy as np
from matplotlib.figure import Figure

from gt_wsbm._graph_tool import gt
from gt_wsbm.analysis.ordering import order_hierarchy
from gt_wsbm.plot.circle import ink, legend, subgraph
from gt_wsbm.plot.circle.labels import Names, Rim, paint_arcs, plan_rim
from gt_wsbm.plot.circle.layout import Ring, ring_layout, ring_through
from gt_wsbm.plot.circle.options import Options
from gt_wsbm.plot.circle.pen import PAGE, Pen
from gt_wsbm.plot.scales import WeightScale
from gt_wsbm.plot.style import one_line
from gt_wsbm.states.view import FitView, as_text

# Vertex indices are worth showing as names only in a small network.
_MOST_NUMBERED_NODES = 100
# The room that a layout other than a circle leaves at the foot of the page, for the legend.
_FOOT = 56


class Scene:
    """``labels`` has one text per group of ``level``; ``names`` is as in ``draw_state``."""

    def __init__(
        self,
        view: FitView,
        options: Options,
        scale: WeightScale | None,
        labels: list[str] | None,
        level: int,
        names: bool | None,
        subsample: Any,
    ) -> None:
        self._view, self._options, self._scale = view, options, scale
        self._labels, self._level = labels, level
        edges, note = subgraph.choose_edges(view, subsample)
        nodes = np.arange(view.problem.num_nodes)
        texts = self._texts(names)
        if not options.placing and not names:
            nodes = subgraph.choose_nodes(view, edges)
        maps = [options.attributes["vprops"], options.attributes["eprops"]]
        self._part = subgraph.extract(
            view, nodes, edges, note, [*maps, options.placing, options.rest]
        )

        ordering = order_hierarchy(view)
        self._colors = ink.node_colors(ordering.groups[0], options)
        self._ring: Ring | None
        if options.placing:
            tree = self._graph_tool_layout()
            self._ring = ring_through(tree, view.memberships[level])
            level = 0
        else:
            self._ring = ring_layout(ordering)
            tree = self._ring.tree()
        self._rim = self._plan_rim(texts, level, all_names=bool(names))
        self._tree = self._on_page(tree)
        self._artist, self.tree, self.tree_positions = self._bundle()
        if "control_points" not in options.attributes["eprops"]:
            self._mend_curves()

    @property
    def positions(self) -> Any:
        """Of the nodes, as a property map of the fitted graph."""
        problem, g = self._view.problem, self._view.g
        places = self._tree[: problem.num_nodes]
        x, y = g.new_vp("double"), g.new_vp("double")
        x.a[problem.vertices], y.a[problem.vertices] = places.real, places.imag
        return gt.group_vector_property([x, y])

    def paint(self, context: cairo.Context) -> None:
        options, artist = self._options, self._artist
        if options.antialias is not None:
            context.set_antialias(options.antialias)
        pen = Pen(options.font_family, context, options.ink)
        pen.box(0, 0, *options.page, options.bg_color)
        centre = np.array(options.page) / 2
        with pen.at(*centre):
            self._zoom(context)
            gt.cairo_draw(
                artist.g, artist.pos, context, artist.vprops, artist.eprops, **artist.kwargs
            )
            context.scale(options.unit, options.unit)
            paint_arcs(pen, self._rim)
            if self._ring is None:
                self._paint_labels_on_tree(pen)
        with pen.at(*(centre - min(centre))):
            context.scale(options.unit, options.unit)
            if self._scale is not None:
                legend.paint_legend(pen, self._scale)
            legend.paint_notes(pen, [self._rim.names.note, self._part.note])

    def _texts(self, names: bool | None) -> list[str] | None:
        view = self._view
        given = self._options.attributes["vprops"].get("text")
        if isinstance(given, gt.PropertyMap):
            return [as_text(text) for text in view.annotation(given).fillna("")]
        if names is None:
            names = bool(view.name_property) or view.problem.num_nodes <= _MOST_NUMBERED_NODES
        return view.names if names and given is None else None

    def _plan_rim(self, texts: list[str] | None, level: int, all_names: bool) -> Rim:
        options, given = self._options, self._options.attributes["vprops"]
        if self._ring is None:
            size = float(np.clip(110 / np.sqrt(len(self._part.nodes)), 2, 11))
            shown = [one_line(text) for text in texts] if texts and all_names else []
            return Rim(PAGE / 2 - 30, size, Names(shown), [], 0)
        font_size = given.get("font_size")
        if isinstance(font_size, gt.PropertyMap):
            font_size = font_size.fa.max()
        rim = plan_rim(
            Pen(options.font_family),
            self._view,
            self._ring,
            texts,
            self._labels,
            level,
            all_names=all_names or "text" in given,
            name_size=font_size and font_size / options.unit,
        )
        return rim if options.fit_view_ink else replace(rim, radius=rim.radius + rim.names.width)

    @cached_property
    def _stock_state(self) -> Any:
        """graph-tool's own state with our hierarchy, on the drawn part of the network."""
        g, partitions = self._part.g, self._view.partitions
        levels = [partitions[0][self._part.nodes], *partitions[1:]]
        if levels[-1].any():
            levels.append(np.zeros(levels[-1].max() + 1, dtype=np.int64))
        levels.append(np.zeros(1, dtype=np.int64))
        return gt.NestedBlockState(g, bs=levels, state_args={"deg_corr": False})

    def _draw_hierarchy(self, **arguments: Any) -> tuple[Any, Any, Any]:
        """Let graph-tool lay out and bundle. Given axes, it returns its work and paints nothing."""
        g = self._part.g
        # graph-tool fails on a graph without edges, so one stands in for the length of the call.
        stand_in = None if g.num_edges() else g.add_edge(0, 0)
        artist, tree, positions = gt.draw_hierarchy(
            self._stock_state, mplfig=Figure().add_subplot(), **arguments
        )
        if stand_in is not None:
            g.remove_edge(stand_in)
            artist.g.remove_edge(artist.g.edge(0, 0))
            if not artist.g.num_edges():
                artist.eprops.clear()
        return artist, tree, positions

    def _graph_tool_layout(self) -> np.ndarray:
        _, tree, positions = self._draw_hierarchy(**self._options.placing)
        x, y = tree.own_property(positions).get_2d_array([0, 1])
        return x + 1j * y

    def _on_page(self, tree: np.ndarray) -> np.ndarray:
        options = self._options
        if self._ring is not None:
            tree = (tree - tree[-1]) * self._rim.radius / abs(tree[0] - tree[-1])
        else:
            extent = complex(np.ptp(tree.real), np.ptp(tree.imag))
            tree = tree - complex(tree.real.min(), tree.imag.min()) - extent / 2
            side = 2 * self._rim.radius - _FOOT
            tree = tree * side / (max(extent.real, extent.imag) or 1) - 0.5j * _FOOT
        return tree * options.unit

    def _bundle(self) -> tuple[Any, Any, Any]:
        view, part, options = self._view, self._part, self._options
        drawn = np.concatenate([self._tree[part.nodes], self._tree[view.problem.num_nodes :]])
        tree = gt.Graph(len(drawn))
        layout = tree.new_vp("vector<double>")
        layout.set_2d_array(np.array([drawn.real, drawn.imag]))
        edges, order = ink.edge_ink(view, part, self._scale, self._colors, options.unit)
        branches, twigs = ink.tree_ink(view.group_counts[0], options)
        defaults = {
            "vprops": ink.node_ink(view, part, self._ring, self._rim, self._colors, options),
            "eprops": edges,
            "hvprops": branches,
            "heprops": twigs,
        }
        attributes = {name: defaults[name] | options.attributes[name] for name in defaults}
        # graph-tool garbles a marker that only the network, or only the tree, has.
        for marker in {"start_marker", "mid_marker"} & {
            *attributes["eprops"],
            *attributes["heprops"],
        }:
            attributes["eprops"].setdefault(marker, "none")
            attributes["heprops"].setdefault(marker, "none")
        return self._draw_hierarchy(layout=layout, **attributes, **{"eorder": order} | options.rest)

    def _mend_curves(self) -> None:
        curves = self._artist.eprops.get("control_points")
        for edge in self._artist.g.edges():
            points = curves[edge].a
            if edge.source() == edge.target():
                # graph-tool points self-loops outwards, where they would cross the names.
                points *= 1 if self._ring is None else -1
            elif len(points) > 20:
                # Its splines start and end with a segment of no length, which swells the file
                # and now and then sends an arrowhead to the wrong end.
                curves[edge] = points[6:-6].copy()

    def _zoom(self, context: cairo.Context) -> None:
        fit_view, page = self._options.fit_view, self._options.page
        if np.ndim(fit_view):
            x, y, width, height = fit_view
            zoom = min(page[0] / width, page[1] / height)
            context.scale(zoom, zoom)
            context.translate(-x - width / 2, -y - height / 2)
        elif fit_view:
            context.scale(fit_view, fit_view)

    def _paint_labels_on_tree(self, pen: Pen) -> None:
        view, options = self._view, self._options
        first = view.problem.num_nodes + sum(view.group_counts[: self._level])
        for text, place in zip(self._labels or [], self._tree[first:], strict=False):
            place = place / options.unit
            text = one_line(text, 24)
            width = pen.width(text, 8) + 4
            pen.box(place.real - width / 2, place.imag - 15, width, 11, options.bg_color)
            pen.write(text, place.real, place.imag - 9.5, 8, align=0.5)
