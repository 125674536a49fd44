"""How probable the weights of a new node's edges are, were the node in each group."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.knowledge.new_nodes import NewNodes
from gt_wsbm.models.conditions import Conditions
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.laws.law import Law
from gt_wsbm.models.support import Floats
from gt_wsbm.prediction.forecast import Predictor
from gt_wsbm.prediction.queries import Queries

# Stands for ln 0, so that differences stay numbers.
_IMPOSSIBLE = -1e12
# A node's number that has no effect in any layer.
_UNSEEN = 2**40
_MOST_STEPS = 14


class WeightEvidence:
    """Scores one covariate by the forecasts of ``predict_weights``."""

    def __init__(
        self, problem: Problem, partitions: Sequence[Labels], covariate: Covariate, new: NewNodes
    ) -> None:
        self._problem, self._covariate, self._new = problem, covariate, new
        self._groups = partitions[0]
        self._count = int(self._groups.max()) + 1
        # The predictor is asked about one further node of each group.
        with_stand_ins = np.append(self._groups, np.arange(self._count))
        self._predictor = Predictor(
            problem, [with_stand_ins, *partitions[1:]], covariate, new_nodes=True
        )
        self._values = self._read_values()

    def scores(self, new_groups: Labels) -> Floats:
        """ln P, a row for each new node. An edge counts if its other end has a group, not -1."""
        new, size = self._new, self._problem.num_nodes
        groups = np.append(self._groups, new_groups)
        ends = np.array([new.sources, new.targets])
        is_usable = (ends >= size) & (groups[ends[::-1]] >= 0) & (ends[0] != ends[1])
        roles, edges = np.nonzero(is_usable & pd.notna(self._values))
        nodes, others = ends[roles, edges] - size, groups[ends[1 - roles, edges]]
        table = np.zeros((len(new.names), self._count))
        if not len(edges):
            return table
        queries = self._queries(edges)
        given = self._predictor.conditions(queries)
        owners, effect_of_edge, spreads = self._open_effects(nodes, roles, given.layer)
        if spreads.any() and given.uncertainty is not None:
            rest = np.maximum(given.uncertainty - spreads[effect_of_edge] ** 2, 0.0)
            given = dataclasses.replace(given, uncertainty=rest)
        for group in range(self._count):
            asked = size + np.where(roles == [[0], [1]], group, others)
            pairs = self._predictor.pairs(Queries(asked[0], asked[1], queries.layers))
            score = partial(self._score, edges, pairs, given, effect_of_edge)
            totals = _averaged(score, spreads) if spreads.any() else score(spreads)
            table[:, group] = np.bincount(owners, totals, len(table))
        if (ruled_out := np.flatnonzero(table.max(axis=1) < _IMPOSSIBLE / 2)).size:
            raise ValueError(
                f"the node {new.names[ruled_out[0]]!r} has a value of {self._covariate.name!r} "
                f"that the fit's model, {self._covariate.model.name!r}, rules out; make it NaN, or "
                "fit the whole network"
            )
        return table

    def _read_values(self) -> np.ndarray:
        column, covariate = self._new.columns[self._covariate.name], self._covariate
        if covariate.values.dtype == object:
            return column.mask(column == "").to_numpy(object)
        return _numbers(column, missing=True)

    def _queries(self, edges: Labels) -> Queries:
        new, covariate, table = self._new, self._covariate, self._new.columns.iloc[edges]
        ends = np.array([new.sources[edges], new.targets[edges]])
        ends[ends >= self._problem.num_nodes] = _UNSEEN
        return Queries(
            ends[0],
            ends[1],
            None if new.layers is None else new.layers[edges],
            None if covariate.offset is None else _numbers(table["offset"]),
            None if covariate.trials is None else _numbers(table["trials"]),
            {each.column: table[each.column].to_numpy() for each in covariate.regressors},
        )

    def _open_effects(
        self, nodes: Labels, roles: Labels, strata: Labels | None
    ) -> tuple[Labels, Labels, Floats]:
        """Of the new nodes' own effects: whose each is, each edge's, and their prior spreads."""
        effects = self._covariate.effects_in_force
        if effects is None or not self._covariate.strength:
            owners, of_edge = np.unique(nodes, return_inverse=True)
            return owners, of_edge, np.zeros(len(owners))
        design = dataclasses.replace(effects.design, num_nodes=len(self._new.names))
        keys = design.keys_of(nodes, 0, strata) + roles % design.roles
        keys, first, of_edge = np.unique(keys, return_index=True, return_inverse=True)
        return nodes[first], of_edge, effects.spreads[keys % design.roles]

    def _score(
        self, edges: Labels, pairs: Labels, given: Conditions, of_edge: Labels, effects: Floats
    ) -> Floats:
        if given.offset is not None:
            given = dataclasses.replace(given, offset=given.offset + effects[of_edge])
        with np.errstate(all="ignore"):
            logs = _log_probability(self._predictor.at(pairs, given).law, self._values[edges])
        return np.bincount(of_edge, np.where(np.isfinite(logs), logs, _IMPOSSIBLE))


def _numbers(column: pd.Series, missing: bool = False) -> Floats:
    numbers = np.asarray(pd.to_numeric(column, errors="coerce"), np.float64)
    if (bad := column[~np.isfinite(numbers) & (column.notna() | (not missing))]).size:
        raise ValueError(f"{column.name!r} must be a finite number, but edges has {bad.iloc[0]!r}")
    return numbers


def _log_probability(law: Law, values: np.ndarray) -> Floats:
    """Of a point mass, where a value is on one; otherwise the density."""
    mass = sum(atom.mass * (atom.value == values) for atom in law.atoms())
    return np.where(mass > 0, np.log(mass), law.log_density(values))


def _averaged(score: Callable[[Floats], Floats], spreads: Floats) -> Floats:
    """ln of the mean of exp(score) over independent normal effects, by Laplace's approximation."""
    spreads = np.maximum(spreads, 1e-6)
    centre, step = np.zeros_like(spreads), spreads
    for _ in range(_MOST_STEPS):
        points = centre - step, centre, centre + step
        low, middle, high = (score(x) - (x / spreads) ** 2 / 2 for x in points)
        curvature = np.maximum((2 * middle - low - high) / step**2, spreads**-2)
        width, is_around = curvature**-0.5, middle >= np.maximum(low, high)
        move = np.where(is_around, (high - low) / (2 * step * curvature), 0.0)
        peak = np.maximum(middle + curvature * move**2 / 2, np.maximum(low, high))
        if np.all(is_around & (step < 3 * width)):
            break
        centre = centre + np.where(is_around, move, step * np.sign(high - low))
        step = np.where(is_around, np.maximum(width, step / 4), 1.5 * step)
    return np.asarray(peak + np.log(width / spreads))
