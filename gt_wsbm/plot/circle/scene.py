"""Assembles the drawing of a fit, ready to be painted on any cairo surface."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import cairo
import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt
from gt_wsbm.analysis.labels import Caption
from gt_wsbm.analysis.ordering import Ordering
from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot.circle import ink, labels, legend, subgraph, tree
from gt_wsbm.plot.circle.labels import Names, Rim
from gt_wsbm.plot.circle.layout import Points, Ring, ring_layout, ring_through
from gt_wsbm.plot.circle.options import Options
from gt_wsbm.plot.circle.pen import PAGE, Pen
from gt_wsbm.plot.style import one_line
from gt_wsbm.plot.weight_scales import WeightScale
from gt_wsbm.states.view import as_text

# Vertex indices are worth showing as names only in a small network.
_MOST_NUMBERED_NODES = 100
# The room that a layout other than a circle leaves at the foot of the page, for the legend.
_FOOT = 56
_FOR_CAIRO_DRAW = ("nodesfirst", "vcmap", "vcnorm", "ecmap", "ecnorm", "res", "vorder", "eorder")


class Scene:
    """One panel. ``view`` is of the whole fit, and ``edges`` are those of its edges to draw.

    ``crowd`` is the number of edges that sets the width of the lines, ``captions`` are the labels
    of the groups of ``level``, and ``names`` is as in ``draw_state``.
    """

    def __init__(
        self,
        view: AnalysisView,
        ordering: Ordering,
        options: Options,
        scale: WeightScale | None,
        edges: Labels,
        *,
        crowd: int,
        captions: list[Caption] | None,
        level: int,
        names: bool | None,
        title: str | None,
        notes: list[str],
    ) -> None:
        self._view, self._scale, self._captions, self._level = view, scale, captions, level
        self._options = options = options.copy()
        self._title, self._notes = title, notes
        nodes = np.arange(view.problem.num_nodes)
        texts = self._texts(names)  # Before the property maps are replaced by the subgraph's.
        if not options.placing and not names:
            nodes = subgraph.choose_nodes(view, edges)
        if len(nodes) < view.problem.num_nodes:
            self._notes = [f"{len(nodes):,} of {view.problem.num_nodes:,} nodes shown", *notes]
        maps = [options.attributes["vprops"], options.attributes["eprops"]]
        self._part = subgraph.extract(view, nodes, edges, [*maps, options.placing, options.rest])
        self._colors = ink.node_colors(ordering.groups[level], options)

        self._ring: Ring | None
        if options.placing:
            places = tree.graph_tool_layout(view, self._part, options.placing)
            self._ring = ring_through(places, view.memberships[-1])
            self._rim = self._plan_rim(texts, all_names=bool(names))
            places = self._on_page(places)
        else:
            self._ring = ring_layout(view, ordering, options.two_sided)
            self._rim = self._plan_rim(texts, all_names=bool(names))
            places = self._ring.tree(view.memberships, self._rim.radius)
        self._places = places * options.unit
        self.tree, self.tree_positions = tree.hierarchy_tree(view, self._part, self._places)
        self._network = self._ink_network(crowd)

    @property
    def positions(self) -> Any:
        """Of the nodes, as a property map of the fitted graph."""
        problem, g = self._view.problem, self._view.g
        places = self._places[: problem.num_nodes]
        x, y = g.new_vp("double"), g.new_vp("double")
        x.a[problem.vertices], y.a[problem.vertices] = places.real, places.imag
        return gt.group_vector_property([x, y])

    def paint(self, pen: Pen) -> None:
        options, context = self._options, pen.context
        centre = np.array(options.page) / 2
        with pen.at(*centre):
            self._zoom(context)
            gt.cairo_draw(self._part.g, cr=context, **self._network)
            has_tree = not options.two_sided and self._paint_tree(context)
            context.scale(options.unit, options.unit)
            note = self._paint_rim(pen)
        left, top = centre - min(centre)
        with pen.at(left, top, scale=options.unit):
            if self._scale is not None:
                legend.paint_legend(pen, self._scale)
            if has_tree and not (options.attributes["hvprops"] or options.attributes["heprops"]):
                legend.paint_tree_key(pen)
            if self._title is not None:
                legend.paint_title(pen, self._title, centred=options.two_sided)
            legend.paint_notes(pen, [self._rim.names.note, note, *self._notes])

    def _texts(self, names: bool | None) -> list[str] | None:
        view = self._view
        given = self._options.attributes["vprops"].get("text")
        if isinstance(given, gt.PropertyMap):
            return ["" if pd.isna(text) else as_text(text) for text in view.annotation(given)]
        if names is None:
            names = bool(view.name_property) or view.problem.num_nodes <= _MOST_NUMBERED_NODES
        return view.names if names and given is None else None

    def _plan_rim(self, texts: list[str] | None, all_names: bool) -> Rim:
        options, given = self._options, self._options.attributes["vprops"]
        all_names = all_names or "text" in given
        font_size = given.get("font_size")
        if isinstance(font_size, gt.PropertyMap):
            font_size = font_size.fa.max()
        name_size = font_size and font_size / options.unit
        if self._ring is None:
            size = float(np.clip(110 / np.sqrt(len(self._part.nodes)), 2, 11))
            shown = dict(enumerate(map(one_line, texts if texts and all_names else [])))
            return Rim(
                PAGE / 2 - 30, size, Names(shown, dict.fromkeys(shown, name_size or 6.5)), [], 0
            )
        rim = labels.plan_rim(
            Pen(options.font_family),
            self._view,
            self._ring,
            texts,
            self._captions,
            self._level,
            all_names=all_names,
            name_size=name_size,
        )
        return rim if options.fit_view_ink else replace(rim, radius=rim.radius + rim.names.width)

    def _on_page(self, places: Points) -> Points:
        if self._ring is not None:
            return (places - places[-1]) * self._rim.radius / abs(places[0] - places[-1])
        extent = complex(np.ptp(places.real), np.ptp(places.imag))
        places = places - complex(places.real.min(), places.imag.min()) - extent / 2
        side = 2 * self._rim.radius - _FOOT
        return places * side / (max(extent.real, extent.imag) or 1) - 0.5j * _FOOT

    def _ink_network(self, crowd: int) -> dict[str, Any]:
        """The arguments of ``cairo_draw``."""
        view, part, options = self._view, self._part, self._options
        colors = self._colors[view.memberships[self._level]]
        nodes = ink.node_ink(view, part, self._ring, self._rim, colors, options)
        edges, order = ink.edge_ink(view, part, self._scale, colors, crowd, options.unit)
        given = dict(options.attributes["vprops"])
        if not options.graph_tool_writes:
            given.pop("text", None)
        nodes, edges = nodes | given, edges | options.attributes["eprops"]
        places = self._places[part.nodes]
        positions = part.vertex_map(np.column_stack([places.real, places.imag]))
        if "control_points" not in edges:
            depth = 2 if options.two_sided else tree.depth(view)
            depth = max(depth - options.rest.get("hshortcuts", 0), 1)
            beta = options.rest.get("beta", 0.8)
            edges["control_points"] = tree.bundled(
                part.g, self.tree, self.tree_positions, beta, depth
            )
        return {
            "pos": positions,
            "vprops": ink.scaled(nodes, options),
            "eprops": ink.scaled(edges, options),
            "vorder": part.vertex_map(view.degrees[part.nodes]),
            "eorder": order,
            **{name: options.rest[name] for name in _FOR_CAIRO_DRAW if name in options.rest},
        }

    def _paint_tree(self, context: cairo.Context) -> bool:
        """Returns whether there is a tree to see."""
        options = self._options
        branches = tree.branches(self.tree, options.rest.get("hide", 0))
        vertices, edges = ink.tree_ink(self._view.group_counts[0], options)
        for attributes, family in ((vertices, "hvprops"), (edges, "heprops")):
            for name, value in options.attributes[family].items():
                is_map = isinstance(value, gt.PropertyMap)
                attributes[name] = branches.own_property(value) if is_map else value
        if branches.num_vertices():
            maps = {name: options.rest[name] for name in ("vcmap", "ecmap") if name in options.rest}
            positions = branches.own_property(self.tree_positions)
            gt.cairo_draw(branches, positions, context, vertices, edges, **maps)
        return bool(branches.num_edges())

    def _paint_rim(self, pen: Pen) -> str:
        view, ring, rim, options = self._view, self._ring, self._rim, self._options
        color = options.attributes["vprops"].get("text_color")
        if ring is None:
            for node, text in () if options.graph_tool_writes else rim.names.texts.items():
                point = self._places[node] / options.unit + rim.node_size
                pen.write_outwards(text, point, 0, rim.names.sizes[node], color)
            self._paint_captions_on_tree(pen)
            return ""
        if not options.graph_tool_writes:
            labels.paint_names(pen, ring, rim, color)
        labels.paint_arcs(pen, ring, rim)
        if ring.two_sided and view.sides is not None:
            labels.paint_side_titles(pen, ring, rim, view.sides.titles)
        return labels.paint_band(pen, ring, rim, view.memberships[self._level], self._colors)

    def _zoom(self, context: cairo.Context) -> None:
        fit_view, page = self._options.fit_view, self._options.page
        if np.ndim(fit_view):
            x, y, width, height = fit_view
            zoom = min(page[0] / width, page[1] / height)
            context.scale(zoom, zoom)
            context.translate(-x - width / 2, -y - height / 2)
        elif fit_view:
            context.scale(fit_view, fit_view)

    def _paint_captions_on_tree(self, pen: Pen) -> None:
        view, options = self._view, self._options
        first = view.problem.num_nodes + sum(view.group_counts[: self._level])
        for group, place in enumerate(self._places[first:][: view.group_counts[self._level]]):
            place, text = place / options.unit, str(group)
            if self._captions is not None:
                text += f" {one_line(str(self._captions[group]))}"
            width = pen.width(text, 8) + 4
            pen.box(place.real - width / 2, place.imag - 15, width, 11, options.bg_color)
            pen.write(text, place.real, place.imag - 9.5, 8, align=0.5)
