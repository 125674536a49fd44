"""The description length of a layered network, as a sum over its bins."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator

import numpy as np

from gt_wsbm.engine.engine import description_length
from gt_wsbm.engine.layers import members
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.layers import pooling
from gt_wsbm.layers.binning import Bin
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.support import Floats
from gt_wsbm.parallel.scope import check_stop
from gt_wsbm.search.found import Found


class Prices:
    """What each bin would cost under one hierarchy. The bins' costs add up, but for a constant."""

    def __init__(self, problem: Problem, levels: list[Labels], nested: bool) -> None:
        if any(covariate.effects is not None for covariate in problem.covariates):
            problem = _with_pooled_effects(problem, levels, nested)
        if problem.shares_degrees or problem.shares_ties:
            # Shared degrees cost the same whatever the bins.
            problem = dataclasses.replace(problem, deg_corr=False)
        self._problem, self._levels, self._nested = problem, levels, nested
        assert problem.ec is not None
        self._layers, self._edges = problem.ec, list(members(problem.ec))
        # What all bins have in common: the union of the ties, or else whether there are self-loops.
        if problem.shares_ties:
            self._common_edges = np.unique(problem.ties(), return_index=True)[1]
        else:
            self._common_edges = np.flatnonzero(problem.sources == problem.targets)[:1]
        self._spreads = [_spread(covariate) for covariate in problem.covariates]
        self._baseline = self._edge_length([])
        self._priors = description_length(problem.bare(np.empty(0, np.int64)), levels, nested)

    def __call__(self, layers: Bin) -> float:
        check_stop()
        chosen = sorted(layers)
        return self._edge_length(chosen) - self._baseline + self._weight_length(chosen)

    def _edge_length(self, layers: list[int]) -> float:
        """The common edges are one more layer, in a bin of its own."""
        if not self._problem.describes_edges:
            return 0.0
        parts = [self._edges[layer] for layer in layers] + [self._common_edges]
        part = self._problem.bare(np.concatenate(parts))
        if count := len(layers) + bool(len(self._common_edges)):
            part = dataclasses.replace(
                part,
                ec=np.repeat(np.arange(len(parts)), list(map(len, parts))),
                layer_names=tuple(range(count)),
                layer_bins=(0,) * len(layers) + (int(bool(layers)),) * (count - len(layers)),
            )
        return description_length(part, self._levels, self._nested)

    def _weight_length(self, layers: list[int]) -> float:
        if not self._problem.covariates:
            return 0.0
        keep = np.isin(self._layers, layers, kind="table")
        covariates = tuple(each.select(keep).in_layers(None) for each in self._problem.covariates)
        part = dataclasses.replace(
            self._problem.bare(np.flatnonzero(keep)),
            covariates=covariates,
            edge_model="multigraph",
            weights_only=True,
        )
        closing = sum(map(_closing_cost, covariates, self._spreads))
        return description_length(part, self._levels, self._nested) - self._priors + closing


def _first_statistics(covariate: Covariate) -> Iterator[tuple[Channel, Floats]]:
    for channel in covariate.channels:
        values = channel.statistics[:, 0]
        if len(values := values[~np.isnan(values)]):
            yield channel, values


def _spread(covariate: Covariate) -> float:
    pairs = _first_statistics(covariate)
    return next((float(x.std()) for channel, x in pairs if channel.upper_family == "sphere"), 1.0)


def _closing_cost(covariate: Covariate, spread: float) -> float:
    """The part that each bin pays. Fitted parameters are paid once, whatever the bins."""
    pairs = _first_statistics(covariate)
    return sum(channel.unpaid_total(x) + channel.layer_price(x, spread) for channel, x in pairs)


def _with_pooled_effects(problem: Problem, levels: list[Labels], nested: bool) -> Problem:
    """Effects of each layer's own would take up the very differences that are looked for."""
    together = pooling.rebinned(problem, np.zeros(len(problem.layer_names), np.int64))
    fitted = Found(together, levels, nested).refitted().problem.covariates
    pairs = zip(problem.covariates, fitted, strict=True)
    covariates = tuple(own.with_effects(pooled.effects) for own, pooled in pairs)
    return dataclasses.replace(problem, covariates=covariates)
