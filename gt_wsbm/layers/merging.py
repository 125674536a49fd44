"""``wsbm.merge_layers``: choosing bins and a hierarchy in turn."""

from __future__ import annotations

import dataclasses
import heapq
import itertools
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import flag
from gt_wsbm.engine.engine import description_length
from gt_wsbm.engine.layers import members, ties_of
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.layers import pooling
from gt_wsbm.parallel.scope import check_stop
from gt_wsbm.parallel.tasks import spawn_seeds
from gt_wsbm.search.run import refitted_to
from gt_wsbm.states import access

Bin = frozenset[int]

_MOST_TURNS = 4
# Nats. Binnings closer than this are tied, and the one with fewer bins wins.
_TIE = 1e-6


def merge_layers(
    state: Any,
    ordered: bool = False,
    *,
    seed: int = 0,
    effort: str = "default",
    threads: int | None = None,
) -> Any:
    """Pool the layers that are alike, for as long as the description gets shorter.

    The layers of a bin share their parameters. The groups are fitted again, since pooled layers
    often support finer ones; but their number does not grow if the same ties or weights persist
    from layer to layer, which finer groups would merely follow.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
        A fit with layers. It is not changed.
    ordered : bool
        Pool only neighbours in ``state.layer_names``, so that the bins are periods. Otherwise the
        time grows with the square of the number of layers.
    seed, effort, threads
        As for :func:`fit`.

    Returns
    -------
    WeightedState or NestedWeightedState
        Of the same network and layers. Its ``layer_bins`` lists the layers of each bin.

    Examples
    --------
    >>> import gt_wsbm as wsbm
    >>> changes = [{"mean": (8, 2)}] * 2 + [{"mean": (2, 8)}] * 3
    >>> g = wsbm.planted([15, 15], 0.5, "poisson", layers=changes, seed=1)
    >>> state = wsbm.fit(g, ["weight"], ["poisson"], ec="layer", seed=1)
    >>> merge_layers(state, ordered=True).layer_bins
    [[0, 1], [2, 3, 4]]
    """
    started, ordered = time.time(), flag("ordered", ordered)
    problem, latest = pooling.layered_problem(state), pooling.as_found(state)
    settings = pooling.settings_of(state, effort, threads)
    own = pooling.bin_labels(problem)
    fits = {} if ordered and np.any(np.diff(own) < 0) else {tuple(own): latest}
    for turn_seed in spawn_seeds(seed, _MOST_TURNS):
        bins = _best_bins(_Prices(problem, latest.partitions, settings.nested), ordered)
        if tuple(bins) in fits:
            break
        binned = pooling.rebinned(problem, bins)
        latest = fits[tuple(bins)] = pooling.best_fit(
            binned, settings, turn_seed, latest.partitions
        )
    # On a tie the later fit wins, which is the one with fewer bins.
    best = min(reversed(fits.values()), key=lambda fit: round(pooling.total_length(fit), 6))
    merged = access.make_state(state.g, best.problem, best.partitions, settings.nested)
    merged.fit_info = {
        **getattr(state, "fit_info", {}),
        "merge_layers": {"ordered": ordered, "seed": seed, "seconds": time.time() - started},
    }
    return merged


