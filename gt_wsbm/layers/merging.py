"""``wsbm.merge_layers``: choosing bins and a hierarchy in turn."""

from __future__ import annotations

import functools
import re
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from gt_wsbm._checks import flag
from gt_wsbm.layers import pooling
from gt_wsbm.layers.binning import best_bins
from gt_wsbm.layers.prices import Prices
from gt_wsbm.layers.sampling_noise import correlation_layers
from gt_wsbm.models.cautions import warn
from gt_wsbm.parallel.tasks import spawn_seeds
from gt_wsbm.search.found import Found
from gt_wsbm.search.settings import Settings
from gt_wsbm.states import access

_MOST_TURNS = 4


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
    from layer to layer, which finer groups would merely follow. A fit with ``observations`` is
    judged by the likelihood of those, and keeps its groups.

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
    problem, start = pooling.layered_problem(state), access.found_of(state)
    settings = access.rival_settings(state, seed=seed, effort=effort, threads=threads)
    if ordered:
        _warn_of_disorder(problem.layer_names)
    if matrices := correlation_layers(state, start.partitions[0]):
        bins = best_bins(functools.cache(matrices.price), len(problem.layer_names), ordered)
        best = start.under(pooling.rebinned(problem, bins)).refitted()
    else:
        best = _in_turns(start, ordered, settings)
    record = access.record_of(state)
    merged = access.make_state(state.g, best.problem, best.partitions, settings.nested, record)
    merged.fit_info = {
        **(access.base_of(state).fit_info or {}),
        "merge_layers": {"ordered": ordered, "seed": seed, "seconds": time.time() - started},
    }
    return merged


def _warn_of_disorder(names: Sequence[Any]) -> None:
    """Texts are in the order of their first edges, or of their files: week1, week10, week2."""
    parts = [re.split(r"(\d+)", name) for name in names if isinstance(name, str)]
    if not parts or any(len(each) != 3 or each[::2] != parts[0][::2] for each in parts):
        return
    numbers = [int(each[1]) for each in parts]
    if numbers not in (sorted(numbers), sorted(numbers, reverse=True)):
        k = int(np.argmax(np.diff(numbers) < 0))
        warn(
            f"the layers are not in the order of their numbers: {names[k]!r} comes before "
            f"{names[k + 1]!r}. Give the order with state.copy(layer_names=[...])"
        )


def _in_turns(start: Found, ordered: bool, settings: Settings) -> Found:
    problem, latest, own = start.problem, start, pooling.bin_labels(start.problem)
    fits = {} if ordered and np.any(np.diff(own) < 0) else {tuple(own): start}
    for seed in spawn_seeds(settings.seed, _MOST_TURNS):
        prices = Prices(problem, latest.partitions, settings.nested)
        bins = best_bins(functools.cache(prices), len(own), ordered)
        if tuple(bins) in fits:
            break
        regrouped = start.regrouped(latest.partitions)
        latest = fits[tuple(bins)] = pooling.best_fit(regrouped, bins, settings.but(seed=seed))
    # On a tie the later fit wins, which is the one with fewer bins.
    return min(reversed(fits.values()), key=lambda fit: round(pooling.total_length(fit), 6))
