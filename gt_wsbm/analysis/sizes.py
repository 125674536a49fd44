"""The weight that size alone predicts, for a pair of groups or for an edge."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gt_wsbm.analysis.view import AnalysisView, Floats, Weight
from gt_wsbm.engine.problem import Labels

_ROUNDS = 40


@dataclass(frozen=True)
class Margins:
    """How much each group sends and receives, scaled so that two of them give a pair's share."""

    sending: Floats
    receiving: Floats
    directed: bool
    signed: bool
    """Weights of both signs have no total to share out, so their means are added instead."""

    def expected(self, sources: Labels, targets: Labels, observed: Labels | Floats) -> Floats:
        """The total of each pair, were weight dealt out with no regard to who meets whom."""
        if self.signed:
            return observed * (self.sending[sources] + self.receiving[targets])
        back = 0 if self.directed else self.sending[targets] * self.receiving[sources]
        return self.sending[sources] * self.receiving[targets] + back * (sources != targets)


def margins(view: AnalysisView, level: int, weight: Weight | None) -> Margins:
    """Of the numbers of edges, if there is no weight."""
    problem, groups, count = view.problem, view.memberships[level], view.group_counts[level]
    values = view.multiplicity.astype(float) if weight is None else weight.values
    known = ~np.isnan(values)
    sources, targets, values = problem.sources[known], problem.targets[known], values[known]
    side = 0 * groups if view.sides is None else view.sides.of_node
    signed = weight is not None and weight.signed
    if not problem.directed and (signed or view.sides is None):
        sources, targets = np.append(sources, targets), np.append(targets, sources)
        values = np.tile(values, 2) / (1 if signed else 2)
    elif not problem.directed:
        turned = side[sources] == 1
        sources, targets = np.where(turned, targets, sources), np.where(turned, sources, targets)
    if signed:
        overall = values.sum() / max(len(values), 1)
        sending, receiving = (
            _means(groups[ends], values, count) - overall / 2 for ends in (sources, targets)
        )
    else:
        # Weight that is bound for one side cannot arrive on the other.
        arriving = np.bincount(side[targets], values, 2)
        shares = values / np.where(arriving > 0, arriving, 1)[side[targets]]
        sending = np.bincount(groups[sources], values, count).astype(float)
        receiving = np.bincount(groups[targets], shares, count).astype(float)
    return Margins(sending, receiving, problem.directed, signed)


def relative_weight(view: AnalysisView, weight: Weight) -> Weight:
    """Each weight over what the levels of its two nodes predict; if signed, minus that.

    The levels are fitted with no regard to groups or model, and anew in each layer.
    """
    if weight.categories:
        raise ValueError(f"{weight.name!r} is categorical, so size predicts nothing about it")
    problem, known = view.problem, ~np.isnan(weight.values)
    values, size = weight.values[known], problem.num_nodes
    layer = np.zeros(len(values), np.int64) if view.layers is None else view.layers[known]
    keys = [problem.sources[known], problem.targets[known] + size * problem.directed]
    ends = np.unique(np.add(keys, 2 * size * layer).ravel(), return_inverse=True)[1].reshape(2, -1)
    relative = np.full(len(known), np.nan)
    if weight.signed:
        relative[known] = _residuals(values, ends, layer)
    elif values.all():
        relative[known] = np.exp(_residuals(np.log(values), ends, layer))
    else:
        relative[known] = _ratios(values, ends, layer)
    name = f"{weight.name} {'minus' if weight.signed else 'over'} what size predicts"
    return Weight(name, relative, signed=weight.signed)


def _means(bins: Labels, values: Floats, count: int = 0) -> Floats:
    return np.bincount(bins, values, count) / np.maximum(np.bincount(bins, minlength=count), 1)


def _residuals(values: Floats, ends: Labels, layer: Labels) -> Floats:
    """Of least squares. Each end makes half its correction, since the other makes one too."""
    residuals = values - _means(layer, values)[layer]
    for _ in range(_ROUNDS):
        residuals -= _means(ends.ravel(), np.tile(residuals, 2))[ends].mean(axis=0)
    return residuals


def _ratios(values: Floats, ends: Labels, layer: Labels) -> Floats:
    """For weights with zeros, which have no logarithm: predictions that keep each node's total."""
    expected = _means(layer, values)[layer]
    totals = np.bincount(ends.ravel(), np.tile(values, 2))
    for _ in range(_ROUNDS):
        predicted = np.bincount(ends.ravel(), np.tile(expected, 2))
        expected *= np.sqrt(totals / np.where(predicted > 0, predicted, 1))[ends].prod(axis=0)
    return np.divide(values, expected, out=np.ones(len(values)), where=expected > 0)
