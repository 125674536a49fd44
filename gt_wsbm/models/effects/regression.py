"""The least-squares problem that each step of a fit solves, in time linear in the edges."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from gt_wsbm.models.effects.design import Design
from gt_wsbm.models.effects.estimates import Effects
from gt_wsbm.models.effects.likelihood import Local, Response
from gt_wsbm.models.pairs import Pairs
from gt_wsbm.models.support import Floats, Indices, Mask

# A column is redundant if others leave less than this share of its variance.
LEAST_SHARE = 1e-7


class Regression:
    """A row for each value. The columns are those of the node effects, of the levels of the pairs
    and of the layers, and of the regressors' terms; four slices say where each kind is."""

    def __init__(self, design: Design, response: Response, pair_of_edge: Indices) -> None:
        rows = slice(None) if response.present.all() else response.present
        self.response, self.ends = response, design.ends[:, rows]
        self.pairs = Pairs.of(pair_of_edge[rows]).occupied()
        layer = np.zeros_like(self.pairs.index) if design.layer is None else design.layer[rows]
        self.layers = Pairs.of(layer).occupied()
        starts = np.cumsum(
            [0, len(design.keys), self.pairs.size, self.layers.size, len(design.names)]
        )
        self.of_nodes, self.of_pairs, self.of_layers, self.of_terms = map(slice, starts, starts[1:])
        levels = self.pairs.index + starts[1], self.layers.index + starts[2]
        columns = np.column_stack([*self.ends, *levels])
        pointers = np.arange(0, columns.size + 1, columns.shape[1])
        entries = (np.ones(columns.size), columns.ravel(), pointers)
        self._sparse = sparse.csr_matrix(entries, (len(columns), starts[3]))
        self._transposed = self._sparse.T
        self.terms = design.matrix[rows] - design.matrix.mean(axis=0)
        self.roles = design.keys % design.roles

    def local(self, effects: Effects) -> Local:
        return self.response.likelihood.local(self.response, self.pairs, effects)

    def times(self, vector: Floats) -> Floats:
        product = self._sparse @ vector[: self.of_terms.start]
        return product + self.terms @ vector[self.of_terms] if self.terms.size else product

    def totals(self, per_value: Floats, power: int = 1) -> Floats:
        """The product with the transposed columns, or with their squares."""
        dense = self.terms if power == 1 else self.terms**power
        return np.concatenate([self._transposed @ per_value, per_value @ dense])

    def ridge(self, spreads: Floats, pair_spread: float) -> Floats:
        """The precision of each column's prior. Where it is infinite, the estimate is 0."""
        ridge = np.zeros(self.of_terms.stop)
        with np.errstate(divide="ignore"):
            ridge[self.of_nodes] = spreads[self.roles] ** -2.0
            ridge[self.of_pairs] = np.float64(pair_spread) ** -2.0
        ridge[self.of_terms] = np.where(self.is_redundant, np.inf, 0.0)
        return ridge

    def solve(self, weights: Floats, ridge: Floats, right: Floats, rough: bool = False) -> Floats:
        """The normal equations; ``rough`` if another step follows."""
        diagonal = self.totals(weights, power=2) + ridge
        scale = np.where(diagonal > 0, diagonal, np.inf) ** -0.5
        scaled_ridge = np.where(scale > 0, ridge, 0.0) * scale**2

        def product(vector: Floats) -> Floats:
            return scale * self.totals(weights * self.times(scale * vector)) + scaled_ridge * vector

        operator = LinearOperator((len(scale), len(scale)), product, dtype=np.float64)
        tolerance = 0.01 + 0.003 * np.linalg.norm(scale * right) if rough else 0.0
        return scale * cg(operator, scale * right, atol=tolerance, maxiter=40 if rough else 1000)[0]

    def unexplained(self, column: Floats, weights: Floats, ridge: Floats) -> Floats:
        """What the node effects and the levels leave of a column."""
        ridge = ridge.copy()
        ridge[self.of_terms] = np.inf
        return column - self.times(self.solve(weights, ridge, self.totals(weights * column)))

    @cached_property
    def is_redundant(self) -> Mask:
        """Which terms the layers and the earlier terms explain, so that no estimate is best."""
        layers, columns = self.layers, [standardised(term) for term in self.terms.T]
        left = [each - (layers.sum(each) / layers.counts)[layers.index] for each in columns]
        return np.isin(np.arange(len(left)), list(combinations(left)))


def standardised(column: Floats) -> Floats:
    """With the mean 0 and the length 1; all 0 if it is constant."""
    if np.ptp(column) <= 1e-12 * np.abs(column).max():
        return np.zeros(len(column))
    centred = column - column.mean()
    centred /= np.abs(centred).max()
    return centred / np.linalg.norm(centred)


def combinations(columns: list[Floats]) -> dict[int, list[int]]:
    """For each column that earlier ones explain, which those are; none if it is all 0."""
    matrix, found = np.array(columns), {}
    products = matrix @ matrix.T
    for k in range(len(columns)):  # Gauss-Jordan elimination leaves the shares above the diagonal.
        if products[k, k] < LEAST_SHARE:
            found[k] = np.flatnonzero(np.abs(products[:k, k]) > 1e-3).tolist()
            products[k] = 0
        else:
            pivot = products[k] / products[k, k]
            products -= np.outer(products[:, k], pivot)
            products[k] = pivot
    return found
