"""The predictive distribution of a covariate between given nodes, under one hierarchy or many."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from gt_wsbm.engine.pair_codes import pair_codes, positions
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.conditions import Conditions, Edges
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.laws.categories import Categories
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.pairs import Pairs, PairTree
from gt_wsbm.models.support import Floats
from gt_wsbm.prediction.affinities import fit_affinities
from gt_wsbm.prediction.quantiles import mixture_quantiles
from gt_wsbm.prediction.queries import Queries

# The quantiles of counts take a table per query, so queries are taken in blocks.
_BLOCK = 1024


class Predictor:
    """What one hierarchy says of a covariate. It is fitted once, for any number of queries.

    Beneath each pair of groups above level 0, the tree has one empty pair that stands for all that
    have no edge, since those are predicted alike. Each stratum of layers has a branch of its own.
    """

    def __init__(
        self,
        problem: Problem,
        partitions: Sequence[np.ndarray],
        covariate: Covariate,
        new_nodes: bool = False,
    ) -> None:
        """``new_nodes`` have no affinities that are known, so those count as noise."""
        self._problem, self._covariate = problem, covariate
        self._partitions = [labels.astype(np.int64) for labels in partitions]
        strata = problem.strata
        num_strata = 1 if strata is None else int(strata.max()) + 1
        first, second, links = problem.sources, problem.targets, []
        self._occupied: list[Labels] = []
        for groups in self._partitions:
            size = int(groups.max()) + 1
            codes = pair_codes(groups[first], groups[second], size, problem.directed, strata)
            link, occupied = pd.factorize(codes, sort=True)
            strata, first, second = occupied // size**2, occupied // size % size, occupied % size
            self._occupied.append(occupied)
            links.append(link)
        parents = [np.zeros(num_strata, np.int64)] if num_strata > 1 else []
        above = num_strata
        for link in [strata, *links[:0:-1]]:
            parents.insert(0, np.append(link, np.arange(above)))
            above = len(parents[0])
        self._affinities = (
            None if new_nodes else fit_affinities(problem, self._partitions[0], covariate)
        )
        if self._affinities is not None:
            # Each value is judged as if it were hidden, so the intervals allow for their errors.
            offset = self._affinities.left_out + (
                0 if covariate.offset is None else covariate.offset
            )
            given = dataclasses.replace(covariate.given, offset=offset)
            covariate = covariate.under(given, covariate.effects)
        self._size = above
        self._forecast = covariate.predictive(PairTree(Pairs(links[0], above), tuple(parents)))

    def pairs(self, queries: Queries) -> Labels:
        """The pair of the tree's lowest level that each query falls in."""
        strata = self._strata(queries)
        first, second, found = queries.sources, queries.targets, []
        for groups, occupied in zip(self._partitions, self._occupied, strict=True):
            first, second, size = groups[first], groups[second], int(groups.max()) + 1
            codes = pair_codes(first, second, size, self._problem.directed, strata)
            found.append(positions(occupied, codes))
        pairs = np.zeros(len(first), np.int64) if strata is None else strata
        for own, occupied in zip(found[::-1], self._occupied[::-1], strict=True):
            pairs = np.where(own >= 0, own, len(occupied) + pairs)
        return pairs

    def conditions(self, queries: Queries) -> Conditions:
        strata, effects = self._strata(queries), self._covariate.effects_in_force
        if effects is None:
            return Conditions(queries.offset, queries.trials, strata)
        edges = queries.sources, queries.targets, strata
        offset = effects.offset_at(*edges, queries.regressors)
        if self._affinities is not None:
            offset += self._affinities.at(*edges)
        if queries.offset is not None:
            offset += queries.offset
        return Conditions(offset, queries.trials, strata, effects.uncertainty_at(*edges))

    def at(self, pairs: Labels, given: Conditions) -> Forecast:
        return self._forecast(Edges(pairs, self._size, given))

    def _strata(self, queries: Queries) -> Labels | None:
        return None if queries.layers is None else self._problem.stratum_of(queries.layers)


class PairForecast:
    """The mixture, in equal shares, of what some predictors say of the queries."""

    def __init__(self, predictors: Sequence[Predictor], queries: Queries) -> None:
        self._predictors = predictors
        self._pairs = np.array([predictor.pairs(queries) for predictor in predictors])
        self._given = [predictor.conditions(queries) for predictor in predictors]

    def table(self, interval: float) -> pd.DataFrame:
        """The summaries that ``predict_weights`` returns."""
        asked = rows = np.arange(self._pairs.shape[1])
        if len(rows) and all(c.offset is None and c.trials is None for c in self._given):
            _, asked, rows = np.unique(self._pairs, True, True, axis=1)
        levels = np.array([0.5, (1 - interval) / 2, (1 + interval) / 2])
        parts = [_summary(forecasts, levels) for _, forecasts in self._blocks(asked)]
        return pd.concat(parts).iloc[rows.ravel()].reset_index(drop=True)

    def log_density(self, values: np.ndarray, width: float) -> Floats:
        """ln of each value's probability per unit, over an interval of ``width`` around it."""
        parts = [
            logsumexp([_log_density(each.law, values[block], width) for each in forecasts], axis=0)
            for block, forecasts in self._blocks(np.arange(len(values)))
        ]
        return np.concatenate(parts) - np.log(len(self._predictors))

    def _blocks(self, asked: Labels) -> Iterator[tuple[Labels, list[Forecast]]]:
        each = list(zip(self._predictors, self._pairs, self._given, strict=True))
        for block in np.array_split(asked, len(asked) // _BLOCK + 1):
            yield block, [one.at(pairs[block], given.select(block)) for one, pairs, given in each]


def _summary(forecasts: Sequence[Forecast], levels: Floats) -> pd.DataFrame:
    laws: list[Any] = [forecast.law for forecast in forecasts]
    is_finite = hasattr(laws[0], "probabilities")
    chances = np.mean([law.probabilities() for law in laws], axis=0) if is_finite else np.empty(0)
    if isinstance(laws[0], Categories):
        mode = laws[0].labels[chances.argmax(axis=1)]
        return pd.DataFrame({"mode": mode, "probability": chances.max(axis=1)})
    columns = {"mean": np.mean([forecast.mean for forecast in forecasts], axis=0)}
    if is_finite:
        below = (chances.cumsum(axis=1)[:, :-1] < levels[:, None, None]).sum(axis=2)
        quantiles = laws[0].labels[below]
    else:
        quantiles = mixture_quantiles(laws, levels)
    columns |= dict(zip(("median", "lower", "upper"), quantiles, strict=True))
    if is_finite:
        names = (f"p({np.format_float_positional(x, trim='-')})" for x in laws[0].labels * 1.0)
        columns |= dict(zip(names, chances.T, strict=True))
    return pd.DataFrame(columns)


def _log_density(law: Law, values: np.ndarray, width: float) -> Floats:
    if law.discrete:
        return law.log_density(values) - np.log(width)
    with np.errstate(all="ignore"):
        mass = law.cdf(values + width / 2) - law.cdf(np.nextafter(values - width / 2, -np.inf))
        # A tiny difference of probabilities is rounding error, and the density is as good.
        return np.where(mass > 1e-9, np.log(mass) - np.log(width), law.log_density(values))