class _Prices:
    """What each bin would cost under one hierarchy. The bins' costs add up, but for a constant."""

    def __init__(self, problem: Problem, levels: list[Labels], nested: bool) -> None:
        self.num_layers = len(problem.layer_names)
        if any(covariate.effects is not None for covariate in problem.covariates):
            problem = _with_pooled_effects(problem, levels, nested)
        self._problem, self._levels, self._nested = problem, levels, nested
        assert problem.ec is not None
        self._layers, self._edges = problem.ec, list(members(problem.ec))
        self._backdrop = np.flatnonzero(problem.sources == problem.targets)[:1]
        if problem.layer_model == "shared-edges":
            self._backdrop = np.unique(ties_of(problem), return_index=True)[1]
        self._known: dict[Bin, float] = {}
        self._baseline = self._edge_length([])
        self._priors = description_length(self._part(np.empty(0, np.int64)), levels, nested)

    def __call__(self, layers: Bin) -> float:
        if layers and layers not in self._known:
            check_stop()
            edges = self._edge_length(sorted(layers)) - self._baseline
            self._known[layers] = edges + self._weight_length(sorted(layers))
        return self._known[layers] if layers else 0.0

    def _part(self, edges: Labels) -> Problem:
        """Without layers or covariates."""
        problem = self._problem
        return dataclasses.replace(
            problem,
            sources=problem.sources[edges],
            targets=problem.targets[edges],
            edge_index=problem.edge_index[edges],
            multiplicity=None if problem.multiplicity is None else problem.multiplicity[edges],
            covariates=(),
            ec=None,
            layer_names=(),
            layer_bins=None,
            # Shared degrees cost the same whatever the bins.
            deg_corr=problem.deg_corr and problem.layer_model == "independent",
        )

    def _edge_length(self, layers: list[int]) -> float:
        """One more layer, in a bin of its own, keeps what all bins have in common: the union of the
        ties under "shared-edges", and otherwise whether there are self-loops."""
        if not self._problem.describes_edges:
            return 0.0
        parts = [self._edges[layer] for layer in layers] + [self._backdrop]
        part, count = self._part(np.concatenate(parts)), len(layers) + bool(len(self._backdrop))
        if count:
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
            self._part(np.flatnonzero(keep)),
            covariates=covariates,
            edge_model="multigraph",
            weights_only=True,
        )
        closing = sum(covariate.closing_cost for covariate in covariates)
        return description_length(part, self._levels, self._nested) - self._priors + closing


def _with_pooled_effects(problem: Problem, levels: list[Labels], nested: bool) -> Problem:
    """Effects of each layer's own would take up the very differences that are looked for."""
    together = pooling.rebinned(problem, np.zeros(len(problem.layer_names), np.int64))
    fitted = refitted_to(together, levels, nested).problem.covariates
    pairs = zip(problem.covariates, fitted, strict=True)
    covariates = tuple(own.with_effects(pooled.effects) for own, pooled in pairs)
    return dataclasses.replace(problem, covariates=covariates)


def _best_bins(prices: _Prices, ordered: bool) -> Labels:
    """Merge the cheapest pair down to one bin; then move single layers in the best binning seen."""

    def total(bins: list[Bin]) -> float:
        return sum(map(prices, bins)) + pooling.price_of_bins(_labels(bins))

    best = min(reversed(list(_agglomerated(prices, ordered))), key=lambda b: round(total(b), 6))
    while total(rival := min(_neighbours(best, ordered), key=total)) < total(best) - _TIE:
        best = rival
    return _labels(best)


def _agglomerated(prices: _Prices, ordered: bool) -> Iterator[list[Bin]]:
    """The binnings from a bin for each layer down to one bin."""
    bins = [frozenset([layer]) for layer in range(prices.num_layers)]
    merges: list[tuple[float, int, int, Bin, Bin]] = []

    def offer(first: Bin, second: Bin) -> None:
        if not ordered or max(first) + 1 == min(second) or max(second) + 1 == min(first):
            change = prices(first | second) - prices(first) - prices(second)
            heapq.heappush(merges, (change, min(first), min(second), first, second))

    for pair in itertools.combinations(bins, 2):
        offer(*pair)
    yield bins
    current = set(bins)
    while len(current) > 1:
        *_, first, second = heapq.heappop(merges)
        if first in current and second in current:
            current -= {first, second}
            for other in current:
                offer(other, first | second)
            current.add(first | second)
            yield sorted(current, key=min)


def _neighbours(bins: list[Bin], ordered: bool) -> Iterator[list[Bin]]:
    """The binning itself, and those with one layer in another bin or in a new one."""
    yield bins
    for origin in bins:
        for layer in {min(origin), max(origin)} if ordered else origin:
            for target in [*bins, frozenset[int]()]:
                is_near = not ordered or not target or {layer - 1, layer + 1} & target
                if target is not origin and is_near:
                    rest = [each for each in bins if each is not origin and each is not target]
                    yield [each for each in (*rest, origin - {layer}, target | {layer}) if each]


def _labels(bins: list[Bin]) -> Labels:
    labels = np.empty(sum(map(len, bins)), np.int64)
    for number, layers in enumerate(bins):
        labels[list(layers)] = number
    return pd.factorize(labels)[0]
