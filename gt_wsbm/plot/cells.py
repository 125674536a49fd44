"""The numbers in the cells of a weight matrix."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gt_wsbm.analysis.members import tally
from gt_wsbm.analysis.ordering import run_bounds
from gt_wsbm.analysis.sizes import margins, relative_weight
from gt_wsbm.analysis.view import AnalysisView, Floats, Weight
from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot.weight_scales import WeightScale, numeric_scale, relative_scale, weight_scale

# Beyond these, cells would be smaller than a printer's dot, and names illegible.
_MOST_CELLS, _MOST_SPARSE_CELLS = 600, 300
_MOST_NAMES = 100


class Axis:
    """The rows or the columns: nodes or groups, of which several may share a cell."""

    def __init__(
        self, view: AnalysisView, nodes: Labels, level: int, by_group: bool, may_name: bool
    ) -> None:
        self.named = may_name and len(nodes) <= _MOST_NAMES
        self.nodes, self.level, self.by_group = nodes, level, by_group
        self.bounds = [run_bounds(groups[nodes]) for groups in view.memberships[level:]]
        self.groups = view.memberships[level][nodes[self.bounds[0][:-1]]]
        line = np.arange(len(nodes))
        if by_group:
            line = np.searchsorted(self.bounds[0], line, side="right") - 1
            self.bounds = [np.searchsorted(self.bounds[0], upper) for upper in self.bounds]
        self.length = int(self.bounds[0][-1])
        dense = self.length <= _MOST_CELLS or view.degrees.mean() > 20
        self.pooled = -(-self.length // (_MOST_CELLS if dense else _MOST_SPARSE_CELLS))
        self.cell = np.full(view.problem.num_nodes, -1)
        self.cell[nodes] = line // self.pooled
        self.sizes = np.bincount(self.cell[nodes])


class Grid:
    """Sums over the edges in each cell of an image."""

    def __init__(self, view: AnalysisView, rows: Axis, columns: Axis) -> None:
        self.view, self.rows, self.columns = view, rows, columns
        self._shape = (len(rows.sizes), len(columns.sizes))
        first, second = view.problem.sources, view.problem.targets
        if view.sides is not None and view.has_one_way_sides:
            turned = view.sides.of_node[first] == 1
            first, second = np.where(turned, second, first), np.where(turned, first, second)
        self._mirrored = not view.problem.directed and view.sides is None
        self._cells = rows.cell[first] * self._shape[1] + columns.cell[second]
        self.edges = self.sum(view.multiplicity)

    def sum(self, values: NDArray[Any]) -> Floats:
        sums = np.bincount(self._cells, np.nan_to_num(values), self._shape[0] * self._shape[1])
        sums = sums.reshape(self._shape).astype(float)
        return sums + sums.T - np.diag(sums.diagonal()) if self._mirrored else sums

    def room(self) -> Floats:
        """The pairs of distinct nodes; at least 1, for self-loops."""
        room = np.outer(self.rows.sizes, self.columns.sizes).astype(float)
        if not self.view.has_one_way_sides:
            np.fill_diagonal(room, (room.diagonal() - self.rows.sizes) / (1 + self._mirrored))
        return np.maximum(room, 1) * self.view.layer_count

    def mode(self, values: Floats) -> Floats:
        known = ~np.isnan(values)
        cells, codes = self._cells[known], values[known].astype(np.int64)
        if self._mirrored:
            row, column = np.divmod(cells, self._shape[1])
            cells, codes = np.append(cells, column * self._shape[1] + row), np.tile(codes, 2)
        voted, code, _ = tally(cells, codes)
        first = np.unique(voted, return_index=True)[1]
        image = np.full(self._shape, np.nan)
        image.flat[voted[first]] = code[first]
        return image

    def expected(self, weight: Weight | None) -> Floats:
        """Of the pairs of groups in each cell, shared out among their edges."""
        view, level = self.view, self.rows.level
        ends, pair = view.problem.pairs(view.memberships[level])
        known = np.ones(len(pair)) if weight is None else ~np.isnan(weight.values)
        counts = np.bincount(pair, known, len(ends))
        expected = margins(view, level, weight).expected(ends[:, 0], ends[:, 1], counts)
        return self.sum((expected / np.maximum(counts, 1))[pair] * known)


def cell_images(
    view: AnalysisView,
    grids: list[Grid],
    weight: Weight | None,
    measure: str,
    by_group: bool,
    coloring: tuple[Any, Any],
) -> tuple[list[Floats], WeightScale]:
    """One for each panel, and the scale that they share."""
    if weight is not None and weight.categories:
        scale = weight_scale(weight, *coloring)
        return [grid.mode(scale.values[grid.view.entries]) for grid in grids], scale
    if measure == "relative" and not by_group:
        if weight is None:
            raise ValueError('without weights, measure="relative" needs by_group=True')
        weight = relative_weight(view, weight)
    shared = by_group or grids[0].rows.pooled * grids[0].columns.pooled > 1
    images = []
    for grid in grids:
        part = None if weight is None else weight.on(grid.view.entries)
        total = grid.edges if part is None else grid.sum(part.values)
        count = grid.edges if part is None else grid.sum(~np.isnan(part.values))
        with np.errstate(invalid="ignore", divide="ignore"):
            if measure == "relative" and by_group:
                expected = grid.expected(part)
                image = (total - expected) / count if part and part.signed else total / expected
            elif measure == "total" or (part is None and not shared):
                image = total
            else:
                image = total / (grid.room() if part is None else count)
        images.append(np.where(count > 0, image, np.nan))
    values, name = np.ravel(images), "edges" if weight is None else weight.name
    if measure == "relative":
        signed = weight is not None and weight.signed
        suffix = f" {'minus' if signed else 'over'} what size predicts" * by_group
        return images, relative_scale(Weight(name + suffix, values, signed=signed), *coloring)
    if weight is None and measure == "mean":
        name = "edges per pair of nodes"
    elif weight is not None and (shared or measure == "total"):
        name = f"{measure} {name}"
    return images, numeric_scale(name, values, *coloring)
